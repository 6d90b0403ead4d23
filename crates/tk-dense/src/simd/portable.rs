//! Sixteen bytes as a plain array, which the compiler maps to SSE2 or NEON.

use std::array::from_fn;

use bytemuck::cast;

use super::{Register, is_single, shuffle};
use crate::Scalar;

#[derive(Clone, Copy)]
pub(crate) struct Portable([f32; 4]);

impl Portable {
    #[inline(always)]
    fn lanewise<T: Scalar>(
        self,
        other: Self,
        single: fn(f32, f32) -> f32,
        double: fn(f64, f64) -> f64,
    ) -> Self {
        if is_single::<T>() {
            return Self(from_fn(|k| single(self.0[k], other.0[k])));
        }
        let (x, y): ([f64; 2], [f64; 2]) = (cast(self.0), cast(other.0));
        Self(cast([double(x[0], y[0]), double(x[1], y[1])]))
    }
}

/// Whether a mask selects the whole register. It has one entry at least.
#[inline(always)]
fn is_whole<T>(lanes: usize) -> bool {
    lanes == 4 || size_of::<T>() == 16
}

/// The lanes of a mask that is not whole, as a constant where only one entry is left.
#[inline(always)]
fn part<T>(lanes: usize) -> usize {
    if size_of::<T>() == 8 { 2 } else { lanes }
}

impl Register for Portable {
    const BYTES: usize = 16;
    const UNROLL: usize = 2;
    type Mask = usize;

    #[inline(always)]
    unsafe fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn mask(bytes: usize) -> usize {
        bytes / 4
    }

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        // SAFETY: the caller vouches for these 16 bytes.
        Self(unsafe { from.cast::<[f32; 4]>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn load_masked<T>(from: *const T, lanes: usize) -> Self {
        if is_whole::<T>(lanes) {
            // SAFETY: the mask selects all 16 bytes.
            return unsafe { Self::load(from) };
        }
        // SAFETY: the caller vouches for the selected lanes.
        let read = |k| unsafe { from.cast::<f32>().add(k).read_unaligned() };
        Self(from_fn(|k| if k < part::<T>(lanes) { read(k) } else { 0.0 }))
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        // SAFETY: the caller vouches for these 16 bytes.
        unsafe { to.cast::<[f32; 4]>().write_unaligned(self.0) }
    }

    #[inline(always)]
    unsafe fn store_masked<T>(self, to: *mut T, lanes: usize) {
        if is_whole::<T>(lanes) {
            // SAFETY: the mask selects all 16 bytes.
            return unsafe { self.store(to) };
        }
        for (k, lane) in self.0.into_iter().enumerate().take(part::<T>(lanes)) {
            // SAFETY: the caller vouches for the selected lanes.
            unsafe { to.cast::<f32>().add(k).write_unaligned(lane) }
        }
    }

    #[inline(always)]
    unsafe fn splat<T: Scalar>(value: T) -> Self {
        // SAFETY: four values fill the register.
        unsafe { Self::load([value; 4].as_ptr()) }
    }

    #[inline(always)]
    unsafe fn add<T: Scalar>(self, other: Self) -> Self {
        self.lanewise::<T>(other, |x, y| x + y, |x, y| x + y)
    }

    #[inline(always)]
    unsafe fn mul<T: Scalar>(self, other: Self) -> Self {
        self.lanewise::<T>(other, |x, y| x * y, |x, y| x * y)
    }

    #[inline(always)]
    unsafe fn mul_add<T: Scalar>(self, factor: Self, sum: Self) -> Self {
        self.lanewise::<T>(factor, |x, y| x * y, |x, y| x * y).lanewise::<T>(
            sum,
            |x, y| x + y,
            |x, y| x + y,
        )
    }

    #[inline(always)]
    unsafe fn sum<T: Scalar>(self) -> f64 {
        match is_single::<T>() {
            true => self.0.iter().sum::<f32>().into(),
            false => cast::<_, [f64; 2]>(self.0).iter().sum(),
        }
    }

    #[inline(always)]
    unsafe fn swap_parts<T: Scalar>(self) -> Self {
        Self(from_fn(|k| self.0[k ^ if is_single::<T>() { 1 } else { 2 }]))
    }

    #[inline(always)]
    unsafe fn transpose<T: Scalar>(rows: &mut [Self; 16]) {
        shuffle(rows, 0, Self::BYTES / size_of::<T>(), |Self(a), Self(b)| match size_of::<T>() {
            4 => [Self([a[0], b[0], a[1], b[1]]), Self([a[2], b[2], a[3], b[3]])],
            _ => [Self([a[0], a[1], b[0], b[1]]), Self([a[2], a[3], b[2], b[3]])],
        });
    }
}
