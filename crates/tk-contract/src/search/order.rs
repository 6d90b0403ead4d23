//! The second step of planning: which parts of a diagram are joined, and when.

use std::ops::Range;

use itertools::Itertools;
use tk_sectors::{Result, bail};
use tk_tensors::plan::{Joint, Legs};

use super::graph::{Graph, Made, Part};
use super::strategy::AnyStrategy;
use super::{in_order, planarity};
use crate::diagram::Diagram;
use crate::label::Label;

/// What a network asks of its order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    /// The tensors within each pair of parentheses, inner pairs first.
    pub groups: Vec<Range<usize>>,
    pub priority: Priority,
    pub max_intermediate: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Priority {
    /// These labels first, and then the others in ascending order.
    Labels(Vec<Label>),
    Search(AnyStrategy),
}

/// The tensors that come about on the way to the result, each after those that it is made from. The
/// last is the result.
pub(crate) struct Order(pub Vec<Intermediate>);

pub(crate) struct Intermediate {
    pub origin: Origin,
    /// Its open ends, without the lines that start and end on it.
    pub ends: Legs,
}

/// Earlier tensors are named by their places in the order, and nodes by theirs in the diagram.
#[expect(clippy::large_enum_variant, reason = "the large one is the common one")]
pub(crate) enum Origin {
    Node(usize),
    Product {
        left: usize,
        right: usize,
        joint: Joint,
    },
    /// A crossing that is applied to two legs of a tensor.
    Braid {
        tensor: usize,
        node: usize,
    },
}

impl Order {
    pub fn find(diagram: &Diagram, is_planar: bool, options: &Options) -> Result<Self> {
        let mut graph = Graph::new(diagram, is_planar);
        let root = join_all(diagram, &mut graph, options)?;
        let Some(history) = graph.history(root) else {
            bail!(Argument, "the search strategy did not use every tensor exactly once");
        };
        // Of all that the search has tried, keep what went into the result.
        let (mut order, mut places) =
            (Vec::with_capacity(history.len()), rustc_hash::FxHashMap::default());
        for part in history {
            let origin = match graph.part(part).made {
                Made::Node(node) => Origin::Node(node),
                Made::Product { left, right, ref joint } => Origin::Product {
                    left: places[&left],
                    right: places[&right],
                    joint: joint.clone(),
                },
                Made::Braid { tensor, crossing } => {
                    Origin::Braid { tensor: places[&tensor], node: crossing.0 }
                }
            };
            places.insert(part, order.len());
            order.push(Intermediate { origin, ends: graph.part(part).ends.clone() });
        }
        Ok(Self(order))
    }
}

/// A part, with the first operand in it.
#[derive(Clone, Copy)]
struct Joined {
    first_operand: usize,
    part: Part,
}

fn join_all(diagram: &Diagram, graph: &mut Graph<'_>, options: &Options) -> Result<Part> {
    let lines = match &options.priority {
        Priority::Labels(first) => in_order::lines(diagram, first)?,
        Priority::Search(_) => Vec::new(),
    };
    if graph.is_planar() {
        planarity::check(diagram, graph)?;
    }
    graph.max_intermediate = options.max_intermediate;
    let leaves = diagram.nodes.iter().zip(graph.leaves());
    let mut parts =
        leaves.map(|(node, part)| Joined { first_operand: node.operand, part }).collect_vec();
    // Each pair of parentheses becomes one part, and last the whole network.
    let operands = diagram.indices.tensors.len();
    for group in options.groups.iter().chain([&(0..operands)]) {
        let [start, end] = [group.start, group.end]
            .map(|operand| parts.partition_point(|part| part.first_operand < operand));
        let members = parts[start..end].iter().map(|joined| joined.part).collect_vec();
        if members.len() < 2 {
            continue;
        }
        let joined = match &options.priority {
            Priority::Labels(_) => {
                in_order::join(graph, &members, &lines).into_iter().exactly_one().ok()
            }
            Priority::Search(strategy) => strategy.0.search(graph, &members),
        };
        match (joined, options.max_intermediate) {
            (Some(part), _) => drop(parts.splice(start..end, [Joined { part, ..parts[start] }])),
            (None, Some(entries)) => bail!(
                TooLarge,
                "found no order that keeps every intermediate result within {entries} entries"
            ),
            (None, None) if graph.is_planar() && group.len() < operands => {
                let names = group.clone().map(|operand| diagram.indices.name(operand)).join(" * ");
                bail!(NotPlanar, "({names}) cannot be contracted first, since lines would cross");
            }
            (None, None) => bail!(
                TooLarge,
                "found no order: the network is beyond the search, or needs tensors of over 64 legs"
            ),
        }
    }
    Ok(parts[0].part)
}
