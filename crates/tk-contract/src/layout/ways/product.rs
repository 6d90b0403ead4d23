//! The ways by a matrix product.

use itertools::{Itertools, iproduct};
use tk_fusiontrees::{Side, Sides};
use tk_tensors::plan::price::{self, Memory, Rows};
use tk_tensors::plan::{Cut, Joint, Legs, Method};

use super::{Chooser, Way};
use crate::layout::ends::{as_left_factor, as_right_factor, same_ends};
use crate::layout::meeting::Meeting;
use crate::layout::{Arrangement, Destination};

impl Chooser<'_> {
    /// The cheapest matrix product with the left tensor first.
    pub(super) fn multiplied(
        &mut self,
        place: usize,
        meeting: &Meeting,
        wanted: Option<&Sides<Legs>>,
        lookahead: usize,
    ) -> Option<Way> {
        let (Meeting { left, right, .. }, mut best) = (meeting, None::<Way>);
        // A pass is best for a small intermediate result, and planning that should be quick.
        let is_best_local = |x: &Meeting| {
            let large = &self.tensors[x.left];
            x.is_local && large.stored_as_adjoint.is_none() && !large.may_be_read_in_place()
        };
        if self.meetings[place].iter().any(|both| both.iter().any(is_best_local)) {
            return None;
        }
        let waste =
            meeting.rows.map_or(0.0, |rows| rows.waste * self.tensors[*right].outline.size.entries);
        let fixed = waste + price::of_product(self.tensors[place].outline.size);
        for ways in iproduct!(self.unasked[*left].clone(), self.unasked[*right].clone()) {
            let least = fixed + self.ways[ways.0].price + self.ways[ways.1].price;
            for joint in self.joints(meeting, ways, wanted) {
                if best.as_ref().is_some_and(|best| best.price <= least) {
                    break;
                }
                let (first, of_first) =
                    self.supplied(*left, ways.0, &as_left_factor(&joint.left), None, lookahead);
                let (second, of_second) = self.supplied(
                    *right,
                    ways.1,
                    &as_right_factor(&joint.right),
                    meeting.rows,
                    lookahead,
                );
                let (open, tensor) = (joint.open(), &self.tensors[place]);
                let of_result = wanted.filter(|&wanted| *wanted != open).map_or(0.0, |wanted| {
                    let extent = self.extents_in(&tensor.made_in);
                    let line =
                        Memory::of(&open, false).lines_to(Memory::of(wanted, false), &extent);
                    tensor.weight()
                        * price::of_move(self.diagram.symmetry, tensor.as_made().size, line)
                });
                let price = fixed + of_first + of_second + of_result;
                if best.as_ref().is_none_or(|best| price < best.price) {
                    let (sides, method) = (wanted.cloned().unwrap_or(open), Method::Product);
                    let result = Destination::Sides(sides.clone());
                    let product =
                        Some(Arrangement { left: *left, right: *right, joint, method, result });
                    let sources = [Some((*left, first)), Some((*right, second))];
                    best = Some(Way { price, sides, product, sources, is_pending: false });
                }
            }
        }
        best
    }

    /// The orders of ends worth a look: as either factor has them, or as they are wanted.
    fn joints(
        &self,
        meeting: &Meeting,
        (left, right): (usize, usize),
        wanted: Option<&Sides<Legs>>,
    ) -> Vec<Joint> {
        let joint = &meeting.joint;
        if self.is_planar {
            return vec![joint.clone()];
        }
        let own = self.open_ends(joint, left, right);
        let wanted = wanted.filter(|wanted| same_ends(&wanted.codomain, &own.codomain));
        let partners =
            |ends: &Legs| -> Legs { ends.iter().map(|&end| self.diagram.partner[end]).collect() };
        let as_left_has_them = self.in_order_of(left, &joint.left.closed, Side::Domain);
        let as_right_has_them =
            partners(&self.in_order_of(right, &joint.right.closed, Side::Codomain));
        let orders = iproduct!(
            wanted.into_iter().chain([&own]).dedup(),
            [&as_left_has_them, &as_right_has_them].into_iter().dedup()
        );
        let joint = |(open, closed): (&Sides<Legs>, &Legs)| Joint {
            left: Cut { open: open.codomain.clone(), closed: closed.clone() },
            right: Cut { open: open.domain.clone(), closed: partners(closed) },
        };
        orders.map(joint).collect()
    }

    /// The cheaper of moving a way to these sides and of asking for them, and its price. A right factor
    /// comes with the `rows` that it meets.
    fn supplied(
        &mut self,
        place: usize,
        way: usize,
        wanted: &Sides<Legs>,
        rows: Option<Rows>,
        lookahead: usize,
    ) -> (usize, f64) {
        let (Way { price, sides, is_pending, .. }, tensor) =
            (&self.ways[way], &self.tensors[place]);
        if sides == wanted || *is_pending {
            return (way, *price);
        }
        let (symmetry, size) = (self.diagram.symmetry, tensor.as_read().size);
        let (from, to) = (self.memory_of(place, way), Memory::of(wanted, false));
        let extent = self.extents_in(&tensor.read_in);
        let mut each = price::of_move(symmetry, size, from.lines_to(to, &extent));
        if let Some(rows) = rows {
            each =
                each.min(price::of_reading(symmetry, size, rows, from, &wanted.codomain, &extent));
        }
        let moved = (way, price + tensor.weight() * each);
        drop(extent);
        let asked = self
            .cheapest_to(place, wanted, lookahead, false)
            .map(|way| (way, self.ways[way].price));
        asked.filter(|asked| asked.1 <= moved.1).unwrap_or(moved)
    }
}
