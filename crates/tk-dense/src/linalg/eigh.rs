//! The eigendecomposition of a Hermitian matrix.

use ndarray::{Array2, ArrayView2};

use super::by_faer::{self, Eigenpairs, Vectors};
use super::guard::{Witness, guarded, image_error, isometry_error, relative, tolerance, worst};
use super::householder::{Reflections, tridiagonalize};
use super::matrix::{Matrix, square_side, sum_of_squares};
use super::phase::fix_phases;
use super::scaling::Scaled;
use super::svd::restore_real;
use super::tridiagonal::Spectrum;
use super::{Result, fallback};
use crate::Scalar;
use crate::order::sort_rising;
use crate::simd::Isa;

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
    Ok(eigh_spectrum(a)?.values)
}

/// The eigenvalues of [`eigh`], from which a truncation chooses those whose vectors are formed.
#[expect(missing_debug_implementations, reason = "it lives within one truncation")]
pub struct HermitianSpectrum<T: Scalar> {
    /// The eigenvalues.
    pub values: Vec<T::Real>,
    /// Those of the scaled matrix.
    scaled: Vec<f64>,
    /// Without it, all vectors are found anew.
    reduced: Option<Reduced<T>>,
}

/// The first half of [`eigh`].
///
/// # Errors
///
/// As for [`eigh`].
pub fn eigh_spectrum<T: Scalar>(a: ArrayView2<T>) -> Result<HermitianSpectrum<T>> {
    (T::factorizer().eigh_spectrum)(a)
}

impl<T: Scalar> HermitianSpectrum<T> {
    /// The vectors of the values with these numbers. `a` is the matrix that gave the values.
    ///
    /// # Errors
    ///
    /// As for [`eigh`].
    pub fn vectors(&self, a: ArrayView2<T>, chosen: &[usize]) -> Result<Array2<T>> {
        (T::factorizer().eigh_vectors)(self, a, chosen)
    }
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
    let by_qr_iteration = || by_faer::eigh(a, Vectors::With);
    let fast = || {
        let reduced = Reduced::of(a)?;
        let vectors = reduced.vectors(&Vec::from_iter(0..a.rows));
        Some((reduced.spectrum.values, vectors))
    };
    guarded(
        tolerance::<T>(a.rows),
        &|pairs| error(&witness, pairs),
        by_backend(a).or_else(fast),
        &[&by_qr_iteration, &|| by_jacobi(a)],
    )
}

/// The fast method: `A = Q S Q†`, and divide and conquer on the tridiagonal `S`.
struct Reduced<T> {
    q: Reflections<T>,
    spectrum: Spectrum,
}

impl<T: Scalar> Reduced<T> {
    fn of(a: &Matrix<T>) -> Option<Self> {
        let mut reduced = tridiagonalize(Isa::widest(), a)?;
        let spectrum = Spectrum::of(&mut reduced.diagonal, &reduced.beside)?;
        Some(Self { q: reduced.q, spectrum })
    }

    fn vectors(&self, chosen: &[usize]) -> Matrix<T> {
        self.q.times(&self.spectrum.vectors(chosen))
    }
}

fn by_backend<T: Scalar>(a: &Matrix<T>) -> Option<Eigenpairs<f64, T>> {
    let (values, vectors) = crate::backend::current()?.eigh(a.view())?;
    let fits = values.len() == a.rows && vectors.dim() == (a.rows, a.rows);
    fits.then_some((values, Matrix::copy_of(vectors.view()).ok()?))
}

pub(super) fn compute_spectrum<T: Scalar>(a: ArrayView2<T>) -> Result<HermitianSpectrum<T>> {
    let Scaled { matrix: a, exponent } = hermitian_part(a)?;
    let (scaled, reduced) = match a.is_diagonal() {
        true => (sort_diagonal(&a, &Matrix::zeros(0, a.rows)).0, None),
        false => guarded(
            tolerance::<T>(a.rows),
            &|(values, _): &(Vec<f64>, _)| values_error(&a, values),
            Reduced::of(&a).map(|reduced| (reduced.spectrum.values.clone(), Some(reduced))),
            &[&|| Some((by_faer::eigh(&a, Vectors::Without)?.0, None)), &|| {
                Some((by_jacobi(&a)?.0, None))
            }],
        )?,
    };
    Ok(HermitianSpectrum { values: restore_real(&scaled, exponent)?, scaled, reduced })
}

pub(super) fn compute_vectors<T: Scalar>(
    spectrum: &HermitianSpectrum<T>,
    a: ArrayView2<T>,
    chosen: &[usize],
) -> Result<Array2<T>> {
    let a = hermitian_part(a)?.matrix;
    let values: Vec<f64> = chosen.iter().map(|&k| spectrum.scaled[k]).collect();
    let select = |(_, vectors): Eigenpairs<f64, T>| vectors.select_cols(chosen);
    let fast = match &spectrum.reduced {
        Some(reduced) => reduced.vectors(chosen),
        None => select(factorize(&a)?),
    };
    let error = |v: &Matrix<T>| {
        worst([relative(image_error(a.whole(), v, &values, v), a.norm()), isometry_error(v)])
    };
    let by_qr_iteration = || by_faer::eigh(&a, Vectors::With).map(select);
    let slower: [&dyn Fn() -> _; 2] = [&by_qr_iteration, &|| by_jacobi(&a).map(select)];
    let mut vectors = guarded(tolerance::<T>(a.rows), &error, Some(fast), &slower)?;
    fix_phases(&mut vectors, 0);
    Ok(vectors.into_array())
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
