//! The symmetries whose static types have a number as a parameter, for any such number.

mod cyclic;
mod dihedral;
mod su2k;
#[cfg(feature = "sun")]
mod sun;

pub(super) use self::cyclic::Cyclic;
pub(super) use self::dihedral::Polygon;
#[cfg(feature = "sun")]
pub(super) use self::sun::SpecialUnitary;
