//! Counting and listing trees.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tk_sectors::{FusionStyle, Result, Sector, bail};

use crate::{FusionTree, Leg, MAX_LEGS, MAX_TREES};

/// All the ways to fuse some legs from the left, where each leg offers a choice of sectors.
///
/// This is a graph with a layer per leg and a node per sector, and a tree is a path through it.
/// So trees are counted without being listed.
#[derive(Debug)]
pub struct FusionPaths<S> {
    choices: Vec<Vec<Leg<S>>>,
    /// Layer `k` holds what the first `k` legs fuse to, in ascending order.
    layers: Vec<Vec<(S, Node)>>,
}

#[derive(Debug, Default)]
struct Node {
    /// The number of paths that end here. It saturates.
    paths: usize,
    incoming: SmallVec<[Edge; 2]>,
}

#[derive(Debug)]
struct Edge {
    from: u32,
    choice: u32,
    multiplicity: u32,
}

/// Which of its choices each leg of a tree took.
type Choices = SmallVec<[u32; 6]>;

impl<S: Sector> FusionPaths<S> {
    /// The graph for legs with the given choices.
    ///
    /// # Errors
    ///
    /// If sectors cannot be fused, or there are more than [`MAX_LEGS`] legs or [`MAX_TREES`]
    /// fusion channels.
    pub fn new(choices: impl IntoIterator<Item = Vec<Leg<S>>>) -> Result<Self> {
        let choices: Vec<_> = choices.into_iter().collect();
        if choices.len() > MAX_LEGS {
            bail!(TooLarge, "there are {} legs, and the limit is {MAX_LEGS}", choices.len());
        }
        let mut layers = vec![vec![(S::unit(), Node { paths: 1, incoming: SmallVec::new() })]];
        let mut edges = 0;
        for (k, legs) in choices.iter().enumerate() {
            let mut next = FxHashMap::<S, Node>::default();
            for ((from, (a, node)), (choice, Leg { sector: b, .. })) in
                layers[k].iter().enumerate().cartesian_product(legs.iter().enumerate())
            {
                a.check_fusion(b)?;
                for c in a.fusion_outputs(b) {
                    edges += 1;
                    if edges > MAX_TREES {
                        bail!(
                            TooLarge,
                            "the first {} legs have more than the limit of {MAX_TREES} fusion trees",
                            k + 1
                        );
                    }
                    let n =
                        if S::FUSION == FusionStyle::General { S::n_symbol(a, b, &c) } else { 1 };
                    let to = next.entry(c).or_default();
                    to.paths = to.paths.saturating_add(node.paths.saturating_mul(n));
                    let [from, choice, multiplicity] = [from, choice, n].map(|x| x as u32);
                    to.incoming.push(Edge { from, choice, multiplicity });
                }
            }
            layers.push(next.into_iter().sorted_unstable_by(|x, y| x.0.cmp(&y.0)).collect());
        }
        Ok(Self { choices, layers })
    }

    fn last_layer(&self) -> &[(S, Node)] {
        &self.layers[self.choices.len()]
    }

    fn end_node(&self, coupled: &S) -> Option<usize> {
        self.last_layer().binary_search_by(|(sector, _)| sector.cmp(coupled)).ok()
    }

    /// The number of trees with this coupled sector, or `usize::MAX` if there are more.
    pub fn count(&self, coupled: &S) -> usize {
        self.end_node(coupled).map_or(0, |node| self.last_layer()[node].1.paths)
    }

    /// The coupled sectors that both graphs reach, in ascending order.
    ///
    /// # Errors
    ///
    /// If either has more than [`MAX_TREES`] trees for them.
    pub fn common_sectors(&self, other: &Self) -> Result<Vec<S>> {
        let reached = self.last_layer().iter().map(|(sector, _)| sector);
        let common: Vec<S> = reached.filter(|c| other.count(c) > 0).cloned().collect();
        for paths in [self, other] {
            let trees = common.iter().map(|c| paths.count(c)).fold(0, usize::saturating_add);
            if trees > MAX_TREES {
                let (legs, at_least) =
                    (paths.choices.len(), if trees == usize::MAX { "over " } else { "" });
                bail!(
                    TooLarge,
                    "{legs} legs have {at_least}{trees} fusion trees, and the limit is {MAX_TREES}"
                );
            }
        }
        Ok(common)
    }

    /// The trees with this coupled sector, each with the choices that its legs took. They are
    /// ordered by those choices, the first leg's running fastest, and then as trees.
    ///
    /// [`count`](Self::count) tells beforehand how many there are.
    pub fn trees(&self, coupled: &S) -> Vec<(Choices, FusionTree<S>)> {
        let mut trees = Vec::new();
        if let Some(node) = self.end_node(coupled) {
            let mut partial = (Choices::new(), FusionTree::empty());
            self.walk_back(self.choices.len(), node, &mut partial, &mut trees);
        }
        trees.sort_unstable_by(|x, y| {
            x.0.iter().rev().cmp(y.0.iter().rev()).then_with(|| x.1.cmp(&y.1))
        });
        trees
    }

    /// Every node is reached from the start, so a walk backwards meets no dead end.
    fn walk_back(
        &self,
        layer: usize,
        node: usize,
        reversed: &mut (Choices, FusionTree<S>),
        trees: &mut Vec<(Choices, FusionTree<S>)>,
    ) {
        if layer == 0 {
            let branches = reversed.1.branches.iter().rev().cloned().collect();
            trees.push((reversed.0.iter().rev().copied().collect(), FusionTree { branches }));
            return;
        }
        let (fused, Node { incoming, .. }) = &self.layers[layer][node];
        for edge in incoming {
            for vertex in 0..edge.multiplicity {
                let leg = self.choices[layer - 1][edge.choice as usize].clone();
                reversed.0.push(edge.choice);
                reversed.1.branches.push(crate::tree::Branch { leg, fused: fused.clone(), vertex });
                self.walk_back(layer - 1, edge.from as usize, reversed, trees);
                reversed.0.pop();
                reversed.1.branches.pop();
            }
        }
    }
}
