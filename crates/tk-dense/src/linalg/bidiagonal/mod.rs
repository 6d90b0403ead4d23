//! The fast SVD: reflections make a matrix bidiagonal, and that is diagonalized by divide and conquer.
//!
//! Only the vectors that are wanted are formed. Nothing here is trusted before the guard has checked it.

mod arrow;
mod divide;
mod qr_iteration;
#[cfg(test)]
mod tests;

use super::householder::bidiagonalize;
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
    let reduced = bidiagonalize(isa, a)?;
    let Triplets { u, s, v } = divide::svd(&reduced.diagonal, &reduced.above, vectors)?;
    Some(Triplets { u: reduced.left.times(&u), s, v: reduced.right.times(&v) })
}
