//! How large the bond is in each sweep, how hard the eigensolver works, and when to stop.

use std::f64::consts::SQRT_2;

use tk_dense::Scalar;
use tk_krylov::Options;
use tk_sectors::Sector;
use tk_tensors::Truncation;

use super::history::History;
use super::sweep::Outcome;
use super::{Dmrg, Sweep, Update};
use crate::{Mpo, Mps};

/// The least limit of a bond on the way up.
const FIRST_DIM: f64 = 24.0;
/// Sweeps are cheap up to this dimension, and up to this share of the last limit.
const CHEAP_DIM: f64 = 100.0;
const CHEAP_SHARE: f64 = 0.2;

/// What one sweep does.
pub(super) struct Stage<S> {
    pub update: Update,
    /// The limit of a bond in this sweep, and the rules that include it.
    pub limit: f64,
    pub truncation: Truncation<S>,
    /// Whether that is the limit which was asked for.
    pub is_final: bool,
    /// Whether new states stay in a bond though they have no weight, so that far terms can build on
    /// them. The truncation then leaves room for them.
    pub keeps_new_states: bool,
    /// Whether the bonds may yet fill the limit.
    is_growing: bool,
    pub eigensolver: Options,
    pub seed: u64,
}

impl<S> Stage<S> {
    /// The dimension that is added to a bond.
    pub fn expansion(&self, kept: f64) -> f64 {
        let growth =
            if self.is_growing { (self.limit - kept).clamp(0.0, kept + 16.0) } else { 0.0 };
        match self.update {
            _ if self.keeps_new_states => growth,
            Update::OneSite => growth + 0.1 * kept + 16.0,
            Update::TwoSites => 0.0,
        }
    }
}

pub(super) fn next_stage<S: Sector, T: Scalar>(
    dmrg: &Dmrg<S, T>,
    history: &History,
    mpo: &Mpo<S, T>,
    state: &Mps<S, T>,
) -> Stage<S> {
    let last_limit = dmrg.truncation.dim_limit().map_or(f64::INFINITY, |limit| limit as f64);
    let (bond, sweeps) = (state.bond_dim(), &history.sweeps);
    let previous = history.limit.unwrap_or(bond);
    let is_cheap = |dim: f64| dim <= CHEAP_DIM.max(CHEAP_SHARE * last_limit);
    let is_saturated = bond >= 0.7 * previous;

    // The limit doubles up to 0.7 of the last one. It waits where sweeps are cheap, as long as they
    // gain far more than the truncation costs.
    let is_unsettled = sweeps.last_chunk().is_some_and(|[before, last]| {
        before.energy - last.energy > 100.0 * last.discarded_weight * mpo.total_energy()
    });
    let waits = is_unsettled && is_cheap(previous) && 2 * history.sweeps_made < dmrg.max_sweeps;
    let least = (if waits { 0.99 } else { 1.3 } * previous).max(FIRST_DIM);
    let steps = std::iter::successors(Some(last_limit.min(1e12) / SQRT_2), |step| Some(step / 2.0));
    let is_last = history.sweeps_made + 1 >= dmrg.max_sweeps;
    let step = steps.take_while(|&step| step >= least).last();
    let step = step.filter(|_| !is_last && (is_saturated || history.sweeps_made < 2));

    // A start may lack what far terms need, however small the last limit is.
    let is_thin = history.sweeps_made < 2 && !is_last && previous < last_limit / 2.0;
    let keeps_new_states = is_thin || step.is_some_and(|step| step <= CHEAP_SHARE * last_limit);
    let limit = step.unwrap_or(last_limit);
    let kept = if keeps_new_states { 0.8 * limit } else { limit };
    let is_final = step.is_none() && !keeps_new_states;

    // A state that the truncation spoils anyway is not worth many applications.
    let is_exact = sweeps.last().is_some_and(|last| is_rounding::<T>(last.discarded_weight));
    let (reduction, applications) = match crawls(history) {
        count @ 2.. if is_final => (1e-3, (10 * count).min(60)),
        _ if is_exact && is_final => (0.01, 40),
        _ if is_cheap(limit) || is_unsettled => (0.1, 8),
        _ if !is_final => (0.1, 2),
        _ => (0.1, 3),
    };
    let eigensolver = Options::new().assume_hermitian().tolerance(T::EPSILON.powf(0.8));
    Stage {
        update: if state.num_sites() == 1 { Update::OneSite } else { dmrg.update },
        limit,
        truncation: dmrg.truncation.clone().and(Truncation::max_dim(kept.ceil() as usize)),
        is_final,
        keeps_new_states,
        is_growing: is_saturated || !is_final,
        eigensolver: eigensolver.reduction(reduction).max_applications(applications),
        seed: history.next_number() as u64,
    }
}

/// How many sweeps at the present bond have gained over half as much as the one before. A state just
/// above, such as another coupling of far edge spins, fades with the square of the applications.
fn crawls(history: &History) -> usize {
    let sweeps = &history.sweeps[history.sweeps.len().saturating_sub(history.sweeps_made)..];
    let bond = sweeps.last().map_or(0.0, |last| last.bond_dim);
    let is_crawl = |[first, second, third]: &&[Sweep; 3]| {
        let (before, after) = (first.energy - second.energy, second.energy - third.energy);
        first.bond_dim >= 0.9 * bond && after > 0.5 * before.abs()
    };
    sweeps.array_windows().filter(is_crawl).count()
}

/// `gain` is by how much the sweep has lowered the energy.
pub(super) fn has_settled<S: Sector, T: Scalar>(
    dmrg: &Dmrg<S, T>,
    mpo: &Mpo<S, T>,
    stage: &Stage<S>,
    outcome: &Outcome,
    gain: f64,
) -> bool {
    let tolerance = dmrg.tolerance.max(0.1 * outcome.discarded_weight);
    stage.is_final && gain.abs() <= tolerance * mpo.total_energy()
}

/// Whether the sweeps have ended or crawl, and not for want of a larger bond.
pub(super) fn is_worth_a_check<S, T: Scalar>(
    history: &History,
    stage: &Stage<S>,
    outcome: &Outcome,
    has_settled: bool,
) -> bool {
    let has_ended_or_crawls = has_settled || history.sweeps_made % 10 == 9;
    has_ended_or_crawls && stage.is_final && is_rounding::<T>(outcome.discarded_weight)
}

fn is_rounding<T: Scalar>(discarded_weight: f64) -> bool {
    discarded_weight < T::EPSILON.powf(0.9)
}
