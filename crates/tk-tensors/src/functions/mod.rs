//! Functions of a map, and equations in maps.

pub(crate) mod cutoff;
mod projections;
