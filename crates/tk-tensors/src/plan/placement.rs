//! The second level of a pass: where its slices lie, for given degeneracies. It needs only integer
//! arithmetic.

use smallvec::smallvec;
use tk_dense::MixPlan;
use tk_spaces::{AnyHomSpace, Locator, SubBlock};

use super::legs::Legs;
use super::slices::{FixedLeg, Slice, Slicing};
use super::storage::Storage;
use super::transfer::{Group, Transfer};

/// Finds the sub-blocks of a tensor, or the parts of them that are worked on.
pub(super) trait Locate {
    /// Writes the extent and the stride of each leg, and gives the offset.
    fn locate(&self, sub_block: SubBlock, extents: &mut [usize], strides: &mut [usize]) -> usize;
}

impl Locate for Locator<'_> {
    #[inline(always)]
    fn locate(&self, sub_block: SubBlock, extents: &mut [usize], strides: &mut [usize]) -> usize {
        self.locate(sub_block, extents, strides)
    }
}

impl Transfer {
    /// The offsets and strides in these two spaces.
    pub fn place(&self, source: &Storage, target: &AnyHomSpace) -> MixPlan {
        let mut placer = Placer::new(self, target);
        let mut plan = MixPlan::new(self.mixing.clone());
        plan.reserve(self.groups.iter().len(), self.groups.num_slices(), placer.shape.len());
        let (sources, targets) = (source.locator(), target.locator(false));
        self.groups.iter().for_each(|group| placer.place(group, &sources, &targets, &mut plan));
        plan
    }
}

/// Adds the groups of one transfer to a plan.
pub(super) struct Placer<'a> {
    sources: Finder<'a>,
    targets: Finder<'a>,
    shape: Vec<usize>,
    places: Vec<usize>,
}

impl<'a> Placer<'a> {
    pub fn new(transfer: &'a Transfer, target: &AnyHomSpace) -> Self {
        // A leg that has one state in every sector is no loop.
        let axes = &transfer.target.axes;
        let is_long = |&axis: &usize| target.factor(axes[axis]).largest_degeneracy() > 1;
        let long_axes: Legs = (0..axes.len()).filter(is_long).collect();
        Self {
            sources: Finder::new(&transfer.source, &long_axes),
            targets: Finder::new(&transfer.target, &long_axes),
            shape: vec![0; long_axes.len()],
            places: Vec::new(),
        }
    }

    #[inline]
    pub fn place(
        &mut self,
        group: Group<'_>,
        sources: &impl Locate,
        targets: &impl Locate,
        plan: &mut MixPlan,
    ) {
        self.places.clear();
        self.sources.append(sources, group.sources, &mut self.places);
        self.targets.append(targets, group.targets, &mut self.places);
        for (extent, &leg) in self.shape.iter_mut().zip(&self.targets.axes) {
            *extent = self.targets.extents[leg];
        }
        plan.push(group.pattern, &self.shape, &self.places);
    }
}

/// Finds slices in one tensor.
struct Finder<'a> {
    axes: Legs,
    fixed: &'a [FixedLeg],
    /// Of each leg, in the sub-block that was found last.
    extents: Legs,
    strides: Legs,
}

impl<'a> Finder<'a> {
    fn new(slicing: &'a Slicing, axes: &[usize]) -> Self {
        Self {
            axes: axes.iter().map(|&axis| slicing.axes[axis]).collect(),
            fixed: &slicing.fixed,
            extents: smallvec![0; slicing.num_legs()],
            strides: smallvec![0; slicing.num_legs()],
        }
    }

    /// Appends the offset of each slice, and its stride along each axis.
    #[inline]
    fn append(&mut self, tensor: &impl Locate, slices: &[Slice], places: &mut Vec<usize>) {
        let (extents, strides, axes) =
            (&mut self.extents[..], &mut self.strides[..], &self.axes[..]);
        for of_one_sub_block in slices.chunk_by(|x, y| x.sub_block == y.sub_block) {
            let corner = tensor.locate(of_one_sub_block[0].sub_block, extents, strides);
            for slice in of_one_sub_block {
                let (mut offset, mut index) = (corner, slice.index as usize);
                for &FixedLeg { leg, traced_with } in self.fixed {
                    if index == 0 {
                        break;
                    }
                    let stride = strides[leg] + traced_with.map_or(0, |other| strides[other]);
                    offset += index % extents[leg] * stride;
                    index /= extents[leg];
                }
                places.push(offset);
                places.extend(axes.iter().map(|&leg| strides[leg]));
            }
        }
    }
}
