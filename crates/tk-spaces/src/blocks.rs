//! Where the blocks and sub-blocks of a tensor lie.
//!
//! There is one column-major matrix for each coupled sector, in ascending order, end to end. Its
//! rows run through the trees of the codomain, and within a tree through the degeneracy indices,
//! the first leg's fastest. Its columns do the same for the domain.

use std::ops::Range;

use itertools::{Itertools, iproduct};
use smallvec::SmallVec;
use tk_fusiontrees::{FusionTree, TreePair};
use tk_sectors::{Result, Sector, bail};

use crate::HomSpace;
use crate::hom::Side;
use crate::skeleton::{Positions, SideTrees};

/// The matrix of one coupled sector.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block<'a, S> {
    /// The coupled sector.
    pub sector: &'a S,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub columns: usize,
    /// Where the matrix starts among the entries of a tensor.
    pub offset: usize,
}

impl<S> Block<'_, S> {
    /// Where the matrix lies among the entries of a tensor.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.rows * self.columns
    }
}

/// The part of a block that belongs to one tree pair, named by the numbers of its two trees.
///
/// It means the same in all spaces with the same sectors and arrows. The order is that of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SubBlock {
    column: u32,
    row: u32,
}

impl<S: Sector> HomSpace<S> {
    /// The blocks, in ascending order of their sectors. None is empty.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_, S>> + Clone {
        (0..self.structure.trees.coupled.len()).map(|k| self.block_at(k))
    }

    /// The block of a coupled sector, if the codomain and the domain both hold it.
    pub fn block(&self, sector: &S) -> Option<Block<'_, S>> {
        Some(self.block_at(self.structure.trees.coupled.binary_search(sector).ok()?))
    }

    /// Every tree pair, in the order of storage.
    pub fn tree_pairs(&self) -> impl Iterator<Item = TreePair<S>> {
        self.sub_blocks().map(|sub_block| self.pair_of(sub_block))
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
        let found = self.sub_blocks_of_sectors(codomain.iter(), domain.iter());
        if let [only] = found[..] {
            return Ok(self.pair_of(only));
        }
        let [above, below] =
            [codomain, domain].map(|sectors| sectors.iter().map(S::label).join(", "));
        bail!(
            Argument,
            "{self:#} has {} tree pairs with the sectors ({above}) ← ({below}), not one",
            found.len()
        )
    }

    fn block_at(&self, k: usize) -> Block<'_, S> {
        let [rows, columns] = self.sides().map(|(side, _)| side.sizes[k]);
        Block {
            sector: &self.structure.trees.coupled[k],
            rows,
            columns,
            offset: self.structure.offsets[k],
        }
    }

    /// The codomain, then the domain.
    fn sides(&self) -> [(&Side<S>, &SideTrees<S>); 2] {
        [self.codomain, 1 - self.codomain]
            .map(|k| (&self.structure.sides[k], &self.structure.trees.sides[k]))
    }

    fn sub_blocks_of_sectors<'a>(
        &self,
        codomain: impl ExactSizeIterator<Item = &'a S>,
        domain: impl ExactSizeIterator<Item = &'a S>,
    ) -> Vec<SubBlock> {
        if codomain.len() != self.codomain().len() || domain.len() != self.domain().len() {
            return Vec::new();
        }
        let sectors = codomain.chain(domain).enumerate();
        let positions: Option<Positions> =
            sectors.map(|(leg, s)| Some(self.factor(leg).position(s)? as u32)).collect();
        positions.map_or_else(Vec::new, |positions| self.sub_blocks_at(&positions).collect())
    }
}

/// What `tk-tensors` plans with.
#[doc(hidden)]
impl<S: Sector> HomSpace<S> {
    /// The number of tree pairs.
    pub fn num_sub_blocks(&self) -> usize {
        let [(_, rows), (_, columns)] = self.sides();
        rows.blocks.iter().zip(&columns.blocks).map(|(r, c)| r.len() * c.len()).sum()
    }

    /// Every sub-block, in the order of storage.
    pub fn sub_blocks(&self) -> impl Iterator<Item = SubBlock> {
        self.structure.trees.coupled.iter().filter_map(|c| self.grid(c)).flat_map(
            |([rows, columns], at)| {
                iproduct!(0..columns, 0..rows).map(move |(column, row)| at(row, column))
            },
        )
    }

    /// The numbers of row trees and column trees of a block, and the sub-block at each crossing.
    pub fn grid(
        &self,
        sector: &S,
    ) -> Option<([usize; 2], impl Fn(usize, usize) -> SubBlock + use<S>)> {
        let block = self.structure.trees.coupled.binary_search(sector).ok()?;
        let [rows, columns] = self.sides().map(|(_, trees)| trees.blocks[block].clone());
        let shape = [rows.len(), columns.len()];
        Some((shape, move |i, j| SubBlock {
            row: (rows.start + i) as u32,
            column: (columns.start + j) as u32,
        }))
    }

    /// The sector of a sub-block's block, and its row and column in the [`grid`](Self::grid) of that.
    pub fn place_in_grid(&self, SubBlock { column, row }: SubBlock) -> (&S, [usize; 2]) {
        let [(_, rows), (_, columns)] = self.sides();
        let block = rows.block_of[row as usize] as usize;
        let place = [
            row as usize - rows.blocks[block].start,
            column as usize - columns.blocks[block].start,
        ];
        (&self.structure.trees.coupled[block], place)
    }

    /// The splitting trees of a block with the first row of each, then its fusion trees with the
    /// first column of each. There are none if there is no such block.
    pub fn block_trees(&self, sector: &S) -> [(&[FusionTree<S>], &[usize]); 2] {
        let block = self.structure.trees.coupled.binary_search(sector);
        self.sides().map(|(side, trees)| {
            let range = block.map_or(0..0, |k| trees.blocks[k].clone());
            (&trees.trees[range.clone()], &side.starts[range])
        })
    }

    /// The sub-blocks whose uncoupled sectors stand at these positions in the legs' spaces, in the
    /// order of their tree pairs.
    pub fn sub_blocks_at(&self, positions: &[u32]) -> impl Iterator<Item = SubBlock> + use<'_, S> {
        let [(_, rows), (_, columns)] = self.sides();
        let (above, below) = positions.split_at(self.codomain().len());
        let [row_trees, column_trees] =
            [(rows, above), (columns, below)].map(|(side, positions)| {
                side.by_positions.get(positions).map_or(&[][..], |trees| trees)
            });
        column_trees.iter().flat_map(move |&column| {
            let block = &rows.blocks[columns.block_of[column as usize] as usize];
            let [first, end] = [block.start, block.end]
                .map(|k| row_trees.partition_point(|&row| (row as usize) < k));
            row_trees[first..end].iter().map(move |&row| SubBlock { column, row })
        })
    }

    /// The sub-block of a tree pair.
    pub fn sub_block_of(&self, pair: &TreePair<S>) -> Option<SubBlock> {
        let trees = [pair.splitting(), pair.fusion()];
        let [above, below] = trees.map(|tree| tree.legs().map(|leg| leg.sector()));
        self.sub_blocks_of_sectors(above, below)
            .into_iter()
            .find(|&found| self.trees_of(found) == trees)
    }

    /// The splitting tree and the fusion tree of a sub-block.
    pub fn trees_of(&self, sub_block: SubBlock) -> [&FusionTree<S>; 2] {
        let [(_, rows), (_, columns)] = self.sides();
        [&rows.trees[sub_block.row as usize], &columns.trees[sub_block.column as usize]]
    }

    /// The tree pair of a sub-block.
    pub fn pair_of(&self, sub_block: SubBlock) -> TreePair<S> {
        let [splitting, fusion] = self.trees_of(sub_block).map(Clone::clone);
        TreePair::new(splitting, fusion).expect("the trees of a sub-block lie in one block")
    }

    /// Where the sector on each leg of a sub-block stands in that leg's space.
    pub fn positions_of(&self, sub_block: SubBlock) -> impl Iterator<Item = u32> + Clone {
        let [(_, rows), (_, columns)] = self.sides();
        let above = &rows.positions[sub_block.row as usize];
        above.iter().chain(&columns.positions[sub_block.column as usize]).copied()
    }

    /// What finds the sub-blocks. `row_major` says that the blocks are stored transposed, as those of
    /// a lazy adjoint are.
    pub fn locator(&self, row_major: bool) -> Locator<'_> {
        let [(rows, row_trees), (columns, column_trees)] = self.sides();
        Locator {
            degeneracies: self
                .codomain()
                .iter()
                .chain(self.domain())
                .map(|v| v.degeneracies())
                .collect(),
            positions: [&row_trees.positions, &column_trees.positions],
            starts: [&rows.starts, &columns.starts],
            block_of: &row_trees.block_of,
            offsets: &self.structure.offsets,
            lines: if row_major { &columns.sizes } else { &rows.sizes },
            row_major,
        }
    }
}

/// The tables of a [`HomSpace`] that say where its sub-blocks lie.
#[derive(Debug)]
pub struct Locator<'a> {
    degeneracies: SmallVec<[&'a [usize]; 8]>,
    positions: [&'a [Positions]; 2],
    starts: [&'a [usize]; 2],
    block_of: &'a [u32],
    offsets: &'a [usize],
    /// The length of the contiguous lines of each block.
    lines: &'a [usize],
    row_major: bool,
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
        let trees = [sub_block.row as usize, sub_block.column as usize];
        let block = self.block_of[trees[0]] as usize;
        let steps = if self.row_major { [self.lines[block], 1] } else { [1, self.lines[block]] };
        let mut legs = self.degeneracies.iter().zip(extents).zip(strides);
        let mut offset = self.offsets[block];
        for side in 0..2 {
            let mut step = steps[side];
            offset += self.starts[side][trees[side]] * step;
            for (&position, ((degeneracies, extent), stride)) in
                self.positions[side][trees[side]].iter().zip(&mut legs)
            {
                (*extent, *stride) = (degeneracies[position as usize], step);
                step *= *extent;
            }
        }
        offset
    }
}
