//! Where on a large tensor a local operator is applied.

use tk_fusiontrees::{AnyMove, AnyRules, Side};
use tk_sectors::Result;
use tk_spaces::AnyHomSpace;

use super::legs::{Legs, cyclic_order, into_sides, legs_around, places};
use super::pairing::{Pairing, signed_lines};
use super::window::Window;

/// A contraction as `after(operator on a window of before(large))`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Route {
    pub before: AnyMove,
    pub window: Window,
    pub after: AnyMove,
}

impl Route {
    /// The route that moves the legs of `large` least, and the move that the operator needs for it.
    /// The pairing must suit the spaces and the rules.
    pub fn new(
        rules: AnyRules,
        large: &AnyHomSpace,
        operator: &AnyHomSpace,
        Pairing { joint, result, .. }: &Pairing,
    ) -> Result<(Self, AnyMove)> {
        // Go around the large tensor. The window opens at the first joined leg.
        let (closed, open) = (&joint.left.closed, &joint.left.open);
        let mut around = legs_around(large);
        let is_closed = |leg: &usize| closed.contains(leg);
        if rules.is_planar() && !open.is_empty() {
            // Where the joined legs wrap around the left side, the tensor has to turn.
            let wrapped = around.iter().rev().take_while(|leg| is_closed(leg)).count();
            let wraps = is_closed(&around[0]);
            around.rotate_right(if wraps { wrapped } else { 0 });
        }
        let after_open =
            || around.iter().position(|leg| Some(leg) == open.last()).map_or(0, |k| k + 1);
        let start = around.iter().position(is_closed).unwrap_or_else(after_open);
        let (mut taken, kept): (Legs, Legs) = around.into_iter().partition(is_closed);
        if rules.is_planar() {
            taken = closed.iter().rev().copied().collect();
        }
        let end = start + taken.len();

        // A window that spans both sides is bent up into the codomain.
        let above = large.codomain().len();
        let (side, above) =
            if start < above { (Side::Codomain, above.max(end)) } else { (Side::Domain, above) };
        let gathered = into_sides(&[&kept[..start], &taken, &kept[start..]].concat(), above);
        let before = large.unmoved().rearrange(rules, &[], &gathered.codomain, &gathered.domain)?;
        let legs = match side {
            Side::Codomain => start..end,
            Side::Domain => large.num_legs() - end..large.num_legs() - start,
        };

        // The new legs take the place of the old. They are numbered as in the pairing's result.
        let mut given: Legs = (open.len()..joint.num_open()).rev().collect();
        if !rules.is_planar() {
            let wanted = cyclic_order(result);
            given.sort_by_key(|leg| wanted.iter().position(|other| other == leg));
        }
        let kept = places(&joint.open(), &kept);
        let above = if side == Side::Codomain { above + given.len() - taken.len() } else { above };
        let applied = into_sides(&[&kept[..start], &given, &kept[start..]].concat(), above);
        let result = result.map(|legs| places(&applied, legs));
        let after = AnyMove::identity(applied.codomain.len(), applied.domain.len()).rearrange(
            rules,
            &[],
            &result.codomain,
            &result.domain,
        )?;

        // The operator is composed with a domain. To act on a codomain it makes half a turn.
        let partner =
            |leg| joint.right.closed[closed.iter().take_while(|&other| other != leg).count()];
        let inputs: Legs = taken.iter().rev().map(partner).collect();
        let outputs: Legs =
            given.iter().rev().map(|leg| joint.right.open[leg - open.len()]).collect();
        let mut moved = operator.unmoved().rearrange(rules, &[], &inputs, &outputs)?;
        for line in signed_lines(rules, operator, &inputs) {
            moved = moved.grade(rules, line)?;
        }
        if side == Side::Codomain {
            let reversed: Legs = (0..operator.num_legs()).rev().collect();
            moved = moved.transpose(&reversed[..outputs.len()], &reversed[outputs.len()..])?;
        }
        Ok((Self { before, window: Window { side, legs }, after }, moved))
    }
}
