//! Products and functions of a tracked diagonal tensor. Its cotangent is a full map throughout.

use tk_dense::{Promote, Scalar};
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Cutoff, DiagonalTensor, Promoted, TensorMap};

use super::{TrackedDiagonal, TrackedScalar, TrackedTensor};
use crate::pullback;
use crate::vector::Number;

impl<S: Sector, T: Scalar> TrackedDiagonal<S, T> {
    /// As [`DiagonalTensor::space`].
    pub fn space(&self) -> &Space<S> {
        self.value.space()
    }

    /// As [`DiagonalTensor::to_full`].
    pub fn to_full(&self) -> Result<TrackedTensor<S, T>> {
        let history = self.history.then(|y: &TensorMap<S, T>| Ok(y.clone()));
        Ok(TrackedTensor { value: self.value.to_full()?, history })
    }

    /// As [`DiagonalTensor::compose`].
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
        self.function(self.value.map(function), move |_| Ok(derivatives.clone()))
    }

    /// As [`DiagonalTensor::inverse`].
    pub fn inverse(&self) -> Result<Self> {
        Ok(self.function(self.value.inverse()?, |x| Ok(-x.power(-2.0)?)))
    }

    /// As [`DiagonalTensor::pseudo_inverse`].
    pub fn pseudo_inverse(&self, cutoff: Cutoff) -> Result<Self> {
        self.power_with_cutoff(-1.0, cutoff)
    }

    /// As [`DiagonalTensor::exp`].
    pub fn exp(&self) -> Result<Self> {
        Ok(self.function(self.value.exp()?, DiagonalTensor::exp))
    }

    /// As [`DiagonalTensor::log`].
    pub fn log(&self) -> Result<Self> {
        Ok(self.function(self.value.log()?, DiagonalTensor::inverse))
    }

    /// As [`DiagonalTensor::sqrt`]. Taking a gradient fails if an entry is zero.
    pub fn sqrt(&self) -> Result<Self> {
        self.power(0.5)
    }

    /// As [`DiagonalTensor::power`]. For an exponent between 0 and 1, taking a gradient fails if an
    /// entry is zero: truncate it, or use [`power_with_cutoff`](Self::power_with_cutoff).
    pub fn power(&self, exponent: f64) -> Result<Self> {
        let lower = if exponent == 0.0 { 0.0 } else { exponent - 1.0 };
        Ok(self.function(self.value.power(exponent)?, move |x| Ok(x.power(lower)? * exponent)))
    }

    /// As [`DiagonalTensor::power_with_cutoff`]. Up to the cutoff the derivative is zero.
    pub fn power_with_cutoff(&self, exponent: f64, cutoff: Cutoff) -> Result<Self> {
        let value = self.value.power_with_cutoff(exponent, cutoff)?;
        Ok(self
            .function(value, move |x| Ok(x.power_with_cutoff(exponent - 1.0, cutoff)? * exponent)))
    }

    fn function(
        &self,
        value: DiagonalTensor<S, T>,
        derivative: impl Fn(&DiagonalTensor<S, T>) -> Result<DiagonalTensor<S, T>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let (x, values) = (self.value.clone(), value.clone());
        let history = self.history.then(move |y| {
            let context = "a function of a diagonal tensor has no derivative at one of its entries";
            let derivatives = derivative(&x).map_err(|error| error.context(context))?;
            pullback::diagonal_function(&x, &values, &derivatives, y)
        });
        Self { value, history }
    }
}
