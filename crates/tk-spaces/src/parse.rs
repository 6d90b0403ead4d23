//! Parsing of spaces.

use std::str::FromStr;

use itertools::Itertools;
use tk_sectors::erased::AnyContext;
use tk_sectors::text::{
    bare_label, excerpt, parse_integer, plain, split_last_bracket, split_outside_brackets, unquoted,
};
use tk_sectors::{AnySector, Error, Result, Sector, Symmetry, bail};

use crate::{AnySpace, Space};

impl<S: Sector> Space<S> {
    /// Reads `1/2 => 40, 3/2 => 48`, or what `Display` prints. `context` is the symmetry, table
    /// or group that is chosen at run time; for other sector types use `str::parse`.
    ///
    /// It also reads a Python `dict`, and a space as TensorKit.jl prints it on one line.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space};
    /// let v = Space::<Su2>::parse_with("1/2 => 40, 3/2 => 48", &())?;
    /// assert_eq!(v, "{0.5: 40, 1.5: 48}".parse()?);
    /// assert_eq!(v.dual(), "Rep[SU₂](1//2=>40, 3//2=>48)'".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an item is not of that form or is ambiguous, the text names another symmetry, or as for
    /// [`new`](Self::new).
    pub fn parse_with(text: &str, context: &S::Context) -> Result<Self> {
        parse(text, &AnyContext::of::<S>(context)).map(Self::typed)
    }
}

impl<S: Sector<Context: Default>> FromStr for Space<S> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, &S::Context::default())
    }
}

fn parse(text: &str, context: &AnyContext<'_>) -> Result<AnySpace> {
    as_printed(text.trim(), context).map(Ok).unwrap_or_else(|| {
        let uncommented = text.lines().filter_map(|line| line.split('#').next()).join("\n");
        let space = as_typed(&plain(&uncommented), context, 0)?;
        if space.sectors().is_empty() && text.trim_start().starts_with('#') {
            bail!(Parse, "{} holds a comment, and no sector", excerpt(text));
        }
        Ok(space)
    })
}

/// This comes first, since a user's own labels and names may hold what [`as_typed`] interprets.
fn as_printed(text: &str, context: &AnyContext<'_>) -> Option<AnySpace> {
    let (plain, is_dual) = text.strip_suffix('\'').map_or((text, false), |plain| (plain, true));
    let named = plain.strip_prefix(context.symmetry().name());
    let named = named.and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
    let (list, is_dual) = named.map_or((text, false), |list| (list, is_dual));
    let item = |item: &str| {
        let (label, n) = item.rsplit_once("=>")?;
        Some((context.sector(label).ok()?, n.trim().parse().ok()?))
    };
    let items = split_outside_brackets(list, &[',']).filter(|item| !item.trim().is_empty());
    let space = AnySpace::new(context.symmetry(), items.map(item).collect::<Option<_>>()?).ok()?;
    Some(if is_dual { space.dual() } else { space })
}

/// Each bracket or prime around the list reads it again, so their number is bounded.
const MAX_DEPTH: usize = 8;

fn as_typed(text: &str, context: &AnyContext<'_>, depth: usize) -> Result<AnySpace> {
    let text = unquoted(text.trim_end_matches(|c: char| c.is_whitespace() || ",;".contains(c)));
    if depth == MAX_DEPTH {
        bail!(Parse, "{} stands within too many brackets and primes", excerpt(text));
    }
    let marks = ["'", "^*", "*", "†"];
    if let Some(plain) = marks.iter().find_map(|mark| text.strip_suffix(mark))
        && plain.trim_end().ends_with([')', ']', '}', '\''])
    {
        return Ok(as_typed(plain, context, depth + 1)?.dual());
    }
    if let Some(n) = text.strip_prefix("ℂ^") {
        return as_typed(&format!("Trivial(0 => {n})"), context, depth + 1);
    }
    let around = split_last_bracket(text).filter(|(name, _)| split_item(name).is_none());
    let Some((name, inside)) = around else {
        let items = split_outside_brackets(text, &[',', ';', '\n', '\r']).map(str::trim);
        let sectors = items.filter(|item| !item.is_empty()).map(|item| parse_item(item, context));
        return AnySpace::new(context.symmetry(), sectors.collect::<Result<_>>()?);
    };
    let own = context.name();
    if name.eq_ignore_ascii_case("dual") {
        return Ok(as_typed(inside, context, depth + 1)?.dual());
    }
    let wrappers = ["", "dict", "Space", &own, context.symmetry().name()];
    if wrappers.iter().any(|wrapper| name.eq_ignore_ascii_case(wrapper)) {
        return as_typed(inside, context, depth + 1);
    }
    if !context.symmetry().is_specified() {
        return as_typed(inside, &name.parse::<Symmetry>()?.into(), depth + 1);
    }
    match name.parse::<Symmetry>() {
        Ok(named) if named.to_string() == own => as_typed(inside, context, depth + 1),
        Ok(named) => {
            bail!(Parse, "{} is a space of {named}, and one of {own} is needed", excerpt(text))
        }
        Err(error) => Err(error.context(format_args!("{} is not a space of {own}", excerpt(text)))),
    }
}

/// The label and the degeneracy.
fn split_item(item: &str) -> Option<(&str, &str)> {
    let separators = ["=>", "->", ":", "=", "⇒", "→", "↦"];
    let splits = separators.iter().filter_map(|separator| item.rsplit_once(separator));
    splits.min_by_key(|(_, n)| n.len())
}

fn parse_item(item: &str, context: &AnyContext<'_>) -> Result<(AnySector, usize)> {
    let parts = split_item(item).map(|(label, n)| (label, unquoted(n)));
    let Some((label, text, Some(n))) = parts.map(|(label, n)| (label, n, parse_integer(n))) else {
        let (item, example) = (excerpt(item), context.symmetry().unit());
        bail!(Parse, "{item} is not a sector with its degeneracy, such as `{example} => 2`");
    };
    if text.ends_with(".000") && n > 0 {
        bail!(Parse, "the degeneracy in {} is ambiguous: write {n} or {n}000", excerpt(item));
    }
    // A table, or a type of the user's, may know only the label itself.
    let bare = |error| context.sector(bare_label(label, &|| context.name())?).map_err(|_| error);
    Ok((context.sector(label).or_else(bare)?, n))
}
