//! Improving an order, by solving its subtrees exactly.
//!
//! A subtree is a step with some of the steps before it. Whatever the order within it, it takes the
//! same parts and gives the same result, so the rest of the order costs what it did.

use itertools::Itertools;

use super::graph::{Graph, Part};
use super::subsets::{Effort, Outcome, Search};

/// The parts that a subtree joins. Each size is tried until it gains no more.
const SIZES: [usize; 3] = [6, 11, 15];
/// A step that costs less than this share of the whole is left as it is, and so is a smaller gain.
const NEGLIGIBLE: f64 = 1e-3;

/// An order with its total cost.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub cost: f64,
    pub part: Part,
}

struct Node {
    part: Part,
    /// The two nodes that it is made of, and the cost of that step.
    step: Option<([usize; 2], f64)>,
}

/// Nodes that a better subtree has replaced stay in the list, and are no longer reached.
struct Tree {
    nodes: Vec<Node>,
    root: usize,
}

/// An order of the same `parts` that costs no more.
pub(super) fn improve(
    graph: &mut Graph<'_>,
    parts: &[Part],
    order: Found,
    mut effort: Effort,
) -> Found {
    let mut attempt = || {
        let nodes = parts.iter().map(|&part| Node { part, step: None }).collect();
        let mut tree = Tree { nodes, root: 0 };
        tree.root = tree.add(graph, order.part, &Vec::from_iter(0..parts.len()))?;
        for size in SIZES {
            while !effort.is_spent() && tree.sweep(graph, size, &mut effort)? {}
        }
        tree.joined(graph)
    };
    attempt().filter(|found| found.cost < order.cost).unwrap_or(order)
}

impl Tree {
    /// Adds the steps that have made `part` out of the nodes `leaves`, and gives its node.
    fn add(&mut self, graph: &mut Graph<'_>, part: Part, leaves: &[usize]) -> Option<usize> {
        let mut node_of: rustc_hash::FxHashMap<Part, usize> =
            leaves.iter().map(|&leaf| (self.nodes[leaf].part, leaf)).collect();
        let (mut made, mut stack) = (Vec::new(), vec![part]);
        while let Some(part) = stack.pop() {
            if !node_of.contains_key(&part) {
                let factors = graph.factors(part)?;
                made.push((part, factors));
                stack.extend(factors);
            }
        }
        for (part, [a, b]) in made.into_iter().rev() {
            let step = ([node_of[&a], node_of[&b]], graph.cost(a, b)?.total());
            node_of.insert(part, self.nodes.len());
            self.nodes.push(Node { part, step: Some(step) });
        }
        Some(node_of[&part])
    }

    fn cost(&self, node: usize) -> f64 {
        self.nodes[node].step.map_or(0.0, |(_, cost)| cost)
    }

    /// The nodes that are steps, each before those that it is made of.
    fn steps(&self) -> Vec<usize> {
        let (mut steps, mut stack) = (Vec::new(), vec![self.root]);
        while let Some(node) = stack.pop() {
            if let Some((factors, _)) = self.nodes[node].step {
                steps.push(node);
                stack.extend(factors);
            }
        }
        steps
    }

    /// Solves the subtree below each step, dearest first. It tells whether that has gained.
    fn sweep(&mut self, graph: &mut Graph<'_>, size: usize, effort: &mut Effort) -> Option<bool> {
        let total = |tree: &Self| tree.steps().iter().map(|&node| tree.cost(node)).sum::<f64>();
        let before = total(self);
        let mut waiting = self.steps();
        waiting.sort_by(|&x, &y| self.cost(x).total_cmp(&self.cost(y)));
        while let Some(node) = waiting.pop().filter(|_| !effort.is_spent()) {
            let (leaves, steps) = self.subtree(node, size);
            let cost: f64 = steps.iter().map(|&step| self.cost(step)).sum();
            if leaves.len() < 3 || cost <= NEGLIGIBLE * before {
                continue;
            }
            let parts = leaves.iter().map(|&leaf| self.nodes[leaf].part).collect_vec();
            let cap = (1.0 - 1e-9) * cost;
            if let Outcome::Cheapest(part) = Search::new(graph, &parts, effort).within(cap) {
                let better = self.add(graph, part, &leaves)?;
                self.nodes.swap(node, better);
                waiting.retain(|node| !steps.contains(node));
            }
        }
        Some(total(self) < (1.0 - NEGLIGIBLE) * before)
    }

    /// The leaves and the steps of a subtree, which grows from `root` through the dearest steps.
    fn subtree(&self, root: usize, size: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut leaves, mut steps) = (vec![root], Vec::new());
        while leaves.len() < size {
            let open = leaves
                .iter()
                .enumerate()
                .filter_map(|(k, &leaf)| Some((k, self.nodes[leaf].step?)));
            let Some((k, (factors, _))) = open.max_by(|x, y| x.1.1.total_cmp(&y.1.1)) else {
                break;
            };
            steps.push(leaves.swap_remove(k));
            leaves.extend(factors);
        }
        (leaves, steps)
    }

    /// Makes every step anew, since the graph knows each part by the steps that first made it.
    fn joined(&mut self, graph: &mut Graph<'_>) -> Option<Found> {
        let mut cost = 0.0;
        for node in self.steps().into_iter().rev() {
            let [a, b] = self.nodes[node].step?.0.map(|factor| self.nodes[factor].part);
            cost += graph.cost(a, b)?.total();
            self.nodes[node].part = graph.join(a, b)?;
        }
        Some(Found { cost, part: self.nodes[self.root].part })
    }
}
