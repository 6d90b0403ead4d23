//! The gradient of a contraction by its local operator, in one pass over the large tensors.

use std::sync::Arc;

use tk_dense::{Cotangent, MixPlan, Scalar, vector};
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_fusiontrees::{AnyMove, AnyRules};
use tk_sectors::{ErrorKind, Result, Sector};
use tk_spaces::{AnyHomSpace, HomSpace, Size};

use super::pairing::{Method, Pairing};
use super::route::Route;
use super::storage::Storage;
use super::transfer::measure_mixing;
use super::{local, price};
use crate::tensor::check_spaces_agree;
use crate::{TensorMap, from_dense_error};

/// The pass of a local operator, to be run against a cotangent.
#[derive(Debug)]
pub struct OperatorGradient {
    /// What the operator goes through before the pass.
    pub moved: AnyMove,
    /// Its space after that.
    space: AnyHomSpace,
    result: AnyHomSpace,
    plan: MixPlan,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    rules: AnyRules,
    large: Storage,
    operator: AnyHomSpace,
    pairing: Pairing,
}

impl OperatorGradient {
    /// That of a contraction which has been made, if that is one pass over slices that are worth packing.
    ///
    /// # Errors
    ///
    /// If the pairing does not suit the legs.
    pub fn cached(
        rules: AnyRules,
        large: Storage,
        operator: &AnyHomSpace,
        pairing: &Pairing,
    ) -> Result<Option<Arc<Self>>> {
        let Size { entries, sub_blocks, .. } = large.space.size();
        if pairing.method != Method::LocalOperator
            || price::max_crossings(&large.space).is_some()
            || entries < price::MIN_SLICE as f64 * sub_blocks
        {
            return Ok(None);
        }
        let symmetry = large.space.symmetry().join(operator.symmetry())?;
        if large.space.spreads_in(symmetry) || operator.spreads_in(symmetry) {
            return Ok(None);
        }
        let large = Storage { space: large.space.in_symmetry(symmetry)?, ..large };
        let key = Key {
            rules,
            large,
            operator: operator.in_symmetry(symmetry)?,
            pairing: pairing.clone(),
        };
        match cache::get_or_build(symmetry, key, Self::new) {
            Err(error) if error.kind() == ErrorKind::TooLarge => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn new(Key { rules, large, operator, pairing }: &Key) -> Result<Self> {
        let (route, moved) = Route::new(*rules, &large.space, operator, pairing)?;
        let space = operator.moved(&moved)?;
        let (pass, result) = local::plan(&large.space, &space, route)?;
        Ok(Self { plan: pass.transfer.place(large, &result), moved, space, result })
    }

    /// The cotangent of the operator after its move. `large` must be the tensor that was planned for.
    ///
    /// # Errors
    ///
    /// If the cotangent is not in the space of the result, or memory runs out.
    pub fn run<S: Sector, T: Scalar>(
        &self,
        large: &TensorMap<S, T>,
        cotangent: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        check_spaces_agree(cotangent.space().erased(), &self.result, "pull back a cotangent")?;
        let mut gradient = TensorMap::zeros_in(&HomSpace::typed(self.space.clone()))?;
        // Inner products weigh each block by the dimension of its sector.
        let (ends, dims): (Vec<_>, Vec<_>) =
            self.result.blocks().map(|block| (block.range().end, block.sector.dim())).unzip();
        let metric = &|place: usize| dims[ends.partition_point(|&end| end <= place)];
        let (cotangent, entries) =
            (Cotangent { entries: cotangent.try_entries()?, metric }, gradient.try_entries_mut()?);
        self.plan.pull_back(large.source(), cotangent, entries).map_err(from_dense_error)?;
        for block in self.space.blocks() {
            vector::scale(&mut entries[block.range()], T::from_f64(block.sector.dim().recip()));
        }
        Ok(gradient)
    }
}

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        self.large.measure(footprint);
        self.operator.measure(footprint);
    }
}

impl Measure for OperatorGradient {
    fn measure(&self, footprint: &mut Footprint) {
        self.space.measure(footprint);
        self.result.measure(footprint);
        footprint.add(self.plan.bytes());
        measure_mixing(self.plan.mixing(), footprint);
    }
}
