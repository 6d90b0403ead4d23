//! Fermion spin: SU(2) in which half-integer spins are fermions.
//!
//! ```text
//! R(a,b;c) = (−1)^(a+b−c) (−1)^(4ab)        θ_j = (−1)^(2j)
//! ```

use num_complex::Complex64;

use super::racah::minus_one_to;
use crate::amplitudes::Amplitudes;
use crate::delegate::fusion_of;
use crate::text::{bare_label, text_from_label};
use crate::{
    Braided, ClebschGordan, FermionParity, Result, Sector, Su2, Symbol, SymmetricBraiding,
};

/// The spin of a state of spin-1/2 fermions. In a space it is at most 2000.
///
/// It is `(FermionParity, Su2)` with the parity tied to the spin.
///
/// ```
/// use tk_sectors::{FermionParity, FermionSpin};
///
/// assert_eq!(FermionSpin::half(3).parity(), FermionParity::Odd);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FermionSpin(Su2);

impl FermionSpin {
    /// An integer spin, which is a boson.
    pub const fn spin(j: u32) -> Self {
        Self(Su2::spin(j))
    }

    /// The spin `twice / 2`.
    pub const fn half(twice: u32) -> Self {
        Self(Su2::half(twice))
    }

    /// Twice the spin.
    pub const fn twice(self) -> i64 {
        self.0.twice()
    }

    /// Odd for a half-integer spin.
    pub const fn parity(self) -> FermionParity {
        FermionParity::of(self.twice())
    }
}

impl Sector for FermionSpin {
    type Context = ();

    fusion_of!(Su2);

    fn name() -> String {
        "FermionSpin".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        Su2::list(&()).map(Self)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        bare_label(text, &Self::name)?.parse().map(Self)
    }
}

impl Braided for FermionSpin {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        let bosonic = Su2::r_symbol(&a.0, &b.0, &c.0);
        let sign = minus_one_to(a.twice() & b.twice());
        Symbol::from_fn(bosonic.shape(), |index| sign * bosonic[index])
    }

    fn twist(&self) -> Complex64 {
        minus_one_to(self.twice()).into()
    }
}

impl SymmetricBraiding for FermionSpin {}

impl ClebschGordan for FermionSpin {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        Su2::fusion_tensor(&a.0, &b.0, &c.0)
    }

    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        Su2::fusion_amplitudes(&a.0, &b.0, &c.0)
    }
}

text_from_label!(FermionSpin);
