//! The trees of one side of a tensor, as numbers.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use tk_sectors::{AnySector, Sector};

use crate::cache::{Footprint, Measure};
use crate::paths::Node;
use crate::tree::Branch;
use crate::{Channels, FusionTree, Leg, Side};

/// Trees are numbered block after block. Within a block they are ordered by the *positions* of their
/// sectors among the choices of each leg, the first leg's running fastest, and then as trees.
///
/// Those with the same positions form a *group*. A move mixes trees only within their groups.
#[derive(Debug)]
pub struct TreeTable {
    choices: Vec<Vec<Leg<AnySector>>>,
    /// For each leg, every vertex that can join it to the legs before, in ascending order.
    vertices: Vec<Vec<Vertex>>,
    /// For each tree and leg, its position and the number of its vertex.
    positions: Vec<u32>,
    vertex_numbers: Vec<u32>,
    /// Where each block starts, and at the end the number of trees.
    block_starts: Vec<u32>,
    block_of: Vec<u32>,
    /// The left unit of each block.
    units: Vec<AnySector>,
    /// The trees group after group, and where each group starts among them.
    by_group: Vec<u32>,
    group_starts: Vec<u32>,
    group_of: Vec<u32>,
    /// The first tree of each group, by the hash of its positions.
    first_trees: HashTable<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Vertex {
    fused: AnySector,
    label: u32,
}

/// The order of the groups of a block, in which the last leg counts most.
#[inline]
fn compare_positions(x: &[u32], y: &[u32]) -> Ordering {
    x.iter().rev().cmp(y.iter().rev())
}

impl TreeTable {
    /// Lists the trees of one side.
    pub fn new(channels: &Channels, side: Side) -> Self {
        let paths = &channels.paths[side];
        let (legs, count) = (paths.choices.len(), channels.trees(side).sum::<usize>());
        let (vertices, first_vertices): (Vec<_>, Vec<_>) =
            paths.layers[1..].iter().map(|layer| number_vertices(layer)).unzip();
        let mut table = Self {
            choices: paths.choices.clone(),
            vertices,
            positions: Vec::with_capacity(count * legs),
            vertex_numbers: Vec::with_capacity(count * legs),
            block_starts: vec![0],
            block_of: Vec::with_capacity(count),
            units: channels.coupled().iter().map(AnySector::left_unit).collect(),
            by_group: Vec::new(),
            group_starts: Vec::new(),
            group_of: Vec::new(),
            first_trees: HashTable::new(),
        };
        let mut walk = Walk {
            layers: &paths.layers,
            first_vertices,
            path: vec![0; 2 * legs],
            found: Vec::new(),
        };
        for ((&end, trees), block) in channels.ends[side].iter().zip(channels.trees(side)).zip(0..)
        {
            walk.found.clear();
            walk.back_from(legs, end);
            let path = |k: usize| walk.found[2 * legs * k..][..2 * legs].split_at(legs);
            let order = |x: &usize, y: &usize| {
                let ((ours, our_vertices), (theirs, their_vertices)) = (path(*x), path(*y));
                compare_positions(ours, theirs).then_with(|| our_vertices.cmp(their_vertices))
            };
            for (positions, vertex_numbers) in (0..trees).sorted_unstable_by(order).map(path) {
                table.positions.extend_from_slice(positions);
                table.vertex_numbers.extend_from_slice(vertex_numbers);
                table.block_of.push(block);
            }
            table.block_starts.push(table.block_of.len() as u32);
        }
        table.find_groups();
        table
    }

    fn find_groups(&mut self) {
        // Number the groups as their first trees come.
        let mut first_trees = HashTable::with_capacity(self.count());
        let (mut group_of, mut sizes) = (Vec::with_capacity(self.count()), Vec::new());
        let hash = |&tree: &u32| FxBuildHasher.hash_one(self.positions(tree));
        for tree in 0..self.count() as u32 {
            let is_alike = |&other: &u32| self.positions(other) == self.positions(tree);
            let first = *first_trees.entry(hash(&tree), is_alike, hash).or_insert(tree).get();
            let group = group_of.get(first as usize).copied().unwrap_or_else(|| {
                sizes.push(0);
                sizes.len() as u32 - 1
            });
            sizes[group as usize] += 1;
            group_of.push(group);
        }
        first_trees.shrink_to_fit(hash);

        // Sort the trees by those numbers. Each group is filled from its end, down to its start.
        let running = |sum: &mut u32, size: &u32| {
            *sum += size;
            Some(*sum)
        };
        self.group_starts = sizes.iter().chain([&0]).scan(0, running).collect();
        self.group_starts.shrink_to_fit();
        self.by_group = vec![0; group_of.len()];
        for (tree, &group) in group_of.iter().enumerate().rev() {
            self.group_starts[group as usize] -= 1;
            self.by_group[self.group_starts[group as usize] as usize] = tree as u32;
        }
        (self.group_of, self.first_trees) = (group_of, first_trees);
    }

    /// The number of trees.
    #[inline]
    pub fn count(&self) -> usize {
        self.block_of.len()
    }

    /// The trees of a block.
    #[inline]
    pub fn in_block(&self, block: usize) -> Range<u32> {
        self.block_starts[block]..self.block_starts[block + 1]
    }

    /// The block of a tree.
    #[inline]
    pub fn block_of(&self, tree: u32) -> usize {
        self.block_of[tree as usize] as usize
    }

    /// Which of its choices each leg of a tree took.
    #[inline]
    pub fn positions(&self, tree: u32) -> &[u32] {
        &self.positions[tree as usize * self.choices.len()..][..self.choices.len()]
    }

    /// The legs of a tree.
    pub fn legs(&self, tree: u32) -> impl Iterator<Item = Leg<AnySector>> {
        self.choices.iter().zip(self.positions(tree)).map(|(leg, &position)| leg[position as usize])
    }

    /// The tree with this number.
    pub fn tree(&self, tree: u32) -> FusionTree<AnySector> {
        let branch =
            |(leg, Vertex { fused, label }): (_, Vertex)| Branch { leg, fused, vertex: label };
        let branches = self.legs(tree).zip(self.vertices_of(tree)).map(branch).collect();
        FusionTree { branches, unit: self.units[self.block_of(tree)] }
    }

    fn vertices_of(&self, tree: u32) -> impl Iterator<Item = Vertex> {
        let numbers = &self.vertex_numbers[tree as usize * self.choices.len()..];
        self.vertices.iter().zip(numbers).map(|(leg, &number)| leg[number as usize])
    }

    /// The group of a tree, in ascending order.
    #[inline]
    pub fn group_of(&self, tree: u32) -> &[u32] {
        let group = self.group_of[tree as usize] as usize;
        &self.by_group[self.group_starts[group] as usize..self.group_starts[group + 1] as usize]
    }

    /// The group with these positions, which may be empty.
    #[inline]
    pub fn group_at(&self, positions: &[u32]) -> &[u32] {
        let is_wanted = |&tree: &u32| self.positions(tree).iter().eq(positions);
        let first = self.first_trees.find(FxBuildHasher.hash_one(positions), is_wanted);
        first.map_or(&[], |&tree| self.group_of(tree))
    }

    /// The size of a tree's group, on average over the trees.
    pub fn mean_group(&self) -> f64 {
        let sizes = self.group_starts.windows(2).map(|bounds| f64::from(bounds[1] - bounds[0]));
        sizes.map(|size| size * size).sum::<f64>() / self.count().max(1) as f64
    }

    /// The number of a tree whose legs have these positions.
    pub fn find(&self, positions: &[u32], tree: &FusionTree<AnySector>) -> Option<u32> {
        let group = self.group_at(positions);
        let Some(last) = tree.branches.len().checked_sub(1) else {
            let fits = |unit: AnySector| unit.is_sole_unit() || unit == tree.unit;
            return group.iter().copied().find(|&other| fits(self.units[self.block_of(other)]));
        };
        // The coupled sector counts most, and then each vertex from the first on.
        let compare = |&other: &u32| {
            let numbers = &self.vertex_numbers[other as usize * self.choices.len()..];
            let vertex = |leg: usize| self.vertices[leg][numbers[leg] as usize];
            let at = |(leg, wanted): (usize, &Branch<_>)| {
                (vertex(leg).fused, vertex(leg).label).cmp(&(wanted.fused, wanted.vertex))
            };
            let by_vertices =
                || tree.branches.iter().enumerate().map(at).find(|order| order.is_ne());
            vertex(last)
                .fused
                .cmp(&tree.branches[last].fused)
                .then_with(|| by_vertices().unwrap_or(Ordering::Equal))
        };
        let found = group[group.binary_search_by(compare).ok()?];
        self.legs(found).eq(tree.legs().copied()).then_some(found)
    }
}

/// The vertices of a layer, and the number of each node's first.
fn number_vertices(layer: &[Node<AnySector>]) -> (Vec<Vertex>, Vec<u32>) {
    let (mut vertices, mut firsts) = (Vec::new(), Vec::with_capacity(layer.len()));
    for node in layer {
        firsts.push(vertices.len() as u32);
        let labels = node.incoming.iter().map(|edge| edge.multiplicity).max().unwrap_or(0);
        vertices.extend((0..labels).map(|label| Vertex { fused: node.sector, label }));
    }
    (vertices, firsts)
}

/// Lists paths, each as its positions followed by the numbers of its vertices.
struct Walk<'a> {
    layers: &'a [Vec<Node<AnySector>>],
    first_vertices: Vec<Vec<u32>>,
    path: Vec<u32>,
    found: Vec<u32>,
}

impl Walk<'_> {
    /// Every node is reached from the start, so a walk backwards meets no dead end.
    fn back_from(&mut self, layer: usize, node: usize) {
        let Some(leg) = layer.checked_sub(1) else {
            return self.found.extend_from_slice(&self.path);
        };
        let (layers, legs) = (self.layers, self.first_vertices.len());
        for edge in &layers[layer][node].incoming {
            for label in 0..edge.multiplicity {
                self.path[leg] = edge.choice;
                self.path[legs + leg] = self.first_vertices[leg][node] + label;
                self.back_from(leg, edge.from as usize);
            }
        }
    }
}

impl Measure for TreeTable {
    fn measure(&self, footprint: &mut Footprint) {
        self.choices.iter().for_each(|leg| footprint.add_list(leg));
        self.vertices.iter().for_each(|leg| footprint.add_list(leg));
        let numbers = [&self.positions, &self.vertex_numbers, &self.block_starts, &self.block_of];
        let groups = [&self.by_group, &self.group_starts, &self.group_of];
        numbers.into_iter().chain(groups).for_each(|list| footprint.add_list(list));
        footprint.add_list(&self.units);
        footprint.add(self.first_trees.allocation_size());
    }
}
