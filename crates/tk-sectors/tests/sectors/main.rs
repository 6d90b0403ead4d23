//! Tests of the symmetries, in one binary so that they link once.

mod a4;
mod anyons;
mod axioms;
mod faults;
mod labels;
mod reflections;
mod su2;
mod tables;
