//! Householder's reductions of a matrix to triangular, bidiagonal, tridiagonal and Hessenberg form.
//!
//! The largest entry of the matrix must be about 1.

mod bidiagonal;
mod hessenberg;
mod reflections;
mod sweep;
#[cfg(test)]
mod tests;
mod triangular;
mod tridiagonal;

pub(super) use bidiagonal::bidiagonalize;
pub(super) use hessenberg::hessenberg;
pub(super) use reflections::Reflections;
pub(super) use triangular::triangularize;
pub(super) use tridiagonal::tridiagonalize;

use super::matrix::squared;
use super::phase::phase_of;
use crate::{Complex64, Scalar, quotient, vector};

/// A vector shorter than this is far below the rounding errors, and the square of a longer one
/// loses nothing to underflow.
pub(super) const fn negligible<T: Scalar>() -> f64 {
    if size_of::<T::Real>() == 4 { 1e-15 } else { 1e-145 }
}

const fn least_normal<T: Scalar>() -> f64 {
    if size_of::<T::Real>() == 4 { f32::MIN_POSITIVE as f64 } else { f64::MIN_POSITIVE }
}

/// `H = 1 − factor · v v†`, where `v` starts with 1, and `H† x = image · e₀`.
struct Reflection<T> {
    factor: T,
    image: f64,
    /// `factor · v = e₀ · parts[0] + x · parts[1]`.
    parts: [T; 2],
}

impl<T: Scalar> Reflection<T> {
    /// Replaces `x` by `v`. If all after its first entry is shorter than `floor`, that is dropped.
    #[inline(always)]
    fn of(x: &mut [T], floor: f64) -> Self {
        let (head, tail) = (std::mem::replace(&mut x[0], T::one()), &mut x[1..]);
        let rest = vector::norm(tail);
        if rest < floor {
            tail.fill(T::zero());
            let factor = T::one() - phase_of(head);
            return Self { factor, image: head.modulus(), parts: [factor, T::zero()] };
        }
        let length = match rest < negligible::<f64>() {
            true => rest.hypot(head.modulus()),
            false => (rest * rest + squared(head)).sqrt(),
        };
        let image = -length.copysign(head.re());
        let scale = T::nearest(quotient(Complex64::ONE, head.to_c64() - image));
        tail.iter_mut().for_each(|x| *x *= scale);
        let factor = T::nearest((image - head.to_c64()) / image);
        Self { factor, image, parts: [T::one(), T::from_f64(-1.0 / image)] }
    }
}
