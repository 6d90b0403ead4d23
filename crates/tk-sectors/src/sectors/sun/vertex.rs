//! The Clebsch-Gordan coefficients of `c` in `a ⊗ b`, by weight.

use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

use super::product::ProductSpace;
use super::weight::Weight;
use super::weight_space::WeightSpace;
use super::wide::Wide;
use crate::memo::Memo;

static VERTICES: Memo<[Weight; 3], Arc<Vertex>> = Memo::new(256 << 20);

/// An allowed channel. Its blocks are made when they are first asked for.
pub(super) struct Vertex {
    irreps: [Weight; 3],
    /// They are kept here and not in a `Memo`, which might forget them amid the recursion.
    blocks: DashMap<Weight, Arc<Block>, FxBuildHasher>,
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
        let empty = || DashMap::with_hasher_and_shard_amount(FxBuildHasher, 2);
        VERTICES.get_sized(key(), |_| 1024, || Arc::new(Self { irreps: key(), blocks: empty() }))
    }

    /// The block of the highest state of `c`.
    pub(super) fn top(&self) -> Arc<Block> {
        self.block(&self.irreps[2])
    }

    /// The block of a weight that `c` has.
    pub(super) fn block(&self, weight: &Weight) -> Arc<Block> {
        if let Some(block) = self.blocks.get(weight) {
            return block.clone();
        }
        let [a, b, c] = &self.irreps;
        let space = ProductSpace::new(a, b, weight);
        let vectors = if weight == c {
            space.highest_vectors().into_iter().map(|vector| vec![vector]).collect()
        } else {
            self.lowered(&space, weight)
        };
        let entries = vectors.iter().map(Vec::len).sum::<usize>() * (space.len + 2);
        VERTICES
            .make_room(entries * size_of::<Wide>() + (space.parts.len() + 8) * 2 * weight.bytes());
        let block = Arc::new(Block { space, vectors });
        self.blocks.insert(weight.clone(), block.clone());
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
