//! Functions of a square matrix.

mod exponential;
mod principal;
mod triangular;

pub(super) use exponential::compute as compute_exp;
pub use exponential::exp;
pub(super) use principal::{Function, compute as compute_principal};
pub use principal::{log, power, power_with_cutoff, sqrt};
