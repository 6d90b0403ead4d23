//! QR, and its mirror images LQ, QL and RQ.

use ndarray::{Array2, ArrayView2, Axis};

use super::guard::{Witness, guarded, isometry_error, tolerance, worst};
use super::householder::triangularize;
use super::matrix::{Matrix, multiply_all};
use super::phase::phase_of;
use super::scaling::Scaled;
use super::{Result, fallback};
use crate::Scalar;

/// Two factors, in the order in which they multiply.
pub(super) type Pair<T> = (Array2<T>, Array2<T>);

/// How many vectors an isometric factor of an `m × n` matrix has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// `min(m, n)` of them.
    Compact,
    /// Enough to make it unitary.
    Full,
}

/// `(Q, R)` with `A = Q R`. The columns of `Q` are orthonormal, and `R` is upper triangular with a
/// real, non-negative diagonal.
///
/// ```
/// use tk_dense::linalg::{Extent, qr};
///
/// let (q, r) = qr(ndarray::array![[0.0], [-2.0]].view(), Extent::Compact)?;
/// assert_eq!((q[[1, 0]], r[[0, 0]]), (-1.0, 2.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn qr<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<Pair<T>> {
    (T::factorizer().qr)(a, Form { transposed: false, reversed: false }, extent)
}

/// `(L, Q)` with `A = L Q`: the transpose of [`qr`]. The rows of `Q` are orthonormal.
///
/// ```
/// use tk_dense::linalg::{Extent, lq};
///
/// let (l, q) = lq(ndarray::array![[0.0, -2.0]].view(), Extent::Full)?;
/// assert_eq!((l, q.dim()), (ndarray::array![[2.0, 0.0]], (2, 2)));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn lq<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<Pair<T>> {
    (T::factorizer().qr)(a, Form { transposed: true, reversed: false }, extent)
}

/// `(Q, L)` with `A = Q L`. The columns of `Q` are orthonormal. `L` is zero above the diagonal that
/// ends in its last entry, and that diagonal is real and non-negative.
///
/// ```
/// use tk_dense::linalg::{Extent, ql};
///
/// let (_, l) = ql(ndarray::array![[-2.0], [0.0]].view(), Extent::Full)?;
/// assert_eq!(l, ndarray::array![[0.0], [2.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn ql<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<Pair<T>> {
    (T::factorizer().qr)(a, Form { transposed: false, reversed: true }, extent)
}

/// `(R, Q)` with `A = R Q`: the transpose of [`ql`]. The rows of `Q` are orthonormal.
///
/// ```
/// use tk_dense::linalg::{Extent, rq};
///
/// let (r, _) = rq(ndarray::array![[-2.0, 0.0]].view(), Extent::Full)?;
/// assert_eq!(r, ndarray::array![[0.0, 2.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn rq<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<Pair<T>> {
    (T::factorizer().qr)(a, Form { transposed: true, reversed: true }, extent)
}

/// The mirrors that turn a factorization into QR.
#[derive(Clone, Copy)]
pub(super) struct Form {
    transposed: bool,
    /// Both rows and columns are taken last to first.
    reversed: bool,
}

pub(super) fn compute<T: Scalar>(a: ArrayView2<T>, form: Form, extent: Extent) -> Result<Pair<T>> {
    let mut a = if form.transposed { a.reversed_axes() } else { a };
    if form.reversed {
        a.invert_axis(Axis(0));
        a.invert_axis(Axis(1));
    }
    let (mut q, mut r) = factorize(a, extent)?;
    if form.reversed {
        q.data.reverse();
        r.matrix.data.reverse();
    }
    if form.transposed {
        r.matrix = r.matrix.transpose();
        return Ok((r.into_array()?, q.transpose().into_array()));
    }
    Ok((q.into_array(), r.into_array()?))
}

/// The checked `Q` and `R`.
pub(super) fn factorize<T: Scalar>(
    a: ArrayView2<T>,
    extent: Extent,
) -> Result<(Matrix<T>, Scaled<T>)> {
    let (m, n) = a.dim();
    let bond = if extent == Extent::Full { m } else { m.min(n) };
    let Scaled { matrix: work, exponent } = Scaled::copy_of(a)?;
    if bond > n {
        Matrix::<T>::check_fits(m, bond)?;
    }
    let witness = Witness::of(&work);
    let (reflections, r) = triangularize(work, bond);
    let q = reflections.into_matrix(bond);
    let slow = || {
        let (q, r) = fallback::qr(Scaled::copy_of(a).ok()?.matrix.cast(), bond);
        Some((q.cast(), r.cast()))
    };
    let check = |(q, r): &(Matrix<T>, Matrix<T>)| error(&witness, q, r);
    let (mut q, mut r) = guarded(tolerance::<T>(m.max(n)), &check, Some((q, r)), &[&slow])?;
    make_diagonal_positive(&mut q, &mut r);
    Ok((q, Scaled { matrix: r, exponent }))
}

pub(super) fn error<T: Scalar>(a: &Witness<T>, q: &Matrix<T>, r: &Matrix<T>) -> f64 {
    worst([a.residual(|x| q.times(&r.times(x))), isometry_error(q)])
}

/// Moves the phases of the diagonal of `R` into `Q`.
pub(super) fn make_diagonal_positive<T: Scalar>(q: &mut Matrix<T>, r: &mut Matrix<T>) {
    let phases: Vec<T> = (0..r.rows.min(r.cols)).map(|j| phase_of(r[(j, j)])).collect();
    for j in 0..r.cols {
        let above = &phases[..phases.len().min(j + 1)];
        r.col_mut(j).iter_mut().zip(above).for_each(|(x, p)| *x *= p.conj());
    }
    for (j, &phase) in phases.iter().enumerate() {
        r[(j, j)] = T::from_f64(r[(j, j)].re().abs());
        multiply_all(q.col_mut(j), phase);
    }
}
