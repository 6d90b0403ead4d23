//! Finding the order in which to contract a network.
//!
//! A step costs what it really does: `Σ m·k·n` over its blocks, plus the entries that it writes.

mod graph;
mod greedy;
mod in_order;
mod optimal;
mod planar;
mod sizes;

pub use graph::{Cost, Graph, Part};
pub(crate) use graph::{Joint, Origin};
pub use greedy::Greedy;
use itertools::Itertools;
pub use optimal::{Auto, Optimal};
use tk_sectors::{Result, Sector, bail};

use crate::diagram::Diagram;
use crate::network::Order;

/// A way to find an order of contraction.
///
/// ```
/// use tk_contract::search::{Graph, Part, Strategy};
///
/// #[derive(PartialEq, Eq, Hash)]
/// struct LeftToRight;
///
/// impl Strategy for LeftToRight {
///     fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
///         parts[1..].iter().try_fold(parts[0], |joined, &next| graph.join(joined, next))
///     }
/// }
///
/// let network = tk_contract::Network::einsum("ij,jk,kl->i;l")?.search(LeftToRight);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub trait Strategy: Send + Sync + 'static {
    /// Joins all of `parts`, of which there are two at least, into one. `None` says that it found
    /// no way.
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part>;
}

/// The joins of the whole network, each after those of its two halves.
pub(crate) fn find_order<S: Sector>(
    diagram: &Diagram<'_, S>,
    graph: &mut Graph<'_>,
) -> Result<Vec<Part>> {
    let description = diagram.network.description();
    let lines = match &description.order {
        Order::Labels(first) => in_order::lines(diagram, first)?,
        Order::Search(_) => Vec::new(),
    };
    if graph.is_planar {
        planar::check(diagram, graph)?;
    }
    graph.max_intermediate = description.max_intermediate;
    // Each part, with the first operand in it.
    let mut parts = diagram.nodes.iter().map(|node| node.operand).zip(graph.leaves()).collect_vec();
    for group in description.groups.iter().chain([&(0..description.tensors.len())]) {
        let [start, end] =
            [group.start, group.end].map(|operand| parts.partition_point(|part| part.0 < operand));
        let members = parts[start..end].iter().map(|part| part.1).collect_vec();
        if members.len() < 2 {
            continue;
        }
        let joined = match &description.order {
            Order::Labels(_) => {
                in_order::join(graph, &members, &lines).into_iter().exactly_one().ok()
            }
            Order::Search(strategy) => strategy.0.search(graph, &members),
        };
        match (joined, description.max_intermediate) {
            (Some(joined), _) => drop(parts.splice(start..end, [(parts[start].0, joined)])),
            (None, Some(entries)) => bail!(
                TooLarge,
                "found no order that keeps every intermediate result within {entries} entries"
            ),
            (None, None) if graph.is_planar && group.len() < description.tensors.len() => {
                let names = group.clone().map(|operand| diagram.network.name(operand)).join(" * ");
                bail!(NotPlanar, "({names}) cannot be contracted first, since lines would cross");
            }
            (None, None) => bail!(
                TooLarge,
                "found no order: the network is beyond the search, or needs tensors of over 64 legs"
            ),
        }
    }
    match graph.history(parts[0].1) {
        Some(history) => Ok(history),
        None => bail!(Argument, "the search strategy did not use every tensor exactly once"),
    }
}
