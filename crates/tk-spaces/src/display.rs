//! Printing and parsing of spaces.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use tk_sectors::erased::AnyContext;
use tk_sectors::{Error, Result, Sector, Symmetry, bail, split_outside_brackets};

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

impl<S: Sector> Space<S> {
    /// Reads `1/2 => 40, 3/2 => 48`, or what `Display` prints. `context` is the symmetry, table
    /// or group that is chosen at run time; for other sector types use `str::parse`.
    ///
    /// # Errors
    ///
    /// If an item is not of that form, or as for [`new`](Self::new).
    pub fn parse_with(text: &str, context: &S::Context) -> Result<Self> {
        parse(text.trim(), &AnyContext::of::<S>(context)).map(Self::typed)
    }
}

fn parse(text: &str, context: &AnyContext<'_>) -> Result<AnySpace> {
    let (plain, is_dual) = text.strip_suffix('\'').map_or((text, false), |plain| (plain, true));
    let Some((name, list)) = split_name(plain, context.symmetry()) else {
        return parse_list(text, context);
    };
    let space = match context.symmetry().is_specified() || name == context.symmetry().name() {
        true => parse_list(list, context)?,
        false => parse_list(list, &name.parse::<Symmetry>()?.into())?,
    };
    Ok(if is_dual { space.dual() } else { space })
}

/// The two parts of `name(list)`. Where the symmetry is open, any name will do.
fn split_name(text: &str, symmetry: Symmetry) -> Option<(&str, &str)> {
    let inside = text.strip_suffix(')')?;
    if symmetry.is_specified() {
        return Some((symmetry.name(), inside.strip_prefix(symmetry.name())?.strip_prefix('(')?));
    }
    let mut depth = 1;
    let opening = inside.rfind(|character| {
        depth += i64::from(character == ')') - i64::from(character == '(');
        depth == 0
    })?;
    Some((&inside[..opening], &inside[opening + 1..]))
}

fn parse_list(list: &str, context: &AnyContext<'_>) -> Result<AnySpace> {
    let mut sectors = Vec::new();
    for item in split_outside_brackets(list, ',').map(str::trim).filter(|item| !item.is_empty()) {
        let Some((label, Ok(n))) =
            item.rsplit_once("=>").map(|(label, n)| (label, n.trim().parse()))
        else {
            let example = context.symmetry().unit();
            bail!(Parse, "`{item}` is not a sector with its degeneracy, such as `{example} => 2`");
        };
        sectors.push((context.sector(label)?, n));
    }
    AnySpace::new(context.symmetry(), sectors)
}

impl<S: Sector<Context: Default>> FromStr for Space<S> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, &S::Context::default())
    }
}
