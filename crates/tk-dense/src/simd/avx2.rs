//! The 32-byte registers of AVX2, with fused multiply-add.

#![expect(
    unsafe_op_in_unsafe_fn,
    reason = "each body is an intrinsic, with the contract of `Register`"
)]

use std::arch::x86_64::*;

use super::{Register, is_single, shuffle};
use crate::Scalar;

#[derive(Clone, Copy)]
pub(crate) struct Avx2(__m256);

impl Avx2 {
    #[inline(always)]
    unsafe fn doubles(self) -> __m256d {
        _mm256_castps_pd(self.0)
    }
}

impl Register for Avx2 {
    const BYTES: usize = 32;
    const UNROLL: usize = 2;
    /// The selected lanes, and their bytes.
    type Mask = (__m256i, usize);

    #[inline]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn mask(bytes: usize) -> Self::Mask {
        let starts = _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
        (_mm256_cmpgt_epi32(_mm256_set1_epi32(bytes as i32), starts), bytes)
    }

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        Self(_mm256_loadu_ps(from.cast()))
    }

    #[inline(always)]
    unsafe fn load_masked<T>(from: *const T, (lanes, _): Self::Mask) -> Self {
        Self(_mm256_maskload_ps(from.cast(), lanes))
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        _mm256_storeu_ps(to.cast(), self.0);
    }

    /// In pieces of 16, 8 and 4 bytes: on AMD's Zen 3, `maskstore` takes ten times as long.
    #[inline(always)]
    unsafe fn store_masked<T>(self, to: *mut T, (_, bytes): Self::Mask) {
        if bytes == Self::BYTES {
            return self.store(to);
        }
        let mut rest = _mm256_castps256_ps128(self.0);
        if bytes & 16 != 0 {
            _mm_storeu_ps(to.cast(), rest);
            rest = _mm256_extractf128_ps::<1>(self.0);
        }
        if size_of::<T>() <= 8 && bytes & 8 != 0 {
            _mm_storeu_si64(to.byte_add(bytes & 16).cast(), _mm_castps_si128(rest));
            rest = _mm_movehl_ps(rest, rest);
        }
        if size_of::<T>() == 4 && bytes & 4 != 0 {
            _mm_storeu_si32(to.byte_add(bytes & 24).cast(), _mm_castps_si128(rest));
        }
    }

    #[inline(always)]
    unsafe fn splat<T: Scalar>(value: T) -> Self {
        let z = value.to_c64();
        Self(match (T::IS_COMPLEX, is_single::<T>()) {
            (false, true) => _mm256_set1_ps(bytemuck::cast(value)),
            (true, false) => _mm256_castpd_ps(_mm256_setr_pd(z.re, z.im, z.re, z.im)),
            _ => _mm256_castpd_ps(_mm256_set1_pd(bytemuck::cast(value))),
        })
    }

    #[inline(always)]
    unsafe fn add<T: Scalar>(self, other: Self) -> Self {
        Self(if is_single::<T>() {
            _mm256_add_ps(self.0, other.0)
        } else {
            _mm256_castpd_ps(_mm256_add_pd(self.doubles(), other.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn mul<T: Scalar>(self, other: Self) -> Self {
        Self(if is_single::<T>() {
            _mm256_mul_ps(self.0, other.0)
        } else {
            _mm256_castpd_ps(_mm256_mul_pd(self.doubles(), other.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn mul_add<T: Scalar>(self, factor: Self, sum: Self) -> Self {
        Self(if is_single::<T>() {
            _mm256_fmadd_ps(self.0, factor.0, sum.0)
        } else {
            _mm256_castpd_ps(_mm256_fmadd_pd(self.doubles(), factor.doubles(), sum.doubles()))
        })
    }

    #[inline(always)]
    unsafe fn sum<T: Scalar>(self) -> f64 {
        let [low, high] = [_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0)];
        if is_single::<T>() {
            let four = _mm_add_ps(low, high);
            let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
            return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two))).into();
        }
        let two = _mm_add_pd(_mm_castps_pd(low), _mm_castps_pd(high));
        _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)))
    }

    #[inline(always)]
    unsafe fn swap_parts<T: Scalar>(self) -> Self {
        Self(if is_single::<T>() {
            _mm256_permute_ps::<0b10_11_00_01>(self.0)
        } else {
            _mm256_permute_ps::<0b01_00_11_10>(self.0)
        })
    }

    #[inline(always)]
    unsafe fn transpose<T: Scalar>(rows: &mut [Self; 16]) {
        // Crossing between the halves of a register is slow. So the four quarters of the square are
        // transposed where they are, and then two of them change places.
        let half = 16 / size_of::<T>();
        for first in [0, half] {
            shuffle(
                rows,
                first,
                half,
                #[inline(always)]
                |a, b| match size_of::<T>() {
                    4 => [Self(_mm256_unpacklo_ps(a.0, b.0)), Self(_mm256_unpackhi_ps(a.0, b.0))],
                    _ => [
                        Self(_mm256_castpd_ps(_mm256_unpacklo_pd(a.doubles(), b.doubles()))),
                        Self(_mm256_castpd_ps(_mm256_unpackhi_pd(a.doubles(), b.doubles()))),
                    ],
                },
            );
        }
        for k in 0..half {
            let (a, b) = (rows[k].0, rows[half + k].0);
            rows[k] = Self(_mm256_permute2f128_ps::<0x20>(a, b));
            rows[half + k] = Self(_mm256_permute2f128_ps::<0x31>(a, b));
        }
    }
}
