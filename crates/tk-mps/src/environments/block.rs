//! The Hamiltonian of the sites on one side of a bond, in the basis of that bond.
//!
//! All is written for the left side, and serves the right one as its mirror image. Labels: `l`, `s`
//! and `r` are the legs of the ket, `k`, `u` and `q` those of the bra, and `w`, `x` and `y` channels.
//! Where processes [`Split`] a block, each has a part of the bra's bond.

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::Split;
use crate::mpo::MpoTensor;

/// The sites are isometries, so terms that have not begun see the identity. It is not stored.
#[derive(Clone, Debug)]
pub(crate) struct Block<S: Sector, T: Scalar> {
    /// The terms that have ended, as `[k; l]`.
    pub energy: TensorMap<S, T>,
    /// Those under way, as `[k; l, w]`.
    pub open: TensorMap<S, T>,
}

/// A block together with the next site.
#[derive(Clone, Debug)]
pub(crate) struct Enlarged<S: Sector, T: Scalar> {
    /// The terms that end on the site or before it, as `[k, u; l, s]`.
    pub energy: TensorMap<S, T>,
    /// What terms see of the block that have not begun there, as `[k; l]`.
    pub identity: TensorMap<S, T>,
    /// The site's terms that begin on it.
    pub opening: TensorMap<S, T>,
    pub far: Option<Far<S, T>>,
}

/// The terms that pass a site.
#[derive(Clone, Debug)]
pub(crate) struct Far<S: Sector, T: Scalar> {
    /// Only their channels of the block, as `[k; l, w]`.
    pub open: TensorMap<S, T>,
    /// Only those of the site, as `[w, u; s, x]`.
    pub passing: TensorMap<S, T>,
    /// Where they lie among all channels.
    pub channels: TensorMap<S, T>,
}

impl<S: Sector, T: Scalar> Block<S, T> {
    /// A block without terms.
    pub fn zero(bond: &Space<S>, site: &MpoTensor<S, T>) -> Result<Self> {
        let open = TensorMap::zeros([bond], [bond, &site.passing.codomain()[0]])?;
        Ok(Self { energy: TensorMap::zeros([bond], [bond])?, open })
    }

    pub fn bytes(&self) -> usize {
        (self.energy.space().dim() + self.open.space().dim()) * size_of::<T>()
    }

    pub fn part(&self, split: &dyn Split<S, T>) -> Result<Self> {
        Ok(Self { energy: split.part(&self.energy, 0)?, open: split.part(&self.open, 0)? })
    }

    pub fn gather(&self, split: &dyn Split<S, T>) -> Result<Self> {
        let gather = |part| split.gather(part, 0, &self.energy.domain()[0]);
        Ok(Self { energy: gather(&self.energy)?, open: gather(&self.open)? })
    }

    pub fn enlarge(
        &self,
        site: &MpoTensor<S, T>,
        split: &dyn Split<S, T>,
    ) -> Result<Enlarged<S, T>> {
        let MpoTensor { local, opening, passing, closing } = site;
        let identity = split.part(&TensorMap::identity(self.energy.domain())?, 0)?;
        let site_identity = TensorMap::<S, T>::identity(local.domain())?;
        let energy = planar!([k, u; l, s] = self.open[k; l, w] * closing[w, u; s]
            + self.energy[k; l] * site_identity[u; s]
            + identity[k; l] * local[u; s])?;
        let far = passing_channels(passing)?.map(|channels| {
            let open = planar!([k; l, v] = self.open[k; l, w] * channels[w; v])?;
            let passing = planar!([v, u; s, x] = conj(channels[w; v]) * passing[w, u; s, x])?;
            Result::Ok(Far { open, passing, channels })
        });
        Ok(Enlarged { energy, identity, opening: opening.clone(), far: far.transpose()? })
    }

    /// The same whole block on a subspace of its bond, given by an isometry `bond ← subspace`.
    pub fn restrict(&self, ket: &TensorMap<S, T>, split: &dyn Split<S, T>) -> Result<Self> {
        let bra = split.part(ket, 1)?;
        let open = planar!([q; r, w] = conj(bra[k; q]) * self.open[k; l, w] * ket[l; r])?;
        Ok(Self { energy: bra.adjoint().compose(&self.energy)?.compose(ket)?, open })
    }
}

/// The injection of the channels that a tensor reads, if there are any.
fn passing_channels<S: Sector, T: Scalar>(
    passing: &TensorMap<S, T>,
) -> Result<Option<TensorMap<S, T>>> {
    if passing.norm() == 0.0 {
        return Ok(None);
    }
    let by_channel = passing.repartition(1)?;
    let is_read = |row: ndarray::ArrayView1<'_, T>| row.iter().any(|x| !x.is_zero());
    let read = |sector: &S| -> Vec<usize> {
        let block = by_channel.block(sector);
        block.map_or(Vec::new(), |block| {
            (0..block.nrows()).filter(|&k| is_read(block.row(k))).collect()
        })
    };
    let all = &passing.codomain()[0];
    let part = Space::new(all.sectors().iter().map(|sector| (sector.clone(), read(sector).len())))?;
    let mut injection = TensorMap::zeros([all], [&part])?;
    for (sector, mut block) in injection.blocks_mut() {
        read(sector)
            .into_iter()
            .enumerate()
            .for_each(|(column, row)| block[[row, column]] = T::one());
    }
    Ok(Some(injection))
}

impl<S: Sector, T: Scalar> Enlarged<S, T> {
    pub fn bytes(&self) -> usize {
        let far = self.far.as_ref().map_or(0, |far| far.open.space().dim());
        (self.energy.space().dim() + self.identity.space().dim() + far) * size_of::<T>()
    }

    pub fn gather(mut self, split: &dyn Split<S, T>) -> Result<Self> {
        let bond = &self.energy.domain()[0].clone();
        self.energy = split.gather(&self.energy, 0, bond)?;
        self.identity = TensorMap::identity([bond])?;
        if let Some(far) = &mut self.far {
            far.open = split.gather(&far.open, 0, bond)?;
        }
        Ok(self)
    }

    /// The block of the next bond, for this isometry on the site. `self` is whole.
    pub fn absorb(&self, ket: &TensorMap<S, T>, split: &dyn Split<S, T>) -> Result<Block<S, T>> {
        let (bra, opening) = (split.part(ket, 2)?, &self.opening);
        let half = match &self.far {
            None => planar!([q, x; l, s] = conj(bra[l, u; q]) * opening[u; s, x]),
            Some(Far { open, passing, .. }) => planar!([q, x; l, s] =
                (conj(bra[k, u; q]) * open[k; l, w]) * passing[w, u; s, x]
                + conj(bra[l, u; q]) * opening[u; s, x]),
        }?;
        let energy = bra.adjoint().compose(&self.energy)?.compose(ket)?;
        Ok(Block { energy, open: half.compose(ket)?.repartition(1)? })
    }

    /// The terms that go on past the site, acting on `ket` and closed by `sketch`.
    pub fn sample(
        &self,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        let (sketched, opening) = (ket.compose(sketch)?, &self.opening);
        match &self.far {
            None => planar!([l, u; n] = sketched[l, s; n, x] * opening[u; s, x]),
            Some(Far { open, passing, .. }) => planar!([k, u; n] =
                (sketched[l, s; n, x] * passing[w, u; s, x]) * open[k; l, w]
                + sketched[k, s; n, x] * opening[u; s, x]),
        }
    }
}
