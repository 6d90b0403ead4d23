//! The ground state of the golden chain, by gradient descent on a matrix product state.
//!
//! `energy` is written once, with planar contractions. Its gradient goes to the L-BFGS of `argmin`.

use std::process::ExitCode;

use argmin::core::{CostFunction, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use clap::{Parser, value_parser};
use tensorkit::prelude::*;

type Outcome<T> = Result<T, argmin::core::Error>;
type Tensor = TensorMap<Fibonacci>;
type Tracked = TrackedTensor<Fibonacci>;

/// Minimizes the energy of an open chain of Fibonacci anyons that favour fusing to the vacuum.
#[derive(Parser)]
struct Options {
    /// The length of the chain
    #[arg(long, default_value_t = 16, value_parser = value_parser!(u16).range(2..))]
    sites: u16,
    /// The most copies of a sector on a bond
    #[arg(long, default_value_t = 6, value_parser = value_parser!(u16).range(1..))]
    copies: u16,
    /// The most steps to make, if the energy does not settle before
    #[arg(long, default_value_t = 2000)]
    steps: u64,
    /// The seed of the random initial state
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn main() -> ExitCode {
    match minimize(&Options::parse()) {
        Ok(energy) => println!("energy: {energy:.12}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

/// `⟨ψ|H|ψ⟩ / ⟨ψ|ψ⟩` for the sites `bond ⊗ τ ← bond` of `ψ`, and the term `h` on all neighbours.
fn energy(sites: &[Tracked], h: &Tensor) -> Result<TrackedScalar> {
    let extend =
        |left: &Tracked, a: &Tracked| planar!([r; q] = conj(a[l, s; r]) * left[l; k] * a[k, s; q]);
    // The norm of the sites before `a`, and the terms within the sites up to `a`.
    let mut norm = Tracked::constant(Tensor::identity([&Space::unit()])?);
    let mut terms = extend(&norm, &sites[0])? * 0.0;
    for [a, b] in sites.array_windows() {
        let pair = planar!([l, s, t; r] = a[l, s; m] * b[m, t; r])?;
        let term = planar!([r; q] = conj(pair[l, s, t; r]) * norm[l; k] * h[s, t; u, v] * pair[k, u, v; q])?;
        (norm, terms) = (extend(&norm, a)?, extend(&terms, b)? + term);
    }
    Ok(terms.scalar()? / extend(&norm, &sites[sites.len() - 1])?.scalar()?)
}

fn minimize(options: &Options) -> Outcome<f64> {
    let tau = Space::new([(Fibonacci::Tau, 1)])?;
    let on_vacuum = |coupled| if coupled == Fibonacci::One { -1.0 } else { 0.0 };
    let h = Tensor::from_fn([&tau, &tau], [&tau, &tau], |pair, _| on_vacuum(pair.coupled()))?;
    let chain = Chain { start: random_state(options, &tau)?, h };

    let start = coordinates(&chain.start);
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), 30).with_tolerance_cost(1e-10)?;
    let run = Executor::new(chain, solver)
        .configure(|state| state.param(start).max_iters(options.steps))
        .run()?;
    println!("{} after {} steps", run.state.get_termination_status(), run.state.get_iter());
    Ok(run.state.get_best_cost())
}

/// Isometries whose bonds hold what the sites on either side can fuse to, as far as is allowed.
fn random_state(options: &Options, tau: &Space<Fibonacci>) -> Result<Vec<Tensor>> {
    let sites = usize::from(options.sites);
    let most = Space::new([Fibonacci::One, Fibonacci::Tau].map(|c| (c, options.copies.into())))?;
    let mut bonds = vec![Space::unit()];
    for k in 0..sites / 2 {
        bonds.push(bonds[k].fuse(tau)?.infimum(&most)?);
    }
    let bond = |k: usize| &bonds[k.min(sites - k)];
    let rng = &mut StdRng::seed_from_u64(options.seed);
    (0..sites).map(|k| Tensor::random_isometry([bond(k), tau], [bond(k + 1)], rng)).collect()
}

/// The energy as a function of a list of numbers, which is what the optimizer works on.
struct Chain {
    start: Vec<Tensor>,
    h: Tensor,
}

/// The entries times `√d_c`, whose dot product is the inner product that gradients are taken in.
fn coordinates(tensors: &[Tensor]) -> Vec<f64> {
    let blocks = tensors.iter().flat_map(Tensor::blocks);
    blocks.flat_map(|(c, block)| block.into_iter().map(|x| x * c.dim().sqrt())).collect()
}

impl Chain {
    /// The inverse of `coordinates`.
    fn sites(&self, coordinates: &[f64]) -> impl Iterator<Item = Tensor> {
        let (mut tensors, mut rest) = (self.start.clone(), coordinates.iter());
        for (c, mut block) in tensors.iter_mut().flat_map(Tensor::blocks_mut) {
            block.iter_mut().zip(&mut rest).for_each(|(entry, x)| *entry = x / c.dim().sqrt());
        }
        tensors.into_iter()
    }
}

impl CostFunction for Chain {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Outcome<f64> {
        let sites: Vec<_> = self.sites(x).map(Tracked::constant).collect();
        Ok(energy(&sites, &self.h)?.value())
    }
}

impl Gradient for Chain {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Outcome<Vec<f64>> {
        let sites: Vec<_> = self.sites(x).map(Tracked::variable).collect();
        Ok(coordinates(&energy(&sites, &self.h)?.gradient(&sites)?))
    }
}

#[test]
fn it_reaches_the_exact_energies() {
    for (sites, exact) in [("2", -1.0), ("4", -2.506941916150), ("16", -11.652132947914)] {
        let found = minimize(&Options::parse_from(["variational", "--sites", sites])).unwrap();
        assert!((found - exact).abs() < 1e-6, "{sites} sites: {found}");
    }
}

#[test]
fn a_chain_needs_two_sites() {
    assert!(Options::try_parse_from(["variational", "--sites", "1"]).is_err());
}
