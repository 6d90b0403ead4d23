//! A state and its environments, kept in step as the centre moves.

use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use crate::state::{Cut, cut_by};
use crate::{Environments, Mps, Side};

/// Between updates the centre is the one open site.
pub(crate) struct Sweeper<'a, S: Sector, T: Scalar, E: ?Sized> {
    pub state: Mps<S, T>,
    pub environments: &'a mut E,
}

/// New states for a bond, which have no weight yet (Hubig et al., 2015). They are found from random
/// samples (McCulloch and Osborne, 2024), so they cost little.
pub(crate) struct Expansion<'a> {
    /// The dimension that is added at most.
    pub dim: f64,
    pub rng: &'a mut StdRng,
}

impl<'a, S: Sector, T: Scalar, E: Environments<S, T> + ?Sized> Sweeper<'a, S, T, E> {
    /// The state has been checked, and is normalized. Its centre moves to site 0.
    pub fn new(mut state: Mps<S, T>, environments: &'a mut E) -> Result<Self> {
        state.move_centre(0)?;
        environments.start(state.first_bond(), state.last_bond())?;
        for tensor in state.tensors[1..].iter().rev() {
            environments.push(Side::Right, &Side::Right.view(tensor)?)?;
        }
        Ok(Self { state, environments })
    }

    pub fn centre(&self) -> &TensorMap<S, T> {
        &self.state.tensors[self.state.centre]
    }

    pub fn set_centre(&mut self, tensor: TensorMap<S, T>) {
        self.state.tensors[self.state.centre] = tensor;
    }

    pub fn energy(&mut self) -> Result<f64> {
        let centre = self.centre().clone();
        Ok(centre.inner(&self.environments.apply(&centre)?)?.re())
    }

    /// Also opens the next site away from `side`, and gives the tensor of the two.
    pub fn open_pair(&mut self, side: Side) -> Result<TensorMap<S, T>> {
        self.environments.pop(side.opposite())?;
        self.state.pair(side)
    }

    pub fn cut(
        &mut self,
        matrix: &TensorMap<S, T>,
        truncation: &Truncation<S>,
    ) -> Result<Cut<S, T>> {
        cut_by(matrix, truncation, |matrix, rules| self.environments.svd_truncated(matrix, rules))
    }

    /// Leaves the centre behind on `side`, as this isometry. See [`Mps::advance`].
    pub fn advance(
        &mut self,
        side: Side,
        mut isometry: TensorMap<S, T>,
        mut rest: TensorMap<S, T>,
        expansion: Expansion<'_>,
    ) -> Result<()> {
        if let Some(wider) = self.expand(side, &isometry, &rest, expansion)? {
            rest = rest.embed(wider.domain(), rest.domain())?;
            isometry = wider;
        }
        self.environments.push(side, &isometry)?;
        if rest.domain().len() == 1 {
            self.environments.pop(side.opposite())?;
        }
        self.state.advance(side, &isometry, &rest)
    }

    /// Truncates the bond between the centre and `side`.
    pub fn truncate_behind(&mut self, side: Side, truncation: &Truncation<S>) -> Result<Cut<S, T>> {
        let (far, behind) = (side.opposite(), side.opposite().after(self.state.centre));
        // Seen from `side`, the centre is `bond ← all else`.
        let cut = self.cut(&far.view(self.centre())?.adjoint(), truncation)?;
        let narrower = side.view(&self.state.tensors[behind])?.compose(&cut.isometry)?;
        self.state.tensors[behind] = side.view(&narrower)?;
        self.set_centre(far.view(&cut.rest.adjoint())?);
        self.environments.restrict(side, &cut.isometry)?;
        Ok(cut)
    }

    /// The isometry with more columns, if the Hamiltonian leads out of its range.
    fn expand(
        &mut self,
        side: Side,
        isometry: &TensorMap<S, T>,
        rest: &TensorMap<S, T>,
        Expansion { dim, rng }: Expansion<'_>,
    ) -> Result<Option<TensorMap<S, T>>> {
        if dim < 1.0 {
            return Ok(None);
        }
        let (centre, kept) = (self.state.centre, &isometry.domain()[0]);
        let channels = self.environments.mpo().channels(centre.max(side.after(centre))).clone();

        // Each sector has samples in proportion to its states, and a few in any case.
        let (share, whole) = (1.25 * dim / kept.dim(), isometry.codomain().fuse()?);
        let samples = Space::new(whole.iter().map(|(sector, all)| {
            let copies = kept.degeneracy(sector);
            (sector.clone(), (all - copies).min((share * copies as f64) as usize + 2))
        }))?;
        if samples.sectors().is_empty() || channels.sectors().is_empty() {
            return Ok(None);
        }
        let mut random =
            TensorMap::<S, T>::random([&rest.domain().fuse()?, &channels], [&samples], rng)?;
        for (_, mut block) in random.blocks_mut() {
            let factor = T::from_f64(1.0 / (block.ncols() as f64).sqrt());
            block.mapv_inplace(|x| x * factor);
        }
        let sketch = rest
            .reshape(rest.codomain(), [&random.codomain()[0]])?
            .compose(&random.repartition(1)?)?;
        let mut reached = self.environments.sample(side, isometry, &sketch)?;

        // Keep the strongest directions outside the range. Weak ones need a second projection.
        let significant =
            Truncation::max_dim(dim as usize).threshold(1e3 * T::EPSILON * reached.norm());
        let project = |x: &mut TensorMap<S, T>| {
            let overlaps = isometry.adjoint().compose(x)?;
            isometry.compose_into(&overlaps, -T::one(), T::one(), x)
        };
        project(&mut reached)?;
        let mut directions = self.environments.svd_truncated(&reached, significant)?.u;
        if directions.entries().is_empty() {
            return Ok(None);
        }
        project(&mut directions)?;
        TensorMap::concatenate(2, [isometry, &self.environments.qr(&directions)?.0]).map(Some)
    }
}
