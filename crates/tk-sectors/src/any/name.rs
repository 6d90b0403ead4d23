//! The names of symmetries.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use itertools::Itertools;

use super::{Definition, Symmetry};
use crate::sectors::su2k::Level;
use crate::text::split_outside_brackets;
use crate::{Error, Result, bail};

/// It also bounds how deeply a name nests.
const MAX_LEN: usize = 256;
/// Even the defining irreps of a larger SU(N) take seconds to recouple.
#[cfg(feature = "sun")]
const MAX_SUN: u32 = 64;

const KNOWN: &str = "Trivial, U1, SU2, O2, A4, fZ2, fU1, fSU2, Fibonacci, Ising and PlanarTrivial; \
    Z3, D4, SU3 (feature `sun`), SU2_3 and TwistedZn<3, 1>, with any numbers; point groups such as \
    Oh or PointGroup<D4> (feature `groups`); TimeReversed<…>; and products such as fZ2xU1xSU2";

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if name.len() > MAX_LEN {
            bail!(Parse, "the name of a symmetry has at most {MAX_LEN} bytes, not {}", name.len());
        }
        let plain = |character| match character {
            '<' => '(',
            '>' => ')',
            '×' | '⊗' | '⊠' | '*' | 'X' => 'x',
            other => other,
        };
        parse(&name.chars().filter(|c| !c.is_whitespace()).map(plain).collect::<String>())
    }
}

fn parse(name: &str) -> Result<Symmetry> {
    for separator in [',', 'x'] {
        let factors = split_outside_brackets(name, separator).collect_vec();
        if factors.len() > 1 && !factors.contains(&"") {
            return Ok(Symmetry::product(
                factors.into_iter().map(parse).collect::<Result<Vec<_>>>()?,
            ));
        }
    }
    // `head(argument)`, or `head` with the digits that end it.
    let (head, argument) = match name.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some(("", inside)) => return parse(inside),
        Some(parts) => parts,
        None => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    };
    let number = |text: &str, range: RangeInclusive<u32>| match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => bail!(Parse, "`{name}` needs a number from {} to {}", range.start(), range.end()),
    };
    let definition = match (&*head.to_lowercase(), argument) {
        ("trivial", "") => Definition::Trivial,
        ("planartrivial", "") => Definition::PlanarTrivial,
        ("u", "1") => Definition::U1,
        ("o", "2") => Definition::O2,
        ("su", "2") => Definition::Su2,
        ("a", "4") => Definition::A4,
        ("fz", "2") | ("fermionparity", "") => Definition::FermionParity,
        ("fu", "1") | ("fermionnumber", "") => Definition::FermionNumber,
        ("fsu", "2") | ("fermionspin", "") => Definition::FermionSpin,
        ("fibonacci", "") => Definition::Fibonacci,
        ("ising", "") => Definition::Ising,
        ("z" | "z_" | "zn", n) => Definition::Zn(number(n, 1..=u32::MAX)?),
        ("d" | "d_" | "dihedral", n) => Definition::Dihedral(number(n, 1..=u32::MAX)?),
        ("su2_" | "su(2)_" | "su2k", k) => Definition::Su2k(number(k, 1..=Level::MAX)?),
        #[cfg(feature = "sun")]
        ("su" | "sun", n) => Definition::Sun(number(n, 2..=MAX_SUN)? as usize),
        ("twistedzn", numbers) if let Some((order, class)) = numbers.split_once(',') => {
            let (order, class) = (number(order, 1..=u32::MAX)?, number(class, 0..=u32::MAX)?);
            Definition::TwistedZn { order, class }
        }
        ("timereversed", original) => return parse(original)?.time_reversed(),
        ("tablesector" | "braidedtablesector" | "groupirrep", "") => bail!(
            Parse,
            "`{name}` does not say which table or group it is of: make the symmetry `from` that"
        ),
        ("s", n) if !n.is_empty() => bail!(
            Parse,
            "`{name}` may mean two groups: write PointGroup<{name}>, or for permutations make the \
             symmetry `from` a group"
        ),
        #[cfg(feature = "groups")]
        ("pointgroup", group) => Definition::Group(crate::FiniteGroup::point_group(group)?),
        #[cfg(feature = "groups")]
        _ if let Ok(group) = crate::FiniteGroup::point_group(name) => Definition::Group(group),
        _ => bail!(Parse, "there is no symmetry `{name}`. Known are {KNOWN}"),
    };
    Ok(definition.symmetry())
}

/// Shows the [name](Symmetry::name), but says which table or group is meant. Unless that was made
/// from data, the text parses back.
impl fmt::Display for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.definition() {
            Definition::Table(table) => write!(f, "{table:?}"),
            Definition::BraidedTable(table) => write!(f, "braided {:?}", table.table()),
            #[cfg(feature = "groups")]
            Definition::Group(group) => match group.point_group_name() {
                Some(name) => write!(f, "PointGroup<{name}>"),
                None => write!(f, "{group:?}"),
            },
            Definition::TimeReversed(original) => write!(f, "TimeReversed<{original}>"),
            Definition::Product(factors) => write!(f, "({})", factors.iter().format(", ")),
            _ => f.pad(self.name()),
        }
    }
}
