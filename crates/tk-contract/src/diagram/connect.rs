//! Joining labels to operands, with an error that says what does not fit.

use std::sync::Arc;

use itertools::Itertools;
use tk_fusiontrees::Sides;
use tk_sectors::{Result, Symmetry, bail};
use tk_spaces::AnySpace;

use super::ends::{Diagram, Node};
use super::shape::Shape;
use crate::indices::Indices;

/// Planning takes a time that grows with the square of this.
const MAX_TENSORS: usize = 4096;

impl Diagram {
    /// `symmetry` is the one that the shapes have in common.
    pub fn new(indices: &Arc<Indices>, symmetry: Symmetry, shapes: &[Shape]) -> Result<Self> {
        check_counts(indices, shapes)?;
        // Number the ends: those of each operand, and then those of the result.
        let (mut nodes, mut labels) = (Vec::with_capacity(shapes.len()), Vec::new());
        for (operand, (written, shape)) in indices.tensors.iter().zip(shapes).enumerate() {
            let first = labels.len();
            labels.extend_from_slice(&written.labels);
            if written.conjugate {
                labels[first..].rotate_left(shape.num_legs().codomain);
            }
            let shape = if written.conjugate { shape.adjoint() } else { shape.clone() };
            nodes.push(Node { operand, shape, ends: first..labels.len() });
        }
        let result = indices.result.map(|side| {
            labels.extend_from_slice(side);
            labels.len() - side.len()..labels.len()
        });
        let (indices, partner, spaces, graded) =
            (indices.clone(), Vec::new(), Vec::new(), Vec::new());
        let mut diagram =
            Self { indices, symmetry, nodes, result, partner, labels, spaces, graded };
        diagram.partner = diagram.pair_ends()?;
        diagram.spaces = diagram.infer_spaces()?;
        diagram.check_spaces()?;
        Ok(diagram)
    }

    fn name_at(&self, end: usize) -> String {
        self.node_of(end).map_or("the result".to_owned(), |k| {
            format!("`{}`", self.indices.name(self.nodes[k].operand))
        })
    }

    /// "leg 2 of `a`", counted as it was written.
    fn place_of(&self, end: usize) -> String {
        let leg = self.node_of(end).map_or_else(
            || end - self.first_of_result(),
            |k| {
                let node = &self.nodes[k];
                let conjugate = self.indices.tensors[node.operand].conjugate;
                (end - node.ends.start + if conjugate { node.shape.num_legs().domain } else { 0 })
                    % node.ends.len()
            },
        );
        format!("leg {leg} of {}", self.name_at(end))
    }

    fn pair_ends(&self) -> Result<Vec<usize>> {
        let mut partner = vec![0; self.labels.len()];
        let sorted = (0..self.labels.len()).sorted_by_key(|&end| &self.labels[end]).collect_vec();
        for ends in sorted.chunk_by(|&x, &y| self.labels[x] == self.labels[y]) {
            let (label, on_result) = (&self.labels[ends[0]], ends[0] >= self.first_of_result());
            match *ends {
                _ if on_result => bail!(Legs, "label `{label}` of the result is on no tensor"),
                [x, y] => (partner[x], partner[y]) = (y, x),
                [only] => bail!(
                    Legs,
                    "label `{label}` is only on {}: put it on another leg, or in the result",
                    self.place_of(only)
                ),
                _ => {
                    let places = ends.iter().take(4).map(|&end| self.place_of(end)).join(", ");
                    bail!(
                        Legs,
                        "label `{label}` is used {} times, but a line has two ends: {places}",
                        ends.len()
                    );
                }
            }
        }
        Ok(partner)
    }

    /// Spaces pass along lines, and through crossings.
    fn infer_spaces(&self) -> Result<Vec<AnySpace>> {
        let mut spaces = self
            .nodes
            .iter()
            .flat_map(|node| (0..node.ends.len()).map(|leg| node.shape.leg(leg)))
            .collect_vec();
        spaces.resize(self.labels.len(), None);
        for start in 0..spaces.len() {
            let mut end = start;
            while let (Some(space), None) = (spaces[end].clone(), &spaces[self.partner[end]]) {
                let entry = self.partner[end];
                spaces[entry] = Some(space.dual());
                let Some(crossing) = self.node_of(entry).map(|k| &self.nodes[k].ends) else {
                    break;
                };
                end = crossing.start + (crossing.end - 1 - entry);
                spaces[end] = Some(space);
            }
        }
        if let Some(end) = spaces.iter().position(Option::is_none) {
            let (label, place) = (&self.labels[end], self.place_of(end));
            bail!(
                SpaceMismatch,
                "the space of label `{label}` on {place} cannot be inferred: give it, as in over(&v, &w)"
            );
        }
        Ok(spaces.iter().flatten().map(|space| space.in_symmetry(self.symmetry)).collect())
    }

    fn check_spaces(&self) -> Result<()> {
        let Some((x, &y)) = self
            .partner
            .iter()
            .enumerate()
            .find(|&(x, &y)| self.spaces[x] != self.spaces[y].dual())
        else {
            return Ok(());
        };
        let (v, w) = (&self.spaces[x], &self.spaces[y]);
        let hint = if v == w {
            self.arrow_hint([x, y])
        } else if v.is_isomorphic(&w.dual()) {
            " They differ only by an arrow: flip one of the legs.".to_owned()
        } else {
            String::new()
        };
        let (label, first, second) = (&self.labels[x], self.place_of(x), self.place_of(y));
        bail!(
            SpaceMismatch,
            "cannot contract label `{label}`: {first} is {v}, and {second} is {w}.\nOne must be the dual of the other.{hint}"
        )
    }

    /// What may be behind a line whose two ends have the same space.
    fn arrow_hint(&self, ends: [usize; 2]) -> String {
        let [Some(left), Some(right)] = ends.map(|end| self.node_of(end)) else {
            return String::new();
        };
        // Conjugation reverses every arrow of a tensor, so all its lines must be at fault.
        let is_mended_by_conj = |&k: &usize| {
            let joins_another =
                |&end: &usize| self.node_of(self.partner[end]).is_some_and(|n| n != k);
            let mut lines = self.nodes[k].ends.clone().filter(joins_another);
            left != right && lines.all(|end| self.spaces[end] == self.spaces[self.partner[end]])
        };
        let Some(k) = [right, left].into_iter().find(is_mended_by_conj) else {
            return " Make one of the tensors with the dual() of that space, or flip its leg."
                .to_owned();
        };
        let operand = self.nodes[k].operand;
        let (written, name) = (&self.indices.tensors[operand], self.indices.name(operand));
        let conj = match (written.conjugate, written.name) {
            (true, _) => format!("to drop {name}"),
            (false, Some(_)) => format!("conj({name})"),
            (false, None) => format!("to conjugate {name}"),
        };
        let in_codomain = |k: usize, end| self.nodes[k].sides().codomain.contains(&end);
        let sides = if in_codomain(left, ends[0]) && in_codomain(right, ends[1]) {
            " Both are in a codomain, and an operator acts through its domain."
        } else {
            ""
        };
        format!("{sides} Did you mean {conj}, or to flip that leg?")
    }
}

fn check_counts(indices: &Indices, shapes: &[Shape]) -> Result<()> {
    let tensors = &indices.tensors;
    if tensors.len() > MAX_TENSORS {
        bail!(
            TooLarge,
            "the network has {} tensors, and the limit is {MAX_TENSORS}",
            tensors.len()
        );
    }
    if tensors.len() != shapes.len() || tensors.is_empty() {
        bail!(
            Argument,
            "the network has labels for {} tensors and is given {}; it needs one at least",
            tensors.len(),
            shapes.len()
        );
    }
    if let Some(k) = indices.stray {
        bail!(
            Argument,
            "cannot conjugate tensor {k}: the network has {}, numbered from 0",
            tensors.len()
        );
    }
    for (k, (written, Sides { codomain: above, domain: below })) in
        tensors.iter().zip(shapes.iter().map(Shape::num_legs)).enumerate()
    {
        if written.labels.len() != above + below {
            bail!(
                Legs,
                "`{}` needs a label for each leg, {} in all, and has {}",
                indices.name(k),
                above + below,
                written.labels.len()
            );
        }
        if let Some(count) = written.codomain_len.filter(|&count| count != above) {
            let hint = if written.conjugate { ", as for the tensor itself" } else { "" };
            bail!(
                Legs,
                "`{}` needs {above} of its labels before the `;`{hint}, and has {count}",
                indices.name(k)
            );
        }
    }
    Ok(())
}
