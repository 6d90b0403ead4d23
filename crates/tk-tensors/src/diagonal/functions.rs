//! Functions of a diagonal tensor, entry by entry, and of its spectrum.

use tk_dense::Error::{NoRealResult, Overflow, Singular};
use tk_dense::Scalar;
use tk_sectors::{Complex64, Result, Sector, bail};

use crate::blockwise::{DenseResult, check_finite, failure, is_finite};
use crate::functions::cutoff::{check_exponent, rounding, threshold};
use crate::{Cutoff, DiagonalTensor};

impl<S: Sector, T: Scalar> DiagonalTensor<S, T> {
    /// The inverse.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![2.0, 4.0])?;
    /// assert_eq!(s.inverse()?.entries(), [0.5, 0.25]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry is zero, or it or its inverse is not finite.
    pub fn inverse(&self) -> Result<Self> {
        self.try_map("invert", |z| power_of(z, -1.0))
    }

    /// The inverse of the entries above the cutoff, and zero for the others.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![2.0, 0.0])?;
    /// assert_eq!(s.pseudo_inverse(Cutoff::Rounding)?.entries(), [0.5, 0.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`power_with_cutoff`](Self::power_with_cutoff).
    pub fn pseudo_inverse(&self, cutoff: Cutoff) -> Result<Self> {
        self.power_with_cutoff(-1.0, cutoff)
    }

    /// The exponential.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![0.0, -1000.0])?;
    /// assert_eq!(s.exp()?.entries(), [1.0, 0.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry or its exponential is not finite.
    pub fn exp(&self) -> Result<Self> {
        self.try_map("take the exponential", |z| Ok(z.exp()))
    }

    /// The principal logarithm.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![1.0, 2.0])?;
    /// assert_eq!(s.log()?.entries(), [0.0, 2_f64.ln()]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry is zero or not finite, or is negative in a real tensor.
    pub fn log(&self) -> Result<Self> {
        let log = |z: Complex64| if z == Complex64::ZERO { Err(Singular) } else { Ok(z.ln()) };
        self.try_map("take the logarithm", log)
    }

    /// The principal square root: the [`power`](Self::power) ½.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![4.0, 9.0])?;
    /// assert_eq!(s.sqrt()?.entries(), [2.0, 3.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`power`](Self::power).
    pub fn sqrt(&self) -> Result<Self> {
        self.power(0.5)
    }

    /// The principal power. For a root of a real tensor, negative entries within
    /// [`Cutoff::Rounding`] count as zero, so the eigenvalues of a density matrix always have one.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![4.0, 16.0])?;
    /// assert_eq!(s.power(-0.5)?.entries(), [0.5, 0.25]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the exponent, an entry or its power is not finite, or the power of a real entry is complex.
    pub fn power(&self, exponent: f64) -> Result<Self> {
        check_exponent(exponent)?;
        let is_real_root = !T::IS_COMPLEX && exponent > 0.0 && exponent.fract() != 0.0;
        let noise = if is_real_root { rounding::<T>(self.size()) * self.largest() } else { 0.0 };
        self.try_map("take a power", |z| match (-noise..0.0).contains(&z.re) {
            true => Ok(Complex64::ZERO),
            false => power_of(z, exponent),
        })
    }

    /// The [`power`](Self::power) of the entries whose modulus is above the cutoff, and zero for
    /// the others.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{Cutoff, DiagonalTensor}};
    /// let v: Space<U1> = "0 => 1, 1 => 1".parse()?;
    /// let s = DiagonalTensor::from_entries(&v, vec![4.0, 1e-20])?;
    /// assert_eq!(s.power_with_cutoff(-0.5, Cutoff::Relative(1e-12))?.entries(), [0.5, 0.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`power`](Self::power), or if the cutoff is negative or not finite.
    pub fn power_with_cutoff(&self, exponent: f64, cutoff: Cutoff) -> Result<Self> {
        check_exponent(exponent)?;
        let threshold = threshold::<T>(cutoff, self.size(), || Ok(self.largest()))?;
        self.try_map("take a power", |z| match z.norm() > threshold {
            true => power_of(z, exponent),
            false => Ok(Complex64::ZERO),
        })
    }

    /// The entanglement entropy `−Σ d_c p ln p` of these singular values `σ`, where
    /// `p = |σ|² / Σ d_c |σ|²`. For the eigenvalues of a density matrix, take the
    /// [`sqrt`](Self::sqrt) first.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// // A singlet of two spins ½, as a map from one to the other.
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let singlet: TensorMap<_> = TensorMap::identity([&spin])?;
    /// assert!((singlet.svd_values()?.entropy()? - 2_f64.ln()).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry is not finite, or all are zero.
    pub fn entropy(&self) -> Result<f64> {
        self.renyi_entropy(1.0)
    }

    /// The Rényi entropy `ln(Σ d_c p^order) / (1 − order)`, with the `p` of the
    /// [`entropy`](Self::entropy), which is that of order 1. Order 0 gives the logarithm of the
    /// number of states whose value is not exactly zero, and `f64::INFINITY` gives `−ln max p`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 2".parse()?, vec![0.6, 0.8])?;
    /// assert!((s.renyi_entropy(2.0)? + (0.6_f64.powi(4) + 0.8_f64.powi(4)).ln()).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the order is negative or NaN, or as for [`entropy`](Self::entropy).
    pub fn renyi_entropy(&self, order: f64) -> Result<f64> {
        if order.is_nan() || order < 0.0 {
            bail!(Argument, "the order of a Rényi entropy cannot be {order}");
        }
        self.check_finite("take the entropy")?;
        if self.entries().is_empty() {
            bail!(
                Numerical,
                "cannot take the entropy of no values: the tensor's codomain and domain share no sector, or truncation kept none"
            );
        }
        let largest = self.largest();
        if largest == 0.0 || largest.is_infinite() {
            bail!(Numerical, "cannot take the entropy: the largest value is {largest}");
        }
        let weights = self.map(|x| (x.modulus() / largest).powi(2));
        let total = weights.trace();
        let mean = |f: &dyn Fn(f64) -> f64| {
            weights.map(|w| if w > 0.0 { w / total * f(w) } else { 0.0 }).trace()
        };
        Ok(if order == 1.0 {
            mean(&|w| total.ln() - w.ln())
        } else if (order - 1.0).abs() < 0.25 {
            // The sum is near 1, so only its difference from that has all digits.
            total.ln() + mean(&|w| ((order - 1.0) * w.ln()).exp_m1()).ln_1p() / (1.0 - order)
        } else {
            let power =
                |x: T| if x.is_zero() { 0.0 } else { (x.modulus() / largest).powf(2.0 * order) };
            total.ln() + (self.map(power).trace() / total).ln() / (1.0 - order)
        })
    }

    /// The largest modulus of an entry, and 0 if there is none.
    pub(crate) fn largest(&self) -> f64 {
        self.entries().iter().map(|x| x.modulus()).fold(0.0, f64::max)
    }

    /// The side of the largest block.
    pub(crate) fn size(&self) -> usize {
        self.space().erased().largest_degeneracy()
    }

    pub(crate) fn check_finite(&self, operation: &str) -> Result<()> {
        self.blocks().try_for_each(|(sector, values)| check_finite(operation, sector, values))
    }

    fn try_map(
        &self,
        operation: &str,
        function: impl Fn(Complex64) -> DenseResult<Complex64>,
    ) -> Result<Self> {
        self.check_finite(operation)?;
        // Adding zero turns `−0` into `+0`, which gives the negative axis the argument `+π`.
        let apply = |x: T| match function(x.to_c64() + Complex64::ZERO)? {
            y if !T::IS_COMPLEX && y.im != 0.0 && y.is_finite() => Err(NoRealResult),
            y if is_finite(T::nearest(y)) => Ok(T::nearest(y)),
            _ => Err(Overflow),
        };
        let entries = self.blocks().flat_map(|(sector, values)| {
            values.iter().map(move |&x| apply(x).map_err(|error| failure(operation, sector, error)))
        });
        Self::from_entries(self.space(), entries.collect::<Result<_>>()?)
    }
}

fn power_of(z: Complex64, exponent: f64) -> DenseResult<Complex64> {
    match z {
        Complex64::ZERO if exponent < 0.0 => Err(Singular),
        _ if z.im == 0.0 && (z.re >= 0.0 || exponent.fract() == 0.0) => {
            Ok(z.re.powf(exponent).into())
        }
        _ => Ok(z.powf(exponent)),
    }
}
