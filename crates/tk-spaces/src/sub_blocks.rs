//! The parts of a tensor that belong to its tree pairs, and where they lie.

use itertools::{Itertools, iproduct};
use smallvec::SmallVec;
use tk_fusiontrees::{Side, Sides, TreePair, TreeTable};
use tk_sectors::{AnySector, Result, bail};

use crate::{AnyHomSpace, AnySpace};

/// The part of a block that belongs to one tree pair, named by the numbers of its two trees.
///
/// It means the same in all spaces with the same sectors and arrows. The order is that of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SubBlock {
    column: u32,
    row: u32,
}

#[doc(hidden)]
impl SubBlock {
    /// The two trees must be of one block.
    #[inline]
    pub fn new(row: u32, column: u32) -> Self {
        Self { column, row }
    }

    /// The number of its tree on one side.
    #[inline]
    pub fn tree(self, side: Side) -> u32 {
        if side == Side::Codomain { self.row } else { self.column }
    }

    /// The sub-block with another tree on one side.
    #[must_use]
    #[inline]
    pub fn with_tree(self, side: Side, tree: u32) -> Self {
        if side == Side::Codomain {
            Self { row: tree, ..self }
        } else {
            Self { column: tree, ..self }
        }
    }
}

type Positions = SmallVec<[u32; 16]>;

impl AnyHomSpace {
    /// The number of tree pairs.
    pub fn num_sub_blocks(&self) -> usize {
        let trees = |block| Side::BOTH.map(|side| self.trees(side).in_block(block).len());
        (0..self.coupled().len()).map(trees).map(|[rows, columns]| rows * columns).sum()
    }

    /// Every sub-block, in the order of storage.
    pub fn sub_blocks(&self) -> impl Iterator<Item = SubBlock> {
        (0..self.coupled().len()).flat_map(|block| {
            let [rows, columns] = Side::BOTH.map(|side| self.trees(side).in_block(block));
            iproduct!(columns, rows).map(|(column, row)| SubBlock { column, row })
        })
    }

    /// The sub-blocks with the same uncoupled sectors as this one, in the order of their tree pairs.
    pub fn group_of(&self, sub_block: SubBlock) -> impl Iterator<Item = SubBlock> {
        self.pairs(Sides::from_fn(|side| self.trees(side).group_of(sub_block.tree(side))))
    }

    /// Those whose uncoupled sectors stand at these positions in the legs' spaces.
    pub fn group_at(&self, positions: &[u32]) -> impl Iterator<Item = SubBlock> + use<'_> {
        let (codomain, domain) = positions.split_at(self.codomain().len());
        let positions = Sides { codomain, domain };
        self.pairs(Sides::from_fn(|side| self.trees(side).group_at(positions[side])))
    }

    /// The pairs of these trees that have one coupled sector.
    fn pairs<'a>(&'a self, trees: Sides<&'a [u32]>) -> impl Iterator<Item = SubBlock> {
        let Sides { codomain: rows, domain: columns } = trees;
        columns.iter().flat_map(move |&column| {
            let block =
                self.trees(Side::Codomain).in_block(self.trees(Side::Domain).block_of(column));
            let [first, end] =
                [block.start, block.end].map(|k| rows.partition_point(|&row| row < k));
            rows[first..end].iter().map(move |&row| SubBlock { column, row })
        })
    }

    /// Where the sector on each leg of a sub-block stands in that leg's space.
    #[inline]
    pub fn positions_of(&self, sub_block: SubBlock) -> impl Iterator<Item = u32> + Clone {
        let [above, below] =
            Side::BOTH.map(|side| self.trees(side).positions(sub_block.tree(side)));
        above.iter().chain(below).copied()
    }

    /// The same for one leg.
    #[inline]
    pub fn position_of(&self, sub_block: SubBlock, leg: usize) -> usize {
        let (side, leg) = match leg.checked_sub(self.codomain().len()) {
            None => (Side::Codomain, leg),
            Some(leg) => (Side::Domain, leg),
        };
        self.trees(side).positions(sub_block.tree(side))[leg] as usize
    }

    /// The degeneracy of the sector on one leg of a sub-block.
    pub fn extent_of(&self, sub_block: SubBlock, leg: usize) -> usize {
        self.factor(leg).degeneracies()[self.position_of(sub_block, leg)]
    }

    /// The tree pair of a sub-block.
    pub fn pair_of(&self, sub_block: SubBlock) -> TreePair<AnySector> {
        let [splitting, fusion] =
            Side::BOTH.map(|side| self.trees(side).tree(sub_block.tree(side)));
        TreePair::new(splitting, fusion).expect("the trees of a sub-block lie in one block")
    }

    /// The sub-block of a tree pair.
    pub fn sub_block_of(&self, pair: &TreePair<AnySector>) -> Option<SubBlock> {
        let find = |side, tree: &tk_fusiontrees::FusionTree<AnySector>| {
            let positions = positions(self.side(side), tree.legs().map(|leg| *leg.sector()))?;
            self.trees(side).find(&positions, tree)
        };
        Some(SubBlock::new(
            find(Side::Codomain, pair.splitting())?,
            find(Side::Domain, pair.fusion())?,
        ))
    }

    /// The one sub-block with these uncoupled sectors.
    pub(crate) fn only_sub_block(&self, sectors: &Sides<Vec<AnySector>>) -> Result<SubBlock> {
        let [above, below] =
            Side::BOTH.map(|side| positions(self.side(side), sectors[side].iter().copied()));
        let found = above.zip(below).map_or_else(Vec::new, |(above, below)| {
            self.group_at(&[above, below].concat()).collect()
        });
        if let [only] = found[..] {
            return Ok(only);
        }
        let [above, below] = sectors.both().map(|side| side.iter().join(", "));
        bail!(
            Argument,
            "{self:#} has {} tree pairs with the sectors ({above}) ← ({below}), not one",
            found.len()
        )
    }

    /// What finds the sub-blocks. `row_major` says that the blocks are stored transposed, as those of
    /// a tensor that is stored as its adjoint are.
    pub fn locator(&self, row_major: bool) -> Locator<'_> {
        let contiguous = if row_major { Side::Domain } else { Side::Codomain };
        Locator {
            degeneracies: self
                .codomain()
                .iter()
                .chain(self.domain())
                .map(AnySpace::degeneracies)
                .collect(),
            trees: Sides::from_fn(|side| self.trees(side)),
            starts: Sides::from_fn(|side| self.starts(side)),
            offsets: self.offsets(),
            lines: &self.lines(contiguous).sizes,
            contiguous,
        }
    }
}

/// Where each sector stands in its factor, if there is one for each.
fn positions(
    factors: &[AnySpace],
    sectors: impl ExactSizeIterator<Item = AnySector>,
) -> Option<Positions> {
    if sectors.len() != factors.len() {
        return None;
    }
    factors
        .iter()
        .zip(sectors)
        .map(|(factor, sector)| Some(factor.position(sector)? as u32))
        .collect()
}

/// The tables of a space that say where its sub-blocks lie.
#[derive(Debug)]
pub struct Locator<'a> {
    degeneracies: SmallVec<[&'a [usize]; 8]>,
    trees: Sides<&'a TreeTable>,
    starts: Sides<&'a [usize]>,
    offsets: &'a [usize],
    /// The length of the contiguous lines of each block, and the side that runs along them.
    lines: &'a [usize],
    contiguous: Side,
}

impl Locator<'_> {
    /// Writes the extent and the stride of each leg of a sub-block, and gives its offset.
    #[inline(always)]
    pub fn locate(
        &self,
        sub_block: SubBlock,
        extents: &mut [usize],
        strides: &mut [usize],
    ) -> usize {
        let block = self.trees.codomain.block_of(sub_block.row);
        let mut legs = self.degeneracies.iter().zip(extents).zip(strides);
        let mut offset = self.offsets[block];
        for side in Side::BOTH {
            let tree = sub_block.tree(side);
            let mut step = if side == self.contiguous { 1 } else { self.lines[block] };
            offset += self.starts[side][tree as usize] * step;
            for (&position, ((degeneracies, extent), stride)) in
                self.trees[side].positions(tree).iter().zip(&mut legs)
            {
                (*extent, *stride) = (degeneracies[position as usize], step);
                step *= *extent;
            }
        }
        offset
    }
}
