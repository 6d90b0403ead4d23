//! Running a plan: across groups, then through boxes that fit the cache, down to the microkernels.

use std::ops::Range;

use super::copy::Array;
use super::microkernels::Microkernels;
use super::packed;
use super::plan::{Axes, Group, MixPlan};
use super::pruned::Pruned;
use crate::buffer::with_workspace;
use crate::simd::Isa;
use crate::simd::arithmetic::Update;
use crate::{Error, Scalar, Source, Target, parallel, threads};

/// A box that is transposed takes no more than this on each side: part of a level-2 cache.
const BOX_BYTES: usize = 128 << 10;
/// Work of fewer multiply-adds is not split between threads.
const GRAIN: usize = 1 << 15;
/// A multiply-add takes about as long as so many operations of a matrix product.
const FLOPS_PER_SUM: f64 = 2.0;

pub(crate) fn run<T: Scalar>(
    plan: &MixPlan,
    source: Source<'_, T>,
    operands: &[&[T]],
    target: Target<'_, T>,
) -> Result<(), Error> {
    run_on(Isa::widest(), plan, source, operands, target)
}

fn run_on<T: Scalar>(
    isa: Isa,
    plan: &MixPlan,
    source: Source<'_, T>,
    operands: &[&[T]],
    target: Target<'_, T>,
) -> Result<(), Error> {
    Weighted::with(isa, plan, operands, target.alpha, |weighted| {
        let mut job = weighted.job(source, target.entries, target.beta);
        let threads = parallel::threads_for(plan.flops());
        job.parallel = threads > 1 && !forces_hptt() && plan.targets_are_disjoint();
        if !job.parallel {
            return job.all_groups();
        }
        let mut result = Ok(());
        threads::enter(&mut || result = job.all_groups());
        result
    })
}

/// A plan with the weights of one run.
pub(crate) struct Weighted<'a, T> {
    plan: &'a MixPlan,
    isa: Isa,
    weights: &'a [T],
    pruned: Option<Pruned<T>>,
}

impl<T: Scalar> Weighted<'_, T> {
    /// Lends it to `work`.
    #[inline]
    pub fn with(
        isa: Isa,
        plan: &MixPlan,
        operands: &[&[T]],
        alpha: T,
        work: impl FnOnce(&Weighted<'_, T>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        with_workspace(plan.mixing.num_weights, |weights| {
            plan.mixing.fill_weights(weights, operands, alpha);
            let pruned = Pruned::new(&plan.mixing, weights, plan.work());
            work(&Weighted { plan, isa, weights, pruned })
        })?
    }

    /// Sets the targets of some groups, on the calling thread.
    ///
    /// # Safety
    ///
    /// `target` must be valid, and nothing else may touch those targets meanwhile.
    pub unsafe fn run_groups(
        &self,
        groups: Range<usize>,
        source: Source<'_, T>,
        target: *mut [T],
        beta: T,
    ) -> Result<(), Error> {
        let job = self.job(source, target, beta);
        job.with_panel(|panel| {
            let mut groups = self.plan.groups[groups].iter();
            groups.try_for_each(|group| job.whole_group(group, panel))
        })
    }

    #[inline]
    fn job<'a>(&'a self, source: Source<'a, T>, target: *mut [T], beta: T) -> Job<'a, T> {
        let plan = self.plan;
        assert!(plan.reach[0] <= source.entries.len() && plan.reach[1] <= target.len());
        let (update, pruned) = (Update { beta, conjugate: source.conjugate }, self.pruned.as_ref());
        Job {
            target,
            weights: self.weights,
            pruned,
            update,
            ..Job::reading(plan, self.isa, source)
        }
    }
}

impl MixPlan {
    /// The operations of a matrix product that would take as long.
    pub(super) fn flops(&self) -> f64 {
        parallel::FLOPS_PER_ENTRY * (self.reach[1] as f64) + FLOPS_PER_SUM * self.work() as f64
    }
}

fn forces_hptt() -> bool {
    #[cfg(feature = "hptt")]
    return super::hptt::is_forced();
    #[cfg(not(feature = "hptt"))]
    false
}

/// Every slice that it is given lies within `source` or `target`, which are borrowed while this lives.
pub(super) struct Job<'a, T> {
    pub plan: &'a MixPlan,
    pub kernels: Microkernels<T>,
    pub source: &'a [T],
    pub target: *mut [T],
    pub weights: &'a [T],
    pub pruned: Option<&'a Pruned<T>>,
    pub update: Update<T>,
    /// The size of the source and the target together.
    pub bytes: usize,
    parallel: bool,
}

// SAFETY: threads share a job only if its targets are disjoint, and each works on its own boxes.
unsafe impl<T: Sync> Sync for Job<'_, T> {}

impl<'a, T: Scalar> Job<'a, T> {
    /// One that only gathers slices of `source`.
    #[inline]
    pub fn reading(plan: &'a MixPlan, isa: Isa, source: Source<'a, T>) -> Self {
        Self {
            plan,
            kernels: Microkernels::new(isa),
            source: source.entries,
            target: &mut [],
            weights: &[],
            pruned: None,
            update: Update { beta: T::zero(), conjugate: source.conjugate },
            bytes: (plan.reach[0] + plan.reach[1]) * size_of::<T>(),
            parallel: false,
        }
    }

    /// Whether the entries are too many for the last cache to be counted on.
    #[inline]
    pub fn is_uncached(&self) -> bool {
        self.bytes > 6 << 20
    }

    fn with_panel(&self, work: impl FnOnce(&mut [T]) -> Result<(), Error>) -> Result<(), Error> {
        with_workspace(self.plan.panel_bytes / size_of::<T>(), work)?
    }

    #[inline]
    fn all_groups(&self) -> Result<(), Error> {
        self.with_panel(|panel| self.groups(0..self.plan.groups.len(), panel))
    }

    fn both(&self, work: usize, panel: &mut [T], halves: &Halves<'_, T>) -> Result<(), Error> {
        if self.parallel && work > GRAIN {
            let (first, second) = rayon::join(
                || halves(false, panel),
                || self.with_panel(|panel| halves(true, panel)),
            );
            return first.and(second);
        }
        halves(false, panel).and_then(|()| halves(true, panel))
    }

    fn groups(&self, range: Range<usize>, panel: &mut [T]) -> Result<(), Error> {
        let groups = &self.plan.groups[range.clone()];
        let before = range.start.checked_sub(1).map_or(0, |k| self.plan.groups[k].work_so_far);
        let work = groups.last().map_or(0, |last| last.work_so_far - before);
        if self.parallel && groups.len() > 1 && work > GRAIN {
            let lighter = groups.partition_point(|group| group.work_so_far - before < work / 2);
            let middle = range.start + lighter.clamp(1, groups.len() - 1);
            return self.both(work, panel, &|second, panel| {
                self.groups(if second { middle..range.end } else { range.start..middle }, panel)
            });
        }
        #[cfg(feature = "hptt")]
        let mut hptt = super::hptt::OnThisThread::default();
        for group in groups {
            #[cfg(feature = "hptt")]
            if !self.parallel && self.by_hptt(&mut hptt, group) {
                continue;
            }
            self.whole_group(group, panel)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn whole_group(&self, group: &Group, panel: &mut [T]) -> Result<(), Error> {
        if group.len > 1 {
            return self.boxes(group, [&[], self.plan.shape(group)], group.len, panel);
        }
        let pattern = &self.plan.mixing.patterns[group.pattern];
        // SAFETY: each group is worked on once.
        unsafe {
            match pattern.only_weight {
                Some(weight) => self.copy_single(group, self.weights[weight]),
                None => self.mix_single(group, pattern, panel),
            }
        }
        Ok(())
    }

    #[cfg(feature = "hptt")]
    fn by_hptt(&self, hptt: &mut super::hptt::OnThisThread, group: &Group) -> bool {
        let pattern = &self.plan.mixing.patterns[group.pattern];
        pattern.only_weight.map(|k| self.weights[k]).is_some_and(|alpha| {
            let source = Source { entries: self.source, conjugate: self.update.conjugate };
            // SAFETY: the job borrows the target, and no other thread works on it.
            let entries = unsafe { &mut *self.target };
            let target = Target { entries, alpha, beta: self.update.beta };
            let slices = [0, 1].map(|k| self.plan.slice(group, k));
            super::hptt::try_permute(hptt, self.plan.shape(group), slices, source, target)
        })
    }

    /// Works on the box of `len` entries at `corner`. Indices missing from `corner` are 0.
    #[inline(always)]
    fn boxes(
        &self,
        group: &Group,
        [corner, shape]: [&[usize]; 2],
        len: usize,
        panel: &mut [T],
    ) -> Result<(), Error> {
        let pattern = &self.plan.mixing.patterns[group.pattern];
        let in_place = pattern.only_weight.is_none() && self.mixes_in_place(group, pattern);
        let most_bytes = match pattern.only_weight {
            Some(_) if !group.has_columns => BOX_BYTES,
            None if !in_place => packed::bytes_per_slot(pattern.slots),
            // Whole lines use nothing twice, and are cut only to be shared among threads.
            _ if self.parallel => (2 * BOX_BYTES).max(self.bytes / 16) / pattern.slots,
            _ => usize::MAX,
        };
        if len > most_bytes / size_of::<T>() {
            return self.halve(group, [corner, shape], len, panel);
        }
        // SAFETY: the box lies within the slices, which `job` found to lie within the entries.
        // Sources and targets are different borrows, and only targets are written.
        unsafe {
            match pattern.only_weight {
                Some(weight) => {
                    let slices = self.plan.slices(group, 0..2);
                    let from = Array::of(self.source.as_ptr().cast_mut(), slices.get(0), corner);
                    let to = Array::of(self.target.cast(), slices.get(1), corner);
                    self.copy(shape, [from, to], self.weights[weight], self.update);
                }
                None if in_place => self.mix_in_place((group, pattern), [corner, shape], panel),
                None => self.mix((group, pattern), [corner, shape], len, panel),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn halve(
        &self,
        group: &Group,
        [corner, shape]: [&[usize]; 2],
        len: usize,
        panel: &mut [T],
    ) -> Result<(), Error> {
        let halves = halves(self.plan, group, [corner, shape]);
        self.both(
            len.saturating_mul(self.plan.mixing.slots(group.pattern)),
            panel,
            &|second, panel| {
                let Half { corner, shape } = &halves[usize::from(second)];
                self.boxes(group, [corner, shape], shape.iter().product(), panel)
            },
        )
    }
}

/// Does the second half of some work, or else the first, given a panel.
type Halves<'a, T> = dyn Fn(bool, &mut [T]) -> Result<(), Error> + Sync + 'a;

pub(super) struct Half {
    pub corner: Axes,
    pub shape: Axes,
}

/// Cuts a box along the axis that spans the most memory on both sides, which keeps long runs whole.
pub(super) fn halves(plan: &MixPlan, group: &Group, [corner, shape]: [&[usize]; 2]) -> [Half; 2] {
    let ends =
        [0, plan.mixing.patterns[group.pattern].sources].map(|k| plan.slice(group, k).strides);
    let span = |&axis: &usize| (shape[axis] > 1, shape[axis] * ends[0][axis].min(ends[1][axis]));
    let axis = (0..shape.len()).max_by_key(span).expect("a group has axes");
    // Cuts fall on whole registers.
    let half = match shape[axis] {
        extent @ 33.. if axis == 0 || !group.has_columns => (extent / 2).next_multiple_of(16),
        extent => extent / 2,
    };
    [0..half, half..shape[axis]].map(|part| {
        let (mut corner, mut shape) = (Axes::from_slice(corner), Axes::from_slice(shape));
        corner.resize(shape.len(), 0);
        corner[axis] += part.start;
        shape[axis] = part.len();
        Half { corner, shape }
    })
}

#[cfg(test)]
mod tests;
