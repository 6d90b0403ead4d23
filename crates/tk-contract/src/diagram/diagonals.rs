//! Taking diagonal tensors out of a diagram, at the cost of their diagonals.

use tk_fusiontrees::{AnyRules, Sides};
use tk_sectors::Result;
use tk_spaces::AnyHomSpace;
use tk_tensors::plan::Storage;

use super::ends::Diagram;
use super::shape::Shape;

/// What is done to the operands, which it names by number, before the others are contracted.
#[derive(Debug)]
pub(crate) enum Preparation {
    ScaleLeg {
        tensor: usize,
        leg: usize,
        diagonal: usize,
    },
    /// Replaces a diagonal by the full tensor.
    Fill {
        diagonal: usize,
    },
    /// Replaces the first of a closed loop of diagonals by the loop's value.
    Trace {
        diagonals: Vec<usize>,
        rules: AnyRules,
    },
    /// Replaces a crossing that has no neighbour to act on by the identity, for it to act on.
    Identity {
        crossing: usize,
        space: AnyHomSpace,
    },
}

impl Preparation {
    /// The operand that it replaces.
    pub fn target(&self) -> usize {
        match *self {
            Self::ScaleLeg { tensor, .. } => tensor,
            Self::Fill { diagonal } => diagonal,
            Self::Trace { ref diagonals, .. } => diagonals[0],
            Self::Identity { crossing, .. } => crossing,
        }
    }

    /// The other operands that go into that.
    pub fn absorbed(&self) -> &[usize] {
        match self {
            Self::ScaleLeg { diagonal, .. } => std::slice::from_ref(diagonal),
            Self::Trace { diagonals, .. } => &diagonals[1..],
            Self::Fill { .. } | Self::Identity { .. } => &[],
        }
    }
}

impl Diagram {
    /// Leaves no diagonal among the nodes.
    pub fn absorb_diagonals(&mut self, rules: AnyRules) -> Result<Vec<Preparation>> {
        let mut preparations = Vec::new();
        loop {
            let diagonals = (0..self.nodes.len())
                .filter(|&k| matches!(self.nodes[k].shape, Shape::Diagonal(_)));
            let Some(first) = diagonals.clone().next() else {
                return Ok(preparations);
            };
            let absorbable =
                diagonals.filter_map(|k| Some((k, self.smallest_neighbour(k)?))).next();
            // The value of a loop has one entry only if there is one unit.
            let closed = self.loop_through(first).filter(|_| !self.symmetry.has_several_units());
            preparations.push(match (absorbable, closed) {
                (Some((diagonal, (tensor, end))), _) => self.absorb(diagonal, tensor, end),
                (None, Some(nodes)) => self.close(&nodes, rules)?,
                (None, None) => {
                    let v = &self.spaces[self.nodes[first].ends.start];
                    self.nodes[first].shape = Shape::Tensor(Storage::plain(AnyHomSpace::new(
                        self.symmetry,
                        Sides::from_fn(|_| vec![v.clone()]),
                    )?));
                    Preparation::Fill { diagonal: self.nodes[first].operand }
                }
            });
        }
    }

    /// The smaller of the tensors beside a node, and its end of the line between them.
    fn smallest_neighbour(&self, node: usize) -> Option<(usize, usize)> {
        let sized = self.nodes[node].ends.clone().map(|end| self.partner[end]).filter_map(|end| {
            let neighbour = self.node_of(end)?;
            let Shape::Tensor(storage) = &self.nodes[neighbour].shape else { return None };
            Some((storage.space.dim(), (neighbour, end)))
        });
        sized.min().map(|(_, found)| found)
    }

    /// The end across the diagonal from this one.
    fn across(&self, diagonal: usize, end: usize) -> usize {
        2 * self.nodes[diagonal].ends.start + 1 - end
    }

    fn absorb(&mut self, diagonal: usize, tensor: usize, end: usize) -> Preparation {
        let far = self.partner[self.across(diagonal, self.partner[end])];
        (self.partner[end], self.partner[far], self.labels[end]) =
            (far, end, self.labels[far].clone());
        // By labels, the identity on a dual space is a twist.
        if self.spaces[self.nodes[diagonal].ends.start].is_dual() {
            self.graded.push(end);
        }
        let node = &mut self.nodes[tensor];
        if let Shape::Tensor(storage) = &mut node.shape {
            storage.as_adjoint = false;
        }
        let (tensor, leg) = (node.operand, end - node.ends.start);
        Preparation::ScaleLeg { tensor, leg, diagonal: self.nodes.remove(diagonal).operand }
    }

    /// The nodes of the closed loop of diagonals that `first` lies on, if it does.
    fn loop_through(&self, first: usize) -> Option<Vec<usize>> {
        let (mut nodes, mut end) = (vec![first], self.nodes[first].ends.start);
        loop {
            let next = self
                .node_of(self.partner[end])
                .filter(|&k| matches!(self.nodes[k].shape, Shape::Diagonal(_)))?;
            if next == first {
                return Some(nodes);
            }
            nodes.push(next);
            end = self.across(next, self.partner[end]);
        }
    }

    fn close(&mut self, nodes: &[usize], rules: AnyRules) -> Result<Preparation> {
        let operands: Vec<usize> = nodes.iter().map(|&k| self.nodes[k].operand).collect();
        // The loop has one fermion sign, and each diagonal on a dual space another.
        let duals =
            nodes.iter().filter(|&&k| self.spaces[self.nodes[k].ends.start].is_dual()).count();
        let first = &mut self.nodes[nodes[0]];
        first.shape =
            Shape::Tensor(Storage::plain(AnyHomSpace::new(self.symmetry, Sides::default())?));
        first.ends.end = first.ends.start;
        self.nodes.retain(|node| !operands[1..].contains(&node.operand));
        Ok(Preparation::Trace {
            diagonals: operands,
            rules: if duals % 2 == 0 { rules } else { AnyRules::Planar },
        })
    }
}
