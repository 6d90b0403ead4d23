//! Copying one strided array to another.

use smallvec::SmallVec;

use super::execute::Job;
use super::microkernels::{Bundles, Copying};
use super::plan::{Axes, Slice, for_each_index, for_each_plane};
use crate::Scalar;
use crate::simd::CACHE_LINE;
use crate::simd::arithmetic::{Plane, Update};
use crate::simd::transpose::Lines;

/// Lines are too short for the processor to see them coming, so each is asked for this far ahead.
const PREFETCH_BYTES: usize = 2 << 10;

/// The most lines in a bundle.
const BUNDLE: usize = 32;

/// A box of a slice, in memory.
#[derive(Clone, Copy)]
pub(super) struct Array<'a, T> {
    pub first: *mut T,
    pub strides: &'a [usize],
}

impl<'a, T: Scalar> Array<'a, T> {
    /// The part of a slice of these entries that starts at `corner`.
    #[inline(always)]
    pub fn of(entries: *mut T, slice: Slice<'a>, corner: &[usize]) -> Self {
        Self { first: entries.wrapping_add(slice.position(corner)), strides: slice.strides }
    }

    /// The plane through `index`, whose lines follow each other along `axis`.
    #[inline]
    pub fn plane(&self, index: &[usize], axis: usize) -> Plane<T> {
        let first =
            self.first.wrapping_add(Slice { offset: 0, strides: self.strides }.position(index));
        Plane { first, stride: self.strides[axis] }
    }
}

impl<T: Scalar> Job<'_, T> {
    /// How many lines of this length to ask for in advance. None, if they are long enough for the
    /// processor to see them coming, too short to repay it, or lie in the last cache.
    #[inline]
    fn lines_ahead(&self, len: usize) -> usize {
        let bytes = len * size_of::<T>();
        let pays = self.is_uncached() && (65..1 << 10).contains(&bytes);
        if pays { PREFETCH_BYTES.div_ceil(bytes).min(8) } else { 0 }
    }

    /// `to = β to + weight · from`.
    ///
    /// # Safety
    ///
    /// The arrays must be valid for `shape`, and not overlap.
    #[inline(always)]
    pub(super) unsafe fn copy(
        &self,
        shape: &[usize],
        [from, to]: [Array<'_, T>; 2],
        weight: T,
        update: Update<T>,
    ) {
        // SAFETY: each kernel gets the lines of the arrays, and the caller vouches for those.
        unsafe {
            match (shape, from.strides, to.strides) {
                (&[len, lines], [1, _], [1, _]) => {
                    let planes = [from.plane(&[], 1), to.plane(&[], 1)];
                    let (shape, ahead) = ([len, lines], self.lines_ahead(len));
                    (self.kernels.copy)(&Copying { shape, planes, weight, update, ahead });
                }
                (&[len, lines], &[down, 1], &[1, across]) => {
                    let from = Lines { first: from.first, starts: (len, down) };
                    let to = Lines { first: to.first, starts: (lines, across) };
                    (self.kernels.transpose)([from, to], weight, update);
                }
                _ => self.copy_any(shape, [from, to], weight, update),
            }
        }
    }

    /// # Safety
    ///
    /// As for `copy`.
    #[inline(never)]
    unsafe fn copy_any(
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
                (Some(0), Some(0)) if has_small_planes::<T>(shape) => {
                    self.copy_in_bundles(shape, [from, to], weight, update);
                }
                (Some(0), Some(0)) => {
                    let ahead = self.lines_ahead(shape[0]);
                    for_each_plane(shape, |index| {
                        let planes = [from.plane(index, 1), to.plane(index, 1)];
                        let shape = [shape[0], shape[1]];
                        (self.kernels.copy)(&Copying { shape, planes, weight, update, ahead });
                    });
                }
                (Some(a), Some(b)) if a != b => {
                    let (mut starts, mut outer) =
                        ([Starts::new(), Starts::new()], Axes::from_slice(shape));
                    find_runs(&mut starts, &mut outer, [to.strides, from.strides], [a, b]);
                    for_each_index(&outer, |index| {
                        let lines = |array: Array<'_, T>, k: usize| Lines {
                            first: array.plane(index, 0).first,
                            starts: &starts[k][..],
                        };
                        (self.kernels.transpose_runs)(
                            [lines(from, 0), lines(to, 1)],
                            weight,
                            update,
                        );
                    });
                }
                _ => for_each_plane(shape, |index| {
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

    /// Lists where the lines of the first few axes start, and uses that list along the others.
    ///
    /// # Safety
    ///
    /// As for `copy`. There must be three axes at least, and the first must be contiguous.
    unsafe fn copy_in_bundles(
        &self,
        shape: &[usize],
        [from, to]: [Array<'_, T>; 2],
        weight: T,
        update: Update<T>,
    ) {
        let (mut list, mut count, mut axis) = ([[0; 2]; BUNDLE], 1, 1);
        while axis + 1 < shape.len() && count * shape[axis] <= BUNDLE {
            let steps = [from.strides[axis], to.strides[axis]];
            for earlier in 0..count * (shape[axis] - 1) {
                list[count + earlier] = [list[earlier][0] + steps[0], list[earlier][1] + steps[1]];
            }
            (count, axis) = (count * shape[axis], axis + 1);
        }
        let mut outer = Axes::from_slice(shape);
        outer[..=axis].fill(1);
        for_each_index(&outer, |index| {
            let planes = [from.plane(index, axis), to.plane(index, axis)];
            let copying =
                Copying { shape: [shape[0], shape[axis]], planes, weight, update, ahead: 0 };
            // SAFETY: the bundles are the lines of the arrays, for which the caller vouches.
            unsafe { (self.kernels.copy_bundles)(&Bundles { copying, starts: &list[..count] }) };
        });
    }
}

/// Whether a plane of the first two axes is copied in less time than it takes to find.
#[inline]
pub(super) fn has_small_planes<T>(shape: &[usize]) -> bool {
    shape.len() > 2 && shape[0] * size_of::<T>() <= CACHE_LINE && shape[1] <= BUNDLE / 2
}

/// Too large to be moved in a hot loop.
type Starts = SmallVec<[usize; 128]>;

/// Sees an array as matrices to transpose. Each of its two copies has a contiguous run of axes that
/// starts with `first`, and goes on as far as the other run lets it, since short lines are slow.
///
/// It lists the place in the other copy of each index of a run, and takes those axes out of `shape`.
#[inline(always)]
fn find_runs(
    starts: &mut [Starts; 2],
    shape: &mut [usize],
    strides: [&[usize]; 2],
    first: [usize; 2],
) {
    // Each new axis repeats the list so far, with its stride added.
    let repeat = |starts: &mut Starts, extent: usize, stride: usize| {
        let len = starts.len();
        starts.resize(len * extent, 0);
        let starts = &mut starts[..];
        (len..starts.len()).for_each(|k| starts[k] = starts[k - len] + stride);
    };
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
        let Some((_, k, axis)) = next(0).into_iter().chain(next(1)).min() else {
            return;
        };
        repeat(&mut starts[k], std::mem::replace(&mut shape[axis], 1), strides[1 - k][axis]);
    }
}
