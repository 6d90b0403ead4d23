//! Contraction of two tensors.

use std::sync::Arc;

use tk_dense::{Promote, Scalar};
use tk_fusiontrees::AnyRules;
use tk_sectors::{Result, SymmetricBraiding};

use crate::plan::{Operation, Program};
use crate::{Promoted, TensorMap};

impl<S: SymmetricBraiding, T: Scalar> TensorMap<S, T> {
    /// Joins leg `i` of `self` with leg `j` of `other`, for each `[i, j]` in `pairs`. The codomain
    /// of the result has the remaining legs of `self`, and its domain those of `other`, in order.
    ///
    /// Fermions get the signs of contraction by labels: a contracted leg that is dual, once it
    /// stands in the codomain of `other`, is twisted. So no order of contractions is special.
    ///
    /// ```
    /// # use {tk_sectors::FermionParity, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<FermionParity> = "even => 2, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// assert_eq!(one.contract(&one, &[[1, 0]])?, one);
    /// assert_eq!(one.contract(&one, &[[1, 0], [0, 1]])?.scalar()?, 2.0 - 1.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a leg does not exist or is named twice, joined legs are not dual to each other, or the
    /// result is too large.
    pub fn contract<U: Scalar>(
        &self,
        other: &TensorMap<S, U>,
        pairs: &[[usize; 2]],
    ) -> Result<TensorMap<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.contraction(other, pairs)?.run(&[&self.try_convert()?, &other.try_convert()?])
    }

    /// Sets `target` to `alpha` times the [`contract`](Self::contract)ion, plus `beta · target`.
    /// If `beta` is 0, its old entries are not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let mut sum = one.clone();
    /// one.contract_into(&one, &[[1, 0]], 2.0, 1.0, &mut sum)?;
    /// assert_eq!(sum, one * 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`contract`](Self::contract), or if `target` has another space than the result. It
    /// is then unchanged.
    pub fn contract_into(
        &self,
        other: &Self,
        pairs: &[[usize; 2]],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        self.contraction(other, pairs)?.run_into(&[self, other], alpha, beta, target)
    }

    fn contraction<U: Scalar>(
        &self,
        other: &TensorMap<S, U>,
        pairs: &[[usize; 2]],
    ) -> Result<Arc<Program>> {
        let operation = Operation::ContractPairs(AnyRules::by_labels::<S>(), pairs.into());
        Program::combining(self.storage(), other.storage(), operation)
    }
}
