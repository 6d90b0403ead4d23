//! The lines of a network, by their ends.

use std::ops::Range;
use std::sync::Arc;

use tk_fusiontrees::Sides;
use tk_sectors::{AnySector, Symmetry};
use tk_spaces::AnySpace;
use tk_tensors::plan::{Legs, cyclic_order};

use super::shape::Shape;
use crate::indices::Indices;
use crate::label::Label;

/// An operand, after any conjugation.
#[derive(Debug)]
pub(crate) struct Node {
    pub operand: usize,
    pub shape: Shape,
    /// Its legs, codomain first.
    pub ends: Range<usize>,
}

impl Node {
    pub fn sides(&self) -> Sides<Legs> {
        let middle = self.ends.start + self.shape.num_legs().codomain;
        Sides {
            codomain: (self.ends.start..middle).collect(),
            domain: (middle..self.ends.end).collect(),
        }
    }
}

/// Every line has two *ends*, on nodes or on the result, and all ends are numbered.
#[derive(Debug)]
pub(crate) struct Diagram {
    pub indices: Arc<Indices>,
    pub symmetry: Symmetry,
    pub nodes: Vec<Node>,
    /// The ends that stand for the legs of the result. They come last.
    pub result: Sides<Range<usize>>,
    /// The other end of each end's line.
    pub partner: Vec<usize>,
    pub labels: Vec<Label>,
    /// The space of each end, read as outgoing.
    pub spaces: Vec<AnySpace>,
    /// The ends that an absorbed diagonal leaves to be given their fermion sign.
    pub graded: Vec<usize>,
}

impl Diagram {
    /// The ends before this one are on nodes.
    pub fn first_of_result(&self) -> usize {
        self.result.codomain.start
    }

    /// The ends that become the codomain and the domain of the result.
    pub fn result_sides(&self) -> Sides<Legs> {
        self.result.map(|side| side.clone().map(|end| self.partner[end]).collect())
    }

    /// The codomain and the domain of a tensor with these ends.
    pub fn factors(&self, ends: &Sides<Legs>) -> Sides<Vec<AnySpace>> {
        Sides {
            codomain: ends.codomain.iter().map(|&end| self.spaces[end].clone()).collect(),
            domain: ends.domain.iter().map(|&end| self.spaces[end].dual()).collect(),
        }
    }

    /// The unit in whose block a closed diagram has its value: the first to the left of the first
    /// tensor that has legs.
    pub fn outer_unit(&self) -> AnySector {
        let first_end =
            self.nodes.iter().find_map(|node| cyclic_order(&node.sides()).first().copied());
        let unit =
            first_end.and_then(|end| self.spaces[end].left_unit().sectors().first().copied());
        unit.unwrap_or(self.symmetry.unit())
    }

    /// The node that an end is on, unless it is on the result.
    pub fn node_of(&self, end: usize) -> Option<usize> {
        Some(self.nodes.partition_point(|node| node.ends.end <= end))
            .filter(|&k| k < self.nodes.len())
    }
}
