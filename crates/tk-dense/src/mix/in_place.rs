//! Mixing a box of several slices where they lie, a stretch of one line at a time.

use smallvec::SmallVec;

use super::combine::{InPlace, STRETCH};
use super::copy::Array;
use super::execute::Job;
use super::mixing::Pattern;
use super::packed::lines_in;
use super::plan::{Group, for_each_plane};
use crate::Scalar;
use crate::simd::CACHE_LINE;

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
            && self.plan.shape(group)[0] * size_of::<T>() >= 2 * CACHE_LINE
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
        let (mut starts, mut strides) = (SmallVec::<[_; 64]>::new(), SmallVec::<[_; 64]>::new());
        starts.resize(pattern.slots, panel.first);
        strides.resize(pattern.slots, shape[0]);
        let (starts, strides) = (&mut starts[..], &mut strides[..]);
        passed_on.clone().for_each(|slot| starts[slot] = panel.at(slot - pattern.sources, 0));
        let slices = self.plan.slices(group, 0..pattern.sources + pattern.targets);
        let asks_ahead = self.is_uncached();
        // A single line needs its stride only to look ahead.
        let lone_stride = (shape[1] == 1).then_some(4 * STRETCH / size_of::<T>());
        for_each_plane(shape, |index| {
            for k in 0..slices.count {
                let (slot, entries) = match k < pattern.sources {
                    true => (k, self.source.as_ptr().cast_mut()),
                    false => (k + passed_on.len(), self.target.cast()),
                };
                let plane = Array::of(entries, slices.get(k), corner).plane(index, 1);
                (starts[slot], strides[slot]) = (plane.first, lone_stride.unwrap_or(plane.stride));
            }
            let (shape, passed_on) = ([shape[0], shape[1]], passed_on.clone());
            let mut job = InPlace { shape, starts, strides, passed_on, asks_ahead };
            // SAFETY: each slot has a plane of the box, or a stretch of the panel.
            unsafe { (self.kernels.combine_in_place)(&self.rows(pattern), &mut job) };
        });
    }
}
