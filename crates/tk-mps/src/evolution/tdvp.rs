//! The time-dependent variational principle, on two sites (Haegeman et al., 2016).

use std::ops::ControlFlow;

use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_krylov::{Options, exponential};
use tk_sectors::{Result, Sector};
use tk_tensors::{TensorMap, Truncation};

use super::run::{Settings, Stepper, Tally, Tick};
use super::{Evolved, Time, TimeStep};
use crate::progress::go_on;
use crate::sweeper::{Expansion, Sweeper};
use crate::{Checkpoint, Environments, LocalEnvironments, Mpo, Mps, Progress, Side};

/// A step in which the bond grows fast is made of pieces that double, the first `2^-HALVINGS` of it.
const HALVINGS: i32 = 7;

/// Evolves a state under any Hamiltonian, also one that is not Hermitian.
///
/// Its error is of second order in the step, and vanishes where the bonds are complete. The bonds are
/// expanded by states that far terms lead to, so a product state evolves rightly too.
///
/// ```
/// # use {tk_dense::Complex64, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// let site = sites::Fermion::<FermionNumber>::new()?;
/// let mut h = Hamiltonian::new([site.space(); 4]);
/// h.add(-1.0, site.hopping(), [0, 3])?;
/// let [empty, full] = [site.state(0)?, site.state(1)?];
/// let start = Mps::product([&full, &empty, &empty, &empty])?;
///
/// let tdvp = Tdvp::new(Truncation::max_dim(16), 0.1);
/// let end = tdvp.run(&h.to_mpo::<Complex64>()?, start, Time::Real(1.0))?;
/// assert!((end.state.expect(site.number(), [3])? - 1_f64.sin().powi(2)).norm() < 1e-6);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tdvp<S: Sector> {
    settings: Settings<S>,
}

impl<S: Sector> Tdvp<S> {
    /// The method with this rule for every bond, and equal steps of at most this length.
    pub fn new(truncation: Truncation<S>, step: f64) -> Self {
        Self { settings: Settings { truncation, step, checkpoint: None } }
    }

    /// Saves after each step. If the file exists, the run goes on from it, also to a later time. It
    /// must have the same start and steps.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// # let site = Spin::<Su2>::new(0.5)?;
    /// # let mut h = Hamiltonian::new([site.space(); 2]);
    /// # h.add(1.0, site.exchange(), [0, 1])?;
    /// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("run.npz");
    /// let tdvp = Tdvp::new(Truncation::max_dim(10), 0.5).checkpoint(Checkpoint::new(&path));
    /// tdvp.run(&h, start.clone(), Time::Imaginary(1.0))?;
    /// assert_eq!(tdvp.run(&h, start, Time::Imaginary(1.5))?.time, 1.5); // in one more step
    /// # Ok::<(), Error>(())
    /// ```
    pub fn checkpoint(mut self, checkpoint: Checkpoint<S>) -> Self {
        self.settings.checkpoint = Some(checkpoint);
        self
    }

    /// Evolves the state.
    ///
    /// # Errors
    ///
    /// If the state is zero or on other sites, the time or the step is out of range, the time is real
    /// and so are the entries, the truncation leaves a bond empty, or a file fails.
    pub fn run<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        time: Time,
    ) -> Result<Evolved<S, T>> {
        self.run_with(mpo, start, time, go_on)
    }

    /// As [`run`](Self::run), with a callback that can measure the state after each step, and can
    /// stop the run. The result is then that of the last whole step.
    ///
    /// [`TimeStep`] has an example.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        time: Time,
        callback: impl FnMut(Progress<'_, TimeStep, Mps<S, T>>) -> ControlFlow<()>,
    ) -> Result<Evolved<S, T>> {
        self.run_in(&mut LocalEnvironments::new(mpo), start, time, callback)
    }

    /// As [`run_with`](Self::run_with), for the Hamiltonian of these environments.
    ///
    /// ```
    /// # use {std::ops::ControlFlow, tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// # let site = Spin::<Su2>::new(0.5)?;
    /// # let mut h = Hamiltonian::new([site.space(); 2]);
    /// # h.add(1.0, site.exchange(), [0, 1])?;
    /// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
    /// let (tdvp, environments) = (Tdvp::new(Truncation::max_dim(10), 0.5), &mut LocalEnvironments::new(&h));
    /// assert!(tdvp.run_in(environments, start, Time::Imaginary(1.0), |_| ControlFlow::Continue(()))?.converged);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if the environments fail.
    pub fn run_in<T: Scalar>(
        &self,
        environments: &mut dyn Environments<S, T>,
        start: Mps<S, T>,
        time: Time,
        mut callback: impl FnMut(Progress<'_, TimeStep, Mps<S, T>>) -> ControlFlow<()>,
    ) -> Result<Evolved<S, T>> {
        let truncation = &self.settings.truncation;
        let mut stepper = Integrator { environments, truncation, is_started: false };
        self.settings.run("TDVP", &mut stepper, start, time, &mut callback)
    }
}

struct Integrator<'a, S: Sector, T: Scalar> {
    environments: &'a mut dyn Environments<S, T>,
    truncation: &'a Truncation<S>,
    is_started: bool,
}

impl<S: Sector, T: Scalar> Stepper<S, T> for Integrator<'_, S, T> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.environments.mpo()
    }

    fn step(
        &mut self,
        state: &Mps<S, T>,
        exponent: T,
        tally: &mut Tally,
        tick: Tick<'_>,
    ) -> Result<Option<Mps<S, T>>> {
        let (truncation, tally_before) = (self.truncation, *tally);
        let is_started = std::mem::replace(&mut self.is_started, true);
        let has_far_terms = self.environments.mpo().has_far_terms();
        // A sweep that takes no time makes the states that far terms need at once.
        let mut sweeps = |is_started: bool, pieces: &[f64], tally: &mut Tally| {
            let (state, environments) = (state.clone(), &mut *self.environments);
            let mut sweeper = match is_started {
                true => Sweeper { state, environments },
                false => Sweeper::new(state, environments)?,
            };
            for &piece in (has_far_terms && !is_started).then_some(&0.0).into_iter().chain(pieces) {
                if !sweep(&mut sweeper, truncation, exponent * T::from_f64(piece), tally, tick)? {
                    return Ok(None);
                }
            }
            Ok(Some(sweeper.state))
        };
        let Some(next) = sweeps(is_started, &[1.0], tally)? else { return Ok(None) };

        // A bond that has doubled lacked states which the step needed from its beginning.
        let mut bonds = state.tensors.iter().zip(&next.tensors);
        if bonds.all(|(old, new)| new.domain().dim() < 2.0 * old.domain().dim()) {
            return Ok(Some(next));
        }
        *tally = tally_before;
        let halvings = std::iter::once(HALVINGS).chain((1..=HALVINGS).rev());
        sweeps(false, &halvings.map(|k| 0.5_f64.powi(k)).collect::<Vec<_>>(), tally)
    }
}

/// Half of the step there, and half of it back. It gives whether it came to the end.
fn sweep<S: Sector, T: Scalar>(
    sweeper: &mut Sweeper<'_, S, T, dyn Environments<S, T> + '_>,
    truncation: &Truncation<S>,
    exponent: T,
    tally: &mut Tally,
    tick: Tick<'_>,
) -> Result<bool> {
    // With the energy taken off, no exponential overflows.
    let (energy, bonds) = (sweeper.energy()?, sweeper.state.num_sites() - 1);
    let whole = (exponent * T::from_f64(energy)).to_c64();
    tally.log_growth += whole.re;
    sweeper.state.scale(T::nearest(tk_dense::Complex64::cis(whole.im)));
    let mut evolve = |environments: &mut dyn Environments<S, T>, x: TensorMap<S, T>, share: f64| {
        let shifted = |x: &TensorMap<S, T>| {
            let mut image = environments.apply(x)?;
            image.add_scaled(-energy, x).map(|()| image)
        };
        let options = Options::new().tolerance(T::EPSILON.powf(0.65));
        let found = exponential(shifted, exponent * T::from_f64(share), x, options)?;
        let norm = found.vector.norm();
        tally.log_growth += norm.ln();
        tally.has_failed |= !found.converged;
        Result::Ok(found.vector / norm)
    };
    if bonds == 0 {
        let centre = sweeper.centre().clone();
        let centre = evolve(sweeper.environments, centre, 1.0)?;
        sweeper.set_centre(centre);
    }

    let limit = truncation.dim_limit().map_or(f64::INFINITY, |limit| limit as f64);
    let room = if sweeper.environments.mpo().has_far_terms() { limit } else { 0.0 };
    let (rng, mut discarded_weight) =
        (&mut StdRng::seed_from_u64(exponent.modulus().to_bits()), 0.0);
    for done in 1..=2 * bonds {
        // Two sites go forward in time.
        let side = if done <= bonds { Side::Left } else { Side::Right };
        let pair = sweeper.open_pair(side)?;
        let pair = evolve(sweeper.environments, pair, 0.5)?;
        let cut = sweeper.cut(&side.view_matrix(&pair), truncation)?;
        discarded_weight += cut.discarded_weight;
        let kept = cut.isometry.domain().dim();
        let dim = (room - kept).min(0.25 * kept + 32.0);
        sweeper.advance(side, cut.isometry, cut.rest, Expansion { dim, rng })?;

        // The next pair shares one of them, which therefore goes back.
        if done % bonds != 0 {
            let centre = sweeper.centre().clone();
            let centre = evolve(sweeper.environments, centre, -0.5)?;
            sweeper.set_centre(centre);
        }
        if !tick(done, 2 * bonds) {
            return Ok(false);
        }
    }
    tally.discarded_weight += discarded_weight;
    Ok(true)
}
