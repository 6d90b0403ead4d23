//! Scaling by powers of two, which is exact and keeps the algorithms far from overflow and underflow.

use ndarray::{Array2, ArrayView2};

use super::Result;
use super::matrix::{Matrix, multiply_all};
use crate::simd::vectorized;
use crate::{Error, Scalar};

/// Stands for `matrix · 2^exponent`.
#[derive(Clone)]
pub(super) struct Scaled<T> {
    pub matrix: Matrix<T>,
    pub exponent: i64,
}

impl<T: Scalar> Scaled<T> {
    /// A copy whose largest real or imaginary part is between 1 and 2, unless all are zero.
    pub fn copy_of(a: ArrayView2<T>) -> Result<Self> {
        Self::normalize(Matrix::copy_of(a)?, 0)
    }

    /// Brings `matrix · 2^exponent` to the form that `copy_of` gives.
    pub fn normalize(mut matrix: Matrix<T>, exponent: i64) -> Result<Self> {
        let own = exponent_of(&matrix.data)?;
        shift(&mut matrix.data, -own);
        Ok(Self { matrix, exponent: exponent.saturating_add(own) })
    }

    pub fn cast<U: Scalar>(&self) -> Scaled<U> {
        Scaled { matrix: self.matrix.cast(), exponent: self.exponent }
    }

    pub fn into_matrix(self) -> Result<Matrix<T>> {
        let Self { mut matrix, exponent } = self;
        matrix.data = restore(matrix.data, exponent)?;
        Ok(matrix)
    }

    pub fn into_array(self) -> Result<Array2<T>> {
        Ok(self.into_matrix()?.into_array())
    }
}

/// The largest absolute value of a real or imaginary part, or NaN if there is one.
pub(super) fn largest_part<T: Scalar>(entries: &[T]) -> f64 {
    largest_by(bytemuck::cast_slice(entries), T::Real::re)
}

/// The largest `|measure(x)|`, or NaN if there is one.
pub(super) fn largest_by<T: Scalar>(entries: &[T], measure: impl Fn(T) -> f64) -> f64 {
    // Without their sign, floats are ordered like their bits, with NaN last. Integers vectorize.
    let bits = |&x: &T| measure(x).abs().to_bits().cast_signed();
    f64::from_bits(vectorized(|| entries.iter().map(bits).fold(0, i64::max)).cast_unsigned())
}

/// `⌊log₂⌋` of the largest part, or 0 if all are zero.
pub(super) fn exponent_of<T: Scalar>(entries: &[T]) -> Result<i64> {
    let largest = largest_part(entries);
    let bits = largest.to_bits();
    match largest {
        0.0 => Ok(0),
        _ if !largest.is_finite() => Err(Error::NotFinite),
        _ if largest.is_subnormal() => Ok(i64::from(bits.ilog2()) - 1074),
        _ => Ok((bits >> 52).cast_signed() - 1023),
    }
}

/// Multiplies by `2^exponent`, in steps that are normal numbers themselves.
pub(super) fn shift<T: Scalar>(entries: &mut [T], exponent: i64) {
    let parts: &mut [T::Real] = bytemuck::cast_slice_mut(entries);
    let longest_step = if size_of::<T::Real>() == 4 { 126 } else { 1022 };
    // Three steps take any number to zero or infinity.
    let mut left = exponent.clamp(-3 * longest_step, 3 * longest_step);
    while left != 0 {
        let step = left.clamp(-longest_step, longest_step);
        let factor = T::Real::from_f64(f64::from_bits((step + 1023).cast_unsigned() << 52));
        multiply_all(parts, factor);
        left -= step;
    }
}

/// `x · 2^exponent`.
pub(super) fn shifted<T: Scalar>(mut x: T, exponent: i64) -> T {
    shift(std::slice::from_mut(&mut x), exponent);
    x
}

/// Takes results back to the scale of the input.
pub(super) fn restore<T: Scalar>(mut entries: Vec<T>, exponent: i64) -> Result<Vec<T>> {
    shift(&mut entries, exponent);
    if largest_part(&entries).is_finite() { Ok(entries) } else { Err(Error::Overflow) }
}
