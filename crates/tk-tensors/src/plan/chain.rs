//! Two thin passes as one, so that the tensor between them is never stored.
//!
//! Legs that neither operator touches are the axes of the slices. A leg that only one touches is an
//! axis of the other's slices, which are now cut along it: each of its patterns is used once for
//! every index of such legs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use tk_dense::Chain;
use tk_fusiontrees::cache;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, SubBlock};

use super::thin::Pass;
use super::transfer::{Group, Roles, Slice, Transfer};
use super::{Legs, Positions};

/// With more slices than this in a group, a box of them all no longer fits the cache.
const MAX_SLICES: usize = 1 << 10;
/// If the longest slice has fewer entries, it does not fill a register.
const MIN_LEN: usize = 8;

/// The transfer of both passes, if that is the faster. `spaces` are those before, between and after.
pub(super) fn plan<S: Sector>(
    passes: [&Pass<S>; 2],
    spaces: [&HomSpace<S>; 3],
) -> Result<Option<Arc<Transfer>>> {
    let [written, read] = [&passes[0].transfer.roles[1], &passes[1].transfer.roles[0]];
    let common: Legs =
        written.shared.iter().copied().filter(|leg| read.shared.contains(leg)).collect();
    let extent = |&leg: &usize| spaces[1].factor(leg).largest_degeneracy();
    // The slices must stay long, and keep the leg that runs fastest.
    if !common.contains(&0) || common.iter().map(extent).fold(1, usize::saturating_mul) < MIN_LEN {
        return Ok(None);
    }
    let chained = cache::get_or_build(passes.map(|pass| pass.key.clone()), |_| {
        let transfer = join(passes.map(|pass| &*pass.transfer), spaces, &common);
        let bytes = transfer.as_ref().map_or(0, Transfer::bytes);
        Ok((transfer.map(Arc::new), bytes))
    })?;
    Ok(Option::clone(&chained))
}

/// The source or the target of a pass, with only the common legs as axes.
struct Side<'a, S: Sector> {
    space: &'a HomSpace<S>,
    before: &'a Roles,
    roles: Roles,
}

impl<'a, S: Sector> Side<'a, S> {
    /// `axes` are the places of the common legs among the shared ones.
    fn new(space: &'a HomSpace<S>, before: &'a Roles, axes: &[usize]) -> Self {
        let others = (0..before.shared.len()).filter(|axis| !axes.contains(axis));
        let cut = others.map(|axis| smallvec![before.shared[axis]]);
        let roles = Roles {
            shared: axes.iter().map(|&axis| before.shared[axis]).collect(),
            inner: before.inner.iter().cloned().chain(cut).collect(),
        };
        Self { space, before, roles }
    }

    /// Into how many pieces each slice of a sub-block is cut.
    fn pieces(&self, sub_block: SubBlock) -> usize {
        self.roles.num_slices(self.space, sub_block) / self.before.num_slices(self.space, sub_block)
    }

    fn piece(&self, (sub_block, index): Slice, piece: usize) -> Slice {
        (sub_block, index + piece * self.before.num_slices(self.space, sub_block))
    }

    /// A name for a slice that does not depend on the order of the inner legs.
    fn name(&self, (sub_block, mut index): Slice) -> (SubBlock, Positions) {
        let mut name: Positions = self.space.positions_of(sub_block).collect();
        for legs in &self.roles.inner {
            let extent = self.space.factor(legs[0]).degeneracies()[name[legs[0]] as usize];
            name[legs[0]] = (index % extent) as u32;
            index /= extent;
        }
        (sub_block, name)
    }
}

/// `None` if a group gets too large.
fn join<S: Sector>(
    parts: [&Transfer; 2],
    spaces: [&HomSpace<S>; 3],
    common: &[usize],
) -> Option<Transfer> {
    let sides = [0, 1].map(|k| {
        let between = &parts[k].roles[1 - k].shared;
        let axes: Legs =
            common.iter().filter_map(|leg| between.iter().position(|x| x == leg)).collect();
        [0, 1].map(|side| Side::new(spaces[k + side], &parts[k].roles[side], &axes))
    });
    let mut numbers = FxHashMap::<Positions, usize>::default();
    let mut members = Vec::<[Vec<Group<'_>>; 2]>::new();
    for k in [1, 0] {
        for group @ (_, [_, targets]) in parts[k].each_group() {
            let sectors = sides[k][1].roles.shared_sectors(spaces[k + 1], targets[0].0);
            if k == 1 && *numbers.entry(sectors.clone()).or_insert(members.len()) == members.len() {
                members.push(Default::default());
            }
            // What the second pass does not read is left out.
            if let Some(&number) = numbers.get(&sectors) {
                members[number][k].push(group);
            }
        }
    }

    let mut chain = Chain::new(parts.map(|part| &part.mixing));
    let (mut all_groups, mut all_slices) = (Vec::new(), Vec::new());
    for members in members {
        let (mut gates, mut slices) = ([Vec::new(), Vec::new()], <[[Vec<Slice>; 2]; 2]>::default());
        for k in 0..2 {
            for &(pattern, own) in &members[k] {
                for piece in 0..sides[k][1].pieces(own[1][0].0) {
                    gates[k].push(pattern);
                    for side in 0..2 {
                        slices[k][side]
                            .extend(own[side].iter().map(|&x| sides[k][side].piece(x, piece)));
                    }
                    if slices[0][0].len() + slices[0][1].len() + slices[1][1].len() > MAX_SLICES {
                        return None;
                    }
                }
            }
        }
        let [[sources, written], [read, targets]] = slices;
        let rows: FxHashMap<_, u32> =
            written.into_iter().map(|x| sides[0][1].name(x)).zip(0..).collect();
        let wires = read.into_iter().map(|x| rows[&sides[1][0].name(x)]).collect_vec();
        let pattern = chain.pattern([&gates[0], &gates[1]], &wires);
        all_groups.push((pattern, [sources.len(), targets.len()]));
        all_slices.extend(sources.into_iter().chain(targets));
    }
    all_slices.shrink_to_fit();
    let [[source, _], [_, target]] = sides;
    Some(Transfer {
        mixing: Arc::new(chain.finish()),
        roles: [source.roles, target.roles],
        groups: all_groups,
        slices: all_slices,
    })
}
