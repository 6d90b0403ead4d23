//! Ising anyons: `σ ⊗ σ = 1 ⊕ ψ`, `σ ⊗ ψ = σ` and `ψ ⊗ ψ = 1`. In the basis `(1, ψ)`,
//!
//! ```text
//! F(σ,σ,σ,σ) = 1/√2 | 1   1 |     R(σ,σ;1) = exp(−πi/8)     R(σ,ψ;σ) = R(ψ,σ;σ) = −i
//!                   | 1  −1 |     R(σ,σ;ψ) = exp(3πi/8)     R(ψ,ψ;1) = −1
//!
//! F(σ,ψ,σ,ψ) = F(ψ,σ,ψ,σ) = −1
//! ```

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_8, SQRT_2};

use num_complex::Complex64;

use crate::text::{bare_label, excerpt, loose, text_from_label};
use crate::{Braided, FusionStyle, Result, Sector, Symbol, bail};

/// An Ising anyon. It parses from `1`, `I`, `σ`, `sigma`, `ψ` and `psi`.
///
/// Its F symbols are real, so planar diagrams can use real tensors. Braids need complex ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ising {
    /// The vacuum.
    One,
    /// The anyon σ, of dimension √2 and twist `exp(2πi/16)`.
    Sigma,
    /// The fermion ψ.
    Psi,
}

use Ising::{One, Psi, Sigma};

impl Sector for Ising {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        "Ising".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        [One, Sigma, Psi].into_iter()
    }

    fn unit() -> Self {
        One
    }

    fn dual(&self) -> Self {
        *self
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let outputs: &[Self] = match (self, other) {
            (Sigma, Sigma) => &[One, Psi],
            (Sigma, _) | (_, Sigma) => &[Sigma],
            (One, One) | (Psi, Psi) => &[One],
            _ => &[Psi],
        };
        outputs.iter().copied()
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| match ([a, b, c, d], e, f) {
            ([Sigma, Sigma, Sigma, Sigma], Psi, Psi) => -FRAC_1_SQRT_2,
            ([Sigma, Sigma, Sigma, Sigma], _, _) => FRAC_1_SQRT_2,
            ([Sigma, Psi, Sigma, Psi] | [Psi, Sigma, Psi, Sigma], _, _) => -1.0,
            _ => 1.0,
        })
    }

    fn dim(&self) -> f64 {
        if *self == Sigma { SQRT_2 } else { 1.0 }
    }

    fn label(&self) -> String {
        ["1", "σ", "ψ"][*self as usize].to_owned()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match &*loose(bare_label(text, &Self::name)?) {
            "1" | "i" | "one" => Ok(One),
            "σ" | "sigma" => Ok(Sigma),
            "ψ" | "psi" => Ok(Psi),
            _ => bail!(Parse, "{} is not an Ising anyon: write 1, sigma or psi", excerpt(text)),
        }
    }
}

impl Braided for Ising {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| match (a, b, c) {
            (Sigma, Sigma, One) => Complex64::cis(-FRAC_PI_8),
            (Sigma, Sigma, Psi) => Complex64::cis(3.0 * FRAC_PI_8),
            (Sigma, Psi, _) | (Psi, Sigma, _) => -Complex64::I,
            (Psi, Psi, _) => -Complex64::ONE,
            _ => Complex64::ONE,
        })
    }
}

text_from_label!(Ising);
