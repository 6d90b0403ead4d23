//! Products, norms and functions of a tracked tensor.

use tk_dense::{Promote, Scalar};
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, ProductSpace, Space};
use tk_tensors::{Promoted, TensorMap};

use super::{TrackedDiagonal, TrackedScalar, TrackedTensor};
use crate::pullback;
use crate::tape::History;
use crate::vector::Number;

impl<S: Sector, T: Scalar> TrackedTensor<S, T> {
    /// The tensor without legs that holds this number. It lets the number stand in a network.
    pub fn from_scalar(number: &TrackedScalar<T>) -> Self {
        let history = number.history.then(|y: &TensorMap<S, T>| y.trace().map(Number));
        Self { value: TensorMap::from_scalar(number.value), history }
    }

    /// As [`TensorMap::space`].
    pub fn space(&self) -> &HomSpace<S> {
        self.value.space()
    }

    /// As [`TensorMap::codomain`].
    pub fn codomain(&self) -> &ProductSpace<S> {
        self.value.codomain()
    }

    /// As [`TensorMap::domain`].
    pub fn domain(&self) -> &ProductSpace<S> {
        self.value.domain()
    }

    /// As [`TensorMap::num_legs`].
    pub fn num_legs(&self) -> usize {
        self.value.num_legs()
    }

    /// As [`TensorMap::leg`].
    #[track_caller]
    pub fn leg(&self, leg: usize) -> Space<S> {
        self.value.leg(leg)
    }

    /// As [`TensorMap::compose`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::compose`].
    pub fn compose<U: Scalar>(
        &self,
        other: impl Into<TrackedTensor<S, U>>,
    ) -> Result<TrackedTensor<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.convert().after(&other.into().convert())
    }

    fn after(&self, other: &Self) -> Result<Self> {
        let (a, b) = (self.value.adjoint(), other.value.adjoint());
        let history = self.history.and(
            &other.history,
            move |y: &TensorMap<S, T>| y.compose(&b),
            move |y| a.compose(y),
        );
        Ok(Self { value: self.value.compose(&other.value)?, history })
    }

    /// As [`TensorMap::scale_leg`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::scale_leg`].
    pub fn scale_leg<U: Scalar>(
        &self,
        leg: usize,
        diagonal: impl Into<TrackedDiagonal<S, U>>,
    ) -> Result<TrackedTensor<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        let diagonal = diagonal.into();
        Ok(self.scaled_along(leg, &diagonal, self.value.scale_leg(leg, &diagonal.value)?))
    }

    /// Records that scaling a leg gave `value`.
    pub(super) fn scaled_along<U: Scalar, P: Scalar>(
        &self,
        leg: usize,
        diagonal: &TrackedDiagonal<S, U>,
        value: TensorMap<S, P>,
    ) -> TrackedTensor<S, P> {
        let (a, diagonal) = (self.convert::<P>(), diagonal.convert::<P>());
        let adjoint = diagonal.value.adjoint();
        let history = a.history.and(
            &diagonal.history,
            move |y: &TensorMap<S, P>| y.scale_leg(leg, &adjoint),
            move |y| pullback::scaling_diagonal(&a.value, leg, &diagonal.value, y),
        );
        TrackedTensor { value, history }
    }

    /// As [`TensorMap::inner`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::inner`].
    pub fn inner<U: Scalar>(
        &self,
        other: impl Into<TrackedTensor<S, U>>,
    ) -> Result<TrackedScalar<Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        let (a, b) = (self.convert::<Promoted<T, U>>(), other.into().convert::<Promoted<T, U>>());
        let value = a.value.inner(&b.value)?;
        let history = History::join(vec![a.history, b.history], move |y: &Number<_>, _| {
            let (first, second) = pullback::inner(&a.value, &b.value, y.0);
            Ok(vec![Some(Box::new(first)), Some(Box::new(second))])
        });
        Ok(TrackedScalar { value, history })
    }

    /// As [`TensorMap::norm`]. At zero its gradient is taken to be zero.
    pub fn norm(&self) -> TrackedScalar<f64> {
        let a = self.value.clone();
        let history = self.history.then(move |y: &Number<f64>| Ok(pullback::norm(&a, y.0)));
        TrackedScalar { value: self.value.norm(), history }
    }

    /// As [`TensorMap::trace`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::trace`].
    pub fn trace(&self) -> Result<TrackedScalar<T>> {
        let space = self.space().clone();
        let history = self.history.then(move |y: &Number<T>| pullback::trace(&space, y.0));
        Ok(TrackedScalar { value: self.value.trace()?, history })
    }

    /// As [`TensorMap::scalar`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::scalar`].
    pub fn scalar(&self) -> Result<TrackedScalar<T>> {
        let space = self.space().clone();
        let history = self
            .history
            .then(move |y: &Number<T>| TensorMap::from_entries(&space, vec![y.0; space.dim()]));
        Ok(TrackedScalar { value: self.value.scalar()?, history })
    }

    /// As [`TensorMap::diagonal`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::diagonal`].
    pub fn diagonal(&self) -> Result<TrackedDiagonal<S, T>> {
        let history = self.history.then(|y: &TensorMap<S, T>| y.diagonal()?.to_full());
        Ok(TrackedDiagonal { value: self.value.diagonal()?, history })
    }

    /// As [`TensorMap::project_hermitian`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::project_hermitian`].
    pub fn project_hermitian(&self) -> Result<Self> {
        Ok(self.then(self.value.project_hermitian()?, TensorMap::project_hermitian))
    }

    /// As [`TensorMap::inverse`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::inverse`].
    pub fn inverse(&self) -> Result<Self> {
        let inverse = self.value.inverse()?;
        Ok(self.then(inverse.clone(), move |y| pullback::inverse(&inverse, y)))
    }

    /// As [`TensorMap::solve`].
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.solve(a.adjoint()), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::solve`].
    pub fn solve(&self, right: impl Into<Self>) -> Result<Self> {
        let (a, right) = (self.value.clone(), right.into());
        let value = a.solve(&right.value)?;
        let (result, inputs) = (value.clone(), vec![self.history.clone(), right.history]);
        let history = History::join(inputs, move |y: &TensorMap<S, T>, _| {
            let (first, second) = pullback::solve(&a, &result, y)?;
            Ok(vec![Some(Box::new(first)), Some(Box::new(second))])
        });
        Ok(Self { value, history })
    }

    /// As [`TensorMap::exp`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::exp`].
    pub fn exp(&self) -> Result<Self> {
        let a = self.value.clone();
        Ok(self.then(a.exp()?, move |y| pullback::exp(&a, y)))
    }

    /// As [`TensorMap::log`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::log`].
    pub fn log(&self) -> Result<Self> {
        let a = self.value.clone();
        Ok(self.then(a.log()?, move |y| pullback::log(&a, y)))
    }

    /// As [`TensorMap::sqrt`]. Taking a gradient fails if the map is singular.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::sqrt`].
    pub fn sqrt(&self) -> Result<Self> {
        self.power(0.5)
    }

    /// As [`TensorMap::power`]. Taking a gradient fails as [`pullback::power`] does.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::power`].
    pub fn power(&self, exponent: f64) -> Result<Self> {
        let a = self.value.clone();
        Ok(self.then(a.power(exponent)?, move |y| pullback::power(&a, exponent, y)))
    }

    /// Records that a function of this tensor gave `value`.
    pub(super) fn then(
        &self,
        value: TensorMap<S, T>,
        pullback: impl Fn(&TensorMap<S, T>) -> Result<TensorMap<S, T>> + Send + Sync + 'static,
    ) -> Self {
        Self { value, history: self.history.then(pullback) }
    }
}
