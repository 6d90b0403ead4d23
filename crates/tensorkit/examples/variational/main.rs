//! The ground state of the golden chain, by gradient descent on a matrix product state.
//!
//! `energy` is written once, with planar contractions. Its gradient goes to the L-BFGS of `argmin`.

use std::process::ExitCode;

use argmin::core::{Executor, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use clap::{Parser, value_parser};
use tensorkit::autodiff::Objective;
use tensorkit::prelude::*;

/// The steps of a round, after which the coordinates are chosen anew.
const STEPS: u64 = 15;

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
    /// The most rounds of descent to make, if the energy does not settle before
    #[arg(long, default_value_t = 50, value_parser = value_parser!(u16).range(1..))]
    rounds: u16,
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

    let (mut sites, mut lowest) = (random_state(options, &tau)?, f64::INFINITY);
    for round in 1..=options.rounds {
        let chart = Chart::around(sites)?;
        let origin: Vec<Tracked> = chart.centre.iter().map(|site| (site * 0.0).into()).collect();
        let objective = Objective::new(&origin, |shifts| energy(&chart.sites(shifts), &h));
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), STEPS as usize);
        let descent = Executor::new(&objective, solver)
            .configure(|x| x.param(objective.start()).max_iters(STEPS));
        let end = descent.run()?.state;
        println!("round {round}: {:.12}", end.best_cost);
        if lowest - end.best_cost < 1e-9 {
            return Ok(end.best_cost);
        }
        let shifts = objective.at(end.get_best_param().expect("it has a start"))?;
        let shifts: Vec<Tracked> = shifts.into_iter().map(Tracked::constant).collect();
        sites = chart.sites(&shifts).iter().map(|site| site.value().clone()).collect();
        lowest = end.best_cost;
    }
    Ok(lowest)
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

/// The states near one state. Site `k` is
/// `centre[k] + shift[k] * scales[k]`, so that equal shifts change the state by about as much.
struct Chart {
    centre: Vec<Tensor>,
    scales: Vec<Tensor>,
}

impl Chart {
    fn around(mut sites: Vec<Tensor>) -> Result<Self> {
        let one = Tensor::identity([&Space::unit()])?;
        let (mut rest, mut density, mut scales) = (one.clone(), one, Vec::new());
        for a in &mut sites {
            (*a, rest) = planar!([l, s; r] = rest[l; m] * a[m, s; r])?.qr()?;
        }
        for a in sites.iter().rev() {
            scales.push((&density + Tensor::identity(a.domain())? * 1e-6).power(-0.5)?);
            density = planar!([l; k] = a[l, s; r] * density[r; q] * conj(a[k, s; q]))?;
        }
        scales.reverse();
        Ok(Self { centre: sites, scales })
    }

    fn sites(&self, shifts: &[Tracked]) -> Vec<Tracked> {
        (0..shifts.len()).map(|k| &self.centre[k] + &shifts[k] * &self.scales[k]).collect()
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
