//! Real and complex arithmetic on registers, as the microkernels share it.
//!
//! # Safety
//!
//! Every function here needs a processor with the instructions of its register type.

use num_complex::Complex64;

use super::Register;
use crate::Scalar;

/// A matrix whose lines are contiguous, and `stride` entries apart.
#[derive(Clone, Copy)]
pub(crate) struct Plane<T> {
    pub first: *mut T,
    pub stride: usize,
}

impl<T> Plane<T> {
    #[inline(always)]
    pub fn at(self, line: usize, along: usize) -> *mut T {
        self.first.wrapping_add(line * self.stride + along)
    }
}

/// How a result meets its target.
#[derive(Clone, Copy)]
pub(crate) struct Update<T> {
    pub beta: T,
    pub conjugate: bool,
}

impl<T: Scalar> Update<T> {
    /// Whether the result simply replaces the target.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.beta.is_zero() && !(T::IS_COMPLEX && self.conjugate)
    }
}

/// The real (0) or imaginary (1) part of the number at `from`, in every lane.
#[inline(always)]
pub(crate) unsafe fn splat_part<V: Register, T: Scalar>(from: *const T, part: usize) -> V {
    // SAFETY: a number is its parts, end to end, and the caller vouches that it has this one.
    unsafe { V::splat(from.cast::<T::Real>().add(part).read()) }
}

/// `sign · i x`, for complex entries.
#[inline(always)]
pub(crate) unsafe fn rotate<V: Register, T: Scalar>(x: V, sign: f64) -> V {
    // SAFETY: only the processor matters, and the caller vouches for it.
    unsafe { x.swap_parts::<T>().mul::<T>(V::splat(T::nearest(Complex64::new(-sign, sign)))) }
}

/// A register `x` ready to be multiplied by scalars: `w x = Re(w) x + Im(w) (i x)`.
#[derive(Clone, Copy)]
pub(crate) struct Factor<V> {
    x: V,
    ix: V,
}

impl<V: Register> Factor<V> {
    #[inline(always)]
    pub unsafe fn new<T: Scalar>(mut x: V, conjugate: bool) -> Self {
        if !T::IS_COMPLEX {
            return Self { x, ix: x };
        }
        // SAFETY: only the processor matters, and the caller vouches for it.
        unsafe {
            if conjugate {
                x = x.mul::<T>(V::splat(T::nearest(Complex64::new(1.0, -1.0))));
            }
            Self { x, ix: rotate::<V, T>(x, 1.0) }
        }
    }

    #[inline(always)]
    pub fn value(self) -> V {
        self.x
    }

    /// `weight · x + sum`.
    #[inline(always)]
    pub unsafe fn times_plus<T: Scalar>(self, weight: &T, sum: V) -> V {
        // SAFETY: only a complex weight is asked for two parts. The caller vouches for the processor.
        unsafe {
            let sum = self.x.mul_add::<T>(splat_part(weight, 0), sum);
            if T::IS_COMPLEX { self.ix.mul_add::<T>(splat_part(weight, 1), sum) } else { sum }
        }
    }
}

#[inline(always)]
pub(crate) unsafe fn load<V: Register, T>(from: *const T, mask: Option<V::Mask>) -> V {
    // SAFETY: the caller vouches for the entries that the mask selects, or else for all.
    unsafe {
        match mask {
            Some(mask) => V::load_masked(from, mask),
            None => V::load(from),
        }
    }
}

/// Stores `sum + β · old`, and does not read the old entries if `β` is zero.
#[inline(always)]
pub(crate) unsafe fn update<V: Register, T: Scalar>(
    to: *mut T,
    mask: Option<V::Mask>,
    mut sum: V,
    beta: Option<&T>,
) {
    // SAFETY: the caller vouches for the entries that the mask selects, or else for all.
    unsafe {
        if let Some(beta) = beta {
            sum = Factor::new::<T>(load(to, mask), false).times_plus(beta, sum);
        }
        match mask {
            Some(mask) => sum.store_masked(to, mask),
            None => sum.store(to),
        }
    }
}
