//! Variational uniform matrix product states (Zauner-Stauber et al., 2018).

use std::cell::Cell;
use std::ops::ControlFlow;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::Truncation;

use super::iteration::{Descent, Embedded};
use super::start::starts;
use super::{InfiniteMps, growth};
use crate::progress::{Callback, go_on};
use crate::{Mpo, Progress};

/// The bond at which the classes of sectors are compared.
const TRIAL_DIM: usize = 32;
/// The iterations between two changes of the bonds.
const ITERATIONS_PER_ROUND: usize = 12;
/// The rounds in which a bond at its limit may trade some sectors for others.
const ROUNDS_AT_LIMIT: usize = 4;
/// The imaginary time of an iteration. It grows if the low energies are far below that of a cell.
const FIRST_TIME: f64 = 30.0;
const LONGEST_TIME: f64 = 500.0;

/// Finds the ground state of an infinite chain, with the period of the Hamiltonian's unit cell.
///
/// The bonds are expanded and truncated in turn, until they have found their sectors. The cell must
/// hold the state's own period: with one site, an antiferromagnet wastes its bond or does not converge.
///
/// ```
/// # use {tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// let site = sites::Spin::<Su2>::new(1.0)?;
/// let mut h = Hamiltonian::infinite([site.space()]);
/// h.add(1.0, site.exchange() + site.exchange() * site.exchange() * (1.0 / 3.0), [0, 1])?;
///
/// let aklt = Vumps::new(Truncation::max_dim(2)).run(&h.to_mpo::<f64>()?)?;
/// assert!(aklt.converged && (aklt.energy_per_site + 2.0 / 3.0).abs() < 1e-10);
/// assert!((aklt.state.correlation_length(&Su2::spin(1))? - 1.0 / 3_f64.ln()).abs() < 1e-8);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Vumps<S: Sector> {
    truncation: Truncation<S>,
    tolerance: Option<f64>,
    max_iterations: usize,
    left_unit: Option<S>,
}

/// One iteration of [`Vumps`].
///
/// ```
/// # use {std::ops::ControlFlow, tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(1.0)?;
/// # let mut h = Hamiltonian::infinite([site.space()]);
/// # h.add(1.0, site.exchange() + site.exchange() * site.exchange() * (1.0 / 3.0), [0, 1])?;
/// # let h = h.to_mpo::<f64>()?;
/// let (vumps, mut last) = (Vumps::new(Truncation::max_dim(2)), f64::NAN);
/// let start = vumps.start(&h, &(), |_| ControlFlow::Continue(()))?;
/// let ground = vumps.run_with(&h, start, |progress| {
///     if let Progress::Report { report, .. } = progress {
///         last = report.energy_per_site;
///     }
///     ControlFlow::Continue(())
/// })?;
/// assert!((ground.energy_per_site - last).abs() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Its number, from 1.
    pub number: usize,
    /// The energy per site after it.
    pub energy_per_site: f64,
    /// The largest dimension of a bond. While the sectors are sought it may pass the limit.
    pub bond_dim: f64,
    /// How far the state is from a stationary one: the gradient over the energy of a cell, or the
    /// misfit of its canonical forms. The error of the energy is about its square.
    pub residual: f64,
}

/// What [`Vumps`] has found.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(1.0)?;
/// # let mut h = Hamiltonian::infinite([site.space()]);
/// # h.add(1.0, site.exchange() + site.exchange() * site.exchange() * (1.0 / 3.0), [0, 1])?;
/// # let h = h.to_mpo::<f64>()?;
/// let ground = Vumps::new(Truncation::max_dim(2)).tolerance(1e-9).max_iterations(100).run(&h)?;
/// assert!(ground.converged && ground.residual <= 1e-9);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InfiniteGroundState<S: Sector, T: Scalar = f64> {
    /// The state.
    pub state: InfiniteMps<S, T>,
    /// Its energy per site.
    pub energy_per_site: f64,
    /// The largest weight that was discarded when the bonds were last truncated.
    pub discarded_weight: f64,
    /// As in [`Iteration`].
    pub residual: f64,
    /// Whether the bonds have settled, and the residual meets the tolerance.
    pub converged: bool,
}

/// The iterations of one run.
struct Course<'a, S: Sector, T: Scalar> {
    made: usize,
    most: usize,
    descent: Descent,
    callback: Callback<'a, Iteration, InfiniteMps<S, T>>,
    discarded_weight: f64,
}

impl<S: Sector> Vumps<S> {
    /// The method with this rule for every bond.
    pub fn new(truncation: Truncation<S>) -> Self {
        Self { truncation, tolerance: None, max_iterations: 2000, left_unit: None }
    }

    /// The [residual](Iteration::residual) that is enough. The default is 1e-7 for `f64`. Where it
    /// falls only slowly, a tenth of the root of the discarded weight is then enough too.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The most iterations, by default 2000. The search for a start is not counted.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// In a multi-fusion category, starts only from bonds with this left unit, and so keeps to their
    /// module. By default it tries all.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
    /// let site: Space<IsingBimodule> = "1[1,1] => 1, ψ[1,1] => 1".parse()?;
    /// let z = TensorMap::from_fn([&site], [&site], |x, _| if x.coupled().is_unit() { 1.0 } else { -1.0 })?;
    /// let mut h = Hamiltonian::infinite([&site]);
    /// h.add_consecutive(-1.0, &z, 0)?;
    /// let ground = Vumps::new(Truncation::max_dim(4)).left_unit("1[0,0]".parse()?).run(&h.to_mpo::<f64>()?)?;
    /// assert_eq!(ground.state.tensors()[0].leg(0).sectors(), ["σ[0,1]".parse()?]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn left_unit(self, unit: S) -> Self {
        Self { left_unit: Some(unit), ..self }
    }

    /// Runs from the [`start`](Self::start) until it has converged, or the iterations run out.
    ///
    /// # Errors
    ///
    /// If the Hamiltonian is finite or not Hermitian, its unit cell has a charge, an option is out of
    /// range, or the truncation leaves a bond empty.
    pub fn run<T: Scalar>(&self, mpo: &Mpo<S, T>) -> Result<InfiniteGroundState<S, T>>
    where
        S::Context: Default,
    {
        self.run_with(mpo, self.start(mpo, &Default::default(), go_on)?, go_on)
    }

    /// A rough ground state with a small bond. Bonds fall into classes that no expansion leaves, such
    /// as whole and half spins, so it tries those of the smallest sectors, and gives the best.
    /// The callback sees each try. If it stops one, no other begins.
    ///
    /// [`Iteration`] has an example.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn start<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        context: &S::Context,
        mut callback: impl FnMut(Progress<'_, Iteration, InfiniteMps<S, T>>) -> ControlFlow<()>,
    ) -> Result<InfiniteMps<S, T>> {
        self.check(mpo)?;
        let is_stopped = Cell::new(false);
        let truncation = self.truncation.clone().and(Truncation::max_dim(TRIAL_DIM));
        let trial = |state| {
            let mut course = Course {
                made: 0,
                most: 100,
                descent: Descent::LowestEigenvector,
                callback: &mut |progress| {
                    let flow = callback(progress);
                    is_stopped.set(flow.is_break());
                    flow
                },
                discarded_weight: 0.0,
            };
            let mut embedded = Embedded::new(mpo, state)?;
            course.find_bonds(&mut embedded, &truncation, 1)?;
            course.iterate(&mut embedded, 1e-4, ITERATIONS_PER_ROUND)?;
            Result::Ok(embedded)
        };
        // A class whose multiplets are too large for the bond drops out.
        let energy = |trial: &Result<Embedded<'_, S, T>>| {
            trial.as_ref().map_or(f64::INFINITY, |x| x.energy_per_site)
        };
        let margin = T::EPSILON.sqrt() * mpo.norm;
        let trials = starts(&mpo.chain, context, self.left_unit.as_ref())?
            .into_iter()
            .take_while(|_| !is_stopped.get())
            .map(trial);
        let best = trials
            .reduce(|best, next| if energy(&next) < energy(&best) - margin { next } else { best });
        Ok(best.expect("there is a start")?.state)
    }

    /// As [`run`](Self::run), from a state such as a saved one, and with a callback that can stop it.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if the start is on other sites.
    pub fn run_with<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        start: InfiniteMps<S, T>,
        mut callback: impl FnMut(Progress<'_, Iteration, InfiniteMps<S, T>>) -> ControlFlow<()>,
    ) -> Result<InfiniteGroundState<S, T>> {
        self.check(mpo)?;
        start.chain().check_same(&mpo.chain, "the Hamiltonian")?;
        let tolerance = self.tolerance.unwrap_or(T::EPSILON.powf(0.447));
        let mut course = Course {
            made: 0,
            most: self.max_iterations,
            descent: Descent::ImaginaryTime(FIRST_TIME),
            callback: &mut callback,
            discarded_weight: 0.0,
        };
        let mut embedded = Embedded::new(mpo, start)?;
        course.find_bonds(&mut embedded, &self.truncation, ROUNDS_AT_LIMIT)?;

        // A critical chain creeps on for ever, and gains far less than its bond loses.
        let enough = self.tolerance.unwrap_or(0.1 * course.discarded_weight.sqrt());
        let mut converged = embedded.residual <= tolerance;
        let mut time = FIRST_TIME;
        while !converged && course.made < course.most {
            let before = embedded.residual;
            course.iterate(&mut embedded, tolerance, ITERATIONS_PER_ROUND)?;
            let after = embedded.residual;
            let creeps = after > 0.5 * before && course.made < course.most;
            converged = after <= tolerance || creeps && before.max(after) <= enough;
            if creeps && after < before {
                time = LONGEST_TIME.min(2.0 * time);
                course.descent = Descent::ImaginaryTime(time);
            }
        }
        let Embedded { state, energy_per_site, residual, .. } = embedded;
        let discarded_weight = course.discarded_weight;
        Ok(InfiniteGroundState { state, energy_per_site, discarded_weight, residual, converged })
    }

    fn check<T: Scalar>(&self, mpo: &Mpo<S, T>) -> Result<()> {
        if !mpo.is_infinite() {
            bail!(Argument, "VUMPS needs an infinite chain: use `Hamiltonian::infinite`");
        } else if let Some(tolerance) = self.tolerance.filter(|x| !(0.0..1.0).contains(x)) {
            bail!(Argument, "the tolerance must be from 0 to below 1, and is {tolerance}");
        } else if self.max_iterations == 0 {
            bail!(Argument, "`max_iterations` must be at least 1");
        }
        mpo.check_hermitian("VUMPS")
    }
}

impl<S: Sector, T: Scalar> Course<'_, S, T> {
    /// Iterates with fixed bonds, at most so often.
    fn iterate(
        &mut self,
        embedded: &mut Embedded<'_, S, T>,
        tolerance: f64,
        most: usize,
    ) -> Result<()> {
        let end = self.made + most;
        while self.made < end.min(self.most) && embedded.residual > tolerance {
            embedded.iterate(self.descent)?;
            self.made += 1;
            let Embedded { ref state, energy_per_site, residual, .. } = *embedded;
            let report = Iteration {
                number: self.made,
                energy_per_site,
                bond_dim: state.bond_dim(),
                residual,
            };
            if (self.callback)(Progress::Report { report: &report, state }).is_break() {
                self.most = self.made;
            }
        }
        Ok(())
    }

    /// Expands and truncates the bonds, until they stay the same or have stopped growing for so many
    /// rounds.
    fn find_bonds(
        &mut self,
        embedded: &mut Embedded<'_, S, T>,
        truncation: &Truncation<S>,
        rounds: usize,
    ) -> Result<()> {
        let limit = truncation.dim_limit().map_or(f64::INFINITY, |limit| limit as f64);
        let spaces = |state: &InfiniteMps<S, T>| -> Vec<Space<S>> {
            state.bonds.iter().map(|bond| bond.leg(0)).collect()
        };
        let (mpo, mut rounds_left) = (embedded.mpo, rounds);
        self.iterate(embedded, 1e-3, ITERATIONS_PER_ROUND)?;
        loop {
            let (before, dim_before) = (spaces(&embedded.state), embedded.state.bond_dim());
            if self.made < self.most {
                let expanded =
                    growth::expand(embedded, |kept| (1.25 * limit - kept).clamp(0.0, kept) + 16.0)?;
                *embedded = Embedded::new(mpo, expanded)?;
                // The least Schmidt values must be right to choose among them.
                let tolerance = (0.1 * self.discarded_weight.sqrt()).clamp(T::EPSILON.sqrt(), 1e-3);
                self.iterate(embedded, tolerance, ITERATIONS_PER_ROUND)?;
            }
            let (truncated, discarded_weight) = growth::truncate(&embedded.state, truncation)?;
            (*embedded, self.discarded_weight) = (Embedded::new(mpo, truncated)?, discarded_weight);
            self.iterate(embedded, 0.0, 2)?;

            rounds_left -= usize::from(embedded.state.bond_dim() < 1.1 * dim_before);
            if rounds_left == 0 || self.made >= self.most || spaces(&embedded.state) == before {
                return Ok(());
            }
        }
    }
}
