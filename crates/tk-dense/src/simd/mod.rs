//! Vector registers, as one trait over the instruction sets. The choice is made at run time.

pub(crate) mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod isa;
mod portable;
pub(crate) mod transpose;

pub(crate) use isa::{Instructions, Isa};
pub(crate) use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub(crate) use {avx2::Avx2, avx512::Avx512};

use crate::Scalar;

/// A register full of entries of any scalar type `T`. Arithmetic acts on their real parts and
/// imaginary parts alike, lane by lane.
///
/// # Safety
///
/// Every method needs a processor with the register's instructions. Loads and stores also need
/// the bytes that they touch to be valid, at any alignment.
pub(crate) trait Register: Copy {
    const BYTES: usize;
    /// How many registers of one column a kernel can work on without running out of them.
    const UNROLL: usize;
    type Mask: Copy;

    /// Runs `work`, which must be inlined, with the instructions switched on.
    unsafe fn enable<R>(work: impl FnOnce() -> R) -> R;

    /// Selects the first `bytes`, up to `BYTES`, which must hold whole entries, and one at least.
    unsafe fn mask(bytes: usize) -> Self::Mask;
    unsafe fn load<T>(from: *const T) -> Self;
    /// Touches only the selected bytes. The others are zero.
    unsafe fn load_masked<T>(from: *const T, mask: Self::Mask) -> Self;
    unsafe fn store<T>(self, to: *mut T);
    unsafe fn store_masked<T>(self, to: *mut T, mask: Self::Mask);

    unsafe fn add<T: Scalar>(self, other: Self) -> Self;
    unsafe fn mul<T: Scalar>(self, other: Self) -> Self;
    /// `self · factor + sum`.
    unsafe fn mul_add<T: Scalar>(self, factor: Self, sum: Self) -> Self;
    /// The sum of all real and imaginary parts.
    unsafe fn sum<T: Scalar>(self) -> f64;
    /// Exchanges the real and the imaginary part of each entry.
    unsafe fn swap_parts<T: Scalar>(self) -> Self;
    /// Transposes as many of the first registers as one has entries.
    unsafe fn transpose<T: Scalar>(rows: &mut [Self; 16]);

    /// Repeats a value of 4, 8 or 16 bytes.
    unsafe fn splat<T: Scalar>(value: T) -> Self;
}

/// Transposes `count` rows from `first` on, given `(a, b) → a0 b0 a1 b1 …`. Each perfect shuffle
/// rotates the bits of (row, lane) by one place, so together they swap the two.
#[inline(always)]
fn shuffle<V: Copy>(
    rows: &mut [V; 16],
    first: usize,
    count: usize,
    interleave: impl Fn(V, V) -> [V; 2],
) {
    for _ in 0..count.ilog2() {
        let before = *rows;
        for k in 0..count / 2 {
            [rows[first + 2 * k], rows[first + 2 * k + 1]] =
                interleave(before[first + k], before[first + k + count / 2]);
        }
    }
}

/// Whether the parts of `T` are `f32`.
const fn is_single<T: Scalar>() -> bool {
    size_of::<T::Real>() == 4
}

pub(crate) const CACHE_LINE: usize = 64;

/// Asks for an entry to be brought into the level-2 cache. It need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(_entry: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, and it faults on no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_entry.cast());
    }
}

/// Runs plain loops, which must be inlined, so that the compiler may use the widest registers.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: an `Isa` has been detected.
    unsafe {
        match Isa::widest().instructions() {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => Avx512::enable(work),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => Avx2::enable(work),
            Instructions::Portable => Portable::enable(work),
        }
    }
}
