//! Racah's formulas for the 6j symbols and Clebsch-Gordan coefficients of SU(2).
//!
//! Their alternating sums cancel by hundreds of digits at large spins. Each symbol is the square
//! root of a rational number, so that is found exactly and rounded once. All spins are doubled.

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

pub(super) fn minus_one_to(power: i64) -> f64 {
    if power % 2 == 0 { 1.0 } else { -1.0 }
}

/// The triangles of `{a b c; d e f}`, and the lower and upper bounds of its sum.
pub(super) fn tetrahedron([a, b, c, d, e, f]: [i64; 6]) -> ([[i64; 3]; 4], [i64; 4], [i64; 3]) {
    let triangles = [[a, b, c], [a, e, f], [d, b, f], [d, e, c]];
    let lower = triangles.map(|[x, y, z]| (x + y + z) / 2);
    let upper = [a + b + d + e, b + c + e + f, a + c + d + f].map(|sum| sum / 2);
    (triangles, lower, upper)
}

/// `{a b c; d e f}`, whose four triangles must be allowed.
pub(super) fn six_j(spins: [i64; 6]) -> f64 {
    let (triangles, lower, upper) = tetrahedron(spins);
    let mut symbol = Surd::alternating_sum(&lower, &upper, true);
    for triangle in triangles {
        symbol.times_triangle_coefficient(triangle);
    }
    symbol.to_f64()
}

/// `⟨a ma, b mb | c mc⟩`, whose triangle must be allowed.
pub(super) fn clebsch_gordan([a, b, c]: [i64; 3], [ma, mb, mc]: [i64; 3]) -> f64 {
    if ma + mb != mc {
        return 0.0;
    }
    let lower = [0, (b - c - ma) / 2, (a - c + mb) / 2];
    let upper = [(a + b - c) / 2, (a - ma) / 2, (b + mb) / 2];
    let mut symbol = Surd::alternating_sum(&lower, &upper, false);
    symbol.times_triangle_coefficient([a, b, c]);
    symbol.numerator *= c + 1;
    symbol.numerator *= factorials([a + ma, a - ma, b + mb, b - mb, c + mc, c - mc].map(|n| n / 2));
    symbol.to_f64()
}

/// `sign · √(numerator / denominator)`.
pub(super) struct Surd {
    pub(super) sign: f64,
    pub(super) numerator: BigInt,
    pub(super) denominator: BigInt,
}

impl Surd {
    /// `Σ_k (−1)^k w(k) / (Π (k − lower)! Π (upper − k)!)`, where `w(k)` is `(k + 1)!` if
    /// `weighted`, and 1 otherwise.
    fn alternating_sum(lower: &[i64], upper: &[i64], weighted: bool) -> Self {
        let first = lower.iter().copied().fold(0, i64::max);
        let last = upper.iter().copied().fold(i64::MAX, i64::min);
        // Horner's rule on the ratios of consecutive terms: the sum is its first term times p/q.
        let (mut p, mut q) = (BigInt::from(1), BigInt::from(1));
        for k in (first..last).rev() {
            p *= upper.iter().map(|u| i128::from(u - k)).product::<i128>();
            p *= if weighted { k + 2 } else { 1 };
            q *= lower.iter().map(|l| i128::from(k + 1 - l)).product::<i128>();
            p = &q - p;
        }
        let sign = minus_one_to(first + i64::from(p.sign() == Sign::Minus));
        p *= factorials(weighted.then_some(first + 1));
        q *= factorials(lower.iter().map(|l| first - l).chain(upper.iter().map(|u| u - first)));
        Self { sign, numerator: &p * &p, denominator: &q * &q }
    }

    /// Multiplies by `√((a+b−c)! (a−b+c)! (b+c−a)! / (a+b+c+1)!)`.
    fn times_triangle_coefficient(&mut self, [a, b, c]: [i64; 3]) {
        self.numerator *= factorials([a + b - c, a - b + c, b + c - a].map(|n| n / 2));
        self.denominator *= factorials([(a + b + c) / 2 + 1]);
    }

    pub(super) fn to_f64(&self) -> f64 {
        // Every symbol is at most 1 in size, so this shift leaves a quotient of 64 bits or more.
        let half_shift = self.denominator.bits().saturating_sub(self.numerator.bits()) / 2 + 33;
        let quotient = (&self.numerator << (2 * half_shift)) / &self.denominator;
        let root = quotient.to_f64().expect("every integer rounds to a float").sqrt();
        self.sign * root * (-(half_shift as f64)).exp2()
    }
}

fn factorials(arguments: impl IntoIterator<Item = i64>) -> BigInt {
    arguments.into_iter().flat_map(|n| 2..=n).product()
}
