//! Counting and listing trees.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tk_sectors::{FusionStyle, Result, Sector, bail};

use crate::{FusionTree, Leg, MAX_LEGS, MAX_TREES};

/// The most pairs of sectors that are fused for one leg, however few of them lead to a tree.
const MAX_PAIRS: usize = 16 * MAX_TREES;

/// All the ways to fuse some legs from the left, where each leg offers a choice of sectors.
///
/// This is a graph with a layer per leg and a node per sector, and a tree is a path through it.
/// So trees are counted without being listed.
#[derive(Debug)]
pub struct FusionPaths<S> {
    pub(crate) choices: Vec<Vec<Leg<S>>>,
    /// Layer `k` holds what the first `k` legs fuse to, in ascending order.
    pub(crate) layers: Vec<Vec<Node<S>>>,
}

#[derive(Debug)]
pub(crate) struct Node<S> {
    pub sector: S,
    /// The number of paths that end here. It saturates.
    pub paths: usize,
    /// In ascending order of their choices.
    pub incoming: SmallVec<[Edge; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The node in the layer before.
    pub from: u32,
    pub choice: u32,
    pub multiplicity: u32,
}

/// The edges of a layer, by the sector that they lead to.
pub(crate) type Edges<S> = FxHashMap<S, SmallVec<[Edge; 2]>>;

/// `N(a,b;c)`, for a `c` that is known to be in `a ⊗ b`.
pub(crate) fn multiplicity<S: Sector>(a: &S, b: &S, c: &S) -> u32 {
    if b.fusion_style() == FusionStyle::General { S::n_symbol(a, b, c) as u32 } else { 1 }
}

/// The units of the category of these legs.
pub(crate) fn units_of<'a, S: Sector>(legs: impl Iterator<Item = &'a Leg<S>>) -> Vec<S> {
    // A unit that several categories share says the least.
    let known = legs.map(Leg::sector).find(|&sector| *sector != S::unit());
    known.map_or_else(|| S::unit().units().collect(), |sector| sector.units().collect())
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
        let choices = choices.into_iter().collect_vec();
        Self::from_units(units_of(choices.iter().flatten()), choices)
    }

    /// The same, from these units on.
    pub(crate) fn from_units(units: Vec<S>, choices: Vec<Vec<Leg<S>>>) -> Result<Self> {
        let mut paths = Self::start(units, choices)?;
        let mut room = MAX_TREES;
        while !paths.is_complete() {
            paths.grow(&mut room, |_| true)?;
        }
        Ok(paths)
    }

    /// The graph with only its first layer.
    pub(crate) fn start(mut units: Vec<S>, choices: Vec<Vec<Leg<S>>>) -> Result<Self> {
        if choices.len() > MAX_LEGS {
            bail!(TooLarge, "there are {} legs, and the limit is {MAX_LEGS}", choices.len());
        }
        units.sort_unstable();
        let root = |sector| Node { sector, paths: 1, incoming: SmallVec::new() };
        Ok(Self { choices, layers: vec![units.into_iter().map(root).collect()] })
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.layers.len() > self.choices.len()
    }

    /// The pairs of sectors that the next layer takes.
    fn pairs_ahead(&self) -> usize {
        self.last_layer().len() * self.choices[self.layers.len() - 1].len()
    }

    /// Adds the next layer, with the sectors that are wanted. Each edge to those takes from `room`,
    /// and each other sector that is met.
    pub(crate) fn grow(&mut self, room: &mut usize, is_wanted: impl Fn(&S) -> bool) -> Result<()> {
        let (legs, mut edges, mut others) =
            (self.layers.len(), Edges::default(), FxHashSet::default());
        let too_many = || {
            bail!(
                TooLarge,
                "the first {legs} legs have more than the limit of {MAX_TREES} fusion trees"
            )
        };
        if self.pairs_ahead() > MAX_PAIRS {
            return too_many();
        }
        for (Leg { sector: b, .. }, choice) in self.choices[legs - 1].iter().zip(0..) {
            for (Node { sector: a, .. }, from) in self.last_layer().iter().zip(0..) {
                a.check_fusion(b)?;
                for c in a.fusion_outputs(b) {
                    if is_wanted(&c) {
                        let edge = Edge { from, choice, multiplicity: multiplicity(a, b, &c) };
                        edges.entry(c).or_default().push(edge);
                    } else if !others.insert(c) {
                        continue;
                    }
                    let Some(left) = room.checked_sub(1) else { return too_many() };
                    *room = left;
                }
            }
        }
        self.push_layer(edges);
        Ok(())
    }

    pub(crate) fn push_layer(&mut self, edges: Edges<S>) {
        let before = self.last_layer();
        let node = |(sector, incoming): (S, SmallVec<[Edge; 2]>)| {
            let through = |edge: &Edge| {
                before[edge.from as usize].paths.saturating_mul(edge.multiplicity as usize)
            };
            Node {
                sector,
                paths: incoming.iter().map(through).fold(0, usize::saturating_add),
                incoming,
            }
        };
        let mut layer = edges.into_iter().map(node).collect_vec();
        layer.sort_unstable_by(|x, y| x.sector.cmp(&y.sector));
        self.layers.push(layer);
    }

    pub(crate) fn last_layer(&self) -> &[Node<S>] {
        &self.layers[self.layers.len() - 1]
    }

    pub(crate) fn end_node(&self, coupled: &S) -> Option<usize> {
        self.last_layer().binary_search_by(|node| node.sector.cmp(coupled)).ok()
    }

    /// The number of trees with this coupled sector, or `usize::MAX` if there are more.
    pub fn count(&self, coupled: &S) -> usize {
        self.end_node(coupled).map_or(0, |node| self.last_layer()[node].paths)
    }

    /// The coupled sectors that both graphs reach, in ascending order.
    ///
    /// # Errors
    ///
    /// If either has more than [`MAX_TREES`] trees for them.
    pub fn common_sectors(&self, other: &Self) -> Result<Vec<S>> {
        let reached = self.last_layer().iter().map(|node| &node.sector);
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
            let mut partial = (Choices::new(), FusionTree::empty(coupled.left_unit()));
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
            let tree = FusionTree { branches, unit: reversed.1.unit.clone() };
            trees.push((reversed.0.iter().rev().copied().collect(), tree));
            return;
        }
        let Node { sector: fused, incoming, .. } = &self.layers[layer][node];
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
