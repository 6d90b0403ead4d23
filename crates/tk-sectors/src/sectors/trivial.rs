//! No symmetry: one sector, so that a tensor is one dense block.

use super::abelian::{abelian_braiding, abelian_fusion};
use crate::Sector;
use crate::text::text_from_label;

/// The only sector of tensors without symmetry. Its label is `0`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trivial;

impl Sector for Trivial {
    type Context = ();

    abelian_fusion!(|_, _| Trivial);

    fn name() -> String {
        "Trivial".to_owned()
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

abelian_braiding!(Trivial, |_, _| 1.0);
text_from_label!(Trivial);
