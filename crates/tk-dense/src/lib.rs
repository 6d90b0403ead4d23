//! The dense kernels under tensorkit. Nothing here knows of symmetry.

mod error;
pub mod linalg;
mod scalar;

pub use error::Error;
pub use scalar::{Promote, Real, Scalar, Times};
