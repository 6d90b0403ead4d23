//! Contraction of two tensors.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;
use tk_dense::{Promote, Scalar};
use tk_fusiontrees::Rules;
use tk_sectors::{Result, Sector, SymmetricBraiding, bail};
use tk_spaces::HomSpace;

use crate::plan::{Legs, Pairing, Program, is_thin};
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
        self.contraction(other, pairs)?.run(&[&self.convert(), &other.convert()])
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
    ) -> Result<Arc<Program<S>>> {
        let pairs = SmallVec::<[[usize; 2]; 4]>::from_slice(pairs);
        Program::cached([self.layout(), other.layout()], pairs, |program, [a, b], pairs| {
            let (pairing, swapped) =
                Pairing::of_pairs([program.space(a), program.space(b)], pairs)?;
            let [left, right] = if swapped { [b, a] } else { [a, b] };
            program.contract(&Rules::by_labels(), left, right, &pairing)
        })
    }
}

impl Pairing {
    /// The pairing of [`TensorMap::contract`], and whether the tensors change places for it.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::contract`].
    pub fn of_pairs<S: SymmetricBraiding>(
        spaces: [&HomSpace<S>; 2],
        pairs: &[[usize; 2]],
    ) -> Result<(Self, bool)> {
        check_pairs(spaces, pairs)?;
        // The larger tensor keeps the order of its legs, which may spare its copy.
        let larger = usize::from(spaces[1].dim() > spaces[0].dim());
        let pairs = pairs.iter().sorted_by_key(|pair| pair[larger]).collect_vec();
        let closed = [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).collect::<Legs>());
        let open = [0, 1].map(|k| {
            (0..spaces[k].num_legs()).filter(|leg| !closed[k].contains(leg)).collect::<Legs>()
        });
        let (m, n) = (open[0].len(), open[1].len());
        let mut pairing = Self {
            open,
            closed,
            codomain: (0..m).collect(),
            domain: (m..m + n).collect(),
            fused: false,
        };
        let in_place = pairing.moves(&Rules::by_labels(), spaces)?[larger].is_identity();
        pairing.fused =
            !in_place && is_thin(spaces[larger], &pairing.closed[larger], spaces[1 - larger]);
        let swapped = pairing.fused && larger == 1;
        Ok((if swapped { pairing.swapped() } else { pairing }, swapped))
    }
}

fn check_pairs<S: Sector>(spaces: [&HomSpace<S>; 2], pairs: &[[usize; 2]]) -> Result<()> {
    for (k, name) in ["first", "second"].into_iter().enumerate() {
        let (mut legs, count) = (pairs.iter().map(|pair| pair[k]), spaces[k].num_legs());
        if let Some(leg) = legs.clone().duplicates().next() {
            bail!(Legs, "cannot contract leg {leg} of the {name} tensor twice");
        }
        if let Some(leg) = legs.find(|&leg| leg >= count) {
            bail!(
                Legs,
                "cannot contract leg {leg} of the {name} tensor: it has {count}, numbered from 0"
            );
        }
    }
    for &[i, j] in pairs {
        let (v, w) = (spaces[0].leg(i), spaces[1].leg(j));
        if v != w.dual() {
            bail!(
                SpaceMismatch,
                "cannot contract: leg {i} of the first tensor is {v}, and leg {j} of the second is {w}. \
                 One must be the dual of the other."
            );
        }
    }
    Ok(())
}
