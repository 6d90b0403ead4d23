//! What the prices of a layout depend on.

use itertools::Itertools;
use tk_fusiontrees::{Side, Sides};
use tk_sectors::Result;
use tk_spaces::AnySpace;
use tk_tensors::plan::Legs;
use tk_tensors::plan::price::{self, Outline};

use super::ends::halved;
use crate::batching::Run;
use crate::diagram::{Diagram, Shape};
use crate::search::{Order, Origin};

/// A tensor of the order, whatever the arrangement of its ends.
pub(super) struct Tensor<'a> {
    /// Its ends, as the legs of its outline.
    pub sides: Sides<Legs>,
    pub outline: Outline,
    /// If it is an operand that is read as it is stored, whether that is as its adjoint.
    pub stored_as_adjoint: Option<bool>,
    /// Whether it follows from bound operands alone.
    pub is_bound: bool,
    /// Whether it is a product after which loops close. A pass of their own traces those.
    pub closes_loops: bool,
    /// If it is made in batches, and if it is read in batches.
    pub made_in: Option<Batch<'a>>,
    pub read_in: Option<Batch<'a>>,
}

/// A large batch of a tensor.
#[derive(Clone)]
pub(super) struct Batch<'a> {
    pub run: &'a Run,
    pub outline: Outline,
}

impl<'a> Tensor<'a> {
    pub fn all(
        diagram: &Diagram,
        order: &Order,
        is_bound: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Self>> {
        let mut tensors = Vec::<Self>::with_capacity(order.0.len());
        for tensor in &order.0 {
            let (ends, mut stored) = (&tensor.ends, None);
            let (sides, is_bound) = match tensor.origin {
                Origin::Node(node) => {
                    let node = &diagram.nodes[node];
                    if let Shape::Tensor(storage) = &node.shape {
                        stored = Some(storage).filter(|_| ends.len() == node.ends.len());
                    }
                    (stored.map_or_else(|| halved(ends), |_| node.sides()), is_bound(node.operand))
                }
                Origin::Product { left, right, ref joint } => {
                    let sides =
                        if ends.len() == joint.num_open() { joint.open() } else { halved(ends) };
                    (sides, tensors[left].is_bound && tensors[right].is_bound)
                }
                Origin::Braid { tensor, .. } => (halved(ends), tensors[tensor].is_bound),
            };
            let outline = match stored {
                Some(storage) => Outline::of(&storage.space),
                None => {
                    Outline::new(diagram.symmetry, diagram.factors(&sides)).map_err(|error| {
                        error.context(format_args!("a contraction leaves {} legs", ends.len()))
                    })?
                }
            };
            let stored_as_adjoint = stored.map(|storage| storage.as_adjoint);
            tensors.push(Self {
                sides,
                outline,
                stored_as_adjoint,
                is_bound,
                closes_loops: matches!(&tensor.origin, Origin::Product { joint, .. } if ends.len() < joint.num_open()),
                made_in: None,
                read_in: None,
            });
        }
        Ok(tensors)
    }

    /// Notes the batches of the tensors that a run makes, and of the two that it starts from.
    pub fn cut(tensors: &mut [Self], diagram: &Diagram, order: &Order, run: &'a Run) -> Result<()> {
        let batch = |tensor: &Self| -> Result<_> {
            let factors = factors(diagram, &tensor.sides, Some(run));
            Ok(Some(Batch { run, outline: Outline::new(diagram.symmetry, factors)? }))
        };
        if let Origin::Product { left, right, .. } = order.0[run.products[0]].origin {
            for factor in [left, right] {
                tensors[factor].read_in = batch(&tensors[factor])?;
            }
        }
        for &place in &run.products {
            tensors[place].made_in = batch(&tensors[place])?;
            if run.products.last() != Some(&place) {
                tensors[place].read_in = tensors[place].made_in.clone();
            }
        }
        Ok(())
    }

    pub fn as_made(&self) -> &Outline {
        self.made_in.as_ref().map_or(&self.outline, |batch| &batch.outline)
    }

    pub fn as_read(&self) -> &Outline {
        self.read_in.as_ref().map_or(&self.outline, |batch| &batch.outline)
    }

    pub fn may_be_read_in_place(&self) -> bool {
        price::repays_planning(self.outline.size.entries)
            && price::has_long_sub_blocks(self.as_read().size)
    }

    /// The entries that count in its price. Moving a bound tensor costs next to nothing.
    pub fn weight(&self) -> f64 {
        self.outline.size.entries * if self.is_bound { 1e-3 } else { 1.0 }
    }
}

/// The codomain and the domain of a tensor with these ends, or within a run those of a large batch.
pub(super) fn factors(
    diagram: &Diagram,
    sides: &Sides<Legs>,
    run: Option<&Run>,
) -> Sides<Vec<AnySpace>> {
    let mut factors = diagram.factors(sides);
    for (run, side) in run.into_iter().cartesian_product(Side::BOTH) {
        for (factor, &end) in factors[side].iter_mut().zip(&sides[side]) {
            if let Some(portion) = run.portion_of(diagram, end) {
                *factor = if side == Side::Codomain { portion } else { portion.dual() };
            }
        }
    }
    factors
}
