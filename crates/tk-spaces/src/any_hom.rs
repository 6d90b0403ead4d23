//! The space in which a tensor lives, for sectors of any type.
//!
//! There is one column-major matrix for each coupled sector, in ascending order, end to end. Its
//! rows run through the trees of the codomain, and within a tree through the degeneracy indices,
//! the first leg's fastest. Its columns do the same for the domain.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_fusiontrees::{AnyMove, Channels, MAX_LEGS, Side, Sides, TreeTable};
use tk_sectors::{AnySector, Result, Sector, Symmetry, bail};

use crate::any_space::Typed;
use crate::skeleton::{Factors, Trees};
use crate::{AnySpace, Block, ProductSpace, Skeleton, Space};

/// A [`HomSpace`](crate::HomSpace) for sectors of any type, whose methods it has.
#[derive(Clone)]
pub struct AnyHomSpace {
    structure: Arc<Structure>,
    /// A space shares its structure with its adjoint, whose codomain is the structure's domain.
    is_adjoint: bool,
}

struct Structure {
    symmetry: Symmetry,
    factors: Arc<Factors>,
    typed_factors: Typed,
    hashes: Sides<u64>,
    trees: Arc<Trees>,
    lines: Sides<Lines>,
    /// Where each block starts, and at the end their total size.
    offsets: Vec<usize>,
}

/// The rows of all blocks, or their columns.
pub(crate) struct Lines {
    /// The first of each tree, within its block.
    pub starts: Vec<usize>,
    /// How many each block has.
    pub sizes: Vec<usize>,
}

/// How large a tensor is.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// The entries that it stores.
    pub entries: f64,
    /// Its tree pairs.
    pub sub_blocks: f64,
}

impl Lines {
    /// `None` if a size overflows.
    fn new(factors: &[AnySpace], table: &TreeTable, blocks: usize) -> Option<Self> {
        let mut starts = Vec::with_capacity(table.count());
        let mut sizes = Vec::with_capacity(blocks);
        for block in 0..blocks {
            let mut size = 0_usize;
            for tree in table.in_block(block) {
                starts.push(size);
                let positions = factors.iter().zip(table.positions(tree));
                let mut extents = positions.map(|(v, &k)| v.degeneracies()[k as usize]);
                size = size.checked_add(extents.try_fold(1, usize::checked_mul)?)?;
            }
            sizes.push(size);
        }
        Some(Self { starts, sizes })
    }
}

impl Structure {
    /// `None` if a size overflows.
    fn new(symmetry: Symmetry, factors: Arc<Factors>, trees: Arc<Trees>) -> Option<Self> {
        let blocks = trees.channels.coupled().len();
        let of_side = |side| Lines::new(&factors.0[side], &trees.tables[side], blocks);
        let lines = Sides { codomain: of_side(Side::Codomain)?, domain: of_side(Side::Domain)? };
        let mut offsets = Vec::with_capacity(blocks + 1);
        let mut len = 0_usize;
        for (rows, columns) in lines.codomain.sizes.iter().zip(&lines.domain.sizes) {
            offsets.push(len);
            len = len.checked_add(rows.checked_mul(*columns)?)?;
        }
        offsets.push(len);
        let hashes = factors.0.map(|side| FxBuildHasher.hash_one(side));
        let typed_factors = Typed::default();
        // The widest entry has 16 bytes, and no allocation passes `isize::MAX`.
        (len <= isize::MAX as usize / 16).then_some(Self {
            symmetry,
            factors,
            typed_factors,
            hashes,
            trees,
            lines,
            offsets,
        })
    }
}

/// The symmetry that the factors have in common with this one, and the factors in it.
fn joined(
    symmetry: Symmetry,
    mut factors: Sides<Vec<AnySpace>>,
) -> Result<(Symmetry, Arc<Factors>)> {
    let legs = factors.codomain.len() + factors.domain.len();
    if legs > MAX_LEGS {
        bail!(TooLarge, "a tensor cannot have {legs} legs: the limit is {MAX_LEGS}");
    }
    let mut symmetries = factors.codomain.iter().chain(&factors.domain).map(AnySpace::symmetry);
    let symmetry = symmetries.try_fold(symmetry, Symmetry::join)?;
    let all = factors.codomain.iter_mut().chain(&mut factors.domain);
    all.filter(|space| space.symmetry() != symmetry)
        .for_each(|space| *space = space.in_symmetry(symmetry));
    Ok((symmetry, Arc::new(Factors(factors))))
}

impl AnyHomSpace {
    /// The factors must be able to join `symmetry`.
    pub fn new(symmetry: Symmetry, factors: Sides<Vec<AnySpace>>) -> Result<Self> {
        let (symmetry, factors) = joined(symmetry, factors)?;
        let structure = cache::get_or_build(symmetry, factors, |factors| {
            let trees = Skeleton::new(factors.clone()).trees(symmetry)?;
            let Some(structure) = Structure::new(symmetry, factors.clone(), trees) else {
                let Sides { codomain, domain } = factors.0.map(|side| AnySpace::show_product(side));
                bail!(
                    TooLarge,
                    "a tensor {codomain:#} ← {domain:#} has too many entries to allocate"
                );
            };
            Ok(structure)
        })?;
        Ok(Self { structure, is_adjoint: false })
    }

    /// The maps between other spaces of the same symmetry.
    pub fn between(&self, codomain: &[AnySpace], domain: &[AnySpace]) -> Result<Self> {
        Self::new(self.symmetry(), Sides { codomain: codomain.to_vec(), domain: domain.to_vec() })
    }

    /// The space whose legs, read as outgoing, are these.
    pub fn with_legs(
        &self,
        mut legs: impl Iterator<Item = AnySpace>,
        codomain_len: usize,
    ) -> Result<Self> {
        let codomain = legs.by_ref().take(codomain_len).collect();
        Self::new(self.symmetry(), Sides { codomain, domain: legs.map(|leg| leg.dual()).collect() })
    }

    /// The fusion channels of the space that [`new`](Self::new) would give. No tree is listed.
    pub fn channels_of(symmetry: Symmetry, factors: Sides<Vec<AnySpace>>) -> Result<Arc<Channels>> {
        let (symmetry, factors) = joined(symmetry, factors)?;
        Skeleton::new(factors).channels(symmetry)
    }

    /// Its size, likewise.
    pub fn size_of(symmetry: Symmetry, factors: Sides<Vec<AnySpace>>) -> Result<Size> {
        let (symmetry, factors) = joined(symmetry, factors)?;
        let channels = Skeleton::new(factors.clone()).channels(symmetry)?;
        let Sides { codomain: rows, domain: columns } = Sides::from_fn(|side| {
            channels.block_sizes(side, factors.0[side].iter().map(AnySpace::degeneracies))
        });
        let trees = channels.trees(Side::Codomain).zip(channels.trees(Side::Domain));
        let product = |(m, n): (usize, usize)| m as f64 * n as f64;
        let entries = rows.into_iter().zip(columns).map(product).sum();
        Ok(Size { entries, sub_blocks: trees.map(product).sum() })
    }

    /// The rows and the columns of its blocks, likewise.
    pub fn block_sizes_of(
        symmetry: Symmetry,
        factors: Sides<Vec<AnySpace>>,
    ) -> Result<Sides<Vec<usize>>> {
        let (symmetry, factors) = joined(symmetry, factors)?;
        let channels = Skeleton::new(factors.clone()).channels(symmetry)?;
        Ok(Sides::from_fn(|side| {
            channels
                .block_sizes(side, factors.0[side].iter().map(AnySpace::degeneracies))
                .into_iter()
                .collect()
        }))
    }

    /// How large its tensors are.
    pub fn size(&self) -> Size {
        Size { entries: self.dim() as f64, sub_blocks: self.num_sub_blocks() as f64 }
    }

    /// The same space, as one of a symmetry that its own has been joined with.
    pub fn in_symmetry(&self, symmetry: Symmetry) -> Result<Self> {
        if self.symmetry() == symmetry {
            return Ok(self.clone());
        }
        Self::new(symmetry, Sides::from_fn(|side| self.side(side).to_vec()))
    }

    /// Whether its one block stands for a block of each unit of this symmetry.
    pub fn spreads_in(&self, symmetry: Symmetry) -> bool {
        symmetry.has_several_units() && matches!(self.coupled(), [only] if only.is_sole_unit())
    }

    /// Checks that both can be of one symmetry with the blocks that they have.
    pub fn check_blocks_join(&self, other: &Self) -> Result<()> {
        let symmetry = self.symmetry().join(other.symmetry())?;
        if self.spreads_in(symmetry) || other.spreads_in(symmetry) {
            bail!(
                SpaceMismatch,
                "of {self:#} and {other:#}, one has a block for each unit, and the other stands for \
                 all units at once: that serves only in products"
            );
        }
        Ok(())
    }

    /// The move that does nothing to these legs, from which others are built.
    pub fn unmoved(&self) -> AnyMove {
        AnyMove::identity(self.codomain().len(), self.domain().len())
    }

    /// The space after a move that starts from [`unmoved`](Self::unmoved).
    ///
    /// # Errors
    ///
    /// If the move joins legs that are not dual to each other, or passes a limit.
    pub fn moved(&self, moved: &AnyMove) -> Result<Self> {
        if moved.is_identity() {
            return Ok(self.clone());
        }
        let leg = |k| if moved.is_flipped(k) { self.leg(k).flip() } else { self.leg(k) };
        if let Some([i, j]) = moved.traced().find(|&[i, j]| leg(i) != leg(j).dual()) {
            bail!(
                SpaceMismatch,
                "cannot trace leg {i}, which is {}, with leg {j}, which is {}: one must be the dual of the other",
                leg(i),
                leg(j)
            );
        }
        self.with_legs(moved.origins().map(leg), moved.codomain_len())
    }

    /// The sectors and arrows, without the degeneracies.
    pub fn skeleton(&self) -> Skeleton<AnySector> {
        Skeleton::new(match self.is_adjoint {
            false => self.structure.factors.clone(),
            true => Arc::new(Factors(Sides::from_fn(|side| self.side(side).to_vec()))),
        })
    }

    /// The spaces of the codomain or the domain.
    #[inline]
    pub fn side(&self, side: Side) -> &[AnySpace] {
        &self.structure.factors.0[self.stored(side)]
    }

    /// The trees of the codomain or the domain.
    #[inline]
    pub fn trees(&self, side: Side) -> &TreeTable {
        &self.structure.trees.tables[self.stored(side)]
    }

    /// The first row or column of each of those trees, within its block.
    #[inline]
    pub fn starts(&self, side: Side) -> &[usize] {
        &self.lines(side).starts
    }

    /// The sectors of the blocks, in ascending order.
    #[inline]
    pub fn coupled(&self) -> &[AnySector] {
        self.structure.trees.channels.coupled()
    }

    /// The number of the block of a sector.
    pub fn block_number(&self, sector: AnySector) -> Option<usize> {
        self.coupled().binary_search(&sector).ok()
    }

    /// The block with this number.
    #[inline]
    pub fn block_at(&self, number: usize) -> Block<'_, AnySector> {
        Block {
            sector: &self.coupled()[number],
            rows: self.lines(Side::Codomain).sizes[number],
            columns: self.lines(Side::Domain).sizes[number],
            offset: self.structure.offsets[number],
        }
    }

    /// The space of a leg as it stands in the codomain or the domain.
    #[track_caller]
    pub fn factor(&self, leg: usize) -> &AnySpace {
        self.assert_leg(leg);
        self.codomain().get(leg).unwrap_or_else(|| &self.domain()[leg - self.codomain().len()])
    }

    #[track_caller]
    pub(crate) fn assert_leg(&self, leg: usize) {
        let legs = self.num_legs();
        assert!(leg < legs, "there is no leg {leg}: the tensor has {legs}, numbered from 0");
    }

    #[inline]
    pub(crate) fn lines(&self, side: Side) -> &Lines {
        &self.structure.lines[self.stored(side)]
    }

    #[inline]
    pub(crate) fn offsets(&self) -> &[usize] {
        &self.structure.offsets
    }

    #[inline]
    pub(crate) fn typed_side<S: Sector>(&self, side: Side) -> &ProductSpace<S> {
        let Structure { factors, typed_factors, .. } = &*self.structure;
        let typed = || factors.0.map(|side| side.iter().cloned().map(Space::typed).collect());
        &typed_factors.get_or_init::<Sides<ProductSpace<S>>>(typed)[self.stored(side)]
    }

    #[inline]
    fn stored(&self, side: Side) -> Side {
        if self.is_adjoint { side.opposite() } else { side }
    }
}

#[doc(hidden)]
impl AnyHomSpace {
    #[inline]
    pub fn symmetry(&self) -> Symmetry {
        self.structure.symmetry
    }

    #[inline]
    pub fn codomain(&self) -> &[AnySpace] {
        self.side(Side::Codomain)
    }

    #[inline]
    pub fn domain(&self) -> &[AnySpace] {
        self.side(Side::Domain)
    }

    #[inline]
    pub fn num_legs(&self) -> usize {
        self.codomain().len() + self.domain().len()
    }

    #[track_caller]
    pub fn leg(&self, leg: usize) -> AnySpace {
        let factor = self.factor(leg);
        if leg < self.codomain().len() { factor.clone() } else { factor.dual() }
    }

    #[inline]
    pub fn dim(&self) -> usize {
        self.structure.offsets[self.structure.offsets.len() - 1]
    }

    #[must_use]
    #[inline]
    pub fn adjoint(&self) -> Self {
        Self { structure: self.structure.clone(), is_adjoint: !self.is_adjoint }
    }

    #[inline]
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_, AnySector>> + Clone {
        (0..self.coupled().len()).map(|number| self.block_at(number))
    }

    pub fn block(&self, sector: AnySector) -> Option<Block<'_, AnySector>> {
        Some(self.block_at(self.block_number(sector)?))
    }
}

impl Measure for AnyHomSpace {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.share(&self.structure);
    }
}

impl Measure for Structure {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.share(&self.factors);
        footprint.share(&self.trees);
        footprint.add_list(&self.offsets);
        for Lines { starts, sizes } in self.lines.both() {
            footprint.add_list(starts);
            footprint.add_list(sizes);
        }
    }
}

impl PartialEq for AnyHomSpace {
    // Equal spaces share their structure, unless the cache has dropped it between the two.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.structure, &other.structure) && self.is_adjoint == other.is_adjoint)
            || (self.codomain() == other.codomain()
                && self.domain() == other.domain()
                && (self.num_legs() > 0 || self.coupled() == other.coupled()))
    }
}

impl Eq for AnyHomSpace {}

impl Hash for AnyHomSpace {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        Side::BOTH
            .iter()
            .for_each(|&side| state.write_u64(self.structure.hashes[self.stored(side)]));
    }
}
