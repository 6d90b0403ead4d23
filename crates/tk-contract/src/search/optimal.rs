//! The cheapest order, by searches under a rising cap on the cost.

use super::graph::{Graph, Part};
use super::greedy;
use super::strategy::Strategy;
use super::subsets::{ALL_OUTER_PRODUCTS, Effort, MOST_PARTS, Outcome, Search};

/// The search takes longer at each cap, and is repeated at each, so the cap rises in large steps.
const GROWTH: f64 = 4.0;

/// The cheapest order. With more than 10 tensors, it is the cheapest that has no outer product
/// between parts that are still connected to others.
///
/// It reaches about 30 tensors, and finds no order where it would need more than about a minute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Optimal;

/// [`Optimal`] where that is within reach, and [`Greedy`](super::Greedy) elsewhere. This is the
/// default for named labels.
///
/// With more than 10 tensors, it also stops a search that takes far longer than contracting in the
/// greedy order would.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Auto;

impl Strategy for Optimal {
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
        search(graph, parts, |_| 6e10).ok()?
    }
}

impl Strategy for Auto {
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
        search(graph, parts, |greedy_cost| greedy_cost.clamp(1e7, 4e9))
            .unwrap_or_else(|greedy| greedy)
    }
}

/// The optimum, or as an error the greedy order, if finding it takes more than `effort(its cost)`.
fn search(
    graph: &mut Graph<'_>,
    parts: &[Part],
    effort: fn(f64) -> f64,
) -> Result<Option<Part>, Option<Part>> {
    if let [a, b] = *parts {
        return Ok(graph.join(a, b));
    }
    // Any order bounds the optimum, up to the rounding of its sum.
    let is_small = parts.len() <= ALL_OUTER_PRODUCTS;
    let greedy =
        if is_small { greedy::quickest(graph, parts) } else { greedy::cheapest(graph, parts) };
    let bound = greedy.map_or(f64::INFINITY, |found| found.cost * (1.0 + 1e-9));
    let greedy = greedy.map(|found| found.part);
    if bound == 0.0 && !is_small {
        return Ok(greedy);
    }
    if parts.len() > MOST_PARTS {
        return Err(greedy);
    }
    let (mut effort, mut cap) =
        if is_small { (Effort(f64::INFINITY), bound) } else { (Effort(effort(bound)), 0.0) };
    let mut search = Search::new(graph, parts, &mut effort);
    loop {
        match search.within(cap) {
            Outcome::Cheapest(found) => return Ok(Some(found)),
            Outcome::AtLeast(cost) if cap >= bound || cost.is_infinite() => return Ok(greedy),
            Outcome::AtLeast(cost) => cap = cost.max(GROWTH * cap).min(bound),
            Outcome::GaveUp => return Err(greedy),
        }
    }
}
