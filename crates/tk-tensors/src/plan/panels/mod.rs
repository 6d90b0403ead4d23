//! A product that takes in the passes around it.
//!
//! ```text
//!   source --gather--> left  \
//!                             product --scatter--> target
//!   source ..in place.. right /
//! ```
//!
//! One side of the product is *streamed*: its rows or its columns are cut into tasks, and what the
//! passes write and read for a task lies in panels that fit the cache. The right factor needs no panel
//! if its move only rearranges and scales sub-blocks, since the kernel can read it in place.

mod arrays;
mod choice;
mod columns;
mod matrices;
mod passes;
mod rows;
mod tasks;

use tk_dense::{Gathered, PanelPlan};
use tk_fusiontrees::Side;
use tk_spaces::AnyHomSpace;

use self::arrays::InPlace;
pub(super) use self::choice::Candidates;
pub use self::choice::Stream;
use self::passes::Passes;
use self::tasks::Streamed;
use super::legs::Legs;
use super::storage::Storage;
use super::transfer::Transfer;

/// A pass, and the tensor at its end that is not the product's.
#[derive(Clone, Copy)]
pub(super) struct Attached<'a> {
    pub transfer: &'a Transfer,
    pub tensor: &'a Storage,
}

/// The tensors of a product, as it would see them without the passes.
#[derive(Clone, Copy)]
pub(super) struct Product<'a> {
    pub left: &'a Storage,
    pub right: &'a Storage,
    pub result: &'a AnyHomSpace,
}

/// A product, and the passes that it takes in.
pub(super) struct Fusion<'a> {
    product: Product<'a>,
    /// The codomain stands for rows, and the domain for columns.
    pub side: Side,
    /// The pass that makes the factor on that side.
    pub gather: Option<Attached<'a>>,
    /// The move that makes the right factor, if that is read in place.
    pub in_place: Option<Attached<'a>>,
    /// The pass that takes the result.
    pub scatter: Option<Attached<'a>>,
    /// The fewest rows or columns with which a product is fast.
    least_lines: usize,
}

impl<'a> Fusion<'a> {
    pub fn plan(&self) -> PanelPlan {
        let factor = if self.side == Side::Codomain { Gathered::Left } else { Gathered::Right };
        let mut plan = PanelPlan::new(
            self.gather.map(|pass| (factor, pass.transfer.mixing.clone())),
            self.scatter.map(|pass| pass.transfer.mixing.clone()),
        );
        let streamed = Streamed::new(self);
        let mut passes = Passes::new(self, &streamed);
        let in_place = self.in_place.map(InPlace::new);
        match self.side {
            Side::Codomain => rows::add(self, &streamed, in_place, &mut passes, &mut plan),
            Side::Domain => columns::add(self, &streamed, in_place, &mut passes, &mut plan),
        }
        passes.add_zeros(&mut plan);
        plan.shrink_to_fit();
        plan
    }

    /// The factor on the streamed side.
    fn factor(&self) -> &'a Storage {
        if self.side == Side::Codomain { self.product.left } else { self.product.right }
    }

    /// The number of the first streamed leg in the factor or the result.
    fn first_leg(&self, space: &AnyHomSpace) -> usize {
        if self.side == Side::Codomain { 0 } else { space.codomain().len() }
    }

    /// The leg of its source that a pass makes into this streamed leg, unless an operator gives that.
    fn source_leg(&self, pass: Attached<'_>, leg: usize) -> Option<usize> {
        let (Transfer { source, target, .. }, first) =
            (pass.transfer, self.first_leg(&self.factor().space));
        Some(source.axes[target.axes.iter().position(|&axis| axis == first + leg)?])
    }

    /// The leg of its target that a pass makes of this streamed leg, unless it is traced or acted on.
    fn target_leg(&self, pass: Attached<'_>, leg: usize) -> Option<usize> {
        let (Transfer { source, target, .. }, first) =
            (pass.transfer, self.first_leg(self.product.result));
        Some(target.axes[source.axes.iter().position(|&axis| axis == first + leg)?])
    }

    /// The streamed legs that every pass has as an axis. Tasks are cut along these.
    fn sliced_legs(&self) -> Legs {
        let is_sliced = |&leg: &usize| {
            self.gather.is_none_or(|pass| self.source_leg(pass, leg).is_some())
                && self.scatter.is_none_or(|pass| self.target_leg(pass, leg).is_some())
        };
        (0..self.product.result.side(self.side).len()).filter(is_sliced).collect()
    }
}
