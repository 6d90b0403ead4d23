//! Tests of tensors, in one binary so that each symmetry is compiled once.

mod against_dense;
mod axioms;
mod chains;
mod diagonal;
mod draw;
mod errors;
mod factorizations;
mod files;
mod functions;
mod hard_cases;
mod multi_fusion;
mod reference;
mod restrict;
#[path = "../../../tk-sectors/tests/sectors/several_units.rs"]
mod several_units;
mod small_operations;
mod truncation;
mod user_sectors;
mod values;
