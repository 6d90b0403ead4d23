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
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time {
    /// `exp(−i H t)`. It needs complex entries.
    Real(f64),
    /// `exp(−H τ)`.
    Imaginary(f64),
}

/// One step of an evolution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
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
