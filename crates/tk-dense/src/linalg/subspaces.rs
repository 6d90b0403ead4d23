//! What follows from the numerical rank: null spaces, least squares and the pseudo-inverse.

use ndarray::{Array2, ArrayView2};

use super::factorizer::Side;
use super::matrix::{Matrix, check_right_hand_side};
use super::phase::fix_phases;
use super::scaling::Scaled;
use super::{Cutoff, Extent, Result, svd};
use crate::Scalar;

/// Orthonormal columns `N` that span the solutions of `N† A = 0`, where singular values up to the
/// cutoff count as zero.
///
/// # Errors
/// [`InvalidParameter`](crate::Error::InvalidParameter) for a cutoff that is negative or not finite.
///
/// ```
/// use tk_dense::linalg::{Cutoff, left_null};
///
/// let rank_one = ndarray::Array2::<f64>::ones((3, 2));
/// assert_eq!(left_null(rank_one.view(), Cutoff::Rounding)?.dim(), (3, 2));
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn left_null<T: Scalar>(a: ArrayView2<T>, cutoff: Cutoff) -> Result<Array2<T>> {
    (T::factorizer().null)(a, Side::Left, cutoff)
}

/// Orthonormal rows `N` that span the solutions of `A N† = 0`. See [`left_null`], also for errors.
///
/// ```
/// use tk_dense::linalg::{Cutoff, right_null};
///
/// let rank_one = ndarray::Array2::<f64>::ones((3, 2));
/// assert_eq!(right_null(rank_one.view(), Cutoff::Rounding)?.dim(), (1, 2));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// As for [`left_null`].
pub fn right_null<T: Scalar>(a: ArrayView2<T>, cutoff: Cutoff) -> Result<Array2<T>> {
    (T::factorizer().null)(a, Side::Right, cutoff)
}

/// The Moore-Penrose inverse, where singular values up to the cutoff count as zero.
///
/// # Errors
/// [`InvalidParameter`](crate::Error::InvalidParameter) for a cutoff that is negative or not finite.
///
/// ```
/// use tk_dense::linalg::{Cutoff, pseudo_inverse};
///
/// let a = ndarray::array![[2.0, 0.0], [0.0, 1e-9]];
/// let inverse = pseudo_inverse(a.view(), Cutoff::Relative(1e-6))?;
/// assert_eq!(inverse, ndarray::array![[0.5, 0.0], [0.0, 0.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn pseudo_inverse<T: Scalar>(a: ArrayView2<T>, cutoff: Cutoff) -> Result<Array2<T>> {
    (T::factorizer().least_squares)(a, None, cutoff)
}

/// The smallest `X` that minimizes `‖A X − B‖`, where singular values up to the cutoff count as zero.
///
/// # Errors
/// [`RightHandSide`](crate::Error::RightHandSide) unless `B` has as many rows as `A`, and those of
/// [`pseudo_inverse`].
///
/// ```
/// use ndarray::array;
/// use tk_dense::linalg::{Cutoff, least_squares};
///
/// let (a, b) = (array![[1.0f64], [1.0]], array![[1.0], [3.0]]);
/// let mean = least_squares(a.view(), b.view(), Cutoff::Rounding)?;
/// assert!((mean[[0, 0]] - 2.0).abs() < 1e-14);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn least_squares<T: Scalar>(
    a: ArrayView2<T>,
    b: ArrayView2<T>,
    cutoff: Cutoff,
) -> Result<Array2<T>> {
    (T::factorizer().least_squares)(a, Some(b), cutoff)
}

fn rank<T: Scalar>(a: ArrayView2<T>, s: &[f64], exponent: i64, cutoff: Cutoff) -> Result<usize> {
    let largest = s.first().copied().unwrap_or(0.0);
    let threshold = cutoff.threshold::<T>(largest, exponent, a.nrows().max(a.ncols()))?;
    Ok(s.partition_point(|&value| value > threshold))
}

pub(super) fn compute_null<T: Scalar>(
    a: ArrayView2<T>,
    side: Side,
    cutoff: Cutoff,
) -> Result<Array2<T>> {
    // `Aᵀ` has the transposed null spaces.
    let a = if side == Side::Left { a } else { a.reversed_axes() };
    let extent = if a.nrows() > a.ncols() { Extent::Full } else { Extent::Compact };
    let (triplets, exponent) = svd::factorize(a, extent)?;
    let rank = rank(a, &triplets.s, exponent, cutoff)?;
    let mut null = triplets.u.block(0..a.nrows(), rank..a.nrows());
    fix_phases(&mut null, 0);
    Ok(if side == Side::Left { null } else { null.transpose() }.into_array())
}

/// `V S⁻¹ U† B`, where no `B` stands for the identity.
pub(super) fn compute_least_squares<T: Scalar>(
    a: ArrayView2<T>,
    b: Option<ArrayView2<T>>,
    cutoff: Cutoff,
) -> Result<Array2<T>> {
    if let Some(b) = b {
        check_right_hand_side((a.nrows(), b.ncols()), b.dim())?;
        Matrix::<T>::check_fits(a.ncols(), b.ncols())?;
    }
    let b = b.map(Scaled::copy_of).transpose()?;
    let (mut triplets, exponent) = svd::factorize(a, Extent::Compact)?;
    triplets.truncate(rank(a, &triplets.s, exponent, cutoff)?);
    let svd::Triplets { u, s, mut v } = triplets;
    v.scale_cols(|j| T::from_f64(s[j].recip()));
    let (matrix, scale) = match b {
        Some(b) => (v.times(&u.adjoint_times(&b.matrix)), b.exponent),
        None => (v.times_adjoint(&u), 0),
    };
    Scaled { matrix, exponent: scale - exponent }.into_array()
}
