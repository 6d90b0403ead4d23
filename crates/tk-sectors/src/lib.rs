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
//! A tuple of sectors is a sector: the product of the symmetries. [`AnySector`] stands for any
//! [`Symmetry`] that is chosen at run time, a [`Table`] holds a category made at run time, and
//! [`check_sector!`] tests a symmetry of your own. [`MultiFusion`] makes a category with several
//! units. The cargo feature `sun` adds SU(N), and `groups` adds finite groups from their generators.
//!
//! ```
//! use tk_sectors::{FermionParity, Sector, Su2};
//!
//! let electron = (FermionParity::Odd, Su2::half(1));
//! let pairs: Vec<String> = electron.fusion_outputs(&electron).map(|c| c.label()).collect();
//! assert_eq!(pairs, ["(even, 0)", "(even, 1)"]);
//! ```

mod amplitudes;
mod any;
mod braided;
pub mod check;
mod clebsch_gordan;
mod delegate;
mod error;
#[cfg(feature = "groups")]
mod group;
mod lock;
mod memo;
#[doc(hidden)]
pub mod memory;
mod modular;
#[doc(hidden)]
pub mod precision;
pub mod restrict;
mod sector;
mod sectors;
mod store;
mod symbol;
mod table;
#[doc(hidden)]
pub mod text;

pub use any::{AnySector, Symmetry};
pub use braided::{Braided, SymmetricBraiding};
pub use clebsch_gordan::ClebschGordan;
pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "groups")]
pub use group::{FiniteGroup, GroupIrrep};
pub use modular::{s_matrix, t_matrix};
pub use num_complex::Complex64;
pub use sector::{FusionStyle, Sector};
pub use sectors::*;
pub use symbol::Symbol;
pub use table::{BraidedTable, BraidedTableSector, Table, TableBuilder, TableSector};

/// How the layers above work on [`AnySector`]s whatever the user's sector type, so that they are
/// compiled once. It is no part of the stable API.
#[doc(hidden)]
pub mod erased {
    pub use crate::amplitudes::Amplitude;
    pub use crate::any::{AnyBraiding, AnyContext, AnyFusionTensors, Capability};
    pub use crate::lock::{Lock, get_or_make, lock_all};
    pub use crate::store::{Pair, Store};
    pub use crate::table::{has_earlier_gauge, is_earlier_gauge};
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/new-symmetry.md")]
struct NewSymmetryGuide;
