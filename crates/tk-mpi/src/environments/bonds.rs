//! How the ranks split a bond.

use tk_dense::Scalar;
use tk_mps::Split;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::Ranks;
use crate::layout::{Layout, factor, with_factor};
use crate::shares::Shares;

#[derive(Debug)]
pub(super) struct Bonds<'r>(pub &'r Ranks);

impl Bonds<'_> {
    fn layout<S: Sector>(&self, space: HomSpace<S>, leg: usize) -> Result<Layout<S>> {
        // A state of a bond meets about as many others as its sector has.
        let bond = factor(&space, leg)?;
        let shares = Shares::balanced(bond, bond.degeneracies(), self.0.size());
        Ok(Layout { space, leg, shares })
    }
}

impl<S: Sector, T: Scalar> Split<S, T> for Bonds<'_> {
    fn part(&self, whole: &TensorMap<S, T>, leg: usize) -> Result<TensorMap<S, T>> {
        self.layout(whole.space().clone(), leg)?.part_of(self.0.rank(), whole)
    }

    fn gather(
        &self,
        part: &TensorMap<S, T>,
        leg: usize,
        bond: &Space<S>,
    ) -> Result<TensorMap<S, T>> {
        let layout = self.layout(with_factor(part.space(), leg, bond)?, leg)?;
        self.0.together(format_args!("gathers {layout}"), || layout.gather(self.0, part))
    }

    fn gather_result(
        &self,
        part: &TensorMap<S, T>,
        leg: usize,
        bond: &Space<S>,
    ) -> Result<TensorMap<S, T>> {
        let layout = self.layout(with_factor(part.space(), leg, bond)?, leg)?;
        let on_first = Layout::on(self.0, 0, &layout.space, leg)?;
        let gather = || layout.move_to(&on_first, self.0, part);
        self.0.together(format_args!("gathers {layout} to rank 0"), gather)
    }
}
