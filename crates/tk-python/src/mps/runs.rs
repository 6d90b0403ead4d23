//! The algorithms. `tensorkit.mps` gives them their keywords, progress bars and results.

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tensorkit::Scalar;
use tensorkit::mps::{
    Checkpoint, Dmrg, Environments, Evolved, LocalEnvironments, Tdvp, Tebd, Time, Update, Vumps,
};

use super::monitor::{Interruptible, callback};
use super::ranks;
use crate::calls::call_back;
use crate::convert::{Count, Label, List, argument, truncation};
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::Export;
use crate::types::{AnySector, InfiniteMps, Mpo, Mps, Object, Truncation};

/// What all runs are given, as the fields of `tensorkit.mps._algorithms._Run`.
pub struct Run {
    truncation: Truncation,
    monitor: Object,
    checkpoint: Option<PathBuf>,
    memory_budget: Option<Count>,
    scratch: Option<PathBuf>,
    team: Option<Object>,
}

argument!(Run, |object| Ok(Self {
    truncation: truncation(Some(object.getattr("rules")?.cast::<PyDict>().map_err(PyErr::from)?))?,
    monitor: object.getattr("monitor")?.unbind(),
    checkpoint: object.getattr("checkpoint")?.extract()?,
    memory_budget: object.getattr("memory_budget")?.extract()?,
    scratch: object.getattr("scratch")?.extract()?,
    team: Some(object.getattr("team")?).filter(|team| !team.is_none()).map(Bound::unbind),
}));

impl Run {
    fn checkpoint<T: Scalar>(&self, mpo: &Mpo<T>) -> Option<Checkpoint<AnySector>> {
        Some(Checkpoint::new_with(self.checkpoint.clone()?, mpo.sites()[0].symmetry()))
    }

    /// Of a team, only the first does the work and has a result.
    fn with_environments<T: Scalar, R>(
        &self,
        mpo: &Mpo<T>,
        work: impl FnOnce(&mut dyn Environments<AnySector, T>) -> tensorkit::Result<R>,
    ) -> tensorkit::Result<Option<R>> {
        let mut own = LocalEnvironments::new(mpo);
        if let Some(Count(bytes)) = self.memory_budget {
            own =
                own.memory_budget(bytes, self.scratch.clone().unwrap_or_else(std::env::temp_dir))?;
        }
        let work = |all: &mut dyn Environments<AnySector, T>| work(&mut Interruptible::new(all));
        match &self.team {
            Some(team) => ranks::lead(team, own, work),
            None => work(&mut own).map(Some),
        }
    }
}

#[doc = stub!("dmrg")]
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "each is a keyword in Python")]
pub fn dmrg(
    py: Python<'_>,
    mpo: Field<Mpo>,
    start: Field<Mps>,
    run: Run,
    update: &str,
    max_sweeps: Count,
    tolerance: Option<f64>,
    orthogonal_to: List<Field<Mps>>,
) -> Result<Object> {
    let update = match update {
        "one_site" => Update::OneSite,
        "two_sites" => Update::TwoSites,
        _ => bail!(Argument, "`update` is 'one_site' or 'two_sites'"),
    };
    on_field!(py, mpo.zip(start)?.zip(Field::all(orthogonal_to.0)?)?, |((mpo, start), lower)| {
        let dmrg = Dmrg::new(run.truncation.clone()).update(update).max_sweeps(max_sweeps.0);
        let dmrg = tolerance.into_iter().fold(dmrg.orthogonal_to(lower), Dmrg::tolerance);
        let dmrg = run.checkpoint(mpo).into_iter().fold(dmrg, Dmrg::checkpoint);
        run.with_environments(mpo, |environments| {
            let found = dmrg.run_in(environments, start.clone(), callback(&run.monitor))?;
            Ok((found.state, found.energy, found.converged, found.sweeps))
        })
    })
}

/// Real time makes the problem complex at once, and not after a run has begun.
fn timed(mpo: Field<Mpo>, time: f64, is_imaginary: bool) -> Result<(Field<Mpo>, Time)> {
    Ok(match is_imaginary {
        true => (mpo, Time::Imaginary(time)),
        false => (Field::Complex(mpo.into_complex()?), Time::Real(time)),
    })
}

fn evolved<T: Scalar>(end: Evolved<AnySector, T>) -> impl Export
where
    Mps<T>: Export,
{
    (end.state, end.time, end.log_growth, end.discarded_weight, end.converged)
}

#[doc = stub!("tdvp")]
#[pyfunction]
pub fn tdvp(
    py: Python<'_>,
    mpo: Field<Mpo>,
    start: Field<Mps>,
    run: Run,
    time: f64,
    imaginary: bool,
    step: f64,
) -> Result<Object> {
    let (mpo, time) = timed(mpo, time, imaginary)?;
    on_field!(py, mpo.zip(start)?, |(mpo, start)| {
        let tdvp = Tdvp::new(run.truncation.clone(), step);
        let tdvp = run.checkpoint(mpo).into_iter().fold(tdvp, Tdvp::checkpoint);
        run.with_environments(mpo, |environments| {
            tdvp.run_in(environments, start.clone(), time, callback(&run.monitor)).map(evolved)
        })
    })
}

#[doc = stub!("tebd")]
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "each is a keyword in Python")]
pub fn tebd(
    py: Python<'_>,
    mpo: Field<Mpo>,
    start: Field<Mps>,
    run: Run,
    time: f64,
    imaginary: bool,
    step: f64,
    order: Count,
) -> Result<Object> {
    let (mpo, time) = timed(mpo, time, imaginary)?;
    on_field!(py, mpo.zip(start)?, |(mpo, start)| {
        let tebd = Tebd::new(run.truncation.clone(), step).order(order.0);
        let tebd = run.checkpoint(mpo).into_iter().fold(tebd, Tebd::checkpoint);
        tebd.run_with(mpo, start.clone(), time, callback(&run.monitor)).map(evolved)
    })
}

#[doc = stub!("vumps")]
#[pyfunction]
pub fn vumps(
    py: Python<'_>,
    mpo: Field<Mpo>,
    start: Option<Field<InfiniteMps>>,
    run: Run,
    max_iterations: Count,
    tolerance: Option<f64>,
    left_unit: Option<Label>,
) -> Result<Object> {
    let vumps = Vumps::new(run.truncation.clone()).max_iterations(max_iterations.0);
    let vumps = tolerance.into_iter().fold(vumps, Vumps::tolerance);
    let symmetry = either!(&mpo, |mpo| mpo.sites()[0].symmetry());
    let left_unit = left_unit.map(|label| label.sector(symmetry)).transpose()?;
    let vumps = left_unit.into_iter().fold(vumps, Vumps::left_unit);
    on_field!(py, mpo.zip(Field::all(Vec::from_iter(start))?)?, |(mpo, start)| {
        let start = match start.first() {
            Some(start) => start.clone(),
            None => vumps.start(mpo, &symmetry, |_| {
                call_back(|_| Ok(())).map_or(ControlFlow::Break(()), ControlFlow::Continue)
            })?,
        };
        call_back(|_| Ok(()))?;
        let found = vumps.run_with(mpo, start, callback(&run.monitor))?;
        Ok((
            found.state,
            found.energy_per_site,
            found.discarded_weight,
            found.residual,
            found.converged,
        ))
    })
}
