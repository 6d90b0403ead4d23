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

use super::q_racah::six_j;
use super::racah::minus_one_to;
use crate::memo::Memo;
use crate::text::{parse_half_integer, print_half_integer, text_from_label};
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
    const LEVEL: i64 = {
        assert!(1 <= K && K <= 1000, "SU(2)_k needs a level from 1 to 1000");
        K as i64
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
        if twice > Self::LEVEL {
            let [spin, last] = [twice, Self::LEVEL].map(print_half_integer);
            bail!(Argument, "SU(2)_{K} has no spin {spin}: its spins end at {last}");
        }
        Ok(Self { twice })
    }

    /// `4 j (j + 1)`.
    fn casimir(self) -> i64 {
        self.twice * (self.twice + 2)
    }

    /// `exp(πi n / (4 (k + 2)))`, with the angle reduced exactly.
    fn phase(n: i64) -> Complex64 {
        let half_turn = 4 * (Self::LEVEL + 2);
        Complex64::cis(PI * (n % (2 * half_turn)) as f64 / half_turn as f64)
    }
}

impl<const K: u32> Sector for Su2k<K> {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        format!("Su2k<{K}>")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..=Self::LEVEL).map(|twice| Self { twice })
    }

    fn unit() -> Self {
        Self { twice: 0 }
    }

    fn dual(&self) -> Self {
        *self
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let (a, b) = (self.twice, other.twice);
        ((a - b).abs()..=(a + b).min(2 * Self::LEVEL - a - b))
            .step_by(2)
            .map(|twice| Self { twice })
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        let spins = [a.twice, b.twice, c.twice];
        let sum: i64 = spins.iter().sum();
        (sum % 2 == 0 && sum <= 2 * Self::LEVEL && spins.iter().all(|j| 2 * j <= sum)).into()
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        static SIX_J: Memo<(u32, [i64; 6]), f64> = Memo::new(100_000);
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| {
            if [a, b, c].contains(&&Self::unit()) {
                return 1.0;
            }
            let spins = [a, b, e, c, d, f].map(|j| j.twice);
            let sign = minus_one_to((a.twice + b.twice + c.twice + d.twice) / 2);
            sign * (e.dim() * f.dim()).sqrt() * SIX_J.get((K, spins), || six_j(K, spins))
        })
    }

    fn dim(&self) -> f64 {
        // Spins j and k/2 − j have the same dimension, and the smaller angle is the more accurate.
        let n = self.twice.min(Self::LEVEL - self.twice) + 1;
        let angle = PI / (Self::LEVEL + 2) as f64;
        (n as f64 * angle).sin() / angle.sin()
    }

    fn frobenius_schur(&self) -> Complex64 {
        minus_one_to(self.twice).into()
    }

    fn label(&self) -> String {
        print_half_integer(self.twice)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match parse_half_integer(text) {
            Some(twice) if (0..=Self::LEVEL).contains(&twice) => Ok(Self { twice }),
            _ => {
                let last = print_half_integer(Self::LEVEL);
                bail!(
                    Parse,
                    "`{}` is not a spin of SU(2)_{K}: write one from 0 to {last}",
                    text.trim()
                )
            }
        }
    }
}

impl<const K: u32> Braided for Su2k<K> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| {
            minus_one_to((a.twice + b.twice - c.twice) / 2)
                * Self::phase(c.casimir() - a.casimir() - b.casimir())
        })
    }

    fn twist(&self) -> Complex64 {
        Self::phase(2 * self.casimir())
    }
}

text_from_label!(Su2k<K>, const K: u32);
