//! The eigendecomposition of a Hermitian matrix.

use ndarray::{Array2, ArrayView2};

use super::guard::{Witness, guarded, isometry_error, relative, tolerance, worst};
use super::matrix::{Matrix, square_side, sum_of_squares};
use super::phase::fix_phases;
use super::routines::{Eigenpairs, Vectors, routines};
use super::scaling::Scaled;
use super::svd::restore_real;
use super::{Result, fallback};
use crate::Scalar;
use crate::order::sort_rising;

/// From this size on, divide and conquer is faster than QR iteration.
const BY_HALVES: usize = 48;

/// Eigenvalues of type `V` and eigenvectors with entries of type `T`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigen<V, T> {
    /// The eigenvalues.
    pub values: Vec<V>,
    /// The eigenvectors, as unit columns that follow the [phase rule](super#phases).
    pub vectors: Array2<T>,
}

/// The eigenvalues of the Hermitian part `(A + A†)/2`, lowest first, with orthonormal eigenvectors.
///
/// Whether `A` is close enough to that part is for the caller to judge, by [`hermiticity_defect`]:
/// one block of a Hermitian tensor may hold nothing but rounding errors.
///
/// # Errors
/// [`NotSquare`](crate::Error::NotSquare).
///
/// ```
/// let eigen = tk_dense::linalg::eigh(ndarray::array![[0.0, 1.0], [1.0, 0.0]].view())?;
/// assert_eq!(eigen.values, [-1.0, 1.0]);
/// assert!(eigen.vectors[[0, 0]] > 0.0 && eigen.vectors[[1, 0]] < 0.0);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn eigh<T: Scalar>(a: ArrayView2<T>) -> Result<Eigen<T::Real, T>> {
    (T::factorizer().eigh)(a)
}

/// The eigenvalues of [`eigh`] alone.
///
/// # Errors
/// [`NotSquare`](crate::Error::NotSquare).
///
/// ```
/// let values = tk_dense::linalg::eigh_values(ndarray::array![[2.0, 1.0], [1.0, 2.0]].view())?;
/// assert_eq!(values, [1.0, 3.0]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn eigh_values<T: Scalar>(a: ArrayView2<T>) -> Result<Vec<T::Real>> {
    (T::factorizer().eigh_values)(a)
}

/// `‖A − A†‖ / (2‖A‖)` in the Frobenius norm, at any scale of `A`: 0 for a Hermitian matrix, the
/// zero matrix too, and 1 for an anti-Hermitian one.
///
/// # Errors
/// [`NotSquare`](crate::Error::NotSquare).
///
/// ```
/// let a = ndarray::array![[0.0, 1e-300], [0.0, 0.0]];
/// assert!(tk_dense::linalg::hermiticity_defect(a.view())? > 0.7);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn hermiticity_defect<T: Scalar>(a: ArrayView2<T>) -> Result<f64> {
    (T::factorizer().hermiticity_defect)(a)
}

pub(super) fn compute_defect<T: Scalar>(a: ArrayView2<T>) -> Result<f64> {
    square_side(a.dim())?;
    Ok(defect(&Scaled::copy_of(a)?.matrix))
}

pub(super) fn defect<T: Scalar>(a: &Matrix<T>) -> f64 {
    relative(a.adjoint().distance(a), 2.0 * a.norm())
}

fn hermitian_part<T: Scalar>(a: ArrayView2<T>) -> Result<Scaled<T>> {
    square_side(a.dim())?;
    let Scaled { mut matrix, exponent } = Scaled::copy_of(a)?;
    matrix.make_hermitian();
    // It may be far smaller than `a`.
    Scaled::normalize(matrix, exponent)
}

pub(super) fn compute<T: Scalar>(a: ArrayView2<T>) -> Result<Eigen<T::Real, T>> {
    let a = hermitian_part(a)?;
    let (values, mut vectors) = factorize(&a.matrix)?;
    fix_phases(&mut vectors, 0);
    Ok(Eigen { values: restore_real(&values, a.exponent)?, vectors: vectors.into_array() })
}

/// The checked eigenpairs of a scaled Hermitian matrix.
pub(super) fn factorize<T: Scalar>(a: &Matrix<T>) -> Result<Eigenpairs<f64, T>> {
    if a.is_diagonal() {
        return Ok(sort_diagonal(a, &Matrix::identity(a.rows)));
    }
    let witness = Witness::of(a);
    let by_qr_iteration = || (routines().eigh)(a, Vectors::With);
    let fast =
        || if a.rows < BY_HALVES { by_qr_iteration() } else { (routines().eigh_by_halves)(a) };
    guarded(
        tolerance::<T>(a.rows),
        &|pairs| error(&witness, pairs),
        by_backend(a).or_else(fast),
        &[&by_qr_iteration, &|| by_jacobi(a)],
    )
}

fn by_backend<T: Scalar>(a: &Matrix<T>) -> Option<Eigenpairs<f64, T>> {
    let (values, vectors) = crate::backend::current()?.eigh(a.view())?;
    let fits = values.len() == a.rows && vectors.dim() == (a.rows, a.rows);
    fits.then_some((values, Matrix::copy_of(vectors.view()).ok()?))
}

pub(super) fn compute_values<T: Scalar>(a: ArrayView2<T>) -> Result<Vec<T::Real>> {
    let Scaled { matrix: a, exponent } = hermitian_part(a)?;
    if a.is_diagonal() {
        return restore_real(&sort_diagonal(&a, &Matrix::zeros(0, a.rows)).0, exponent);
    }
    let values = guarded(
        tolerance::<T>(a.rows),
        &|values: &Vec<f64>| values_error(&a, values),
        (routines().eigh)(&a, Vectors::Without).map(|(values, _)| values),
        &[&|| Some(by_jacobi(&a)?.0)],
    )?;
    restore_real(&values, exponent)
}

/// The diagonal of `a`, lowest first, and the columns of `vectors` in the same order.
pub(super) fn sort_diagonal<T: Scalar>(a: &Matrix<T>, vectors: &Matrix<T>) -> Eigenpairs<f64, T> {
    let mut order: Vec<usize> = (0..a.rows).collect();
    sort_rising(&mut order, &|j| a[(j, j)].re());
    (order.iter().map(|&j| a[(j, j)].re()).collect(), vectors.select_cols(&order))
}

pub(super) fn by_jacobi<T: Scalar>(a: &Matrix<T>) -> Option<Eigenpairs<f64, T>> {
    fallback::eigh(a.cast()).map(|(values, vectors)| (values, vectors.cast()))
}

fn disorder(values: &[f64]) -> f64 {
    if values.is_sorted() { 0.0 } else { f64::INFINITY }
}

pub(super) fn error<T: Scalar>(a: &Witness<T>, (values, vectors): &Eigenpairs<f64, T>) -> f64 {
    let residual = a.spectral_residual(vectors, values, vectors);
    worst([residual, isometry_error(vectors), disorder(values)])
}

/// How far the values are from `Σ λ = tr A` and `Σ λ² = ‖A‖²`.
pub(super) fn values_error<T: Scalar>(a: &Matrix<T>, values: &[f64]) -> f64 {
    let norm = a.norm();
    let trace: f64 = a.diagonal().zip(values).map(|(entry, value)| entry.re - value).sum();
    worst([
        relative(trace, norm * (a.rows as f64).sqrt()),
        relative(sum_of_squares(values).sqrt() - norm, norm),
        disorder(values),
    ])
}
