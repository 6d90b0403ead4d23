//! Racah's formula for the 6j symbols of SU(2)_k: that of SU(2), with each integer `n` replaced by
//!
//! ```text
//! [n] = sin(nπ / (k + 2)) / sin(π / (k + 2))
//! ```
//!
//! The sum cancels by up to `3k` bits, so it is done in fixed point with more bits than that. No
//! `[n]` in it is below 1, so products keep their relative precision. All spins are doubled.

use std::f64::consts::PI;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};

use super::racah::{Surd, minus_one_to, tetrahedron};
use crate::memo::Memo;

/// `{a b c; d e f}` at this level, whose four triangles must be allowed.
pub(super) fn six_j(level: u32, spins: [i64; 6]) -> f64 {
    static LEVELS: Memo<u32, Arc<QNumbers>> = Memo::new(16);
    let q = LEVELS.get(level, || Arc::new(QNumbers::new(level)));
    let (triangles, lower, upper) = tetrahedron(spins);
    let first = lower.into_iter().fold(0, i64::max);
    // Later terms hold the factor [k + 2] = 0.
    let last = upper.into_iter().fold(level.into(), i64::min);

    // Horner's rule on the ratios of consecutive terms: the sum is its first term times `sum`.
    let mut sum = q.one();
    for z in (first..last).rev() {
        let above = q.product(&q.numbers, upper.map(|u| u - z).into_iter().chain([z + 2]));
        sum = q.one() - sum * above / q.product(&q.numbers, lower.map(|l| z + 1 - l));
    }
    let sign = minus_one_to(first + i64::from(sum.sign() == Sign::Minus));
    let above = sum * &q.factorials[first as usize + 1];
    let gaps = lower.map(|l| first - l).into_iter().chain(upper.map(|u| u - first));
    let below = q.product(&q.factorials, gaps) << q.bits;
    let sides = triangles.into_iter().flat_map(|[a, b, c]| [a + b - c, a - b + c, b + c - a]);
    let numerator = above.pow(2) * q.product(&q.factorials, sides.map(|n| n / 2));
    let denominator = below.pow(2) * q.product(&q.factorials, lower.map(|l| l + 1));
    Surd { sign, numerator, denominator }.to_f64()
}

/// `[n]` and `[n]!` up to `n = k + 1`, times `2^bits`.
struct QNumbers {
    bits: usize,
    numbers: Vec<BigInt>,
    factorials: Vec<BigInt>,
}

impl QNumbers {
    fn new(level: u32) -> Self {
        let (k, bits) = (level as usize, 128 + 3 * level as usize);
        let one = BigInt::from(1) << bits;
        // [n + 1] = [2] [n] − [n − 1], and Newton's method finds the [2] that makes [k + 2] vanish.
        // Each round doubles the digits of the first guess.
        let guess = 2.0 * (PI / f64::from(level + 2)).cos();
        let mut two = BigInt::from((guess * 52_f64.exp2()) as i64) << (bits - 52);
        let mut numbers = Vec::new();
        for _ in 0..bits.ilog2() {
            numbers = vec![BigInt::ZERO, one.clone()];
            let mut slopes = vec![BigInt::ZERO; 2];
            for n in 1..k + 2 {
                slopes.push(&numbers[n] + ((&two * &slopes[n]) >> bits) - &slopes[n - 1]);
                numbers.push(((&two * &numbers[n]) >> bits) - &numbers[n - 1]);
            }
            two -= (&numbers[k + 2] << bits) / &slopes[k + 2];
        }
        let mut factorials = vec![one];
        for n in 1..k + 2 {
            factorials.push((&factorials[n - 1] * &numbers[n]) >> bits);
        }
        Self { bits, numbers, factorials }
    }

    fn one(&self) -> BigInt {
        self.numbers[1].clone()
    }

    fn product(&self, table: &[BigInt], entries: impl IntoIterator<Item = i64>) -> BigInt {
        entries
            .into_iter()
            .fold(self.one(), |product, n| (product * &table[n as usize]) >> self.bits)
    }
}
