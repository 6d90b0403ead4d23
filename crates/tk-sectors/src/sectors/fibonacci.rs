//! Fibonacci anyons: `τ ⊗ τ = 1 ⊕ τ`. With φ the golden ratio, in the basis `(1, τ)`,
//!
//! ```text
//! F(τ,τ,τ,τ) = | 1/φ    1/√φ |     R(τ,τ;1) = exp(4πi/5)
//!              | 1/√φ  −1/φ  |     R(τ,τ;τ) = exp(−3πi/5)
//! ```

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::text::{bare_label, excerpt, loose, text_from_label};
use crate::{Braided, FusionStyle, Result, Sector, Symbol, bail};

/// A Fibonacci anyon. It parses from `1`, `I`, `τ` and `tau`.
///
/// Its F symbols are real, so planar diagrams can use real tensors. Braids need complex ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fibonacci {
    /// The vacuum.
    One,
    /// The anyon τ, whose dimension is the golden ratio.
    Tau,
}

use Fibonacci::{One, Tau};

const PHI: f64 = 1.618_033_988_749_895;

impl Sector for Fibonacci {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        "Fibonacci".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        [One, Tau].into_iter()
    }

    fn unit() -> Self {
        One
    }

    fn dual(&self) -> Self {
        *self
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let outputs: &[Self] = match (self, other) {
            (One, One) => &[One],
            (Tau, Tau) => &[One, Tau],
            _ => &[Tau],
        };
        outputs.iter().copied()
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| match ([a, b, c, d], e, f) {
            ([Tau, Tau, Tau, Tau], One, One) => 1.0 / PHI,
            ([Tau, Tau, Tau, Tau], Tau, Tau) => -1.0 / PHI,
            ([Tau, Tau, Tau, Tau], _, _) => 1.0 / PHI.sqrt(),
            _ => 1.0,
        })
    }

    fn dim(&self) -> f64 {
        if *self == Tau { PHI } else { 1.0 }
    }

    fn label(&self) -> String {
        if *self == Tau { "τ" } else { "1" }.to_owned()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match &*loose(bare_label(text, &Self::name)?) {
            "1" | "i" | "one" => Ok(One),
            "τ" | "tau" => Ok(Tau),
            _ => bail!(Parse, "{} is not a Fibonacci anyon: write 1 or tau", excerpt(text)),
        }
    }
}

impl Braided for Fibonacci {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| match (a, b, c) {
            (Tau, Tau, One) => Complex64::cis(4.0 * PI / 5.0),
            (Tau, Tau, Tau) => Complex64::cis(-3.0 * PI / 5.0),
            _ => Complex64::ONE,
        })
    }
}

text_from_label!(Fibonacci);
