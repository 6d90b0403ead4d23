//! Polar decompositions, from `A = U S V† = (U V†)(V S V†) = (U S U†)(U V†)`.

use ndarray::ArrayView2;

use super::factorizer::Side;
use super::matrix::Matrix;
use super::qr::Pair;
use super::scaling::Scaled;
use super::svd::{self, Triplets};
use super::{Extent, Result};
use crate::Scalar;

/// `(W, P)` with `A = W P` and `P = √(A†A)`. The columns of `W` are orthonormal, or its rows if
/// those are fewer.
///
/// ```
/// let (w, p) = tk_dense::linalg::left_polar(ndarray::array![[0.0], [-2.0]].view())?;
/// assert_eq!((w[[1, 0]], p[[0, 0]]), (-1.0, 2.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn left_polar<T: Scalar>(a: ArrayView2<T>) -> Result<Pair<T>> {
    (T::factorizer().polar)(a, Side::Left)
}

/// `(P, W)` with `A = P W` and `P = √(A A†)`. `W` is that of [`left_polar`].
///
/// ```
/// let (p, w) = tk_dense::linalg::right_polar(ndarray::array![[0.0, -2.0]].view())?;
/// assert_eq!((p[[0, 0]], w[[0, 1]]), (2.0, -1.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn right_polar<T: Scalar>(a: ArrayView2<T>) -> Result<Pair<T>> {
    (T::factorizer().polar)(a, Side::Right)
}

pub(super) fn compute<T: Scalar>(a: ArrayView2<T>, side: Side) -> Result<Pair<T>> {
    let (Triplets { u, s, v }, exponent) = svd::factorize(a, Extent::Compact)?;
    let positive = |basis: &Matrix<T>| {
        Matrix::<T>::check_fits(basis.rows, basis.rows)?;
        let mut matrix = basis.with_spectrum(|j| T::from_f64(s[j]));
        matrix.make_hermitian();
        Scaled { matrix, exponent }.into_array()
    };
    let w = u.times_adjoint(&v).into_array();
    Ok(match side {
        Side::Left => (w, positive(&v)?),
        Side::Right => (positive(&u)?, w),
    })
}
