//! Finding the order in which to contract a network.
//!
//! A step costs what it really does: `Σ m·k·n` over its blocks, plus the entries that it writes.

mod graph;
mod greedy;
mod in_order;
mod optimal;
mod order;
mod planar;
mod planarity;
mod prices;
mod strategy;
mod subsets;
mod subtrees;

pub use graph::{Cost, Graph, Part};
pub use greedy::Greedy;
pub use optimal::{Auto, Optimal};
pub(crate) use order::{Options, Order, Origin, Priority};
pub(crate) use strategy::AnyStrategy;
pub use strategy::Strategy;
