//! Mixing slices of one entry each, as those of a state without degeneracies are.

use super::combine::TILE;
use super::execute::Job;
use super::mixing::Pattern;
use super::plan::Group;
use crate::Scalar;

impl<T: Scalar> Job<'_, T> {
    /// Mixes a group whose slices have one entry, with `room` for its slots.
    ///
    /// # Safety
    ///
    /// No other thread may write the group's targets.
    #[inline(never)]
    pub(super) unsafe fn mix_single(&self, group: &Group, pattern: &Pattern, room: &mut [T]) {
        let (slots, rows) = (&mut room[..pattern.slots], self.rows(pattern));
        let slices = self.plan.slices(group, 0..pattern.sources + pattern.targets);
        for (k, slot) in slots[..pattern.sources].iter_mut().enumerate() {
            *slot = self.read(slices.get(k).offset);
        }
        for tile in rows.tiles {
            let (sources, weights) =
                (&rows.tile_sources[tile.sources()], &rows.weights[tile.first_weight as usize..]);
            let first = tile.first_target as usize;
            match tile.targets {
                1 => sum::<T, 1>(slots, sources, weights, first),
                2 => sum::<T, 2>(slots, sources, weights, first),
                3 => sum::<T, 3>(slots, sources, weights, first),
                _ => sum::<T, TILE>(slots, sources, weights, first),
            }
        }
        for (k, &sum) in slots[pattern.slots - pattern.targets..].iter().enumerate() {
            // SAFETY: the caller vouches for the threads.
            unsafe { self.write(slices.get(pattern.sources + k).offset, sum) };
        }
    }

    /// The same for one source and one target.
    ///
    /// # Safety
    ///
    /// As for `mix_single`.
    #[inline(always)]
    pub(super) unsafe fn copy_single(&self, group: &Group, weight: T) {
        let slices = self.plan.slices(group, 0..2);
        // SAFETY: the caller vouches for the threads.
        unsafe { self.write(slices.get(1).offset, weight * self.read(slices.get(0).offset)) };
    }

    #[inline(always)]
    fn read(&self, place: usize) -> T {
        if self.update.conjugate { self.source[place].conj() } else { self.source[place] }
    }

    /// # Safety
    ///
    /// `place` must be that of a target slice, which no other thread writes.
    #[inline(always)]
    unsafe fn write(&self, place: usize, sum: T) {
        // SAFETY: every slice lies within the target.
        let (entry, beta) = (unsafe { &mut *self.target.cast::<T>().add(place) }, self.update.beta);
        *entry = if beta.is_zero() { sum } else { sum + beta * *entry };
    }
}

/// Sets the `R` slots from `first` on.
#[inline(always)]
fn sum<T: Scalar, const R: usize>(slots: &mut [T], sources: &[u32], weights: &[T], first: usize) {
    let mut sums = [T::zero(); R];
    for (&source, column) in sources.iter().zip(weights.as_chunks::<R>().0) {
        let entry = slots[source as usize];
        sums.iter_mut().zip(column).for_each(|(sum, &weight)| *sum += weight * entry);
    }
    slots[first..first + R].copy_from_slice(&sums);
}
