//! The first step of planning: a network joined with the spaces of its operands, and checked.

mod connect;
mod diagonals;
mod ends;
mod shape;

pub(crate) use diagonals::Preparation;
pub(crate) use ends::{Diagram, Node};
pub(crate) use shape::Shape;
