//! The prices of steps, remembered by the spaces of their legs. A large network has few kinds of steps.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Part};
use super::subsets::{ALL_OUTER_PRODUCTS, Subset, bits};

/// Where all spaces differ, no more prices than this are remembered.
const MOST_KNOWN: usize = 1 << 20;

/// The spaces of some legs in any order, as a sum of hashes. Were two to collide, an order might be
/// missed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Signature(u64);

impl Signature {
    pub fn of(graph: &Graph<'_>, part: Part) -> Self {
        graph.part(part).ends.iter().map(|&end| Self::of_end(graph, end)).sum()
    }

    fn of_end(graph: &Graph<'_>, end: usize) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::new().hash_one(graph.class_of_space(end)))
    }
}

impl std::iter::Sum for Signature {
    fn sum<I: Iterator<Item = Self>>(signatures: I) -> Self {
        Self(signatures.fold(0, |sum, signature| sum.wrapping_add(signature.0)))
    }
}

pub(super) struct Prices {
    /// For each part, those that it shares a line with.
    neighbours: Vec<u64>,
    /// `[i][j]` has the legs of part `i` that lead to part `j`.
    links: Vec<Vec<Signature>>,
    /// A lower bound for each kind of step. A small search would meet few of them again, and in the
    /// plane a price also depends on the crossings, and with several units on the order of the legs.
    known: Option<FxHashMap<[Signature; 3], f64>>,
}

impl Prices {
    pub fn new(graph: &Graph<'_>, parts: &[Part]) -> Self {
        let leading = |from: Part, to: Part| {
            let ends = graph.part(from).ends.iter().copied();
            ends.filter(move |&end| graph.part(to).ends.contains(&graph.partner[end]))
        };
        let neighbours = |(k, &from): (usize, &Part)| {
            let touching = parts.iter().positions(|&to| leading(from, to).next().is_some());
            touching.map(|k| 1_u64 << k).sum::<u64>() & !(1 << k)
        };
        let link = |from, to| leading(from, to).map(|end| Signature::of_end(graph, end)).sum();
        let links = parts.iter().map(|&from| parts.iter().map(|&to| link(from, to)).collect());
        let remembers =
            parts.len() > ALL_OUTER_PRODUCTS && !graph.has_crossings() && !graph.has_several_units;
        Self {
            neighbours: parts.iter().enumerate().map(neighbours).collect(),
            links: if remembers { links.collect() } else { Vec::new() },
            known: remembers.then(FxHashMap::default),
        }
    }

    pub fn neighbours(&self, part: usize) -> u64 {
        self.neighbours[part]
    }

    /// What is known of the price of joining two subsets, without asking the graph.
    pub fn lower_bound(&self, pair: [&Subset; 2]) -> f64 {
        self.known.as_ref().and_then(|known| known.get(&self.kind(pair))).copied().unwrap_or(0.0)
    }

    /// As [`Graph::cost_up_to`].
    pub fn find(&mut self, graph: &mut Graph<'_>, pair: [&Subset; 2], cap: f64) -> Option<f64> {
        let price = graph.cost_up_to(pair[0].part, pair[1].part, cap)?.total();
        if self.known.as_ref().is_some_and(|known| known.len() < MOST_KNOWN) {
            let kind = self.kind(pair);
            self.known.as_mut()?.insert(kind, price);
        }
        Some(price)
    }

    /// The legs of both, and those of the first that are closed.
    fn kind(&self, [a, b]: [&Subset; 2]) -> [Signature; 3] {
        let closed = bits(a.members & b.neighbours)
            .flat_map(|i| bits(self.neighbours[i] & b.members).map(move |j| self.links[i][j]));
        [a.signature, b.signature, closed.sum()]
    }
}
