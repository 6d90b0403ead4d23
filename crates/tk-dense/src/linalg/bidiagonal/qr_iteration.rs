//! The SVD of a small bidiagonal matrix, by the implicit QR iteration of Golub and Kahan.

use crate::linalg::givens::{SIZE, Vectors, identity, is_decoupled, rotate, rotation};
use crate::linalg::matrix::Matrix;
use crate::linalg::svd::Triplets;
use crate::simd::vectorized;

/// `U B Vᵀ`, where `B` has `d` on its diagonal and `e` above it.
struct Iteration {
    u: Vectors,
    d: [f64; SIZE],
    e: [f64; SIZE],
    v: Vectors,
}

/// As [`divide::svd`](super::divide::svd).
pub(super) fn svd(d: &[f64], e: &[f64], vectors: usize) -> Option<Triplets<f64>> {
    let (rows, cols) = (d.len(), if d.is_empty() { 0 } else { e.len() + 1 });
    let identity = identity(cols);
    let mut it = Iteration { u: identity, d: [0.0; SIZE], e: [0.0; SIZE], v: identity };
    it.d[..rows].copy_from_slice(d);
    it.e[..e.len()].copy_from_slice(e);
    vectorized(
        #[inline(always)]
        || {
            if cols > rows {
                it.clear_last_column(rows);
            }
            it.diagonalize(rows)
        },
    )?;
    let order = &mut std::array::from_fn::<usize, SIZE, _>(|k| k)[..rows];
    order.sort_by(|&i, &j| it.d[j].abs().total_cmp(&it.d[i].abs()));
    let column = |j: usize| if j < vectors { order[j] } else { rows };
    Some(Triplets {
        u: Matrix::from_fn(rows, vectors, |i, j| it.u[order[j]][i] * it.d[order[j]].signum()),
        s: order.iter().map(|&k| it.d[k].abs()).collect(),
        v: Matrix::from_fn(cols, vectors + cols - rows, |i, j| it.v[column(j)][i]),
    })
}

impl Iteration {
    /// Chases the one entry of column `last` up and out of the matrix.
    #[inline(always)]
    fn clear_last_column(&mut self, last: usize) {
        let mut bulge = std::mem::take(&mut self.e[last - 1]);
        for k in (0..last).rev() {
            let (c, s, r) = rotation(self.d[k], bulge);
            self.d[k] = r;
            rotate(&mut self.v, [k, last], c, s);
            if k > 0 {
                bulge = -s * self.e[k - 1];
                self.e[k - 1] *= c;
            }
        }
    }

    #[inline(always)]
    fn diagonalize(&mut self, rows: usize) -> Option<()> {
        let mut last = rows.saturating_sub(1);
        for _ in 0..30 * SIZE {
            while last > 0 && is_decoupled(&self.d, &self.e, last - 1) {
                last -= 1;
                self.e[last] = 0.0;
            }
            if last == 0 {
                return Some(());
            }
            let (mut first, mut least, mut most) = (last, self.d[last].abs(), self.d[last].abs());
            while first > 0 && !is_decoupled(&self.d, &self.e, first - 1) {
                first -= 1;
                least = least.min(self.d[first].abs());
                most = most.max(self.d[first].abs() + self.e[first].abs());
            }
            if first > 0 {
                self.e[first - 1] = 0.0;
            }
            match least > 1e-8 * most {
                true => self.sweep(first, last),
                false => self.sweep_without_shift(first, last),
            }
        }
        None
    }

    /// One QR step, shifted by the smaller singular value of the last 2 × 2 block.
    #[inline(always)]
    fn sweep(&mut self, first: usize, last: usize) {
        let Self { u, d, e, v } = self;
        let (a, b, c) = (d[last - 1].abs(), e[last - 1], d[last].abs());
        let length = |x: f64| (x * x + b * b).sqrt();
        let shift = 2.0 * a * (c / (length(a + c) + length(a - c)));
        let mut x = (d[first].abs() - shift) * (d[first].signum() + shift / d[first]);
        let mut bulge = e[first];
        for k in first..last {
            let (c, s, r) = rotation(x, bulge);
            if k > first {
                e[k - 1] = r;
            }
            (x, e[k]) = (c * d[k] + s * e[k], c * e[k] - s * d[k]);
            (bulge, d[k + 1]) = (s * d[k + 1], c * d[k + 1]);
            rotate(v, [k, k + 1], c, s);

            let (c, s, r) = rotation(x, bulge);
            d[k] = r;
            (x, d[k + 1]) = (c * e[k] + s * d[k + 1], c * d[k + 1] - s * e[k]);
            if k + 1 < last {
                (bulge, e[k + 1]) = (s * e[k + 1], c * e[k + 1]);
            }
            rotate(u, [k, k + 1], c, s);
        }
        e[last - 1] = x;
    }

    /// The step of Demmel and Kahan. It subtracts nothing, so small values stay accurate, and a zero
    /// on the diagonal goes to the end at once.
    #[inline(always)]
    fn sweep_without_shift(&mut self, first: usize, last: usize) {
        let Self { u, d, e, v } = self;
        let (mut right, mut left) = ((1.0, 0.0, 0.0), (1.0, 0.0, 0.0));
        for k in first..last {
            right = rotation(d[k] * right.0, e[k]);
            if k > first {
                e[k - 1] = left.1 * right.2;
            }
            left = rotation(left.0 * right.2, d[k + 1] * right.1);
            d[k] = left.2;
            rotate(v, [k, k + 1], right.0, right.1);
            rotate(u, [k, k + 1], left.0, left.1);
        }
        let rest = d[last] * right.0;
        (d[last], e[last - 1]) = (rest * left.0, rest * left.1);
    }
}
