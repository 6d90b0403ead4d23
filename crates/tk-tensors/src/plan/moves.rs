//! The pass that takes a tensor through a move.

use std::sync::Arc;

use tk_fusiontrees::AnyMove;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_sectors::{AnySector, Result};
use tk_spaces::{AnyHomSpace, AnySpace, Skeleton};

use super::coefficients::{Coefficient, Coefficients, check_count};
use super::slices::{FixedLeg, Slice, Slicing};
use super::transfer::{Contribution, Transfer};

/// All that its transfer depends on.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    source: Skeleton<AnySector>,
    moved: AnyMove,
    /// Their degeneracies number the slices.
    traced: Vec<AnySpace>,
}

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        self.source.measure(footprint);
    }
}

/// Its transfer, and the space of its result.
pub(super) fn plan(space: &AnyHomSpace, moved: &AnyMove) -> Result<(Arc<Transfer>, AnyHomSpace)> {
    let target = space.moved(moved)?;
    let traced = moved.traced().map(|[leg, _]| space.leg(leg)).collect();
    let key = Key { source: space.skeleton(), moved: moved.clone(), traced };
    let transfer = cache::get_or_build(space.symmetry(), key, |_| transfer(space, moved, &target))?;
    Ok((transfer, target))
}

fn transfer(source: &AnyHomSpace, moved: &AnyMove, target: &AnyHomSpace) -> Result<Transfer> {
    // A target is a whole sub-block. A source is one too, or a slice on the diagonal of a trace.
    let diagonal = |[leg, other]: [usize; 2]| FixedLeg { leg, traced_with: Some(other) };
    let read =
        Slicing { axes: moved.origins().collect(), fixed: moved.traced().map(diagonal).collect() };
    let written = Slicing { axes: (0..target.num_legs()).collect(), fixed: Vec::new() };
    let coefficients = Coefficients::new(source, moved, target)?;
    Transfer::new(read.clone(), written, target, &mut |to, list| {
        for Coefficient { source: sub_block, value } in coefficients.row(to) {
            let slices = read.num_slices(source, sub_block);
            check_count(list.len().saturating_add(slices))?;
            list.extend((0..slices as u32).map(|index| Contribution {
                index: 0,
                source: Slice { sub_block, index },
                entry: 0,
                coefficient: value,
            }));
        }
        Ok(())
    })
}
