//! Which steps can be taken in the plane.
//!
//! A part is a *ring* of ends. Two parts can be joined if the lines between them run side by side,
//! and then their rings merge. That keeps a planar diagram planar, so no choice leads to a dead end.

use itertools::Itertools;
use tk_sectors::{Result, Sector, bail};
use tk_tensors::plan::Legs;

use super::{Graph, Joint, in_order};
use crate::diagram::Diagram;
use crate::layout::ring;

/// The result surrounds the diagram, so from within its ring runs the other way.
fn outer_ring<S: Sector>(diagram: &Diagram<'_, S>) -> Legs {
    diagram.output[1].clone().chain(diagram.output[0].clone().rev()).collect()
}

pub(super) fn neighbours<S: Sector>(diagram: &Diagram<'_, S>) -> Vec<usize> {
    let mut beside = vec![0; diagram.partner.len()];
    for ring in diagram.nodes.iter().map(|node| ring(&node.sides())).chain([outer_ring(diagram)]) {
        for (&before, &end) in ring.iter().circular_tuple_windows() {
            beside[diagram.partner[end]] = diagram.partner[before];
        }
    }
    beside
}

fn from(
    ring: &[usize],
    start: usize,
) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
    (0..ring.len()).map(move |k| ring[(start + k) % ring.len()])
}

fn position(ring: &[usize], end: usize) -> Option<usize> {
    ring.iter().position(|&other| other == end)
}

pub(super) fn joint(graph: &Graph<'_>, a: &[usize], b: &[usize]) -> Option<Joint> {
    let leads_to = |ring: &[usize], end: usize| position(ring, graph.partner[end]);
    let shared = a.iter().filter(|&&end| leads_to(b, end).is_some()).count();
    // The ring of `a` is cut after `a[i]`, and that of `b` before `b[j]`.
    let (i, j) = match shared {
        0 if a.is_empty() || b.is_empty() => (a.len().saturating_sub(1), 0),
        // Without a common line, the two must face each other across a gap between two lines.
        0 => (0..a.len()).find_map(|i| Some((i, position(b, graph.beside[a[i]])?)))?,
        _ => {
            let mut lines = (0..a.len()).filter_map(|i| Some((i, leads_to(b, a[i])?)));
            let is_outermost = |&(i, j): &(usize, usize)| {
                graph.partner[a[(i + 1) % a.len()]] != b[(j + b.len() - 1) % b.len()]
            };
            lines.clone().find(is_outermost).or(lines.next_back())?
        }
    };
    let closed: [Legs; 2] =
        [from(a, i + 1).rev().take(shared).collect(), from(b, j).take(shared).collect()];
    let open =
        [from(a, i + 1).take(a.len() - shared).collect(), from(b, j).skip(shared).rev().collect()];
    closed[0]
        .iter()
        .map(|&end| graph.partner[end])
        .eq(closed[1].iter().copied())
        .then_some(Joint { open, closed })
}

pub(super) fn without_loops(partner: &[usize], ring: &[usize]) -> Legs {
    let mut kept = Legs::new();
    for &end in ring {
        if kept.last() == Some(&partner[end]) {
            kept.pop();
        } else {
            kept.push(end);
        }
    }
    let around = kept
        .iter()
        .zip(kept.iter().rev())
        .take(kept.len() / 2)
        .take_while(|&(&x, &y)| partner[x] == y)
        .count();
    kept[around..kept.len() - around].into()
}

/// Refuses a diagram that cannot be drawn without crossings, naming two lines that cross.
pub(super) fn check<S: Sector>(diagram: &Diagram<'_, S>, graph: &mut Graph<'_>) -> Result<()> {
    let parts = in_order::join_by(
        graph,
        graph.leaves().collect(),
        &in_order::lines(diagram, &[])?,
        |graph, a, b| graph.any_joint(a, b).map(|joint| graph.push([a, b], joint)),
    );
    let outer = outer_ring(diagram);
    let rings =
        parts.iter().map(|&part| &graph.part(part).ends[..]).chain([&outer[..]]).collect_vec();
    if rings.len() == 2 && rings[0].len() == outer.len() && joint(graph, rings[0], &outer).is_some()
    {
        return Ok(());
    }
    let lines = crossing_lines(&diagram.partner, &rings)
        .into_iter()
        .map(|end| format!("`{}`", diagram.labels[end]));
    bail!(
        NotPlanar,
        "the network is not planar: the lines {} cross. Reorder the legs, or put `over` or `under` where they cross.",
        lines.format(" and ")
    )
}

/// Two lines that keep these rings from being joined.
fn crossing_lines(partner: &[usize], rings: &[&[usize]]) -> Vec<usize> {
    // Where lines to one ring are out of order, or one passes between others, two neighbours on
    // this ring have other ends that are not neighbours. Prefer those on one ring, and nearest.
    let place = |end: usize| {
        rings.iter().enumerate().find_map(|(r, ring)| Some((r, position(ring, partner[end])?)))
    };
    let badness = |&(&x, &y): &(&usize, &usize)| {
        let ((r, i), (s, j)) = (place(x)?, place(y)?);
        let gap = (i + rings[r].len() - j % rings[r].len()) % rings[r].len();
        let is_loop = [x, y].iter().any(|&end| {
            rings.iter().any(|ring| ring.contains(&end) && ring.contains(&partner[end]))
        });
        (x != y && (r != s || gap != 1 || is_loop)).then_some((
            !is_loop,
            r != s,
            rings[r].len() - gap,
        ))
    };
    let pairs = rings.iter().flat_map(|ring| ring.iter().circular_tuple_windows());
    let worst = pairs.filter_map(|pair| Some((badness(&pair)?, pair))).min();
    worst.map_or_else(Vec::new, |(_, (&x, &y))| vec![x, y])
}
