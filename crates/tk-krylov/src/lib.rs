//! Iterative solvers, for operators that are known only by what they do to a [`Vector`].
//!
//! | Problem | Hermitian operator | Any operator |
//! |---|---|---|
//! | `A x = λ x` | [`lanczos`], [`davidson`] | [`krylov_schur`] |
//! | `exp(t A) v` | [`exponential`] | [`exponential`] |
//! | `A x = b` | [`conjugate_gradients`], if it is positive | [`gmres`] |
//!
//! An operator is a closure that gives a `Result`, and its error ends the solver. A solver that runs
//! out of applications is no error: its result says whether it has `converged`.

mod arnoldi;
mod basis;
mod eigen;
mod exponential;
mod linear;
mod operator;
mod options;
mod vector;

pub use eigen::{ComplexEigenpairs, Eigenpairs, Which, davidson, krylov_schur, lanczos};
pub use exponential::{Exponential, exponential};
pub use linear::{Solution, conjugate_gradients, gmres};
pub use options::Options;
use tk_sectors::{Error, ErrorKind};
pub use vector::Vector;

/// For a failure on the small matrix that stands for the operator.
fn projection_error(error: tk_dense::Error) -> Error {
    Error::new(ErrorKind::Numerical, format!("in the Krylov space: {error}"))
}
