//! Tests of the symmetries, in one binary so that they link once.

mod a4;
mod labels;
mod su2;
