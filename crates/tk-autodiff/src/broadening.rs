//! Dividing by the gaps of a spectrum.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, bail};

/// The width `η` within which singular values or eigenvalues count as equal.
///
/// The pullback of a factorization divides by each gap `Δ` between two values. It uses the
/// Lorentzian `Δ / (Δ² + η²)` for `1/Δ`, which keeps the gradient finite. What that leaves out, the
/// share `η² / (Δ² + η²)`, is taken from the entry of the values' cotangent that joins the two. So
/// a function that does not depend on the basis of the bond gets its exact gradient for every gap
/// and every width. The terms between a kept and a dropped value, and those of other functions,
/// are too small by that share.
///
/// The default is `ε^(2/3)` of the largest kept value, which is 4e-11 in double precision. A wider
/// one helps where a truncation cuts between nearly equal values.
///
/// ```
/// # use {tk_autodiff::*, tk_sectors::Trivial, tk_spaces::Space, tk_tensors::TensorMap};
/// let v = Space::new([(Trivial, 2)])?;
/// let a = TrackedTensor::variable(TensorMap::<_>::identity([&v])?);
/// let gradient = a.svd()?.s.trace().gradient_with(&a, Broadening::relative(1e-6))?;
/// assert!((gradient - a.value()).norm() < 1e-14);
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

    pub(crate) fn for_spectrum<T: Scalar>(self, values: &[T]) -> Result<Lorentzian> {
        self.check()?;
        let largest = values.iter().map(|x| x.modulus()).fold(0.0, f64::max);
        Ok(Lorentzian { width: largest * self.0.unwrap_or(T::EPSILON.powf(2.0 / 3.0)) })
    }
}

/// Its methods form no squares, which could leave the range of `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Lorentzian {
    width: f64,
}

impl Lorentzian {
    /// The broadened `1 / gap`.
    pub fn inverse(self, gap: impl Scalar) -> Complex64 {
        let size = gap.modulus().hypot(self.width);
        if size == 0.0 { Complex64::ZERO } else { gap.to_c64().conj() / size / size }
    }

    /// `1 − gap · inverse(gap)`: how far two values count as equal.
    pub fn overlap(self, gap: impl Scalar) -> Complex64 {
        let size = gap.modulus().hypot(self.width);
        if size == 0.0 { Complex64::ONE } else { (self.width / size).powi(2).into() }
    }
}
