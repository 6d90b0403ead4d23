//! Factorizations of a tracked tensor.

use std::fmt;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{Eigen, Svd, TensorMap, Truncation};

use super::{TrackedDiagonal, TrackedTensor};
use crate::tape::{Cotangents, History};
use crate::{Broadening, pullback};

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
    /// As [`TensorMap::qr`]. Taking a gradient fails if `r` has a zero on its diagonal.
    pub fn qr(&self) -> Result<(Self, Self)> {
        let (q, r) = self.value.qr()?;
        Ok(self.two_factors((q.clone(), r.clone()), move |y, _| pullback::qr(&q, &r, y)))
    }

    /// As [`TensorMap::lq`]. Taking a gradient fails if `l` has a zero on its diagonal.
    pub fn lq(&self) -> Result<(Self, Self)> {
        let (l, q) = self.value.lq()?;
        Ok(self.two_factors((l.clone(), q.clone()), move |y, _| pullback::lq(&l, &q, y)))
    }

    /// As [`TensorMap::left_polar`].
    pub fn left_polar(&self) -> Result<(Self, Self)> {
        let a = self.value.clone();
        Ok(self.two_factors(a.left_polar()?, move |y, width| pullback::left_polar(&a, y, width)))
    }

    /// As [`TensorMap::right_polar`].
    pub fn right_polar(&self) -> Result<(Self, Self)> {
        let a = self.value.clone();
        Ok(self.two_factors(a.right_polar()?, move |y, width| pullback::right_polar(&a, y, width)))
    }

    /// As [`TensorMap::svd`].
    pub fn svd(&self) -> Result<TrackedSvd<S, T>> {
        self.svd_truncated(Truncation::none())
    }

    /// As [`TensorMap::svd_truncated`]. The gradient is that for a fixed bond, and includes the part
    /// that comes from the dropped values. For equal values see [`Broadening`].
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
    pub fn svd_truncated(&self, truncation: Truncation<S>) -> Result<TrackedSvd<S, T>> {
        let (a, mut svd) = (self.value.clone(), self.value.svd_truncated(truncation)?);
        pullback::lift_zeros(a.space(), &mut svd.s);
        let Svd { u, s, vh, error, relative_error, discarded_weight, .. } = svd.clone();
        let [of_u, of_s, of_vh] = self.factors(move |y, width| pullback::svd(&a, &svd, y, width));
        Ok(TrackedSvd {
            u: Self { value: u, history: of_u },
            s: TrackedDiagonal { value: s.convert(), history: of_s },
            vh: Self { value: vh, history: of_vh },
            error,
            relative_error,
            discarded_weight,
        })
    }

    /// The values of [`svd`](Self::svd) alone.
    pub fn svd_values(&self) -> Result<TrackedDiagonal<S, T>> {
        Ok(self.svd()?.s)
    }

    /// As [`TensorMap::eigh`]. The gradient by this tensor is Hermitian.
    pub fn eigh(&self) -> Result<TrackedEigen<S, T>> {
        self.eigh_truncated(Truncation::none())
    }

    /// As [`TensorMap::eigh_truncated`], with a gradient as for [`svd_truncated`](Self::svd_truncated).
    pub fn eigh_truncated(&self, truncation: Truncation<S>) -> Result<TrackedEigen<S, T>> {
        let (a, eigen) = (self.value.clone(), self.value.eigh_truncated(truncation)?);
        Ok(TrackedEigen::new(
            eigen.clone(),
            self.factors(move |y, width| pullback::eigh(&a, &eigen, y, width)),
        ))
    }

    /// The values of [`eigh`](Self::eigh) alone.
    pub fn eigh_values(&self) -> Result<TrackedDiagonal<S, T>> {
        Ok(self.eigh()?.values)
    }

    /// As [`TensorMap::eig`]. Taking a gradient fails if the vectors are not independent.
    pub fn eig(&self) -> Result<TrackedEigen<S, T::Complex>> {
        self.eig_truncated(Truncation::none())
    }

    /// As [`TensorMap::eig_truncated`]. Taking a gradient fails if the kept vectors are not
    /// independent, or a kept value equals a dropped one.
    pub fn eig_truncated(&self, truncation: Truncation<S>) -> Result<TrackedEigen<S, T::Complex>> {
        let (a, eigen) = (self.value.clone(), self.value.eig_truncated(truncation)?);
        Ok(TrackedEigen::new(
            eigen.clone(),
            self.factors(move |y, width| pullback::eig(&a, &eigen, y, width)),
        ))
    }

    /// The values of [`eig`](Self::eig) alone.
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
        let erased = move |y: Cotangents, _: &[bool], broadening| -> Result<Cotangents> {
            let y = std::array::from_fn(|k| y[k].as_ref().map(|y| y.get()));
            Ok(vec![Some(Box::new(pullback(y, broadening)?))])
        };
        let histories = History::record(vec![self.history.clone()], N, Box::new(erased));
        histories.try_into().expect("each factor has a history")
    }
}

trait FactorPullback<S, T, U, const N: usize>:
    Fn([Option<&TensorMap<S, U>>; N], Broadening) -> Result<TensorMap<S, T>> + Send + Sync + 'static
{
}

impl<S, T, U, const N: usize, F> FactorPullback<S, T, U, N> for F where
    F: Fn([Option<&TensorMap<S, U>>; N], Broadening) -> Result<TensorMap<S, T>>
        + Send
        + Sync
        + 'static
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
