//! Z_N-graded spaces whose associator is a 3-cocycle:
//!
//! ```text
//! F(a, b, c) = exp(2πi P a / N)  if b + c ≥ N,  and 1 otherwise.
//! ```
//!
//! The Frobenius-Schur phase of `a` is `exp(2πi P a / N)`, which can be complex.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::text::text_from_label;
use crate::{FusionStyle, Result, Sector, Symbol, Zn};

/// A charge of Z_N with the 3-cocycle of class `P`. `TwistedZn<2, 1>` has the semion's F symbols.
///
/// In general there is no braiding, so only planar operations apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TwistedZn<const N: u32, const P: u32>(Zn<N>);

impl<const N: u32, const P: u32> TwistedZn<N, P> {
    /// The charge modulo `N`.
    pub const fn new(charge: i64) -> Self {
        Self(Zn::new(charge))
    }

    /// The charge, from 0 to `N − 1`.
    pub const fn charge(self) -> u32 {
        self.0.charge()
    }
}

impl<const N: u32, const P: u32> Sector for TwistedZn<N, P> {
    type Context = ();

    const FUSION: FusionStyle = FusionStyle::MultiplicityFree;

    fn name() -> String {
        format!("TwistedZn<{N}, {P}>")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        Zn::list(&()).map(Self)
    }

    fn unit() -> Self {
        Self::new(0)
    }

    fn dual(&self) -> Self {
        Self(self.0.dual())
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.0.fusion_outputs(&other.0).map(Self)
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| {
            cocycle(N, P, [a, b, c].map(|x| x.charge()))
        })
    }

    fn dim(&self) -> f64 {
        1.0
    }

    fn label(&self) -> String {
        self.0.label()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        text.parse().map(Self)
    }
}

pub(crate) fn cocycle(order: u32, class: u32, [a, b, c]: [u32; 3]) -> Complex64 {
    let [n, p, a, b, c] = [order, class, a, b, c].map(u64::from);
    let steps = if b + c >= n { p * a % n } else { 0 };
    if 2 * steps == n { (-1.0).into() } else { Complex64::cis(TAU * steps as f64 / n as f64) }
}

text_from_label!(TwistedZn<N, P>, const N: u32, const P: u32);
