//! Real numbers of about 32 digits, as the sum of two `f64` (Dekker's double-double arithmetic).
//!
//! Each step is an IEEE operation, so all machines get the same bits.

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

    #[cfg(feature = "sun")]
    pub(super) fn is_zero(self) -> bool {
        self.high == 0.0
    }

    /// The nearest `f64`.
    pub(super) fn rounded(self) -> f64 {
        self.high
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
