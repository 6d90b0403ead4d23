//! Applying a small operator to a few legs of a large tensor, in one pass.
//!
//! Move, multiply and move would pass three times over the large tensor, with a product too narrow
//! to be fast. But with the operator's legs held fixed, all three only add up scaled slices:
//!
//! ```text
//! result[t, j] = Σ  after[t, q] · window[q, p; o] · operator[o, i, j] · before[p, s] · large[s, i]
//! ```
//!
//! Here `s`, `p`, `q`, `t` and `o` are sub-blocks, and `i` and `j` are the degeneracy indices of the
//! legs that the operator takes and gives. `before` makes the former neighbours, and no more.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_fusiontrees::{AnyMove, Side, Sides};
use tk_sectors::{AnySector, Result};
use tk_spaces::{AnyHomSpace, Skeleton, SubBlock};

use super::coefficients::{Coefficients, check_count};
use super::legs::Legs;
use super::route::Route;
use super::slices::{Slice, Slicing};
use super::transfer::{Contribution, Transfer};
use super::window::{Window, WindowMatrix};

/// All that the transfer of a pass depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    large: Skeleton<AnySector>,
    operator: AnyHomSpace,
    route: Route,
}

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        self.large.measure(footprint);
        self.operator.measure(footprint);
    }
}

/// A pass that is not yet placed.
#[derive(Clone)]
pub(super) struct Pass {
    pub transfer: Arc<Transfer>,
    /// One for each local operator that it applies. A move has none.
    pub keys: Vec<Arc<Key>>,
}

/// The pass along a route, and the space of its result. The operator has made its move.
pub(super) fn plan(
    large: &AnyHomSpace,
    operator: &AnyHomSpace,
    route: Route,
) -> Result<(Pass, AnyHomSpace)> {
    let origins = origins(&route, operator);
    let leg = |origin: &Origin| match *origin {
        Origin::Large(leg) => large.leg(leg),
        Origin::Operator(leg) => operator.leg(leg),
    };
    let target = large.with_legs(origins.iter().map(leg), route.after.codomain_len())?;
    let key = Arc::new(Key { large: large.skeleton(), operator: operator.clone(), route });
    let transfer = cache::get_or_build(large.symmetry(), key.clone(), |key| {
        transfer([large, operator, &target], &key.route, &origins)
    })?;
    Ok((Pass { transfer, keys: vec![key] }, target))
}

/// Where a leg of the result comes from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Large(usize),
    Operator(usize),
}

/// The legs on one side of a tensor with this many legs above.
fn legs_on(side: Side, above: usize, all: usize) -> std::ops::Range<usize> {
    if side == Side::Codomain { 0..above } else { above..all }
}

/// The legs of the large tensor, on the sides where they are when the operator acts.
fn gathered_legs(before: &AnyMove) -> Sides<Legs> {
    let legs: Legs = before.origins().collect();
    Sides::from_fn(|side| legs[legs_on(side, before.codomain_len(), legs.len())].into())
}

fn origins(Route { before, window, after }: &Route, operator: &AnyHomSpace) -> Vec<Origin> {
    let mut applied =
        gathered_legs(before).map(|legs| legs.iter().copied().map(Origin::Large).collect_vec());
    let given = legs_on(window.side, operator.codomain().len(), operator.num_legs());
    applied[window.side].splice(window.legs.clone(), given.map(Origin::Operator));
    let applied = [applied.codomain, applied.domain].concat();
    after.origins().map(|leg| applied[leg]).collect()
}

/// How the source and the target are sliced: the legs outside the window are the axes.
fn slicings(route: &Route, operator: &AnyHomSpace, origins: &[Origin]) -> (Slicing, Slicing) {
    let Window { side, legs } = &route.window;
    let kept = origins.iter().enumerate().filter_map(|(new, origin)| match *origin {
        Origin::Large(old) => Some((old, new)),
        Origin::Operator(_) => None,
    });
    let (source_axes, target_axes) = kept.unzip();
    let taken =
        gathered_legs(&route.before)[*side][legs.clone()].iter().map(|&leg| leg.into()).collect();
    let given = legs_on(*side, operator.codomain().len(), operator.num_legs())
        .filter_map(|leg| origins.iter().position(|&origin| origin == Origin::Operator(leg)));
    (
        Slicing { axes: source_axes, fixed: taken },
        Slicing { axes: target_axes, fixed: given.map(Into::into).collect() },
    )
}

/// A sub-block of the operator, as a matrix within its block.
#[derive(Clone, Copy)]
struct Part {
    corner: usize,
    states: Sides<usize>,
    steps: Sides<usize>,
}

impl Part {
    fn new(operator: &AnyHomSpace, sub_block: SubBlock) -> Self {
        let block = operator.trees(Side::Codomain).block_of(sub_block.tree(Side::Codomain));
        let block = operator.block_at(block);
        let start = Sides::from_fn(|side| operator.starts(side)[sub_block.tree(side) as usize]);
        let states = Sides::from_fn(|side| {
            let legs = legs_on(side, operator.codomain().len(), operator.num_legs());
            legs.map(|leg| operator.extent_of(sub_block, leg)).product()
        });
        let corner = block.offset + start.codomain + start.domain * block.rows;
        Self { corner, states, steps: Sides { codomain: 1, domain: block.rows } }
    }
}

fn transfer(
    [large, operator, target]: [&AnyHomSpace; 3],
    route: &Route,
    origins: &[Origin],
) -> Result<Transfer> {
    let Route { before, window, after } = route;
    let gathered = large.moved(before)?;
    let applied = window.applied(&gathered, operator)?;
    let gathering = Coefficients::new(large, before, &gathered)?;
    let acting = WindowMatrix::new(window, [&gathered, operator, &applied])?;
    let arranging = Coefficients::new(&applied, after, target)?;

    let (side, other_side) = (window.side, window.side.opposite());
    let parts: FxHashMap<_, _> =
        operator.sub_blocks().map(|x| (x, Part::new(operator, x))).collect();
    let (source, written) = slicings(route, operator, origins);
    Transfer::new(source, written, target, &mut |t, list| {
        for q in arranging.row(t) {
            // The other side keeps its tree, which has the same rank within its block.
            let (trees, bystander) = (applied.trees(other_side), q.source.tree(other_side));
            let rank = bystander - trees.in_block(trees.block_of(bystander)).start;
            for action in acting.row(q.source.tree(side)) {
                let block = gathered.trees(side).block_of(action.source);
                let bystander = gathered.trees(other_side).in_block(block).start + rank;
                let p = SubBlock::new(bystander, bystander).with_tree(side, action.source);
                let Part { corner, states, steps } = parts[&action.operator];
                for s in gathering.row(p) {
                    let coefficient = q.value * action.value * s.value;
                    for i in 0..states[other_side] {
                        list.extend((0..states[side]).map(|j| Contribution {
                            index: j as u32,
                            source: Slice { sub_block: s.source, index: i as u32 },
                            entry: (corner + i * steps[other_side] + j * steps[side]) as u32,
                            coefficient,
                        }));
                    }
                }
                check_count(list.len())?;
            }
        }
        Ok(())
    })
}
