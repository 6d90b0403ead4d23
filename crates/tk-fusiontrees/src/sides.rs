//! One thing for the codomain of a tensor, and one for its domain.

use std::ops::{Index, IndexMut};

/// The codomain or the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The legs that a tensor maps to, whose trees are the rows of its blocks.
    Codomain,
    /// The legs that it maps from, whose trees are the columns.
    Domain,
}

impl Side {
    /// In the order in which legs are numbered.
    pub const BOTH: [Self; 2] = [Self::Codomain, Self::Domain];

    /// The other one.
    #[must_use]
    #[inline]
    pub fn opposite(self) -> Self {
        if self == Self::Codomain { Self::Domain } else { Self::Codomain }
    }
}

/// A value for each [`Side`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sides<X> {
    /// That of the codomain.
    pub codomain: X,
    /// That of the domain.
    pub domain: X,
}

impl<X> Sides<X> {
    /// The value for each side, the codomain's first.
    #[inline]
    pub fn from_fn(mut value: impl FnMut(Side) -> X) -> Self {
        Self { codomain: value(Side::Codomain), domain: value(Side::Domain) }
    }

    /// Applies a function to both, the codomain's first.
    #[inline]
    pub fn map<'a, Y>(&'a self, mut function: impl FnMut(&'a X) -> Y) -> Sides<Y> {
        Sides { codomain: function(&self.codomain), domain: function(&self.domain) }
    }

    /// The codomain's, and then the domain's.
    #[inline]
    pub fn both(&self) -> [&X; 2] {
        [&self.codomain, &self.domain]
    }
}

impl<X> Index<Side> for Sides<X> {
    type Output = X;

    #[inline]
    fn index(&self, side: Side) -> &X {
        if side == Side::Codomain { &self.codomain } else { &self.domain }
    }
}

impl<X> IndexMut<Side> for Sides<X> {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut X {
        if side == Side::Codomain { &mut self.codomain } else { &mut self.domain }
    }
}
