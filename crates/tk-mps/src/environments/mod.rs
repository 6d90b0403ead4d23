//! All that a sweep knows of the sites that it is not updating.

mod block;
mod effective;
mod local;
mod split;
mod stack;

pub(crate) use block::{Block, Enlarged};
pub(crate) use effective::Effective;
pub use local::LocalEnvironments;
pub use split::Split;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Svd, TensorMap, Truncation};

use crate::{Mpo, Side};

/// The Hamiltonian of the sites to the left and to the right of those that a sweep updates. It
/// holds nearly all of the sweep's memory, and does most of its work.
///
/// Each side is a stack of sites. The sites that are on neither are *open*. Tensors that come with
/// a side are [seen from it](Side). An error of any method ends the run.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
/// # let site = Spin::<Su2>::new(0.5)?;
/// # let mut h = Hamiltonian::new([site.space(); 2]);
/// # h.add(1.0, site.exchange(), [0, 1])?;
/// # let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
/// # let (h, state) = (h.to_mpo::<f64>()?, Mps::product([&singlet])?);
/// // The energy of two sites, whose centre is the second.
/// let [isometry, centre] = state.tensors() else { unreachable!() };
/// let mut environments = LocalEnvironments::new(&h);
/// environments.start(&isometry.codomain()[0], &centre.domain()[0])?;
/// environments.push(Side::Left, isometry)?;
/// assert!((centre.inner(&environments.apply(centre)?)? + 0.75).abs() < 1e-14);
/// assert!(environments.resident_bytes() > 0);
/// environments.pop(Side::Left)?;
/// # Ok::<(), Error>(())
/// ```
pub trait Environments<S: Sector, T: Scalar> {
    /// The Hamiltonian.
    fn mpo(&self) -> &Mpo<S, T>;

    /// Opens all sites, for a state whose outer bonds have these spaces.
    ///
    /// # Errors
    ///
    /// If a bond has another symmetry than the Hamiltonian.
    fn start(&mut self, first_bond: &Space<S>, last_bond: &Space<S>) -> Result<()>;

    /// Adds the nearest open site to a side. Its tensor is this isometry.
    ///
    /// # Errors
    ///
    /// If no site is open, the isometry does not fit, or the storage fails.
    fn push(&mut self, side: Side, isometry: &TensorMap<S, T>) -> Result<()>;

    /// Opens the site that was last added to a side.
    ///
    /// # Errors
    ///
    /// If the side has no site, or the storage fails.
    fn pop(&mut self, side: Side) -> Result<()>;

    /// Keeps a part of the innermost bond of a side, given by an isometry `bond ← part`.
    ///
    /// # Errors
    ///
    /// If the isometry does not fit that bond.
    fn restrict(&mut self, side: Side, part: &TensorMap<S, T>) -> Result<()>;

    /// Applies the Hamiltonian to the tensor of the open sites. That is `left bond ⊗ site ← right
    /// bond` for one, and for two `left bond ⊗ first ← right bond ⊗ second*`.
    ///
    /// # Errors
    ///
    /// If not one or two sites are open, or the tensor does not fit them.
    fn apply(&mut self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>>;

    /// Samples the states that a side and its nearest open site reach, through terms that go on past
    /// that site. `ket` is the site's tensor. `sketch` stands in for the rest of the chain, as
    /// `bond of the ket ← samples ⊗ channels*`, with the [`channels`](Mpo::channels) of that bond.
    ///
    /// # Errors
    ///
    /// If no site is open, or a tensor does not fit.
    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>>;

    /// Factorizes a tensor for the sweep, as [`TensorMap::svd_truncated`]. Environments that have
    /// other processes at hand can share that work too.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_truncated`].
    fn svd_truncated(
        &mut self,
        tensor: &TensorMap<S, T>,
        truncation: Truncation<S>,
    ) -> Result<Svd<S, T>> {
        tensor.svd_truncated(truncation)
    }

    /// Likewise, as [`TensorMap::qr`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::qr`].
    fn qr(&mut self, tensor: &TensorMap<S, T>) -> Result<(TensorMap<S, T>, TensorMap<S, T>)> {
        tensor.qr()
    }
}
