//! The cheapest order, by the breadth-first search with a rising cost cap of Pfeifer, Haegeman and
//! Verstraete, Phys. Rev. E 90, 033315 (2014).

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Part};
use super::greedy;
use super::strategy::Strategy;

/// Up to this many parts, every outer product is tried. The paper's rules for which ones can pay
/// assume dense costs, so beyond it they are left out, but for those between unconnected pieces.
const ALL_OUTER_PRODUCTS: usize = 10;
/// The most pairs of subsets that a search looks at: a few seconds' worth.
const MAX_EFFORT: f64 = 4e9;
/// Pricing a step takes as long as looking at this many pairs.
const EFFORT_PER_PRICE: f64 = 200.0;
/// The search takes longer at each cap, and is repeated at each, so the cap rises in large steps.
const GROWTH: f64 = 4.0;

/// The cheapest order. With more than 10 tensors, it is the cheapest that has no outer product
/// between parts that are still connected to others.
///
/// It reaches about 20 to 30 tensors, and finds no order where it would need more than seconds.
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
        search(graph, parts, |_| MAX_EFFORT).ok()?
    }
}

impl Strategy for Auto {
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
        search(graph, parts, |greedy_cost| greedy_cost.clamp(1e7, MAX_EFFORT))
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
    if parts.len() <= ALL_OUTER_PRODUCTS {
        // Any order bounds the optimum, up to the rounding of its sum.
        let (bound, greedy) = greedy::quickest(graph, parts).unzip();
        let cap = bound.map_or(f64::INFINITY, |bound| bound * (1.0 + 1e-9));
        let (found, _) = Search::new(graph, parts, f64::INFINITY).within(cap).ok_or(None)?;
        return Ok(found.or(greedy));
    }
    let (bound, greedy) = greedy::cheapest(graph, parts).unzip();
    let bound = bound.unwrap_or(f64::INFINITY);
    if bound == 0.0 {
        return Ok(greedy);
    }
    if parts.len() > u64::BITS as usize {
        return Err(greedy);
    }
    let (mut search, mut cap) = (Search::new(graph, parts, effort(bound)), 0.0);
    loop {
        match search.within(cap).ok_or(greedy)? {
            (Some(found), _) => return Ok(Some(found)),
            (None, least_refused) if cap >= bound || least_refused.is_infinite() => {
                return Ok(greedy);
            }
            (None, least_refused) => cap = least_refused.max(GROWTH * cap).min(bound),
        }
    }
}

/// Some of the parts, as bits, with the cheapest way found to join them.
#[derive(Clone, Copy)]
struct Subset {
    members: u64,
    /// The other parts that share a line with it.
    neighbours: u64,
    cost: f64,
    part: Part,
}

struct Search<'a, 'g> {
    graph: &'a mut Graph<'g>,
    singles: Vec<Subset>,
    effort_left: f64,
}

impl<'a, 'g> Search<'a, 'g> {
    fn new(graph: &'a mut Graph<'g>, parts: &[Part], effort_left: f64) -> Self {
        let single = |(k, &part): (usize, &Part)| {
            let touching = parts.iter().positions(|&other| {
                graph.lines(part).any(|line| graph.lines(other).contains(&line))
            });
            let members = 1 << k;
            Subset {
                members,
                neighbours: touching.map(|k| 1_u64 << k).sum::<u64>() & !members,
                cost: 0.0,
                part,
            }
        };
        Self { singles: parts.iter().enumerate().map(single).collect(), graph, effort_left }
    }

    /// The optimum if it costs at most `cap`, and the least cost that was refused. `None` says
    /// that the effort is used up.
    fn within(&mut self, cap: f64) -> Option<(Option<Part>, f64)> {
        let count = self.singles.len();
        let mut least_refused = f64::INFINITY;
        // The subsets of each size, cheapest first.
        let mut levels = vec![Vec::new(), self.singles.clone()];
        for size in 2..=count {
            let mut best = FxHashMap::<u64, (f64, [Subset; 2])>::default();
            for smaller in 1..=size / 2 {
                for (k, a) in levels[smaller].iter().enumerate() {
                    let others =
                        &levels[size - smaller][if 2 * smaller == size { k + 1 } else { 0 }..];
                    let (others, too_dear) =
                        others.split_at(others.partition_point(|b| a.cost + b.cost <= cap));
                    least_refused = too_dear
                        .first()
                        .map_or(least_refused, |b| least_refused.min(a.cost + b.cost));
                    self.effort_left -= others.len() as f64;
                    for b in others.iter().filter(|b| a.members & b.members == 0) {
                        let connected = a.neighbours & b.members != 0;
                        if !connected
                            && count > ALL_OUTER_PRODUCTS
                            && a.neighbours | b.neighbours != 0
                        {
                            continue;
                        }
                        let to_beat = best
                            .get(&(a.members | b.members))
                            .map_or(f64::INFINITY, |known| known.0);
                        if a.cost + b.cost >= to_beat {
                            continue;
                        }
                        self.effort_left -= EFFORT_PER_PRICE;
                        let room = cap - (a.cost + b.cost);
                        let Some(step) = self.graph.cost_up_to(a.part, b.part, room) else {
                            continue;
                        };
                        let cost = a.cost + b.cost + step.total();
                        if cost > cap {
                            least_refused = least_refused.min(cost);
                        } else if cost < to_beat {
                            best.insert(a.members | b.members, (cost, [*a, *b]));
                        }
                    }
                    if self.effort_left < 0.0 {
                        return None;
                    }
                }
            }
            self.effort_left -= 4.0 * EFFORT_PER_PRICE * best.len() as f64;
            let found =
                best.into_iter().sorted_by(|x, y| x.1.0.total_cmp(&y.1.0).then(x.0.cmp(&y.0)));
            let joined = found.filter_map(|(members, (cost, [a, b]))| {
                let part = self.graph.join(a.part, b.part)?;
                Some(Subset {
                    members,
                    neighbours: (a.neighbours | b.neighbours) & !members,
                    cost,
                    part,
                })
            });
            levels.push(joined.collect());
        }
        Some((levels[count].first().map(|all| all.part), least_refused))
    }
}
