//! Fermion parity: Z_2 in which exchanging two odd states gives −1.

use super::abelian::{abelian_braiding, abelian_fusion};
use crate::text::{bare_label, excerpt, loose, text_from_label};
use crate::{Result, Sector, bail};

/// The parity of the number of fermions. It parses from `even`, `e`, `0`, `odd`, `o` and `1`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FermionParity {
    /// A bosonic state.
    Even,
    /// A fermionic state.
    Odd,
}

use FermionParity::{Even, Odd};

impl FermionParity {
    /// The parity of a number of fermions.
    pub const fn of(fermions: i64) -> Self {
        if fermions % 2 == 0 { Even } else { Odd }
    }
}

impl Sector for FermionParity {
    type Context = ();

    abelian_fusion!(|a, b| if a == b { Even } else { Odd });

    fn name() -> String {
        "FermionParity".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        [Even, Odd].into_iter()
    }

    fn unit() -> Self {
        Even
    }

    fn dual(&self) -> Self {
        *self
    }

    fn label(&self) -> String {
        if *self == Even { "even" } else { "odd" }.to_owned()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match &*loose(bare_label(text, &Self::name)?) {
            "even" | "e" | "0" | "0.0" | "false" => Ok(Even),
            "odd" | "o" | "1" | "1.0" | "true" => Ok(Odd),
            "+1" | "-1" => bail!(
                Parse,
                "{} is ambiguous, as a sign or a number of fermions: write even or odd",
                excerpt(text)
            ),
            _ => bail!(Parse, "{} is not a fermion parity: write even or odd", excerpt(text)),
        }
    }
}

abelian_braiding!(FermionParity, |a, b| if (a, b) == (Odd, Odd) { -1.0 } else { 1.0 });
text_from_label!(FermionParity);
