//! The time-reverse of a braided category: the same N and F, with over and under exchanged.
//!
//! ```text
//! R'(a,b;c) = R(b,a;c)†        θ' = conj(θ)
//! ```

use num_complex::Complex64;

use crate::amplitudes::Amplitudes;
use crate::delegate::fusion_of;
use crate::text::print_label;
use crate::{Braided, ClebschGordan, Result, Sector, Symbol, SymmetricBraiding};

/// A sector of the time-reverse of `S`, with the label that it has in `S`.
///
/// `(S, TimeReversed<S>)` is the doubled theory of a string-net model.
///
/// ```
/// use tk_sectors::{Braided, Fibonacci, TimeReversed};
///
/// assert_eq!(TimeReversed::new(Fibonacci::Tau).twist(), Fibonacci::Tau.twist().conj());
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeReversed<S>(S);

impl<S: Braided> TimeReversed<S> {
    /// The time-reverse of `sector`.
    pub const fn new(sector: S) -> Self {
        Self(sector)
    }

    /// The sector whose time-reverse this is.
    pub const fn original(&self) -> &S {
        &self.0
    }
}

impl<S: Braided> Sector for TimeReversed<S> {
    type Context = S::Context;

    fusion_of!(S);

    fn name() -> String {
        format!("TimeReversed<{}>", S::name())
    }

    fn list(context: &S::Context) -> impl Iterator<Item = Self> {
        S::list(context).map(Self)
    }

    fn parse(text: &str, context: &S::Context) -> Result<Self> {
        S::parse(text, context).map(Self)
    }
}

impl<S: Braided> Braided for TimeReversed<S> {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        S::r_symbol(&b.0, &a.0, &c.0).adjoint()
    }

    fn twist(&self) -> Complex64 {
        self.0.twist().conj()
    }
}

impl<S: SymmetricBraiding> SymmetricBraiding for TimeReversed<S> {}

impl<S: ClebschGordan> ClebschGordan for TimeReversed<S> {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        S::fusion_tensor(&a.0, &b.0, &c.0)
    }

    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        S::fusion_amplitudes(&a.0, &b.0, &c.0)
    }

    fn swap_sign(a: &Self, b: &Self) -> f64 {
        S::swap_sign(&a.0, &b.0)
    }
}

print_label!(TimeReversed<S>, S: Braided);

#[cfg(feature = "serde")]
impl<'de, S: Braided<Context: Default>> serde::Deserialize<'de> for TimeReversed<S> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::text::deserialize_label(deserializer)
    }
}
