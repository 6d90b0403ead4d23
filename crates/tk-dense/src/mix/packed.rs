//! Mixing a box of several slices that are *packed* into a panel: contiguous copies that fit the cache.
//!
//! There the sums fill whole registers, however short the lines of the slices are.

use super::combine::{Rows, STRETCH};
use super::copy::{Array, has_small_planes};
use super::execute::Job;
use super::microkernels::Packing;
use super::mixing::Pattern;
use super::plan::{Axes, Group, for_each_plane};
use crate::Scalar;
use crate::simd::CACHE_LINE;
use crate::simd::arithmetic::{Plane, Update};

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
fn stride(bytes: usize) -> usize {
    ((bytes.div_ceil(CACHE_LINE) + 1) | 1) * CACHE_LINE
}

/// So many aligned lines.
#[inline]
pub(super) fn lines_in<T>(room: &mut [T], count: usize, stride: usize) -> Plane<T> {
    let skipped = room.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
    Plane { first: room[skipped..][..count * stride].as_mut_ptr(), stride }
}

impl<T: Scalar> Job<'_, T> {
    #[inline]
    pub(super) fn rows(&self, pattern: &Pattern) -> Rows<'_, T> {
        if let Some(pruned) = &self.pruned {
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
        let (source, target) = (self.source.as_ptr().cast_mut(), self.target.cast::<T>());
        let Update { beta, conjugate } = self.update;
        // SAFETY: the panel has a line for each slot, and the caller vouches for the box.
        unsafe {
            if !group.has_columns || has_small_planes::<T>(shape) {
                let strides: Axes =
                    (0..shape.len()).map(|axis| shape[..axis].iter().product()).collect();
                let packed =
                    |panel: Plane<T>, k| Array { first: panel.at(k, 0), strides: &strides };
                let (read, written) =
                    (Update { beta: T::zero(), conjugate }, Update { beta, conjugate: false });
                for k in 0..sources.count {
                    let from = Array::of(source, sources.get(k), corner);
                    self.copy(shape, [from, packed(panel, k)], T::one(), read);
                    panel.at(k, len).write_bytes(0, CACHE_LINE / size_of::<T>());
                }
                (self.kernels.combine_packed)(&rows, panel, len);
                for k in 0..targets.count {
                    let to = Array::of(target, targets.get(k), corner);
                    self.copy(shape, [packed(results, k), to], T::one(), written);
                }
                return;
            }
            let (plane, ahead) = ([shape[0], shape[1]], self.next_box(group, shape));
            let packing = |entries, slices, panel| Packing {
                shape: plane,
                entries,
                slices,
                corner,
                panel,
                ahead,
            };
            by_planes(packing(source, sources, panel), shape, |job| {
                (self.kernels.gather)(job, conjugate)
            });
            (self.kernels.combine_packed)(&rows, panel, len);
            by_planes(packing(target, targets, results), shape, |job| {
                (self.kernels.scatter)(job, beta)
            });
        }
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
