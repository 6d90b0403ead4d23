//! A space, seen by a subgroup.

use std::collections::BTreeMap;

use itertools::Itertools;
use tk_sectors::restrict::{Branch, Restriction, checked_branches};
use tk_sectors::{ClebschGordan, Result, bail};

use crate::Space;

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
        Ok(RestrictedSpace::new(self, rule)?.space)
    }
}

/// A restricted space, and where the states of the old one went.
#[doc(hidden)]
#[derive(Debug)]
pub struct RestrictedSpace<H: ClebschGordan> {
    pub space: Space<H>,
    /// The branches of each sector of the old space. For a dual space they are those of its dual.
    pub branches: Vec<Vec<PlacedBranch<H>>>,
}

/// A branch whose `n`-th copy is copy `first + n · step` of its sector.
#[doc(hidden)]
#[derive(Debug)]
pub struct PlacedBranch<H> {
    pub branch: Branch<H>,
    pub first: usize,
    pub step: usize,
}

impl<H: ClebschGordan> RestrictedSpace<H> {
    pub fn new<G: ClebschGordan>(
        space: &Space<G>,
        rule: &impl Restriction<G, Subgroup = H>,
    ) -> Result<Self> {
        if space.is_dual() {
            let plain = Self::new(&space.dual(), rule)?;
            return Ok(Self { space: plain.space.dual(), ..plain });
        }
        let mut degeneracies = BTreeMap::<H, usize>::new();
        let mut placed = Vec::new();
        for (sector, copies) in space.iter() {
            let branches = checked_branches(rule, sector)?;
            let alike = branches.into_iter().into_group_map_by(|branch| branch.sector().clone());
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
        Ok(Self { space: Space::new(degeneracies)?, branches: placed })
    }
}
