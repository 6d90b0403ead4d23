//! Taking diagonal tensors out of a diagram, at the cost of their diagonals.

use tk_fusiontrees::Rules;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::plan::Layout;

use crate::diagram::{Diagram, Shape};

/// What is done to the operands, which it names by number, before the others are contracted.
#[derive(Debug)]
pub(crate) enum Preparation<S: Sector> {
    ScaleLeg {
        tensor: usize,
        leg: usize,
        diagonal: usize,
    },
    /// Replaces a diagonal by the full tensor.
    Fill(usize),
    /// Replaces the first of a closed loop of diagonals by the loop's value.
    Ring(Vec<usize>, Rules<S>),
    /// Replaces a crossing that has no neighbour to act on by the identity, for it to act on.
    Identity(usize, HomSpace<S>),
}

impl<S: Sector> Diagram<'_, S> {
    /// Leaves no diagonal among the nodes.
    pub fn absorb_diagonals(&mut self, rules: &Rules<S>) -> Result<Vec<Preparation<S>>> {
        let mut preparations = Vec::new();
        loop {
            let diagonals = (0..self.nodes.len())
                .filter(|&k| matches!(self.nodes[k].shape, Shape::Diagonal(_)));
            let Some(first) = diagonals.clone().next() else {
                return Ok(preparations);
            };
            let absorbable =
                diagonals.filter_map(|k| Some((k, self.smallest_neighbour(k)?))).next();
            preparations.push(match (absorbable, self.ring_through(first)) {
                (Some((diagonal, (tensor, end))), _) => self.absorb(diagonal, tensor, end),
                (None, Some(ring)) => self.close(&ring, rules)?,
                (None, None) => {
                    let v = &self.spaces[self.nodes[first].ends.start];
                    self.nodes[first].shape =
                        Shape::Tensor(Layout::plain(HomSpace::new([v], [v])?));
                    Preparation::Fill(self.nodes[first].operand)
                }
            });
        }
    }

    /// The smaller of the tensors beside a node, and its end of the line between them.
    fn smallest_neighbour(&self, node: usize) -> Option<(usize, usize)> {
        let sized = self.nodes[node].ends.clone().map(|end| self.partner[end]).filter_map(|end| {
            let neighbour = self.node_of(end)?;
            let Shape::Tensor(layout) = &self.nodes[neighbour].shape else { return None };
            Some((layout.space().dim(), (neighbour, end)))
        });
        sized.min().map(|(_, found)| found)
    }

    /// The end across the diagonal from this one.
    fn across(&self, diagonal: usize, end: usize) -> usize {
        2 * self.nodes[diagonal].ends.start + 1 - end
    }

    fn absorb(&mut self, diagonal: usize, tensor: usize, end: usize) -> Preparation<S> {
        let far = self.partner[self.across(diagonal, self.partner[end])];
        (self.partner[end], self.partner[far], self.labels[end]) = (far, end, self.labels[far]);
        // By labels, the identity on a dual space is a twist.
        if self.spaces[self.nodes[diagonal].ends.start].is_dual() {
            self.graded.push(end);
        }
        let node = &mut self.nodes[tensor];
        if let Shape::Tensor(layout) = &mut node.shape {
            *layout = Layout::plain(layout.space().clone());
        }
        let (tensor, leg) = (node.operand, end - node.ends.start);
        Preparation::ScaleLeg { tensor, leg, diagonal: self.nodes.remove(diagonal).operand }
    }

    /// The nodes of the closed loop of diagonals that `first` lies on, if it does.
    fn ring_through(&self, first: usize) -> Option<Vec<usize>> {
        let (mut ring, mut end) = (vec![first], self.nodes[first].ends.start);
        loop {
            let next = self
                .node_of(self.partner[end])
                .filter(|&k| matches!(self.nodes[k].shape, Shape::Diagonal(_)))?;
            if next == first {
                return Some(ring);
            }
            ring.push(next);
            end = self.across(next, self.partner[end]);
        }
    }

    fn close(&mut self, ring: &[usize], rules: &Rules<S>) -> Result<Preparation<S>> {
        let operands: Vec<usize> = ring.iter().map(|&k| self.nodes[k].operand).collect();
        // The loop has one fermion sign, and each diagonal on a dual space another.
        let duals =
            ring.iter().filter(|&&k| self.spaces[self.nodes[k].ends.start].is_dual()).count();
        let first = &mut self.nodes[ring[0]];
        first.shape = Shape::Tensor(Layout::plain(HomSpace::new([], [])?));
        first.ends.end = first.ends.start;
        self.nodes.retain(|node| !operands[1..].contains(&node.operand));
        Ok(Preparation::Ring(
            operands,
            if duals % 2 == 0 { rules.clone() } else { Rules::planar() },
        ))
    }
}
