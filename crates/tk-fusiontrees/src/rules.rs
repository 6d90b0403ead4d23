//! The two ways to read a diagram.

use std::marker::PhantomData;

use tk_sectors::erased::{AnyBraiding, Capability};
use tk_sectors::{AnySector, Complex64, Sector, SymmetricBraiding, Symmetry};

/// How a diagram is read: as drawn in the plane, or as a graph of labels.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rules<S>(AnyRules, PhantomData<fn() -> S>);

impl<S: Sector> Rules<S> {
    /// Lines may not cross, and loops have no fermion sign.
    pub fn planar() -> Self {
        Self(AnyRules::Planar, PhantomData)
    }

    /// Lines cross freely, and a closed loop is a supertrace.
    pub fn by_labels() -> Self
    where
        S: SymmetricBraiding,
    {
        Self(AnyRules::by_labels::<S>(), PhantomData)
    }

    /// Whether these are the planar rules.
    pub fn is_planar(&self) -> bool {
        self.0.is_planar()
    }

    /// Whether a line of this sector gives a sign when it is joined against its arrow.
    pub fn is_graded(&self, sector: &S) -> bool {
        self.0.is_graded(Symmetry::of_type::<S>().erase(sector.clone()))
    }

    #[doc(hidden)]
    pub fn erased(&self) -> AnyRules {
        self.0
    }
}

/// [`Rules`], for sectors of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AnyRules {
    /// As [`Rules::planar`].
    Planar,
    /// As [`Rules::by_labels`].
    ByLabels(AnyBraiding),
}

#[doc(hidden)]
impl AnyRules {
    pub fn by_labels<S: SymmetricBraiding>() -> Self {
        Self::ByLabels(AnyBraiding::of::<S>())
    }

    #[inline]
    pub fn is_planar(self) -> bool {
        self == Self::Planar
    }

    pub fn is_graded(self, sector: AnySector) -> bool {
        matches!(self, Self::ByLabels(braiding) if (braiding.twist(sector) - Complex64::ONE).norm() > 1.0)
    }

    /// What a symmetry must have for them.
    pub fn needs(self) -> Capability {
        if self.is_planar() { Capability::Planar } else { Capability::SymmetricBraiding }
    }
}
