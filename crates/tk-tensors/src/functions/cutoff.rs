//! Cutoffs that refer to a whole tensor, and the checks of such numbers.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};

use crate::{Cutoff, TensorMap};

/// The relative accuracy of a factorization whose longest side is `size`.
pub(crate) fn rounding<T: Scalar>(size: usize) -> f64 {
    20.0 * T::EPSILON * (size as f64).sqrt()
}

/// The modulus up to which a value counts as zero.
pub(crate) fn threshold<T: Scalar>(
    cutoff: Cutoff,
    size: usize,
    largest: impl FnOnce() -> Result<f64>,
) -> Result<f64> {
    let fraction = match cutoff {
        Cutoff::Absolute(value) => return check_tolerance("a cutoff", value).map(|()| value),
        Cutoff::Relative(fraction) => fraction,
        _ => rounding::<T>(size),
    };
    check_tolerance("a cutoff", fraction)?;
    Ok((fraction * largest()?).min(f64::MAX))
}

pub(crate) fn check_tolerance(name: &str, value: f64) -> Result<()> {
    if !(0.0..f64::INFINITY).contains(&value) {
        bail!(Argument, "{name} must be finite and not negative, and is {value}");
    }
    Ok(())
}

pub(crate) fn check_exponent(exponent: f64) -> Result<()> {
    if !exponent.is_finite() {
        bail!(Argument, "an exponent must be finite, and is {exponent}");
    }
    Ok(())
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The same cutoff for every block. A relative one must not be taken block by block, since a
    /// block may hold nothing but rounding errors.
    pub(crate) fn absolute(&self, cutoff: Cutoff) -> Result<Cutoff> {
        threshold::<T>(cutoff, self.size(), || Ok(self.svd_values()?.largest()))
            .map(Cutoff::Absolute)
    }

    /// The longest side of a block.
    pub(crate) fn size(&self) -> usize {
        self.space().blocks().map(|block| block.rows.max(block.columns)).max().unwrap_or(0)
    }
}
