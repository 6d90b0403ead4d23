//! Factorizations.

use qd::Quad;
use tensorkit::ndarray::{ArrayView1, Axis};

use super::{Matrix, Number, adjoint, modulus, norm, real, scaled};

/// A vector that is no longer than this share of the matrix has lost its direction.
const LOST: f64 = 1e-27;

fn dot(x: ArrayView1<Number>, y: ArrayView1<Number>) -> Number {
    x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
}

/// By Gram and Schmidt, twice over. A dependent column of `a` gets any direction.
pub fn qr(a: &Matrix) -> (Matrix, Matrix) {
    let size = a.nrows().min(a.ncols());
    let mut q = Matrix::zeros((a.nrows(), size));
    for k in 0..size {
        let any = (0..a.nrows()).map(|i| real(((1 + i + 7 * k) as f64).powi(2).sin())).collect();
        for (mut column, least) in [(a.column(k).to_owned(), LOST), (any, 0.0)] {
            let largest = column.iter().map(|&x| modulus(x)).fold(1e-300, f64::max);
            column.mapv_inplace(|x| x.unscale(largest.into()));
            for j in (0..k).chain(0..k) {
                let overlap = dot(q.column(j), column.view());
                column.scaled_add(-overlap, &q.column(j));
            }
            let length = dot(column.view(), column.view()).re.sqrt();
            if length.0 > least {
                q.column_mut(k).assign(&column.mapv(|x| x.unscale(length)));
                break;
            }
        }
    }
    let r = adjoint(&q).dot(a);
    (q, r)
}

/// `a = u diag(s) v†`, with falling values.
pub struct Svd {
    pub u: Matrix,
    pub s: Vec<Quad>,
    pub v: Matrix,
}

/// By Jacobi's rotations of the columns.
pub fn svd(a: &Matrix) -> Option<Svd> {
    if a.nrows() < a.ncols() {
        return svd(&adjoint(a)).map(|Svd { u, s, v }| Svd { u: v, s, v: u });
    }
    let (n, mut w, mut v) = (a.ncols(), a.clone(), Matrix::eye(a.ncols()));
    let negligible = (1e-33 * norm(a)).powi(2);
    (0..60).find(|_| {
        let mut is_done = true;
        for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let [first, second] = [i, j].map(|k| dot(w.column(k), w.column(k)).re);
            let overlap = dot(w.column(i), w.column(j));
            if first.0.min(second.0) <= negligible
                || modulus(overlap) <= 1e-30 * (first.0 * second.0).sqrt()
            {
                continue;
            }
            let (size, half_gap) = (overlap.norm_sqr().sqrt(), (second - first) / Quad::from(2.0));
            let root = (half_gap * half_gap + size * size).sqrt();
            let tan = size / if half_gap.0 < 0.0 { half_gap - root } else { half_gap + root };
            let cos = Quad::ONE / (Quad::ONE + tan * tan).sqrt();
            let sin = overlap.scale(tan * cos / size);
            for mut row in w.rows_mut().into_iter().chain(v.rows_mut()) {
                (row[i], row[j]) =
                    (row[i].scale(cos) - sin.conj() * row[j], sin * row[i] + row[j].scale(cos));
            }
            is_done = false;
        }
        is_done
    })?;
    let lengths: Vec<Quad> = w.columns().into_iter().map(|x| dot(x, x).re.sqrt()).collect();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| (lengths[j] - lengths[i]).0.total_cmp(&0.0));
    let s = order.iter().map(|&k| lengths[k]).collect();
    Some(Svd { u: qr(&w.select(Axis(1), &order)).0, s, v: v.select(Axis(1), &order) })
}

/// The values and vectors of the Hermitian part, lowest first. They are those of the SVD of a shifted matrix.
pub fn eigh(a: &Matrix) -> Option<(Vec<Quad>, Matrix)> {
    let shift = 2.0 * norm(a).max(1e-30);
    let shifted = scaled(&Matrix::eye(a.nrows()), shift) - scaled(&(a + adjoint(a)), 0.5);
    let Svd { s, v, .. } = svd(&shifted)?;
    Some((s.into_iter().map(|x| Quad::from(shift) - x).collect(), v))
}
