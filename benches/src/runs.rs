//! What the benchmarks of whole runs share.

use tensorkit::mps::sites::Spin;
use tensorkit::mps::{Dmrg, Hamiltonian, Lattice, Mpo, Mps};
use tensorkit::prelude::*;

/// The J1-J2 model on a cylinder, with `J2 = 0.5`.
pub fn j1j2<S: ClebschGordan<Context = ()>>(length: usize, width: usize) -> Result<Hamiltonian<S>> {
    let (site, lattice) = (Spin::<S>::new(0.5)?, Lattice::square(length, width)?);
    let mut h = Hamiltonian::new(vec![site.space(); lattice.num_sites()]);
    lattice.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    lattice.second_neighbours().try_for_each(|pair| h.add(0.5, site.exchange(), pair))?;
    Ok(h)
}

/// The start and the settings of the `dmrg` example.
pub fn setup<S: Sector>(h: &Mpo<S>, charge: S, max_dim: usize) -> Result<(Dmrg<S>, Mps<S>)> {
    let start = Mps::random(h.sites(), charge, 16, &mut StdRng::seed_from_u64(0))?;
    Ok((Dmrg::new(Truncation::max_dim(max_dim).relative_threshold(1e-10)), start))
}
