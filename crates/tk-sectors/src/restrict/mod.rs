//! Restriction to a subgroup: how each irrep of a group falls apart.
//!
//! A *rule* is a value that names the subgroup. Spaces and tensors take one in `restrict`.
//!
//! | Rule | Restricts |
//! |---|---|
//! | [`ToU1`] | SU(2) to U(1), and SU(3) to U(1) × U(1) |
//! | [`ToZn`] | U(1) to Z_N |
//! | [`ToTrivial`] | any [`Bosonic`] symmetry to none |
//! | [`Keep`] | any group to itself |
//! | a tuple of rules | a product, factor by factor |
//! | a [`Symmetry`] | an [`AnySector`](crate::AnySector) to that symmetry, by one of the above |
//!
//! For any other pair, implement [`Restriction`] on a type of your own.

mod any;
mod rules;

use itertools::Itertools;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

pub use self::rules::{Bosonic, Keep, ToTrivial, ToU1, ToZn};
use crate::any::Capability;
use crate::memory::check_room;
use crate::precision::{is_single_rounding, single_precision_advice};
use crate::{ClebschGordan, Result, Symmetry, bail};

/// The most states of one irrep: each may become a branch.
const MAX_STATES: f64 = 1e6;
/// A generous guess at what a branch takes, with its check and its place in the new space.
const BYTES_PER_STATE: f64 = 1000.0;

/// A rule that restricts the symmetry `G` to a subgroup.
///
/// The rule is a type apart from both groups. So you can write one for two groups that are not
/// yours, and several for one pair.
///
/// ```
/// use tk_sectors::restrict::{Branch, Restriction};
/// use tk_sectors::{Result, U1};
///
/// /// Of two conserved numbers, keeps their sum.
/// struct Total;
///
/// impl Restriction<(U1, U1)> for Total {
///     type Subgroup = U1;
///
///     fn branches(&self, (up, down): &(U1, U1)) -> Result<Vec<Branch<U1>>> {
///         let total = U1::half((up.twice() + down.twice()) as i32);
///         Ok(vec![Branch::spanned_by(total, [0])])
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a rule that restricts `{G}`",
    note = "a product takes a tuple with a rule for each factor, such as `(Keep, ToU1)`",
    note = "fermion parity cannot be restricted away: give its factor the rule `Keep`"
)]
pub trait Restriction<G: ClebschGordan> {
    /// The sectors of the subgroup.
    type Subgroup: ClebschGordan;

    /// The irreps of the subgroup that make up `sector`, each as often as it occurs.
    ///
    /// # Errors
    ///
    /// If the sector is not a representation of the subgroup.
    fn branches(&self, sector: &G) -> Result<Vec<Branch<Self::Subgroup>>>;
}

/// An irrep of a subgroup, and where it lies within an irrep of the group.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch<H> {
    sector: H,
    states: Vec<Vec<(usize, Complex64)>>,
}

impl<H> Branch<H> {
    /// The branch whose states are these combinations of the group's states: each is a list of
    /// indices with their amplitudes. On both sides states count as in the fusion tensors.
    pub fn new(sector: H, states: impl IntoIterator<Item = Vec<(usize, Complex64)>>) -> Self {
        Self { sector, states: states.into_iter().collect() }
    }

    /// The branch whose states are those of the group's irrep with these indices.
    pub fn spanned_by(sector: H, indices: impl IntoIterator<Item = usize>) -> Self {
        Self::new(sector, indices.into_iter().map(|index| vec![(index, Complex64::ONE)]))
    }

    /// The irrep of the subgroup.
    pub fn sector(&self) -> &H {
        &self.sector
    }

    /// Its states, as for [`new`](Self::new).
    pub fn states(&self) -> &[Vec<(usize, Complex64)>] {
        &self.states
    }

    /// The same states, for a sector of another type.
    #[doc(hidden)]
    pub fn map<K>(self, sector: impl FnOnce(H) -> K) -> Branch<K> {
        Branch { sector: sector(self.sector), states: self.states }
    }
}

/// The branches of a sector, once they are known to be a unitary change of basis that keeps
/// fermions fermions.
#[doc(hidden)]
pub fn checked_branches<G: ClebschGordan, R: Restriction<G> + ?Sized>(
    rule: &R,
    sector: &G,
) -> Result<Vec<Branch<R::Subgroup>>> {
    Symmetry::of_sectors([sector])?.require(Capability::DenseForm)?;
    if sector.dim() > MAX_STATES {
        let label = sector.label();
        bail!(
            TooLarge,
            "sector {label} has more than the {MAX_STATES} states that can be restricted"
        );
    }
    check_room(sector.dim() * BYTES_PER_STATE)?;
    let branches = rule.branches(sector)?;
    match check(sector, &branches) {
        Ok(()) => Ok(branches),
        Err(error) => Err(error.context(format_args!("restricting sector {}", sector.label()))),
    }
}

fn check<G: ClebschGordan, H: ClebschGordan>(sector: &G, branches: &[Branch<H>]) -> Result<()> {
    for Branch { sector: branch, states } in branches {
        Symmetry::of_sectors([branch])?.require(Capability::DenseForm)?;
        let label = branch.label();
        if states.len() != dim(branch) {
            bail!(Axiom, "branch {label} is given {} states, not {}", states.len(), dim(branch));
        }
        if (branch.twist() - sector.twist()).norm() > 0.5 {
            bail!(Axiom, "branch {label} has another fermion parity, which must be kept");
        }
    }
    check_unitary(&branches.iter().flat_map(|branch| &branch.states).collect_vec(), dim(sector))
}

fn check_unitary(states: &[&Vec<(usize, Complex64)>], dim: usize) -> Result<()> {
    if states.len() != dim {
        bail!(Axiom, "the branches have {} states, and the sector has {dim}", states.len());
    }
    // A square W is unitary if W W† − 1 is zero.
    let mut rest: FxHashMap<_, _> = (0..dim).map(|i| ((i, i), -Complex64::ONE)).collect();
    for state in states {
        for (&(i, x), &(j, y)) in state.iter().cartesian_product(state.iter()) {
            if i >= dim {
                bail!(Axiom, "a branch names state {i}, and the sector has {dim}, counted from 0");
            }
            *rest.entry((i, j)).or_default() += x * y.conj();
        }
    }
    if !rest.values().all(|x| x.norm() <= 1e-10) {
        let off = rest.values().map(|x| x.norm()).max_by(f64::total_cmp).unwrap_or(0.0);
        let advice = single_precision_advice(is_single_rounding(off));
        bail!(Axiom, "the states of the branches are not orthonormal, by {off:.1e}{advice}");
    }
    Ok(())
}

fn dim(sector: &impl ClebschGordan) -> usize {
    sector.dim().round() as usize
}
