//! The group U(1): charges are integers or half-integers, and add.

use super::abelian::{abelian_braiding, abelian_fusion};
use crate::text::{bare_label, excerpt, parse_half_integer, print_half_integer, text_from_label};
use crate::{Result, Sector, bail};

/// A U(1) charge, such as a particle number or `Sᶻ`. In a space its size is at most 2³¹.
///
/// ```
/// use tk_sectors::U1;
///
/// assert_eq!("-3/2".parse(), Ok(U1::half(-3)));
/// assert_eq!(U1::half(4), U1::new(2));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct U1 {
    /// Far wider than the limit, so that no sum over the legs of a tensor overflows.
    twice: i64,
}

const MAX_TWICE: u64 = 1 << 32;

impl U1 {
    /// An integer charge.
    pub const fn new(charge: i32) -> Self {
        Self { twice: 2 * charge as i64 }
    }

    /// The charge `twice / 2`.
    pub const fn half(twice: i32) -> Self {
        Self { twice: twice as i64 }
    }

    /// The charge.
    pub const fn charge(self) -> f64 {
        self.twice as f64 / 2.0
    }

    /// Twice the charge.
    pub const fn twice(self) -> i64 {
        self.twice
    }
}

impl Sector for U1 {
    type Context = ();

    abelian_fusion!(|a, b| {
        Self { twice: a.twice.checked_add(b.twice).expect("a U(1) charge overflows") }
    });

    fn name() -> String {
        "U1".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        (0..).flat_map(|twice| [Self { twice }, Self { twice: -twice }]).skip(1)
    }

    fn unit() -> Self {
        Self::new(0)
    }

    #[inline]
    fn dual(&self) -> Self {
        Self { twice: self.twice.checked_neg().expect("a U(1) charge overflows") }
    }

    #[inline]
    fn check_fusion(&self, other: &Self) -> Result<()> {
        if self.twice.saturating_add(other.twice).unsigned_abs() > MAX_TWICE {
            bail!(
                Fusion,
                "U(1) charges {self} and {other} overflow when fused: the limit is ±2^31"
            );
        }
        Ok(())
    }

    fn label(&self) -> String {
        print_half_integer(self.twice)
    }

    fn parse(text: &str, (): &()) -> Result<Self> {
        match parse_half_integer(bare_label(text, &Self::name)?) {
            Some(twice) if twice.unsigned_abs() <= MAX_TWICE => Ok(Self { twice }),
            _ => bail!(
                Parse,
                "{} is not a U(1) charge: write one like 2 or -1/2, of size at most 2^31",
                excerpt(text)
            ),
        }
    }
}

abelian_braiding!(U1, |_, _| 1.0);
text_from_label!(U1);
