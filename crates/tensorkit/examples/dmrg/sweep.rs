//! Two-site DMRG. Every network is planar, so it runs on anyons as it does on spins.
//!
//! ```text
//!   .-- l --[ θ ]-- r --.
//!   |        | |        |
//!   |        s t        |
//!   |        | |        |
//! [left]-w-[A]-[B]-y-[right]
//!   |        | |        |
//! ```

use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

use crate::mpo::Mpo;
use crate::{Outcome, Tensor, lanczos};

/// The tensors `left bond ⊗ site ← right bond`. All but the first are right-canonical.
pub type State = Vec<Tensor>;

/// A state with small bonds, and trivial total charge.
pub fn random_state(site: &Space<AnySector>, length: usize, rng: &mut StdRng) -> Result<State> {
    let (mut state, mut right) = (Vec::new(), Space::unit());
    let small = site.supremum(&site.fuse(site)?)?;
    for position in (0..length).rev() {
        let left = right.fuse(&site.dual())?.infimum(&if position == 0 {
            Space::unit()
        } else {
            small.clone()
        })?;
        let isometry: Tensor = TensorMap::random_isometry([&right, &site.dual()], [&left], rng)?;
        state.push(planar!([l, s; r] = conj(isometry[r, s; l]))?);
        right = left;
    }
    state.reverse();
    Ok(state)
}

pub struct Dmrg {
    mpo: Vec<Tensor>,
    pub state: State,
    /// `⟨ψ|H|ψ⟩` over the sites to the left of each site, and over those to its right.
    left: Vec<Tensor>,
    right: Vec<Tensor>,
    max_dim: usize,
}

pub struct Sweep {
    pub energy: f64,
    /// The largest dimension of a bond, and the largest weight discarded at one.
    pub dim: f64,
    pub discarded: f64,
    /// The Schmidt values in the middle of the chain.
    pub spectrum: DiagonalTensor<AnySector>,
}

impl Dmrg {
    pub fn new(
        Mpo { sites: mpo, ends: [start, end] }: Mpo,
        state: State,
        max_dim: usize,
    ) -> Result<Self> {
        let edge: Tensor = TensorMap::identity([&Space::unit()])?;
        let left = vec![planar!([a; l, w] = edge[a; l] * conj(start[w]))?; state.len()];
        let right = vec![planar!([w, a; r] = end[w] * edge[r; a])?; state.len()];
        let mut dmrg = Self { mpo, state, left, right, max_dim };
        (1..dmrg.state.len()).rev().try_for_each(|site| dmrg.extend_right(site))?;
        Ok(dmrg)
    }

    /// Optimizes every bond from left to right, and back again.
    pub fn sweep(&mut self, after_each_bond: impl Fn()) -> Outcome<Sweep> {
        let bonds = 0..self.state.len() - 1;
        let mut sweep = Sweep {
            energy: 0.0,
            dim: 0.0,
            discarded: 0.0,
            spectrum: DiagonalTensor::identity(&Space::unit())?,
        };
        for (i, rightwards) in
            bonds.clone().map(|i| (i, true)).chain(bonds.rev().map(|i| (i, false)))
        {
            let (energy, theta) = self.optimize(i)?;
            let svd =
                theta.svd_truncated(Truncation::max_dim(self.max_dim).relative_threshold(1e-10))?;
            if svd.s.entries().is_empty() {
                return Err(format!(
                    "not even one multiplet fits on bond {i}: use a larger --max-dim"
                )
                .into());
            }
            let s = &svd.s / svd.s.norm();
            let (a, b) = if rightwards { (svd.u, &s * svd.vh) } else { (svd.u * &s, svd.vh) };
            (self.state[i], self.state[i + 1]) = (a, planar!([m, t; r] = b[m; r, t])?);
            if rightwards { self.extend_left(i) } else { self.extend_right(i + 1) }?;

            sweep.energy = energy;
            sweep.dim = sweep.dim.max(s.space().dim());
            sweep.discarded = sweep.discarded.max(svd.discarded_weight);
            if i + 1 == self.state.len() / 2 {
                sweep.spectrum = s;
            }
            after_each_bond();
        }
        Ok(sweep)
    }

    /// The lowest energy that sites `i` and `i + 1` can reach, and their tensor for it.
    fn optimize(&self, i: usize) -> Result<(f64, Tensor)> {
        let (left, a, b, right) =
            (&self.left[i], &self.mpo[i], &self.mpo[i + 1], &self.right[i + 1]);
        let theta = planar!([l, s; r, t] = self.state[i][l, s; m] * self.state[i + 1][m, t; r])?;
        lanczos::lowest(
            theta,
            |theta| planar!([k, u; q, v] = theta[l, s; r, t] * left[k; l, w] * a[w, u; s, x] * b[x, v; t, y] * right[y, q; r]),
        )
    }

    fn extend_left(&mut self, site: usize) -> Result<()> {
        let (left, a, w) = (&self.left[site], &self.state[site], &self.mpo[site]);
        self.left[site + 1] =
            planar!([q; r, y] = left[k; l, x] * a[l, s; r] * w[x, u; s, y] * conj(a[k, u; q]))?;
        Ok(())
    }

    fn extend_right(&mut self, site: usize) -> Result<()> {
        let (right, a, w) = (&self.right[site], &self.state[site], &self.mpo[site]);
        self.right[site - 1] =
            planar!([x, k; l] = right[y, q; r] * a[l, s; r] * w[x, u; s, y] * conj(a[k, u; q]))?;
        Ok(())
    }
}
