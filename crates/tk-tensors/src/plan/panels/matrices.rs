//! The layout of a panel that a product reads or writes as plain matrices.

use tk_dense::Axis;
use tk_fusiontrees::{Side, Sides};
use tk_spaces::{AnyHomSpace, SubBlock};

use super::arrays::extents_of;
use super::tasks::{Stack, Task};
use crate::plan::legs::Legs;
use crate::plan::placement::Locate;

/// A panel that has a column-major matrix for each block, with the task's lines of that.
pub(super) struct Matrices<'a> {
    space: &'a AnyHomSpace,
    side: Side,
    task: &'a Task,
    /// For each tree of `space` on the streamed side, its number among the streamed ones.
    numbers: &'a [usize],
    /// One for each stack of the task.
    pub places: Vec<Place>,
}

/// Where a matrix lies in the panel.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub offset: usize,
    /// The step between columns.
    pub height: usize,
}

impl<'a> Matrices<'a> {
    /// `width` gives the size of a block on the side that is not streamed.
    pub fn new(
        space: &'a AnyHomSpace,
        side: Side,
        task: &'a Task,
        numbers: &'a [usize],
        width: impl Fn(usize) -> usize,
    ) -> Self {
        let mut end = 0;
        let place = |stack: &Stack| {
            let (rows, columns) = match side {
                // An odd number of cache lines spreads the columns over the sets of the cache.
                Side::Codomain => (8 * (stack.lines.div_ceil(8) | 1), width(stack.block)),
                Side::Domain => (width(stack.block), stack.lines),
            };
            let offset = end;
            end += (rows * columns).next_multiple_of(8);
            Place { offset, height: rows }
        };
        Self { space, side, task, numbers, places: task.stacks.iter().map(place).collect() }
    }
}

impl Locate for Matrices<'_> {
    fn locate(&self, sub_block: SubBlock, extents: &mut [usize], strides: &mut [usize]) -> usize {
        let member = self.task.member(self.numbers[sub_block.tree(self.side) as usize]);
        let Place { mut offset, height } = self.places[member.stack];
        let (steps, mut legs) =
            (Sides { codomain: 1, domain: height }, extents.iter_mut().zip(strides));
        for side in Side::BOTH {
            let tree = sub_block.tree(side);
            let (start, own): (usize, Legs) = match side == self.side {
                true => (member.line, member.extents.clone()),
                false => (
                    self.space.starts(side)[tree as usize],
                    extents_of(self.space, side, tree).collect(),
                ),
            };
            offset += start * steps[side];
            for (axis, (extent, stride)) in Axis::dense(own.into_iter(), steps[side]).zip(&mut legs)
            {
                (*extent, *stride) = (axis.extent, axis.stride);
            }
        }
        offset
    }
}
