//! The names of symmetries.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use itertools::Itertools;

use super::{AnySector, Definition, Symmetry};
use crate::sectors::su2k::Level;
use crate::text::{
    excerpt, plain, split_last_bracket, split_outside_brackets, subscript, unquoted,
};
use crate::{Error, Result, Sector, bail};

/// It also bounds how deeply a name nests.
const MAX_LEN: usize = 256;
/// Even the defining irreps of a larger SU(N) take seconds to recouple.
#[cfg(feature = "sun")]
const MAX_SUN: u32 = 64;

const KNOWN: &str = "Trivial, U1, SU2, O2, A4, fZ2, fU1, fSU2, Fibonacci, Ising, IsingBimodule and \
    PlanarTrivial; Z3, D4, SU3 (feature `sun`), SU2_3 and TwistedZn<3, 1>, with any numbers; point \
    groups such as Oh or PointGroup<D4> (feature `groups`); TimeReversed<…>; and products such as \
    fZ2xU1xSU2";

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let name = plain(unquoted(name));
        if name.len() > MAX_LEN {
            bail!(Parse, "the name of a symmetry has at most {MAX_LEN} bytes, not {}", name.len());
        }
        // Drop the braces of subscripts, as in C_{4v}.
        let mut pieces = name.split("_{");
        let first = pieces.next().unwrap_or_default().to_owned();
        let name = pieces.fold(first, |name, piece| name + "_" + &piece.replacen('}', "", 1));
        let (mut spelled, mut is_low) = (String::new(), false);
        for character in name.chars().filter(|c| !c.is_whitespace()) {
            // The level of SU2₃ must stay apart from the 2.
            if subscript(character).is_some() && !is_low && spelled.ends_with(['2', ')']) {
                spelled.push('_');
            }
            is_low = subscript(character).is_some();
            spelled.push(match subscript(character).unwrap_or(character) {
                '<' | '[' | '{' => '(',
                '>' | ']' | '}' => ')',
                '×' | '⊗' | '⊠' | '*' | 'X' => 'x',
                'ℤ' => 'Z',
                other => other,
            });
        }
        parse(&spelled)
    }
}

fn parse(name: &str) -> Result<Symmetry> {
    let name = name.strip_suffix(',').unwrap_or(name);
    for separator in [',', 'x'] {
        let factors = split_outside_brackets(name, &[separator]).collect_vec();
        if factors.len() > 1 && !factors.contains(&"") {
            return Ok(Symmetry::product(
                factors.into_iter().map(parse).collect::<Result<Vec<_>>>()?,
            ));
        }
    }
    // `head(argument)`, or `head` with the digits that end it.
    let (head, argument) = split_last_bracket(name).unwrap_or_else(|| {
        name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
    });
    let (word, shown) = (head.to_ascii_lowercase().replace('_', ""), excerpt(name));
    // TensorKit.jl has Rep[SU₂], Vect[IsingAnyon], U1Space and ZNIrrep{3}.
    if name.ends_with(')')
        && ["", "rep", "irrep", "vect", "productsector", "tuple"].contains(&&*word)
    {
        return parse(argument);
    }
    for ending in ["irrep", "space", "anyon"] {
        if head.len() > ending.len()
            && head.to_ascii_lowercase().ends_with(ending)
            && word != "groupirrep"
        {
            return parse(&[&head[..head.len() - ending.len()], &name[head.len()..]].concat());
        }
    }
    let number = |text: &str, range: RangeInclusive<u32>| match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => bail!(Parse, "{shown} needs a number from {} to {}", range.start(), range.end()),
    };
    let definition = match (&*word, argument) {
        ("trivial", "") => Definition::Trivial,
        ("planartrivial", "") => Definition::PlanarTrivial,
        ("u", "1") => Definition::U1,
        ("o", "2") | ("cu", "1") => Definition::O2,
        ("su", "2") => Definition::Su2,
        ("a", "4") => Definition::A4,
        ("fz", "2") | ("fermionparity", "") => Definition::FermionParity,
        ("fu", "1") | ("fermionnumber", "") => Definition::FermionNumber,
        ("fsu", "2") | ("fermionspin", "") => Definition::FermionSpin,
        ("fibonacci" | "fib", "") => Definition::Fibonacci,
        ("ising", "") => Definition::Ising,
        ("isingbimodule", "") => Definition::IsingBimodule,
        ("z" | "zn", n) => Definition::Zn(number(n, 1..=u32::MAX)?),
        ("d" | "dihedral", n) => Definition::Dihedral(number(n, 1..=u32::MAX)?),
        ("su2" | "su(2)" | "su2k", k) if head.ends_with(['_', 'k', 'K']) => {
            Definition::Su2k(number(k, 1..=Level::MAX)?)
        }
        #[cfg(feature = "sun")]
        ("su" | "sun", n) => Definition::Sun(number(n, 2..=MAX_SUN)? as usize),
        ("twistedzn", numbers) if let Some((order, class)) = numbers.split_once(',') => {
            let (order, class) = (number(order, 1..=u32::MAX)?, number(class, 0..=u32::MAX)?);
            Definition::TwistedZn { order, class }
        }
        ("timereversed", original) => return parse(original)?.time_reversed(),
        ("tablesector" | "braidedtablesector" | "groupirrep", "") => bail!(
            Parse,
            "{shown} does not say which table or group it is of: make the symmetry `from` that"
        ),
        ("s", n) if !n.is_empty() => bail!(
            Parse,
            "{shown} may mean two groups: write PointGroup<{name}>, or for permutations make the \
             symmetry `from` a group"
        ),
        #[cfg(feature = "groups")]
        ("pointgroup", group) => Definition::Group(crate::FiniteGroup::point_group(group)?),
        #[cfg(feature = "groups")]
        _ if let Ok(group) = crate::FiniteGroup::point_group(name) => Definition::Group(group),
        _ => bail!(Parse, "there is no symmetry {shown}. Known are {KNOWN}"),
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
            Definition::MultiFusionType { first_unit, .. } if f.alternate() => {
                write!(f, "{} of gauge {}", self.name(), AnySector::gauge(&[*first_unit]))
            }
            Definition::TimeReversed(original) => write!(f, "TimeReversed<{original}>"),
            Definition::Product(factors) => write!(f, "({})", factors.iter().format(", ")),
            _ => f.pad(self.name()),
        }
    }
}
