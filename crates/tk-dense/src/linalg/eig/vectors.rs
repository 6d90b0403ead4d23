//! Eigenvectors from a Schur form.

use num_complex::Complex64;

use crate::linalg::matrix::{Matrix, sum_of_squares};
use crate::linalg::phase::fix_phase;
use crate::linalg::scaling::{exponent_of, shift};
use crate::linalg::schur::Schur;
use crate::quotient;
use crate::simd::vectorized;

/// So many vectors share one pass over `T`.
const TOGETHER: usize = 8;

/// Unit eigenvectors, in the order of the diagonal. If the matrix `is_real`, a real value gets a real
/// vector, and a conjugate pair gets conjugate ones.
pub(super) fn of_schur(Schur { z, t }: &Schur, is_real: bool) -> Matrix<Complex64> {
    let n = t.rows;
    let is_mirror =
        |j: usize| is_real && j > 0 && t[(j, j)].im < 0.0 && t[(j, j)] == t[(j - 1, j - 1)].conj();
    let own: Vec<usize> = (0..n).filter(|&j| !is_mirror(j)).collect();
    let (mut vectors, least_gap) = (Matrix::zeros(n, n), least_gap(t));
    for batch in own.chunks(8 * TOGETHER) {
        let mut x = Matrix::zeros(batch[batch.len() - 1] + 1, batch.len());
        let rows = x.rows;
        // `(T − λ) x = 0` with `x[j] = 1` leaves the rows above `j` to be solved for.
        for (columns, group) in x.data.chunks_mut(TOGETHER * rows).zip(batch.chunks(TOGETHER)) {
            for k in (0..=group[group.len() - 1]).rev() {
                for (x, &j) in columns.chunks_mut(rows).zip(group).filter(|&(_, &j)| k <= j) {
                    if k == j {
                        x[j] = least_gap.into();
                    }
                    substitute(t, t[(j, j)], least_gap, k, x);
                }
            }
        }
        let x = z.part(0..n, 0..rows).times(x.whole());
        batch.iter().enumerate().for_each(|(k, &j)| vectors.col_mut(j).copy_from_slice(x.col(k)));
    }
    for j in 0..n {
        if is_mirror(j) {
            let (first, second) = vectors.two_cols_mut(j - 1, j);
            second.iter_mut().zip(first).for_each(|(y, x)| *y = x.conj());
        } else {
            normalize(vectors.col_mut(j), is_real && t[(j, j)].im == 0.0);
        }
    }
    vectors
}

/// Equal values are moved apart by this rounding error, which leaves the residual as small.
fn least_gap(t: &Matrix<Complex64>) -> f64 {
    (f64::EPSILON * t.norm() / (t.rows as f64).sqrt()).max(f64::MIN_POSITIVE)
}

/// Step `k` of replacing `x` by a multiple of `(λ − T)⁻¹ x`.
fn substitute(
    t: &Matrix<Complex64>,
    value: Complex64,
    least_gap: f64,
    k: usize,
    x: &mut [Complex64],
) {
    let gap = value - t[(k, k)];
    x[k] = quotient(x[k], if gap.l1_norm() < least_gap { least_gap.into() } else { gap });
    if x[k].l1_norm() > 1e100 {
        x.iter_mut().for_each(|x| *x *= 1e-100);
    }
    let solved = x[k];
    vectorized(
        #[inline(always)]
        || x[..k].iter_mut().zip(t.col(k)).for_each(|(x, t)| *x += t * solved),
    );
}

pub(super) fn normalize(vector: &mut [Complex64], make_real: bool) {
    shift(vector, -exponent_of(vector).unwrap_or(0));
    if make_real {
        fix_phase(vector);
        vector.iter_mut().for_each(|x| x.im = 0.0);
    }
    let length = sum_of_squares(vector).sqrt();
    vector.iter_mut().for_each(|x| *x /= length);
}

/// Inverse iteration with `(A − λ)† (A − λ)`, which leads to the vector of the least residual.
pub(super) struct Refiner<'a> {
    schur: &'a Schur,
    /// `T†` with its indices reversed, so that it is upper triangular too.
    mirrored: Matrix<Complex64>,
    least_gap: f64,
}

impl<'a> Refiner<'a> {
    pub fn new(schur: &'a Schur) -> Self {
        let mut mirrored = schur.t.adjoint();
        mirrored.data.reverse();
        Self { schur, mirrored, least_gap: least_gap(&schur.t) }
    }

    /// Gives a vector of any length.
    pub fn refine(&self, value: Complex64, vector: &mut [Complex64]) {
        let (Schur { z, t }, n) = (self.schur, vector.len());
        let mut x = z.adjoint_times(&Matrix { rows: n, cols: 1, data: vector.to_vec() });
        for (t, value) in [(&self.mirrored, value.conj()), (t, value)].repeat(2) {
            x.data.reverse();
            (0..n).rev().for_each(|k| substitute(t, value, self.least_gap, k, &mut x.data));
            normalize(&mut x.data, false);
        }
        vector.copy_from_slice(&z.times(&x).data);
    }
}
