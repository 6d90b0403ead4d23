//! Fermion number: U(1) with integer charges, in which exchanging two odd ones gives −1.

use super::abelian::abelian_braiding;
use crate::delegate::fusion_of;
use crate::text::{bare_label, excerpt, text_from_label};
use crate::{FermionParity, Result, Sector, U1, bail};

/// A number of fermions, which may be negative. In a space its size is at most 2³¹.
///
/// It is `(FermionParity, U1)` with the parity tied to the charge.
///
/// ```
/// use tk_sectors::{Braided, FermionNumber};
///
/// assert_eq!(FermionNumber::new(-3).twist().re, -1.0);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FermionNumber(U1);

impl FermionNumber {
    /// That many fermions.
    pub const fn new(number: i32) -> Self {
        Self(U1::new(number))
    }

    /// The number of fermions.
    pub const fn number(self) -> i64 {
        self.0.twice() / 2
    }

    /// The parity of the number.
    pub const fn parity(self) -> FermionParity {
        FermionParity::of(self.number())
    }
}

impl Sector for FermionNumber {
    type Context = ();

    fusion_of!(U1);

    fn name() -> String {
        "FermionNumber".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        U1::list(&()).filter(|charge| charge.twice() % 2 == 0).map(Self)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match bare_label(text, &Self::name)?.parse::<U1>() {
            Ok(charge) if charge.twice() % 2 == 0 => Ok(Self(charge)),
            _ => bail!(
                Parse,
                "{} is not a fermion number: write an integer of size at most 2^31",
                excerpt(text)
            ),
        }
    }
}

abelian_braiding!(FermionNumber, |a, b| if a.number() & b.number() & 1 == 1 { -1.0 } else { 1.0 });
text_from_label!(FermionNumber);
