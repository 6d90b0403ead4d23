//! Mixing a box of several slices that are *packed* into a panel: contiguous copies that fit the cache.
//!
//! There the sums fill whole registers, however short the lines of the slices are.

use smallvec::SmallVec;

use super::combine::{InPlace, Rows, STRETCH};
use super::copy::{Array, has_small_planes};
use super::execute::Job;
use super::microkernels::Packing;
use super::mixing::Pattern;
use super::plan::{Axes, Group, Slices, for_each_plane};
use crate::buffer::aligned;
use crate::simd::CACHE_LINE;
use crate::simd::arithmetic::{Plane, Update};
use crate::{Axis, Scalar};

/// Shorter slices are copied from the panel in less time than it takes to see that they need not be.
const LEAST_DENSE: usize = 96;

/// The most bytes of each slice in a box, so that all fit part of a level-2 cache.
#[inline]
pub(super) fn bytes_per_slot(slots: usize) -> usize {
    ((256 << 10) >> slots.next_power_of_two().ilog2()).max(STRETCH)
}

/// The bytes that the panel needs for slices of `len` entries, of any type.
#[inline]
pub(super) fn room(slots: usize, len: usize) -> usize {
    slots * stride(len.saturating_mul(16).min(bytes_per_slot(slots))) + CACHE_LINE
}

/// A slot has a spare line. An odd number of lines spreads the slots over the sets of the cache.
#[inline]
pub(super) fn stride(bytes: usize) -> usize {
    ((bytes.div_ceil(CACHE_LINE) + 1) | 1) * CACHE_LINE
}

/// So many aligned lines.
#[inline]
pub(super) fn lines_in<T>(room: &mut [T], count: usize, stride: usize) -> Plane<T> {
    Plane { first: aligned(room)[..count * stride].as_mut_ptr(), stride }
}

impl<T: Scalar> Job<'_, T> {
    #[inline]
    pub(super) fn rows(&self, pattern: &Pattern) -> Rows<'_, T> {
        if let Some(pruned) = self.pruned {
            return pruned.rows(pattern);
        }
        let mixing = &*self.plan.mixing;
        Rows {
            tiles: &mixing.tiles[pattern.tiles.clone()],
            tile_sources: &mixing.tile_sources,
            weights: self.weights,
        }
    }

    /// Mixes the box of `len` entries at `corner`.
    ///
    /// # Safety
    ///
    /// The box must lie within the group's slices, and no other thread may write it.
    #[inline]
    pub(super) unsafe fn mix(
        &self,
        (group, pattern): (&Group, &Pattern),
        [corner, shape]: [&[usize]; 2],
        len: usize,
        room: &mut [T],
    ) {
        let stride = stride(len * size_of::<T>()) / size_of::<T>();
        let (panel, rows) = (lines_in(room, pattern.slots, stride), self.rows(pattern));
        let results = Plane { first: panel.at(pattern.slots - pattern.targets, 0), stride };
        let sources = self.plan.slices(group, 0..pattern.sources);
        let targets = self.plan.slices(group, pattern.sources..pattern.sources + pattern.targets);
        let (target, beta) = (self.target.cast::<T>(), self.update.beta);
        let packing = |panel| self.packing(group, (target, targets), [corner, shape], panel);
        // SAFETY: the panel has a line for each slot, and the caller vouches for the box.
        unsafe {
            self.gather(group, sources, [corner, shape], panel);
            if len >= LEAST_DENSE && beta.is_zero() && are_dense(targets, shape) {
                return self.combine_into(&rows, pattern, &packing(panel), len);
            }
            (self.kernels.combine_packed)(&rows, panel, len);
            match goes_by_arrays::<T>(group, shape) {
                true => self.scatter_arrays(&packing(results), shape),
                false => {
                    by_planes(packing(results), shape, |job| (self.kernels.scatter)(job, beta))
                }
            }
        }
    }

    #[inline(always)]
    fn packing<'a>(
        &self,
        group: &Group,
        (entries, slices): (*mut T, Slices<'a>),
        [corner, shape]: [&'a [usize]; 2],
        panel: Plane<T>,
    ) -> Packing<'a, T> {
        let ahead = self.next_box(group, shape);
        Packing { shape: [shape[0], shape[1]], entries, slices, corner, panel, ahead }
    }

    /// Copies a box of each slice of the source to the panel, with zeros after it.
    ///
    /// # Safety
    ///
    /// The box must lie within the slices, and the panel must have a line for each.
    #[inline(always)]
    pub(super) unsafe fn gather(
        &self,
        group: &Group,
        slices: Slices<'_>,
        [corner, shape]: [&[usize]; 2],
        panel: Plane<T>,
    ) {
        let job =
            self.packing(group, (self.source.as_ptr().cast_mut(), slices), [corner, shape], panel);
        // SAFETY: the caller vouches for both.
        unsafe {
            match goes_by_arrays::<T>(group, shape) {
                true => self.gather_arrays(&job, shape),
                false => {
                    by_planes(job, shape, |job| (self.kernels.gather)(job, self.update.conjugate))
                }
            }
        }
    }

    /// # Safety
    ///
    /// As for `gather`.
    unsafe fn gather_arrays(&self, job: &Packing<'_, T>, shape: &[usize]) {
        let (strides, update) = (&dense_strides(shape), Update { beta: T::zero(), ..self.update });
        for k in 0..job.slices.count {
            let from = Array::of(job.entries, job.slices.get(k), job.corner);
            let to = Array { first: job.panel.at(k, 0), strides };
            // SAFETY: the caller vouches for both, and a line of the panel has a cache line to spare.
            unsafe {
                self.copy(shape, [from, to], T::one(), update);
                job.panel.at(k, shape.iter().product()).write_bytes(0, CACHE_LINE / size_of::<T>());
            }
        }
    }

    /// # Safety
    ///
    /// As for `gather_arrays`, and no other thread may write the box.
    unsafe fn scatter_arrays(&self, job: &Packing<'_, T>, shape: &[usize]) {
        let (strides, update) = (&dense_strides(shape), Update { conjugate: false, ..self.update });
        for k in 0..job.slices.count {
            let from = Array { first: job.panel.at(k, 0), strides };
            let to = Array::of(job.entries, job.slices.get(k), job.corner);
            // SAFETY: the caller vouches for both.
            unsafe { self.copy(shape, [from, to], T::one(), update) };
        }
    }

    /// Sums from the panel straight into targets, each of which is one line of `len` entries.
    ///
    /// # Safety
    ///
    /// As for `scatter_arrays`, with a line of the panel for each slot.
    unsafe fn combine_into(
        &self,
        rows: &Rows<'_, T>,
        pattern: &Pattern,
        job: &Packing<'_, T>,
        len: usize,
    ) {
        let mut starts = SmallVec::<[_; 64]>::new();
        starts.extend((0..pattern.slots - pattern.targets).map(|slot| job.panel.at(slot, 0)));
        starts.extend(
            (0..pattern.targets)
                .map(|k| Array::of(job.entries, job.slices.get(k), job.corner).first),
        );
        let mut steps = SmallVec::<[_; 64]>::new();
        steps.resize(pattern.slots, 0);
        let (starts, steps) = (&mut starts[..], &steps[..]);
        let mut job =
            InPlace { shape: &[len, 1], starts, steps, passed_on: 0..0, asks_ahead: false };
        // SAFETY: each slot has a line of that length.
        unsafe { (self.kernels.combine_in_place)(rows, &mut job) };
    }

    /// An axis and a step along it, to a box that comes soon and is not cached.
    #[inline]
    fn next_box(&self, group: &Group, shape: &[usize]) -> Option<(usize, usize)> {
        if !self.is_uncached() {
            return None;
        }
        let whole = self.plan.shape(group);
        let axis = (1..shape.len()).chain([0]).find(|&axis| whole[axis] > 2 * shape[axis])?;
        Some((axis, shape[axis]))
    }
}

/// Whether each slice is copied as one array, and not a plane of all slices at a time.
#[inline(always)]
fn goes_by_arrays<T: Scalar>(group: &Group, shape: &[usize]) -> bool {
    !group.has_columns || has_small_planes::<T>(shape)
}

/// Those of a column-major array.
fn dense_strides(shape: &[usize]) -> Axes {
    Axis::dense(shape.iter().copied(), 1).map(|axis| axis.stride).collect()
}

/// Whether a box of each slice lies as it does in the panel.
fn are_dense(slices: Slices<'_>, shape: &[usize]) -> bool {
    (0..slices.count).all(|k| {
        let axes = shape.iter().zip(slices.get(k).strides);
        Axis::are_dense(axes.map(|(&extent, &stride)| Axis { extent, stride }))
    })
}

/// Runs a kernel on each plane of a box, given its job for the first.
#[inline(always)]
fn by_planes<T: Copy>(first: Packing<'_, T>, shape: &[usize], kernel: impl Fn(&Packing<'_, T>)) {
    if shape.len() == 2 {
        return kernel(&first);
    }
    let (mut panel, mut corner) = (first.panel, Axes::from_elem(0, shape.len()));
    for_each_plane(shape, |index| {
        for (axis, (at, i)) in corner.iter_mut().zip(index).enumerate() {
            *at = i + first.corner.get(axis).unwrap_or(&0);
        }
        kernel(&Packing { corner: &corner, panel, ..first });
        panel.first = panel.at(0, shape[0] * shape[1]);
    });
}
