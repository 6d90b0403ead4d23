//! The group U(1) ⋊ C, or O(2): a charge together with charge conjugation, such as `Sᶻ` with the
//! spin flip.
//!
//! ```text
//! p ⊗ q = (p + q) ⊕ |p − q|        q ⊗ q = 2q ⊕ 0+ ⊕ 0−        0− ⊗ 0− = 0+
//! ```

use super::reflection::{Irrep, reflection_braiding, reflection_fusion};
use crate::text::{bare_label, excerpt, parse_half_integer, print_half_integer, text_from_label};
use crate::{Result, Sector, bail};

/// An irrep of U(1) ⋊ C. The labels are `0+`, `0-`, and for the doublets `1/2`, `1`, `3/2`, …
///
/// Doublet `q` has the states `q` and `−q`, in that order, and conjugation swaps them. In a space
/// `q` is at most 2³¹.
///
/// ```
/// use tk_sectors::{O2, Sector};
///
/// let outputs: Vec<O2> = O2::half(1).fusion_outputs(&O2::half(1)).collect();
/// assert_eq!(outputs, [O2::new(1), O2::EVEN, O2::ODD]);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct O2(Irrep);

/// Charges are stored doubled.
const MAX_TWICE: i64 = 1 << 32;

impl O2 {
    /// The trivial irrep `0+`.
    pub const EVEN: Self = Self::new(0);

    /// The singlet `0-`, which conjugation negates.
    pub const ODD: Self = Self(Self::EVEN.0.times_sign());

    /// The doublet of the charges `±charge`, or `0+` for 0.
    pub const fn new(charge: i32) -> Self {
        Self(Irrep::even(2 * charge as i64, 0))
    }

    /// The doublet of the charges `±twice / 2`, or `0+` for 0.
    pub const fn half(twice: i32) -> Self {
        Self(Irrep::even(twice as i64, 0))
    }

    /// Twice the size of the charge.
    pub const fn twice(self) -> i64 {
        self.0.charge
    }
}

impl Sector for O2 {
    type Context = ();

    reflection_fusion!();

    fn name() -> String {
        "O2".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..).flat_map(|charge| Irrep::with_charge(charge, 0)).map(Self)
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        if self.twice() + other.twice() > MAX_TWICE {
            bail!(Fusion, "O(2) charges {self} and {other} overflow when fused: the limit is 2^31");
        }
        Ok(())
    }

    fn label(&self) -> String {
        print_half_integer(self.twice()) + self.0.suffix()
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        let charge = |text: &str| parse_half_integer(text).filter(|q| (0..=MAX_TWICE).contains(q));
        let label = bare_label(text, &Self::name)?;
        // TensorKit.jl writes the charge, and then 0 or 1 for the singlets and 2 for a doublet.
        let irrep = match label.split_once(',').map(|(q, kind)| (charge(q), kind.trim())) {
            Some((Some(0), "0")) => Some(Irrep::even(0, 0)),
            Some((Some(0), "1")) => Some(Irrep::even(0, 0).times_sign()),
            Some((Some(twice @ 1..), "2")) => Some(Irrep::even(twice, 0)),
            _ => Irrep::parse(label, 0, charge)?,
        };
        match irrep {
            Some(irrep) => Ok(Self(irrep)),
            None => bail!(
                Parse,
                "{} is not an irrep of O(2): write 0+, 0-, or a charge from 1/2 to 2^31",
                excerpt(text)
            ),
        }
    }
}

reflection_braiding!(O2);
text_from_label!(O2);
