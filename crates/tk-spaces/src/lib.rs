//! Graded vector spaces, and the block structure of the maps between their products.
//!
//! ```
//! use tk_sectors::Su2;
//! use tk_spaces::{HomSpace, Space};
//!
//! let site = Space::new([(Su2::spin(1), 1)])?;
//! let bond: Space<Su2> = "1/2 => 4, 3/2 => 2".parse()?;
//! assert_eq!(bond.dim(), 16.0);
//!
//! // Of the 16 · 3 · 16 entries of a map from bond to bond ⊗ site, the symmetry leaves 36.
//! assert_eq!(HomSpace::new([&bond, &site], [&bond])?.dim(), 36);
//! # Ok::<(), tk_sectors::Error>(())
//! ```

mod any_hom;
mod any_space;
mod block;
mod display;
mod hom;
mod parse;
mod product;
mod restrict;
#[cfg(feature = "serde")]
mod serialize;
mod skeleton;
mod space;
mod sub_blocks;

pub use block::Block;
pub use hom::HomSpace;
pub use product::ProductSpace;
pub use space::Space;
#[doc(hidden)]
pub use {
    any_hom::{AnyHomSpace, Size},
    any_space::AnySpace,
    restrict::{AnyRestriction, PlacedBranch, RestrictedSpace},
    sub_blocks::Locator,
};
pub use {skeleton::Skeleton, sub_blocks::SubBlock};
