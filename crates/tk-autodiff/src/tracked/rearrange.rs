//! Moving the legs of a tracked tensor.

use std::ops::Range;

use tk_dense::Scalar;
use tk_sectors::{Braided, Result, Sector, SymmetricBraiding};
use tk_spaces::Space;

use super::TrackedTensor;
use crate::pullback;

impl<S: Sector, T: Scalar> TrackedTensor<S, T> {
    /// As [`TensorMap::transpose`](tk_tensors::TensorMap::transpose).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::transpose`](tk_tensors::TensorMap::transpose).
    pub fn transpose(&self, codomain: &[usize], domain: &[usize]) -> Result<Self> {
        let (space, p, q) = (self.space().clone(), codomain.to_vec(), domain.to_vec());
        Ok(self
            .then(self.value.transpose(&p, &q)?, move |y| pullback::transpose(&space, &p, &q, y)))
    }

    /// As [`TensorMap::repartition`](tk_tensors::TensorMap::repartition).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::repartition`](tk_tensors::TensorMap::repartition).
    pub fn repartition(&self, codomain_len: usize) -> Result<Self> {
        let before = self.codomain().len();
        Ok(self.then(self.value.repartition(codomain_len)?, move |y| y.repartition(before)))
    }

    /// As [`TensorMap::reshape`](tk_tensors::TensorMap::reshape).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.reshape([&v, &Space::unit()], [&v]), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::reshape`](tk_tensors::TensorMap::reshape).
    pub fn reshape<'a>(
        &self,
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let (value, old) = (self.value.reshape(codomain, domain)?, self.space().clone());
        Ok(self.then(value, move |y| y.reshape(old.codomain(), old.domain())))
    }

    /// As [`TensorMap::fuse_legs`](tk_tensors::TensorMap::fuse_legs).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.outer(a)?.fuse_legs(0..2), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::fuse_legs`](tk_tensors::TensorMap::fuse_legs).
    pub fn fuse_legs(&self, legs: Range<usize>) -> Result<Self> {
        let (value, old) = (self.value.fuse_legs(legs.clone())?, self.space().clone());
        Ok(self.then(value, move |y| y.split_leg(legs.start, legs.clone().map(|k| old.factor(k)))))
    }

    /// As [`TensorMap::split_leg`](tk_tensors::TensorMap::split_leg).
    ///
    /// ```
    /// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// check::gradient(&TrackedTensor::variable(a), |a| a.split_leg(0, [&Space::unit(), &v]), 1e-6)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::split_leg`](tk_tensors::TensorMap::split_leg).
    pub fn split_leg<'a>(
        &self,
        leg: usize,
        factors: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let (value, old) = (self.value.split_leg(leg, factors)?, self.space().clone());
        let count = value.num_legs() + 1 - old.num_legs();
        Ok(self.then(value, move |y| match count {
            // The leg carried nothing, so the entries are the same without it.
            0 => tk_tensors::TensorMap::from_entries(&old, y.entries().to_vec()),
            _ => y.replace_legs(leg..leg + count, std::slice::from_ref(old.factor(leg))),
        }))
    }

    /// As [`TensorMap::planar_trace`](tk_tensors::TensorMap::planar_trace).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::planar_trace`](tk_tensors::TensorMap::planar_trace).
    pub fn planar_trace(
        &self,
        pairs: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self> {
        let value = self.value.planar_trace(pairs, codomain, domain)?;
        let (space, pairs, p, q) =
            (self.space().clone(), pairs.to_vec(), codomain.to_vec(), domain.to_vec());
        Ok(self.then(value, move |y| pullback::planar_trace(&space, &pairs, &p, &q, y)))
    }

    /// As [`TensorMap::permute`](tk_tensors::TensorMap::permute).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::permute`](tk_tensors::TensorMap::permute).
    pub fn permute(&self, codomain: &[usize], domain: &[usize]) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        let (space, p, q) = (self.space().clone(), codomain.to_vec(), domain.to_vec());
        Ok(self.then(self.value.permute(&p, &q)?, move |y| pullback::permute(&space, &p, &q, y)))
    }

    /// As [`TensorMap::partial_trace`](tk_tensors::TensorMap::partial_trace).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::partial_trace`](tk_tensors::TensorMap::partial_trace).
    pub fn partial_trace(
        &self,
        pairs: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        let value = self.value.partial_trace(pairs, codomain, domain)?;
        let (space, pairs, p, q) =
            (self.space().clone(), pairs.to_vec(), codomain.to_vec(), domain.to_vec());
        Ok(self.then(value, move |y| pullback::partial_trace(&space, &pairs, &p, &q, y)))
    }
}

impl<S: Braided, T: Scalar> TrackedTensor<S, T> {
    /// As [`TensorMap::braid`](tk_tensors::TensorMap::braid).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::braid`](tk_tensors::TensorMap::braid).
    pub fn braid(&self, codomain: &[usize], domain: &[usize], levels: &[usize]) -> Result<Self> {
        let value = self.value.braid(codomain, domain, levels)?;
        let (space, [p, q, levels]) =
            (self.space().clone(), [codomain, domain, levels].map(<[_]>::to_vec));
        Ok(self.then(value, move |y| pullback::braid(&space, &p, &q, &levels, y)))
    }

    /// As [`TensorMap::twist`](tk_tensors::TensorMap::twist).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::twist`](tk_tensors::TensorMap::twist).
    pub fn twist(&self, legs: &[usize]) -> Result<Self> {
        let legs = legs.to_vec();
        Ok(self.then(self.value.twist(&legs)?, move |y| pullback::twist(&legs, y)))
    }

    /// As [`TensorMap::untwist`](tk_tensors::TensorMap::untwist).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::untwist`](tk_tensors::TensorMap::untwist).
    pub fn untwist(&self, legs: &[usize]) -> Result<Self> {
        let legs = legs.to_vec();
        Ok(self.then(self.value.untwist(&legs)?, move |y| y.twist(&legs)))
    }

    /// As [`TensorMap::flip`](tk_tensors::TensorMap::flip).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::flip`](tk_tensors::TensorMap::flip).
    pub fn flip(&self, legs: &[usize]) -> Result<Self> {
        let legs = legs.to_vec();
        Ok(self.then(self.value.flip(&legs)?, move |y| pullback::flip(&legs, y)))
    }

    /// As [`TensorMap::unflip`](tk_tensors::TensorMap::unflip).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::unflip`](tk_tensors::TensorMap::unflip).
    pub fn unflip(&self, legs: &[usize]) -> Result<Self> {
        let legs = legs.to_vec();
        Ok(self.then(self.value.unflip(&legs)?, move |y| y.flip(&legs)))
    }
}
