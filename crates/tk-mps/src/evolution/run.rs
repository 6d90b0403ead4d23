//! The loop over steps that all methods share, and its checkpoint.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector};
use tk_tensors::{TensorSet, Truncation};

use super::{Evolved, Time, TimeStep};
use crate::checkpoint::agree;
use crate::files::note;
use crate::progress::Callback;
use crate::{Checkpoint, Mpo, Mps, Progress};

const MAX_STEPS: f64 = 1e9;

#[derive(Clone, Debug)]
pub(super) struct Settings<S: Sector> {
    pub truncation: Truncation<S>,
    pub step: f64,
    pub checkpoint: Option<Checkpoint<S>>,
}

/// What some steps have done beside changing the state.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub log_growth: f64,
    pub discarded_weight: f64,
    pub has_failed: bool,
}

/// Tells of an update, and gives whether to go on.
pub(super) type Tick<'a> = &'a mut dyn FnMut(usize, usize) -> bool;

pub(super) trait Stepper<S: Sector, T: Scalar> {
    fn mpo(&self) -> &Mpo<S, T>;

    /// Applies `exp(exponent · H)` to a normalized state, and normalizes it. It gives `None` if it
    /// was stopped. The state is the last result, but for the first call.
    fn step(
        &mut self,
        state: &Mps<S, T>,
        exponent: T,
        tally: &mut Tally,
        tick: Tick<'_>,
    ) -> Result<Option<Mps<S, T>>>;
}

impl<S: Sector> Settings<S> {
    /// Equal steps, of at most the length that was asked for.
    fn steps<T: Scalar>(&self, time: Time) -> Result<(usize, f64, T)> {
        let (duration, direction) = match time {
            Time::Real(duration) => (duration, -Complex64::I),
            Time::Imaginary(duration) => (duration, -Complex64::ONE),
        };
        let count = (duration.abs() / self.step * (1.0 - 1e-12)).ceil();
        if !(self.step > 0.0 && self.step.is_finite()) {
            bail!(Argument, "the step must be positive and finite, and is {}", self.step);
        } else if !duration.is_finite() {
            bail!(Argument, "the time must be finite, and is {duration}");
        } else if count > MAX_STEPS {
            bail!(
                TooLarge,
                "the time {duration:?} would take {count:.1e} steps, and the limit is 1e9"
            );
        } else if direction.im != 0.0 && !T::IS_COMPLEX {
            bail!(
                NotReal,
                "real time needs complex entries: use `to_mpo::<Complex64>()` and `Mps::cast`"
            );
        }
        let length = duration / count.max(1.0);
        Ok((count as usize, length, T::nearest(direction * length)))
    }

    pub fn run<T: Scalar>(
        &self,
        method: &str,
        stepper: &mut dyn Stepper<S, T>,
        mut state: Mps<S, T>,
        time: Time,
        callback: Callback<'_, TimeStep, Mps<S, T>>,
    ) -> Result<Evolved<S, T>> {
        let (count, length, exponent) = self.steps::<T>(time)?;
        state.chain().check_same(&stepper.mpo().chain, "the Hamiltonian")?;
        let norm = T::from_f64(state.normalize()?);
        let (mut done, mut tally, mut origin) = (0, Tally::default(), None);
        if let Some(checkpoint) = &self.checkpoint {
            let mpo = stepper.mpo();
            let origin = origin.insert(Origin { exponent, energy: state.expect_mpo(mpo)?.re() });
            let read =
                |file: &TensorSet<S>, _: &Mps<S, T>| origin.read(file, count, mpo.total_energy());
            if let Some(saved) = checkpoint.load(method, mpo, &state, read)? {
                (state, (done, tally)) = saved;
                state.normalize()?;
            }
        }

        let with_norm = |state: &Mps<S, T>| {
            let mut state = state.clone();
            state.scale(norm);
            state
        };
        while done < count {
            let mut tick = |done, total| callback(Progress::Update { done, total }).is_continue();
            let mut next_tally = tally;
            let Some(next) = stepper.step(&state, exponent, &mut next_tally, &mut tick)? else {
                break;
            };
            (state, tally, done) = (next, next_tally, done + 1);

            let shown = with_norm(&state);
            if let Some((checkpoint, origin)) = self.checkpoint.as_ref().zip(origin.as_ref()) {
                checkpoint
                    .save(method, stepper.mpo(), &shown, |file| origin.write(file, done, tally))?;
            }
            let Tally { log_growth, discarded_weight, .. } = tally;
            let (time, bond_dim) = (done as f64 * length, state.bond_dim());
            let report = TimeStep { number: done, time, bond_dim, discarded_weight, log_growth };
            if callback(Progress::Report { report: &report, state: &shown }).is_break() {
                break;
            }
        }
        Ok(Evolved {
            state: with_norm(&state),
            time: done as f64 * length,
            log_growth: tally.log_growth,
            discarded_weight: tally.discarded_weight,
            converged: done == count && !tally.has_failed,
        })
    }
}

/// What a checkpoint must share with the run that goes on from it.
struct Origin<T> {
    exponent: T,
    /// That of the start.
    energy: f64,
}

impl<T: Scalar> Origin<T> {
    fn write<S: Sector>(&self, file: &mut TensorSet<S>, done: usize, tally: Tally) {
        file.set_metadata("exponent", self.exponent.to_c64());
        file.set_metadata("energy_of_start", self.energy);
        file.set_metadata("steps", done);
        file.set_metadata("log_growth", tally.log_growth);
        file.set_metadata("discarded_weight", tally.discarded_weight);
        file.set_metadata("failed", tally.has_failed);
    }

    fn read<S: Sector>(
        &self,
        file: &TensorSet<S>,
        count: usize,
        scale: f64,
    ) -> Result<(usize, Tally)> {
        let (saved, exponent): (Complex64, _) = (note(file, "exponent")?, self.exponent.to_c64());
        let done = note(file, "steps")?;
        if (saved - exponent).norm() > 1e3 * T::EPSILON * exponent.norm() {
            bail!(Format, "each of its steps is exp({saved} H), not exp({exponent} H)");
        } else if !agree::<T>(note(file, "energy_of_start")?, self.energy, scale) {
            bail!(Format, "it is from another start or Hamiltonian");
        } else if done > count {
            bail!(Format, "it has made {done} steps, and this run has only {count}");
        }
        let (log_growth, discarded_weight) =
            (note(file, "log_growth")?, note(file, "discarded_weight")?);
        Ok((done, Tally { log_growth, discarded_weight, has_failed: note(file, "failed")? }))
    }
}
