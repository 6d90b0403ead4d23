//! The rule that fixes the phase of a vector.

use std::f64::consts::FRAC_PI_4;

use num_complex::Complex64;

use super::matrix::{Matrix, multiply_all, squared};
use super::scaling::{largest_by, largest_part, shifted};
use crate::Scalar;

/// `x / |x|`, and 1 for zero.
pub(super) fn phase_of<T: Scalar>(x: T) -> T {
    let z = x.to_c64();
    if z.im == 0.0 {
        T::from_f64(if z.re < 0.0 { -1.0 } else { 1.0 })
    } else if z.norm_sqr().is_normal() {
        T::nearest(z / z.norm_sqr().sqrt())
    } else {
        let z: Complex64 = shifted(z, if largest_part(&[z]) < 1.0 { 600 } else { -600 });
        T::nearest(z / z.norm())
    }
}

/// Turns a unit vector to the phase of the rule, and returns the factor that did so.
pub(super) fn fix_phase<T: Scalar>(vector: &mut [T]) -> T {
    let largest = largest_by(vector, squared);
    // No ratio of algebraic numbers lies on a transcendental threshold.
    let pivot = vector.iter().position(|&x| squared(x) >= FRAC_PI_4 * largest).unwrap_or(0);
    let factor = phase_of(vector[pivot]).conj();
    multiply_all(vector, factor);
    vector[pivot] = T::from_f64(vector[pivot].re());
    factor
}

/// Applies the rule to the columns from `first` on.
pub(super) fn fix_phases<T: Scalar>(vectors: &mut Matrix<T>, first: usize) {
    for j in first..vectors.cols {
        fix_phase(vectors.col_mut(j));
    }
}
