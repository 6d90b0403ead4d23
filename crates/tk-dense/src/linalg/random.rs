//! Seeded random numbers. The generator is fixed here, so that no update of a dependency changes a result.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The SplitMix64 generator of Steele, Lea and Flood, holding its state.
pub(super) struct Random(pub u64);

impl Random {
    /// Uniform on `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Two independent standard normal numbers, by the Box-Muller transform.
    pub fn gaussian(&mut self) -> Complex64 {
        let radius = (-2.0 * (1.0 - self.uniform()).ln()).sqrt();
        Complex64::from_polar(radius, TAU * self.uniform())
    }
}
