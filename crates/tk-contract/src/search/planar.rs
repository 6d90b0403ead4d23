//! Which steps can be taken in the plane.
//!
//! A part is the *cycle* of its ends. Two parts can be joined if the lines between them run side by
//! side, and then their cycles merge. That keeps a planar diagram planar, so no choice leads to a dead
//! end.

use itertools::Itertools;
use tk_tensors::plan::{Cut, Joint, Legs, cyclic_order};

use crate::diagram::Diagram;

/// How the lines of a diagram lie beside each other.
pub(super) struct Plane<'a> {
    partner: &'a [usize],
    /// For each end, the end whose line is next to its own where that arrives.
    beside: Vec<usize>,
}

/// The result surrounds the diagram, so from within its cycle runs the other way.
pub(super) fn around_result(diagram: &Diagram) -> Legs {
    diagram.result.domain.clone().chain(diagram.result.codomain.clone().rev()).collect()
}

fn from(
    cycle: &[usize],
    start: usize,
) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
    (0..cycle.len()).map(move |k| cycle[(start + k) % cycle.len()])
}

pub(super) fn position(cycle: &[usize], end: usize) -> Option<usize> {
    cycle.iter().position(|&other| other == end)
}

impl<'a> Plane<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        let mut beside = vec![0; diagram.partner.len()];
        for cycle in diagram
            .nodes
            .iter()
            .map(|node| cyclic_order(&node.sides()))
            .chain([around_result(diagram)])
        {
            for (&before, &end) in cycle.iter().circular_tuple_windows() {
                beside[diagram.partner[end]] = diagram.partner[before];
            }
        }
        Self { partner: &diagram.partner, beside }
    }

    /// How two parts meet, unless lines would cross.
    pub fn joint(&self, a: &[usize], b: &[usize]) -> Option<Joint> {
        let leads_to = |cycle: &[usize], end: usize| position(cycle, self.partner[end]);
        let shared = a.iter().filter(|&&end| leads_to(b, end).is_some()).count();
        // The cycle of `a` is cut after `a[i]`, and that of `b` before `b[j]`.
        let (i, j) = match shared {
            0 if a.is_empty() || b.is_empty() => (a.len().saturating_sub(1), 0),
            // Without a common line, the two must face each other across a gap between two lines.
            0 => (0..a.len()).find_map(|i| Some((i, position(b, self.beside[a[i]])?)))?,
            _ => {
                let mut lines = (0..a.len()).filter_map(|i| Some((i, leads_to(b, a[i])?)));
                let is_outermost = |&(i, j): &(usize, usize)| {
                    self.partner[a[(i + 1) % a.len()]] != b[(j + b.len() - 1) % b.len()]
                };
                lines.clone().find(is_outermost).or(lines.next_back())?
            }
        };
        let left = Cut {
            open: from(a, i + 1).take(a.len() - shared).collect(),
            closed: from(a, i + 1).rev().take(shared).collect(),
        };
        let right = Cut {
            open: from(b, j).skip(shared).rev().collect(),
            closed: from(b, j).take(shared).collect(),
        };
        let is_parallel =
            left.closed.iter().map(|&end| self.partner[end]).eq(right.closed.iter().copied());
        is_parallel.then_some(Joint { left, right })
    }

    /// Drops the lines that start and end on a part, and enclose nothing.
    pub fn without_loops(&self, cycle: &[usize]) -> Legs {
        let mut kept = Legs::new();
        for &end in cycle {
            if kept.last() == Some(&self.partner[end]) {
                kept.pop();
            } else {
                kept.push(end);
            }
        }
        let around = kept
            .iter()
            .zip(kept.iter().rev())
            .take(kept.len() / 2)
            .take_while(|&(&x, &y)| self.partner[x] == y)
            .count();
        kept[around..kept.len() - around].into()
    }
}
