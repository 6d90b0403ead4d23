//! The ground state of an infinite chain by VUMPS, and its correlation lengths.

#[path = "../common/flags.rs"]
mod flags;
#[path = "../common/models.rs"]
#[expect(dead_code, reason = "the SU(3) chain is only for `dmrg`")]
mod models;
#[path = "../common/plot.rs"]
mod plot;
#[path = "../common/table.rs"]
mod table;

use std::ops::ControlFlow;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use flags::{Common, Outcome, Output, warn};
use models::{ELECTRON_SYMMETRIES, Model, SPIN_SYMMETRIES};
use plot::{Curve, Plot};
use table::Table;
use tensorkit::mps::{Hamiltonian, InfiniteGroundState, Iteration, Vumps};
use tensorkit::prelude::*;

/// Finds the ground state of an infinite chain.
#[derive(Parser)]
struct Options {
    #[arg(long, default_value = "heisenberg")]
    model: ModelName,
    /// The most iterations to make, if the state does not converge before
    #[arg(long, default_value_t = 1000)]
    iterations: usize,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum ModelName {
    /// Spin 1, with SU2, U1 or Trivial
    Heisenberg,
    /// Electrons at half filling, with fZ2xSU2xSU2, fZ2xU1xSU2, fZ2xU1xU1 or fZ2
    Hubbard,
    /// Fibonacci anyons that favour fusing to the vacuum, with Fibonacci
    Golden,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let started = options.common.start_threads(None);
    flags::exit_code(started.and_then(|()| run(&options, &mut std::io::stdout())))
}

fn run(options: &Options, output: Output<'_>) -> Outcome<f64> {
    let common = &options.common;
    common.check(options.model == ModelName::Hubbard)?;
    if options.iterations == 0 {
        return Err("use --iterations with a number of 1 or more".into());
    }
    let (name, symmetry) = common.symmetry(match options.model {
        ModelName::Heisenberg => SPIN_SYMMETRIES,
        ModelName::Hubbard => ELECTRON_SYMMETRIES,
        ModelName::Golden => &["Fibonacci"],
    })?;
    // The critical chains have a period of two sites.
    let (model, cell) = match options.model {
        ModelName::Heisenberg => (Model::heisenberg(1.0, symmetry)?, 1),
        ModelName::Hubbard => (Model::hubbard(common.u(), symmetry)?, 2),
        ModelName::Golden => (Model::golden(symmetry)?, 2),
    };
    let mut h = Hamiltonian::infinite(vec![&model.site; cell]);
    model.add_to(&mut h, (0..cell).map(|i| ([i, i + 1], 1.0)), |site| site % 2)?;
    let h = h.to_mpo::<f64>()?;

    let truncation = Truncation::max_dim(common.max_dim).relative_threshold(1e-8);
    let vumps = Vumps::new(truncation).max_iterations(options.iterations);
    let (mut table, mut iterations) =
        (Table::new(output, "iteration    energy per site dimension  residual"), Vec::new());
    let found = vumps.start(&h, &symmetry, |_| ControlFlow::Continue(())).and_then(|start| {
        vumps.run_with(&h, start, |progress| {
            table.show(progress, |iteration, _| {
                let Iteration { number, energy_per_site, bond_dim, residual, .. } =
                    iterations.push_mut(*iteration);
                Ok(format!("{number:>9} {energy_per_site:>18.12} {bond_dim:>9.0} {residual:>9.1e}"))
            })
        })
    });
    let found = found.map_err(|error| error.to_string().replace("`max_dim`", "--max-dim"));
    table.finish()?;
    let InfiniteGroundState { state, energy_per_site, converged, .. } = found?;
    if !converged {
        warn(format!(
            "The state has not converged after {} iterations: --iterations allows more.",
            iterations.len()
        ));
    }

    // The charges that an operator on one site can carry.
    for sector in model.site.fuse(&model.site.dual())?.sectors() {
        match state.correlation_length(sector) {
            Ok(length) => writeln!(output, "correlation length of {sector}: {length:.4}")?,
            Err(error) => warn(format!("There is no correlation length: {error}.")),
        }
    }
    if let Some(path) = &common.plot {
        let change = |two: &[Iteration]| {
            (two[1].number as f64, (two[1].energy_per_site - two[0].energy_per_site).abs())
        };
        let u = if options.model == ModelName::Hubbard {
            format!(" --u {}", common.u())
        } else {
            String::new()
        };
        let plot = Plot {
            title: [
                format!("--model {:?}{u}", options.model).to_lowercase(),
                format!(
                    "{name}, bond {:.0}, energy per site {energy_per_site:.9}",
                    state.bond_dim()
                ),
            ],
            axis: "iteration",
            curves: vec![
                Curve {
                    name: "change of the energy",
                    points: iterations.windows(2).map(change).collect(),
                },
                Curve {
                    name: "residual",
                    points: iterations.iter().map(|x| (x.number as f64, x.residual)).collect(),
                },
            ],
            is_logarithmic: true,
            schmidt_values: &state.schmidt_values()?[0],
        };
        plot.save_or_warn(path);
    }
    writeln!(output, "energy per site: {energy_per_site:.12}")?;
    Ok(energy_per_site)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn energy(flags: &str) -> Outcome<f64> {
        run(
            &Options::try_parse_from(["infinite"].into_iter().chain(flags.split(' ')))?,
            &mut Vec::new(),
        )
    }

    /// The values are White and Huse's, Lieb and Wu's, and √5 − 3.
    #[test]
    fn the_energies_lie_just_above_the_exact_ones() {
        for (flags, exact, tolerance) in [
            ("--max-dim 100", -1.401484039, 1e-7),
            ("--symmetry Trivial --max-dim 16", -1.401484039, 3e-4),
            ("--model hubbard --max-dim 200", -1.573729368, 1e-4),
            ("--model golden --max-dim 40", 5_f64.sqrt() - 3.0, 1e-4),
        ] {
            let error = energy(flags).unwrap() - exact;
            assert!((-1e-9..tolerance).contains(&error), "{flags}: {error}");
        }
    }

    #[test]
    fn senseless_flags_say_what_would_work() {
        for (flags, advice) in [
            ("--u 2", "add --model hubbard"),
            ("--max-dim 1", "larger --max-dim"),
            ("--iterations 0", "1 or more"),
            ("--model golden --symmetry U1", "use --symmetry Fibonacci"),
        ] {
            assert!(energy(flags).unwrap_err().to_string().contains(advice), "{flags}");
        }
    }
}
