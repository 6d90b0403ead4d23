//! Printing of spaces.

use std::fmt;

use itertools::Itertools;
use tk_sectors::Sector;

use crate::{AnyHomSpace, AnySpace, HomSpace, ProductSpace, Space};

/// The alternate form, `{:#}`, shows no more sectors than this.
const BRIEF: usize = 6;

impl fmt::Display for AnySpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (plain, prime) = if self.is_dual() { (self.dual(), "'") } else { (self.clone(), "") };
        let shown = if f.alternate() { BRIEF } else { usize::MAX };
        let mut items = plain.iter().take(shown).map(|(sector, n)| format!("{sector} => {n}"));
        write!(f, "{}({}", self.symmetry().name(), items.join(", "))?;
        if let hidden @ 1.. = plain.sectors().len().saturating_sub(shown) {
            write!(f, ", … {hidden} more")?;
        }
        write!(f, "){prime}")
    }
}

impl AnySpace {
    /// Shows the product of these factors.
    pub fn show_product(factors: &[Self]) -> impl fmt::Display {
        fmt::from_fn(move |f| match factors {
            [] => f.write_str("1"),
            _ => fmt::Display::fmt(&factors.iter().format(" ⊗ "), f),
        })
    }
}

impl fmt::Display for AnyHomSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = [self.codomain(), self.domain()].map(AnySpace::show_product);
        fmt::Display::fmt(&sides.iter().format(" ← "), f)
    }
}

/// Shows `Su2(0 => 2, 1/2 => 1)`, with `'` after a dual space. That form parses back. `{:#}`
/// abbreviates a long list.
impl<S: Sector> fmt::Display for Space<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.erased().fmt(f)
    }
}

impl<S: Sector> fmt::Display for ProductSpace<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        AnySpace::show_product(&self.erased()).fmt(f)
    }
}

impl<S: Sector> fmt::Display for HomSpace<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.erased().fmt(f)
    }
}

macro_rules! debug_as_display {
    ($($space:ident $(<$sector:ident>)?),+) => {$(
        impl$(<$sector: Sector>)? fmt::Debug for $space$(<$sector>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{self}")
            }
        }
    )+};
}

debug_as_display!(AnySpace, AnyHomSpace, Space<S>, ProductSpace<S>, HomSpace<S>);
