//! The space in which a tensor lives.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use tk_fusiontrees::{MAX_LEGS, Move, cache};
use tk_sectors::{Result, Sector, bail};

use crate::skeleton::{SideTrees, Trees};
use crate::{ProductSpace, Skeleton, Space};

/// The maps from a domain to a codomain, with the layout of their blocks.
///
/// Legs are numbered from 0, codomain first. Cloning, hashing and comparing are cheap.
#[derive(Clone)]
pub struct HomSpace<S> {
    pub(crate) structure: Arc<Structure<S>>,
    /// Which of the structure's sides is the codomain: a space shares it with its adjoint.
    pub(crate) codomain: usize,
}

pub(crate) struct Structure<S> {
    pub trees: Arc<Trees<S>>,
    pub sides: [Side<S>; 2],
    /// Where each block starts, and at the end their total size.
    pub offsets: Vec<usize>,
}

pub(crate) struct Side<S> {
    spaces: ProductSpace<S>,
    hash: u64,
    /// The first row or column of each tree, within its block.
    pub starts: Vec<usize>,
    /// The number of rows or columns of each block.
    pub sizes: Vec<usize>,
}

impl<S: Sector> Side<S> {
    /// `None` if a size overflows.
    fn new(spaces: &ProductSpace<S>, trees: &SideTrees<S>) -> Option<Self> {
        let mut starts = Vec::with_capacity(trees.trees.len());
        let mut sizes = Vec::with_capacity(trees.blocks.len());
        for block in &trees.blocks {
            let mut size = 0_usize;
            for positions in &trees.positions[block.clone()] {
                starts.push(size);
                let mut extents =
                    spaces.iter().zip(positions).map(|(v, &k)| v.degeneracies()[k as usize]);
                size = size.checked_add(extents.try_fold(1, usize::checked_mul)?)?;
            }
            sizes.push(size);
        }
        Some(Self { spaces: spaces.clone(), hash: FxBuildHasher.hash_one(spaces), starts, sizes })
    }
}

impl<S: Sector> Structure<S> {
    fn new(spaces: &[ProductSpace<S>; 2], trees: Arc<Trees<S>>) -> Option<Self> {
        let sides =
            [Side::new(&spaces[0], &trees.sides[0])?, Side::new(&spaces[1], &trees.sides[1])?];
        let mut offsets = Vec::with_capacity(trees.coupled.len() + 1);
        let mut len = 0_usize;
        for (rows, columns) in sides[0].sizes.iter().zip(&sides[1].sizes) {
            offsets.push(len);
            len = len.checked_add(rows.checked_mul(*columns)?)?;
        }
        offsets.push(len);
        // The widest entry has 16 bytes, and no allocation passes `isize::MAX`.
        (len <= isize::MAX as usize / 16).then_some(Self { trees, sides, offsets })
    }
}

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
    /// If sectors cannot be fused, there are more than [`MAX_LEGS`] legs or
    /// [`MAX_TREES`](tk_fusiontrees::MAX_TREES) trees on a side, or the number of entries overflows.
    pub fn new<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        Self::between([ProductSpace::new(codomain), ProductSpace::new(domain)])
    }

    fn between(spaces: [ProductSpace<S>; 2]) -> Result<Self> {
        let legs = spaces[0].len() + spaces[1].len();
        if legs > MAX_LEGS {
            bail!(TooLarge, "a tensor cannot have {legs} legs: the limit is {MAX_LEGS}");
        }
        let structure = cache::get_or_build(spaces, |spaces| {
            let Some(structure) = Structure::new(spaces, Skeleton(spaces.clone()).trees()?) else {
                bail!(
                    TooLarge,
                    "a tensor {:#} ← {:#} has too many entries to allocate",
                    spaces[0],
                    spaces[1]
                );
            };
            let bytes = structure.bytes();
            Ok((structure, bytes))
        })?;
        Ok(Self { structure, codomain: 0 })
    }

    /// The spaces that the maps go to.
    pub fn codomain(&self) -> &ProductSpace<S> {
        &self.structure.sides[self.codomain].spaces
    }

    /// The spaces that the maps come from.
    pub fn domain(&self) -> &ProductSpace<S> {
        &self.structure.sides[1 - self.codomain].spaces
    }

    /// The number of legs.
    pub fn num_legs(&self) -> usize {
        self.codomain().len() + self.domain().len()
    }

    /// The space of a leg, read as outgoing: for a domain leg `W` it is `W*`. Two legs contract if
    /// one is the dual of the other.
    ///
    /// # Panics
    ///
    /// If there is no such leg.
    #[track_caller]
    pub fn leg(&self, leg: usize) -> Space<S> {
        let factor = self.factor(leg);
        if leg < self.codomain().len() { factor.clone() } else { factor.dual() }
    }

    /// The space of a leg as it stands in the codomain or the domain.
    #[doc(hidden)]
    #[track_caller]
    pub fn factor(&self, leg: usize) -> &Space<S> {
        let legs = self.num_legs();
        assert!(leg < legs, "there is no leg {leg}: the tensor has {legs}, numbered from 0");
        self.codomain().get(leg).unwrap_or_else(|| &self.domain()[leg - self.codomain().len()])
    }

    /// The dimension of the space of maps: the number of entries that a tensor stores.
    pub fn dim(&self) -> usize {
        self.structure.offsets[self.structure.offsets.len() - 1]
    }

    /// The maps in the opposite direction.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self { structure: self.structure.clone(), codomain: 1 - self.codomain }
    }

    /// The move that does nothing to these legs, from which others are built.
    #[doc(hidden)]
    pub fn unmoved(&self) -> Move<S> {
        Move::identity(self.codomain().len(), self.domain().len())
    }

    /// The space after a move that starts from [`unmoved`](Self::unmoved).
    ///
    /// # Errors
    ///
    /// If the move joins legs that are not dual to each other, or as for [`new`](Self::new).
    #[doc(hidden)]
    pub fn moved(&self, moved: &Move<S>) -> Result<Self> {
        let leg = |k| if moved.is_flipped(k) { self.leg(k).flip() } else { self.leg(k) };
        if let Some([i, j]) = moved.traced().find(|&[i, j]| leg(i) != leg(j).dual()) {
            bail!(
                SpaceMismatch,
                "cannot trace leg {i}, which is {}, with leg {j}, which is {}: one must be the dual of the other",
                leg(i),
                leg(j)
            );
        }
        let mut legs = moved.origins().map(leg);
        let codomain = legs.by_ref().take(moved.codomain_len()).collect();
        Self::between([codomain, legs.map(|space| space.dual()).collect()])
    }

    /// The sectors and arrows, without the degeneracies.
    #[doc(hidden)]
    pub fn skeleton(&self) -> Skeleton<S> {
        Skeleton([self.codomain().clone(), self.domain().clone()])
    }

    /// The memory that a clone of this space keeps alive.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.structure.bytes()
    }
}

impl<S: Sector> Structure<S> {
    fn bytes(&self) -> usize {
        let side = |side: &Side<S>| {
            side.spaces.bytes() + size_of::<usize>() * (side.starts.len() + 2 * side.sizes.len())
        };
        size_of::<Self>() + self.trees.bytes + self.sides.iter().map(side).sum::<usize>()
    }
}

impl<S: Sector> PartialEq for HomSpace<S> {
    // Equal spaces share their structure, unless the cache has dropped it between the two.
    fn eq(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.structure, &other.structure) && self.codomain == other.codomain)
            || (self.codomain() == other.codomain() && self.domain() == other.domain())
    }
}

impl<S: Sector> Eq for HomSpace<S> {}

impl<S> Hash for HomSpace<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        [self.codomain, 1 - self.codomain].map(|side| self.structure.sides[side].hash).hash(state);
    }
}
