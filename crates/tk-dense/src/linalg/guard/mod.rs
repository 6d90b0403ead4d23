//! Cheap checks of a factorization, and the choice between the fast result and a slow one.
//!
//! For a random vector `x` whose entries have unit variance, `‖E x‖²` averages to `‖E‖²`. So a few
//! such probes measure the error `E` of a factorization in `O(n²)` steps.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Result;
use super::matrix::{Matrix, squared};
use super::part::Part;
use super::random::Random;
use super::scaling::largest_part;
use crate::{Error, Scalar};

pub(super) const PROBES: usize = 4;

static FALLBACKS: AtomicU64 = AtomicU64::new(0);

/// How often, in this process, a fast factorization failed its check and was redone.
///
/// ```
/// let before = tk_dense::linalg::fallback_count();
/// tk_dense::linalg::svd_values(ndarray::array![[1.0, 2.0]].view())?;
/// assert_eq!(tk_dense::linalg::fallback_count(), before);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn fallback_count() -> u64 {
    FALLBACKS.load(Ordering::Relaxed)
}

/// The relative error that is promised for a matrix whose longer side is `size`.
pub(super) fn tolerance<T: Scalar>(size: usize) -> f64 {
    20.0 * T::EPSILON * (size.max(1) as f64).sqrt()
}

/// The `fast` result if its `error` is small, or else the first good one of the `slower` methods.
pub(super) fn guarded<F>(
    tolerance: f64,
    error: &dyn Fn(&F) -> f64,
    fast: Option<F>,
    slower: &[&dyn Fn() -> Option<F>],
) -> Result<F> {
    // The error is an estimate, so leave a margin while there is another method to try.
    if let Some(factors) = fast.filter(|factors| error(factors) <= 0.5 * tolerance) {
        return Ok(factors);
    }
    FALLBACKS.fetch_add(1, Ordering::Relaxed);
    let attempt = |(i, method): (usize, &&dyn Fn() -> Option<F>)| {
        let margin = if i + 1 < slower.len() { 0.5 } else { 1.5 };
        method().filter(|factors| error(factors) <= margin * tolerance)
    };
    slower.iter().enumerate().find_map(attempt).ok_or(Error::NoConvergence)
}

/// The largest of some errors, or NaN if one of them is.
pub(super) fn worst<const N: usize>(errors: [f64; N]) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// `error / scale`, where no error is small even against a scale of zero.
pub(super) fn relative(error: f64, scale: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / scale }
}

/// Fixed probe vectors. Their entries stay away from zero, so no error hides in a single column.
pub(super) fn probes<T: Scalar>(rows: usize) -> Matrix<T> {
    let mut random = Random(0);
    Matrix::from_fn(rows, PROBES, |_, _| {
        let x = 2.0 * random.uniform() - 1.0;
        T::from_f64(x + 0.5f64.copysign(x))
    })
}

/// Estimates `‖E‖` from `E · probes`.
pub(super) fn probed_norm<T: Scalar>(image: &Matrix<T>) -> f64 {
    image.norm() / (PROBES as f64).sqrt()
}

/// Estimates the longest row of `Q†Q − 1`, which bounds every entry.
pub(super) fn isometry_error<T: Scalar>(q: &Matrix<T>) -> f64 {
    let x = probes(q.cols);
    let back = q.adjoint_times(&q.times(&x));
    let row_error = |j: usize| {
        let error: [T; PROBES] = std::array::from_fn(|p| back[(j, p)] - x[(j, p)]);
        error.into_iter().map(squared).sum::<f64>()
    };
    let errors: Vec<f64> = (0..q.cols).map(row_error).collect();
    (largest_part(&errors) / PROBES as f64).sqrt()
}

/// Estimates `‖A X − Y diag(values)‖`.
pub(super) fn image_error<T: Scalar>(
    a: Part<'_, T>,
    x: &Matrix<T>,
    values: &[f64],
    y: &Matrix<T>,
) -> f64 {
    let mut probes = probes(x.cols);
    let mut difference = a.times(x.times(&probes).whole());
    probes.scale_rows(|i| T::from_f64(values[i]));
    difference.add_product(0, -T::one(), y.whole(), probes.whole());
    probed_norm(&difference)
}

/// What the check remembers of a matrix, which can then be overwritten.
pub(super) struct Witness<T> {
    probes: Matrix<T>,
    image: Matrix<T>,
    norm: f64,
}

impl<T: Scalar> Witness<T> {
    pub fn of(a: &Matrix<T>) -> Self {
        let probes = probes(a.cols);
        Self { image: a.times(&probes), probes, norm: a.norm() }
    }

    /// Estimates `‖A − B‖ / ‖A‖`, given the action of `B`.
    pub fn residual(&self, apply: impl FnOnce(&Matrix<T>) -> Matrix<T>) -> f64 {
        let mut difference = apply(&self.probes);
        difference.add_scaled(-T::one(), &self.image);
        relative(probed_norm(&difference), self.norm)
    }

    /// The residual of `B = U diag(values) V†`.
    pub fn spectral_residual(&self, u: &Matrix<T>, values: &[f64], v: &Matrix<T>) -> f64 {
        self.residual(|x| {
            let mut middle = v.adjoint_times(x);
            middle.scale_rows(|i| T::from_f64(values[i]));
            u.times(&middle)
        })
    }
}

#[cfg(test)]
mod tests;
