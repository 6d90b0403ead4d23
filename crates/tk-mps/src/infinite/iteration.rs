//! The environments of an infinite state, and one update of its unit cell.

use tk_contract::planar;
use tk_dense::Scalar;
use tk_krylov::{Options, Which, exponential, gmres, lanczos};
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

use super::InfiniteMps;
use crate::environments::{Block, Effective, Enlarged};
use crate::{Mpo, Side};

/// What replaces each centre and each bond matrix.
#[derive(Clone, Copy)]
pub(super) enum Descent {
    /// It leaves poor states quickly. But on a critical chain with a large bond it is so sensitive
    /// that centres and bonds no longer fit each other, and never settle.
    LowestEigenvector,
    /// So long an evolution, in units of the inverse energy of a cell. It is the same if there is a gap.
    ImaginaryTime(f64),
}

/// A state with the Hamiltonian of the half chains beside each of its sites.
pub(super) struct Embedded<'a, S: Sector, T: Scalar> {
    pub mpo: &'a Mpo<S, T>,
    pub state: InfiniteMps<S, T>,
    /// By side and site.
    blocks: [Vec<Block<S, T>>; 2],
    pub energy_per_site: f64,
    /// How far the state is from a stationary one. It is 1 until an iteration has measured it.
    pub residual: f64,
}

impl<'a, S: Sector, T: Scalar> Embedded<'a, S, T> {
    pub fn new(mpo: &'a Mpo<S, T>, state: InfiniteMps<S, T>) -> Result<Self> {
        let blocks = [Vec::new(), Vec::new()];
        let mut embedded = Self { mpo, state, blocks, energy_per_site: 0.0, residual: 1.0 };
        embedded.sum_half_chains()?;
        Ok(embedded)
    }

    /// The block on a side of a site, with that site.
    pub fn enlarged(&self, side: Side, site: usize) -> Result<Enlarged<S, T>> {
        let site = site % self.state.num_sites();
        self.blocks[side as usize][site].enlarge(&self.mpo.tensors[site].seen_from(side)?, &())
    }

    fn descend(
        &self,
        descent: Descent,
        apply: impl Fn(&TensorMap<S, T>) -> Result<TensorMap<S, T>>,
        start: TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        let Descent::ImaginaryTime(time) = descent else {
            let options = Options::new().assume_hermitian().reduction(0.03).max_applications(30);
            return Ok(lanczos(apply, start, Which::Lowest(1), options)?.vectors.swap_remove(0));
        };
        // Far from the goal, a long time would overflow.
        let time = time.min(10.0 / self.residual) / self.scale();
        let options = Options::new().tolerance((0.3 * self.residual).min(1e-4)).basis(40);
        let energy = start.inner(&apply(&start)?)?;
        let vector = exponential(|x| Ok(apply(x)? - x * energy), -time, start, options)?.vector;
        Ok(&vector / vector.norm())
    }

    fn scale(&self) -> f64 {
        if self.mpo.norm > 0.0 { self.mpo.norm } else { 1.0 }
    }

    /// Updates the centre of each site and the matrix of each bond.
    pub fn iterate(&mut self, descent: Descent) -> Result<()> {
        let (len, [left, right]) = (self.state.num_sites(), &self.blocks);
        let (mut centres, mut bonds, mut gradient) = (Vec::new(), Vec::new(), 0.0_f64);
        for site in 0..len {
            let mirrored = self.mpo.tensors[site].seen_from(Side::Right)?;
            let (centre, isometry) =
                (self.state.centre(site)?, self.state.isometry(Side::Left, site));
            let enlarged = self.enlarged(Side::Left, site)?;
            let effective = Effective::one_site(&enlarged, &right[site], &mirrored, &centre, &())?;
            // What leads out of the isometry's range changes the state, and not just its gauge.
            let image = effective.apply(&centre, &())?;
            let along = isometry.compose(&isometry.adjoint().compose(&image)?)?;
            gradient = gradient.max((image - along).norm() / self.scale());
            centres.push(self.descend(descent, |x| effective.apply(x, &()), centre)?);

            let (left, right) = (&left[site], &right[(site + len - 1) % len]);
            let right_open = planar!([r; q, y] = conj(right.open[q; r, y]))?;
            let on_bond = |x: &TensorMap<S, T>| {
                planar!([k; q] = left.energy[k; l] * x[l; q] + x[k; r] * conj(right.energy[q; r])
                    + x[l; r] * right_open[r; q, w] * left.open[k; l, w])
            };
            bonds.push(self.descend(descent, on_bond, self.state.bonds[site].clone())?);
        }
        let (state, misfit) = InfiniteMps::from_centres(&centres, bonds)?;
        (self.state, self.residual) = (state, gradient.max(misfit));
        self.sum_half_chains()
    }

    fn sum_half_chains(&mut self) -> Result<()> {
        self.sum_half_chain(Side::Right)?;
        self.energy_per_site = self.sum_half_chain(Side::Left)? / self.state.num_sites() as f64;
        Ok(())
    }

    /// It gives the energy of a cell.
    fn sum_half_chain(&mut self, side: Side) -> Result<f64> {
        let (state, len) = (&self.state, self.state.num_sites());
        let sites = || (0..len).map(|passed| side.site(passed, len));
        let tensors = sites()
            .map(|site| self.mpo.tensors[site].seen_from(side))
            .collect::<Result<Vec<_>>>()?;
        let over_cell = |first: Block<S, T>| {
            let mut blocks = vec![first];
            for (site, tensor) in sites().zip(&tensors) {
                blocks.push(
                    blocks[blocks.len() - 1]
                        .enlarge(tensor, &())?
                        .absorb(state.isometry(side, site), &())?,
                );
            }
            Result::Ok(blocks)
        };

        // Every term ends, so after some cells the channels repeat exactly.
        let bond = &state.isometry(side, side.site(0, len)).codomain()[0];
        let mut block = Block::zero(bond, &tensors[0])?;
        let of_cell = loop {
            let Block { energy, open } = over_cell(block.clone())?.swap_remove(len);
            if (&open - &block.open).norm() <= T::EPSILON * open.norm() {
                break energy;
            }
            block.open = open;
        };

        // The energy of all cells, less its mean, is a geometric series of the transfer matrix.
        let last_bond = state.bond_after(side, side.site(len - 1, len));
        let (density, identity) =
            (last_bond.compose(&last_bond.adjoint())?, TensorMap::<S, T>::identity([bond])?);
        let equation = |x: &TensorMap<S, T>| {
            let mut isometries = sites().map(|site| state.isometry(side, site));
            let moved = isometries.try_fold(
                x.clone(),
                |x, a| planar!([q; r] = x[k; l] * a[l, s; r] * conj(a[k, s; q])),
            )?;
            Ok(x - moved + &identity * density.inner(x)?)
        };
        let mean = density.inner(&of_cell)?;
        let guess = self.blocks[side as usize].get(side.site(0, len)).map(|old| old.energy.clone());
        let tolerance = (1e-3 * self.residual).clamp(T::EPSILON.powf(0.75), 1e-4);
        let options = Options::new().tolerance(tolerance).max_applications(300);
        let sum = gmres(equation, &(of_cell - &identity * mean), guess, options)?.vector;

        // The density matrix is not quite the fixed point, and the solution tells what that misses.
        let energy = (mean + density.inner(&sum)?).re();
        block.energy = sum.project_hermitian()?;
        let mut blocks = over_cell(block)?;
        blocks.pop();
        if side == Side::Right {
            blocks.reverse();
        }
        self.blocks[side as usize] = blocks;
        Ok(energy)
    }
}
