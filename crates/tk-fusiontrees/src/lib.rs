//! Fusion trees: the basis in which symmetric tensors are stored, and the moves on it.
//!
//! A tensor is a sum over [`TreePair`]s. Moving its legs turns each pair into a [`Combination`] of
//! others, with coefficients made of F and R symbols. A [`Move`] describes such a rearrangement,
//! and gives its matrix over all pairs that share their uncoupled sectors.
//!
//! ```
//! use tk_fusiontrees::{Leg, Move, TreePair};
//! use tk_sectors::Su2;
//!
//! // The singlet of two spins ½ is antisymmetric.
//! let spin = Leg::new(Su2::half(1));
//! let singlet = TreePair::all(&[spin, spin], &[])?.remove(0);
//! let swapped = Move::identity(2, 0).permute(&[1, 0], &[])?.apply(&singlet)?;
//! assert_eq!(swapped, [(singlet, (-1.0).into())]);
//! # Ok::<(), tk_sectors::Error>(())
//! ```

mod any_move;
mod bend;
mod braid;
pub mod cache;
mod channels;
mod elementary;
mod f_move;
mod fold;
mod insert;
mod moves;
mod pair;
mod paths;
mod recouple;
mod reverse;
mod rules;
mod sides;
mod table;
mod trace;
mod tree;

#[doc(hidden)]
pub use any_move::AnyMove;
#[doc(hidden)]
pub use channels::Channels;
pub use moves::Move;
pub use pair::TreePair;
pub use paths::FusionPaths;
pub use recouple::Recoupling;
#[doc(hidden)]
pub use rules::AnyRules;
pub use rules::Rules;
#[doc(hidden)]
pub use sides::{Side, Sides};
#[doc(hidden)]
pub use table::TreeTable;
pub use tree::{Combination, FusionTree, Leg};

/// The most legs that a tensor may have.
pub const MAX_LEGS: usize = 64;
/// The most fusion trees that the codomain or the domain of a tensor may have.
pub const MAX_TREES: usize = 1 << 20;
/// The most coefficients that one rearrangement of a tensor's legs may need.
pub const MAX_COEFFICIENTS: usize = 1 << 23;
