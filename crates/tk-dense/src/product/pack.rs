//! Copies of a left factor, in the order in which the microkernel reads it.

use std::ops::Range;

use super::microkernel::height;
use super::operands::Strided;
use crate::Scalar;
use crate::simd::arithmetic::{Plane, Update, load};
use crate::simd::transpose::{Lines, transpose};
use crate::simd::{self, Register};

/// A left factor as *strips*: column-major matrices with the rows of one tile each.
#[derive(Clone, Copy)]
pub(super) struct Strips<T> {
    pub first: Plane<T>,
    /// From one strip to the next.
    pub step: usize,
}

impl<T> Strips<T> {
    /// Those of a column-major matrix, where it lies.
    #[inline(always)]
    pub fn in_place<V: Register>(matrix: Plane<T>) -> Self {
        Self { first: matrix, step: height::<V, T>() }
    }

    /// Those of a matrix of this size, end to end from `first` on.
    #[inline(always)]
    pub fn packed<V: Register>(first: *mut T, rows: usize, depth: usize) -> Self {
        let stride = rows.next_multiple_of(V::BYTES / size_of::<T>()).min(height::<V, T>());
        Self { first: Plane { first, stride }, step: stride * depth }
    }

    /// The entries that `packed` ones take.
    pub fn room<V: Register>(rows: usize, depth: usize) -> usize {
        Self::packed::<V>(std::ptr::null_mut(), rows, depth).step * rows.div_ceil(height::<V, T>())
    }

    #[inline(always)]
    pub fn get(&self, strip: usize) -> Plane<T> {
        Plane { first: self.first.first.wrapping_add(strip * self.step), stride: self.first.stride }
    }
}

/// Copies a rectangle of a factor to `room`.
///
/// # Safety
///
/// The processor must have the instructions of `V`. `rows` and `depths` must lie within the factor,
/// and not be empty. `room` must be valid for [`Strips::room`] entries, and overlap no factor.
pub(super) unsafe fn pack<V: Register, T: Scalar>(
    factor: &Strided<'_, T>,
    rows: Range<usize>,
    depths: Range<usize>,
    room: *mut T,
) -> Strips<T> {
    let ([down, across], height) = (factor.strides, height::<V, T>());
    let (first, rows, depth) = (factor.at(rows.start, depths.start), rows.len(), depths.len());
    let strips = Strips::packed::<V>(room, rows, depth);
    // SAFETY: the rectangle lies in the factor, and the caller vouches for the room and the processor.
    unsafe {
        if down == 1 {
            V::enable(
                #[inline(always)]
                move || copy_columns::<V, T>(Plane { first, stride: across }, rows, depth, strips),
            );
            return strips;
        }
        for (strip, top) in (0..rows).step_by(height).enumerate() {
            let to = strips.get(strip);
            let from =
                Lines { first: first.add(top * down), starts: (height.min(rows - top), down) };
            let to = Lines { first: to.first, starts: (depth, to.stride) };
            let plain = Update { beta: T::zero(), conjugate: false };
            transpose::<V, T, _>([from, to], T::one(), plain);
        }
    }
    strips
}

/// # Safety
///
/// As for `pack`, with `matrix` valid for `depth` columns of `rows` entries.
#[inline(always)]
unsafe fn copy_columns<V: Register, T: Scalar>(
    matrix: Plane<T>,
    rows: usize,
    depth: usize,
    strips: Strips<T>,
) {
    let (height, lanes) = (height::<V, T>(), V::BYTES / size_of::<T>());
    let (whole, last, ahead) = (rows / height, (rows - 1) / lanes, 4 * matrix.stride);
    // SAFETY: the registers cover each column exactly, and the caller vouches for both copies.
    unsafe {
        let mask = V::mask((rows - last * lanes) * size_of::<T>());
        for k in 0..depth {
            let (from, mut to) = (matrix.at(k, 0), strips.first.at(k, 0));
            for row in (0..whole).map(|strip| strip * height) {
                for lane in (0..V::UNROLL).map(|register| register * lanes) {
                    if (lane * size_of::<T>()).is_multiple_of(simd::CACHE_LINE) {
                        simd::prefetch(from.wrapping_add(ahead + row + lane));
                    }
                    V::load(from.add(row + lane)).store(to.add(lane));
                }
                to = to.wrapping_add(strips.step);
            }
            for register in whole * V::UNROLL..last + 1 {
                let from = from.add(register * lanes);
                simd::prefetch(from.wrapping_add(ahead));
                load::<V, T>(from, (register == last).then_some(mask))
                    .store(to.add(register % V::UNROLL * lanes));
            }
        }
    }
}
