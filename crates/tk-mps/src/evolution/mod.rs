//! Evolution in real and in imaginary time.

mod run;
mod tdvp;
mod tebd;

pub use tdvp::Tdvp;
pub use tebd::Tebd;
use tk_dense::Scalar;
use tk_sectors::Sector;

use crate::Mps;

/// For how long a state evolves.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let end = Tdvp::new(Truncation::max_dim(10), 0.5).run(&h.cast()?, start.cast::<Complex64>()?, Time::Real(1.0))?;
/// let phase = start.cast()?.inner(&end.state)?;
/// assert!((phase.arg() - 0.75).abs() < 1e-10); // the energy is −0.75
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time {
    /// `exp(−i H t)`. It needs complex entries.
    Real(f64),
    /// `exp(−H τ)`.
    Imaginary(f64),
}

/// One step of an evolution.
///
/// ```
/// # use {std::ops::ControlFlow, tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let mut times = Vec::new();
/// Tdvp::new(Truncation::max_dim(10), 0.5).run_with(&h, start, Time::Imaginary(1.0), |progress| {
///     if let Progress::Report { report, .. } = progress {
///         times.push(report.time);
///     }
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(times, [0.5, 1.0]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeStep {
    /// Its number, from 1.
    pub number: usize,
    /// The real or imaginary time after it.
    pub time: f64,
    /// The largest dimension of a bond after it.
    pub bond_dim: f64,
    /// The sum of all weights that have been discarded since the start.
    pub discarded_weight: f64,
    /// As in [`Evolved`].
    pub log_growth: f64,
}

/// The end of an evolution.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// let end = Tdvp::new(Truncation::max_dim(10), 0.5).run(&h, start, Time::Imaginary(2.0))?;
/// assert!(end.converged && (end.log_growth - 2.0 * 0.75).abs() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evolved<S: Sector, T: Scalar = f64> {
    /// The state, with the norm of the start.
    pub state: Mps<S, T>,
    /// The time that it has reached.
    pub time: f64,
    /// The logarithm of the factor by which its norm would have grown. In imaginary time, from
    /// [infinite temperature](Mps::infinite_temperature), twice this is `ln(Z / number of states)`.
    pub log_growth: f64,
    /// The sum of all weights that were discarded.
    pub discarded_weight: f64,
    /// Whether it has reached the end, and every exponential has converged. It says nothing of the
    /// errors of the step and of the truncation.
    pub converged: bool,
}
