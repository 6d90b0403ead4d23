//! The fast SVD: reflections make a matrix bidiagonal, and that is diagonalized by divide and conquer.
//!
//! Only the vectors that are wanted are formed. Nothing here is trusted before the guard has checked it.

mod arrow;
mod divide;
mod qr_iteration;
mod reduce;
mod reflections;
mod sweep;
#[cfg(test)]
mod tests;

use super::matrix::Matrix;
use super::svd::Triplets;
use crate::Scalar;
use crate::simd::Isa;

/// All singular values of a matrix whose largest entry is about 1, and the first `vectors` of the
/// vectors on each side.
pub(super) fn svd<T: Scalar>(isa: Isa, a: &Matrix<T>, vectors: usize) -> Option<Triplets<T>> {
    if a.rows < a.cols {
        return svd(isa, &a.adjoint(), vectors).map(Triplets::adjoint);
    }
    let vectors = vectors.min(a.cols);
    let reduce::Reduced { left, diagonal, above, right } = reduce::reduce(isa, a)?;
    let Triplets { u, s, v } = divide::svd(&diagonal, &above, vectors)?;
    Some(Triplets { u: left.times(&u), s, v: right.times(&v) })
}

/// A vector shorter than this is far below the rounding errors, and the square of a longer one
/// loses nothing to underflow.
const fn negligible<T: Scalar>() -> f64 {
    if size_of::<T::Real>() == 4 { 1e-15 } else { 1e-145 }
}

/// `(c, s, r)` with `c x + s y = r` and `c y − s x = 0`, for a rotation `c² + s² = 1`.
#[inline(always)]
fn rotation(x: f64, y: f64) -> (f64, f64, f64) {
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
