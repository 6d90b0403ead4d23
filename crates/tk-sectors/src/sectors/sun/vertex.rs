//! The Clebsch-Gordan coefficients of `c` in `a ⊗ b`, by weight.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::product::ProductSpace;
use super::weight::Weight;
use super::weight_space::WeightSpace;
use crate::lock::delay_forks;
use crate::memo::Memo;
use crate::sectors::wide::Wide;

static VERTICES: Memo<[Weight; 3], Arc<Vertex>> = Memo::new(256 << 20);

/// An allowed channel. Its blocks are made when they are first asked for.
pub(super) struct Vertex {
    irreps: [Weight; 3],
    /// They are kept here and not in a `Memo`, which might forget them amid the recursion.
    made: Mutex<Blocks>,
}

#[derive(Default)]
struct Blocks {
    by_weight: FxHashMap<Weight, Arc<Block>>,
    bytes: usize,
}

/// The states of `c` with one weight, as vectors in `a ⊗ b`.
pub(super) struct Block {
    pub(super) space: ProductSpace,
    /// By the multiplicity label, and then by the state of `c`.
    pub(super) vectors: Vec<Vec<Vec<Wide>>>,
}

impl Vertex {
    pub(super) fn of(irreps: [&Weight; 3]) -> Arc<Self> {
        let key = || irreps.map(Weight::clone);
        let empty = || Arc::new(Self { irreps: key(), made: Mutex::default() });
        VERTICES.get(key(), |_| size_of::<Self>(), empty)
    }

    fn with_made<R>(&self, access: impl FnOnce(&mut Blocks) -> R) -> R {
        let _delay = delay_forks();
        access(&mut self.made.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The block of the highest state of `c`.
    pub(super) fn top(&self) -> Arc<Block> {
        self.block(&self.irreps[2])
    }

    /// The block of a weight that `c` has.
    pub(super) fn block(&self, weight: &Weight) -> Arc<Block> {
        if let Some(block) = self.with_made(|made| made.by_weight.get(weight).cloned()) {
            return block;
        }
        let [a, b, c] = &self.irreps;
        let space = ProductSpace::new(a, b, weight);
        let vectors = if weight == c {
            space.highest_vectors().into_iter().map(|vector| vec![vector]).collect()
        } else {
            self.lowered(&space, weight)
        };
        let entries = vectors.iter().map(Vec::len).sum::<usize>() * (space.len + 2);
        let bytes = entries * size_of::<Wide>() + (space.parts.len() + 8) * 2 * weight.bytes();
        let block = Arc::new(Block { space, vectors });
        self.with_made(|made| {
            made.by_weight.insert(weight.clone(), block.clone());
            made.bytes += bytes;
            VERTICES.resize(&self.irreps, size_of::<Self>() + made.bytes);
        });
        block
    }

    /// A vertex commutes with the lowering operators, so a block follows from those above it.
    fn lowered(&self, space: &ProductSpace, weight: &Weight) -> Vec<Vec<Vec<Wide>>> {
        let states = WeightSpace::of(&self.irreps[2], weight);
        let mut above: Vec<_> = (0..weight.rank()).map(|_| None).collect();
        let of_label = |mu: usize| {
            states.images(space.len, |k, upper| {
                let (rungs, block) = above[k].get_or_insert_with(|| {
                    let block = self.block(&weight.raised(k, 1));
                    (space.rungs(k, &block.space), block)
                });
                let (source, mut image) = (&block.vectors[mu][upper], vec![Wide::ZERO; space.len]);
                for rung in rungs {
                    image[rung.lower] = image[rung.lower] + rung.value * source[rung.upper];
                }
                image
            })
        };
        (0..self.top().vectors.len()).map(of_label).collect()
    }
}
