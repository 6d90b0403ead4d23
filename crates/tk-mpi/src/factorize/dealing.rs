//! Dealing out the blocks of a split tensor, each whole to one rank, and splitting the factors again.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, ShapeBuilder};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{Block, HomSpace, Space};
use tk_tensors::TensorMap;

use crate::layout::Layout;
use crate::{Ranks, SplitTensor};

/// Some rows or columns of a matrix, in ascending order.
pub(super) type Runs = Vec<Range<usize>>;

/// Which rank factorizes the block of each sector.
pub(super) struct Dealing<'r, S> {
    ranks: &'r Ranks,
    owners: BTreeMap<S, usize>,
}

impl<'r, S: Sector> Dealing<'r, S> {
    /// The dearest block that is left goes to the rank with the least work.
    pub fn new(ranks: &'r Ranks, space: &HomSpace<S>) -> Self {
        // The second term stands for the work that is not done in matrix products.
        let cost = |&Block { rows, columns, .. }: &Block<'_, S>| {
            (rows * columns) as u128 * (rows.min(columns) as u128 + 100)
        };
        let (mut loads, mut owners) = (vec![0; ranks.size()], BTreeMap::new());
        for block in space.blocks().sorted_by_key(|block| Reverse(cost(block))) {
            let rank = loads.iter().position_min().expect("there is a rank");
            loads[rank] += cost(&block);
            owners.insert(block.sector.clone(), rank);
        }
        Self { ranks, owners }
    }

    fn is_own(&self, sector: &S) -> bool {
        self.owners[sector] == self.ranks.rank()
    }

    /// This rank's blocks, as a tensor with one leg on each side.
    pub fn deal<T: Scalar>(&self, tensor: &SplitTensor<'_, S, T>) -> Result<TensorMap<S, T>> {
        let own = || tensor.space().blocks().filter(|block| self.is_own(block.sector));
        let rows = Space::new(own().map(|block| (block.sector.clone(), block.rows)))?;
        let columns = Space::new(own().map(|block| (block.sector.clone(), block.columns)))?;
        let mut dealt = TensorMap::zeros([&rows], [&columns])?;

        let (axis, mut pieces) = self.pieces(&tensor.layout)?;
        let (part, entries) = (tensor.part.space(), tensor.part.entries());
        self.ranks.exchange(
            part.blocks().map(|block| (self.owners[block.sector], &entries[block.range()])),
            pieces.iter_mut().map(|piece| (piece.rank, piece.entries_mut())),
        )?;
        for piece in pieces {
            let mut block = dealt.block_mut(&piece.sector).expect("the block is this rank's");
            for (within, run) in placed(&piece.runs) {
                let lines = piece.matrix.slice_axis(axis, within.into());
                copy(lines, block.slice_axis_mut(axis, run.into()));
            }
        }
        Ok(dealt)
    }

    /// The inverse of [`deal`](Self::deal), for a tensor of this layout.
    pub fn split<T: Scalar>(
        &self,
        dealt: &TensorMap<S, T>,
        layout: Layout<S>,
    ) -> Result<SplitTensor<'r, S, T>> {
        let (axis, mut pieces) = self.pieces(&layout)?;
        for piece in &mut pieces {
            let block = dealt.block(&piece.sector).expect("the block is this rank's");
            take(block, axis, &piece.runs, piece.matrix.view_mut());
        }
        let mut part = TensorMap::zeros_in(&layout.space_of(self.ranks.rank())?)?;
        self.ranks.exchange(
            pieces.iter_mut().map(|piece| (piece.rank, &*piece.entries_mut())),
            part.blocks_mut().map(|(sector, block)| (self.owners[sector], entries_of(block))),
        )?;
        Ok(SplitTensor::new(self.ranks, layout, part))
    }

    /// Room for what each rank has of this rank's blocks, and the axis along which they are split.
    fn pieces<T: Scalar>(&self, layout: &Layout<S>) -> Result<(Axis, Vec<Piece<S, T>>)> {
        let space = &layout.space;
        let (axis, side, leg) = match layout.leg.checked_sub(space.codomain().len()) {
            None => (Axis(0), space.codomain(), layout.leg),
            Some(leg) => (Axis(1), space.domain(), leg),
        };
        // A slice of a tensor whose entries are their own row numbers tells which rows it has.
        let own = space.blocks().filter(|block| self.is_own(block.sector));
        let one_each = Space::new(own.map(|block| (block.sector.clone(), 1)))?;
        let mut numbers = TensorMap::<S, f64>::zeros(side, [&one_each])?;
        for (_, mut column) in numbers.blocks_mut() {
            column.iter_mut().enumerate().for_each(|(row, entry)| *entry = row as f64);
        }

        let mut pieces = Vec::new();
        for rank in 0..self.ranks.size() {
            let slice = numbers.slice(leg, |sector| layout.shares.copies(rank, sector))?;
            for (sector, lines) in slice.blocks() {
                let block = space.block(sector).expect("the numbers are those of blocks");
                let mut shape = [block.rows, block.columns];
                shape[axis.index()] = lines.len();
                let runs = runs(lines.iter().map(|&line| line as usize));
                let matrix = Array2::zeros(shape.f());
                pieces.push(Piece { rank, sector: sector.clone(), runs, matrix });
            }
        }
        Ok((axis, pieces))
    }
}

/// The rows or columns that a rank has of a block.
struct Piece<S, T> {
    rank: usize,
    sector: S,
    runs: Runs,
    matrix: Array2<T>,
}

impl<S, T> Piece<S, T> {
    fn entries_mut(&mut self) -> &mut [T] {
        entries_of(self.matrix.view_mut())
    }
}

fn entries_of<T>(matrix: ArrayViewMut2<'_, T>) -> &mut [T] {
    matrix.into_slice_memory_order().expect("a block has no gaps")
}

pub(super) fn runs(lines: impl Iterator<Item = usize>) -> Runs {
    let join = |a: Range<usize>, b: Range<usize>| match a.end == b.start {
        true => Ok(a.start..b.end),
        false => Err((a, b)),
    };
    lines.map(|line| line..line + 1).coalesce(join).collect()
}

/// Each run, after its place when they are laid end to end.
fn placed(runs: &Runs) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    runs.iter().scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run.clone()))
    })
}

/// Copies some rows or columns, end to end.
pub(super) fn take<T: Scalar>(
    source: ArrayView2<'_, T>,
    axis: Axis,
    runs: &Runs,
    mut target: ArrayViewMut2<'_, T>,
) {
    for (within, run) in placed(runs) {
        copy(source.slice_axis(axis, run.into()), target.slice_axis_mut(axis, within.into()));
    }
}

/// `assign` runs along the last axis, and the entries lie along the first.
fn copy<T: Scalar>(source: ArrayView2<'_, T>, target: ArrayViewMut2<'_, T>) {
    target.reversed_axes().assign(&source.t());
}
