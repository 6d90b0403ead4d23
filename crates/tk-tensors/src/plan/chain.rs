//! Local operators in a row as one pass, so that the tensors between them are never stored.
//!
//! A chain grows by one operator at a time, so each step joins two passes.
//! The legs that neither touches are the axes of the chain's slices. A leg that only one touches is
//! an axis of the other's slices, which are now cut along it: each of that operator's patterns is
//! used once for every index of such legs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_dense::Chain;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_sectors::Result;
use tk_spaces::{AnyHomSpace, SubBlock};

use super::legs::{Legs, Positions};
use super::local::{self, Pass};
use super::price::MIN_SLICE;
use super::slices::{Slice, Slicing};
use super::transfer::{Group, Groups, Transfer};

/// With more slices than this in a group, a box of them all no longer fits the cache.
const MAX_SLICES: usize = 1 << 10;

/// The spaces that a chain passes through.
#[derive(Clone, Copy)]
pub(super) struct Spaces<'a> {
    pub source: &'a AnyHomSpace,
    pub between: &'a AnyHomSpace,
    pub target: &'a AnyHomSpace,
}

#[derive(PartialEq, Eq, Hash)]
struct Key(Vec<Arc<local::Key>>);

/// The transfer of both passes, unless a group is too large for one.
struct Chained(Option<Arc<Transfer>>);

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        self.0.iter().for_each(|key| footprint.share(key));
    }
}

impl Measure for Chained {
    fn measure(&self, footprint: &mut Footprint) {
        self.0.iter().for_each(|transfer| footprint.share(transfer));
    }
}

/// `None` if the slices would be short, or too many.
pub(super) fn plan(first: &Pass, second: &Pass, spaces: Spaces<'_>) -> Result<Option<Pass>> {
    let (written, read) = (&first.transfer.target.axes, &second.transfer.source.axes);
    let untouched: Legs = written.iter().copied().filter(|leg| read.contains(leg)).collect();
    let extents = untouched.iter().map(|&leg| spaces.between.factor(leg).largest_degeneracy());
    if extents.fold(1, usize::saturating_mul) < MIN_SLICE {
        return Ok(None);
    }
    let keys = [&first.keys[..], &second.keys].concat();
    let chained = cache::get_or_build(spaces.source.symmetry(), Key(keys.clone()), |_| {
        let among = |axes: &Legs| -> Legs {
            untouched.iter().filter_map(|leg| axes.iter().position(|axis| axis == leg)).collect()
        };
        let first = Link::new(&first.transfer, spaces.source, spaces.between, &among(written));
        let second = Link::new(&second.transfer, spaces.between, spaces.target, &among(read));
        Ok(Chained(join(first, second).map(Arc::new)))
    })?;
    Ok(chained.0.clone().map(|transfer| Pass { transfer, keys }))
}

fn join(first: Link<'_>, second: Link<'_>) -> Option<Transfer> {
    // A group of the chain has all groups of both passes with the same sectors on the untouched legs.
    // What the second pass does not read is left out.
    let mut numbers = FxHashMap::<Positions, usize>::default();
    let mut members = Vec::<Members<'_>>::new();
    for group in second.transfer.groups.iter() {
        let number = *numbers.entry(second.untouched_sectors(group)).or_insert(members.len());
        members.resize_with(numbers.len(), Members::default);
        members[number].of_second.push(group);
    }
    for group in first.transfer.groups.iter() {
        if let Some(&number) = numbers.get(&first.untouched_sectors(group)) {
            members[number].of_first.push(group);
        }
    }

    let mut chain = Chain::new(&first.transfer.mixing, &second.transfer.mixing);
    let mut groups = Groups::default();
    for Members { of_first, of_second } in members {
        // Cut the slices of both passes down to the untouched legs.
        let early = first.cut(&of_first, |cut| cut.slots)?;
        let late = second.cut(&of_second, |cut| early.slots + cut.targets.len())?;

        // Wire each slice that the second reads to the one that the first writes.
        let written: FxHashMap<_, u32> =
            early.targets.iter().map(|&x| first.target.name(x)).zip(0..).collect();
        let wires = late.sources.iter().map(|&x| written[&second.source.name(x)]).collect_vec();
        let pattern = chain.pattern([&early.patterns, &late.patterns], &wires);
        groups.push(Group { pattern, sources: &early.sources, targets: &late.targets });
    }
    Some(Transfer {
        mixing: Arc::new(chain.finish()),
        source: first.source.finer,
        target: second.target.finer,
        groups: groups.shrunk(),
        lone_terms: None,
    })
}

#[derive(Default)]
struct Members<'a> {
    of_first: Vec<Group<'a>>,
    of_second: Vec<Group<'a>>,
}

/// One of the two passes.
struct Link<'a> {
    transfer: &'a Transfer,
    source: Recut<'a>,
    target: Recut<'a>,
}

/// Patterns side by side, with their slices end to end.
#[derive(Default)]
struct Layer {
    patterns: Vec<usize>,
    sources: Vec<Slice>,
    targets: Vec<Slice>,
    /// Those, and the slices that a chain passes on.
    slots: usize,
}

impl<'a> Link<'a> {
    /// `untouched` are the places of those legs among the axes of the pass.
    fn new(
        transfer: &'a Transfer,
        source: &'a AnyHomSpace,
        target: &'a AnyHomSpace,
        untouched: &[usize],
    ) -> Self {
        Self {
            transfer,
            source: Recut::new(source, &transfer.source, untouched),
            target: Recut::new(target, &transfer.target, untouched),
        }
    }

    fn untouched_sectors(&self, group: Group<'_>) -> Positions {
        self.target.finer.sectors_on_axes(self.target.space, group.targets[0].sub_block)
    }

    /// These groups in the finer slices. `None` as soon as the `slices` of the chain are too many.
    fn cut(&self, groups: &[Group<'_>], slices: impl Fn(&Layer) -> usize) -> Option<Layer> {
        let mut layer = Layer::default();
        for group in groups {
            for piece in 0..self.target.pieces(group.targets[0].sub_block) {
                layer.patterns.push(group.pattern);
                layer.slots += self.transfer.mixing.slots(group.pattern);
                layer.sources.extend(group.sources.iter().map(|&x| self.source.piece(x, piece)));
                layer.targets.extend(group.targets.iter().map(|&x| self.target.piece(x, piece)));
                if slices(&layer) > MAX_SLICES {
                    return None;
                }
            }
        }
        Some(layer)
    }
}

/// The source or the target of a pass, cut so that only the untouched legs are axes.
struct Recut<'a> {
    space: &'a AnyHomSpace,
    coarser: &'a Slicing,
    finer: Slicing,
}

impl<'a> Recut<'a> {
    fn new(space: &'a AnyHomSpace, coarser: &'a Slicing, untouched: &[usize]) -> Self {
        let others = (0..coarser.axes.len()).filter(|axis| !untouched.contains(axis));
        let finer = Slicing {
            axes: untouched.iter().map(|&axis| coarser.axes[axis]).collect(),
            fixed: coarser
                .fixed
                .iter()
                .copied()
                .chain(others.map(|axis| coarser.axes[axis].into()))
                .collect(),
        };
        Self { space, coarser, finer }
    }

    /// Into how many pieces each slice of a sub-block is cut.
    fn pieces(&self, sub_block: SubBlock) -> usize {
        self.finer.num_slices(self.space, sub_block)
            / self.coarser.num_slices(self.space, sub_block)
    }

    fn piece(&self, Slice { sub_block, index }: Slice, piece: usize) -> Slice {
        Slice {
            sub_block,
            index: index + (piece * self.coarser.num_slices(self.space, sub_block)) as u32,
        }
    }

    /// A slice by the index on each leg, which does not depend on the order of the fixed legs.
    fn name(&self, Slice { sub_block, mut index }: Slice) -> (SubBlock, Positions) {
        let mut indices = Positions::from_elem(0, self.space.num_legs());
        for fixed in &self.finer.fixed {
            let extent = self.space.extent_of(sub_block, fixed.leg) as u32;
            indices[fixed.leg] = index % extent;
            index /= extent;
        }
        (sub_block, indices)
    }
}
