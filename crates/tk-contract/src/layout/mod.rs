//! The third step of planning: the order of legs and of operands, so that few entries are moved.
//!
//! A product reads `open ← closed` and `closed ← open`, and writes `open ← open`. Any other arrangement
//! has a price, which depends on the factor that it falls on and on how far the legs move. From the
//! operands up, each tensor keeps a few cheap *ways* to come about. The result takes its cheapest, and
//! that names the ways of its factors.

mod ends;
mod meeting;
mod tensor;
mod ways;

pub(crate) use ends::in_place;
use tk_fusiontrees::Sides;
use tk_sectors::Result;
use tk_tensors::plan::price::Demand;
use tk_tensors::plan::{Joint, Legs, Method};

use self::meeting::Meeting;
use self::tensor::Tensor;
use self::ways::Chooser;
use crate::batching::{self, Run};
use crate::diagram::Diagram;
use crate::search::Order;

/// How each product of an order is carried out, at its place in that order.
pub(crate) struct Layout {
    pub products: Vec<Option<Arrangement>>,
    pub demand: Demand,
    pub runs: Vec<Run>,
}

#[derive(Clone)]
pub(crate) struct Arrangement {
    pub left: usize,
    pub right: usize,
    pub joint: Joint,
    pub method: Method,
    pub result: Destination,
}

/// Where the ends of a product's result go.
#[derive(Clone)]
pub(crate) enum Destination {
    /// The new ends take the place of the joined ones on the left tensor.
    InPlace,
    Sides(Sides<Legs>),
}

impl Layout {
    /// Moving an operand that `is_bound` costs nothing.
    pub fn choose(
        diagram: &Diagram,
        order: &Order,
        is_planar: bool,
        is_bound: &dyn Fn(usize) -> bool,
    ) -> Result<Self> {
        let mut tensors = Tensor::all(diagram, order, is_bound)?;
        let outlines: Vec<_> = tensors.iter().map(|tensor| &tensor.outline).collect();
        let runs = batching::choose(diagram, order, &outlines, is_bound);
        runs.iter().try_for_each(|run| Tensor::cut(&mut tensors, diagram, order, run))?;

        let meetings: Vec<_> =
            (0..tensors.len()).map(|place| Meeting::at(diagram, order, &tensors, place)).collect();
        let products = Chooser::new(diagram, order, &tensors, &meetings, is_planar).cheapest();
        let demand = demand(&tensors, &products);
        Ok(Self { products, demand, runs })
    }
}

/// What the results of the products need.
fn demand(tensors: &[Tensor<'_>], products: &[Option<Arrangement>]) -> Demand {
    // How each tensor is read by the product that takes it.
    let mut read = vec![None; tensors.len()];
    for x in products.iter().flatten().filter(|product| product.method == Method::Product) {
        read[x.left] = Some(ends::as_left_factor(&x.joint.left));
        read[x.right] = Some(ends::as_right_factor(&x.joint.right));
    }
    let mut demand = Demand::default();
    for ((tensor, product), read) in tensors.iter().zip(products).zip(read) {
        let Some(Arrangement { joint, method, result, .. }) = product else { continue };
        let is_unmoved = *method == Method::Product
            && matches!(result, Destination::Sides(sides) if *sides == joint.open())
            && read.is_none_or(|sides| sides == joint.open());
        demand.add(&tensor.outline, !is_unmoved);
    }
    demand
}
