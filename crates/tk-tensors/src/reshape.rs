//! Grouping and splitting legs, and legs that carry nothing.

use std::ops::Range;

use tk_dense::Scalar;
use tk_fusiontrees::{Side, Sides};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{AnyHomSpace, AnySpace, HomSpace, ProductSpace, Space};

use crate::TensorMap;
use crate::construct::check_isomorphic;
use crate::plan::Legs;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The same blocks between isomorphic products, without a copy. It equals composing with an
    /// [`isomorphism`](Self::isomorphism) on each side. For fermions see [`fuse_legs`](Self::fuse_legs).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let matrix = t.reshape([&v.fuse(&v)?], [&v])?;
    /// assert_eq!((matrix.num_legs(), matrix.entries()), (2, t.entries()));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the new codomain or domain is not isomorphic to the old.
    pub fn reshape<'a>(
        &self,
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let space = HomSpace::new(codomain, domain)?;
        let symmetry = self.space().erased().symmetry().join(space.erased().symmetry())?;
        let space = HomSpace::typed(space.erased().in_symmetry(symmetry)?);
        self.space().erased().check_blocks_join(space.erased())?;
        for (old, new) in [(self.codomain(), space.codomain()), (self.domain(), space.domain())] {
            if old != new {
                check_isomorphic(old, new)?;
            }
        }
        self.in_space(space)
    }

    /// Groups neighbouring legs of the codomain, or of the domain, into one leg with their fused
    /// space. It equals composing with an [`isomorphism`](Self::isomorphism) on those legs.
    ///
    /// **With fermions,** that keeps the result of a composition, but not of a contraction by labels,
    /// which twists dual legs and cannot see those within a fused one. To keep that result instead,
    /// first [`twist`](Self::twist) the dual legs that are fused in a codomain.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let t: TensorMap<_> = TensorMap::identity([&spin, &spin, &spin])?;
    /// let grouped = t.fuse_legs(1..3)?;
    /// assert_eq!(grouped.leg(1), "0 => 1, 1 => 1".parse()?);
    /// assert!((grouped.split_leg(1, [&spin, &spin])? - t).norm() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range is empty, or does not lie within one side.
    pub fn fuse_legs(&self, legs: Range<usize>) -> Result<Self> {
        self.check_one_side(&legs)?;
        let fused = ProductSpace::new(legs.clone().map(|leg| self.space().factor(leg))).fuse()?;
        self.replace_legs(legs, &[fused])
    }

    /// Splits one leg into legs with these spaces, as they are to stand in the codomain or the
    /// domain. It undoes [`fuse_legs`](Self::fuse_legs).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(t.fuse_legs(0..2)?.split_leg(0, [&v, &v])?, t);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, or its space is not isomorphic to the product of `factors`.
    pub fn split_leg<'a>(
        &self,
        leg: usize,
        factors: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let legs = leg..leg.saturating_add(1);
        self.check_one_side(&legs)?;
        self.replace_legs(legs, &ProductSpace::new(factors))
    }

    /// Inserts a leg of one trivial state at `position` in the codomain, without a copy. Where there
    /// are several units, it carries those that its neighbours have there.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.insert_unit_in_codomain(0)?.codomain()[..], [Space::unit(), v]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain has fewer legs than `position`.
    pub fn insert_unit_in_codomain(&self, position: usize) -> Result<Self> {
        self.in_space(HomSpace::typed(with_unit(self.space().erased(), Side::Codomain, position)?))
    }

    /// Inserts a leg of one trivial state at `position` in the domain, without a copy.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.insert_unit_in_domain(1)?.domain()[..], [v, Space::unit()]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the domain has fewer legs than `position`.
    pub fn insert_unit_in_domain(&self, position: usize) -> Result<Self> {
        self.in_space(HomSpace::typed(with_unit(self.space().erased(), Side::Domain, position)?))
    }

    /// Removes a leg of one trivial state, without a copy.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.insert_unit_in_domain(1)?.remove_unit(2)?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, or it has any other space.
    pub fn remove_unit(&self, leg: usize) -> Result<Self> {
        self.check_one_side(&(leg..leg.saturating_add(1)))?;
        if !self.is_unit(leg) {
            bail!(
                SpaceMismatch,
                "cannot remove leg {leg}: it is {}, not one trivial state",
                self.leg(leg)
            );
        }
        let space = self.space().erased();
        let others = (0..self.num_legs()).filter(|&k| k != leg).map(|k| space.leg(k));
        let above = space.codomain().len() - usize::from(leg < space.codomain().len());
        let shorter = space.with_legs(others, above)?;
        if shorter.dim() == space.dim() {
            return self.in_space(HomSpace::typed(shorter));
        }
        // The other legs allow units that this one lacks, and the tensor is zero for those.
        let mut legs = self.codomain().iter().chain(self.domain()).cloned().collect::<Vec<_>>();
        let every_unit = Space::typed(AnySpace::unit(space.symmetry()));
        legs[leg] = if legs[leg].is_dual() { every_unit.dual() } else { every_unit };
        let (codomain, domain) = legs.split_at(space.codomain().len());
        self.embed(codomain, domain)?.in_space(HomSpace::typed(shorter))
    }

    pub(crate) fn is_unit(&self, leg: usize) -> bool {
        self.space().erased().factor(leg).is_unit()
    }

    fn check_one_side(&self, legs: &Range<usize>) -> Result<()> {
        let (above, all) = (self.codomain().len(), self.num_legs());
        if legs.is_empty() || legs.end > all || (legs.start < above && above < legs.end) {
            bail!(
                Legs,
                "legs {legs:?} are not within the codomain, 0..{above}, or within the domain, {above}..{all}"
            );
        }
        Ok(())
    }

    /// Turns the tensor until `legs` make up one side, reshapes that, and turns it back.
    #[doc(hidden)]
    pub fn replace_legs(&self, legs: Range<usize>, spaces: &[Space<S>]) -> Result<Self> {
        let above = self.codomain().len();
        if legs.start >= above {
            return Ok(self
                .adjoint()
                .replace_legs(legs.start - above..legs.end - above, spaces)?
                .adjoint());
        }
        let mut others = self.legs_around();
        others.rotate_left(legs.start);
        let others: Legs = others[legs.len()..].iter().rev().copied().collect();
        let turned = self.transpose(&legs.clone().collect::<Legs>(), &others)?;
        let reshaped = turned.reshape(spaces, turned.domain())?;
        let mut around = reshaped.legs_around();
        around.rotate_right(legs.start);
        let (codomain, domain) = around.split_at_mut(above - legs.len() + spaces.len());
        domain.reverse();
        reshaped.transpose(codomain, domain)
    }
}

/// The space with a leg that carries nothing at this position of one side.
fn with_unit(space: &AnyHomSpace, side: Side, position: usize) -> Result<AnyHomSpace> {
    let Some((before, after)) = space.side(side).split_at_checked(position) else {
        let count = space.side(side).len();
        bail!(Legs, "cannot insert a leg at position {position}, after only {count}");
    };
    let unit = match (before.last(), after.first().or(space.side(side.opposite()).first())) {
        (Some(before), _) => before.right_unit(),
        (None, Some(next)) => next.left_unit(),
        (None, None) => AnySpace::unit(space.symmetry()),
    };
    // A neighbour without sectors has no units.
    let unit = if unit.is_unit() { unit } else { AnySpace::unit(space.symmetry()) };
    let mut factors = Sides::from_fn(|side| space.side(side).to_vec());
    factors[side].insert(position, unit);
    AnyHomSpace::new(space.symmetry(), factors)
}
