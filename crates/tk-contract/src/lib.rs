//! Tensor networks: index notation, the search for a contraction order, and cached plans.
//!
//! | | By labels | Planar |
//! |---|---|---|
//! | Labels known when compiling | [`tensor!`] | [`planar!`] |
//! | Labels known at run time | [`ncon`], [`einsum`] | [`ncon_planar`] |
//! | With options, or mixed operands | [`Network::contract`] | [`Network::contract_planar`] |
//! | To hold, print or draw | [`Network::plan`] | [`Network::plan_planar`] |

mod crossing;
mod diagonals;
mod diagram;
mod layout;
mod macros;
mod network;
mod notation;
mod operand;
mod plan;
mod report;
mod schedule;
pub mod search;
mod value;

pub use crossing::Crossing;
pub use network::{Label, Network};
pub use notation::{einsum, ncon, ncon_planar};
pub use operand::{Factor, Operand, Operands, Output};
pub use plan::Plan;
pub use report::Step;

/// What the macros and `tk-autodiff` build on. It is no part of the stable API.
#[doc(hidden)]
pub mod internal {
    pub use tk_dense::{Complex64, Scalar};
    pub use tk_fusiontrees::Rules;
    pub use tk_macros::network;

    pub use crate::macros::{Assign, Term};
    pub use crate::network::Written;
    pub use crate::operand::Factors;
    pub use crate::schedule::{Instruction, Schedule};
    pub use crate::value::{Join, Kind, Symbolic, Value};
}
