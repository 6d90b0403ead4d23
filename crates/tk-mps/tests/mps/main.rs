//! Matrix product states against dense matrices and exact results.

mod anyons;
mod dense;
mod dmrg;
mod errors;
mod evolution;
mod files;
mod hamiltonians;
mod infinite;
mod lattices;
mod models;
mod multi_fusion;
mod states;

use rand::prelude::*;
use tk_dense::{Complex64, Scalar};
use tk_mps::sites::*;
use tk_mps::*;
use tk_sectors::{AnySector, Result, Sector, Symmetry};
use tk_tensors::{TensorMap, Truncation};

type State<T = Complex64> = Mps<AnySector, T>;

fn symmetry(name: &str) -> Symmetry {
    name.parse().unwrap()
}

fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

fn random_state<T: Scalar>(h: &Mpo<AnySector, T>, charge: &str, seed: u64) -> State<T> {
    let charge = h.sites()[0].symmetry().sector(charge).unwrap();
    Mps::random(h.sites(), charge, 12, &mut rng(seed)).unwrap()
}

/// `Σ S·S` on the neighbours of a chain.
fn heisenberg(name: &str, spin: f64, len: usize) -> (Spin<AnySector>, Hamiltonian<AnySector>) {
    let site = Spin::new_with(spin, &symmetry(name)).unwrap();
    let mut h = Hamiltonian::new(vec![site.space(); len]);
    (1..len).for_each(|i| h.add(1.0, site.exchange(), [i - 1, i]).unwrap());
    (site, h)
}

#[track_caller]
fn assert_close(found: impl Scalar, expected: impl Scalar, tolerance: f64) {
    assert!((found.to_c64() - expected.to_c64()).norm() <= tolerance, "{found} is not {expected}");
}
