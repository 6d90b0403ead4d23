//! The leading singular triplets, from a random sample of the range.

use ndarray::ArrayView2;

use super::matrix::Matrix;
use super::random::Random;
use super::scaling::{Scaled, restore};
use super::{Extent, Result, Svd, qr, svd};
use crate::Scalar;

/// How [`svd_randomized`] samples the range of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sampling {
    /// The same seed gives the same result.
    pub seed: u64,
    /// How many vectors are drawn beyond the rank.
    pub oversampling: usize,
    /// How often the sample is multiplied by `A A†`.
    pub iterations: u8,
}

impl Sampling {
    /// Ten extra vectors and two iterations.
    pub fn with_seed(seed: u64) -> Self {
        Self { seed, oversampling: 10, iterations: 2 }
    }

    /// The entries of the random matrix `Ω`, column by column.
    #[doc(hidden)]
    pub fn entries(self) -> impl FnMut() -> crate::Complex64 {
        let mut random = Random(self.seed);
        move || random.gaussian()
    }
}

/// The `rank` leading singular triplets, or all if there are fewer, in `O(m·n·rank)` steps. Beside
/// them comes the error `‖A − U S V†‖` in the Frobenius norm, measured and not estimated.
///
/// # Accuracy
/// The vectors are orthonormal to rounding, and no value exceeds the true one. With rank `k ≥ 2`,
/// oversampling `p ≥ 2` and `q` iterations, the expected error in the spectral norm is at most
/// `σₖ₊₁ · (1 + C^(1/(2q+1)))`, where `C = 1 + √(k/(p−1)) + e·√(k+p)·√(min(m,n)−k)/p`, and `σₖ₊₁` is
/// the least possible (Halko, Martinsson and Tropp, SIAM Review 53, 217). A matrix of rank up to
/// `k + p` is truncated as exactly as by [`svd`](fn@svd).
///
/// ```
/// use tk_dense::linalg::{Sampling, svd_randomized};
///
/// let a = ndarray::Array2::<f64>::ones((50, 50));
/// let (factors, error) = svd_randomized(a.view(), 1, Sampling::with_seed(7))?;
/// assert!((factors.s[0] - 50.0).abs() < 1e-12 && error < 1e-12);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// Those of [every function](super#errors).
pub fn svd_randomized<T: Scalar>(
    a: ArrayView2<T>,
    rank: usize,
    sampling: Sampling,
) -> Result<(Svd<T>, f64)> {
    (T::factorizer().svd_randomized)(a, rank, sampling)
}

pub(super) fn compute<T: Scalar>(
    a: ArrayView2<T>,
    rank: usize,
    sampling: Sampling,
) -> Result<(Svd<T>, f64)> {
    let Scaled { matrix: a, exponent } = Scaled::copy_of(a)?;
    let size = a.rows.min(a.cols);
    let samples = rank.saturating_add(sampling.oversampling);
    let range = (samples < size).then(|| sample_range(&a, samples, sampling)).transpose()?;
    let projected = range.as_ref().map(|range| range.adjoint_times(&a));
    let (mut triplets, own) =
        svd::factorize(projected.as_ref().unwrap_or(&a).view(), Extent::Compact)?;
    triplets.truncate(rank.min(size));
    triplets.s = restore(triplets.s, own)?;
    if let Some(range) = range {
        triplets.u = range.times(&triplets.u);
    }
    // `‖A‖² − Σ s²` would lose half of the digits.
    let mut weighted = triplets.u.clone();
    weighted.scale_cols(|j| T::from_f64(triplets.s[j]));
    let error = weighted.times_adjoint(&triplets.v).distance(&a);
    Ok((triplets.finish(exponent)?, restore(vec![error], exponent)?[0]))
}

/// An orthonormal basis of `(A A†)^q A Ω`, for a Gaussian `Ω` with `samples` columns.
fn sample_range<T: Scalar>(a: &Matrix<T>, samples: usize, sampling: Sampling) -> Result<Matrix<T>> {
    let basis = |y: Matrix<T>| qr::factorize(y.view(), Extent::Compact).map(|(q, _)| q);
    let mut entry = sampling.entries();
    let gaussian = Matrix::from_fn(a.cols, samples, |_, _| T::nearest(entry()));
    let mut range = basis(a.times(&gaussian))?;
    for _ in 0..sampling.iterations {
        range = basis(a.times(&basis(a.adjoint_times(&range))?))?;
    }
    Ok(range)
}
