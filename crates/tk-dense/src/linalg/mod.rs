//! Factorizations and functions of one dense matrix.
//!
//! Every function takes views of any layout and shape, empty ones too, and returns column-major
//! arrays. Threads share the work on a large matrix, and no result depends on their number.
//!
//! # Accuracy
//!
//! The factors of an `m × n` matrix reproduce it to a relative error of about `20·ε·√max(m, n)` in
//! the Frobenius norm, and are orthonormal to the same bound in each entry. To hold this, the matrix
//! is scaled by a power of two and factorized by a fast method, and the factors are checked on a few
//! probe vectors. If they fail, a slower method takes over, and [`fallback_count`] goes up. The same
//! happens on the rare input where the fast method panics, and nothing is printed. Every iteration
//! has a bound.
//!
//! Eigenvalues, matrix functions and equations do not depend on a diagonal change of basis, however
//! steep: the matrix is balanced first.
//!
//! # Phases
//!
//! In each eigenvector and left singular vector, the first entry whose squared modulus is at least
//! `π/4` of the largest is real and positive. Unlike "the largest entry", this choice does not turn
//! on rounding when entries tie. Within a degenerate subspace the basis is arbitrary, but the same
//! on every run.
//!
//! # Errors
//!
//! Beside the errors that it lists, every function returns
//! [`NotFinite`](crate::Error::NotFinite) for a NaN or an infinity in its input,
//! [`Overflow`](crate::Error::Overflow) or [`OutOfMemory`](crate::Error::OutOfMemory) for a result
//! that does not fit, and [`NoConvergence`](crate::Error::NoConvergence) if the last method fails too.

mod bidiagonal;
mod by_faer;
mod components;
mod cutoff;
mod eig;
mod eigh;
mod factorizer;
mod fallback;
mod functions;
mod gauge;
mod givens;
mod guard;
mod householder;
mod matrix;
mod part;
mod phase;
mod polar;
mod qr;
mod quiet;
mod random;
mod randomized;
#[cfg(test)]
mod samples;
mod scaling;
mod schur;
mod secular;
mod solve;
mod subspaces;
mod svd;
mod sylvester;
mod tridiagonal;

pub use cutoff::Cutoff;
pub use eig::{eig, eig_values};
pub use eigh::{Eigen, eigh, eigh_values, hermiticity_defect};
#[doc(hidden)]
pub use eigh::{HermitianSpectrum, eigh_spectrum};
pub(crate) use factorizer::HasFactorizer;
#[doc(hidden)]
pub use functions::{Analytic, derivative};
pub use functions::{exp, log, power, power_with_cutoff, sqrt};
#[doc(hidden)]
pub use gauge::balancing_exponents;
pub use guard::fallback_count;
pub use polar::{left_polar, right_polar};
pub use qr::{Extent, lq, ql, qr, rq};
pub use randomized::{Sampling, svd_randomized};
#[doc(hidden)]
pub use solve::solve_upper;
pub use solve::{inverse, solve};
pub use subspaces::{least_squares, left_null, pseudo_inverse, right_null};
#[doc(hidden)]
pub use svd::svd_leading;
pub use svd::{Svd, svd, svd_values};
pub use sylvester::sylvester;

type Result<T> = std::result::Result<T, crate::Error>;
