//! Functions of a square matrix.

mod derivative;
mod exponential;
mod principal;
mod spectrum;
mod triangular;

pub use derivative::{Analytic, derivative};
pub(super) use exponential::compute as compute_exp;
pub use exponential::exp;
pub(super) use principal::compute as compute_principal;
pub use principal::{log, power, power_with_cutoff, sqrt};
pub(super) use spectrum::Function;
