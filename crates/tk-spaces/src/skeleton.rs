//! The part of a block structure that does not depend on degeneracies: its trees.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tk_fusiontrees::{FusionPaths, FusionTree, cache};
use tk_sectors::{Result, Sector};

use crate::ProductSpace;

/// The sectors and arrows of a [`HomSpace`](crate::HomSpace), without its degeneracies.
///
/// It is the key under which recouplings are cached, since a sweep changes degeneracies far more
/// often than sectors.
#[derive(Clone)]
pub struct Skeleton<S>(pub(crate) [ProductSpace<S>; 2]);

impl<S: Sector> PartialEq for Skeleton<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(v, w)| v.has_sectors_of(w))
        })
    }
}

impl<S: Sector> Eq for Skeleton<S> {}

impl<S: Sector> Hash for Skeleton<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0[0].len().hash(state);
        self.0.iter().flatten().for_each(|space| space.hash_sectors(state));
    }
}

impl<S: Sector> std::fmt::Debug for Skeleton<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sectors =
            self.0.iter().map(|side| side.iter().map(|space| space.sectors()).collect::<Vec<_>>());
        f.debug_list().entries(sectors).finish()
    }
}

/// The trees of a codomain and a domain, for the coupled sectors that they have in common.
pub(crate) struct Trees<S> {
    pub coupled: Vec<S>,
    pub sides: [SideTrees<S>; 2],
    pub bytes: usize,
}

/// Where each leg's sector stands in that leg's space.
pub(crate) type Positions = SmallVec<[u32; 6]>;

pub(crate) struct SideTrees<S> {
    /// Block after block.
    pub trees: Vec<FusionTree<S>>,
    pub positions: Vec<Positions>,
    pub block_of: Vec<u32>,
    pub blocks: Vec<Range<usize>>,
    /// The trees that share their uncoupled sectors, in order.
    pub by_positions: FxHashMap<Positions, SmallVec<[u32; 4]>>,
}

impl<S: Sector> Skeleton<S> {
    pub(crate) fn trees(self) -> Result<Arc<Trees<S>>> {
        cache::get_or_build(self, |Self(sides)| {
            let paths = |side: &ProductSpace<S>| {
                FusionPaths::new(
                    side.iter().map(|v| (0..v.sectors().len()).map(|k| v.tree_leg(k)).collect()),
                )
            };
            let paths = [paths(&sides[0])?, paths(&sides[1])?];
            let coupled = paths[0].common_sectors(&paths[1])?;
            let trees = paths.map(|paths| SideTrees::list(&paths, &coupled));
            let indices = 3 * size_of::<Positions>();
            let per_tree =
                trees.iter().flat_map(|side| &side.trees).map(|tree| tree.bytes() + indices);
            let bytes =
                per_tree.sum::<usize>() + sides.iter().map(ProductSpace::bytes).sum::<usize>();
            Ok((Trees { coupled, sides: trees, bytes }, bytes))
        })
    }
}

impl<S: Sector> SideTrees<S> {
    fn list(paths: &FusionPaths<S>, coupled: &[S]) -> Self {
        let count = coupled.iter().map(|c| paths.count(c)).sum();
        let mut side = Self {
            trees: Vec::with_capacity(count),
            positions: Vec::with_capacity(count),
            block_of: Vec::with_capacity(count),
            blocks: Vec::with_capacity(coupled.len()),
            by_positions: FxHashMap::default(),
        };
        for (block, c) in coupled.iter().enumerate() {
            let first = side.trees.len();
            for (positions, tree) in paths.trees(c) {
                side.by_positions
                    .entry(positions.clone())
                    .or_default()
                    .push(side.trees.len() as u32);
                side.trees.push(tree);
                side.positions.push(positions);
                side.block_of.push(block as u32);
            }
            side.blocks.push(first..side.trees.len());
        }
        side
    }
}
