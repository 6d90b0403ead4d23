//! The tasks of a product whose columns are streamed. Each meets the whole left factor.

use itertools::Itertools;
use tk_dense::{Axis, MatrixLayout, PanelPlan, PanelProduct, RightPlaces};
use tk_fusiontrees::Side;
use tk_spaces::{AnyHomSpace, SubBlock};

use super::arrays::{Array, InPlace, extents_of, push_band};
use super::matrices::Matrices;
use super::passes::Passes;
use super::tasks::{Member, Streamed, Task};
use super::{Fusion, Product};
use crate::plan::legs::Legs;
use crate::plan::placement::Locate;
use crate::plan::price::MANY_ROWS;
use crate::plan::storage::matrix_layout;

pub(super) fn add(
    fusion: &Fusion<'_>,
    streamed: &Streamed,
    in_place: Option<InPlace<'_>>,
    passes: &mut Passes<'_>,
    plan: &mut PanelPlan,
) {
    let (Product { left, right, result }, blocks) = (fusion.product, &streamed.blocks);
    let (legs, closed, plain) =
        (right.space.num_legs(), right.space.codomain().len(), right.locator());
    // The kernel reads any order, so the pass need not change that of its source.
    let mut order = Legs::from_iter(0..legs);
    if let Some(pass) = fusion.gather.filter(|_| blocks.iter().all(|x| x.breadth <= MANY_ROWS)) {
        let (source, target) = (&pass.transfer.source.axes, &pass.transfer.target.axes);
        let origin = |leg| target.iter().position(|&axis| axis == leg).map(|axis| source[axis]);
        order.sort_by_key(|&leg| origin(leg).map_or(usize::MAX, |leg| pass.tensor.rank_of(leg)));
    }
    streamed.for_each_task(fusion, |task| {
        let factors = Arrays::new(&right.space, streamed, task, &order);
        let width = |block: usize| blocks[block].breadth;
        let results = Matrices::new(result, Side::Domain, task, &streamed.in_result, width);
        passes.add(task, &factors, &results, plan);

        // The part of a sub-block that belongs to a member.
        let find = |member: &Member, sub_block| {
            let mut array = match (fusion.gather, &in_place) {
                (Some(_), _) => return Some(Array::of(&factors, sub_block, legs)),
                (None, Some(in_place)) => in_place.find(sub_block)?,
                (None, None) => Array::of(&plain, sub_block, legs),
            };
            let open = array.axes[closed..].iter().zip(&member.corner);
            array.offset += open.map(|(axis, index)| index * axis.stride).sum::<usize>();
            Some(array)
        };
        for members in task.members.chunk_by(|x, y| x.stack == y.stack) {
            let (stack, first_band) = (members[0].stack, plan.num_bands());
            let block = &blocks[task.stacks[stack].block];
            let Some(whole) = block.in_result.map(|number| result.block_at(number)) else {
                continue;
            };
            for member in members {
                let (tree, extents) =
                    (&streamed.trees[member.tree], member.extents.iter().copied());
                let (first, axes) = match fusion.scatter {
                    Some(_) => (member.line, Axis::dense(extents, 1).collect_vec()),
                    None => {
                        let (first, steps) = member.within_block(tree);
                        let axes =
                            extents.zip(steps).map(|(extent, stride)| Axis { extent, stride });
                        (first, axes.collect())
                    }
                };
                match tree.in_factor {
                    Some(k) => {
                        push_band(plan, &right.space, k, (first, &axes), |x| find(member, x))
                    }
                    None => plan.push_band(first, &axes, &mut std::iter::empty()),
                }
            }
            let (offset, columns) = match fusion.scatter {
                Some(_) => (results.places[stack].offset, task.stacks[stack].lines),
                None => (whole.offset, whole.columns),
            };
            let factor = left.space.block(*whole.sector);
            plan.push_product(PanelProduct {
                rows: whole.rows,
                depth: block.depth,
                columns,
                left: factor.map(|x| matrix_layout(&x, left.as_adjoint)).unwrap_or_default(),
                right: RightPlaces::Bands(first_band..plan.num_bands()),
                result: MatrixLayout { offset, strides: [1, whole.rows] },
            });
        }
        plan.end_task();
    });
}

/// A panel that has the task's part of each sub-block as an array of its own.
struct Arrays<'a> {
    space: &'a AnyHomSpace,
    streamed: &'a Streamed,
    task: &'a Task,
    /// The legs, from the one that runs fastest.
    order: &'a [usize],
    /// Where the arrays of each stack start.
    offsets: Vec<usize>,
}

impl<'a> Arrays<'a> {
    fn new(
        space: &'a AnyHomSpace,
        streamed: &'a Streamed,
        task: &'a Task,
        order: &'a [usize],
    ) -> Self {
        let sizes =
            task.stacks.iter().map(|stack| stack.lines * streamed.blocks[stack.block].depth);
        let offsets =
            sizes.scan(0, |end, size| Some(std::mem::replace(end, *end + size))).collect();
        Self { space, streamed, task, order, offsets }
    }
}

impl Locate for Arrays<'_> {
    fn locate(&self, sub_block: SubBlock, extents: &mut [usize], strides: &mut [usize]) -> usize {
        let [row, column] = Side::BOTH.map(|side| sub_block.tree(side));
        let member = self.task.member(self.streamed.in_factor[column as usize]);
        let own = extents_of(self.space, Side::Codomain, row).chain(member.extents.iter().copied());
        extents.iter_mut().zip(own).for_each(|(extent, own)| *extent = own);
        for (&leg, axis) in
            self.order.iter().zip(Axis::dense(self.order.iter().map(|&k| extents[k]), 1))
        {
            strides[leg] = axis.stride;
        }
        let depth = self.streamed.blocks[self.task.stacks[member.stack].block].depth;
        let above = self.space.starts(Side::Codomain)[row as usize];
        self.offsets[member.stack] + member.line * depth + above * member.lines()
    }
}
