//! Symmetries, as the data of unitary fusion categories.
//!
//! A *sector* is a simple object: an irrep, a fermion parity, an anyon. What a symmetry can do is
//! in the traits that its sector type implements.
//!
//! | Trait | Adds | Allows |
//! |---|---|---|
//! | [`Sector`] | fusion rules and F symbols | composition, transposes, planar networks |
//! | [`Braided`] | R symbols | braids and twists |
//! | [`SymmetricBraiding`] | over equals under | permutations, networks by labels |
//! | [`ClebschGordan`] | fusion tensors | conversion to and from dense arrays |
//!
//! A tuple of sectors is a sector: the product of the symmetries.
//!
//! ```
//! use tk_sectors::{FermionParity, Sector, Su2};
//!
//! let electron = (FermionParity::Odd, Su2::half(1));
//! let pairs: Vec<String> = electron.fusion_outputs(&electron).map(|c| c.label()).collect();
//! assert_eq!(pairs, ["(even, 0)", "(even, 1)"]);
//! ```

mod braided;
mod clebsch_gordan;
mod error;
mod memo;
mod sector;
mod sectors;
mod symbol;
mod text;

pub use braided::{Braided, SymmetricBraiding};
pub use clebsch_gordan::{ClebschGordan, f_from_fusion_tensors, r_from_fusion_tensors};
pub use error::{Error, ErrorKind, Result};
pub use num_complex::Complex64;
pub use sector::{FusionStyle, Sector};
pub use sectors::*;
pub use symbol::Symbol;
#[doc(hidden)]
pub use text::split_outside_brackets;
