//! Functions of a map, and equations in maps.

pub(crate) mod cutoff;
mod equations;
mod measures;
mod powers;
mod projections;
