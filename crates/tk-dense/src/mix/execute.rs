//! Running a plan: across groups, then through boxes that fit the cache, down to the microkernels.

use std::ops::Range;

use smallvec::SmallVec;

use super::microkernels::{Combination, Microkernels};
use super::mixing::Pattern;
use super::plan::{Axes, Group, MixPlan, Slice, for_each_index};
use crate::buffer::with_workspace;
use crate::simd::Isa;
use crate::simd::arithmetic::{Plane, Update};
use crate::simd::transpose::Lines;
use crate::{Error, Scalar, Source, Target, parallel};

/// A box, over all the slices of its group, takes no more than this: part of a level-2 cache.
const BOX_BYTES: usize = 256 << 10;
/// Work of fewer multiply-adds is not split between threads.
const GRAIN: usize = 1 << 15;
/// Moving an entry takes about as long as this many operations of a matrix product.
const FLOPS_PER_ENTRY: f64 = 16.0;

pub(crate) fn run<T: Scalar>(
    plan: &MixPlan,
    source: Source<'_, T>,
    operand: &[T],
    target: Target<'_, T>,
) -> Result<(), Error> {
    run_on(Isa::widest(), plan, source, operand, target)
}

/// `isa` must be one of `Isa::available`.
fn run_on<T: Scalar>(
    isa: Isa,
    plan: &MixPlan,
    source: Source<'_, T>,
    operand: &[T],
    target: Target<'_, T>,
) -> Result<(), Error> {
    assert!(plan.reach[0] <= source.entries.len() && plan.reach[1] <= target.entries.len());
    with_workspace(plan.mixing.num_weights, |weights| {
        plan.mixing.fill_weights(weights, operand, target.alpha);
        let threads = parallel::threads_for(FLOPS_PER_ENTRY * plan.work() as f64);
        let job = Job {
            plan,
            kernels: Microkernels::new(isa),
            source: source.entries,
            target: target.entries,
            weights,
            update: Update { beta: target.beta, conjugate: source.conjugate },
            bytes: (plan.reach[0] + plan.reach[1]) * size_of::<T>(),
            parallel: threads > 1 && !forces_hptt() && plan.targets_are_disjoint(),
        };
        job.groups(0..plan.groups.len())
    })?
}

fn forces_hptt() -> bool {
    #[cfg(feature = "hptt")]
    return super::hptt::is_forced();
    #[cfg(not(feature = "hptt"))]
    false
}

/// Every slice of the plan lies within `source` or `target`, which are borrowed while this lives.
struct Job<'a, T> {
    plan: &'a MixPlan,
    kernels: Microkernels<T>,
    source: &'a [T],
    target: *mut [T],
    weights: &'a [T],
    update: Update<T>,
    parallel: bool,
    /// The size of the source and the target together.
    bytes: usize,
}

// SAFETY: threads share a job only if its targets are disjoint, and each works on its own boxes.
unsafe impl<T: Sync> Sync for Job<'_, T> {}

/// A box of a slice, in memory.
#[derive(Clone, Copy)]
struct Array<'a, T> {
    first: *mut T,
    strides: &'a [usize],
}

impl<T> Array<'_, T> {
    /// The plane through `index`, whose lines follow each other along `axis`.
    #[inline]
    fn plane(&self, index: &[usize], axis: usize) -> Plane<T> {
        let first =
            self.first.wrapping_add(Slice { offset: 0, strides: self.strides }.position(index));
        Plane { first, stride: self.strides[axis] }
    }
}

impl<T: Scalar> Job<'_, T> {
    /// Whether the entries are too many to lie in the nearer caches.
    fn is_large(&self) -> bool {
        self.bytes > 2 * BOX_BYTES
    }

    /// Whether lines of this length are copied fastest with no prefetching: if they are long enough
    /// for the processor to see them coming, too short to repay it, or lie in the last cache.
    fn streams(&self, len: usize) -> bool {
        !(65..1 << 10).contains(&(len * size_of::<T>())) || self.bytes <= 8 << 20
    }

    fn both(
        &self,
        work: usize,
        halves: impl Fn(bool) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        if self.parallel && work > GRAIN {
            let (first, second) = rayon::join(|| halves(false), || halves(true));
            return first.and(second);
        }
        halves(false).and_then(|()| halves(true))
    }

    fn groups(&self, range: Range<usize>) -> Result<(), Error> {
        let groups = &self.plan.groups[range.clone()];
        let before = range.start.checked_sub(1).map_or(0, |k| self.plan.groups[k].work_so_far);
        let work = groups.last().map_or(0, |last| last.work_so_far - before);
        if self.parallel && groups.len() > 1 && work > GRAIN {
            let lighter = groups.partition_point(|group| group.work_so_far - before < work / 2);
            let middle = range.start + lighter.clamp(1, groups.len() - 1);
            return self.both(work, |second| {
                self.groups(if second { middle..range.end } else { range.start..middle })
            });
        }
        for group in groups {
            #[cfg(feature = "hptt")]
            if !self.parallel && self.by_hptt(group) {
                continue;
            }
            self.boxes(group, &[], self.plan.shape(group))?;
        }
        Ok(())
    }

    #[cfg(feature = "hptt")]
    fn by_hptt(&self, group: &Group) -> bool {
        let pattern = &self.plan.mixing.patterns[group.pattern];
        self.only_weight(pattern).is_some_and(|alpha| {
            let source = Source { entries: self.source, conjugate: self.update.conjugate };
            // SAFETY: the job borrows the target, and no other thread works on it.
            let entries = unsafe { &mut *self.target };
            let target = Target { entries, alpha, beta: self.update.beta };
            let slices = [0, 1].map(|k| self.plan.slice(group, k));
            super::hptt::try_permute(self.plan.shape(group), slices, source, target)
        })
    }

    /// The weight of a pattern that takes one source to one target.
    #[inline]
    fn only_weight(&self, pattern: &Pattern) -> Option<T> {
        let single = [pattern.sources, pattern.targets, pattern.num_weights] == [1; 3];
        single.then(|| self.weights[self.plan.mixing.tiles[pattern.tiles.start].first_weight])
    }

    /// Halves the box at `corner` until it fits the cache. Indices missing from `corner` are 0.
    fn boxes(&self, group: &Group, corner: &[usize], shape: &[usize]) -> Result<(), Error> {
        let pattern = &self.plan.mixing.patterns[group.pattern];
        let len: usize = shape.iter().product();
        let entries = len.saturating_mul(pattern.sources + pattern.targets);
        // A copy of whole lines uses nothing twice, and is cut only to be shared among threads.
        let copies_lines = group.has_columns && pattern.sources + pattern.targets == 2;
        let most = if copies_lines { BOX_BYTES.max(self.bytes / 16) } else { BOX_BYTES };
        if entries <= most / size_of::<T>() || len <= 32 {
            return self.one_box(group, pattern, corner, shape);
        }
        // Cut the axis that spans the most memory on both sides, which keeps long runs whole.
        let ends = [0, pattern.sources].map(|k| self.plan.slice(group, k).strides);
        let span =
            |&axis: &usize| (shape[axis] > 1, shape[axis] * ends[0][axis].min(ends[1][axis]));
        let axis = (0..shape.len()).max_by_key(span).expect("a group has axes");
        // Cuts fall on whole registers.
        let half =
            if shape[axis] > 32 { (shape[axis] / 2).next_multiple_of(16) } else { shape[axis] / 2 };
        self.both(entries, |second| {
            let (mut corner, mut shape) = (Axes::from_slice(corner), Axes::from_slice(shape));
            corner.resize(shape.len(), 0);
            corner[axis] += if second { half } else { 0 };
            shape[axis] = if second { shape[axis] - half } else { half };
            self.boxes(group, &corner, &shape)
        })
    }

    #[inline]
    fn one_box(
        &self,
        group: &Group,
        pattern: &Pattern,
        corner: &[usize],
        shape: &[usize],
    ) -> Result<(), Error> {
        let array = |k: usize| {
            let slice = self.plan.slice(group, k);
            let entries = if k < pattern.sources {
                self.source.as_ptr().cast_mut()
            } else {
                self.target.cast()
            };
            Array { first: entries.wrapping_add(slice.position(corner)), strides: slice.strides }
        };
        // SAFETY: the box lies within the slices, which `run_on` found to lie within the entries.
        // Sources and targets are different borrows, and only targets are written.
        unsafe {
            if let Some(weight) = self.only_weight(pattern) {
                self.copy(shape, [array(0), array(1)], weight, self.update);
            } else if group.has_columns {
                self.combine(pattern, shape, array, self.update);
            } else {
                return self.combine_staged(pattern, shape, array);
            }
        }
        Ok(())
    }

    /// Mixes arrays whose first axis is contiguous.
    ///
    /// # Safety
    ///
    /// The arrays must be valid for `shape`, and no target may overlap a source.
    #[inline]
    unsafe fn combine<'a>(
        &self,
        pattern: &Pattern,
        shape: &[usize],
        array: impl Fn(usize) -> Array<'a, T>,
        update: Update<T>,
    ) {
        let mixing = &*self.plan.mixing;
        let mut planes = SmallVec::<[Plane<T>; 32]>::new();
        for_each_plane(shape, [0, 1], |index| {
            planes.clear();
            planes.extend((0..pattern.sources + pattern.targets).map(|k| array(k).plane(index, 1)));
            let (planes, targets) = planes.split_at(pattern.sources);
            for tile in &mixing.tiles[pattern.tiles.clone()] {
                let (sources, targets) =
                    (&mixing.tile_sources[tile.sources.clone()], &targets[tile.targets.clone()]);
                let weights = &self.weights[tile.first_weight..];
                let job = Combination {
                    shape: [shape[0], shape[1]],
                    planes,
                    sources,
                    weights,
                    targets,
                    update,
                    uncached: self.is_large().then_some(tile.fresh),
                };
                // SAFETY: the planes lie in the arrays, and `Mixing` checked the sources' numbers.
                unsafe { self.kernels.combine[targets.len() - 1](&job) };
            }
        });
    }

    /// Mixes any arrays, through contiguous copies of the sources, and of the targets if need be.
    ///
    /// # Safety
    ///
    /// As for `combine`.
    unsafe fn combine_staged<'a>(
        &self,
        pattern: &Pattern,
        shape: &[usize],
        array: impl Fn(usize) -> Array<'a, T>,
    ) -> Result<(), Error> {
        let strides: Axes = (0..shape.len()).map(|axis| shape[..axis].iter().product()).collect();
        let len: usize = shape.iter().product();
        let targets = pattern.sources..pattern.sources + pattern.targets;
        with_workspace(len * targets.end, |workspace: &mut [T]| {
            let first = workspace.as_mut_ptr();
            let staged = |k: usize| Array { first: first.wrapping_add(k * len), strides: &strides };
            let overwrite = Update { beta: T::zero(), conjugate: false };
            // SAFETY: the caller vouches for the arrays, and the workspace has room for each.
            unsafe {
                (0..pattern.sources)
                    .for_each(|k| self.copy(shape, [array(k), staged(k)], T::one(), overwrite));
                if targets.clone().all(|k| array(k).strides[0] == 1) {
                    let mixed = |k| if k < pattern.sources { staged(k) } else { array(k) };
                    return self.combine(pattern, shape, mixed, self.update);
                }
                let flat = |k| Array { strides: &[1, 0], ..staged(k) };
                self.combine(pattern, &[len, 1], flat, Update { beta: T::zero(), ..self.update });
                let update = Update { conjugate: false, ..self.update };
                targets.for_each(|k| self.copy(shape, [staged(k), array(k)], T::one(), update));
            }
        })
    }

    /// `to = β to + weight · from`.
    ///
    /// # Safety
    ///
    /// The arrays must be valid for `shape`, and not overlap.
    #[inline]
    unsafe fn copy(
        &self,
        shape: &[usize],
        [from, to]: [Array<'_, T>; 2],
        weight: T,
        update: Update<T>,
    ) {
        let contiguous = |strides: &[usize]| {
            (0..shape.len()).find(|&axis| strides[axis] == 1 && shape[axis] > 1)
        };
        // SAFETY: each branch visits planes of the arrays, along axes of stride 1 where it needs them.
        unsafe {
            match (contiguous(to.strides), contiguous(from.strides)) {
                (Some(0), Some(0)) if update.is_plain() && self.streams(shape[0]) => {
                    for_each_plane(shape, [0, 1], |index| {
                        let planes = [from.plane(index, 1), to.plane(index, 1)];
                        (self.kernels.copy)([shape[0], shape[1]], planes, weight);
                    })
                }
                (Some(0), Some(0)) => for_each_plane(shape, [0, 1], |index| {
                    let (planes, targets) = (&[from.plane(index, 1)], &[to.plane(index, 1)]);
                    let (shape, weights) = ([shape[0], shape[1]], &[weight]);
                    self.kernels.combine[0](&Combination {
                        shape,
                        planes,
                        sources: &[0],
                        weights,
                        targets,
                        update,
                        uncached: self.is_large().then_some(1),
                    });
                }),
                (Some(a), Some(b)) if a != b => {
                    let (mut starts, mut outer) =
                        ([Starts::new(), Starts::new()], Axes::from_slice(shape));
                    find_runs(&mut starts, &mut outer, [to.strides, from.strides], [a, b]);
                    for_each_index(&outer, |index| {
                        let lines = |array: Array<'_, T>, k: usize| Lines {
                            first: array.plane(index, 0).first,
                            starts: &starts[k][..],
                        };
                        (self.kernels.transpose)([lines(from, 0), lines(to, 1)], weight, update);
                    });
                }
                _ => for_each_plane(shape, [0, 1], |index| {
                    let (source, target) = (from.plane(index, 1), to.plane(index, 1));
                    for line in 0..shape[1] {
                        for k in 0..shape[0] {
                            let x = *source.first.add(line * source.stride + k * from.strides[0]);
                            let y =
                                &mut *target.first.add(line * target.stride + k * to.strides[0]);
                            let old =
                                if update.beta.is_zero() { T::zero() } else { update.beta * *y };
                            *y = old + weight * if update.conjugate { x.conj() } else { x };
                        }
                    }
                }),
            }
        }
    }
}

/// Too large to be moved in a hot loop.
type Starts = SmallVec<[usize; 128]>;

/// Sees an array as matrices to transpose. Each of its two copies has a contiguous run of axes that
/// starts with `first`, and goes on as far as the other run lets it, since short lines are slow.
///
/// It lists the place in the other copy of each index of a run, and takes those axes out of `shape`.
#[inline]
fn find_runs(
    starts: &mut [Starts; 2],
    shape: &mut [usize],
    strides: [&[usize]; 2],
    first: [usize; 2],
) {
    for k in 0..2 {
        let stride = strides[1 - k][first[k]];
        starts[k].extend((0..std::mem::replace(&mut shape[first[k]], 1)).map(|i| i * stride));
    }
    loop {
        let next = |k: usize| {
            let len = Some(starts[k].len()).filter(|&len| len < 64)?;
            Some((
                len,
                k,
                (0..shape.len()).find(|&axis| shape[axis] > 1 && strides[k][axis] == len)?,
            ))
        };
        let Some((len, k, axis)) = next(0).into_iter().chain(next(1)).min() else {
            return;
        };
        for earlier in 0..len * (std::mem::replace(&mut shape[axis], 1) - 1) {
            starts[k].push(starts[k][earlier] + strides[1 - k][axis]);
        }
    }
}

/// Visits the corner of every plane that the two axes span.
#[inline]
fn for_each_plane(shape: &[usize], axes: [usize; 2], mut visit: impl FnMut(&[usize])) {
    if shape.len() == 2 {
        return visit(&[]);
    }
    let mut outer = Axes::from_slice(shape);
    axes.iter().for_each(|&axis| outer[axis] = 1);
    for_each_index(&outer, visit);
}

#[cfg(test)]
mod tests;
