//! The default symmetry, whose only sector is the unit that all others share.

use super::of_type::OfType;
use super::symbols::{Labels, List};
use super::symmetry::{Hashed, Symbols};
use super::{AnySector, Symmetry};
use crate::text::excerpt;
use crate::{Result, Sector, Trivial, bail};

pub(super) struct Unspecified;

impl Unspecified {
    pub fn symbols() -> (Symbols, Hashed) {
        let (trivial, unit) = OfType::<Trivial>::dense(());
        (Symbols { name: AnySector::name(), labels: Some(&Self), ..trivial }, unit)
    }
}

impl Labels for Unspecified {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new(std::iter::once(symmetry.unit()))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        if text.trim() != Trivial.label() {
            bail!(
                Parse,
                "the symmetry of sector {} is not known: pass it to `parse_with`, or name it in \
                 front of the space, as in U1(0 => 2, 1 => 1)",
                excerpt(text)
            );
        }
        Ok(symmetry.unit())
    }
}
