//! Whether a whole diagram can be drawn in the plane.

use itertools::Itertools;
use tk_sectors::{Result, bail};

use super::graph::Graph;
use super::in_order;
use super::planar::{around_result, position};
use crate::diagram::Diagram;

/// Refuses a diagram that cannot be drawn without crossings, naming two lines that cross.
pub(super) fn check(diagram: &Diagram, graph: &mut Graph<'_>) -> Result<()> {
    let parts = in_order::join_by(
        graph,
        graph.leaves().collect(),
        &in_order::lines(diagram, &[])?,
        |graph, a, b| graph.any_joint(a, b).map(|joint| graph.push([a, b], joint)),
    );
    let outer = around_result(diagram);
    let cycles =
        parts.iter().map(|&part| &graph.part(part).ends[..]).chain([&outer[..]]).collect_vec();
    if cycles.len() == 2
        && cycles[0].len() == outer.len()
        && graph.plane().is_some_and(|plane| plane.joint(cycles[0], &outer).is_some())
    {
        return Ok(());
    }
    let lines = crossing_lines(&diagram.partner, &cycles)
        .into_iter()
        .map(|end| format!("`{}`", diagram.labels[end]));
    bail!(
        NotPlanar,
        "the network is not planar: the lines {} cross. Reorder the legs, or put `over` or `under` where they cross.",
        lines.format(" and ")
    )
}

/// Two lines that keep these cycles from being joined.
fn crossing_lines(partner: &[usize], cycles: &[&[usize]]) -> Vec<usize> {
    // Where lines to one cycle are out of order, or one passes between others, two neighbours on
    // this cycle have other ends that are not neighbours. Prefer those on one cycle, and nearest.
    let place = |end: usize| {
        cycles.iter().enumerate().find_map(|(r, cycle)| Some((r, position(cycle, partner[end])?)))
    };
    let badness = |&(&x, &y): &(&usize, &usize)| {
        let ((r, i), (s, j)) = (place(x)?, place(y)?);
        let gap = (i + cycles[r].len() - j % cycles[r].len()) % cycles[r].len();
        let is_loop = [x, y].iter().any(|&end| {
            cycles.iter().any(|cycle| cycle.contains(&end) && cycle.contains(&partner[end]))
        });
        (x != y && (r != s || gap != 1 || is_loop)).then_some((
            !is_loop,
            r != s,
            cycles[r].len() - gap,
        ))
    };
    let pairs = cycles.iter().flat_map(|cycle| cycle.iter().circular_tuple_windows());
    let worst = pairs.filter_map(|pair| Some((badness(&pair)?, pair))).min();
    worst.map_or_else(Vec::new, |(_, (&x, &y))| vec![x, y])
}
