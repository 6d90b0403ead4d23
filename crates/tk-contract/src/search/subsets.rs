//! The cheapest way to join each subset of some parts, up to a cap on the cost.
//!
//! This is the breadth-first search of Pfeifer, Haegeman and Verstraete, Phys. Rev. E 90, 033315 (2014).

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Part};
use super::prices::{Prices, Signature};

/// Up to this many parts, every outer product is tried. The paper's rules for which ones can pay
/// assume dense costs, so beyond it they are left out, but for those between unconnected pieces.
pub(super) const ALL_OUTER_PRODUCTS: usize = 10;
pub(super) const MOST_PARTS: usize = u64::BITS as usize;

/// The work that a search may still do, in units of about a nanosecond. It is counted and not
/// timed, so the same network always gets the same order.
pub(super) struct Effort(pub f64);

impl Effort {
    const PER_PAIR: f64 = 50.0;
    const PER_PRICE: f64 = 1000.0;
    const PER_SUBSET: f64 = 2000.0;

    pub fn is_spent(&self) -> bool {
        self.0 < 0.0
    }
}

/// Some of the parts, as bits, with the cheapest way found to join them.
#[derive(Clone, Copy)]
pub(super) struct Subset {
    pub members: u64,
    /// The other parts that share a line with it.
    pub neighbours: u64,
    pub signature: Signature,
    pub part: Part,
    cost: f64,
}

/// The subsets of one size, cheapest first.
struct Level {
    subsets: Vec<Subset>,
    /// For each part, a bit for each subset that holds it.
    holding: Vec<Vec<u64>>,
}

pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

impl Level {
    fn new(subsets: Vec<Subset>, parts: usize) -> Self {
        let mut holding = vec![vec![0; subsets.len().div_ceil(64)]; parts];
        for (k, subset) in subsets.iter().enumerate() {
            bits(subset.members).for_each(|part| holding[part][k / 64] |= 1 << (k % 64));
        }
        Self { subsets, holding }
    }

    /// Sets a bit for each of the first `count` subsets that has none of the `members`. Few do, so
    /// they are sifted a word at a time.
    fn mark_disjoint(&self, members: u64, count: usize, marks: &mut Vec<u64>) {
        marks.clear();
        marks.resize(count / 64, u64::MAX);
        marks.extend((!count.is_multiple_of(64)).then(|| (1 << (count % 64)) - 1));
        for part in bits(members) {
            marks.iter_mut().zip(&self.holding[part]).for_each(|(marks, holds)| *marks &= !holds);
        }
    }
}

/// How a search under one cap has ended.
pub(super) enum Outcome {
    Cheapest(Part),
    /// Every order costs at least so much, which is above the cap.
    AtLeast(f64),
    GaveUp,
}

/// The cheapest pair found for a subset.
struct Best {
    cost: f64,
    pair: [Subset; 2],
}

pub(super) struct Search<'a, 'g> {
    graph: &'a mut Graph<'g>,
    singles: Vec<Subset>,
    prices: Prices,
    effort: &'a mut Effort,
    cap: f64,
    least_refused: f64,
}

impl<'a, 'g> Search<'a, 'g> {
    /// There must be at most [`MOST_PARTS`].
    pub fn new(graph: &'a mut Graph<'g>, parts: &[Part], effort: &'a mut Effort) -> Self {
        let prices = Prices::new(graph, parts);
        let single = |(k, &part): (usize, &Part)| Subset {
            members: 1 << k,
            neighbours: prices.neighbours(k),
            signature: Signature::of(graph, part),
            part,
            cost: 0.0,
        };
        let singles = parts.iter().enumerate().map(single).collect();
        Self { graph, singles, prices, effort, cap: 0.0, least_refused: 0.0 }
    }

    pub fn within(&mut self, cap: f64) -> Outcome {
        (self.cap, self.least_refused) = (cap, f64::INFINITY);
        let (count, known) = (self.singles.len(), self.graph.num_parts());
        let mut levels = vec![Level::new(Vec::new(), 0), Level::new(self.singles.clone(), count)];
        while levels.len() <= count && !self.effort.is_spent() {
            levels.push(Level::new(self.next_subsets(&levels), count));
        }
        let outcome = match levels.get(count).map(|level| &level.subsets[..]) {
            Some([all]) => return Outcome::Cheapest(all.part),
            _ if self.effort.is_spent() => Outcome::GaveUp,
            _ => Outcome::AtLeast(self.least_refused),
        };
        self.graph.forget_parts_from(known);
        outcome
    }

    /// Those that are one larger than the last of the `levels`. There are none if the effort runs out.
    fn next_subsets(&mut self, levels: &[Level]) -> Vec<Subset> {
        let (size, mut best, mut marks) = (levels.len(), FxHashMap::default(), Vec::new());
        for smaller in 1..=size / 2 {
            let others = &levels[size - smaller];
            for (k, a) in levels[smaller].subsets.iter().enumerate() {
                let affordable = others.subsets.partition_point(|b| a.cost + b.cost <= self.cap);
                if let Some(b) = others.subsets.get(affordable) {
                    self.least_refused = self.least_refused.min(a.cost + b.cost);
                }
                let count = if 2 * smaller == size { affordable.min(k) } else { affordable };
                others.mark_disjoint(a.members, count, &mut marks);
                self.effort.0 -= Effort::PER_PAIR + 0.5 * (marks.len() * (smaller + 4)) as f64;
                for (word, &marks) in marks.iter().enumerate() {
                    for bit in bits(marks) {
                        self.consider([a, &others.subsets[64 * word + bit]], &mut best);
                    }
                }
                if self.effort.is_spent() {
                    return Vec::new();
                }
            }
        }
        let found =
            best.into_iter().sorted_by(|x, y| x.1.cost.total_cmp(&y.1.cost).then(x.0.cmp(&y.0)));
        let joined = found.filter_map(|(members, Best { cost, pair: [a, b] })| {
            let part = self.graph.join(a.part, b.part)?;
            let neighbours = (a.neighbours | b.neighbours) & !members;
            Some(Subset {
                members,
                neighbours,
                signature: Signature::of(self.graph, part),
                part,
                cost,
            })
        });
        joined.collect()
    }

    /// Records two disjoint subsets as the best way to their union, if they are that.
    fn consider(&mut self, [a, b]: [&Subset; 2], best: &mut FxHashMap<u64, Best>) {
        self.effort.0 -= Effort::PER_PAIR;
        let is_outer = a.neighbours & b.members == 0;
        if is_outer && self.singles.len() > ALL_OUTER_PRODUCTS && a.neighbours | b.neighbours != 0 {
            return;
        }
        let (members, before) = (a.members | b.members, a.cost + b.cost);
        let known = self.prices.lower_bound([a, b]);
        if before + known > self.cap {
            self.least_refused = self.least_refused.min(before + known);
            return;
        }
        let to_beat = best.get(&members).map_or(f64::INFINITY, |known| known.cost);
        if before + known >= to_beat {
            return;
        }
        self.effort.0 -= Effort::PER_PRICE;
        let Some(step) = self.prices.find(self.graph, [a, b], self.cap - before) else { return };
        let cost = before + step;
        if cost > self.cap {
            self.least_refused = self.least_refused.min(cost);
        } else if cost < to_beat && best.insert(members, Best { cost, pair: [*a, *b] }).is_none() {
            self.effort.0 -= Effort::PER_SUBSET;
        }
    }
}
