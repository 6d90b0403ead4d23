//! How several processes share environments.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// Splits each bond as a direct sum, with a part for each of several processes. See
/// [`LocalEnvironments::split`](crate::LocalEnvironments::split). `()` splits nothing.
///
/// The parts must depend on nothing but the space of the bond. An error of any method ends the run.
///
/// ```
/// # use {std::ops::ControlFlow, tk_mps::{sites::*, *}, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, start) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// /// One process, whose part is the whole.
/// struct Alone;
///
/// impl Split<Su2, f64> for Alone {
///     fn part(&self, whole: &TensorMap<Su2>, _: usize) -> Result<TensorMap<Su2>> {
///         Ok(whole.clone())
///     }
///
///     fn gather(&self, part: &TensorMap<Su2>, _: usize, _: &Space<Su2>) -> Result<TensorMap<Su2>> {
///         Ok(part.clone())
///     }
/// }
///
/// let environments = &mut LocalEnvironments::new(&h).split(Alone);
/// let ground = Dmrg::new(Truncation::max_dim(10)).run_in(environments, start, |_| ControlFlow::Continue(()))?;
/// assert!((ground.energy + 0.75).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub trait Split<S: Sector, T: Scalar> {
    /// This process's [`slice`](TensorMap::slice) of a tensor, along a leg that is a bond.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::slice`].
    fn part(&self, whole: &TensorMap<S, T>, leg: usize) -> Result<TensorMap<S, T>>;

    /// The whole tensor, from the part of each process. It has `bond` on that leg.
    ///
    /// # Errors
    ///
    /// If another process fails, or the whole is too large.
    fn gather(
        &self,
        part: &TensorMap<S, T>,
        leg: usize,
        bond: &Space<S>,
    ) -> Result<TensorMap<S, T>>;

    /// As [`gather`](Self::gather), for a result that only the process which runs the sweep needs.
    /// The others may give back their part.
    ///
    /// # Errors
    ///
    /// As for [`gather`](Self::gather).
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
