//! How a pass cuts sub-blocks into arrays of one shape.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tk_sectors::Result;
use tk_spaces::{AnyHomSpace, SubBlock};

use super::coefficients::check_count;
use super::legs::{Legs, Positions};

/// A sub-block with its fixed legs held at one index each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slice {
    pub sub_block: SubBlock,
    /// Those indices combined, the first running fastest.
    pub index: u32,
}

/// The parts that the legs of the source of a pass play, or those of its target.
#[derive(Clone)]
pub(super) struct Slicing {
    /// The legs that source and target both have, in corresponding order: the axes of a slice.
    pub axes: Legs,
    /// The legs that number the slices.
    pub fixed: Vec<FixedLeg>,
}

#[derive(Clone, Copy)]
pub(super) struct FixedLeg {
    pub leg: usize,
    /// The other end of a trace, which has the same index.
    pub traced_with: Option<usize>,
}

impl From<usize> for FixedLeg {
    fn from(leg: usize) -> Self {
        Self { leg, traced_with: None }
    }
}

impl Slicing {
    pub fn num_legs(&self) -> usize {
        let ends = |fixed: &FixedLeg| 1 + usize::from(fixed.traced_with.is_some());
        self.axes.len() + self.fixed.iter().map(ends).sum::<usize>()
    }

    pub fn num_slices(&self, space: &AnyHomSpace, sub_block: SubBlock) -> usize {
        self.fixed.iter().map(|fixed| space.extent_of(sub_block, fixed.leg)).product()
    }

    pub fn sectors_on_axes(&self, space: &AnyHomSpace, sub_block: SubBlock) -> Positions {
        self.axes.iter().map(|&leg| space.position_of(sub_block, leg) as u32).collect()
    }

    /// Slices mix only if they have the same sectors on their axes. These are the sub-blocks of each
    /// such *group*.
    pub fn groups(&self, space: &AnyHomSpace) -> Result<Vec<SmallVec<[SubBlock; 2]>>> {
        check_count(space.num_sub_blocks())?;
        if self.fixed.is_empty() {
            let is_first =
                |&sub_block: &SubBlock| space.group_of(sub_block).next() == Some(sub_block);
            return Ok(space
                .sub_blocks()
                .filter(is_first)
                .map(|x| space.group_of(x).collect())
                .collect());
        }
        let (mut numbers, mut groups) = (FxHashMap::<Positions, usize>::default(), Vec::new());
        for sub_block in space.sub_blocks() {
            let number =
                *numbers.entry(self.sectors_on_axes(space, sub_block)).or_insert(groups.len());
            groups.resize_with(numbers.len(), SmallVec::new);
            groups[number].push(sub_block);
        }
        Ok(groups)
    }
}
