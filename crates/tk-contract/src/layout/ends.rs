//! Arrangements of the ends of a tensor.

use itertools::Itertools;
use tk_fusiontrees::{Side, Sides};
use tk_tensors::plan::{Cut, Joint, Legs, cyclic_order, into_sides};

pub(super) fn as_left_factor(cut: &Cut) -> Sides<Legs> {
    Sides { codomain: cut.open.clone(), domain: cut.closed.clone() }
}

pub(super) fn as_right_factor(cut: &Cut) -> Sides<Legs> {
    Sides { codomain: cut.closed.clone(), domain: cut.open.clone() }
}

pub(super) fn same_ends(x: &[usize], y: &[usize]) -> bool {
    x.len() == y.len() && x.iter().all(|end| y.contains(end))
}

/// Half of the ends on each side, which gives the fewest trees.
pub(super) fn halved(cyclic: &[usize]) -> Sides<Legs> {
    into_sides(cyclic, cyclic.len() / 2)
}

/// The ends of the codomain, and then those of the domain.
pub(super) fn in_memory(sides: &Sides<Legs>) -> impl Iterator<Item = usize> + Clone {
    sides.codomain.iter().chain(&sides.domain).copied()
}

/// Some ends as they follow each other around a tensor, from where they begin, for one side of another.
pub(super) fn in_cyclic_order(sides: &Sides<Legs>, ends: &[usize], side: Side) -> Legs {
    let mut cyclic = cyclic_order(sides);
    let mut neighbours = cyclic.iter().circular_tuple_windows();
    let before = neighbours.position(|(x, y)| !ends.contains(x) && ends.contains(y));
    cyclic.rotate_left(before.map_or(0, |k| k + 1));
    cyclic.retain(|end| ends.contains(end));
    if side == Side::Domain {
        cyclic.reverse();
    }
    cyclic
}

/// The ends of the left tensor, with the right one's where the first joined end was.
pub(crate) fn in_place(left: &Sides<Legs>, joint: &Joint) -> Sides<Legs> {
    let mut cyclic = cyclic_order(left);
    let is_joined = |end: &usize| joint.left.closed.contains(end);
    let after_open =
        || cyclic.iter().position(|end| Some(end) == joint.left.open.last()).map_or(0, |k| k + 1);
    let start = cyclic.iter().position(is_joined).unwrap_or_else(after_open);
    cyclic.retain(|end| !is_joined(end));
    cyclic.insert_many(start, joint.right.open.iter().rev().copied());
    let kept_above = left.codomain.iter().filter(|end| !is_joined(end)).count();
    into_sides(
        &cyclic,
        kept_above + if start < left.codomain.len() { joint.right.open.len() } else { 0 },
    )
}
