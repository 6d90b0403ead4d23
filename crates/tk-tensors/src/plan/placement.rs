//! The second level of a pass: where its slices lie, for given degeneracies. It needs only integer
//! arithmetic.

use smallvec::smallvec;
use tk_dense::MixPlan;
use tk_spaces::{AnyHomSpace, Locator};

use super::legs::Legs;
use super::slices::{FixedLeg, Slice, Slicing};
use super::storage::Storage;
use super::transfer::Transfer;

impl Transfer {
    /// The offsets and strides in these two spaces.
    pub fn place(&self, source: &Storage, target: &AnyHomSpace) -> MixPlan {
        // A leg that has one state in every sector is no loop.
        let is_long =
            |&axis: &usize| target.factor(self.target.axes[axis]).largest_degeneracy() > 1;
        let long_axes: Legs = (0..self.target.axes.len()).filter(is_long).collect();
        let mut sources = Finder::new(&source.space, source.as_adjoint, &self.source, &long_axes);
        let mut targets = Finder::new(target, false, &self.target, &long_axes);

        let mut plan = MixPlan::new(self.mixing.clone());
        plan.reserve(self.groups.iter().len(), self.groups.num_slices(), long_axes.len());
        let (mut shape, mut places) = (vec![0; long_axes.len()], Vec::new());
        for group in self.groups.iter() {
            places.clear();
            sources.append(group.sources, &mut places);
            targets.append(group.targets, &mut places);
            shape
                .iter_mut()
                .zip(&targets.axes)
                .for_each(|(extent, &leg)| *extent = targets.extents[leg]);
            plan.push(group.pattern, &shape, &places);
        }
        plan
    }
}

/// Finds slices in one tensor.
struct Finder<'a> {
    locator: Locator<'a>,
    axes: Legs,
    fixed: &'a [FixedLeg],
    /// Of each leg, in the sub-block that was found last.
    extents: Legs,
    strides: Legs,
}

impl<'a> Finder<'a> {
    fn new(space: &'a AnyHomSpace, as_adjoint: bool, slicing: &'a Slicing, axes: &[usize]) -> Self {
        Self {
            locator: space.locator(as_adjoint),
            axes: axes.iter().map(|&axis| slicing.axes[axis]).collect(),
            fixed: &slicing.fixed,
            extents: smallvec![0; space.num_legs()],
            strides: smallvec![0; space.num_legs()],
        }
    }

    /// Appends the offset of each slice, and its stride along each axis.
    #[inline]
    fn append(&mut self, slices: &[Slice], places: &mut Vec<usize>) {
        let (extents, strides, axes) =
            (&mut self.extents[..], &mut self.strides[..], &self.axes[..]);
        for of_one_sub_block in slices.chunk_by(|x, y| x.sub_block == y.sub_block) {
            let corner = self.locator.locate(of_one_sub_block[0].sub_block, extents, strides);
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
