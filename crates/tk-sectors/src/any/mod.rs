//! Symmetries as values.
//!
//! An [`AnySector`] points to its label and its [`Symmetry`], whose symbols are trait objects. It
//! serves users who choose a symmetry at run time. It also serves the layers above, which turn the
//! sectors of every other type into it, and so are compiled once.

mod definition;
mod families;
mod met;
mod name;
mod of_type;
mod product;
mod recent;
mod sector;
mod symbols;
mod symmetry;
mod time_reversed;
mod unspecified;

pub(crate) use self::definition::Definition;
pub use self::of_type::AnyContext;
pub(crate) use self::of_type::check_is_static;
pub use self::sector::AnySector;
pub use self::symbols::{AnyBraiding, AnyFusionTensors};
pub use self::symmetry::{Capability, Symmetry};
