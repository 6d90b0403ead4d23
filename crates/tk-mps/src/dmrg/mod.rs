//! The density matrix renormalization group.

mod exact;
mod history;
mod penalty;
mod schedule;
mod sweep;

use std::ops::ControlFlow;

use history::History;
use penalty::{Lower, Penalized};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::Truncation;

use crate::progress::{Callback, go_on};
use crate::sweeper::Sweeper;
use crate::{Checkpoint, Environments, LocalEnvironments, Mpo, Mps, Progress};

/// Finds the lowest state with the total charge of a start.
///
/// The first sweeps keep the bond small, and add states to it that the Hamiltonian leads to, so any
/// start will do. It ends when the energy has [settled](Self::tolerance).
///
/// ```
/// # use {rand::prelude::*, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// let site = sites::Spin::<U1>::new(0.5)?;
/// let mut h = Hamiltonian::new([site.space(); 4]);
/// (0..4).try_for_each(|i| h.add(1.0, site.exchange(), [i, (i + 1) % 4]))?;
/// let h: Mpo<U1> = h.to_mpo()?;
///
/// let rng = &mut StdRng::seed_from_u64(1);
/// let mut start = || Mps::random(h.sites(), U1::new(0), 4, rng);
/// let dmrg = Dmrg::new(Truncation::max_dim(20));
/// let ground = dmrg.run(&h, start()?)?;
/// let excited = dmrg.orthogonal_to([&ground.state]).run(&h, start()?)?;
/// assert!((ground.energy + 2.0).abs() < 1e-10 && (excited.energy + 1.0).abs() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Dmrg<S: Sector, T: Scalar = f64> {
    truncation: Truncation<S>,
    update: Update,
    max_sweeps: usize,
    tolerance: f64,
    lower: Vec<Mps<S, T>>,
    checkpoint: Option<Checkpoint<S>>,
}

/// How many sites [`Dmrg`] optimizes at once.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let dmrg = Dmrg::new(Truncation::max_dim(10)).update(Update::OneSite).tolerance(1e-8).max_sweeps(20);
/// assert!((dmrg.run(&h, start)?.energy + 0.75).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update {
    /// One. Its bond is first expanded by states that the Hamiltonian leads to, and then truncated.
    OneSite,
    /// Two neighbours. A sweep costs more, by up to the dimension of a site.
    TwoSites,
}

/// One sweep of [`Dmrg`], there and back.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// for sweep in Dmrg::new(Truncation::max_dim(10)).run(&h, start)?.sweeps {
///     assert!(sweep.bond_dim == 2.0 && (sweep.entropy - 2_f64.ln()).abs() < 1e-12);
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Its number, from 1. It counts those before a checkpoint too.
    pub number: usize,
    /// The energy of the state after it.
    pub energy: f64,
    /// The largest dimension of a bond after it.
    pub bond_dim: f64,
    /// The largest weight that was discarded at a bond.
    pub discarded_weight: f64,
    /// The entanglement entropy of the middle bond.
    pub entropy: f64,
}

/// What [`Dmrg`] has found.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let Eigenstate { state, energy, converged, .. } = Dmrg::new(Truncation::max_dim(10)).run(&h, start)?;
/// assert!(converged && (state.expect_mpo(&h)? - energy).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenstate<S: Sector, T: Scalar = f64> {
    /// It is normalized.
    pub state: Mps<S, T>,
    /// The expectation value of the Hamiltonian in it.
    pub energy: f64,
    /// Whether the energy has settled. It has not if the sweeps ran out, or the run was stopped.
    pub converged: bool,
    /// All sweeps, those before a checkpoint too.
    pub sweeps: Vec<Sweep>,
}

impl<S: Sector, T: Scalar> Dmrg<S, T> {
    /// The method with this rule for every bond.
    pub fn new(truncation: Truncation<S>) -> Self {
        Self {
            truncation,
            update: Update::TwoSites,
            max_sweeps: 50,
            tolerance: T::EPSILON.powf(0.8),
            lower: Vec::new(),
            checkpoint: None,
        }
    }

    /// The default is [`Update::TwoSites`].
    pub fn update(self, update: Update) -> Self {
        Self { update, ..self }
    }

    /// The most sweeps, by default 50. Those of a checkpoint count, unless they were made with other
    /// settings.
    pub fn max_sweeps(self, max_sweeps: usize) -> Self {
        Self { max_sweeps, ..self }
    }

    /// The energy has settled once a sweep at the full bond lowers it by less than this fraction of
    /// the terms' energy, or by far less than the truncation costs. The default is 3e-13 for `f64`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Finds the lowest state that is orthogonal to these, which should be eigenstates. Give it a
    /// random start of its own. Those with another total charge are passed over.
    pub fn orthogonal_to<'a>(self, states: impl IntoIterator<Item = &'a Mps<S, T>>) -> Self {
        Self { lower: states.into_iter().cloned().collect(), ..self }
    }

    /// Saves after each sweep. If the file exists, the run goes on from it, and the start tells only
    /// the charge.
    pub fn checkpoint(self, checkpoint: Checkpoint<S>) -> Self {
        Self { checkpoint: Some(checkpoint), ..self }
    }

    /// Sweeps until the energy has settled, or the sweeps run out.
    ///
    /// # Errors
    ///
    /// If the Hamiltonian is not Hermitian, the start is zero or on other sites, an option is out of
    /// range, the truncation leaves a bond empty, no state is orthogonal to the lower ones, or a file
    /// fails.
    pub fn run(&self, mpo: &Mpo<S, T>, start: Mps<S, T>) -> Result<Eigenstate<S, T>> {
        self.solve(&mut LocalEnvironments::new(mpo), start, &mut go_on)
    }

    /// As [`run`](Self::run), with a callback that can stop it.
    ///
    /// [`Progress`] has an example.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with(
        &self,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        mut callback: impl FnMut(Progress<'_, Sweep, Mps<S, T>>) -> ControlFlow<()>,
    ) -> Result<Eigenstate<S, T>> {
        self.solve(&mut LocalEnvironments::new(mpo), start, &mut callback)
    }

    /// As [`run_with`](Self::run_with), for the Hamiltonian of these environments.
    ///
    /// [`LocalEnvironments`] has an example.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if the environments fail.
    pub fn run_in(
        &self,
        environments: &mut dyn Environments<S, T>,
        start: Mps<S, T>,
        mut callback: impl FnMut(Progress<'_, Sweep, Mps<S, T>>) -> ControlFlow<()>,
    ) -> Result<Eigenstate<S, T>> {
        self.solve(environments, start, &mut callback)
    }

    fn check(&self, mpo: &Mpo<S, T>, start: &Mps<S, T>) -> Result<()> {
        if !(0.0..1.0).contains(&self.tolerance) {
            bail!(Argument, "the tolerance must be from 0 to below 1, and is {}", self.tolerance);
        } else if self.max_sweeps == 0 {
            bail!(Argument, "`max_sweeps` must be at least 1");
        }
        start.chain().check_same(&mpo.chain, "the Hamiltonian")?;
        mpo.check_hermitian("DMRG")
    }

    fn solve(
        &self,
        environments: &mut dyn Environments<S, T>,
        mut start: Mps<S, T>,
        callback: Callback<'_, Sweep, Mps<S, T>>,
    ) -> Result<Eigenstate<S, T>> {
        let mpo = environments.mpo();
        self.check(mpo, &start)?;
        start.normalize()?;
        let lower = self.lower.iter().filter(|state| state.has_ends_of(&start));
        let lower = lower.map(|state| Lower::new(state, mpo)).collect::<Result<Vec<_>>>()?;
        let (state, mut history) = History::resume(self, mpo, start, &lower)?;
        let mut environments = Penalized::new(environments, lower);
        let mut sweeper = Sweeper::new(state, &mut environments)?;

        let mut energy = sweeper.environments.energy(sweeper.centre().clone())?;
        let mut lower_state = None;
        while !history.has_settled && history.sweeps_made < self.max_sweeps {
            if let Some(state) = lower_state.take() {
                sweeper = Sweeper::new(state, sweeper.environments)?;
            }
            let stage =
                schedule::next_stage(self, &history, sweeper.environments.mpo(), &sweeper.state);
            let outcome = sweep::sweep(&mut sweeper, &stage, callback)?;
            let after = sweeper.environments.energy(sweeper.centre().clone())?;
            let before = std::mem::replace(&mut energy, after);
            let Some(outcome) = outcome else { break };

            let mpo = sweeper.environments.mpo();
            let report = Sweep {
                number: history.next_number(),
                energy: energy.plain,
                bond_dim: sweeper.state.bond_dim(),
                discarded_weight: outcome.discarded_weight,
                entropy: outcome.entropy,
            };
            let gain = before.with_penalty - energy.with_penalty;
            let mut has_settled = schedule::has_settled(self, mpo, &stage, &outcome, gain);
            let mut is_stopped = false;
            if has_settled && energy.overlap > 0.5 {
                // The gap is wider than the penalty, or there is no other state.
                sweeper.environments.raise_penalty()?;
                energy = sweeper.environments.energy(sweeper.centre().clone())?;
                has_settled = false;
            } else if schedule::is_worth_a_check::<S, T>(&history, &stage, &outcome, has_settled) {
                lower_state = exact::lower_state(self, &sweeper, energy.with_penalty, &mut || {
                    is_stopped = callback(Progress::Busy).is_break();
                    is_stopped
                })?;
                has_settled &= lower_state.is_none() && !is_stopped;
            }
            let mpo = sweeper.environments.mpo();
            history.push(report, stage.limit, has_settled);
            history.save(self, mpo, &sweeper.state)?;
            if is_stopped
                || callback(Progress::Report { report: &report, state: &sweeper.state }).is_break()
            {
                break;
            }
        }
        let (state, converged) = (sweeper.state, history.has_settled);
        Ok(Eigenstate { state, energy: energy.plain, converged, sweeps: history.sweeps })
    }
}
