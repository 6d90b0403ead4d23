//! The 64-byte registers of AVX-512.

#![expect(
    unsafe_op_in_unsafe_fn,
    reason = "each body is an intrinsic, with the contract of `Register`"
)]

use std::arch::x86_64::*;

use super::{Register, is_single, shuffle};
use crate::Scalar;

#[derive(Clone, Copy)]
pub(crate) struct Avx512(__m512);

impl Avx512 {
    #[inline(always)]
    unsafe fn doubles(self) -> __m512d {
        _mm512_castps_pd(self.0)
    }
}

/// For each 4-byte lane of an interleaved half, its source among the 32 lanes of two registers.
const fn interleaving(lanes_per_entry: usize, half: usize) -> [u32; 16] {
    let mut sources = [0; 16];
    let mut lane = 0;
    while lane < 16 {
        let (entry, within) = (lane / lanes_per_entry, lane % lanes_per_entry);
        sources[lane] = (16 * (entry % 2) + 8 * half + entry / 2 * lanes_per_entry + within) as u32;
        lane += 1;
    }
    sources
}

impl Register for Avx512 {
    const BYTES: usize = 64;
    const UNROLL: usize = 4;
    type Mask = __mmask16;

    #[inline]
    #[target_feature(enable = "avx512f")]
    unsafe fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn mask(bytes: usize) -> __mmask16 {
        ((1_u32 << (bytes / 4)) - 1) as __mmask16
    }

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        Self(_mm512_loadu_ps(from.cast()))
    }

    #[inline(always)]
    unsafe fn load_masked<T>(from: *const T, mask: __mmask16) -> Self {
        Self(_mm512_maskz_loadu_ps(mask, from.cast()))
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        _mm512_storeu_ps(to.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn store_masked<T>(self, to: *mut T, mask: __mmask16) {
        _mm512_mask_storeu_ps(to.cast(), mask, self.0);
    }

    #[inline(always)]
    unsafe fn splat<T: Scalar>(value: T) -> Self {
        let z = value.to_c64();
        Self(match (T::IS_COMPLEX, is_single::<T>()) {
            (false, true) => _mm512_set1_ps(bytemuck::cast(value)),
            (true, false) => _mm512_castpd_ps(_mm512_setr4_pd(z.re, z.im, z.re, z.im)),
            _ => _mm512_castpd_ps(_mm512_set1_pd(bytemuck::cast(value))),
        })
    }

    #[inline(always)]
    unsafe fn add<T: Scalar>(self, other: Self) -> Self {
        Self(if is_single::<T>() {
            _mm512_add_ps(self.0, other.0)
        } else {
            _mm512_castpd_ps(_mm512_add_pd(self.doubles(), other.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn mul<T: Scalar>(self, other: Self) -> Self {
        Self(if is_single::<T>() {
            _mm512_mul_ps(self.0, other.0)
        } else {
            _mm512_castpd_ps(_mm512_mul_pd(self.doubles(), other.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn mul_add<T: Scalar>(self, factor: Self, sum: Self) -> Self {
        Self(if is_single::<T>() {
            _mm512_fmadd_ps(self.0, factor.0, sum.0)
        } else {
            _mm512_castpd_ps(_mm512_fmadd_pd(self.doubles(), factor.doubles(), sum.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn sum<T: Scalar>(self) -> f64 {
        match is_single::<T>() {
            true => _mm512_reduce_add_ps(self.0).into(),
            false => _mm512_reduce_add_pd(self.doubles()),
        }
    }

    #[inline(always)]
    unsafe fn swap_parts<T: Scalar>(self) -> Self {
        Self(if is_single::<T>() {
            _mm512_permute_ps::<0b10_11_00_01>(self.0)
        } else {
            _mm512_permute_ps::<0b01_00_11_10>(self.0)
        })
    }

    #[inline(always)]
    unsafe fn transpose<T: Scalar>(rows: &mut [Self; 16]) {
        let [low, high] =
            const { [interleaving(size_of::<T>() / 4, 0), interleaving(size_of::<T>() / 4, 1)] };
        let (low, high) =
            (_mm512_loadu_epi32(low.as_ptr().cast()), _mm512_loadu_epi32(high.as_ptr().cast()));
        shuffle(
            rows,
            0,
            Self::BYTES / size_of::<T>(),
            #[inline(always)]
            |Self(a), Self(b)| {
                [Self(_mm512_permutex2var_ps(a, low, b)), Self(_mm512_permutex2var_ps(a, high, b))]
            },
        );
    }
}
