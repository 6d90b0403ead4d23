//! The matrices that mix slices, cut into tiles for the microkernels.

use std::collections::HashMap;
use std::ops::Range;

use num_complex::Complex64;

use super::microkernels::TILE;
use crate::Scalar;

/// One contribution to `W`: `W[target, source] += coefficient · operand[entry]`.
///
/// The operand is given when the plan runs. For a permutation it is the single number 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// The row of `W`.
    pub target: u32,
    /// The column of `W`.
    pub source: u32,
    /// The position in the operand.
    pub entry: u32,
    /// Its factor.
    pub coefficient: Complex64,
}

/// A set of sparse matrices, called *patterns*. Equal ones are stored once.
#[derive(Debug, Default)]
pub struct Mixing {
    pub(super) patterns: Vec<Pattern>,
    pub(super) tiles: Vec<Tile>,
    /// The sources that each tile reads.
    pub(super) tile_sources: Vec<u32>,
    pub(super) num_weights: usize,
    /// Each is `(weight, entry, coefficient)`.
    recipe: Vec<(u32, u32, Complex64)>,
    largest_imaginary_part: f64,
    known: HashMap<Vec<u64>, usize>,
}

#[derive(Debug)]
pub(super) struct Pattern {
    pub sources: usize,
    pub targets: usize,
    pub tiles: Range<usize>,
    pub num_weights: usize,
}

/// A few neighbouring rows of `W`, as a dense matrix over the columns that they use.
#[derive(Debug)]
pub(super) struct Tile {
    pub targets: Range<usize>,
    pub sources: Range<usize>,
    /// How many of the sources no earlier tile has read. They come first.
    pub fresh: usize,
    /// Where its weights start. They go source by source.
    pub first_weight: usize,
}

impl Mixing {
    /// Adds the `targets × sources` matrix with these terms, and gives its number.
    ///
    /// # Panics
    ///
    /// If there is no target, or a term lies outside the matrix.
    pub fn pattern(&mut self, sources: usize, targets: usize, mut terms: Vec<Term>) -> usize {
        assert!(
            targets > 0
                && terms
                    .iter()
                    .all(|t| (t.source as usize) < sources && (t.target as usize) < targets)
        );
        terms.sort_by_key(|term| (term.target, term.source, term.entry));
        terms.dedup_by(|next, kept| {
            let same =
                (next.target, next.source, next.entry) == (kept.target, kept.source, kept.entry);
            kept.coefficient += if same { next.coefficient } else { Complex64::ZERO };
            same
        });
        let bits = |t: &Term| {
            let place = u64::from(t.target) << 32 | u64::from(t.source);
            [place, t.entry.into(), t.coefficient.re.to_bits(), t.coefficient.im.to_bits()]
        };
        let key = [sources as u64, targets as u64]
            .into_iter()
            .chain(terms.iter().flat_map(bits))
            .collect();
        let number = *self.known.entry(key).or_insert(self.patterns.len());
        if number == self.patterns.len() {
            self.push_pattern(sources, targets, &terms);
        }
        number
    }

    fn push_pattern(&mut self, sources: usize, targets: usize, mut terms: &[Term]) {
        let (first_tile, first_weight) = (self.tiles.len(), self.num_weights);
        let (count, mut read) = (targets.div_ceil(TILE), vec![false; sources]);
        for k in 0..count {
            let rows = k * targets / count..(k + 1) * targets / count;
            let inside;
            (inside, terms) =
                terms.split_at(terms.partition_point(|term| (term.target as usize) < rows.end));
            self.push_tile(rows, inside, &mut read);
        }
        let (tiles, num_weights) = (first_tile..self.tiles.len(), self.num_weights - first_weight);
        self.patterns.push(Pattern { sources, targets, tiles, num_weights });
    }

    fn push_tile(&mut self, targets: Range<usize>, terms: &[Term], read: &mut [bool]) {
        let rank = |source: u32| (read[source as usize], source);
        let mut used: Vec<u32> = terms.iter().map(|term| term.source).collect();
        used.sort_unstable_by_key(|&source| rank(source));
        used.dedup();
        for term in terms {
            let column = used.partition_point(|&source| rank(source) < rank(term.source));
            let weight =
                self.num_weights + column * targets.len() + (term.target as usize - targets.start);
            self.recipe.push((
                weight.try_into().expect("weights are limited"),
                term.entry,
                term.coefficient,
            ));
            self.largest_imaginary_part =
                self.largest_imaginary_part.max(term.coefficient.im.abs());
        }
        let sources = self.tile_sources.len()..self.tile_sources.len() + used.len();
        let first_weight = self.num_weights;
        self.num_weights += used.len() * targets.len();
        let fresh =
            used.iter().filter(|&&k| !std::mem::replace(&mut read[k as usize], true)).count();
        self.tile_sources.extend(used);
        self.tiles.push(Tile { targets, sources, fresh, first_weight });
    }

    /// Frees what only [`pattern`](Self::pattern) needs.
    pub fn shrink_to_fit(&mut self) {
        self.known = HashMap::new();
        self.patterns.shrink_to_fit();
        self.tiles.shrink_to_fit();
        self.tile_sources.shrink_to_fit();
        self.recipe.shrink_to_fit();
    }

    /// Whether every coefficient is real, up to rounding.
    pub fn is_real(&self) -> bool {
        self.largest_imaginary_part < 1e-12
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.patterns[..])
            + size_of_val(&self.tiles[..])
            + size_of_val(&self.tile_sources[..])
            + size_of_val(&self.recipe[..])
    }

    pub(super) fn fill_weights<T: Scalar>(&self, weights: &mut [T], operand: &[T], alpha: T) {
        weights.fill(T::zero());
        for &(weight, entry, coefficient) in &self.recipe {
            weights[weight as usize] += alpha * T::nearest(coefficient) * operand[entry as usize];
        }
    }
}
