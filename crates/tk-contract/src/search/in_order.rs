//! Contracting lines in the order of their labels.

use std::collections::VecDeque;

use itertools::Itertools;
use tk_sectors::{Result, bail};

use super::graph::{Graph, Part};
use crate::diagram::Diagram;
use crate::label::Label;

/// One end of each inner line: of those with the `first` labels, and then the rest by label.
pub(super) fn lines(diagram: &Diagram, first: &[Label]) -> Result<Vec<usize>> {
    let is_inner = |label: &Label| {
        diagram.indices.tensors.iter().any(|tensor| tensor.labels.contains(label))
            && !diagram.indices.of_result().contains(label)
    };
    if let Some(label) = first.iter().find(|label| !is_inner(label)) {
        bail!(Legs, "the order names the label `{label}`, which joins no legs");
    }
    let ends = diagram.nodes.iter().flat_map(|node| node.ends.clone());
    let mut lines = ends
        .filter(|&end| {
            end < diagram.partner[end] && diagram.partner[end] < diagram.first_of_result()
        })
        .collect_vec();
    let rank = |label| first.iter().position(|other| other == label).unwrap_or(first.len());
    lines.sort_by_cached_key(|&end| (rank(&diagram.labels[end]), &diagram.labels[end]));
    Ok(lines)
}

/// Joins the parts along `lines`, and then in any way. It gives those that could not be joined.
pub(super) fn join(graph: &mut Graph<'_>, parts: &[Part], lines: &[usize]) -> Vec<Part> {
    let mut parts = parts.to_vec();
    if graph.is_planar() {
        // A crossing waits until it can act as a braid, for as long as anything else can be done.
        let mut waiting = Parts::new(graph, parts);
        while waiting.sweep(graph, lines, &|graph, a, b| {
            (!graph.fills_a_crossing(a, b)).then(|| graph.join(a, b))?
        }) {}
        parts = waiting.remaining().collect();
    }
    join_by(graph, parts, lines, |graph, a, b| graph.join(a, b))
}

type Join<'a> = &'a dyn Fn(&mut Graph<'_>, Part, Part) -> Option<Part>;

pub(super) fn join_by(
    graph: &mut Graph<'_>,
    parts: Vec<Part>,
    lines: &[usize],
    join: impl Fn(&mut Graph<'_>, Part, Part) -> Option<Part>,
) -> Vec<Part> {
    let mut parts = Parts::new(graph, parts);
    while parts.sweep(graph, lines, &join) {}
    let mut unconnected = VecDeque::from_iter(parts.remaining());
    let mut failures = 0;
    while let Some(a) = unconnected.pop_front() {
        match unconnected.iter().enumerate().find_map(|(k, &b)| Some((k, join(graph, a, b)?))) {
            Some((k, joined)) => (unconnected[k], failures) = (joined, 0),
            None => {
                unconnected.push_back(a);
                failures += 1;
                if failures >= unconnected.len() {
                    break;
                }
            }
        }
    }
    unconnected.into()
}

/// The parts so far, and the slot of the one that each end is on.
struct Parts {
    slots: Vec<Option<Part>>,
    slot_of: Vec<Option<usize>>,
}

impl Parts {
    fn new(graph: &Graph<'_>, parts: Vec<Part>) -> Self {
        let mut slot_of = vec![None; graph.partner.len()];
        for (slot, &part) in parts.iter().enumerate() {
            graph.part(part).ends.iter().for_each(|&end| slot_of[end] = Some(slot));
        }
        Self { slots: parts.into_iter().map(Some).collect(), slot_of }
    }

    /// Tries each line once, and says whether any was contracted.
    fn sweep(&mut self, graph: &mut Graph<'_>, lines: &[usize], join: Join<'_>) -> bool {
        let mut progress = false;
        for &end in lines {
            if let (Some(i), Some(j)) = (self.slot_of[end], self.slot_of[graph.partner[end]])
                && let (true, Some(a), Some(b)) = (i != j, self.slots[i], self.slots[j])
                && let Some(joined) = join(graph, a, b)
            {
                graph.part(b).ends.iter().for_each(|&end| self.slot_of[end] = Some(i));
                (self.slots[i], self.slots[j], progress) = (Some(joined), None, true);
            }
        }
        progress
    }

    fn remaining(self) -> impl Iterator<Item = Part> {
        self.slots.into_iter().flatten()
    }
}
