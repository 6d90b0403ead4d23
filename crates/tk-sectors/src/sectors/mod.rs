//! The built-in symmetries, one to a file.

mod a4;
mod abelian;
pub(crate) mod dihedral;
mod fermion_number;
mod fermion_parity;
mod fermion_spin;
mod fibonacci;
mod ising;
mod ising_bimodule;
mod multi_fusion;
mod o2;
mod planar_trivial;
pub(crate) mod product;
pub(crate) mod racah;
pub(crate) mod reflection;
mod su2;
pub(crate) mod su2k;
#[cfg(feature = "sun")]
pub(crate) mod sun;
mod time_reversed;
mod trivial;
pub(crate) mod twisted_zn;
mod u1;
mod wide;
pub(crate) mod zn;

pub use a4::A4;
pub use dihedral::Dihedral;
pub use fermion_number::FermionNumber;
pub use fermion_parity::FermionParity;
pub use fermion_spin::FermionSpin;
pub use fibonacci::Fibonacci;
pub use ising::Ising;
pub use ising_bimodule::{IsingBimodule, IsingGrading};
pub use multi_fusion::{Grading, MultiFusion};
pub use o2::O2;
pub use planar_trivial::PlanarTrivial;
pub use su2::Su2;
pub use su2k::Su2k;
#[cfg(feature = "sun")]
pub use sun::{Su3, Sun};
pub use time_reversed::TimeReversed;
pub use trivial::Trivial;
pub use twisted_zn::TwistedZn;
pub use u1::U1;
pub use zn::{Z2, Z3, Z4, Zn};
