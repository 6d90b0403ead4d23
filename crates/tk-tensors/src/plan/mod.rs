//! Operations planned once, and then only executed.
//!
//! A [`Builder`] turns moves and contractions into a [`Program`]: a flat list of dense kernels with
//! every offset worked out. Running one touches no tree and no sector. Nothing here depends on the
//! user's sector type.
//!
//! This is the interface to `tk-contract` and `tk-autodiff`, and no part of the stable API.

mod batches;
mod bound;
mod builder;
mod chain;
mod coefficients;
mod fuse;
mod legs;
mod local;
mod moves;
mod operation;
mod operator_gradient;
mod pairing;
mod panels;
mod placement;
pub mod price;
mod product;
mod program;
mod route;
mod run;
mod sizes;
mod slices;
mod storage;
mod transfer;
mod window;
mod workspace;

pub use batches::BatchedLeg;
pub use bound::BoundProgram;
pub use builder::{Builder, Variable};
pub(crate) use legs::legs_around;
pub use legs::{Legs, cyclic_order, into_sides, places};
pub use operation::Operation;
pub use operator_gradient::OperatorGradient;
pub use pairing::{Cut, Joint, Method, Pairing, PairingMoves};
pub use panels::Stream;
pub use program::Program;
pub use sizes::{BlockSizes, ProductLegs, Work};
pub use storage::Storage;
