//! Operations planned once, and then only executed.
//!
//! A [`Builder`] turns moves and products of tensors into a [`Program`]: a flat list of dense
//! kernels with every offset worked out. Running one touches no tree and no sector.
//!
//! This is the interface to `tk-contract`, and no part of the stable API.

mod builder;
mod chain;
mod coefficients;
mod pairing;
mod program;
mod thin;
mod transfer;
mod workspace;

pub use builder::{Builder, Value};
pub use pairing::Pairing;
pub use program::{Layout, Program};
pub use thin::is_thin;
pub(crate) use transfer::copy_blocks;

/// A list of leg numbers.
pub type Legs = smallvec::SmallVec<[usize; 8]>;

/// Where the sector on each leg stands in that leg's space.
type Positions = smallvec::SmallVec<[u32; 8]>;
