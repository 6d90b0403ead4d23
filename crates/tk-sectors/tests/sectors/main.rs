//! Tests of the symmetries, in one binary so that they link once.

mod a4;
mod any_sector;
mod anyons;
mod axioms;
mod faults;
#[cfg(feature = "groups")]
mod groups;
mod labels;
mod multi_fusion;
#[cfg(feature = "groups")]
mod point_groups;
mod racah;
mod reflections;
mod several_units;
mod su2;
#[cfg(feature = "sun")]
mod sun;
mod tables;
