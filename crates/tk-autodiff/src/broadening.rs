//! Smoothing the gaps of a spectrum.

use tk_dense::Complex64;
use tk_sectors::{Result, bail};

/// How the pullback of a factorization divides by the gap `Δ` between two singular values or
/// eigenvalues.
///
/// By default it divides exactly, however small a block or a gap is. A function that does not depend on
/// the basis of the bond gets its exact gradient at equal values too. For any other, that is an error.
///
/// With a [`relative`](Self::relative) width `η` it uses the Lorentzian `Δ / (Δ² + η²)` for `1/Δ`, and
/// always gives a finite result. That helps an optimizer past a cut between nearly equal values, but
/// is no longer the gradient: the terms between a kept and a dropped value, and those of a function
/// that depends on the basis, are too small by the share `η² / (Δ² + η²)`.
///
/// ```
/// # use {tk_autodiff::*, tk_sectors::Trivial, tk_spaces::Space, tk_tensors::*};
/// let v = Space::new([(Trivial, 2)])?;
/// let a = TrackedTensor::variable(TensorMap::<_>::identity([&v])?);
/// let largest = a.svd_truncated(Truncation::max_dim(1))?.s.trace();
/// assert!(largest.gradient(&a).is_err());
/// assert_eq!(largest.gradient_with(&a, Broadening::relative(1e-6))?.norm(), 1.0);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Broadening(Option<f64>);

impl Broadening {
    /// This fraction of the largest kept value, over all sectors. It must be finite and not
    /// negative, which is checked where it is used.
    pub fn relative(fraction: f64) -> Self {
        Self(Some(fraction))
    }

    pub(crate) fn check(self) -> Result<()> {
        match self.0 {
            Some(fraction) if !(0.0..f64::INFINITY).contains(&fraction) => {
                bail!(Argument, "a broadening must be finite and not negative, and is {fraction}")
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn for_spectrum(self, values: &[Complex64]) -> Option<Lorentzian> {
        let largest = values.iter().map(|x| x.norm()).fold(0.0, f64::max);
        self.0.map(|fraction| Lorentzian { width: largest * fraction })
    }
}

/// Its methods form no squares, which could leave the range of `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Lorentzian {
    width: f64,
}

impl Lorentzian {
    /// The broadened `1 / gap`.
    pub fn inverse(self, gap: Complex64) -> Complex64 {
        let size = gap.norm().hypot(self.width);
        if size == 0.0 { Complex64::ZERO } else { gap.conj() / size / size }
    }

    /// `1 − gap · inverse(gap)`: how far two values count as equal.
    pub fn overlap(self, gap: Complex64) -> f64 {
        let size = gap.norm().hypot(self.width);
        if size == 0.0 { 1.0 } else { (self.width / size).powi(2) }
    }
}
