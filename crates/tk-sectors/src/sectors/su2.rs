//! The group SU(2). Spins `a` and `b` fuse to each of `|a − b|, …, a + b` once, and
//!
//! ```text
//! F(a,b,c,d;e,f) = (−1)^(a+b+c+d) √(d_e d_f) {a b e; c d f}        d_j = 2j + 1
//! R(a,b;c)       = (−1)^(a+b−c)                                    χ_j = (−1)^(2j)
//! ```
//!
//! The fusion tensors are the Clebsch-Gordan coefficients of Condon and Shortley, with states from
//! `m = j` down to `−j`.

use num_complex::Complex64;

use super::racah::{self, minus_one_to};
use crate::amplitudes::{self, Amplitudes};
use crate::text::{bare_label, excerpt, parse_half_integer, print_half_integer, text_from_label};
use crate::{Braided, ClebschGordan, FusionStyle, Result, Sector, Symbol, SymmetricBraiding, bail};

/// A spin. In a space it is at most 2000.
///
/// ```
/// use tk_sectors::{Sector, Su2};
///
/// let outputs: Vec<Su2> = Su2::spin(1).fusion_outputs(&Su2::half(1)).collect();
/// assert_eq!(outputs, ["1/2".parse()?, "3/2".parse()?]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Su2 {
    twice: i64,
}

/// The F matrix of four spins that fuse to this has as many entries as a move may have.
const MAX_SPIN: i64 = 2000;

impl Su2 {
    /// An integer spin.
    pub const fn spin(j: u32) -> Self {
        Self { twice: 2 * j as i64 }
    }

    /// The spin `twice / 2`.
    pub const fn half(twice: u32) -> Self {
        Self { twice: twice as i64 }
    }

    /// The spin `j`.
    pub const fn j(self) -> f64 {
        self.twice as f64 / 2.0
    }

    /// Twice the spin.
    pub const fn twice(self) -> i64 {
        self.twice
    }
}

impl Sector for Su2 {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        "Su2".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..).map(Self::half)
    }

    fn unit() -> Self {
        Self::spin(0)
    }

    fn dual(&self) -> Self {
        *self
    }

    #[inline]
    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let (a, b) = (self.twice, other.twice);
        ((a - b).abs()..=a + b).step_by(2).map(|twice| Self { twice })
    }

    #[inline]
    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        let (a, b, c) = (a.twice, b.twice, c.twice);
        ((a - b).abs() <= c && c <= a + b && (a + b + c) % 2 == 0).into()
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| {
            racah::f_symbol(None, [a, b, c, d, e, f].map(|j| j.twice))
        })
    }

    #[inline]
    fn check_fusion(&self, other: &Self) -> Result<()> {
        if self.twice + other.twice > 2 * MAX_SPIN {
            bail!(Fusion, "spins {self} and {other} fuse to more than the limit of {MAX_SPIN}");
        }
        Ok(())
    }

    #[inline]
    fn dim(&self) -> f64 {
        (self.twice + 1) as f64
    }

    fn frobenius_schur(&self) -> Complex64 {
        minus_one_to(self.twice).into()
    }

    fn b_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Self::r_symbol(a, b, c)
    }

    fn label(&self) -> String {
        print_half_integer(self.twice)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match parse_half_integer(bare_label(text, &Self::name)?) {
            Some(twice) if (0..=2 * MAX_SPIN).contains(&twice) => Ok(Self { twice }),
            _ => bail!(
                Parse,
                "{} is not a spin: write one like 1 or 3/2, from 0 to {MAX_SPIN}",
                excerpt(text)
            ),
        }
    }
}

impl Braided for Su2 {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        let sign = minus_one_to((a.twice + b.twice - c.twice) / 2);
        Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| sign)
    }

    fn twist(&self) -> Complex64 {
        Complex64::ONE
    }
}

impl SymmetricBraiding for Su2 {}

impl ClebschGordan for Su2 {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        amplitudes::to_dense(amplitudes::shape([a, b, c]), &|visit| {
            fusion_entries([a, b, c], visit)
        })
    }

    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        amplitudes::from_entries(&|visit| fusion_entries([a, b, c], visit))
    }
}

fn fusion_entries([a, b, c]: [&Su2; 3], visit: &mut dyn FnMut([usize; 4], f64)) {
    for k in 0..Su2::n_symbol(a, b, c) * (c.twice as usize + 1) {
        for ([i, j], value) in racah::clebsch_gordan([a.twice, b.twice, c.twice], k) {
            visit([i, j, k, 0], value);
        }
    }
}

text_from_label!(Su2);
