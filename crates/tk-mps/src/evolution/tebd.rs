//! Time-evolving block decimation: a Trotter product of gates on neighbours.

use std::ops::ControlFlow;

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{TensorMap, Truncation};

use super::run::{Settings, Stepper, Tally, Tick};
use super::{Evolved, Time, TimeStep};
use crate::progress::go_on;
use crate::state::cut;
use crate::{Checkpoint, Mpo, Mps, Progress, Side};

/// Evolves a state under terms on single sites and on neighbours. A step costs far less than one of
/// [`Tdvp`](crate::Tdvp), and has a Trotter error.
///
/// ```
/// # use {tk_dense::Complex64, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
/// let site = sites::Fermion::<FermionNumber>::new()?;
/// let mut h = Hamiltonian::new([site.space(); 3]);
/// (0..2).try_for_each(|i| h.add(-1.0, site.hopping(), [i, i + 1]))?;
/// let start = Mps::product([&site.state(0)?, &site.state(1)?, &site.state(0)?])?;
///
/// let tebd = Tebd::new(Truncation::max_dim(4), 0.1).order(4);
/// let end = tebd.run(&h.to_mpo::<Complex64>()?, start, Time::Real(1.0))?;
/// assert!((end.state.expect(site.number(), [1])? - 2_f64.sqrt().cos().powi(2)).norm() < 1e-6);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tebd<S: Sector> {
    settings: Settings<S>,
    order: usize,
}

impl<S: Sector> Tebd<S> {
    /// The method with this rule for every bond, and equal steps of at most this length.
    pub fn new(truncation: Truncation<S>, step: f64) -> Self {
        Self { settings: Settings { truncation, step, checkpoint: None }, order: 2 }
    }

    /// The power of the step in the error: 2 by default, or 4 at five times the cost.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// As [`Tdvp::checkpoint`](crate::Tdvp::checkpoint).
    pub fn checkpoint(mut self, checkpoint: Checkpoint<S>) -> Self {
        self.settings.checkpoint = Some(checkpoint);
        self
    }

    /// Evolves the state.
    ///
    /// # Errors
    ///
    /// As for [`Tdvp::run`](crate::Tdvp::run), or if a term reaches beyond neighbours, there is only
    /// one site, or the order is not 2 or 4.
    pub fn run<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        time: Time,
    ) -> Result<Evolved<S, T>> {
        self.run_with(mpo, start, time, go_on)
    }

    /// As [`run`](Self::run), with a callback as for [`Tdvp::run_with`](crate::Tdvp::run_with).
    ///
    /// ```
    /// # use {std::ops::ControlFlow, tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// # let site = Spin::<Su2>::new(0.5)?;
    /// # let mut h = Hamiltonian::new([site.space(); 2]);
    /// # h.add(1.0, site.exchange(), [0, 1])?;
    /// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("run.npz");
    /// let tebd = Tebd::new(Truncation::max_dim(10), 0.5).checkpoint(Checkpoint::new(&path));
    /// let stopped = tebd.run_with(&h, start, Time::Imaginary(9.0), |progress| match progress {
    ///     Progress::Report { .. } => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// })?;
    /// assert!(!stopped.converged && stopped.time == 0.5);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with<T: Scalar>(
        &self,
        mpo: &Mpo<S, T>,
        start: Mps<S, T>,
        time: Time,
        mut callback: impl FnMut(Progress<'_, TimeStep, Mps<S, T>>) -> ControlFlow<()>,
    ) -> Result<Evolved<S, T>> {
        // Suzuki's fourth order is five steps of the second, the middle one backwards.
        let outer = 1.0 / (4.0 - 4_f64.cbrt());
        let shares = match self.order {
            2 => vec![1.0],
            4 => vec![outer, outer, 1.0 - 4.0 * outer, outer, outer],
            order => bail!(Argument, "the order of TEBD must be 2 or 4, and is {order}"),
        };
        if mpo.has_far_terms() || mpo.sites().len() < 2 {
            bail!(Argument, "TEBD needs two sites or more, and terms on neighbours only: use TDVP");
        }
        let mut circuit =
            Circuit { mpo, truncation: &self.settings.truncation, shares, gates: Vec::new() };
        self.settings.run("TEBD", &mut circuit, start, time, &mut callback)
    }
}

struct Circuit<'a, S: Sector, T: Scalar> {
    mpo: &'a Mpo<S, T>,
    truncation: &'a Truncation<S>,
    shares: Vec<f64>,
    /// For each share of a step, half of it on each bond. They are made in the first step.
    gates: Vec<Vec<Gate<S, T>>>,
}

/// `tensor · exp(log_scale)`, since the mean energy alone could overflow.
struct Gate<S: Sector, T: Scalar> {
    tensor: TensorMap<S, T>,
    log_scale: f64,
}

/// The terms of a bond, with its share of those on its two sites.
fn gate<S: Sector, T: Scalar>(mpo: &Mpo<S, T>, bond: usize, exponent: T) -> Result<Gate<S, T>> {
    let (a, b) = (&mpo.tensors[bond], &mpo.tensors[bond + 1]);
    let [share_a, share_b] =
        [0, mpo.tensors.len() - 2].map(|edge| if bond == edge { 1.0 } else { 0.5 });
    let [one_a, one_b] = [a, b].map(|site| TensorMap::<S, T>::identity(site.local.domain()));
    let (one_a, one_b) = (one_a?, one_b?);
    let mut generator = planar!([u, v; s, t] = a.opening[u; s, x] * b.closing[x, v; t]
        + share_a * a.local[u; s] * one_b[v; t]
        + share_b * one_a[u; s] * b.local[v; t])?;
    generator.scale(exponent);
    let log_scale = generator.trace()?.re() / generator.domain().dim();
    generator.add_scaled(-log_scale, &one_a.outer(&one_b)?)?;
    Ok(Gate { tensor: generator.exp()?, log_scale })
}

impl<S: Sector, T: Scalar> Stepper<S, T> for Circuit<'_, S, T> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.mpo
    }

    fn step(
        &mut self,
        state: &Mps<S, T>,
        exponent: T,
        tally: &mut Tally,
        tick: Tick<'_>,
    ) -> Result<Option<Mps<S, T>>> {
        let (mut state, bonds) = (state.clone(), state.num_sites() - 1);
        for share in &self.shares[self.gates.len()..] {
            let half = exponent * T::from_f64(share / 2.0);
            self.gates
                .push((0..bonds).map(|bond| gate(self.mpo, bond, half)).collect::<Result<_>>()?);
        }

        // The gates follow the centre there and back, so each truncation is in the canonical form.
        state.move_centre(0)?;
        let total = 2 * bonds * self.shares.len();
        for done in 0..total {
            let side = if (done / bonds).is_multiple_of(2) { Side::Left } else { Side::Right };
            let gate = &self.gates[done / (2 * bonds)][side.site(done % bonds, bonds)];
            let pair =
                planar!([l, u; r, v] = state.pair(side)?[l, s; r, t] * gate.tensor[u, v; s, t])?;
            let cut = cut(&side.view_matrix(&pair), self.truncation)?;
            state.advance(side, &cut.isometry, &cut.rest)?;
            tally.log_growth += gate.log_scale + state.normalize()?.ln();
            tally.discarded_weight += cut.discarded_weight;
            if !tick(done + 1, total) {
                return Ok(None);
            }
        }
        Ok(Some(state))
    }
}
