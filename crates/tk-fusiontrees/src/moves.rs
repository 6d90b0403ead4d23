//! Rearrangements of legs, for one sector type.

use std::marker::PhantomData;

use tk_sectors::erased::AnyBraiding;
use tk_sectors::{AnySector, Braided, Result, Sector, SymmetricBraiding, Symmetry};

use crate::{AnyMove, Combination, Leg, Recoupling, Rules, TreePair};

/// A sequence of rearrangements of the legs of a tensor. It knows no sectors.
///
/// Legs are numbered from 0, codomain first, as they stand after the rearrangements so far.
/// Methods that take `codomain` and `domain` put those legs there, in that order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Move<S>(AnyMove, PhantomData<fn() -> S>);

impl<S: Sector> Move<S> {
    fn new(erased: AnyMove) -> Self {
        Self(erased, PhantomData)
    }

    /// The move that does nothing to a tensor with this many legs in its codomain and its domain.
    ///
    /// # Panics
    ///
    /// If there are more than [`MAX_LEGS`](crate::MAX_LEGS), which no tensor has.
    pub fn identity(codomain: usize, domain: usize) -> Self {
        Self::new(AnyMove::identity(codomain, domain))
    }

    /// Whether the move does nothing.
    pub fn is_identity(&self) -> bool {
        self.0.is_identity()
    }

    /// The original number of each leg of the result, codomain first.
    pub fn origins(&self) -> impl Iterator<Item = usize> {
        self.0.origins()
    }

    /// The number of legs in the result's codomain.
    pub fn codomain_len(&self) -> usize {
        self.0.codomain_len()
    }

    /// The pairs of original legs that are joined.
    pub fn traced(&self) -> impl Iterator<Item = [usize; 2]> {
        self.0.traced()
    }

    /// Whether this original leg has had its arrow reversed.
    pub fn is_flipped(&self, origin: usize) -> bool {
        self.0.is_flipped(origin)
    }

    /// Turns the legs around the tensor, without crossing them.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, and their cyclic order is kept.
    pub fn transpose(self, codomain: &[usize], domain: &[usize]) -> Result<Self> {
        self.0.transpose(codomain, domain).map(Self::new)
    }

    /// Puts the legs in any order.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once.
    pub fn permute(self, codomain: &[usize], domain: &[usize]) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        self.rearrange(&Rules::by_labels(), &[], codomain, domain)
    }

    /// Puts the legs in any order. All are bent up into the codomain, where neighbours `i` and
    /// `i + 1` cross by R if the level of `i` is lower, and by its inverse otherwise.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, and has a level of its own.
    pub fn braid(self, codomain: &[usize], domain: &[usize], levels: &[usize]) -> Result<Self>
    where
        S: Braided,
    {
        self.0.braid(AnyBraiding::of::<S>(), codomain, domain, levels).map(Self::new)
    }

    /// Joins the legs of each pair in `traced`, and arranges the others.
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, or if the rules are planar and lines would cross.
    pub fn rearrange(
        self,
        rules: &Rules<S>,
        traced: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self> {
        self.0.rearrange(rules.erased(), traced, codomain, domain).map(Self::new)
    }

    /// Multiplies by the twist of the sector on `leg`, or by its inverse.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn twist(self, leg: usize, inverse: bool) -> Result<Self>
    where
        S: Braided,
    {
        self.0.twist(AnyBraiding::of::<S>(), leg, inverse).map(Self::new)
    }

    /// Multiplies by the sign that `rules` give to the sector on `leg`.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn grade(self, rules: &Rules<S>, leg: usize) -> Result<Self> {
        self.0.grade(rules.erased(), leg).map(Self::new)
    }

    /// Reverses the arrow of `leg`, or undoes that.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn flip(self, leg: usize, inverse: bool) -> Result<Self>
    where
        S: Braided,
    {
        self.0.flip(AnyBraiding::of::<S>(), leg, inverse).map(Self::new)
    }

    /// What the move makes of one pair, in the order of pairs.
    ///
    /// # Errors
    ///
    /// If the pair has other numbers of legs than the move starts from, its sectors cannot be
    /// fused, or the result has more than [`MAX_COEFFICIENTS`](crate::MAX_COEFFICIENTS) terms.
    pub fn apply(&self, pair: &TreePair<S>) -> Result<Combination<TreePair<S>>> {
        let legs = pair.splitting.legs().chain(pair.fusion.legs());
        let symmetry = Symmetry::of_sectors(legs.map(Leg::sector).chain([&pair.splitting.unit]))?;
        let terms = self.0.apply(&pair.map(|sector| symmetry.erase(sector.clone())))?;
        let typed = |&sector: &AnySector| symmetry.adopt(sector).typed::<S>().clone();
        Ok(terms.into_iter().map(|(pair, x)| (pair.map(typed), x)).collect())
    }

    /// The matrix of the move on all pairs with these legs, of which there must be one at least.
    /// It is cached.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn recouple(&self, codomain: &[Leg<S>], domain: &[Leg<S>]) -> Result<Recoupling> {
        let symmetry = Symmetry::of_type::<S>();
        let erased = |legs: &[Leg<S>]| -> Vec<_> {
            legs.iter().map(|leg| leg.map(|sector| symmetry.erase(sector.clone()))).collect()
        };
        self.0.recouple(symmetry, &erased(codomain), &erased(domain))
    }
}
