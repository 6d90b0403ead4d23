//! How the two factors of a product meet, with either one first.

use tk_tensors::plan::price::{self, Rows};
use tk_tensors::plan::{Joint, places};

use super::ends::as_left_factor;
use super::tensor::{Tensor, factors};
use crate::diagram::Diagram;
use crate::search::{Order, Origin};

/// Two tensors, by their places in the order, and how they meet.
pub(super) struct Meeting {
    pub left: usize,
    pub right: usize,
    pub joint: Joint,
    /// Whether the right tensor can be applied to the left one as a local operator.
    pub is_local: bool,
    /// Of the left tensor as a factor, if the right one is large enough for them to matter.
    pub rows: Option<Rows>,
}

impl Meeting {
    /// Both of those that make the tensor at `place`, if it is a product.
    pub fn at(
        diagram: &Diagram,
        order: &Order,
        tensors: &[Tensor<'_>],
        place: usize,
    ) -> Option<[Self; 2]> {
        let Origin::Product { left, right, ref joint } = order.0[place].origin else {
            return None;
        };
        let run = tensors[place].made_in.as_ref().map(|batch| batch.run);
        let meeting = |left: usize, right: usize, joint: Joint| {
            let (first, second) = (&tensors[left], &tensors[right]);
            let closed = places(&first.sides, &joint.left.closed);
            let is_local = !tensors[place].closes_loops
                && price::is_local(first.as_read(), &closed, second.as_read());
            let spaces = || factors(diagram, &as_left_factor(&joint.left), run);
            let rows = second.may_be_read_in_place().then(|| Rows::new(diagram.symmetry, spaces()));
            Self { left, right, joint, is_local, rows: rows.and_then(Result::ok) }
        };
        Some([meeting(left, right, joint.clone()), meeting(right, left, joint.swapped())])
    }
}
