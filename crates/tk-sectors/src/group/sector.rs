//! The irreps of a finite group, as sectors.

use itertools::Itertools;
use num_complex::Complex64;

use super::subspace::tidy;
use super::{FiniteGroup, irreps};
use crate::memo::Memo;
use crate::text::{bare_label, excerpt, find_label, print_label};
use crate::{Braided, ClebschGordan, Result, Sector, Symbol, SymmetricBraiding, Symmetry, bail};

/// An irrep of a [`FiniteGroup`].
///
/// Its label is its dimension, with a count from the second of that dimension on: S4 has `1`,
/// `1_2`, `2`, `3` and `3_2`. Point groups have Mulliken's labels.
///
/// The trivial irrep belongs to every group, so it always prints as `1`. Other irreps fuse only
/// with those of their own group.
///
/// ```
/// use tk_sectors::{FiniteGroup, Sector};
///
/// let e = FiniteGroup::point_group("C3v")?.irrep("E")?;
/// let outputs: Vec<String> = e.fusion_outputs(&e).map(|c| c.label()).collect();
/// assert_eq!(outputs, ["1", "A2", "E"]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupIrrep {
    pub(super) index: usize,
    /// `None` for the unit alone.
    group: Option<FiniteGroup>,
}

impl GroupIrrep {
    fn new(group: Option<FiniteGroup>, index: usize) -> Self {
        Self { index, group: group.filter(|_| index > 0) }
    }

    /// The group of this irrep, or `None` for the trivial one.
    pub fn group(self) -> Option<FiniteGroup> {
        self.group
    }

    /// Each irrep in the product, with its multiplicity. Across groups there is none.
    fn product(self, other: Self) -> impl Iterator<Item = (Self, usize)> {
        let group = self.group.or(other.group);
        let outputs = match group {
            None => &[(0, 1)],
            Some(x) if other.group.is_none_or(|y| x == y) => x.0.product(self.index, other.index),
            Some(_) => &[][..],
        };
        outputs.iter().map(move |&(index, n)| (Self::new(group, index), n))
    }
}

fn tidied<const N: usize>(symbol: &Symbol<N>) -> Symbol<N> {
    Symbol::from_fn(symbol.shape(), |index| tidy(symbol[index]))
}

impl Sector for GroupIrrep {
    type Context = FiniteGroup;

    fn name() -> String {
        "GroupIrrep".to_owned()
    }

    fn list(group: &FiniteGroup) -> impl Iterator<Item = Self> {
        (0..group.0.irreps.len()).map(|index| Self::new(Some(*group), index))
    }

    fn unit() -> Self {
        Self::new(None, 0)
    }

    fn dual(&self) -> Self {
        self.group.map_or(*self, |group| Self { index: group.0.duals[self.index], ..*self })
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        self.product(*other).map(|(c, _)| c)
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        a.product(*b).find(|(output, _)| output == c).map_or(0, |(_, n)| n)
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        static F: Memo<[GroupIrrep; 6], Symbol<4>> = Memo::new(64 << 20);
        let compute = || tidied(&Self::f_from_fusion_tensors(a, b, c, d, e, f));
        F.get([*a, *b, *c, *d, *e, *f], Symbol::bytes, compute)
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        if let Some((x, y)) = self.group.zip(other.group).filter(|(x, y)| x != y) {
            bail!(
                Fusion,
                "irreps of different groups cannot fuse: {self} is of {x:?}, and {other} of {y:?}"
            );
        }
        Ok(())
    }

    fn dim(&self) -> f64 {
        self.group.map_or(1.0, |group| group.0.irreps[self.index].dim as f64)
    }

    fn label(&self) -> String {
        self.group.map_or("1", |group| &group.0.labels[self.index]).to_owned()
    }

    fn parse(text: &str, group: &FiniteGroup) -> Result<Self> {
        let (labels, own) = (&group.0.labels, || Symmetry::from(*group).to_string());
        match find_label(text, labels, &own)? {
            Some(index) => Ok(Self::new(Some(*group), index)),
            None if bare_label(text, &own)? == "1" => Ok(Self::unit()),
            None => bail!(
                Parse,
                "{} is not an irrep of {group:?}, which has {}",
                excerpt(text),
                labels.join(", ")
            ),
        }
    }

    /// A fingerprint of the multiplication table, from which all symbols follow, after the name of
    /// a point group. The unit alone has the same gauge everywhere.
    fn gauge(sectors: &[Self]) -> String {
        let of_group = |FiniteGroup(data)| {
            format!("{}:{:016x}", data.name().unwrap_or("group"), data.fingerprint)
        };
        let gauge =
            sectors.iter().filter_map(|irrep| irrep.group).sorted().dedup().map(of_group).join(" ");
        if gauge.is_empty() { "1".to_owned() } else { gauge }
    }
}

impl Braided for GroupIrrep {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        static R: Memo<[GroupIrrep; 3], Symbol<2>> = Memo::new(16 << 20);
        R.get([*a, *b, *c], Symbol::bytes, || tidied(&Self::r_from_fusion_tensors(a, b, c)))
    }

    fn twist(&self) -> Complex64 {
        Complex64::ONE
    }
}

impl SymmetricBraiding for GroupIrrep {}

impl ClebschGordan for GroupIrrep {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        static TENSORS: Memo<[GroupIrrep; 3], Symbol<4>> = Memo::new(64 << 20);
        let (irreps, count) = ([*a, *b, *c], Self::n_symbol(a, b, c));
        let Some((FiniteGroup(data), _)) = a.group.zip(b.group).filter(|_| count > 0) else {
            // A leg is the unit, or the channel is forbidden.
            let [da, db, dc] = irreps.map(|x| x.dim() as usize);
            return Symbol::from_fn([da, db, dc, count], |[i, j, k, _]| f64::from(i + j == k));
        };
        let compute = || irreps::fusion_tensor(irreps.map(|x| &data.irreps[x.index]), count);
        TENSORS.get(irreps, Symbol::bytes, compute)
    }
}

print_label!(GroupIrrep);
