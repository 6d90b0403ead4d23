//! Mixing a box of several slices where they lie, a stretch of one line at a time.

use smallvec::SmallVec;

use super::combine::{InPlace, STRETCH};
use super::copy::Array;
use super::execute::Job;
use super::mixing::Pattern;
use super::packed::lines_in;
use super::plan::Group;
use crate::Scalar;
use crate::simd::CACHE_LINE;

/// Lines of fewer bytes fill their registers only once they are packed.
const LEAST_LINE: usize = 96;
/// With more multiply-adds for each slot, aligned copies repay their making.
const MOST_READS: usize = 16;
/// With more slots, their stretches crowd each other out of the cache.
const MOST_SLOTS: usize = 400;

impl<T: Scalar> Job<'_, T> {
    /// Whether copies to the panel would cost more than they save: if lines fill their registers as
    /// they are, and few sums read each.
    #[inline]
    pub(super) fn mixes_in_place(&self, group: &Group, pattern: &Pattern) -> bool {
        group.has_columns
            && self.plan.shape(group)[0] * size_of::<T>() >= LEAST_LINE
            && pattern.multiply_adds <= MOST_READS * pattern.slots
            && pattern.slots <= MOST_SLOTS
            && self.update.is_plain()
    }

    /// Mixes the box at `corner`, with room for the sums that a chain passes on.
    ///
    /// # Safety
    ///
    /// As for `mix`, and `mixes_in_place` must hold.
    #[inline(never)]
    pub(super) unsafe fn mix_in_place(
        &self,
        (group, pattern): (&Group, &Pattern),
        [corner, shape]: [&[usize]; 2],
        room: &mut [T],
    ) {
        let passed_on = pattern.sources..pattern.slots - pattern.targets;
        let stride = (shape[0] * size_of::<T>()).min(STRETCH).next_multiple_of(CACHE_LINE);
        let panel = lines_in(room, pattern.slots, stride / size_of::<T>());
        let (slots, rank) = (pattern.slots, shape.len());
        let (mut starts, mut steps) = (SmallVec::<[_; 64]>::new(), SmallVec::<[_; 128]>::new());
        starts.resize(slots, panel.first);
        // For each further axis, what takes every slot from the end of the earlier axes to its next index.
        steps.resize(slots * (rank - 1), 0);
        let (starts, steps) = (&mut starts[..], &mut steps[..]);
        for slot in passed_on.clone() {
            starts[slot] = panel.at(slot - pattern.sources, 0);
            (0..rank - 1).for_each(|axis| steps[axis * slots + slot] = shape[0]);
        }
        let slices = self.plan.slices(group, 0..pattern.sources + pattern.targets);
        for k in 0..slices.count {
            let (slot, entries) = match k < pattern.sources {
                true => (k, self.source.as_ptr().cast_mut()),
                false => (k + passed_on.len(), self.target.cast()),
            };
            let (Array { first, strides }, mut back) =
                (Array::of(entries, slices.get(k), corner), 0);
            starts[slot] = first;
            for axis in 1..rank {
                steps[(axis - 1) * slots + slot] = strides[axis].wrapping_sub(back);
                back += (shape[axis] - 1) * strides[axis];
            }
        }
        let mut job = InPlace { shape, starts, steps, passed_on, asks_ahead: self.is_uncached() };
        // SAFETY: each slot has the lines of the box, or a stretch of the panel.
        unsafe { (self.kernels.combine_in_place)(&self.rows(pattern), &mut job) };
    }
}
