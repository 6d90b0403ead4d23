//! Factorizations of a tracked tensor.

use std::fmt;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{Eigen, Sampling, Svd, TensorMap, Truncation};

use super::{TrackedDiagonal, TrackedTensor};
use crate::pullback;
use crate::tape::{Cotangents, History};
use crate::walk::Walk;

/// An [`Svd`] with tracked factors. No gradient flows through its errors.
#[derive(Clone)]
#[non_exhaustive]
pub struct TrackedSvd<S, T = f64> {
    /// As [`Svd::u`].
    pub u: TrackedTensor<S, T>,
    /// As [`Svd::s`]. The values are real, but have the tensor's type of entries: between equal
    /// values of a complex tensor, the cotangent is complex.
    pub s: TrackedDiagonal<S, T>,
    /// As [`Svd::vh`].
    pub vh: TrackedTensor<S, T>,
    /// As [`Svd::error`].
    pub error: f64,
    /// As [`Svd::relative_error`].
    pub relative_error: f64,
    /// As [`Svd::discarded_weight`].
    pub discarded_weight: f64,
}

/// An [`Eigen`] with tracked factors. No gradient flows through its errors.
#[derive(Clone)]
#[non_exhaustive]
pub struct TrackedEigen<S, T = f64> {
    /// As [`Eigen::values`]. They have the vectors' type of entries, as [`TrackedSvd::s`] has.
    pub values: TrackedDiagonal<S, T>,
    /// As [`Eigen::vectors`].
    pub vectors: TrackedTensor<S, T>,
    /// As [`Eigen::error`].
    pub error: f64,
    /// As [`Eigen::relative_error`].
    pub relative_error: f64,
    /// As [`Eigen::discarded_weight`].
    pub discarded_weight: f64,
}

macro_rules! debug {
    ($($record:ident { $($field:ident),+ })+) => {$(
        impl<S: Sector, T: Scalar> fmt::Debug for $record<S, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($record))
                    $(.field(stringify!($field), &self.$field))+
                    .finish_non_exhaustive()
            }
        }
    )+};
}

debug!(TrackedSvd { u, s, vh, error } TrackedEigen { values, vectors, error });

impl<S: Sector, T: Scalar> TrackedTensor<S, T> {
    /// As [`TensorMap::qr`]. If `r` has a zero on its diagonal, only a function that does not depend on
    /// the basis of the bond has a gradient. Where `q` is not square, an exact zero comes out as
    /// `ε²` of the norm. Otherwise a part of that gradient would be multiplied away.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::qr`].
    pub fn qr(&self) -> Result<(Self, Self)> {
        let (q, exact) = self.value.qr()?;
        let mut r = exact.clone();
        pullback::lift_pivots(&mut r, &q);
        let factors = (q.clone(), r.clone());
        Ok(self.two_factors(factors, move |y, walk| pullback::qr_on(walk, &q, [&exact, &r], y)))
    }

    /// As [`TensorMap::lq`], with a gradient as for [`qr`](Self::qr).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::lq`].
    pub fn lq(&self) -> Result<(Self, Self)> {
        let (exact, q) = self.value.lq()?;
        let mut l = exact.clone();
        pullback::lift_pivots(&mut l, &q);
        let factors = (l.clone(), q.clone());
        Ok(self.two_factors(factors, move |y, walk| pullback::lq_on(walk, [&exact, &l], &q, y)))
    }

    /// As [`TensorMap::ql`], with a gradient as for [`qr`](Self::qr).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.ql(), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::ql`].
    pub fn ql(&self) -> Result<(Self, Self)> {
        self.reversed().qr().map(|(q, r)| (q.reversed(), r.reversed()))
    }

    /// As [`TensorMap::rq`], with a gradient as for [`qr`](Self::qr).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.rq(), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::rq`].
    pub fn rq(&self) -> Result<(Self, Self)> {
        self.reversed().lq().map(|(l, q)| (l.reversed(), q.reversed()))
    }

    fn reversed(&self) -> Self {
        self.then(pullback::reversed(&self.value), |y| Ok(pullback::reversed(y)))
    }

    /// As [`TensorMap::left_polar`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::left_polar`].
    pub fn left_polar(&self) -> Result<(Self, Self)> {
        let a = self.value.clone();
        Ok(self.two_factors(a.left_polar()?, move |y, walk| pullback::left_polar_on(walk, &a, y)))
    }

    /// As [`TensorMap::right_polar`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::right_polar`].
    pub fn right_polar(&self) -> Result<(Self, Self)> {
        let a = self.value.clone();
        Ok(self.two_factors(a.right_polar()?, move |y, walk| pullback::right_polar_on(walk, &a, y)))
    }

    /// As [`TensorMap::svd`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd`].
    pub fn svd(&self) -> Result<TrackedSvd<S, T>> {
        self.svd_truncated(Truncation::none())
    }

    /// As [`TensorMap::svd_truncated`]. The gradient is that for a fixed bond, and includes the part
    /// that comes from the dropped values. For equal values see [`Broadening`](crate::Broadening).
    ///
    /// In a block that is not square, a value of exactly zero comes out as `ε²` of the largest.
    /// Otherwise a part of the gradient would be multiplied away.
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::Su2, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<Su2> = "0 => 4, 1/2 => 3".parse()?;
    /// let a: TensorMap<Su2> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// let compress = |a: &TrackedTensor<Su2>| {
    ///     let svd = a.svd_truncated(Truncation::max_dim(6))?;
    ///     Ok(svd.u * svd.s * svd.vh)
    /// };
    /// check::gradient(&TrackedTensor::variable(a), compress, 1e-6)?;
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_truncated`].
    pub fn svd_truncated(&self, truncation: Truncation<S>) -> Result<TrackedSvd<S, T>> {
        Ok(self.with_triplets(self.value.svd_truncated(truncation)?))
    }

    /// As [`TensorMap::svd_randomized`]. The gradient is that of the factors which this seed gives,
    /// however roughly they are the true ones. It costs as much as that of
    /// [`svd_truncated`](Self::svd_truncated).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// let largest = |a: &TrackedTensor<U1>| a.svd_randomized(Truncation::max_dim(1), Sampling::with_seed(1));
    /// check::gradient(&TrackedTensor::variable(a), |a| Ok(largest(a)?.s.trace()), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_randomized`].
    pub fn svd_randomized(
        &self,
        truncation: Truncation<S>,
        sampling: Sampling,
    ) -> Result<TrackedSvd<S, T>> {
        let svd = self.value.svd_randomized(truncation.clone(), sampling)?;
        if self.history.is_constant() {
            return Ok(self.with_triplets(svd));
        }
        // The factors are exact for the part of the tensor within the range that was sampled.
        let samples = self.value.samples_behind(&svd, &truncation, sampling)?;
        let basis = |x: Self| x.qr().map(|(q, _)| q);
        let mut range = basis(self.compose(&samples)?)?;
        for _ in 0..sampling.iterations {
            range = basis(self.compose(basis(self.adjoint().compose(range)?)?)?)?;
        }
        let sampled = range.compose(range.adjoint().compose(self)?)?;

        // Blocks whose factors are exact stay whole. Their samples may be too close to dependent.
        let exact_blocks = move |x: &TensorMap<S, T>| {
            let mut x = x.clone();
            let others = x.blocks_mut().filter(|(sector, _)| samples.block(sector).is_some());
            others.for_each(|(_, mut block)| block.fill(T::zero()));
            Ok(x)
        };
        let exact = self.then(exact_blocks(&self.value)?, exact_blocks);
        Ok(sampled.plus(T::one(), &exact)?.with_triplets(svd))
    }

    /// Records that these are some of its singular triplets.
    fn with_triplets(&self, mut svd: Svd<S, T>) -> TrackedSvd<S, T> {
        let a = self.value.clone();
        pullback::lift_zeros(a.space(), &mut svd.s);
        let Svd { u, s, vh, error, relative_error, discarded_weight, .. } = svd.clone();
        let [of_u, of_s, of_vh] = self.factors(move |y, walk| pullback::svd_on(walk, &a, &svd, y));
        TrackedSvd {
            u: Self { value: u, history: of_u },
            s: TrackedDiagonal { value: s.convert(), history: of_s },
            vh: Self { value: vh, history: of_vh },
            error,
            relative_error,
            discarded_weight,
        }
    }

    /// The values of [`svd`](Self::svd) alone.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_values`].
    pub fn svd_values(&self) -> Result<TrackedDiagonal<S, T>> {
        Ok(self.svd()?.s)
    }

    /// As [`TensorMap::eigh`]. The gradient by this tensor is Hermitian.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eigh`].
    pub fn eigh(&self) -> Result<TrackedEigen<S, T>> {
        self.eigh_truncated(Truncation::none())
    }

    /// As [`TensorMap::eigh_truncated`], with a gradient as for [`svd_truncated`](Self::svd_truncated).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eigh_truncated`].
    pub fn eigh_truncated(&self, truncation: Truncation<S>) -> Result<TrackedEigen<S, T>> {
        let (a, eigen) = (self.value.clone(), self.value.eigh_truncated(truncation)?);
        Ok(TrackedEigen::new(
            eigen.clone(),
            self.factors(move |y, walk| pullback::eigh_on(walk, &a, &eigen, y)),
        ))
    }

    /// The values of [`eigh`](Self::eigh) alone.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eigh_values`].
    pub fn eigh_values(&self) -> Result<TrackedDiagonal<S, T>> {
        Ok(self.eigh()?.values)
    }

    /// As [`TensorMap::eig`]. Taking a gradient fails if the vectors are not independent.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eig`].
    pub fn eig(&self) -> Result<TrackedEigen<S, T::Complex>> {
        self.eig_truncated(Truncation::none())
    }

    /// As [`TensorMap::eig_truncated`]. Taking a gradient fails if the kept vectors are not
    /// independent, or a kept value equals a dropped one.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eig_truncated`].
    pub fn eig_truncated(&self, truncation: Truncation<S>) -> Result<TrackedEigen<S, T::Complex>> {
        let (a, eigen) = (self.value.clone(), self.value.eig_truncated(truncation)?);
        Ok(TrackedEigen::new(
            eigen.clone(),
            self.factors(move |y, walk| pullback::eig_on(walk, &a, &eigen, y)),
        ))
    }

    /// The values of [`eig`](Self::eig) alone.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eig_values`].
    pub fn eig_values(&self) -> Result<TrackedDiagonal<S, T::Complex>> {
        Ok(self.eig()?.values)
    }

    fn two_factors(
        &self,
        (left, right): (TensorMap<S, T>, TensorMap<S, T>),
        pullback: impl FactorPullback<S, T, T, 2>,
    ) -> (Self, Self) {
        let [first, second] = self.factors(pullback);
        (Self { value: left, history: first }, Self { value: right, history: second })
    }

    /// The histories of `N` factors with entries of type `U`.
    fn factors<U: Scalar, const N: usize>(
        &self,
        pullback: impl FactorPullback<S, T, U, N>,
    ) -> [History; N] {
        let erased = move |y: Cotangents, _: &[bool], walk: &Walk| -> Result<Cotangents> {
            let y = std::array::from_fn(|k| y[k].as_ref().map(|y| y.get()));
            Ok(vec![Some(Box::new(walk.through(&|walk| pullback(y, walk))?))])
        };
        let histories = History::record(vec![self.history.clone()], N, Box::new(erased));
        histories.try_into().expect("each factor has a history")
    }
}

trait FactorPullback<S, T, U, const N: usize>:
    Fn([Option<&TensorMap<S, U>>; N], &Walk) -> Result<TensorMap<S, T>> + Send + Sync + 'static
{
}

impl<S, T, U, const N: usize, F> FactorPullback<S, T, U, N> for F where
    F: Fn([Option<&TensorMap<S, U>>; N], &Walk) -> Result<TensorMap<S, T>> + Send + Sync + 'static
{
}

impl<S: Sector, T: Scalar> TrackedEigen<S, T> {
    fn new<V: Scalar>(eigen: Eigen<S, V, T>, [of_values, of_vectors]: [History; 2]) -> Self {
        let Eigen { values, vectors, error, relative_error, discarded_weight, .. } = eigen;
        Self {
            values: TrackedDiagonal { value: values.convert(), history: of_values },
            vectors: TrackedTensor { value: vectors, history: of_vectors },
            error,
            relative_error,
            discarded_weight,
        }
    }
}
