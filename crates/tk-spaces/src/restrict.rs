//! A space, seen by a subgroup.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use std::collections::BTreeMap;

use itertools::Itertools;
use tk_sectors::restrict::{Branch, Restriction, checked_branches};
use tk_sectors::{AnySector, ClebschGordan, Result, Symmetry, bail};

use crate::{AnySpace, Space};

impl<S: ClebschGordan> Space<S> {
    /// The same space, graded by the subgroup that the [rule](tk_sectors::restrict) names.
    ///
    /// The copies of a new sector are ordered by the old sector that they come from, then by its
    /// copies, and fastest by its branches. The dual of a space restricts to the dual.
    ///
    /// ```
    /// # use {tk_sectors::{Su2, restrict::ToU1}, tk_spaces::Space};
    /// let v: Space<Su2> = "0 => 2, 1 => 3".parse()?;
    /// assert_eq!(v.restrict(&ToU1)?, "-1 => 3, 0 => 5, 1 => 3".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a sector has no image or more than 1,000,000 states, a degeneracy overflows, or the rule's
    /// branches are not a unitary change of basis that keeps fermion parity.
    pub fn restrict<R: Restriction<S>>(&self, rule: &R) -> Result<Space<R::Subgroup>> {
        Ok(Space::typed(RestrictedSpace::new(self.erased(), &AnyRestriction::of(rule))?.space))
    }
}

/// A [`Restriction`] between sectors of any types.
pub struct AnyRestriction<'a> {
    /// That of the subgroup's type.
    symmetry: Symmetry,
    branches: Box<dyn Fn(AnySector) -> Result<Branches> + 'a>,
}

type Branches = Vec<Branch<AnySector>>;

impl<'a> AnyRestriction<'a> {
    /// The same rule.
    pub fn of<G: ClebschGordan, R: Restriction<G>>(rule: &'a R) -> Self {
        let symmetry = Symmetry::of_type::<R::Subgroup>();
        let branches = move |sector: AnySector| {
            let typed = checked_branches(rule, sector.typed::<G>())?.into_iter();
            Ok(typed.map(|branch| branch.map(|sector| symmetry.erase(sector))).collect())
        };
        Self { symmetry, branches: Box::new(branches) }
    }

    /// The branches of a sector, checked.
    pub fn branches(&self, sector: AnySector) -> Result<Branches> {
        (self.branches)(sector)
    }

    /// What it restricts a symmetry to. Where the type does not tell, the unit does.
    pub fn subgroup(&self, group: Symmetry) -> Result<Symmetry> {
        if self.symmetry.is_specified() {
            return Ok(self.symmetry);
        }
        Symmetry::of_sectors(self.branches(group.unit())?.iter().map(Branch::sector))
    }
}

impl std::fmt::Debug for AnyRestriction<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "restriction to {}", self.symmetry)
    }
}

/// A restricted space, and where the states of the old one went.
#[derive(Debug)]
pub struct RestrictedSpace {
    /// The new space.
    pub space: AnySpace,
    /// The branches of each sector of the old space. For a dual space they are those of its dual.
    pub branches: Vec<Vec<PlacedBranch>>,
}

/// A branch whose `n`-th copy is copy `first + n · step` of its sector.
#[doc(hidden)]
#[derive(Debug)]
pub struct PlacedBranch {
    pub branch: Branch<AnySector>,
    pub first: usize,
    pub step: usize,
}

impl RestrictedSpace {
    /// Restricts a space.
    pub fn new(space: &AnySpace, rule: &AnyRestriction<'_>) -> Result<Self> {
        if space.is_dual() {
            let plain = Self::new(&space.dual(), rule)?;
            return Ok(Self { space: plain.space.dual(), ..plain });
        }
        let mut degeneracies = BTreeMap::<AnySector, usize>::new();
        let mut placed = Vec::new();
        for (sector, copies) in space.iter() {
            let branches = rule.branches(sector)?;
            let alike = branches.into_iter().into_group_map_by(|branch| *branch.sector());
            let mut places = Vec::new();
            for (new, branches) in BTreeMap::from_iter(alike) {
                let (total, step) = (degeneracies.entry(new).or_default(), branches.len());
                let Some(end) = copies.checked_mul(step).and_then(|n| n.checked_add(*total)) else {
                    bail!(TooLarge, "a degeneracy overflows when {space:#} is restricted");
                };
                let place = |(branch, first)| PlacedBranch { branch, first, step };
                places.extend(branches.into_iter().zip(*total..end).map(place));
                *total = end;
            }
            placed.push(places);
        }
        let space =
            AnySpace::new(rule.subgroup(space.symmetry())?, degeneracies.into_iter().collect())?;
        Ok(Self { space, branches: placed })
    }
}
