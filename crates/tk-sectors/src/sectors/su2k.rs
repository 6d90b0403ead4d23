//! SU(2) at level k. Spins run up to `k/2`, and `a` and `b` fuse to each of
//! `|a − b|, …, min(a + b, k − a − b)` once. With the q-deformed 6j symbol,
//!
//! ```text
//! F(a,b,c,d;e,f) = (−1)^(a+b+c+d) √(d_e d_f) {a b e; c d f}
//! R(a,b;c)       = (−1)^(a+b−c) exp(πi (h_c − h_a − h_b))
//!
//! d_j = sin((2j + 1)π / (k + 2)) / sin(π / (k + 2))        h_j = j (j + 1) / (k + 2)
//! ```

use std::f64::consts::PI;

use num_complex::Complex64;

use super::racah::{self, minus_one_to};
use crate::text::{bare_label, excerpt, parse_half_integer, print_half_integer, text_from_label};
use crate::{Braided, FusionStyle, Result, Sector, Symbol, bail};

/// An anyon of SU(2)_k: a spin from 0 to `K/2`. A level outside 1 to 1000 does not compile.
///
/// Its F symbols are real, and right to 1e-14 at every level.
///
/// ```
/// use tk_sectors::{Sector, Su2k};
///
/// let one = Su2k::<3>::spin(1)?;
/// let outputs: Vec<String> = one.fusion_outputs(&one).map(|c| c.label()).collect();
/// assert_eq!(outputs, ["0", "1"]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Su2k<const K: u32> {
    twice: i64,
}

impl<const K: u32> Su2k<K> {
    const LEVEL: Level = {
        assert!(1 <= K && K <= Level::MAX, "SU(2)_k needs a level from 1 to 1000");
        Level(K as i64)
    };

    /// An integer spin.
    ///
    /// # Errors
    ///
    /// If it is above `K/2`.
    pub fn spin(j: u32) -> Result<Self> {
        Self::checked(2 * i64::from(j))
    }

    /// The spin `twice / 2`.
    ///
    /// # Errors
    ///
    /// If it is above `K/2`.
    pub fn half(twice: u32) -> Result<Self> {
        Self::checked(twice.into())
    }

    /// Twice the spin.
    pub const fn twice(self) -> i64 {
        self.twice
    }

    fn checked(twice: i64) -> Result<Self> {
        if twice > Self::LEVEL.0 {
            let [spin, last] = [twice, Self::LEVEL.0].map(print_half_integer);
            bail!(Argument, "SU(2)_{K} has no spin {spin}: its spins end at {last}");
        }
        Ok(Self { twice })
    }
}

impl<const K: u32> Sector for Su2k<K> {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        format!("Su2k<{K}>")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..=Self::LEVEL.0).map(|twice| Self { twice })
    }

    fn unit() -> Self {
        Self { twice: 0 }
    }

    fn dual(&self) -> Self {
        *self
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        Self::LEVEL.outputs(self.twice, other.twice).map(|twice| Self { twice })
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        Self::LEVEL.n([a, b, c].map(|j| j.twice))
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Self::LEVEL.f([a, b, c, d, e, f].map(|j| j.twice))
    }

    fn dim(&self) -> f64 {
        Self::LEVEL.dim(self.twice)
    }

    fn frobenius_schur(&self) -> Complex64 {
        minus_one_to(self.twice).into()
    }

    fn label(&self) -> String {
        print_half_integer(self.twice)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        Self::LEVEL.parse(text).map(|twice| Self { twice })
    }
}

impl<const K: u32> Braided for Su2k<K> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Self::LEVEL.r([a, b, c].map(|j| j.twice))
    }

    fn twist(&self) -> Complex64 {
        Self::LEVEL.twist(self.twice)
    }
}

text_from_label!(Su2k<K>, const K: u32);

/// The symbols at one level, of doubled spins.
#[derive(Clone, Copy)]
pub(crate) struct Level(pub i64);

impl Level {
    pub const MAX: u32 = 1000;

    pub fn outputs(self, a: i64, b: i64) -> impl Iterator<Item = i64> {
        ((a - b).abs()..=(a + b).min(2 * self.0 - a - b)).step_by(2)
    }

    pub fn n(self, spins: [i64; 3]) -> usize {
        let sum: i64 = spins.iter().sum();
        (sum % 2 == 0 && sum <= 2 * self.0 && spins.iter().all(|j| 2 * j <= sum)).into()
    }

    pub fn f(self, spins @ [a, b, c, d, e, f]: [i64; 6]) -> Symbol<4> {
        let shape = [[a, b, e], [e, c, d], [b, c, f], [a, f, d]].map(|vertex| self.n(vertex));
        Symbol::from_fn(shape, |_| racah::f_symbol(Some(self.0 as u32), spins))
    }

    pub fn dim(self, spin: i64) -> f64 {
        // Spins j and k/2 − j have the same dimension, and the smaller angle is the more accurate.
        let n = spin.min(self.0 - spin) + 1;
        let angle = PI / (self.0 + 2) as f64;
        (n as f64 * angle).sin() / angle.sin()
    }

    pub fn r(self, spins @ [a, b, c]: [i64; 3]) -> Symbol<2> {
        Symbol::from_fn([self.n(spins); 2], |_| {
            minus_one_to((a + b - c) / 2) * self.phase(casimir(c) - casimir(a) - casimir(b))
        })
    }

    pub fn twist(self, spin: i64) -> Complex64 {
        self.phase(2 * casimir(spin))
    }

    pub fn parse(self, text: &str) -> Result<i64> {
        match parse_half_integer(bare_label(text, &|| format!("Su2k<{}>", self.0))?) {
            Some(twice) if (0..=self.0).contains(&twice) => Ok(twice),
            _ => {
                let (text, k, last) = (excerpt(text), self.0, print_half_integer(self.0));
                bail!(Parse, "{text} is not a spin of SU(2)_{k}: write one from 0 to {last}")
            }
        }
    }

    /// `exp(πi n / (4 (k + 2)))`, with the angle reduced exactly.
    fn phase(self, n: i64) -> Complex64 {
        let half_turn = 4 * (self.0 + 2);
        Complex64::cis(PI * (n % (2 * half_turn)) as f64 / half_turn as f64)
    }
}

/// `4 j (j + 1)`.
fn casimir(twice: i64) -> i64 {
    twice * (twice + 2)
}
