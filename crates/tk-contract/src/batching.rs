//! Between the order and the layout: which runs of products are made in batches, so that their large
//! intermediate results are never stored.
//!
//! A run is a product, the one that takes its result, and so on. It can be cut along any ends that stay
//! open from its first result to its last.

use itertools::Itertools;
use tk_spaces::AnySpace;
use tk_tensors::plan::price::{self, BatchedTensor, Outline};

use crate::diagram::Diagram;
use crate::search::{Order, Origin};

/// A run reaches at most so many products to either side of its largest result.
const REACH: usize = 6;

/// A run of products, and the ends along which it is cut.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// Their places in the order.
    pub products: Vec<usize>,
    pub cuts: Vec<Portion>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portion {
    pub end: usize,
    /// The most copies of a sector in a batch.
    pub copies: usize,
}

impl Run {
    /// The space of an end in a large batch, if the run is cut along it.
    pub fn portion_of(&self, diagram: &Diagram, end: usize) -> Option<AnySpace> {
        let (cut, space) = (self.cuts.iter().find(|cut| cut.end == end)?, &diagram.spaces[end]);
        Some(space.portion(space.degeneracies().iter().position_max()?, cut.copies))
    }
}

/// The runs that are cheaper in batches. `outlines` are those of the tensors of the order. No end of an
/// operand that `is_bound` is cut, so that it can be moved once.
pub(crate) fn choose(
    diagram: &Diagram,
    order: &Order,
    outlines: &[&Outline],
    is_bound: &dyn Fn(usize) -> bool,
) -> Vec<Run> {
    let mut peaks = (0..order.0.len() - 1)
        .filter(|&place| {
            factors(order, place).is_some() && price::is_worth_batching(outlines[place])
        })
        .collect_vec();
    if peaks.is_empty() {
        return Vec::new();
    }
    peaks.sort_by(|&x, &y| outlines[y].size.entries.total_cmp(&outlines[x].size.entries));
    let mut readers = vec![None; order.0.len()];
    for place in 0..order.0.len() {
        factors(order, place)
            .into_iter()
            .flatten()
            .for_each(|factor| readers[factor] = Some(place));
    }
    let (mut runs, mut is_taken) = (Vec::new(), vec![false; order.0.len()]);
    for peak in peaks {
        if is_taken[peak] {
            continue;
        }
        // Towards the operands, a run follows the larger factor.
        let is_free = |&place: &usize| !is_taken[place] && factors(order, place).is_some();
        let larger_factor = |&place: &usize| {
            let size = |&factor: &usize| outlines[factor].size.entries;
            factors(order, place)?
                .into_iter()
                .max_by(|x, y| size(x).total_cmp(&size(y)))
                .filter(is_free)
        };
        let mut path = std::iter::successors(Some(peak), larger_factor).take(REACH).collect_vec();
        let middle = path.len();
        path.reverse();
        path.extend(
            std::iter::successors(Some(peak), |&k| readers[k].filter(is_free)).skip(1).take(REACH),
        );

        let pricer = Pricer { diagram, order, outlines, is_bound };
        let candidates = (0..middle).cartesian_product(middle..path.len());
        let best = candidates.map(|(first, last)| pricer.cut(&path[first..=last]));
        let least = price::least_saving(outlines[peak]);
        if let Some((_, run)) = best.filter(|x| x.0 > least).max_by(|x, y| x.0.total_cmp(&y.0)) {
            run.products.iter().for_each(|&place| is_taken[place] = true);
            runs.push(run);
        }
    }
    runs
}

fn factors(order: &Order, place: usize) -> Option<[usize; 2]> {
    match order.0[place].origin {
        Origin::Product { left, right, .. } => Some([left, right]),
        _ => None,
    }
}

struct Pricer<'a> {
    diagram: &'a Diagram,
    order: &'a Order,
    outlines: &'a [&'a Outline],
    is_bound: &'a dyn Fn(usize) -> bool,
}

impl Pricer<'_> {
    /// Good cuts for a run, and what they save. It halves one end at a time, the best first.
    fn cut(&self, products: &[usize]) -> (f64, Run) {
        let Self { diagram, order, .. } = self;
        let ends = |place: usize| &order.0[place].ends;
        let is_free = |&end: &usize| {
            !diagram.node_of(end).is_some_and(|node| (self.is_bound)(diagram.nodes[node].operand))
        };
        let open =
            ends(products[0]).iter().filter(|end| ends(products[products.len() - 1]).contains(end));
        let open = open.copied().filter(is_free).collect_vec();

        let (mut cuts, mut best) = (Vec::new(), (0.0, Vec::new()));
        let whole = self.price(products, &[]);
        while let Some((price, finer)) = (open.iter().filter_map(|&end| self.halved(&cuts, end)))
            .map(|finer| (self.price(products, &finer), finer))
            .min_by(|x, y| x.0.total_cmp(&y.0))
            && price < 2.0 * whole
        {
            cuts = finer;
            if whole - price > best.0 {
                best = (whole - price, cuts.clone());
            }
        }
        (best.0, Run { products: products.to_vec(), cuts: best.1 })
    }

    /// The cuts with smaller portions of one end, if there are any.
    fn halved(&self, cuts: &[Portion], end: usize) -> Option<Vec<Portion>> {
        let (mut cuts, space) = (cuts.to_vec(), &self.diagram.spaces[end]);
        match (cuts.iter_mut().find(|cut| cut.end == end), space.largest_degeneracy()) {
            (Some(cut), _) => cut.copies = Some(cut.copies).filter(|&n| n > 1)?.div_ceil(2),
            (None, copies) if space.sectors().len() > 1 => cuts.push(Portion { end, copies }),
            (None, copies @ 2..) => cuts.push(Portion { end, copies: copies.div_ceil(2) }),
            (None, _) => return None,
        }
        Some(cuts)
    }

    fn price(&self, products: &[usize], cuts: &[Portion]) -> f64 {
        let Self { diagram, order, outlines, .. } = self;
        let tensor = |place: usize| {
            // Only the operands and the result have their legs in an order yet.
            let stored = match order.0[place].origin {
                Origin::Node(node) => Some(diagram.nodes[node].sides()),
                _ => (place + 1 == order.0.len()).then(|| diagram.result_sides()),
            };
            let own = cuts.iter().filter(|cut| order.0[place].ends.contains(&cut.end));
            let line = stored.map_or(f64::INFINITY, |sides| {
                let mut line = 1.0;
                for end in sides.codomain.into_iter().chain(sides.domain) {
                    match cuts.iter().find(|cut| cut.end == end) {
                        Some(cut) => return line * cut.copies as f64,
                        None => line *= diagram.spaces[end].largest_degeneracy() as f64,
                    }
                }
                line
            });
            let cuts = own.map(|cut| (&diagram.spaces[cut.end], cut.copies)).collect();
            BatchedTensor { size: outlines[place].size, cuts, line }
        };
        let read = products.iter().flat_map(|&place| factors(order, place)).flatten();
        let inputs = read.filter(|factor| !products.contains(factor)).map(tensor).collect_vec();
        price::of_batches(&inputs, &products.iter().copied().map(tensor).collect_vec())
    }
}
