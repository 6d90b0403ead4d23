//! The ways in which each tensor can come about, and their prices.

mod local;
mod product;

use std::ops::Range;

use itertools::Itertools;
use tk_fusiontrees::{Side, Sides};
use tk_tensors::plan::price::{self, Memory};
use tk_tensors::plan::{Joint, Legs};

use super::Arrangement;
use super::ends::{in_cyclic_order, in_memory, same_ends};
use super::meeting::Meeting;
use super::tensor::{Batch, Tensor};
use crate::diagram::Diagram;
use crate::search::{Order, Origin};

/// So many products in a row are asked to leave their ends as the next one wants them.
const LOOKAHEAD: usize = 2;

/// One way for a tensor to come about.
#[derive(Clone)]
struct Way {
    /// With that of its factors.
    price: f64,
    /// Where it leaves its ends.
    sides: Sides<Legs>,
    product: Option<Arrangement>,
    /// The ways of what it is made from, each with its place in the order.
    sources: [Option<(usize, usize)>; 2],
    /// Whether a pass is due that can leave the ends anywhere, as for a trace or a braid.
    is_pending: bool,
}

pub(super) struct Chooser<'a> {
    diagram: &'a Diagram,
    order: &'a Order,
    tensors: &'a [Tensor<'a>],
    is_planar: bool,
    /// The typical degeneracy of each end.
    extents: Vec<f64>,
    ways: Vec<Way>,
    /// For each tensor, its ways if nothing is asked of it.
    unasked: Vec<Range<usize>>,
    /// For each product, with either factor first.
    meetings: &'a [Option<[Meeting; 2]>],
    /// For each tensor, the arrangements that were asked for, with the cheapest way to each.
    asked: Vec<Vec<(Sides<Legs>, Option<usize>)>>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        diagram: &'a Diagram,
        order: &'a Order,
        tensors: &'a [Tensor<'a>],
        meetings: &'a [Option<[Meeting; 2]>],
        is_planar: bool,
    ) -> Self {
        let extents = diagram.spaces.iter().map(price::typical_degeneracy).collect();
        let (ways, unasked) = (Vec::with_capacity(4 * tensors.len()), Vec::new());
        let asked = vec![Vec::new(); tensors.len()];
        Self { diagram, order, tensors, is_planar, extents, ways, unasked, meetings, asked }
    }

    /// The arrangement of each product.
    pub fn cheapest(mut self) -> Vec<Option<Arrangement>> {
        let last = self.tensors.len() - 1;
        (0..last).for_each(|place| self.add_unasked(place));
        let wanted = self.diagram.result_sides();
        let way = match self.meetings[last].is_some() && !self.tensors[last].closes_loops {
            true => self
                .cheapest_to(last, &wanted, LOOKAHEAD, true)
                .expect("a product can move its result"),
            false => {
                self.add_unasked(last);
                self.unasked[last].start
            }
        };
        let (mut products, mut stack) = (vec![None; last + 1], vec![(last, way)]);
        while let Some((place, way)) = stack.pop() {
            products[place] = self.ways[way].product.take();
            stack.extend(self.ways[way].sources.into_iter().flatten());
        }
        products
    }

    fn add_unasked(&mut self, place: usize) {
        let tensor = &self.tensors[place];
        let given = |price, source| Way {
            price,
            sides: tensor.sides.clone(),
            product: None,
            sources: [source, None],
            is_pending: tensor.stored_as_adjoint.is_none(),
        };
        let mut ways = match (&self.order.0[place].origin, &self.meetings[place]) {
            (_, Some(meetings)) => {
                let multiplied = meetings
                    .iter()
                    .map(|x| self.multiplied(place, x, None, LOOKAHEAD))
                    .collect_vec();
                let local = meetings.iter().map(|x| self.applied(place, x, None));
                local.chain(multiplied).flatten().collect()
            }
            (&Origin::Braid { tensor, .. }, _) => {
                let way = self.unasked[tensor].start;
                vec![given(self.ways[way].price, Some((tensor, way)))]
            }
            _ => vec![given(0.0, None)],
        };
        // No order of the ends can save more than a slow pass.
        ways.sort_by(|x, y| x.price.total_cmp(&y.price));
        let most = ways[0].price + tensor.weight() * price::of_slow_pass(tensor.as_read().size);
        ways.truncate(ways.partition_point(|way| way.price < most).max(1));
        if self.tensors[place].closes_loops {
            ways.truncate(1);
            (ways[0].sides, ways[0].is_pending) = (tensor.sides.clone(), true);
        }
        self.unasked.push(self.ways.len()..self.ways.len() + ways.len());
        self.ways.extend(ways);
    }

    /// The cheapest way for a product to leave its ends as they are `wanted`. Unless it `may_move` its
    /// result, a matrix product must have them on those sides already.
    fn cheapest_to(
        &mut self,
        place: usize,
        wanted: &Sides<Legs>,
        lookahead: usize,
        may_move: bool,
    ) -> Option<usize> {
        let meetings =
            self.meetings[place].as_ref().filter(|_| !self.tensors[place].closes_loops)?;
        if let Some((_, known)) = self.asked[place].iter().find(|(sides, _)| sides == wanted) {
            return *known;
        }
        let mut best =
            meetings.iter().find_map(|meeting| self.applied(place, meeting, Some(wanted)));
        for meeting in meetings.iter() {
            let fits = same_ends(&meeting.joint.left.open, &wanted.codomain);
            if may_move || (fits && lookahead > 0) {
                keep_cheaper(
                    &mut best,
                    self.multiplied(place, meeting, Some(wanted), lookahead.saturating_sub(1)),
                );
            }
        }
        let number = best.map(|way| {
            self.ways.push(way);
            self.ways.len() - 1
        });
        self.asked[place].push((wanted.clone(), number));
        number
    }

    /// The open ends of a joint, as these ways of its factors have them.
    fn open_ends(&self, joint: &Joint, left: usize, right: usize) -> Sides<Legs> {
        if self.is_planar {
            return joint.open();
        }
        Sides {
            codomain: self.in_order_of(left, &joint.left.open, Side::Codomain),
            domain: self.in_order_of(right, &joint.right.open, Side::Domain),
        }
    }

    /// Some ends of a way, in the order in which they are cheapest to bring to one side.
    fn in_order_of(&self, way: usize, ends: &[usize], side: Side) -> Legs {
        let sides = &self.ways[way].sides;
        match price::prefers_cyclic_order(self.diagram.symmetry) {
            true => in_cyclic_order(sides, ends, side),
            false => in_memory(sides).filter(|end| ends.contains(end)).collect(),
        }
    }

    fn memory_of(&self, place: usize, way: usize) -> Memory<'_> {
        let tensor = &self.tensors[place];
        Memory::of(
            &self.ways[way].sides,
            tensor.stored_as_adjoint == Some(true) && tensor.read_in.is_none(),
        )
    }

    /// The typical degeneracy of each end, within a batch if there is one.
    fn extents_in<'b>(&'b self, batch: &'b Option<Batch<'b>>) -> impl Fn(usize) -> f64 + 'b {
        let cuts = batch.as_ref().map_or(&[][..], |batch| &batch.run.cuts);
        move |end| {
            let cut = cuts.iter().find(|cut| cut.end == end);
            cut.map_or(self.extents[end], |cut| self.extents[end].min(cut.copies as f64))
        }
    }
}

fn keep_cheaper(best: &mut Option<Way>, other: Option<Way>) {
    if let Some(other) = other.filter(|x| best.as_ref().is_none_or(|best| x.price < best.price)) {
        *best = Some(other);
    }
}
