//! A heuristic for networks of any size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Cost, Graph, Part};
use super::strategy::Strategy;
use super::subsets::Effort;
use super::subtrees::{Found, improve};

/// Always takes the step that looks best now. It does so for several ideas of "best", and keeps
/// the cheapest order. Then it finds the best order within each costly subtree of up to 15 parts,
/// for as long as the cost of the contraction warrants, and for a second at most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Greedy;

impl Strategy for Greedy {
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
        cheapest(graph, parts).map(|found| found.part)
    }
}

/// How good a step looks, from its price and the entries of its two parts. Less is better. It
/// rises with the price, so a lower bound of that gives one of it.
type Score = fn(Cost, [f64; 2]) -> f64;

const SCORES: [Score; 6] = [
    |cost, [a, b]| cost.entries - (a + b),
    |cost, [a, b]| cost.entries - 2.0 * (a + b),
    |cost, [a, b]| cost.entries / (a + b).max(1.0),
    |cost, [a, b]| cost.entries / (a * b).max(1.0),
    |cost, _| cost.entries,
    |cost, _| cost.total(),
];

/// The best order that it finds.
pub(super) fn cheapest(graph: &mut Graph<'_>, parts: &[Part]) -> Option<Found> {
    let orders = SCORES.iter().filter_map(|&score| one_order(graph, parts, score));
    let best = orders.min_by(|x, y| x.cost.total_cmp(&y.cost))?;
    Some(improve(graph, parts, best, Effort(best.cost.clamp(1e6, 5e8))))
}

/// An order from one idea of "best" alone.
pub(super) fn quickest(graph: &mut Graph<'_>, parts: &[Part]) -> Option<Found> {
    one_order(graph, parts, |cost, _| cost.total())
}

/// Parts with no common line are joined last.
fn one_order(graph: &mut Graph<'_>, parts: &[Part], score: Score) -> Option<Found> {
    let mut search = Search {
        score,
        alive: FxHashMap::default(),
        on_line: FxHashMap::default(),
        steps: BinaryHeap::new(),
    };
    parts.iter().for_each(|&part| search.add(graph, part));
    let mut total = 0.0;
    while search.alive.len() > 1 {
        let [a, b] = search.best_neighbours(graph).or_else(|| search.smallest_pair(graph))?;
        total += graph.cost(a, b)?.total();
        let joined = graph.join(a, b)?;
        search.alive.remove(&a);
        search.alive.remove(&b);
        search.add(graph, joined);
    }
    Some(Found { cost: total, part: search.alive.into_keys().next()? })
}

struct Search {
    score: Score,
    /// The parts not yet joined, with their entries.
    alive: FxHashMap<Part, f64>,
    /// The parts that have been on each line.
    on_line: FxHashMap<usize, Vec<Part>>,
    /// Each with a lower bound of its score.
    steps: BinaryHeap<Reverse<(i64, [Part; 2])>>,
}

impl Search {
    fn add(&mut self, graph: &mut Graph<'_>, part: Part) {
        let mut neighbours = FxHashSet::default();
        for line in graph.lines(part) {
            let others = self.on_line.entry(line).or_default();
            others.retain(|other| self.alive.contains_key(other));
            neighbours.extend(others.iter().copied());
            others.push(part);
        }
        let entries = graph.entries(part);
        for other in neighbours {
            if let Some(cost) = graph.cost_up_to(other, part, 0.0) {
                self.steps.push(Reverse((
                    ordered((self.score)(cost, [self.alive[&other], entries])),
                    [other, part],
                )));
            }
        }
        self.alive.insert(part, entries);
    }

    fn best_neighbours(&mut self, graph: &mut Graph<'_>) -> Option<[Part; 2]> {
        loop {
            let Reverse((bound, [a, b])) = self.steps.pop()?;
            let (Some(&first), Some(&second)) = (self.alive.get(&a), self.alive.get(&b)) else {
                continue;
            };
            match graph.cost(a, b).map(|cost| ordered((self.score)(cost, [first, second]))) {
                Some(score) if score <= bound => return Some([a, b]),
                Some(score) => self.steps.push(Reverse((score, [a, b]))),
                None => {}
            }
        }
    }

    fn smallest_pair(&self, graph: &mut Graph<'_>) -> Option<[Part; 2]> {
        let by_size = || self.alive.iter().map(|(&part, &entries)| (ordered(entries), part));
        let mut joinable = |(a, b): (Part, Part)| graph.cost(a, b).map(|_| [a, b]);
        let two_smallest = by_size().k_smallest(2).map(|(_, part)| part).collect_tuple()?;
        joinable(two_smallest).or_else(|| {
            by_size().sorted().map(|(_, part)| part).tuple_combinations().find_map(joinable)
        })
    }
}

/// An integer that sorts as the float does.
fn ordered(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 { -magnitude } else { magnitude }
}
