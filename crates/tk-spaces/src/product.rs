//! The spaces of several legs, side by side.

use std::collections::BTreeMap;
use std::ops::Deref;

use tk_sectors::{Result, Sector, Symmetry};

use crate::{AnySpace, Space};

/// A tensor product of spaces: the codomain or the domain of a tensor.
///
/// It derefs to a slice of its factors. With no factors it is the space of numbers.
#[derive(Clone, Hash)]
#[expect(
    clippy::derived_hash_with_manual_eq,
    reason = "equality is the derived one, with another bound"
)]
pub struct ProductSpace<S>(Vec<Space<S>>);

impl<S: Sector> ProductSpace<S> {
    /// The product of these factors.
    pub fn new<'a>(factors: impl IntoIterator<Item = &'a Space<S>>) -> Self {
        factors.into_iter().cloned().collect()
    }

    /// The product of the dimensions. Where there are several units, only those sectors of
    /// neighbours count together whose units meet.
    pub fn dim(&self) -> f64 {
        let mut symmetries = self.iter().map(|factor| factor.erased().symmetry());
        match symmetries.find(|symmetry| symmetry.has_several_units()) {
            None => self.iter().map(Space::dim).product(),
            Some(symmetry) => dim_between_units(symmetry, &self.erased()),
        }
    }

    /// The dual product: the duals of the factors, in reverse order.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 1".parse()?, "0 => 1, 2 => 3".parse()?);
    /// assert_eq!(ProductSpace::new([&v, &w]).dual()[..], [w.dual(), v.dual()]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn dual(&self) -> Self {
        self.iter().rev().map(Space::dual).collect()
    }

    /// The single space that is isomorphic to the product. It is not dual.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// assert_eq!(ProductSpace::new([&spin; 3]).fuse()?, "1/2 => 2, 3/2 => 1".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Space::fuse`].
    pub fn fuse(&self) -> Result<Space<S>> {
        AnySpace::fuse_all(Symmetry::of_type::<S>(), &self.erased()).map(Space::typed)
    }

    #[doc(hidden)]
    pub fn erased(&self) -> Vec<AnySpace> {
        self.iter().map(|factor| factor.erased().clone()).collect()
    }
}

fn dim_between_units(symmetry: Symmetry, factors: &[AnySpace]) -> f64 {
    // The dimension of the factors so far, by their right unit.
    let mut dims: BTreeMap<_, _> = symmetry.units().iter().map(|&unit| (unit, 1.0)).collect();
    for factor in factors {
        let before = std::mem::take(&mut dims);
        for (a, n) in factor.in_symmetry(symmetry).iter() {
            let left = before.get(&a.left_unit()).unwrap_or(&0.0);
            *dims.entry(a.right_unit()).or_default() += left * n as f64 * a.dim();
        }
    }
    dims.values().sum()
}

impl<S: Sector> PartialEq for ProductSpace<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: Sector> Eq for ProductSpace<S> {}

impl<S> Deref for ProductSpace<S> {
    type Target = [Space<S>];

    fn deref(&self) -> &[Space<S>] {
        &self.0
    }
}

impl<S> FromIterator<Space<S>> for ProductSpace<S> {
    fn from_iter<I: IntoIterator<Item = Space<S>>>(factors: I) -> Self {
        Self(factors.into_iter().collect())
    }
}

impl<'a, S> IntoIterator for &'a ProductSpace<S> {
    type Item = &'a Space<S>;
    type IntoIter = std::slice::Iter<'a, Space<S>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
