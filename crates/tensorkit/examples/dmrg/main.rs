//! Ground states and excited states of chains and cylinders, under a symmetry that is chosen at run
//! time.

#[path = "../common/cluster.rs"]
mod cluster;
#[path = "../common/flags.rs"]
mod flags;
mod levels;
#[path = "../common/models.rs"]
mod models;
mod options;
#[path = "../common/plot.rs"]
mod plot;
#[path = "../common/table.rs"]
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::process::ExitCode;

use cluster::Cluster;
use flags::{Outcome, Output, warn};
use levels::{Level, State};
use options::Options;
use plot::{Curve, Plot};
use table::Table;
use tensorkit::mps::{Checkpoint, Dmrg, Environments, LocalEnvironments, Mps, Sweep};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

fn main() -> ExitCode {
    cluster::main(|options: &Options| &options.common, run)
}

fn run(options: &Options, cluster: Cluster<'_>, output: Output<'_>) -> Outcome<Option<f64>> {
    options.check()?;
    let (name, symmetry) = options.common.symmetry(options.symmetries())?;
    let h = options.hamiltonian(symmetry)?;
    let mut environments = LocalEnvironments::new(&h);
    if let Some(bytes) = options.memory {
        let for_plans = tensorkit::cache::stats().budget.min(bytes / 2);
        tensorkit::cache::set_budget(for_plans);
        let folder = options.scratch.clone().unwrap_or_else(std::env::temp_dir);
        environments = environments.memory_budget(bytes - for_plans, folder)?;
    }
    let levels = cluster.lead(environments, |all| solve(options, symmetry, all, output))?;
    levels.map(|levels| report(options, name, &levels, output)).transpose()
}

fn report(options: &Options, symmetry: &str, levels: &[Level], output: Output<'_>) -> Outcome<f64> {
    if options.excited > 0 {
        for (number, Level { energy, state, .. }) in levels.iter().enumerate() {
            writeln!(output, "level {number}: {energy:.12}, in the sector {}", state.charge())?;
        }
    }
    let last = &levels[options.excited];
    if let Some(path) = &options.common.plot {
        draw(path, &options.problem(), symmetry, last)?;
    }
    writeln!(output, "energy: {:.12}", last.energy)?;
    Ok(last.energy)
}

fn solve(
    options: &Options,
    symmetry: Symmetry,
    environments: &mut dyn Environments<AnySector, f64>,
    output: Output<'_>,
) -> Outcome<Vec<Level>> {
    if options.width == 1 && options.j2() != 0.0 {
        warn(
            "On a cylinder of --width 1 the diagonals are the neighbours, so --j2 adds to their exchange.",
        );
    }
    let sites = &environments.mpo().sites().to_vec();
    let max_dim = options.common.max_dim;
    let (rng, mut runs) = (&mut StdRng::seed_from_u64(options.seed), 0);

    let lowest_above = |charge: AnySector, lower: &[State]| {
        let truncation = Truncation::max_dim(max_dim).relative_threshold(1e-10);
        let mut dmrg = Dmrg::new(truncation).max_sweeps(options.sweeps).orthogonal_to(lower);
        if let Some(path) = &options.checkpoint {
            let mut path = path.clone().into_os_string();
            path.push(if runs == 0 { String::new() } else { format!(".{runs}") });
            dmrg = dmrg.checkpoint(Checkpoint::new_with(path, symmetry).problem(options.problem()));
        }
        runs += 1;
        if options.excited > 0 {
            writeln!(output, "state {} of the sector {charge}", lower.len())?;
        }

        let start = Mps::random(sites, charge, max_dim.min(16), rng)?;
        let mut table =
            Table::new(output, "sweep               energy dimension discarded   entropy");
        let level = dmrg.run_in(environments, start, |progress| table.show(progress, row));
        table.finish()?;
        // The library's advice names its own words for the flags.
        let level = level.map_err(|error| {
            error
                .to_string()
                .replace("`max_dim`", "--max-dim")
                .replace("another checkpoint", "another --checkpoint")
        })?;
        if let Some(last) = level.sweeps.last().filter(|_| !level.converged) {
            warn(format!(
                "The energy has not settled after {} sweeps: --sweeps allows more.",
                last.number
            ));
        }
        Ok(level)
    };
    levels::lowest(options.excited + 1, sites, options.charge(symmetry)?, lowest_above)
}

fn row(sweep: &Sweep, _: &State) -> Outcome<String> {
    let Sweep { number, energy, bond_dim, discarded_weight, entropy, .. } = sweep;
    Ok(format!(
        "{number:>5} {energy:>20.12} {bond_dim:>9.0} {discarded_weight:>9.1e} {entropy:>9.6}"
    ))
}

fn draw(path: &Path, problem: &str, symmetry: &str, level: &Level) -> Outcome<()> {
    let Level { state, energy, sweeps, .. } = level;
    let change = |two: &[Sweep]| (two[1].number as f64, (two[1].energy - two[0].energy).abs());
    let discarded = sweeps.iter().map(|sweep| (sweep.number as f64, sweep.discarded_weight));
    let plot = Plot {
        title: [
            problem.to_owned(),
            format!("{symmetry}, bond {:.0}, energy {energy:.9}", state.bond_dim()),
        ],
        axis: "sweep",
        curves: vec![
            Curve { name: "change of the energy", points: sweeps.windows(2).map(change).collect() },
            Curve { name: "discarded weight", points: discarded.collect() },
        ],
        is_logarithmic: true,
        schmidt_values: &state.schmidt_values()?[state.num_sites() / 2 - 1],
    };
    plot.save_or_warn(path);
    Ok(())
}
