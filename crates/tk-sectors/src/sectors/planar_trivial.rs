//! No symmetry and no braiding: dense tensors whose lines may not cross.

use super::abelian::abelian_fusion;
use crate::Sector;
use crate::text::text_from_label;

/// Like [`Trivial`](crate::Trivial), but with no braiding. Its label is `0`.
///
/// An algorithm that runs on it is planar, and so will run on anyons.
///
/// ```compile_fail,E0277
/// fn crosses<S: tk_sectors::Braided>() {}
/// crosses::<tk_sectors::PlanarTrivial>();
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlanarTrivial;

impl Sector for PlanarTrivial {
    type Context = ();

    abelian_fusion!(|_, _| PlanarTrivial);

    fn name() -> String {
        "PlanarTrivial".to_owned()
    }

    fn list((): &()) -> impl Iterator<Item = Self> {
        std::iter::once(Self)
    }

    fn unit() -> Self {
        Self
    }

    fn dual(&self) -> Self {
        Self
    }

    fn label(&self) -> String {
        "0".to_owned()
    }
}

text_from_label!(PlanarTrivial);
