//! The tasks of a product whose rows are streamed. Each meets the whole right factor.

use std::ops::Range;

use itertools::Itertools;
use tk_dense::{Axis, MatrixLayout, PanelPlan, PanelProduct, RightPlaces};
use tk_fusiontrees::Side;

use super::arrays::{InPlace, extents_of, push_band};
use super::matrices::{Matrices, Place};
use super::passes::Passes;
use super::tasks::{Member, Streamed, Tree};
use super::{Fusion, Product};
use crate::plan::storage::matrix_layout;

pub(super) fn add(
    fusion: &Fusion<'_>,
    streamed: &Streamed,
    in_place: Option<InPlace<'_>>,
    passes: &mut Passes<'_>,
    plan: &mut PanelPlan,
) {
    let (Product { left, result, .. }, blocks) = (fusion.product, &streamed.blocks);
    let right = |sector| right_block(fusion, in_place.as_ref(), sector, plan);
    let right = result.coupled().iter().copied().map(right).collect_vec();
    let is_direct = fusion.gather.is_none() || fusion.scatter.is_none();
    streamed.for_each_task(fusion, |task| {
        let panel = |space, numbers, width: &dyn Fn(usize) -> usize| {
            Matrices::new(space, Side::Codomain, task, numbers, width)
        };
        let factors = panel(&left.space, &streamed.in_factor, &|block| blocks[block].depth);
        let results = panel(result, &streamed.in_result, &|block| blocks[block].breadth);
        passes.add(task, &factors, &results, plan);

        for members in task.members.chunk_by(|x, y| x.stack == y.stack) {
            let (stack, mut line) = (members[0].stack, 0);
            let block = &blocks[task.stacks[stack].block];
            let Some(number) = block.in_result else { continue };
            // Rows that are neighbours wherever they lie make one product.
            let runs = match is_direct {
                true => (members.iter().flat_map(|x| runs(x, &streamed.trees[x.tree])))
                    .coalesce(
                        |x, y| if x.end == y.start { Ok(x.start..y.end) } else { Err((x, y)) },
                    )
                    .collect_vec(),
                false => std::iter::once(0..task.stacks[stack].lines).collect(),
            };
            for rows in runs {
                let in_panel = |panel: &Matrices<'_>| {
                    let Place { offset, height } = panel.places[stack];
                    MatrixLayout { offset: offset + line, strides: [1, height] }
                };
                let in_block = |MatrixLayout { offset, strides }| MatrixLayout {
                    offset: offset + rows.start * strides[0],
                    strides,
                };
                let left = match (block.in_factor, fusion.gather) {
                    (None, _) => MatrixLayout { offset: 0, strides: [1, 0] },
                    (_, Some(_)) => in_panel(&factors),
                    (Some(k), _) => {
                        in_block(matrix_layout(&left.space.block_at(k), left.as_adjoint))
                    }
                };
                let result = match fusion.scatter {
                    Some(_) => in_panel(&results),
                    None => in_block(matrix_layout(&result.block_at(number), false)),
                };
                let (depth, columns, right) = (block.depth, block.breadth, right[number].clone());
                plan.push_product(PanelProduct {
                    rows: rows.len(),
                    depth,
                    columns,
                    left,
                    right,
                    result,
                });
                line += rows.len();
            }
        }
        plan.end_task();
    });
}

/// Where the block of the right factor for this sector lies.
fn right_block(
    fusion: &Fusion<'_>,
    in_place: Option<&InPlace<'_>>,
    sector: tk_sectors::AnySector,
    plan: &mut PanelPlan,
) -> RightPlaces {
    let (space, as_adjoint) = (&fusion.product.right.space, fusion.product.right.as_adjoint);
    let Some(block) = space.block_number(sector) else {
        return RightPlaces::Strided(MatrixLayout::default());
    };
    let Some(in_place) = in_place else {
        return RightPlaces::Strided(matrix_layout(&space.block_at(block), as_adjoint));
    };
    let first = plan.num_bands();
    for tree in space.trees(Side::Domain).in_block(block) {
        let axes = Axis::dense(extents_of(space, Side::Domain, tree), 1).collect_vec();
        let columns = (space.starts(Side::Domain)[tree as usize], &axes[..]);
        push_band(plan, space, tree, columns, |sub_block| in_place.find(sub_block));
    }
    RightPlaces::Bands(first..plan.num_bands())
}

/// The rows of a member within its block, in their order.
fn runs(member: &Member, tree: &Tree) -> impl Iterator<Item = Range<usize>> {
    // A run has the legs that are whole, and the next.
    let whole = member.extents.iter().zip(&tree.extents).take_while(|(x, y)| x == y).count();
    let (inner, outer) = member.extents.split_at(member.extents.len().min(whole + 1));
    let ((first, steps), len) = (member.within_block(tree), inner.iter().product::<usize>());
    (0..outer.iter().product()).map(move |mut number: usize| {
        let mut start = first;
        for (extent, step) in outer.iter().zip(&steps[inner.len()..]) {
            start += number % extent * step;
            number /= extent;
        }
        start..start + len
    })
}
