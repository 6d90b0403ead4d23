//! The dihedral group D_N = Z_N ⋊ C of order `2N`: the symmetries of a regular polygon.
//!
//! The rotation is `diag(ω^q, ω^−q)` on doublet `q`, with `ω = exp(2πi/N)`, and the reflection
//! swaps its two states. On the singlets `q±` they are `ω^q` and ±1.

use super::reflection::{Irrep, reflection_braiding, reflection_fusion};
use crate::text::{bare_label, excerpt, parse_integer, text_from_label};
use crate::{Result, Sector, bail};

/// An irrep of the dihedral group of order `2N`.
///
/// The labels are `0+` and `0-`, then `1`, `2`, … below `N/2` for the doublets, and for even `N`
/// two more singlets: D_4 has `0+`, `0-`, `1`, `2+` and `2-`.
///
/// ```
/// use tk_sectors::{Dihedral, Sector};
///
/// let doublet = Dihedral::<3>::new(1);
/// let outputs: Vec<String> = doublet.fusion_outputs(&doublet).map(|c| c.label()).collect();
/// assert_eq!(outputs, ["1", "0+", "0-"]);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dihedral<const N: u32>(Irrep);

impl<const N: u32> Dihedral<N> {
    /// The doublet of the charges `±charge` modulo `N`, or the even singlet if those are equal.
    pub const fn new(charge: i32) -> Self {
        const { assert!(N > 0, "D_N needs N ≥ 1") };
        Self(Irrep::even(charge as i64, N))
    }

    /// This irrep times `0-`: the other singlet of the same charge, or the same doublet.
    #[must_use]
    pub const fn times_sign(self) -> Self {
        Self(self.0.times_sign())
    }

    /// The charge, from 0 to `N / 2`.
    pub const fn charge(self) -> u32 {
        self.0.charge as u32
    }
}

impl<const N: u32> Sector for Dihedral<N> {
    type Context = ();

    reflection_fusion!();

    fn name() -> String {
        format!("D{N}")
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        const { assert!(N > 0, "D_N needs N ≥ 1") };
        irreps(N).map(Self)
    }

    fn label(&self) -> String {
        label(self.0)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        parse(text, N).map(Self)
    }
}

pub(crate) fn irreps(n: u32) -> impl Iterator<Item = Irrep> {
    (0..=i64::from(n / 2)).flat_map(move |charge| Irrep::with_charge(charge, n))
}

pub(crate) fn label(irrep: Irrep) -> String {
    format!("{}{}", irrep.charge, irrep.suffix())
}

pub(crate) fn parse(text: &str, n: u32) -> Result<Irrep> {
    let charge = |text: &str| parse_integer::<u32>(text).map(i64::from);
    if let Some(irrep) = Irrep::parse(bare_label(text, &|| format!("D{n}"))?, n, charge)? {
        return Ok(irrep);
    }
    let last = label(Irrep::even(i64::from(n / 2), n).times_sign());
    bail!(Parse, "{} is not an irrep of D{n}: they run from 0+ and 0- to {last}", excerpt(text))
}

reflection_braiding!(Dihedral<N>, const N: u32);
text_from_label!(Dihedral<N>, const N: u32);
