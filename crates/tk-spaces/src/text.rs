//! Printing and parsing of spaces.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use tk_sectors::{Error, Result, Sector, bail, split_outside_brackets};

use crate::{HomSpace, ProductSpace, Space};

/// The alternate form, `{:#}`, shows no more sectors than this.
const BRIEF: usize = 6;

/// Shows `Su2(0 => 2, 1/2 => 1)`, with `'` after a dual space. That form parses back. `{:#}`
/// abbreviates a long list.
impl<S: Sector> fmt::Display for Space<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (plain, prime) = if self.is_dual() { (self.dual(), "'") } else { (self.clone(), "") };
        let shown = if f.alternate() { BRIEF } else { usize::MAX };
        let mut items =
            plain.iter().take(shown).map(|(sector, n)| format!("{} => {n}", sector.label()));
        write!(f, "{}({}", S::name(), items.join(", "))?;
        if let hidden @ 1.. = plain.sectors().len().saturating_sub(shown) {
            write!(f, ", … {hidden} more")?;
        }
        write!(f, "){prime}")
    }
}

impl<S: Sector> fmt::Display for ProductSpace<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            f.write_str("1")
        } else {
            fmt::Display::fmt(&self.iter().format(" ⊗ "), f)
        }
    }
}

impl<S: Sector> fmt::Display for HomSpace<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&[self.codomain(), self.domain()].iter().format(" ← "), f)
    }
}

macro_rules! debug_as_display {
    ($($space:ident),+) => {$(
        impl<S: Sector> fmt::Debug for $space<S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{self}")
            }
        }
    )+};
}

debug_as_display!(Space, ProductSpace, HomSpace);

impl<S: Sector> Space<S> {
    /// Reads `1/2 => 40, 3/2 => 48`, or what `Display` prints. `context` is the table of a
    /// category made at run time; for other symmetries use `str::parse`.
    ///
    /// # Errors
    ///
    /// If an item is not of that form, or as for [`new`](Self::new).
    pub fn parse_with(text: &str, context: &S::Context) -> Result<Self> {
        let text = text.trim();
        let named = text.strip_prefix(&S::name()).and_then(|rest| rest.strip_prefix('('));
        if let Some(list) = named.and_then(|rest| rest.strip_suffix(")'")) {
            return Ok(Self::parse_list(list, context)?.dual());
        }
        Self::parse_list(named.and_then(|rest| rest.strip_suffix(')')).unwrap_or(text), context)
    }

    fn parse_list(list: &str, context: &S::Context) -> Result<Self> {
        let mut sectors = Vec::new();
        for item in split_outside_brackets(list, ',').map(str::trim).filter(|item| !item.is_empty())
        {
            let Some((label, Ok(n))) =
                item.rsplit_once("=>").map(|(label, n)| (label, n.trim().parse()))
            else {
                let example = S::unit().label();
                bail!(
                    Parse,
                    "`{item}` is not a sector with its degeneracy, such as `{example} => 2`"
                );
            };
            sectors.push((S::parse(label, context)?, n));
        }
        Self::new(sectors)
    }
}

impl<S: Sector<Context: Default>> FromStr for Space<S> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, &S::Context::default())
    }
}
