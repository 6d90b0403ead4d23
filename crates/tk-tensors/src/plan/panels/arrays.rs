//! Sub-blocks as strided arrays, and the bands in which the kernel reads a right factor made of them.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use tk_dense::{Axis, PanelPlan, SubMatrix};
use tk_fusiontrees::Side;
use tk_spaces::{AnyHomSpace, Locator, SubBlock};

use super::Attached;
use crate::plan::legs::Legs;
use crate::plan::placement::Locate;

/// The sub-blocks of a moved tensor, where they lie in its source.
pub(super) struct InPlace<'a> {
    source: Locator<'a>,
    /// For each leg, that of the source.
    legs: Legs,
    origins: FxHashMap<SubBlock, (SubBlock, f64)>,
}

impl<'a> InPlace<'a> {
    pub fn new(Attached { transfer, tensor }: Attached<'a>) -> Self {
        let terms = transfer
            .lone_terms()
            .map(|(target, source, weight)| (target.sub_block, (source.sub_block, weight)));
        Self {
            source: tensor.locator(),
            legs: transfer.source.axes.clone(),
            origins: terms.collect(),
        }
    }

    pub fn find(&self, sub_block: SubBlock) -> Option<Array> {
        let &(origin, weight) = self.origins.get(&sub_block)?;
        let mut found = Array::of(&self.source, origin, self.legs.len());
        found.axes = self.legs.iter().map(|&leg| found.axes[leg]).collect();
        Some(Array { weight, ..found })
    }
}

/// A sub-block of the right factor, or a part of one.
pub(super) struct Array {
    pub offset: usize,
    pub axes: SmallVec<[Axis; 8]>,
    pub weight: f64,
}

impl Array {
    pub fn of(tensor: &impl Locate, sub_block: SubBlock, legs: usize) -> Self {
        let (mut extents, mut strides): (Legs, Legs) = (smallvec![0; legs], smallvec![0; legs]);
        let offset = tensor.locate(sub_block, &mut extents, &mut strides);
        let axes = extents.into_iter().zip(strides).map(|(extent, stride)| Axis { extent, stride });
        Self { offset, axes: axes.collect(), weight: 1.0 }
    }
}

/// Adds the band of the right factor for one tree of its domain, whose sub-blocks `find` gives. `axes`
/// step through the columns of the result.
pub(super) fn push_band(
    plan: &mut PanelPlan,
    right: &AnyHomSpace,
    tree: u32,
    (first_column, axes): (usize, &[Axis]),
    find: impl Fn(SubBlock) -> Option<Array>,
) {
    let (inner, closed) = (right.trees(Side::Codomain), right.codomain().len());
    let arrays: Vec<_> = (inner.in_block(right.trees(Side::Domain).block_of(tree)))
        .filter_map(|row| {
            let array = find(SubBlock::new(row, tree))?;
            let column_strides: Legs = array.axes[closed..].iter().map(|x| x.stride).collect();
            Some((right.starts(Side::Codomain)[row as usize], array, column_strides))
        })
        .collect();
    let mut arrays = arrays.iter().map(|(first_row, array, column_strides)| SubMatrix {
        first_row: *first_row,
        offset: array.offset,
        rows: &array.axes[..closed],
        column_strides,
        weight: array.weight,
    });
    plan.push_band(first_column, axes, &mut arrays);
}

/// The degeneracy on each leg of a tree.
pub(super) fn extents_of(
    space: &AnyHomSpace,
    side: Side,
    tree: u32,
) -> impl Iterator<Item = usize> {
    let legs = space.side(side).iter().zip(space.trees(side).positions(tree));
    legs.map(|(factor, &position)| factor.degeneracies()[position as usize])
}
