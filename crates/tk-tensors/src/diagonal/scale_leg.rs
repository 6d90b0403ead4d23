//! A diagonal tensor applied to one leg of a full one.

use std::iter::repeat_n;

use itertools::Itertools;
use tk_dense::{Promote, Scalar};
use tk_fusiontrees::Side;
use tk_sectors::{Result, Sector, bail, memory};
use tk_spaces::AnyHomSpace;

use crate::{DiagonalTensor, Promoted, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Multiplies along one leg by a diagonal tensor, in one pass and with no fermion sign.
    ///
    /// The diagonal's space is that of the leg, or its dual. Entry `k` of a sector multiplies state
    /// `k` of that sector, or of its dual.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{DiagonalTensor, TensorMap}};
    /// let v: Space<U1> = "0 => 1, 1 => 2".parse()?;
    /// let weights = DiagonalTensor::from_entries(&v, vec![2.0, 3.0, 5.0])?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.outer(&one)?.scale_leg(1, &weights)?, one.outer(&weights.to_full()?)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, or the diagonal has another space.
    pub fn scale_leg<U: Scalar>(
        &self,
        leg: usize,
        diagonal: &DiagonalTensor<S, U>,
    ) -> Result<TensorMap<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.check_leg(leg)?;
        let (ours, theirs) = (self.leg(leg), diagonal.space());
        ours.erased().symmetry().join(theirs.erased().symmetry())?;
        if ours != *theirs && ours.dual() != *theirs {
            bail!(
                SpaceMismatch,
                "cannot scale leg {leg}, which is {ours}, by a diagonal tensor on {theirs}"
            );
        }
        self.try_convert()?.scaled_along(leg, &diagonal.try_convert()?)
    }

    pub(crate) fn check_leg(&self, leg: usize) -> Result<()> {
        let legs = self.num_legs();
        if leg >= legs {
            bail!(Legs, "there is no leg {leg}: the tensor has {legs}, numbered from 0");
        }
        Ok(())
    }

    /// The number that a leg has in the adjoint.
    pub(crate) fn leg_of_adjoint(&self, leg: usize) -> usize {
        leg.checked_sub(self.codomain().len()).unwrap_or(leg + self.domain().len())
    }

    /// As `scale_leg`, with the arguments checked.
    pub(crate) fn scaled_along(&self, leg: usize, diagonal: &DiagonalTensor<S, T>) -> Result<Self> {
        let space = self.space();
        if self.stores_adjoint() {
            let mirrored = self.leg_of_adjoint(leg);
            return Ok(self.adjoint().scaled_along(mirrored, &diagonal.try_adjoint()?)?.adjoint());
        }
        let values = diagonal.blocks().map(|(_, values)| values).collect_vec();
        let mut result = Self::zeros_in(space)?;
        scale(space.erased(), leg, &values, self.entries(), result.entries_mut())?;
        Ok(result)
    }
}

/// `values` has those of each sector of the leg.
fn scale<T: Scalar>(
    space: &AnyHomSpace,
    leg: usize,
    values: &[&[T]],
    source: &[T],
    target: &mut [T],
) -> Result<()> {
    let (side, leg) = match leg.checked_sub(space.codomain().len()) {
        None => (Side::Codomain, leg),
        Some(leg) => (Side::Domain, leg),
    };
    let mut weights = Vec::new();
    for (number, block) in space.blocks().enumerate() {
        // The weight of each row of the block, or of each column.
        weights.clear();
        memory::reserve(
            &mut weights,
            if side == Side::Codomain { block.rows } else { block.columns },
        )?;
        for tree in space.trees(side).in_block(number) {
            let positions = space.trees(side).positions(tree);
            let extent = |k: usize| space.side(side)[k].degeneracies()[positions[k] as usize];
            let [faster, slower] =
                [0..leg, leg + 1..positions.len()].map(|legs| legs.map(extent).product());
            for _ in 0..slower {
                weights.extend(
                    values[positions[leg] as usize].iter().flat_map(|&x| repeat_n(x, faster)),
                );
            }
        }
        let sources = source[block.range()].chunks_exact(block.rows);
        let columns = target[block.range()].chunks_exact_mut(block.rows).zip(sources);
        for (j, (target, source)) in columns.enumerate() {
            let entries = target.iter_mut().zip(source);
            if side == Side::Codomain {
                entries.zip(&weights).for_each(|((y, &x), &weight)| *y = weight * x);
            } else {
                let weight = weights[j];
                entries.for_each(|(y, &x)| *y = weight * x);
            }
        }
    }
    Ok(())
}
