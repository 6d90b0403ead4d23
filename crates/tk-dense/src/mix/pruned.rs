//! The tiles of one run without the weights that are zero, as most are for an MPO tensor.

use std::ops::Range;

use super::combine::Rows;
use super::mixing::{Mixing, Pattern, Tile};
use crate::Scalar;

/// Pruning repays itself if each weight is used this often.
const LEAST_USES: usize = 256;

/// Each tile writes targets of the one that it came from, and reads some of that one's sources.
pub(super) struct Pruned<T> {
    tiles: Vec<Tile>,
    tile_sources: Vec<u32>,
    weights: Vec<T>,
    /// Where the tiles that came from each old one begin, and then their number.
    starts: Vec<usize>,
}

impl<T: Scalar> Pruned<T> {
    /// It is `None` if the run, of so many multiply-adds, would gain little.
    pub fn new(mixing: &Mixing, weights: &[T], work: usize) -> Option<Self> {
        let zeros = || weights.iter().filter(|weight| weight.is_zero()).count();
        (work >= LEAST_USES * weights.len() && 2 * zeros() > weights.len())
            .then(|| Self::always(mixing, weights))
    }

    fn always(mixing: &Mixing, weights: &[T]) -> Self {
        let mut pruned =
            Self { tiles: vec![], tile_sources: vec![], weights: vec![], starts: vec![0] };
        for tile in &mixing.tiles {
            let (height, sources) = (tile.targets as usize, &mixing.tile_sources[tile.sources()]);
            let columns = weights[tile.first_weight as usize..].chunks(height).zip(sources);
            let used = |rows: Range<usize>| {
                let part = columns.clone().map(move |(column, &x)| (&column[rows.clone()], x));
                part.filter(|(column, _)| column.iter().any(|weight| !weight.is_zero()))
            };
            // A source takes the latency of one multiply-add, or a little more for four rows.
            let apart: usize = (0..height).map(|row| used(row..row + 1).count()).sum();
            let stays_whole = height.max(3) * used(0..height).count() <= 3 * apart;
            let step = if stays_whole { height } else { 1 };
            for row in (0..height).step_by(step) {
                let (first_source, first_weight) =
                    (pruned.tile_sources.len(), pruned.weights.len());
                for (column, source) in used(row..row + step) {
                    pruned.weights.extend(column);
                    pruned.tile_sources.push(source);
                }
                let first_target = tile.first_target as usize + row;
                let sources = first_source..pruned.tile_sources.len();
                pruned.tiles.push(Tile::new(
                    first_target..first_target + step,
                    sources,
                    first_weight,
                ));
            }
            pruned.starts.push(pruned.tiles.len());
        }
        pruned
    }

    pub fn rows(&self, pattern: &Pattern) -> Rows<'_, T> {
        Rows {
            tiles: &self.tiles[self.starts[pattern.tiles.start]..self.starts[pattern.tiles.end]],
            tile_sources: &self.tile_sources,
            weights: &self.weights,
        }
    }
}
