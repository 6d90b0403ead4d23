//! Operations on entries as one flat vector.

use num_complex::Complex64;

use crate::simd::vectorized;
use crate::{Scalar, Target};

/// `Σ conj(x) y`.
///
/// # Panics
///
/// If the lengths differ.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> Complex64 {
    assert_eq!(x.len(), y.len());
    (T::kernels().dot)(x, y)
}

/// `√(Σ |x|²)`, also where the squares would overflow or underflow.
pub fn norm<T: Scalar>(x: &[T]) -> f64 {
    let safe = if T::EPSILON < 1e-10 { 1e-250..1e300 } else { 1e-20..1e30 };
    let squared = dot(x, x).re;
    if safe.contains(&squared) {
        return squared.sqrt();
    }
    let largest = x.iter().map(|x| x.modulus()).fold(0.0, f64::max);
    let scale = if largest > 0.0 && largest.is_finite() { largest } else { 1.0 };
    scale * scaled_squares(x, scale).sqrt()
}

/// `Σ |x / scale|²`, in halves: in one long sum the rounding errors of like terms add up.
fn scaled_squares<T: Scalar>(x: &[T], scale: f64) -> f64 {
    if x.len() <= 32 {
        return x.iter().fold(0.0, |sum, x| sum + (x.modulus() / scale).powi(2));
    }
    let (first, second) = x.split_at(x.len() / 2);
    scaled_squares(first, scale) + scaled_squares(second, scale)
}

/// Adds `x` to the target.
///
/// # Panics
///
/// If the lengths differ.
pub fn add<T: Scalar>(x: &[T], target: Target<'_, T>) {
    assert_eq!(x.len(), target.entries.len());
    (T::kernels().add)(x, target);
}

/// Multiplies every entry by `factor`.
pub fn scale<T: Scalar>(x: &mut [T], factor: T) {
    (T::kernels().scale)(x, factor);
}

pub(crate) fn run_dot<T: Scalar>(x: &[T], y: &[T]) -> Complex64 {
    /// Independent sums, which the compiler may keep in vector registers.
    const SUMS: usize = 32;
    /// Runs are short, so that single precision loses little before it is widened.
    const RUN: usize = 128 * SUMS;
    let run = |(x, y): (&[T], &[T])| {
        vectorized(
            #[inline(always)]
            || {
                let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<SUMS>(), y.as_chunks::<SUMS>());
                let rest: T = x_rest.iter().zip(y_rest).map(|(x, &y)| x.conj() * y).sum();
                if x.is_empty() {
                    return rest.to_c64();
                }
                let mut sums = [T::zero(); SUMS];
                for (x, y) in x.iter().zip(y) {
                    for k in 0..SUMS {
                        sums[k] += x[k].conj() * y[k];
                    }
                }
                (rest + sums.into_iter().sum()).to_c64()
            },
        )
    };
    x.chunks(RUN).zip(y.chunks(RUN)).map(run).sum()
}

pub(crate) fn run_add<T: Scalar>(x: &[T], Target { entries, alpha, beta }: Target<'_, T>) {
    vectorized(
        #[inline(always)]
        || {
            if beta.is_zero() {
                entries.iter_mut().zip(x).for_each(|(y, &x)| *y = alpha * x);
            } else {
                entries.iter_mut().zip(x).for_each(|(y, &x)| *y = alpha * x + beta * *y);
            }
        },
    );
}

pub(crate) fn run_scale<T: Scalar>(x: &mut [T], factor: T) {
    vectorized(
        #[inline(always)]
        || x.iter_mut().for_each(|x| *x *= factor),
    );
}

#[test]
fn a_long_norm_is_accurate_at_extreme_scales() {
    for scale in [1e-300, 1e300] {
        let mut x = vec![0.3 * scale; 100_001];
        x[0] = scale;
        assert!((norm(&x) / scale / 9001_f64.sqrt() - 1.0).abs() < 1e-15);
    }
}
