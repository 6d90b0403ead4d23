//! Real numbers of about 32 digits, as the sum of two `f64` (Dekker's double-double arithmetic).
//!
//! Ladder operators amplify rounding errors, exponentially in the Dynkin labels. These digits are
//! there to be lost. Each step is an IEEE operation, so all machines get the same bits.

use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub(super) struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    pub(super) const ZERO: Self = Self::new(0.0);
    pub(super) const ONE: Self = Self::new(1.0);

    pub(super) const fn new(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    pub(super) fn is_zero(self) -> bool {
        self.high == 0.0
    }

    /// The nearest `f64`, or 0 for what is left of a cancellation.
    pub(super) fn narrow(self) -> f64 {
        if self.high.abs() < 1e-20 { 0.0 } else { self.high }
    }

    /// Of a positive number.
    pub(super) fn sqrt(self) -> Self {
        let root = Self::new(self.high.sqrt());
        root + Self::new((self - root * root).high / (2.0 * root.high))
    }

    /// The exact sum, if `high` is the larger.
    fn from_parts(high: f64, low: f64) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let taken = sum - self.high;
        let error = (self.high - (sum - taken)) + (other.high - taken);
        Self::from_parts(sum, error + (self.low + other.low))
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let error = self.high.mul_add(other.high, -product);
        Self::from_parts(product, error + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        Self::from_parts(quotient, (self - other * Self::new(quotient)).high / other.high)
    }
}

pub(super) fn dot(x: &[Wide], y: &[Wide]) -> Wide {
    x.iter().zip(y).fold(Wide::ZERO, |sum, (&x, &y)| sum + x * y)
}

/// `y += factor x`.
pub(super) fn add_scaled(y: &mut [Wide], factor: Wide, x: &[Wide]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y = *y + factor * x);
}

pub(super) fn scale(x: &mut [Wide], factor: Wide) {
    x.iter_mut().for_each(|x| *x = *x * factor);
}

/// Takes from `x` its parts along an orthonormal basis. Overlaps count the first `length` entries.
pub(super) fn project_out(x: &mut [Wide], basis: &[Vec<Wide>], length: usize) {
    // The second pass removes the rounding errors of the first.
    for unit in basis.iter().chain(basis) {
        add_scaled(x, -dot(&x[..length], unit), unit);
    }
}

/// Gram-Schmidt on independent vectors. Overlaps count the first `length` entries.
pub(super) fn orthonormalize(
    vectors: impl Iterator<Item = Vec<Wide>>,
    length: usize,
) -> Vec<Vec<Wide>> {
    let mut basis = Vec::new();
    for mut x in vectors {
        project_out(&mut x, &basis, length);
        let norm = dot(&x[..length], &x).sqrt();
        scale(&mut x, Wide::ONE / norm);
        basis.push(x);
    }
    basis
}
