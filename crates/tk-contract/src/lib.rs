//! Tensor networks: index notation, the search for a contraction order, and cached plans.
//!
//! | | By labels | Planar |
//! |---|---|---|
//! | Labels known when compiling | [`tensor!`] | [`planar!`] |
//! | Labels known at run time | [`ncon`], [`einsum`] | [`ncon_planar`] |
//! | With options, or mixed operands | [`Network::contract`] | [`Network::contract_planar`] |
//! | To hold, print or draw | [`Network::plan`] | [`Network::plan_planar`] |
//! | To apply again and again | [`Network::bind`] | [`Network::bind_planar`] |

// Planning goes one way, and each step imports only those before it: `diagram`, `search`, `batching`,
// `layout`, `schedule`, `compile`. None of them knows the user's types.
mod batching;
mod bound;
mod compile;
mod contract;
mod crossing;
mod diagram;
mod factor;
mod indices;
mod inputs;
mod join;
mod label;
mod layout;
mod macros;
mod network;
mod notation;
mod operand;
mod plan;
mod report;
mod schedule;
pub mod search;
mod sum;
mod value;

pub use bound::BoundPlan;
pub use crossing::Crossing;
pub use factor::Factor;
pub use label::Label;
pub use network::Network;
pub use notation::{einsum, ncon, ncon_planar};
pub use operand::{Operand, Operands};
pub use plan::Plan;
pub use report::Step;
pub use value::Output;

/// What the macros and `tk-autodiff` build on. It is no part of the stable API.
#[doc(hidden)]
pub mod internal {
    pub use tk_dense::{Complex64, Scalar};
    pub use tk_fusiontrees::Rules;
    pub use tk_macros::network;
    pub use tk_sectors::erased::get_or_make;

    pub use crate::compile::Compiled;
    pub use crate::indices::Written;
    pub use crate::join::{Join, Symbolic};
    pub use crate::operand::Factors;
    pub use crate::schedule::{Instruction, Schedule};
    pub use crate::sum::{Assign, Summand};
    pub use crate::value::{Kind, Value};
}
