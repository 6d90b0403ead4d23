//! Watching a long run: its progress goes to Python, and Ctrl-C comes back.

use std::ops::ControlFlow;

use pyo3::prelude::*;
use tensorkit::mps::{Environments, Iteration, Progress, Side, Sweep, TimeStep};
use tensorkit::{Result, Scalar, Svd};

use crate::calls::{Heartbeat, call_back};
use crate::export::{Dim, Export, Record};
use crate::types::{AnySector, Mpo, Object, Space, TensorMap, Truncation};

impl Export for Sweep {
    fn export(self, py: Python<'_>) -> crate::error::Result<Object> {
        let Self { number, energy, bond_dim, discarded_weight, entropy, .. } = self;
        Record("Sweep", (number, energy, Dim(bond_dim), discarded_weight, entropy)).export(py)
    }
}

impl Export for TimeStep {
    fn export(self, py: Python<'_>) -> crate::error::Result<Object> {
        let Self { number, time, bond_dim, discarded_weight, log_growth, .. } = self;
        Record("TimeStep", (number, time, Dim(bond_dim), discarded_weight, log_growth)).export(py)
    }
}

impl Export for Iteration {
    fn export(self, py: Python<'_>) -> crate::error::Result<Object> {
        let Self { number, energy_per_site, bond_dim, residual, .. } = self;
        Record("Iteration", (number, energy_per_site, Dim(bond_dim), residual)).export(py)
    }
}

/// The callback of a run that reports to a `tensorkit.mps._monitor.Monitor`.
pub fn callback<Report: Export + Clone, State: Export + Clone>(
    monitor: &Object,
) -> impl FnMut(Progress<'_, Report, State>) -> ControlFlow<()> {
    let mut heartbeat = Heartbeat::new();
    move |progress| {
        let stops = match progress {
            Progress::Report { report, state, .. } => call_back(|py| {
                let arguments = (report.clone().export(py)?, state.clone().export(py)?);
                Ok(monitor.call_method1(py, "report", arguments)?.is_truthy(py)?)
            }),
            Progress::Update { done, total, .. } => heartbeat
                .beat(|py| Ok(monitor.call_method1(py, "update", (done, total)).map(drop)?))
                .map(|()| false),
            _ => heartbeat.beat(|_| Ok(())).map(|()| false),
        };
        if stops == Ok(false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// Environments that notice Ctrl-C. Building them takes as long as many updates.
pub struct Interruptible<'a, T: Scalar> {
    inner: &'a mut dyn Environments<AnySector, T>,
    heartbeat: Heartbeat,
}

impl<'a, T: Scalar> Interruptible<'a, T> {
    pub fn new(inner: &'a mut dyn Environments<AnySector, T>) -> Self {
        Self { inner, heartbeat: Heartbeat::new() }
    }
}

impl<T: Scalar> Environments<AnySector, T> for Interruptible<'_, T> {
    fn mpo(&self) -> &Mpo<T> {
        self.inner.mpo()
    }

    fn start(&mut self, first_bond: &Space, last_bond: &Space) -> Result<()> {
        self.inner.start(first_bond, last_bond)
    }

    fn push(&mut self, side: Side, isometry: &TensorMap<T>) -> Result<()> {
        self.heartbeat.beat(|_| Ok(()))?;
        self.inner.push(side, isometry)
    }

    fn pop(&mut self, side: Side) -> Result<()> {
        self.inner.pop(side)
    }

    fn restrict(&mut self, side: Side, part: &TensorMap<T>) -> Result<()> {
        self.inner.restrict(side, part)
    }

    fn apply(&mut self, tensor: &TensorMap<T>) -> Result<TensorMap<T>> {
        self.heartbeat.beat(|_| Ok(()))?;
        self.inner.apply(tensor)
    }

    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<T>,
        sketch: &TensorMap<T>,
    ) -> Result<TensorMap<T>> {
        self.inner.sample(side, ket, sketch)
    }

    fn svd_truncated(
        &mut self,
        tensor: &TensorMap<T>,
        truncation: Truncation,
    ) -> Result<Svd<AnySector, T>> {
        self.inner.svd_truncated(tensor, truncation)
    }

    fn qr(&mut self, tensor: &TensorMap<T>) -> Result<(TensorMap<T>, TensorMap<T>)> {
        self.inner.qr(tensor)
    }
}
