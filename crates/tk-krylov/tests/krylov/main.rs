//! The solvers against matrices whose spectra and inverses are known.

mod eigenpairs;
mod equations;
mod errors;
mod exponential;

use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_sectors::Trivial;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

type Dense<T = f64> = TensorMap<Trivial, T>;

fn space(dim: usize) -> Space<Trivial> {
    Space::new([(Trivial, dim)]).unwrap()
}

fn random_vector<T: Scalar>(dim: usize, seed: u64) -> Dense<T> {
    TensorMap::random([&space(dim)], [], &mut StdRng::seed_from_u64(seed)).unwrap()
}

fn random_matrix<T: Scalar>(dim: usize, seed: u64) -> Dense<T> {
    let rng = &mut StdRng::seed_from_u64(seed);
    Dense::<T>::random([&space(dim)], [&space(dim)], rng).unwrap() / (dim as f64).sqrt()
}

fn diagonal<T: Scalar>(values: &[f64]) -> Dense<T> {
    let entries = values.iter().map(|&value| T::from_f64(value)).collect();
    DiagonalTensor::from_entries(&space(values.len()), entries).unwrap().to_full().unwrap()
}

/// A Hermitian matrix with this spectrum, in a random basis.
fn hermitian<T: Scalar>(values: &[f64], seed: u64) -> Dense<T> {
    let (unitary, _) = random_matrix::<T>(values.len(), seed).qr().unwrap();
    &unitary * diagonal::<T>(values) * unitary.adjoint()
}

fn unit_vector(dim: usize, index: usize) -> Dense {
    TensorMap::from_fn([&space(dim)], [], |_, at| f64::from(at[0] == index)).unwrap()
}
