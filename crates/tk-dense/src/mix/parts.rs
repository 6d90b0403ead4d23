//! A plan whose source is made a part at a time, and never stored whole.

use std::sync::OnceLock;

use super::execute::Weighted;
use super::plan::MixPlan;
use crate::buffer::{aligned, with_workspace};
use crate::simd::{CACHE_LINE, Isa};
use crate::target::Shared;
use crate::{Error, Scalar, Source, Target, parallel};

/// Writes the source of the part with this number.
pub(crate) type MakePart<'a, T> = &'a (dyn Fn(usize, &mut [T]) -> Result<(), Error> + Sync);

impl MixPlan {
    /// Runs a plan without operands, whose groups end their parts at `ends`. Each part reads a source of
    /// its own, which `make` writes. Threads share the parts.
    ///
    /// # Errors
    ///
    /// Those of `make`, or if no workspace can be allocated.
    ///
    /// # Panics
    ///
    /// If the ends do not rise within the groups, or a target is out of bounds.
    pub fn run_in_parts<T: Scalar>(
        &self,
        ends: &[usize],
        target: Target<'_, T>,
        make: MakePart<'_, T>,
    ) -> Result<(), Error> {
        (T::kernels().mix_in_parts)(self, ends, target, make)
    }
}

pub(crate) fn run<T: Scalar>(
    plan: &MixPlan,
    ends: &[usize],
    target: Target<'_, T>,
    make: MakePart<'_, T>,
) -> Result<(), Error> {
    assert!(ends.is_sorted());
    let target = Shared::from(target);
    Weighted::with(Isa::widest(), plan, &[&[T::one()]], target.alpha, |weighted| {
        let (target, failure) = (&target, OnceLock::new());
        let run_part = |part: usize, room: &mut [T]| {
            let entries = aligned(room);
            make(part, entries)?;
            let groups = part.checked_sub(1).map_or(0, |before| ends[before])..ends[part];
            let source = Source { entries, conjugate: false };
            // SAFETY: the target is borrowed, the parts have no group in common, and threads share them
            // only if the groups' targets are disjoint.
            unsafe { weighted.run_groups(groups, source, target.entries, target.beta) }
        };
        let work = |part: usize| {
            let outcome = with_workspace(plan.reach[0] + CACHE_LINE, |room| run_part(part, room));
            let _ = outcome.flatten().map_err(|error| failure.set(error));
        };
        match parallel::threads_for(f64::INFINITY) > 1 && plan.targets_are_disjoint() {
            true => parallel::in_order(ends.len(), &work),
            false => (0..ends.len()).for_each(work),
        }
        failure.into_inner().map_or(Ok(()), Err)
    })
}
