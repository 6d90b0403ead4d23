//! The gradient of a pass by its operand.
//!
//! A pass is linear in each weight `W[t, s]`, and its gradient by that is the inner product of source
//! slice `s` with slice `t` of the cotangent. Both are packed a box at a time, as for mixing.

use std::ops::Range;

use super::execute::{Job, halves};
use super::overlaps::{SIDE, overlaps};
use super::packed;
use super::plan::{Group, MixPlan};
use crate::buffer::{aligned, with_workspace};
use crate::simd::Isa;
use crate::simd::arithmetic::Plane;
use crate::{Error, Scalar, Source, parallel};

/// The target of a pass as a gradient, with the factor that the inner product gives the entry at each
/// place. That is the same all over a slice.
#[derive(Clone, Copy)]
#[expect(missing_debug_implementations, reason = "it holds a closure")]
pub struct Cotangent<'a, T> {
    /// The entries.
    pub entries: &'a [T],
    /// The factor.
    pub metric: &'a (dyn Fn(usize) -> f64 + Sync),
}

impl MixPlan {
    /// Adds to `gradient` that of `Re⟨cotangent, target⟩` by the operand. The mixing must be no chain.
    ///
    /// # Errors
    ///
    /// If no workspace can be allocated.
    ///
    /// # Panics
    ///
    /// If a slice or an entry of the operand is out of bounds.
    pub fn pull_back<T: Scalar>(
        &self,
        source: Source<'_, T>,
        cotangent: Cotangent<'_, T>,
        gradient: &mut [T],
    ) -> Result<(), Error> {
        (T::kernels().pull_back)(Isa::widest(), self, source, cotangent, gradient)
    }
}

pub(crate) fn run<T: Scalar>(
    isa: Isa,
    plan: &MixPlan,
    source: Source<'_, T>,
    cotangent: Cotangent<'_, T>,
    gradient: &mut [T],
) -> Result<(), Error> {
    assert!(plan.mixing.parts().is_empty());
    assert!(plan.reach[0] <= source.entries.len() && plan.reach[1] <= cotangent.entries.len());
    let (threads, work) = (parallel::threads_for(plan.flops()), plan.work());
    let share = |k: usize| Share {
        plan,
        isa,
        sources: source,
        cotangent,
        work: work.div_ceil(threads) * k..work.div_ceil(threads) * (k + 1),
        sums: vec![T::zero(); plan.mixing.num_weights],
        outcome: Ok(()),
    };
    let mut shares: Vec<_> = (0..threads).map(share).collect();
    parallel::heaviest_first(shares.iter_mut().collect(), |_| plan.flops(), Share::run);
    for Share { sums, outcome, .. } in shares {
        outcome?;
        plan.mixing.add_to_operand(&sums, gradient);
    }
    Ok(())
}

/// What one thread does. Every slice of the plan lies within its entries.
struct Share<'a, T> {
    plan: &'a MixPlan,
    isa: Isa,
    sources: Source<'a, T>,
    cotangent: Cotangent<'a, T>,
    /// It takes the boxes that start within this part of the plan's work.
    work: Range<usize>,
    /// The gradient by each weight.
    sums: Vec<T>,
    outcome: Result<(), Error>,
}

impl<T: Scalar> Share<'_, T> {
    fn run(&mut self) {
        let plan = self.plan;
        let room = |group: &Group| packed::room(plan.mixing.slots(group.pattern), group.len);
        let bytes = plan.groups.iter().map(room).max().unwrap_or(0);
        self.outcome = with_workspace(bytes / size_of::<T>(), |room| {
            let mut start = 0;
            for group in &plan.groups {
                self.boxes(group, [&[], plan.shape(group)], start..group.work_so_far, room);
                start = group.work_so_far;
            }
        });
    }

    fn boxes(
        &mut self,
        group: &Group,
        [corner, shape]: [&[usize]; 2],
        work: Range<usize>,
        room: &mut [T],
    ) {
        let (len, slots) = (shape.iter().product::<usize>(), self.plan.mixing.slots(group.pattern));
        if work.end <= self.work.start || work.start >= self.work.end {
            return;
        }
        if len * size_of::<T>() > packed::bytes_per_slot(slots) {
            let [first, second] = halves(self.plan, group, [corner, shape]);
            let middle = work.start + work.len() / len * first.shape.iter().product::<usize>();
            self.boxes(group, [&first.corner, &first.shape], work.start..middle, room);
            self.boxes(group, [&second.corner, &second.shape], middle..work.end, room);
        } else if self.work.contains(&work.start) {
            self.add_box(group, [corner, shape], len, room);
        }
    }

    fn add_box(&mut self, group: &Group, place: [&[usize]; 2], len: usize, room: &mut [T]) {
        let (plan, mixing) = (self.plan, &*self.plan.mixing);
        let pattern = &mixing.patterns[group.pattern];
        let stride = packed::stride(len * size_of::<T>()) / size_of::<T>();
        let panel = &mut aligned(room)[..pattern.slots * stride];
        let cotangent = Source { entries: self.cotangent.entries, conjugate: false };
        for (source, slots) in
            [(self.sources, 0..pattern.sources), (cotangent, pattern.sources..pattern.slots)]
        {
            let lines = Plane { first: panel[slots.start * stride..].as_mut_ptr(), stride };
            let job = Job::reading(plan, self.isa, source);
            // SAFETY: the box lies within the slices, and the panel has a line for each.
            unsafe { job.gather(group, plan.slices(group, slots), place, lines) };
        }
        let (panel, isa) = (&*panel, self.isa);
        let line = |slot: usize| &panel[slot * stride..][..stride];
        for tile in &mixing.tiles[pattern.tiles.clone()] {
            let (rows, sources) = (tile.targets as usize, &mixing.tile_sources[tile.sources()]);
            for top in (0..rows).step_by(SIDE) {
                let (count, first) = (SIDE.min(rows - top), tile.first_target as usize + top);
                let slots: [_; SIDE] = std::array::from_fn(|k| first + k.min(count - 1));
                let metric = |slot| (self.cotangent.metric)(plan.slice(group, slot).offset);
                let (ys, metrics) = (slots.map(line), slots.map(|slot| T::from_f64(metric(slot))));
                for (chunk, sources) in sources.chunks(SIDE).enumerate() {
                    let xs =
                        std::array::from_fn(|k| line(sources[k.min(sources.len() - 1)] as usize));
                    let found = overlaps(isa, [xs, ys], len, [sources.len(), count]);
                    for (k, found) in (chunk * SIDE..).zip(&found[..sources.len()]) {
                        let sums = &mut self.sums[tile.first_weight as usize + k * rows + top..];
                        (0..count).for_each(|row| sums[row] += metrics[row] * found[row]);
                    }
                }
            }
        }
    }
}
