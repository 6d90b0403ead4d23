//! The built-in symmetries, one to a file.

mod a4;
mod abelian;
mod fermion_parity;
mod fibonacci;
mod product;
mod racah;
mod su2;
mod trivial;
mod twisted_zn;
mod u1;
mod zn;

pub use a4::A4;
pub use fermion_parity::FermionParity;
pub use fibonacci::Fibonacci;
pub use su2::Su2;
pub use trivial::Trivial;
pub use twisted_zn::TwistedZn;
pub use u1::U1;
pub use zn::{Z2, Z3, Z4, Zn};
