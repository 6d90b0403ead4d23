//! The ground state of the spin-½ Heisenberg model on the square lattice, as an infinite PEPS.
//!
//! The energy is differentiated through the fixed point of `ctmrg.rs`, and minimized by `argmin`.

mod ctmrg;
mod site;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::process::ExitCode;

use argmin::core::observers::{Observe, ObserverMode};
use argmin::core::{Error, Executor, KV, State, TerminationReason};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use clap::{Parser, value_parser};
use indicatif::{ProgressBar, ProgressStyle};
use tensorkit::autodiff::Objective;
use tensorkit::prelude::*;

use ctmrg::Environment;
use site::DoubleLayer;

type Tensor = TensorMap<Trivial>;
type Tracked = TrackedTensor<Trivial>;

/// The most rows of the matrix that each step diagonalizes.
const LARGEST_QUADRANT: usize = 10_000;

/// Minimizes the energy per site of the Heisenberg antiferromagnet on the infinite square lattice.
#[derive(Parser)]
struct Options {
    /// The dimension D of the bonds between sites
    #[arg(long, default_value_t = 2, value_parser = value_parser!(u16).range(1..=8))]
    bond: u16,
    /// The largest dimension of the environment's bonds, D² at least
    #[arg(long, default_value_t = 16, value_parser = value_parser!(u16).range(1..))]
    chi: u16,
    /// The most steps of descent to make, if the energy does not settle before
    #[arg(long, default_value_t = 500, value_parser = value_parser!(u64).range(1..))]
    steps: u64,
    /// The seed of the random initial state
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn main() -> ExitCode {
    let print = |energy| Ok(writeln!(std::io::stdout(), "energy: {energy:.12}")?);
    match minimize(&Options::parse()).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

impl Options {
    fn check(&self) -> Result<(), Error> {
        let (pair, chi) = (usize::from(self.bond).pow(2), usize::from(self.chi));
        if chi < pair {
            return Err(Error::msg(format!(
                "use --chi {pair} or more: in a smaller environment the energy can fall below the true one"
            )));
        }
        if chi * pair > LARGEST_QUADRANT {
            let (bond, most) = (self.bond, LARGEST_QUADRANT / pair);
            return Err(Error::msg(format!("with --bond {bond}, use --chi {most} or less")));
        }
        Ok(())
    }
}

/// The energy per site, which has two bonds.
fn energy(environment: &Environment, site: &DoubleLayer) -> Result<TrackedScalar> {
    // S·S, with every other spin turned by π about y. Then one tensor can describe the Néel order.
    let spin = site.open.leg(0);
    let term = Tensor::from_fn([&spin, &spin], [&spin, &spin], |_, at| match *at {
        [a, b, c, d] if [a, b] == [c, d] => {
            if a == b {
                -0.25
            } else {
                0.25
            }
        }
        [a, b, c, d] if a == b && c == d => -0.5,
        _ => 0.0,
    })?;
    let density = ctmrg::two_sites(environment, site)?;
    Ok(2.0 * density.inner(&term)? / density.trace()?)
}

fn minimize(options: &Options) -> Result<f64, Error> {
    options.check()?;
    let keep = ctmrg::truncation(options.chi.into());
    let start = site::random(options.bond.into(), options.seed)?;
    let objective = Objective::new(&Tracked::constant(&start / start.norm()), |site| {
        let site = DoubleLayer::of(site)?;
        energy(&ctmrg::converge(&site, &keep)?, &site)
    });

    let bar = ProgressBar::new(options.steps)
        .with_style(ProgressStyle::with_template("{wide_bar} step {pos}/{len}, energy {msg}")?);
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), 30)
        .with_tolerance_grad(1e-6)?
        .with_tolerance_cost(1e-12)?;
    let end = Executor::new(&objective, solver)
        .configure(|state| state.param(objective.start()).max_iters(options.steps))
        .add_observer(Progress(bar.clone()), ObserverMode::Always)
        .run()?
        .state;
    bar.finish_and_clear();
    if let Some(reason) =
        end.get_termination_reason().filter(|&x| *x != TerminationReason::SolverConverged)
    {
        eprintln!("warning: the energy has not settled after {} steps: {reason}", end.iter);
    }
    Ok(end.best_cost)
}

struct Progress(ProgressBar);

impl<I: State<Float = f64>> Observe<I> for Progress {
    fn observe_iter(&mut self, state: &I, _: &KV) -> Result<(), Error> {
        self.0.set_message(format!("{:.9}", state.get_best_cost()));
        self.0.inc(1);
        Ok(())
    }
}
