//! The inner products of a few lines with a few others, each line being read once.

use crate::simd::arithmetic::rotate;
use crate::simd::{self, CACHE_LINE, Instructions, Isa, Register};
use crate::{Complex64, Scalar};

/// The most lines on each side.
pub(super) const SIDE: usize = 3;

type Lines<'a, T> = [[&'a [T]; SIDE]; 2];

/// `Σ conj(x_i) y_j` at `[i][j]`, for the first `counts` of the lines `x` and `y`. They hold `len` entries,
/// and then zeros to the end of a register.
///
/// # Panics
///
/// If a line does not have a cache line of room for those.
pub(super) fn overlaps<T: Scalar>(
    isa: Isa,
    lines: Lines<'_, T>,
    len: usize,
    counts: [usize; 2],
) -> [[T; SIDE]; SIDE] {
    let room = len + CACHE_LINE / size_of::<T>();
    assert!(lines.as_flattened().iter().all(|line| line.len() >= room));
    // SAFETY: the processor has these instructions, and no register is longer than a cache line.
    unsafe {
        match isa.instructions() {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => on::<simd::Avx512, T>(lines, len, counts),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => on::<simd::Avx2, T>(lines, len, counts),
            Instructions::Portable => on::<simd::Portable, T>(lines, len, counts),
        }
    }
}

/// # Safety
///
/// The processor must have the instructions of `V`, and all lines must have a register of room after `len`.
#[inline(always)]
unsafe fn on<V: Register, T: Scalar>(
    lines: Lines<'_, T>,
    len: usize,
    counts: [usize; 2],
) -> [[T; SIDE]; SIDE] {
    // SAFETY: the caller vouches for it.
    unsafe {
        V::enable(
            #[inline(always)]
            || match counts {
                [1, _] => tile::<V, T, 1, SIDE>(lines, len),
                [_, 1] => tile::<V, T, SIDE, 1>(lines, len),
                _ => tile::<V, T, SIDE, SIDE>(lines, len),
            },
        )
    }
}

/// # Safety
///
/// As for [`on`].
#[inline(always)]
unsafe fn tile<V: Register, T: Scalar, const M: usize, const N: usize>(
    [xs, ys]: Lines<'_, T>,
    len: usize,
) -> [[T; SIDE]; SIDE] {
    let (lanes, mut found) = (V::BYTES / size_of::<T>(), [[T::zero(); SIDE]; SIDE]);
    // SAFETY: each register lies within its line, and the caller vouches for the processor.
    unsafe {
        let mut sums = [[[V::splat(T::zero()); 2]; N]; M];
        for k in (0..len.div_ceil(lanes)).map(|k| k * lanes) {
            for i in 0..M {
                let x = V::load(xs[i].as_ptr().add(k));
                for j in 0..N {
                    // Lane by lane, x y sums to Re(x† y), and (i x) y to Im(x† y).
                    let (y, [re, im]) = (V::load(ys[j].as_ptr().add(k)), &mut sums[i][j]);
                    *re = x.mul_add::<T>(y, *re);
                    if T::IS_COMPLEX {
                        *im = rotate::<V, T>(x, 1.0).mul_add::<T>(y, *im);
                    }
                }
            }
        }
        for i in 0..M {
            for j in 0..N {
                let im = if T::IS_COMPLEX { sums[i][j][1].sum::<T>() } else { 0.0 };
                found[i][j] = T::nearest(Complex64::new(sums[i][j][0].sum::<T>(), im));
            }
        }
    }
    found
}
