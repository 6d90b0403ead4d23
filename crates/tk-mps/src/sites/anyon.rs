//! One anyon on a site.

use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// A site that holds one sector of any symmetry.
///
/// ```
/// # use {tk_mps::sites::Anyon, tk_sectors::*};
/// let site = Anyon::new(Fibonacci::parse("tau", &())?)?;
/// assert_eq!(site.space().sectors().len(), 1);
/// assert_eq!(site.projector(&Fibonacci::unit())?.trace()?, 1.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Anyon<S: Sector> {
    space: Space<S>,
}

impl<S: Sector> Anyon<S> {
    /// The site with this anyon.
    ///
    /// # Errors
    ///
    /// If the sector is past its symmetry's limit.
    pub fn new(sector: S) -> Result<Self> {
        Ok(Self { space: Space::new([(sector, 1)])? })
    }

    /// Its space.
    pub fn space(&self) -> &Space<S> {
        &self.space
    }

    /// The projector of two such sites on the states in which they fuse to `channel`.
    ///
    /// # Errors
    ///
    /// If they cannot.
    pub fn projector(&self, channel: &S) -> Result<TensorMap<S>> {
        let mut projector: TensorMap<S> = TensorMap::zeros([&self.space; 2], [&self.space; 2])?;
        let Some(mut block) = projector.block_mut(channel) else {
            bail!(Fusion, "two of {} do not fuse to {}", self.space, channel.label());
        };
        block.diag_mut().fill(1.0);
        Ok(projector)
    }
}
