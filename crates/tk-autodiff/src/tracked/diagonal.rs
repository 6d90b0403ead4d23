//! Products and functions of a tracked diagonal tensor. Its cotangent is a full map throughout.

use tk_dense::{Complex64, Promote, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::Space;
use tk_tensors::{Cutoff, DiagonalTensor, Promoted, TensorMap};

use super::{TrackedDiagonal, TrackedScalar, TrackedTensor};
use crate::pullback;
use crate::ratio::Ratio;
use crate::vector::Number;

impl<S: Sector, T: Scalar> TrackedDiagonal<S, T> {
    /// As [`DiagonalTensor::space`].
    pub fn space(&self) -> &Space<S> {
        self.value.space()
    }

    /// As [`DiagonalTensor::to_full`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::to_full`].
    pub fn to_full(&self) -> Result<TrackedTensor<S, T>> {
        let history = self.history.then(|y: &TensorMap<S, T>| Ok(y.clone()));
        Ok(TrackedTensor { value: self.value.to_full()?, history })
    }

    /// As [`DiagonalTensor::compose`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::compose`].
    pub fn compose<U: Scalar>(
        &self,
        other: impl Into<TrackedDiagonal<S, U>>,
    ) -> Result<TrackedDiagonal<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.convert().after(&other.into().convert())
    }

    fn after(&self, other: &Self) -> Result<Self> {
        let (a, b) = (self.value.adjoint(), other.value.adjoint());
        let history = self.history.and(
            &other.history,
            move |y: &TensorMap<S, T>| y.scale_leg(1, &b),
            move |y| y.scale_leg(0, &a),
        );
        Ok(Self { value: self.value.compose(&other.value)?, history })
    }

    /// As [`DiagonalTensor::inner`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::inner`].
    pub fn inner<U: Scalar>(
        &self,
        other: impl Into<TrackedDiagonal<S, U>>,
    ) -> Result<TrackedScalar<Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        Ok(self.adjoint().compose::<U>(other)?.trace())
    }

    /// As [`DiagonalTensor::norm`]. At zero its gradient is taken to be zero.
    pub fn norm(&self) -> TrackedScalar<f64> {
        let a = self.value.clone();
        let history =
            self.history.then(move |y: &Number<f64>| Ok(pullback::norm(&a.to_full()?, y.0)));
        TrackedScalar { value: self.value.norm(), history }
    }

    /// As [`DiagonalTensor::trace`].
    pub fn trace(&self) -> TrackedScalar<T> {
        let space = self.space().clone();
        let history = self
            .history
            .then(move |y: &Number<T>| Ok(TensorMap::<S, T>::identity([&space])? * y.0));
        TrackedScalar { value: self.value.trace(), history }
    }

    /// Any function of the entries, given with its derivative. For complex entries it must be
    /// analytic.
    #[must_use]
    pub fn map(&self, function: impl FnMut(T) -> T, derivative: impl FnMut(T) -> T) -> Self {
        let derivatives = self.value.map(derivative);
        self.function(self.value.map(function), &|k, _, _| derivatives.entries()[k].to_c64().into())
    }

    /// As [`DiagonalTensor::inverse`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::inverse`].
    pub fn inverse(&self) -> Result<Self> {
        Ok(self.function(self.value.inverse()?, &|_, x, f| Ratio::of_power(x, -1.0, f)))
    }

    /// As [`DiagonalTensor::pseudo_inverse`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::pseudo_inverse`].
    pub fn pseudo_inverse(&self, cutoff: Cutoff) -> Result<Self> {
        self.power_with_cutoff(-1.0, cutoff)
    }

    /// As [`DiagonalTensor::exp`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::exp`].
    pub fn exp(&self) -> Result<Self> {
        Ok(self.function(self.value.exp()?, &|_, _, f| f.into()))
    }

    /// As [`DiagonalTensor::log`].
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::log`].
    pub fn log(&self) -> Result<Self> {
        Ok(self.function(self.value.log()?, &|_, x, _| Ratio { rise: Complex64::ONE, run: x }))
    }

    /// As [`DiagonalTensor::sqrt`]. Taking a gradient fails if an entry is zero.
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::sqrt`].
    pub fn sqrt(&self) -> Result<Self> {
        self.power(0.5)
    }

    /// As [`DiagonalTensor::power`]. For an exponent between 0 and 1, taking a gradient fails if an
    /// entry is zero: truncate it, or use [`power_with_cutoff`](Self::power_with_cutoff).
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::power`].
    pub fn power(&self, exponent: f64) -> Result<Self> {
        // A root takes a negative rounding error for zero.
        let tangent = |_, x: Complex64, f| match f == Complex64::ZERO
            && x.re < 0.0
            && exponent.fract() != 0.0
        {
            true => Ratio::of_power(f, exponent, f),
            false => Ratio::of_power(x, exponent, f),
        };
        Ok(self.function(self.value.power(exponent)?, &tangent))
    }

    /// As [`DiagonalTensor::power_with_cutoff`]. Up to the cutoff the derivative is zero.
    ///
    /// # Errors
    ///
    /// As for [`DiagonalTensor::power_with_cutoff`].
    pub fn power_with_cutoff(&self, exponent: f64, cutoff: Cutoff) -> Result<Self> {
        let is_kept = self.value.power_with_cutoff(0.0, cutoff)?;
        let tangent = |k: usize, x, f| match is_kept.entries()[k].is_zero() {
            true => Complex64::ZERO.into(),
            false => Ratio::of_power(x, exponent, f),
        };
        Ok(self.function(self.value.power_with_cutoff(exponent, cutoff)?, &tangent))
    }

    /// `tangent` gets the number of an entry, the entry, and its image in `value`.
    fn function(
        &self,
        value: DiagonalTensor<S, T>,
        tangent: &dyn Fn(usize, Complex64, Complex64) -> Ratio,
    ) -> Self {
        let (x, values) = (self.value.clone(), value.clone());
        let points = x.entries().iter().zip(values.entries()).enumerate();
        let tangents: Vec<Ratio> =
            points.map(|(k, (x, f))| tangent(k, x.to_c64(), f.to_c64())).collect();
        let history = self.history.then(move |y| {
            if tangents.iter().any(|tangent| tangent.run == Complex64::ZERO) {
                bail!(
                    Numerical,
                    "a root of a diagonal tensor has no derivative at an entry that is zero"
                );
            }
            pullback::with_tangents(&x, &values, &tangents, y)
        });
        Self { value, history }
    }
}
