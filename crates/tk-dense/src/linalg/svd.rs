//! The singular value decomposition.

use ndarray::{Array2, ArrayView2};

use super::by_faer::{self, Vectors};
use super::guard::{Witness, guarded, image_error, isometry_error, relative, tolerance, worst};
use super::householder::triangularize;
use super::matrix::{Matrix, multiply_all, sum_of_squares};
use super::phase::{fix_phase, fix_phases};
use super::scaling::{Scaled, restore};
use super::{Extent, Result, bidiagonal, fallback, qr};
use crate::Scalar;
use crate::simd::Isa;

/// The factors of `A = U diag(s) V†`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Svd<T: Scalar> {
    /// The left singular vectors, as orthonormal columns.
    pub u: Array2<T>,
    /// The singular values, largest first.
    pub s: Vec<T::Real>,
    /// `V†`, which has orthonormal rows.
    pub vh: Array2<T>,
}

/// The singular value decomposition of an `m × n` matrix, with `min(m, n)` values for either extent.
///
/// The columns of `U` follow the [phase rule](super#phases), as do those of a full `V` that have no
/// partner in `U`.
///
/// ```
/// use tk_dense::linalg::{Extent, svd};
///
/// let factors = svd(ndarray::array![[0.0, 1.0, 0.0], [-2.0, 0.0, 0.0]].view(), Extent::Compact)?;
/// assert_eq!(factors.s, [2.0, 1.0]);
/// assert_eq!((factors.u[[1, 0]], factors.vh[[0, 0]]), (1.0, -1.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn svd<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<Svd<T>> {
    (T::factorizer().svd)(a, extent, usize::MAX)
}

/// The compact [`svd`] with all its values, but at most this many vectors on each side.
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn svd_leading<T: Scalar>(a: ArrayView2<T>, vectors: usize) -> Result<Svd<T>> {
    (T::factorizer().svd)(a, Extent::Compact, vectors)
}

/// The singular values alone, largest first.
///
/// ```
/// let values = tk_dense::linalg::svd_values(ndarray::array![[1.0, 0.0], [0.0, -2.0]].view())?;
/// assert_eq!(values, [2.0, 1.0]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn svd_values<T: Scalar>(a: ArrayView2<T>) -> Result<Vec<T::Real>> {
    (T::factorizer().svd_values)(a)
}

/// Singular values, with the left and right vectors of the first of them as columns.
#[derive(Clone)]
pub(super) struct Triplets<T> {
    pub u: Matrix<T>,
    pub s: Vec<f64>,
    pub v: Matrix<T>,
}

impl<T: Scalar> Triplets<T> {
    /// Those of the adjoint matrix.
    pub fn adjoint(self) -> Self {
        Self { u: self.v, s: self.s, v: self.u }
    }

    pub fn cast<U: Scalar>(self) -> Triplets<U> {
        Triplets { u: self.u.cast(), s: self.s, v: self.v.cast() }
    }

    pub fn truncate(&mut self, rank: usize) {
        self.u.truncate_cols(rank);
        self.s.truncate(rank);
        self.v.truncate_cols(rank);
    }

    /// Fixes the phases, and multiplies the values by `2^exponent`.
    pub fn finish(self, exponent: i64) -> Result<Svd<T>> {
        let Self { mut u, s, mut v } = self;
        for j in 0..s.len().min(u.cols) {
            multiply_all(v.col_mut(j), fix_phase(u.col_mut(j)));
        }
        fix_phases(&mut u, s.len());
        fix_phases(&mut v, s.len());
        let s = restore_real(&s, exponent)?;
        Ok(Svd { u: u.into_array(), s, vh: v.adjoint().into_array() })
    }

    pub fn error(&self, a: &Matrix<T>) -> f64 {
        let Self { u, s, v } = self;
        let factors = match u.cols == s.len() {
            true => worst([Witness::of(a).spectral_residual(u, s, v), disorder(s)]),
            false => self.partial_error(a),
        };
        worst([factors, isometry_error(u), isometry_error(v)])
    }

    /// How far some vectors are from `A V = U S` and `A† U = V S`, and the values from the norm.
    fn partial_error(&self, a: &Matrix<T>) -> f64 {
        let (Self { u, s, v }, norm) = (self, a.norm());
        worst([
            relative(image_error(a.whole(), v, s, u), norm),
            relative(image_error(a.whole().adjoint(), u, s, v), norm),
            values_error(norm, s),
        ])
    }
}

pub(super) fn restore_real<R: Scalar>(values: &[f64], exponent: i64) -> Result<Vec<R>> {
    restore(values.iter().map(|&x| R::from_f64(x)).collect(), exponent)
}

/// Zero if the values descend and are not negative, and infinite otherwise.
fn disorder(s: &[f64]) -> f64 {
    if s.iter().chain(&[0.0]).is_sorted_by(|a, b| a >= b) { 0.0 } else { f64::INFINITY }
}

/// How far the values are from `Σ s² = ‖A‖²`.
pub(super) fn values_error(norm: f64, s: &[f64]) -> f64 {
    worst([relative(sum_of_squares(s).sqrt() - norm, norm), disorder(s)])
}

/// Whether it pays to reduce a matrix to a square by QR first.
fn is_long((m, n): (usize, usize)) -> bool {
    2 * m.max(n) > 3 * m.min(n) && m.min(n) >= 8 && m * n >= 2048
}

pub(super) fn compute<T: Scalar>(
    a: ArrayView2<T>,
    extent: Extent,
    vectors: usize,
) -> Result<Svd<T>> {
    let (triplets, exponent) = factorize_leading(a, extent, vectors)?;
    triplets.finish(exponent)
}

/// The checked SVD of `A / 2^exponent`, and the exponent.
pub(super) fn factorize<T: Scalar>(a: ArrayView2<T>, extent: Extent) -> Result<(Triplets<T>, i64)> {
    factorize_leading(a, extent, usize::MAX)
}

/// Only the compact extent can do with fewer `vectors`.
fn factorize_leading<T: Scalar>(
    a: ArrayView2<T>,
    extent: Extent,
    vectors: usize,
) -> Result<(Triplets<T>, i64)> {
    let (m, n) = a.dim();
    if m == n || (extent == Extent::Compact && !is_long((m, n))) {
        let a = Scaled::copy_of(a)?;
        return Ok((factorize_directly(&a.matrix, vectors)?, a.exponent));
    }
    if m < n {
        // `Aᵀ = U S V†` gives `A = V̄ S Ū†`.
        let (Triplets { mut u, s, mut v }, exponent) = factorize_leading(a.t(), extent, vectors)?;
        u.conjugate();
        v.conjugate();
        return Ok((Triplets { u: v, s, v: u }, exponent));
    }
    let (mut q, r) = qr::factorize(a, extent)?;
    let Triplets { u, s, v } = factorize_directly(&r.matrix.block(0..n, 0..n), vectors)?;
    let complement = q.data.split_off(m * n);
    let cols = std::mem::replace(&mut q.cols, n);
    let mut u = q.times(&u);
    u.data.extend(complement);
    u.cols += cols - n;
    Ok((Triplets { u, s, v }, r.exponent))
}

fn factorize_directly<T: Scalar>(a: &Matrix<T>, vectors: usize) -> Result<Triplets<T>> {
    let mut triplets = guarded(
        tolerance::<T>(a.rows.max(a.cols)),
        &|triplets: &Triplets<T>| triplets.error(a),
        by_backend(a).or_else(|| bidiagonal::svd(Isa::widest(), a, vectors)),
        &[&|| by_faer::svd(a, Vectors::With), &|| by_jacobi(a)],
    )?;
    if vectors < triplets.u.cols {
        triplets.u.truncate_cols(vectors);
        triplets.v.truncate_cols(vectors);
    }
    Ok(triplets)
}

fn by_backend<T: Scalar>(a: &Matrix<T>) -> Option<Triplets<T>> {
    let backend = crate::backend::current().filter(|_| !a.data.is_empty())?;
    let ((u, s, vh), size) = (backend.svd(a.view())?, a.rows.min(a.cols));
    let fits = u.dim() == (a.rows, size) && s.len() == size && vh.dim() == (size, a.cols);
    let (u, vh) = (Matrix::copy_of(u.view()).ok()?, Matrix::copy_of(vh.view()).ok()?);
    fits.then(|| Triplets { u, s, v: vh.adjoint() })
}

pub(super) fn by_jacobi<T: Scalar>(a: &Matrix<T>) -> Option<Triplets<T>> {
    fallback::svd(a.cast()).map(Triplets::cast)
}

pub(super) fn compute_values<T: Scalar>(a: ArrayView2<T>) -> Result<Vec<T::Real>> {
    let tall = if a.nrows() < a.ncols() { a.t() } else { a.view() };
    let (m, n) = tall.dim();
    let Scaled { matrix: mut work, exponent } = Scaled::copy_of(tall)?;
    let norm = work.norm();
    if is_long((m, n)) {
        work = triangularize(work, n).1;
    }
    let by_qr_iteration = || Some(by_faer::svd(&work, Vectors::Without)?.s);
    let values = guarded(
        tolerance::<T>(m),
        &|s: &Vec<f64>| values_error(norm, s),
        bidiagonal::svd(Isa::widest(), &work, 0).map(|triplets| triplets.s),
        &[&by_qr_iteration, &|| Some(by_jacobi(&Scaled::copy_of(tall).ok()?.matrix)?.s)],
    )?;
    restore_real(&values, exponent)
}
