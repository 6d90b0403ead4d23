//! The space in which a tensor lives.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use tk_fusiontrees::{Side, Sides, TreePair};
use tk_sectors::{AnySector, Result, Sector, Symmetry};

use crate::{AnyHomSpace, AnySpace, Block, ProductSpace, Space, SubBlock};

/// The maps from a domain to a codomain, with the layout of their blocks.
///
/// Legs are numbered from 0, codomain first. Cloning, hashing and comparing are cheap.
#[derive(Clone)]
pub struct HomSpace<S>(AnyHomSpace, PhantomData<fn() -> S>);

impl<S: Sector> HomSpace<S> {
    /// The maps `codomain ← domain`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let space = HomSpace::new([&spin, &spin], [&spin, &spin])?;
    /// assert_eq!((space.dim(), space.leg(2)), (2, spin.dual()));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If sectors cannot be fused, the units of neighbours around the tensor cannot meet,
    /// there are more than [`MAX_LEGS`](tk_fusiontrees::MAX_LEGS) legs or
    /// [`MAX_TREES`](tk_fusiontrees::MAX_TREES) trees on a side, or the number of entries overflows.
    pub fn new<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let spaces = Sides {
            codomain: codomain.into_iter().map(|space| space.erased().clone()).collect(),
            domain: domain.into_iter().map(|space| space.erased().clone()).collect(),
        };
        AnyHomSpace::new(Symmetry::of_type::<S>(), spaces).map(Self::typed)
    }

    /// The spaces that the maps go to.
    pub fn codomain(&self) -> &ProductSpace<S> {
        self.0.typed_side(Side::Codomain)
    }

    /// The spaces that the maps come from.
    pub fn domain(&self) -> &ProductSpace<S> {
        self.0.typed_side(Side::Domain)
    }

    /// The number of legs.
    pub fn num_legs(&self) -> usize {
        self.0.num_legs()
    }

    /// The space of a leg, read as outgoing: for a domain leg `W` it is `W*`. Two legs contract if
    /// one is the dual of the other.
    ///
    /// # Panics
    ///
    /// If there is no such leg.
    #[track_caller]
    pub fn leg(&self, leg: usize) -> Space<S> {
        Space::typed(self.0.leg(leg))
    }

    /// The space of a leg as it stands in the codomain or the domain.
    #[doc(hidden)]
    #[track_caller]
    pub fn factor(&self, leg: usize) -> &Space<S> {
        self.0.assert_leg(leg);
        self.codomain().get(leg).unwrap_or_else(|| &self.domain()[leg - self.codomain().len()])
    }

    /// The dimension of the space of maps: the number of entries that a tensor stores.
    pub fn dim(&self) -> usize {
        self.0.dim()
    }

    /// The maps in the opposite direction.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self::typed(self.0.adjoint())
    }

    /// The blocks, in ascending order of their sectors. None is empty.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_, S>> + Clone {
        self.0.blocks().map(Block::typed)
    }

    /// The block of a coupled sector, if the codomain and the domain both hold it.
    pub fn block(&self, sector: &S) -> Option<Block<'_, S>> {
        let number = self.0.coupled().binary_search_by(|c| c.typed::<S>().cmp(sector)).ok()?;
        Some(self.0.block_at(number).typed())
    }

    /// Every tree pair, in the order of storage.
    pub fn tree_pairs(&self) -> impl Iterator<Item = TreePair<S>> {
        self.0.sub_blocks().map(|sub_block| self.pair_of(sub_block))
    }

    /// The one tree pair with these sectors on the legs of the codomain and the domain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let [zero, one] = [0, 1].map(U1::new);
    /// let space = HomSpace::new([&v, &v], [&v])?;
    /// assert_eq!(space.tree_pair(&[zero, one], &[one])?.coupled(), one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the symmetry allows none, or several: then choose among [`tree_pairs`](Self::tree_pairs).
    pub fn tree_pair(&self, codomain: &[S], domain: &[S]) -> Result<TreePair<S>> {
        let sectors = Sides { codomain, domain };
        let erased = sectors.map(|side| side.iter().map(|sector| self.erase(sector)).collect());
        Ok(self.pair_of(self.0.only_sub_block(&erased)?))
    }
}

impl HomSpace<AnySector> {
    /// The symmetry of its legs.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<AnySector> = "SU2(1/2 => 3)".parse()?;
    /// assert_eq!(HomSpace::new([&Space::unit()], [&v, &v])?.symmetry().name(), "Su2");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn symmetry(&self) -> Symmetry {
        self.0.symmetry()
    }
}

#[doc(hidden)]
impl<S: Sector> HomSpace<S> {
    /// Its sectors must be of the type `S`.
    pub fn typed(space: AnyHomSpace) -> Self {
        Self(space, PhantomData)
    }

    pub fn erased(&self) -> &AnyHomSpace {
        &self.0
    }

    /// The maps between other spaces. They have this one's units even without legs.
    pub fn between(&self, codomain: &ProductSpace<S>, domain: &ProductSpace<S>) -> Result<Self> {
        self.0.between(&codomain.erased(), &domain.erased()).map(Self::typed)
    }

    /// The codomain and the domain, each fused. They too have this one's units.
    pub fn fused(&self) -> Result<Sides<Space<S>>> {
        let fuse =
            |side| AnySpace::fuse_all(self.0.symmetry(), self.0.side(side)).map(Space::typed);
        Ok(Sides { codomain: fuse(Side::Codomain)?, domain: fuse(Side::Domain)? })
    }

    /// The sub-block of a tree pair.
    pub fn sub_block_of(&self, pair: &TreePair<S>) -> Option<SubBlock> {
        self.0.sub_block_of(&pair.map(|sector| self.erase(sector)))
    }

    /// The tree pair of a sub-block.
    pub fn pair_of(&self, sub_block: SubBlock) -> TreePair<S> {
        self.0
            .pair_of(sub_block)
            .map(|&sector| self.0.symmetry().adopt(sector).typed::<S>().clone())
    }

    fn erase(&self, sector: &S) -> AnySector {
        self.0.symmetry().erase(sector.clone())
    }
}

impl<S: Sector> PartialEq for HomSpace<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: Sector> Eq for HomSpace<S> {}

impl<S> Hash for HomSpace<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
