//! One truncation for the spectra of all ranks.

use std::collections::BTreeMap;

use itertools::Itertools;
use ndarray::Axis;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::{DiagonalTensor, TensorMap, Truncation};

use super::dealing::{Runs, runs, take};
use crate::Ranks;

pub(super) struct Selection<S, V> {
    pub values: DiagonalTensor<S, V>,
    pub error: f64,
    pub relative_error: f64,
    /// Where the values stood among all of their sector.
    runs: BTreeMap<S, Runs>,
}

impl<S: Sector, V: Scalar> Selection<S, V> {
    /// `own` has the values of this rank's blocks of a tensor in `space`. Rank 0 alone decides, so only
    /// its truncation is read.
    pub fn new(
        ranks: &Ranks,
        space: &HomSpace<S>,
        own: &DiagonalTensor<S, V>,
        truncation: Truncation<S>,
    ) -> Result<Self> {
        // Each value is on one rank, so a sum with zeros collects them exactly.
        let bond = compact_bond(space)?;
        let or_zeros =
            |(sector, len)| own.block(sector).map_or(vec![V::zero(); len], <[V]>::to_vec);
        let padded = bond.iter().flat_map(or_zeros).collect_vec();
        let mut all = DiagonalTensor::from_entries(&bond, padded.clone())?;
        ranks.sum_into(&padded, all.entries_mut())?;

        let (mut errors, mut is_kept) = ([0.0; 2], vec![0_u8; padded.len()]);
        if ranks.rank() == 0 {
            let (kept, mut start) = (all.truncated(truncation)?, 0);
            errors = [kept.error, kept.relative_error];
            for (sector, len) in bond.iter() {
                kept.numbers(sector).into_iter().for_each(|number| is_kept[start + number] = 1);
                start += len;
            }
        }
        ranks.adopt_first(&mut errors)?;
        ranks.adopt_first(&mut is_kept)?;

        let (mut is_kept, mut values, mut kept) =
            (is_kept.into_iter(), Vec::new(), BTreeMap::new());
        for (sector, block) in all.blocks() {
            let numbers = is_kept.by_ref().take(block.len()).positions(|x| x == 1).collect_vec();
            values.extend(numbers.iter().map(|&number| block[number]));
            kept.insert(sector.clone(), runs(numbers.into_iter()));
        }
        let count = |runs: &Runs| runs.iter().map(ExactSizeIterator::len).sum();
        let bond = Space::new(kept.iter().map(|(sector, runs)| (sector.clone(), count(runs))))?;
        let [error, relative_error] = errors;
        let values = DiagonalTensor::from_entries(&bond, values)?;
        Ok(Self { values, error, relative_error, runs: kept })
    }

    /// Of this rank's vectors, which are counted along `axis`, those that are kept.
    pub fn vectors<T: Scalar>(&self, all: &TensorMap<S, T>, axis: Axis) -> Result<TensorMap<S, T>> {
        let mut legs = [&all.codomain()[0], &all.domain()[0]];
        legs[axis.index()] = self.values.space();
        let mut kept = TensorMap::zeros([legs[0]], [legs[1]])?;
        for (sector, block) in kept.blocks_mut() {
            take(all.block(sector).expect("it had more"), axis, &self.runs[sector], block);
        }
        Ok(kept)
    }
}

/// The bond of a compact factorization.
pub(super) fn compact_bond<S: Sector>(space: &HomSpace<S>) -> Result<Space<S>> {
    Space::new(space.blocks().map(|block| (block.sector.clone(), block.rows.min(block.columns))))
}
