//! The matrices that mix slices, cut into tiles for the microkernels.

mod chain;
mod recipe;

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

pub use chain::Chain;

use self::recipe::Recipe;
use super::combine::TILE;
use crate::Scalar;

/// One contribution to `W`: `W[target, source] += coefficient · operand[entry]`.
///
/// The operand is given when the plan runs. For a permutation it is the single number 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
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
    recipe: Recipe,
    /// The links of a chain, whose weights it uses, end to end.
    parts: Vec<Arc<Mixing>>,
    largest_imaginary_part: f64,
    known: FxHashMap<Vec<u64>, usize>,
}

/// It works on numbered *slots*: its sources, any sums that a chain passes on, and its targets.
#[derive(Debug)]
pub(super) struct Pattern {
    pub sources: usize,
    pub targets: usize,
    pub slots: usize,
    pub tiles: Range<usize>,
    /// For each entry of a slice.
    pub multiply_adds: usize,
    /// The number of its weight, if it takes one source to one target.
    pub only_weight: Option<usize>,
}

/// A few neighbouring rows of `W`, as a dense matrix over the columns that they use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub first_target: u32,
    pub targets: u32,
    sources: [u32; 2],
    /// Where its weights start. They go source by source.
    pub first_weight: u32,
}

impl Tile {
    pub fn new(targets: Range<usize>, sources: Range<usize>, first_weight: usize) -> Self {
        Self {
            first_target: narrow(targets.start),
            targets: narrow(targets.len()),
            sources: [sources.start, sources.end].map(narrow),
            first_weight: narrow(first_weight),
        }
    }

    /// Where the slots that it reads are listed. They all come before its targets.
    #[inline(always)]
    pub fn sources(&self) -> Range<usize> {
        self.sources[0] as usize..self.sources[1] as usize
    }
}

fn narrow(number: usize) -> u32 {
    number.try_into().expect("the number of coefficients is limited")
}

/// Cuts a matrix, whose terms are sorted, into tiles. None spans two of its diagonal blocks.
fn tile_rows(targets: usize, terms: &[Element]) -> impl Iterator<Item = Range<usize>> + use<> {
    let (mut cuts, mut columns) = (vec![0], 0);
    for row in terms.chunk_by(|x, y| x.target == y.target) {
        if row[0].source >= columns {
            cuts.push(row[0].target as usize);
        }
        columns = columns.max(row[row.len() - 1].source + 1);
    }
    cuts.push(targets);
    (1..cuts.len()).flat_map(move |block| {
        let (first, rows) = (cuts[block - 1], cuts[block] - cuts[block - 1]);
        let count = rows.div_ceil(TILE);
        (0..count).map(move |k| first + k * rows / count..first + (k + 1) * rows / count)
    })
}

impl Mixing {
    /// The one pattern that takes one source to one target.
    pub fn copy() -> Self {
        let mut mixing = Self::default();
        mixing.pattern(
            1,
            1,
            &mut vec![Element { target: 0, source: 0, entry: 0, coefficient: Complex64::ONE }],
        );
        mixing
    }

    /// Adds the `targets × sources` matrix with these terms, which it sorts, and gives its number.
    ///
    /// # Panics
    ///
    /// If there is no target, or a term lies outside the matrix.
    pub fn pattern(&mut self, sources: usize, targets: usize, terms: &mut Vec<Element>) -> usize {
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
        let bits = |t: &Element| {
            let place = u64::from(t.target) << 32 | u64::from(t.source);
            [place, t.entry.into(), t.coefficient.re.to_bits(), t.coefficient.im.to_bits()]
        };
        let key = [sources as u64, targets as u64]
            .into_iter()
            .chain(terms.iter().flat_map(bits))
            .collect();
        let number = *self.known.entry(key).or_insert(self.patterns.len());
        if number == self.patterns.len() {
            self.push_pattern(sources, targets, terms);
        }
        number
    }

    fn push_pattern(&mut self, sources: usize, targets: usize, mut terms: &[Element]) {
        let first_tile = self.tiles.len();
        for rows in tile_rows(targets, terms) {
            let inside;
            (inside, terms) =
                terms.split_at(terms.partition_point(|term| (term.target as usize) < rows.end));
            let mut used: Vec<u32> = inside.iter().map(|term| term.source).collect();
            used.sort_unstable();
            used.dedup();
            self.recipe.add_zeros(used.len() * rows.len());
            for term in inside {
                let column = used.partition_point(|&source| source < term.source);
                let row = term.target as usize - rows.start;
                let weight = narrow(self.num_weights + column * rows.len() + row);
                self.recipe.add(weight, term.entry, term.coefficient);
                self.largest_imaginary_part =
                    self.largest_imaginary_part.max(term.coefficient.im.abs());
            }
            let first_weight = self.num_weights;
            self.num_weights += used.len() * rows.len();
            self.push_tile(sources + rows.start..sources + rows.end, used, first_weight);
        }
        self.close_pattern(first_tile, [sources, 0, targets]);
    }

    fn push_tile(
        &mut self,
        targets: Range<usize>,
        sources: impl IntoIterator<Item = u32>,
        first_weight: usize,
    ) {
        let first_source = self.tile_sources.len();
        self.tile_sources.extend(sources);
        self.tiles.push(Tile::new(targets, first_source..self.tile_sources.len(), first_weight));
    }

    fn close_pattern(&mut self, first_tile: usize, [sources, passed_on, targets]: [usize; 3]) {
        let (own, slots) = (&self.tiles[first_tile..], sources + passed_on + targets);
        let multiply_adds = own.iter().map(|t| t.sources().len() * t.targets as usize).sum();
        let only_weight =
            ([sources, slots, multiply_adds] == [1, 2, 1]).then(|| own[0].first_weight as usize);
        let tiles = first_tile..self.tiles.len();
        self.patterns.push(Pattern { sources, targets, slots, tiles, multiply_adds, only_weight });
    }

    /// Frees what is needed only to add patterns.
    pub fn shrink_to_fit(&mut self) {
        self.known = FxHashMap::default();
        self.patterns.shrink_to_fit();
        self.tiles.shrink_to_fit();
        self.tile_sources.shrink_to_fit();
        self.recipe.shrink_to_fit();
    }

    /// Whether every coefficient is real, up to rounding.
    pub fn is_real(&self) -> bool {
        self.largest_imaginary_part < 1e-12
    }

    /// The links of a chain, and else nothing.
    pub fn parts(&self) -> &[Arc<Mixing>] {
        &self.parts
    }

    /// How many slices a pattern reads, passes on and writes.
    pub fn slots(&self, pattern: usize) -> usize {
        self.patterns[pattern].slots
    }

    /// The memory that it owns, beside its parts.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.patterns[..])
            + size_of_val(&self.tiles[..])
            + size_of_val(&self.tile_sources[..])
            + self.recipe.bytes()
    }

    /// Turns a gradient by the weights into one by the operand.
    pub(super) fn add_to_operand<T: Scalar>(&self, by_weights: &[T], by_operand: &mut [T]) {
        self.recipe.pull_back(by_weights, by_operand);
    }

    /// There is one operand, or one for each link of a chain.
    pub(super) fn fill_weights<T: Scalar>(
        &self,
        mut weights: &mut [T],
        operands: &[&[T]],
        alpha: T,
    ) {
        if let Some((last, earlier)) = self.parts.split_last() {
            for (k, part) in earlier.iter().enumerate() {
                let own =
                    weights.split_off_mut(..part.num_weights).expect("each part has its weights");
                part.fill_weights(own, &operands[k..], T::one());
            }
            return last.fill_weights(weights, &operands[earlier.len()..], alpha);
        }
        self.recipe.fill(weights, operands[0], alpha);
    }
}
