//! Tests of tensors, in one binary so that each symmetry is compiled once.

mod against_dense;
mod axioms;
mod draw;
mod errors;
mod hard_cases;
mod reference;
mod user_sectors;
mod values;
