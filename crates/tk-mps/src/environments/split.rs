//! How several processes share environments.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// Splits each bond as a direct sum, with a part for each of several processes. See
/// [`LocalEnvironments::split`](crate::LocalEnvironments::split). `()` splits nothing.
///
/// The parts must depend on nothing but the space of the bond.
///
/// # Errors
///
/// Any method may fail, which ends the run.
pub trait Split<S: Sector, T: Scalar> {
    /// This process's [`slice`](TensorMap::slice) of a tensor, along a leg that is a bond.
    fn part(&self, whole: &TensorMap<S, T>, leg: usize) -> Result<TensorMap<S, T>>;

    /// The whole tensor, from the part of each process. It has `bond` on that leg.
    fn gather(
        &self,
        part: &TensorMap<S, T>,
        leg: usize,
        bond: &Space<S>,
    ) -> Result<TensorMap<S, T>>;

    /// As [`gather`](Self::gather), for a result that only the process which runs the sweep needs.
    /// The others may give back their part.
    fn gather_result(
        &self,
        part: &TensorMap<S, T>,
        leg: usize,
        bond: &Space<S>,
    ) -> Result<TensorMap<S, T>> {
        self.gather(part, leg, bond)
    }
}

impl<S: Sector, T: Scalar> Split<S, T> for () {
    fn part(&self, whole: &TensorMap<S, T>, _: usize) -> Result<TensorMap<S, T>> {
        Ok(whole.clone())
    }

    fn gather(&self, part: &TensorMap<S, T>, _: usize, _: &Space<S>) -> Result<TensorMap<S, T>> {
        Ok(part.clone())
    }
}
