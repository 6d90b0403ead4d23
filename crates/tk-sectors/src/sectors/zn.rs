//! The cyclic group Z_N: charges add modulo N.

use super::abelian::{abelian_braiding, abelian_fusion};
use crate::text::{bare_label, excerpt, parse_integer, text_from_label};
use crate::{Result, Sector, bail};

/// A charge of Z_N, from 0 to `N − 1`.
///
/// ```
/// use tk_sectors::Z3;
///
/// assert_eq!(Z3::new(-1).charge(), 2);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Zn<const N: u32>(u32);

/// A charge of Z_2. For fermions use [`FermionParity`](crate::FermionParity).
pub type Z2 = Zn<2>;
/// A charge of Z_3.
pub type Z3 = Zn<3>;
/// A charge of Z_4.
pub type Z4 = Zn<4>;

impl<const N: u32> Zn<N> {
    /// The charge modulo `N`.
    pub const fn new(charge: i64) -> Self {
        const { assert!(N > 0, "Z_N needs N ≥ 1") };
        Self(charge.rem_euclid(N as i64) as u32)
    }

    /// The charge, from 0 to `N − 1`.
    pub const fn charge(self) -> u32 {
        self.0
    }
}

impl<const N: u32> Sector for Zn<N> {
    type Context = ();

    abelian_fusion!(|a, b| Self::new(i64::from(a.0) + i64::from(b.0)));

    fn name() -> String {
        format!("Z{N}")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..N).map(Self)
    }

    fn unit() -> Self {
        Self::new(0)
    }

    fn dual(&self) -> Self {
        Self::new(-i64::from(self.0))
    }

    fn label(&self) -> String {
        self.0.to_string()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        parse_charge(text, N).map(|charge| Self::new(charge.into()))
    }
}

pub(crate) fn parse_charge(text: &str, order: u32) -> Result<u32> {
    match parse_integer::<i64>(bare_label(text, &|| format!("Z{order}"))?) {
        Some(charge) => Ok(charge.rem_euclid(order.into()) as u32),
        None => bail!(Parse, "{} is not a Z{order} charge: write an integer", excerpt(text)),
    }
}

abelian_braiding!(Zn<N>, |_, _| 1.0, const N: u32);
text_from_label!(Zn<N>, const N: u32);
