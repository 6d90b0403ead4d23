//! The price of making a run of products in batches.

use smallvec::SmallVec;
use tk_spaces::{AnySpace, Size};

use super::Outline;

/// The tensors of a product stay in the level-2 cache together, if each has so many entries.
const CACHED_ENTRIES: f64 = 60_000.0;
/// What a batch spends on each sub-block, and on each step.
const PER_SUB_BLOCK: f64 = 60.0;
const PER_STEP: f64 = 1000.0;
/// The share of one run in planning a step for one kind of batch.
const PER_PLANNED_STEP: f64 = 25_000.0;

/// Whether an intermediate result is so large that it might be made in batches.
pub fn is_worth_batching(result: &Outline) -> bool {
    result.size.entries > 200_000.0
}

/// What batches must promise to save, given their largest tensor. Their prices are rough, and among many
/// sectors a smaller saving is lost to copies and planning.
pub fn least_saving(largest: &Outline) -> f64 {
    largest.size.entries
}

/// A tensor of a run of products that is cut into batches.
#[derive(Debug)]
pub struct BatchedTensor<'a> {
    /// That of the whole.
    pub size: Size,
    /// The space of each leg that is cut, and the most copies in a portion.
    pub cuts: SmallVec<[(&'a AnySpace, usize); 4]>,
    /// How many entries of a portion are neighbours in the whole.
    pub line: f64,
}

impl BatchedTensor<'_> {
    fn over_cuts(&self, factor: impl Fn(&[usize], usize) -> f64) -> f64 {
        self.cuts.iter().map(|&(space, copies)| factor(space.degeneracies(), copies)).product()
    }

    fn portions(&self) -> f64 {
        self.over_cuts(|all, copies| all.iter().map(|n| n.div_ceil(copies)).sum::<usize>() as f64)
    }

    /// The entries of a large portion.
    fn portion(&self) -> f64 {
        self.size.entries
            * self.over_cuts(|all, most| most as f64 / all.iter().sum::<usize>() as f64)
    }

    /// The price of the loops over the sub-blocks of all portions.
    fn loops(&self) -> f64 {
        PER_SUB_BLOCK * self.size.sub_blocks * self.portions()
            / self.over_cuts(|all, _| all.len() as f64)
    }

    /// The price of copying all portions out of the whole, or into it.
    fn copies(&self) -> f64 {
        if self.cuts.is_empty() {
            0.0
        } else {
            self.size.entries * (0.3 + 20.0 / self.line) + self.loops()
        }
    }
}

/// What it costs for each entry to write a tensor and read it back, beyond a tensor that is cached.
fn traffic(entries: f64) -> f64 {
    (0.35 * (entries / CACHED_ENTRIES).log2()).clamp(0.0, 2.2)
}

/// The price of a run of products, beside their arithmetic. With no cuts they are made whole.
pub fn of_batches(inputs: &[BatchedTensor<'_>], results: &[BatchedTensor<'_>]) -> f64 {
    let (last, earlier) = results.split_last().expect("a run has a result");
    let (batches, steps) = (last.portions(), results.len() as f64);
    let between = |x: &BatchedTensor<'_>| x.size.entries * traffic(x.portion()) + x.loops();
    let whole: f64 = earlier.iter().map(between).sum();
    if last.cuts.is_empty() {
        return whole;
    }
    // An input is read again for each portion of the legs that it lacks.
    let read = |x: &BatchedTensor<'_>| {
        let again = x.size.entries * (0.25 + traffic(x.portion()) / 3.0) + x.copies();
        again * batches / x.portions()
    };
    let kinds = last.over_cuts(|all, copies| (all.len() * copies.min(2)) as f64).min(batches);
    let overhead = steps * (PER_PLANNED_STEP * kinds + PER_STEP * batches);
    whole + between(last) + last.copies() + inputs.iter().map(read).sum::<f64>() + overhead
}
