//! A network as a strategy sees it.

use std::fmt;

use itertools::Itertools;
use tk_fusiontrees::MAX_LEGS;
use tk_tensors::plan::{BlockSizes, Cut, Joint, Legs, ProductLegs, Work, cyclic_order};

use super::planar::Plane;
use crate::diagram::{Diagram, Shape};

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

#[expect(clippy::large_enum_variant, reason = "the large one is the common one")]
pub(super) enum Made {
    Node(usize),
    Product {
        left: Part,
        right: Part,
        joint: Joint,
    },
    /// The crossing is a node, and braids two legs of the tensor.
    Braid {
        tensor: Part,
        crossing: Part,
    },
}

pub(super) struct PartData {
    /// Its open ends: in cyclic order if the network is planar, and else sorted by space.
    pub ends: Legs,
    pub made: Made,
    tensors: usize,
    /// Whether it is a crossing that has not been filled with numbers.
    is_symbolic: bool,
}

/// The parts of a network, and what joining them costs.
///
/// Joining uses up nothing, so a strategy may try any number of orders.
pub struct Graph<'a> {
    plane: Option<Plane<'a>>,
    pub(super) max_intermediate: Option<usize>,
    pub(super) has_several_units: bool,
    pub(super) partner: &'a [usize],
    sizes: BlockSizes<'a>,
    parts: Vec<PartData>,
    tensors: usize,
}

impl<'a> Graph<'a> {
    pub(super) fn new(diagram: &'a Diagram, is_planar: bool) -> Self {
        let mut graph = Self {
            plane: is_planar.then(|| Plane::new(diagram)),
            max_intermediate: None,
            has_several_units: diagram.symmetry.has_several_units(),
            partner: &diagram.partner,
            sizes: BlockSizes::new(&diagram.spaces),
            parts: Vec::with_capacity(2 * diagram.nodes.len()),
            tensors: diagram.nodes.len(),
        };
        for (k, node) in diagram.nodes.iter().enumerate() {
            let ends = graph.without_loops(cyclic_order(&node.sides()));
            let is_symbolic =
                is_planar && matches!(node.shape, Shape::Crossing(_)) && ends.len() == 4;
            graph.parts.push(PartData { ends, made: Made::Node(k), tensors: 1, is_symbolic });
        }
        graph
    }

    /// The lines that leave a part. Two parts are neighbours if they have one in common.
    pub fn lines(&self, part: Part) -> impl Iterator<Item = usize> {
        self.parts[part.0].ends.iter().map(|&end| end.min(self.partner[end]))
    }

    /// The stored entries of a part.
    pub fn entries(&mut self, part: Part) -> f64 {
        let legs = ProductLegs { rows: &self.parts[part.0].ends, inner: &[], columns: &[] };
        self.sizes.work(legs, f64::INFINITY).entries
    }

    /// The price of joining two parts that have no tensor in common. `None` says that the step is
    /// not planar where it must be, or that its result is too large.
    pub fn cost(&mut self, a: Part, b: Part) -> Option<Cost> {
        self.cost_up_to(a, b, f64::INFINITY)
    }

    /// Joins two parts that have no tensor in common, unless the step has no [`cost`](Self::cost).
    pub fn join(&mut self, a: Part, b: Part) -> Option<Part> {
        let joint = self.joint(a, b)?;
        if self.max_intermediate.is_some() {
            self.cost_of([a, b], &joint, f64::INFINITY)?;
        }
        Some(self.push([a, b], joint))
    }

    /// As [`cost`](Self::cost). But above `cap` it may be any lower bound above `cap`, which for
    /// legs with many sectors is far quicker to find.
    pub(super) fn cost_up_to(&mut self, a: Part, b: Part, cap: f64) -> Option<Cost> {
        let joint = self.joint(a, b)?;
        self.cost_of([a, b], &joint, cap)
    }

    pub(super) fn plane(&self) -> Option<&Plane<'a>> {
        self.plane.as_ref()
    }

    pub(super) fn is_planar(&self) -> bool {
        self.plane.is_some()
    }

    pub(super) fn push(&mut self, [a, b]: [Part; 2], joint: Joint) -> Part {
        let ends = self.without_loops(cyclic_order(&joint.open()));
        let made = match self.braided([a, b], &joint) {
            Some([tensor, crossing]) => Made::Braid { tensor, crossing },
            None => Made::Product { left: a, right: b, joint },
        };
        let tensors = self.parts[a.0].tensors + self.parts[b.0].tensors;
        self.parts.push(PartData { ends, made, tensors, is_symbolic: false });
        Part(self.parts.len() - 1)
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = Part> + use<> {
        (0..self.tensors).map(Part)
    }

    pub(super) fn part(&self, part: Part) -> &PartData {
        &self.parts[part.0]
    }

    pub(super) fn num_parts(&self) -> usize {
        self.parts.len()
    }

    /// Frees the parts of a search that has come to nothing.
    pub(super) fn forget_parts_from(&mut self, first: usize) {
        self.parts.truncate(first);
    }

    /// The two parts that were joined to make this one.
    pub(super) fn factors(&self, part: Part) -> Option<[Part; 2]> {
        match self.parts[part.0].made {
            Made::Node(_) => None,
            Made::Product { left, right, .. } => Some([left, right]),
            Made::Braid { tensor, crossing } => Some([tensor, crossing]),
        }
    }

    /// A number that ends with equal spaces share.
    pub(super) fn class_of_space(&self, end: usize) -> usize {
        self.sizes.class(end)
    }

    pub(super) fn has_crossings(&self) -> bool {
        self.parts[..self.tensors].iter().any(|part| part.is_symbolic)
    }

    /// Whether joining the two would fill a crossing with numbers.
    pub(super) fn fills_a_crossing(&self, a: Part, b: Part) -> bool {
        let symbolic = [a, b].iter().filter(|part| self.parts[part.0].is_symbolic).count();
        symbolic == 2
            || (symbolic == 1
                && self.joint(a, b).is_some_and(|joint| self.braided([a, b], &joint).is_none()))
    }

    /// The tensors that went into `root`, each before those made from it, if that is every node once.
    /// A crossing that acts as a braid is no tensor.
    pub(super) fn history(&self, root: Part) -> Option<Vec<Part>> {
        self.parts.get(root.0).filter(|root| root.tensors == self.tensors)?;
        let (mut history, mut braids, mut stack) =
            (Vec::with_capacity(2 * self.tensors), Vec::new(), vec![root]);
        while let Some(part) = stack.pop() {
            history.push(part);
            match self.parts[part.0].made {
                Made::Node(_) => {}
                Made::Product { left, right, .. } => stack.extend([left, right]),
                Made::Braid { tensor, crossing } => {
                    stack.push(tensor);
                    braids.push(crossing);
                }
            }
        }
        history.reverse();
        history.iter().chain(&braids).all_unique().then_some(history)
    }

    fn joint(&self, a: Part, b: Part) -> Option<Joint> {
        self.any_joint(a, b).filter(|joint| joint.num_open() <= MAX_LEGS)
    }

    pub(super) fn any_joint(&self, a: Part, b: Part) -> Option<Joint> {
        let (a, b) = (&self.parts[a.0].ends[..], &self.parts[b.0].ends[..]);
        if let Some(plane) = &self.plane {
            return plane.joint(a, b);
        }
        let (closed, open): (Legs, Legs) =
            a.iter().copied().partition(|&end| b.contains(&self.partner[end]));
        let others: Legs = closed.iter().map(|&end| self.partner[end]).collect();
        let right = Cut {
            open: b.iter().copied().filter(|end| !others.contains(end)).collect(),
            closed: others,
        };
        Some(Joint { left: Cut { open, closed }, right })
    }

    /// The tensor and the crossing, if one of the two can be applied to the other as a braid.
    fn braided(&self, [a, b]: [Part; 2], joint: &Joint) -> Option<[Part; 2]> {
        [[a, b], [b, a]].into_iter().find(|[_, crossing]| {
            self.parts[crossing.0].is_symbolic && joint.left.closed.len() >= 2
        })
    }

    fn cost_of(&mut self, parts: [Part; 2], joint: &Joint, cap: f64) -> Option<Cost> {
        let columns: Legs = joint.right.open.iter().map(|&end| self.partner[end]).collect();
        let legs =
            ProductLegs { rows: &joint.left.open, inner: &joint.right.closed, columns: &columns };
        // A braid multiplies nothing, so a bound that counts multiplications would be none.
        let applied = self.braided(parts, joint).map(|[_, crossing]| crossing);
        let Work { multiplications, entries } =
            self.sizes.work(legs, if applied.is_some() { f64::INFINITY } else { cap });
        let mut cost = Cost { multiplications, entries };
        let is_result =
            self.parts[parts[0].0].tensors + self.parts[parts[1].0].tensors == self.tensors;
        if !cost.total().is_finite()
            || self.max_intermediate.is_some_and(|most| !is_result && cost.entries > most as f64)
        {
            return None;
        }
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
        if let Some(plane) = &self.plane {
            return plane.without_loops(&ends);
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
