//! Factorizations of a map `codomain ← domain`, block by block.
//!
//! Each makes a new *bond*: one space, never dual, with the coupled sectors of the blocks.

mod eigen;
mod orthogonal;
mod svd;

pub use eigen::Eigen;
pub use svd::Svd;
