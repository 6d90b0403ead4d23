//! A network as a strategy sees it.

use std::fmt;

use itertools::Itertools;
use tk_fusiontrees::MAX_LEGS;
use tk_sectors::Sector;
use tk_tensors::plan::Legs;

use super::planar;
use super::sizes::{BlockSizes, Sizes};
use crate::diagram::{Diagram, Shape};
use crate::layout::ring;

/// A tensor of a network, or the result of joining some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part(pub(crate) usize);

/// The price of joining two parts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// `Σ m·k·n` over the block products.
    pub multiplications: f64,
    /// The stored entries of the result.
    pub entries: f64,
}

impl Cost {
    /// What the built-in strategies minimize: the sum of the two.
    pub fn total(&self) -> f64 {
        self.multiplications + self.entries
    }
}

/// How two parts meet: the first is a map `open ← closed`, and the second `closed ← open`.
#[derive(Clone)]
pub(crate) struct Joint {
    pub open: [Legs; 2],
    pub closed: [Legs; 2],
}

impl Joint {
    /// The same diagram upside down.
    pub fn swapped(&self) -> Self {
        let exchanged = |[left, right]: &[Legs; 2]| {
            [right, left].map(|ends| ends.iter().rev().copied().collect())
        };
        Self { open: exchanged(&self.open), closed: exchanged(&self.closed) }
    }
}

#[expect(clippy::large_enum_variant, reason = "the large one is the common one")]
pub(crate) enum Origin {
    Node(usize),
    Product([Part; 2], Joint),
    /// A part, and the node of the crossing that braids two of its legs.
    Braid(Part, Part),
}

pub(crate) struct PartData {
    /// Its open ends: in cyclic order if the network is planar, and else sorted by space.
    pub ends: Legs,
    pub origin: Origin,
    tensors: usize,
    is_symbolic: bool,
}

/// The parts of a network, and what joining them costs.
///
/// Joining uses up nothing, so a strategy may try any number of orders.
pub struct Graph<'a> {
    pub(crate) is_planar: bool,
    pub(super) max_intermediate: Option<usize>,
    pub(super) partner: &'a [usize],
    /// For each end, the end whose line is next to its own where that arrives.
    pub(super) beside: Vec<usize>,
    sizes: Box<dyn Sizes + 'a>,
    parts: Vec<PartData>,
    tensors: usize,
}

impl<'a> Graph<'a> {
    pub(crate) fn new<S: Sector>(diagram: &'a Diagram<'_, S>, is_planar: bool) -> Self {
        let mut graph = Self {
            is_planar,
            max_intermediate: None,
            partner: &diagram.partner,
            beside: if is_planar { planar::neighbours(diagram) } else { Vec::new() },
            sizes: Box::new(BlockSizes::new(&diagram.spaces)),
            parts: Vec::with_capacity(2 * diagram.nodes.len()),
            tensors: diagram.nodes.len(),
        };
        for (k, node) in diagram.nodes.iter().enumerate() {
            let ends = graph.without_loops(ring(&node.sides()));
            let is_symbolic =
                is_planar && matches!(node.shape, Shape::Crossing(_)) && ends.len() == 4;
            graph.parts.push(PartData { ends, origin: Origin::Node(k), tensors: 1, is_symbolic });
        }
        graph
    }

    /// The lines that leave a part. Two parts are neighbours if they have one in common.
    pub fn lines(&self, part: Part) -> impl Iterator<Item = usize> {
        self.parts[part.0].ends.iter().map(|&end| end.min(self.partner[end]))
    }

    /// The stored entries of a part.
    pub fn entries(&mut self, part: Part) -> f64 {
        self.sizes.cost([&self.parts[part.0].ends, &[], &[]]).entries
    }

    /// The price of joining two parts that have no tensor in common. `None` says that the step is
    /// not planar where it must be, or that its result is too large.
    pub fn cost(&mut self, a: Part, b: Part) -> Option<Cost> {
        let joint = self.joint(a, b)?;
        self.cost_of([a, b], &joint)
    }

    /// Joins two parts that have no tensor in common, unless the step has no [`cost`](Self::cost).
    pub fn join(&mut self, a: Part, b: Part) -> Option<Part> {
        let joint = self.joint(a, b)?;
        if self.max_intermediate.is_some() {
            self.cost_of([a, b], &joint)?;
        }
        Some(self.push([a, b], joint))
    }

    pub(super) fn push(&mut self, [a, b]: [Part; 2], joint: Joint) -> Part {
        let ends = self.without_loops(ring(&joint.open));
        let origin = match self.braided([a, b], &joint) {
            Some([tensor, crossing]) => Origin::Braid(tensor, crossing),
            None => Origin::Product([a, b], joint),
        };
        let tensors = self.parts[a.0].tensors + self.parts[b.0].tensors;
        self.parts.push(PartData { ends, origin, tensors, is_symbolic: false });
        Part(self.parts.len() - 1)
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = Part> + use<> {
        (0..self.tensors).map(Part)
    }

    pub(crate) fn part(&self, part: Part) -> &PartData {
        &self.parts[part.0]
    }

    pub(crate) fn num_parts(&self) -> usize {
        self.parts.len()
    }

    /// Whether joining the two would fill a crossing with numbers.
    pub(super) fn fills_a_crossing(&self, a: Part, b: Part) -> bool {
        let symbolic = [a, b].iter().filter(|part| self.parts[part.0].is_symbolic).count();
        symbolic == 2
            || (symbolic == 1
                && self.joint(a, b).is_some_and(|joint| self.braided([a, b], &joint).is_none()))
    }

    /// All that went into `root`, halves before wholes, if that is every tensor once.
    pub(super) fn history(&self, root: Part) -> Option<Vec<Part>> {
        self.parts.get(root.0).filter(|root| root.tensors == self.tensors)?;
        let (mut history, mut stack) = (Vec::with_capacity(2 * self.tensors), vec![root]);
        while let Some(part) = stack.pop() {
            history.push(part);
            match self.parts[part.0].origin {
                Origin::Node(_) => {}
                Origin::Product([a, b], _) | Origin::Braid(a, b) => stack.extend([a, b]),
            }
        }
        history.reverse();
        history.iter().all_unique().then_some(history)
    }

    fn joint(&self, a: Part, b: Part) -> Option<Joint> {
        self.any_joint(a, b).filter(|joint| joint.open[0].len() + joint.open[1].len() <= MAX_LEGS)
    }

    pub(super) fn any_joint(&self, a: Part, b: Part) -> Option<Joint> {
        let (a, b) = (&self.parts[a.0].ends[..], &self.parts[b.0].ends[..]);
        if self.is_planar {
            return planar::joint(self, a, b);
        }
        let (closed, open): (Legs, Legs) =
            a.iter().copied().partition(|&end| b.contains(&self.partner[end]));
        let others: Legs = closed.iter().map(|&end| self.partner[end]).collect();
        Some(Joint {
            open: [open, b.iter().copied().filter(|end| !others.contains(end)).collect()],
            closed: [closed, others],
        })
    }

    /// The tensor and the crossing, if one of the two can be applied to the other as a braid.
    fn braided(&self, [a, b]: [Part; 2], joint: &Joint) -> Option<[Part; 2]> {
        [[a, b], [b, a]]
            .into_iter()
            .find(|[_, crossing]| self.parts[crossing.0].is_symbolic && joint.closed[0].len() >= 2)
    }

    fn cost_of(&mut self, parts: [Part; 2], joint: &Joint) -> Option<Cost> {
        let columns: Legs = joint.open[1].iter().map(|&end| self.partner[end]).collect();
        let mut cost = self.sizes.cost([&joint.open[0], &joint.closed[1], &columns]);
        let is_result =
            self.parts[parts[0].0].tensors + self.parts[parts[1].0].tensors == self.tensors;
        if !cost.total().is_finite()
            || self.max_intermediate.is_some_and(|most| !is_result && cost.entries > most as f64)
        {
            return None;
        }
        let applied = self.braided(parts, joint).map(|[_, crossing]| crossing);
        if applied.is_some() {
            cost.multiplications = 0.0;
        }
        for part in parts {
            if self.parts[part.0].is_symbolic && applied != Some(part) {
                cost.multiplications += self.entries(part);
            }
        }
        Some(cost)
    }

    /// Drops the lines that start and end on one part. In the plane they must enclose nothing.
    fn without_loops(&self, mut ends: Legs) -> Legs {
        if self.is_planar {
            return planar::without_loops(self.partner, &ends);
        }
        let all = ends.clone();
        ends.retain(|end| !all.contains(&self.partner[*end]));
        ends.sort_by_key(|&end| self.sizes.class(end));
        ends
    }
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.leaves().map(|part| self.lines(part).collect_vec())).finish()
    }
}
