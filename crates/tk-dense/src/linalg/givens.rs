//! Plane rotations, as QR iteration uses them on small bidiagonal and tridiagonal matrices.

use super::householder::negligible;

/// The most columns that such a matrix may have. Beyond that, divide and conquer is faster.
pub(super) const SIZE: usize = 16;

pub(super) type Vectors = [[f64; SIZE]; SIZE];

pub(super) fn identity(n: usize) -> Vectors {
    let mut identity = [[0.0; SIZE]; SIZE];
    (0..n).for_each(|k| identity[k][k] = 1.0);
    identity
}

/// Whether `e[k]` can be dropped.
#[inline(always)]
pub(super) fn is_decoupled(d: &[f64], e: &[f64], k: usize) -> bool {
    e[k].abs() <= 0.5 * f64::EPSILON * (d[k].abs() + d[k + 1].abs()) + negligible::<f64>()
}

/// `(c, s, r)` with `c x + s y = r` and `c y − s x = 0`, for a rotation `c² + s² = 1`.
#[inline(always)]
pub(super) fn rotation(x: f64, y: f64) -> (f64, f64, f64) {
    let squared = x * x + y * y;
    if squared > 1e-290 {
        let r = squared.sqrt();
        return (x / r, y / r, r);
    }
    if y == 0.0 {
        return (1.0, 0.0, x);
    }
    let scale = x.abs().max(y.abs());
    let r = (x / scale).hypot(y / scale);
    (x / scale / r, y / scale / r, r * scale)
}

#[inline(always)]
pub(super) fn rotate(vectors: &mut Vectors, [i, j]: [usize; 2], c: f64, s: f64) {
    let (x, y) = (vectors[i], vectors[j]);
    for k in 0..SIZE {
        vectors[i][k] = c * x[k] + s * y[k];
    }
    for k in 0..SIZE {
        vectors[j][k] = c * y[k] - s * x[k];
    }
}
