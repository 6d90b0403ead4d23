//! Which values of a spectrum count as zero.

use super::Result;
use super::guard::tolerance;
use super::scaling::shifted;
use crate::{Error, Scalar};

/// The modulus at or below which a singular value or eigenvalue counts as zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cutoff {
    /// `20·ε·√max(m, n)` of the largest: the accuracy of the factorizations.
    #[default]
    Rounding,
    /// This fraction of the largest.
    Relative(f64),
    /// This number.
    Absolute(f64),
}

impl Cutoff {
    /// The threshold for the spectrum of `A / 2^exponent`, where `size` is the longer side of `A`.
    pub(super) fn threshold<T: Scalar>(
        self,
        largest: f64,
        exponent: i64,
        size: usize,
    ) -> Result<f64> {
        match self {
            Self::Rounding => Ok(tolerance::<T>(size) * largest),
            Self::Relative(value) | Self::Absolute(value)
                if !(0.0..f64::INFINITY).contains(&value) =>
            {
                let requirement = "a cutoff must be finite and not negative";
                Err(Error::InvalidParameter { requirement, value })
            }
            Self::Relative(fraction) => Ok(fraction * largest),
            Self::Absolute(value) => Ok(shifted(value, -exponent)),
        }
    }
}
