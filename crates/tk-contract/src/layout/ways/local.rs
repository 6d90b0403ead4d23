//! The ways by a local operator.

use tk_fusiontrees::Sides;
use tk_tensors::plan::price::{self, Memory};
use tk_tensors::plan::{Legs, Method, cyclic_order};

use super::{Chooser, Way, keep_cheaper};
use crate::layout::ends::{halved, in_memory, in_place};
use crate::layout::meeting::Meeting;
use crate::layout::{Arrangement, Destination};

impl Chooser<'_> {
    /// The cheapest way to apply the right tensor as a local operator, if it is one.
    pub(super) fn applied(
        &self,
        place: usize,
        meeting: &Meeting,
        wanted: Option<&Sides<Legs>>,
    ) -> Option<Way> {
        let &Meeting { left, right, ref joint, is_local: true, .. } = meeting else { return None };
        let (operator, extent, mut best) =
            (self.unasked[right].start, self.extents_in(&self.tensors[place].made_in), None);
        for way in self.unasked[left].clone() {
            let (large, mut joint) = (&self.ways[way], joint.clone());
            Sides { codomain: joint.left.open, domain: joint.right.open } =
                self.open_ends(&joint, way, operator);
            let stays = wanted.is_none() && price::prefers_legs_in_place(joint.left.open.len());
            let sides = match wanted {
                Some(wanted) => wanted.clone(),
                None if stays => in_place(&large.sides, &joint),
                // Any turn of the result is free, so the end that ran fastest stays first.
                None => {
                    let is_long = |end: &usize| joint.left.open.contains(end) && extent(*end) > 1.0;
                    let (mut cyclic, fastest) =
                        (cyclic_order(&joint.open()), in_memory(&large.sides).find(is_long));
                    let first = cyclic.iter().position(|&end| Some(end) == fastest).unwrap_or(0);
                    cyclic.rotate_left(first);
                    halved(&cyclic)
                }
            };
            let lines = self.memory_of(left, way).lines_to(Memory::of(&sides, false), &extent);
            let [source, small, target] = [left, right, place].map(|place| &self.tensors[place]);
            let each = price::of_local_pass(
                self.diagram.symmetry,
                source.as_read().size,
                lines,
                small.as_read(),
            );
            let entries = 0.5 * (source.outline.size.entries + target.outline.size.entries);
            let price = large.price + self.ways[operator].price + each * entries;
            let result =
                if stays { Destination::InPlace } else { Destination::Sides(sides.clone()) };
            let product =
                Some(Arrangement { left, right, joint, method: Method::LocalOperator, result });
            let sources = [Some((left, way)), Some((right, operator))];
            keep_cheaper(
                &mut best,
                Some(Way { price, sides, product, sources, is_pending: false }),
            );
        }
        best
    }
}
