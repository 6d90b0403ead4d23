//! The sites of a chain, and what must fit them.

use tk_dense::Complex64;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// The farthest that an operator on an infinite chain may lie past the unit cell.
const MAX_REACH: usize = 1 << 16;

/// The spaces of a finite chain, or of the unit cell of an infinite one.
#[derive(Clone, Debug)]
pub(crate) struct Chain<S: Sector> {
    pub sites: Vec<Space<S>>,
    pub is_infinite: bool,
}

impl<S: Sector> Chain<S> {
    pub fn site(&self, site: usize) -> &Space<S> {
        &self.sites[site % self.sites.len()]
    }

    pub fn check_sites(&self) -> Result<()> {
        if self.sites.is_empty() {
            bail!(Argument, "a chain needs at least one site");
        } else if let Some(site) = self.sites.iter().position(|site| site.sectors().is_empty()) {
            bail!(Argument, "site {site} has no states");
        }
        self.check_units()
    }

    /// Checks that each bond has one unit, which the sites on both its sides agree on.
    fn check_units(&self) -> Result<()> {
        for (k, site) in self.sites.iter().enumerate() {
            let (left, right) = (site.left_unit(), site.right_unit());
            let next = self.site(k + 1).left_unit();
            if left.degeneracies() != [1] || right.degeneracies() != [1] {
                bail!(Fusion, "the sectors of site {k}, {site}, must share their units");
            } else if right != next && (self.is_infinite || k + 1 < self.sites.len()) {
                let [right, next] = [right, next].map(|unit| unit.sectors()[0].label());
                bail!(
                    Fusion,
                    "site {k} has the right unit {right}, and the next the left unit {next}"
                );
            }
        }
        Ok(())
    }

    /// Whether each site is followed by its dual, as in a thermal state.
    fn has_ancillas(&self) -> bool {
        self.sites.chunks(2).all(|pair| pair.get(1) == Some(&pair[0].dual()))
    }

    /// Checks that an operator fits on these sites.
    pub fn check(&self, operator: &TensorMap<S, Complex64>, sites: &[usize]) -> Result<()> {
        let (len, legs) = (self.sites.len(), operator.codomain());
        if legs.len() != sites.len() {
            bail!(Legs, "the operator acts on {} sites, and was given {sites:?}", legs.len());
        }
        for (&site, leg) in sites.iter().zip(legs) {
            if site >= len && (!self.is_infinite || len == 0) {
                bail!(Argument, "site {site} is out of range: there are {len}, counted from 0");
            } else if site >= len + MAX_REACH {
                bail!(TooLarge, "site {site} is more than {MAX_REACH} past the unit cell");
            } else if leg != self.site(site) {
                let space = self.site(site);
                let advice = match site % 2 == 1 && self.has_ancillas() {
                    true => ". Odd sites are ancillas: name the sites 0, 2, 4, … instead",
                    false => "",
                };
                bail!(
                    SpaceMismatch,
                    "site {site} is {space}, and the operator's leg on it is {leg}{advice}"
                );
            }
        }
        Ok(())
    }

    /// Checks that this chain, of a state, is that of `what`.
    pub fn check_same(&self, other: &Self, what: &str) -> Result<()> {
        let [len, other_len] = [self, other].map(|chain| chain.sites.len());
        let kind = |chain: &Self| if chain.is_infinite { "an infinite" } else { "a finite" };
        if self.is_infinite != other.is_infinite {
            bail!(
                SpaceMismatch,
                "the state is on {} chain, and {what} on {} one",
                kind(self),
                kind(other)
            );
        } else if len != other_len {
            let advice = match len == 2 * other_len && self.has_ancillas() {
                true => ": a thermal state needs the Hamiltonian `with_ancillas`",
                false => "",
            };
            bail!(SpaceMismatch, "the state has {len} sites, and {what} has {other_len}{advice}");
        } else if let Some(k) = (0..len).find(|&k| self.sites[k] != other.sites[k]) {
            let [ours, theirs] = [self, other].map(|chain| chain.site(k));
            bail!(SpaceMismatch, "site {k} is {ours} in the state, and {theirs} in {what}");
        }
        Ok(())
    }
}
