//! A quench of the Hubbard model: from one electron on each site, with alternating spins, to a
//! finite repulsion.

#[path = "../common/cluster.rs"]
mod cluster;
#[path = "../common/flags.rs"]
mod flags;
#[path = "../common/plot.rs"]
mod plot;
#[path = "../common/table.rs"]
mod table;

use std::process::ExitCode;

use clap::Parser;
use cluster::Cluster;
use flags::{Common, Outcome, Output, warn};
use plot::{Curve, Plot};
use table::Table;
use tensorkit::mps::sites::{Electron, Flavour};
use tensorkit::mps::{Hamiltonian, Lattice, LocalEnvironments, Mps, Tdvp, Time, TimeStep};
use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

type State = Mps<AnySector, Complex64>;

/// Evolves a Néel state under the Hubbard Hamiltonian, with fZ2xU1xU1 or fZ2, and follows the mean
/// of n↑ n↓.
#[derive(Parser)]
// Entanglement grows with time, so the bond must be larger than for a ground state.
#[command(mut_arg("max_dim", |flag| flag.default_value("500")))]
struct Options {
    /// The number of sites
    #[arg(long, default_value_t = 8)]
    sites: usize,
    /// The sites around the cylinder: 1 is a chain, and 2 a ladder
    #[arg(long, default_value_t = 1)]
    width: usize,
    /// How long to evolve, in units of the inverse hopping
    #[arg(long, default_value_t = 1.0, allow_negative_numbers = true)]
    time: f64,
    /// The longest step in time [default: 0.05, or 0.4 / |U| if that is less]
    #[arg(long, allow_negative_numbers = true)]
    step: Option<f64>,
    #[command(flatten)]
    common: Common,
}

impl Options {
    fn step(&self) -> f64 {
        self.step.unwrap_or(0.4 / self.common.u().abs().max(8.0))
    }

    fn check(&self) -> Outcome<()> {
        self.common.check(true)?;
        let fault = if !(2..=1_000_000).contains(&self.sites) {
            "use --sites with a number from 2 to 1000000"
        } else if !(1..=1000).contains(&self.width) || !self.sites.is_multiple_of(self.width) {
            "use a --width from 1 to 1000 that divides the number of --sites"
        } else if !(0.0..=1e6).contains(&self.time) {
            "use --time with a number from 0 to 1e6"
        } else if !(self.step() > 0.0 && self.step().is_finite()) {
            "use --step with a positive number"
        } else if self.time / self.step() > 1e6 {
            "that would take more than a million steps: use a shorter --time or a longer --step"
        } else {
            return Ok(());
        };
        Err(fault.into())
    }
}

fn main() -> ExitCode {
    cluster::main(|options: &Options| &options.common, run)
}

fn run(options: &Options, cluster: Cluster<'_>, output: Output<'_>) -> Outcome<Option<f64>> {
    options.check()?;
    let Options { sites, width, time, ref common, .. } = *options;
    let (name, symmetry) = common.symmetry(&["fZ2xU1xU1", "fZ2"])?;
    let site = Electron::<AnySector>::new_with(&symmetry)?;
    let (hopping, pairs) = (site.hopping(), site.double_occupancy());

    let mut h = Hamiltonian::new(vec![site.space(); sites]);
    Lattice::square(sites / width, width)?
        .neighbours()
        .try_for_each(|pair| h.add(-1.0, &hopping, pair))?;
    (0..sites).try_for_each(|i| h.add(common.u(), &pairs, [i]))?;
    let spins = [site.occupied(&[Flavour::Up])?, site.occupied(&[Flavour::Down])?];
    let start: State = Mps::product((0..sites).map(|i| &spins[(i / width + i % width) % 2]))?;

    let mean = |state: &State| {
        Result::<f64>::Ok(
            state.expect_each(&pairs)?.iter().map(|x| x.re).sum::<f64>() / sites as f64,
        )
    };
    let mut points = vec![(0.0, mean(&start)?)];
    let mut table = Table::new(output, "      time double occupancy dimension discarded");
    let tdvp =
        Tdvp::new(Truncation::max_dim(common.max_dim).relative_threshold(1e-10), options.step());
    let end = cluster.lead(LocalEnvironments::new(&h.to_mpo()?), |environments| {
        Ok(tdvp.run_in(environments, start, Time::Real(time), |progress| {
            table.show(progress, |&TimeStep { time, bond_dim, discarded_weight, .. }, state| {
                let (_, value) = points.push_mut((time, mean(state)?));
                Ok(format!("{time:>10.5} {value:>16.12} {bond_dim:>9.0} {discarded_weight:>9.1e}"))
            })
        })?)
    });
    table.finish()?;
    let Some(end) = end? else { return Ok(None) };
    let result = points[points.len() - 1].1;
    if !end.converged {
        warn("An exponential has not converged: use a shorter --step.");
    } else if end.discarded_weight > 1e-5 {
        warn(format!(
            "A weight of {:.1e} was discarded: a larger --max-dim is more accurate.",
            end.discarded_weight
        ));
    }

    if let Some(path) = &common.plot {
        let plot = Plot {
            title: [
                format!("--sites {sites} --width {width} --u {} --time {time}", common.u()),
                format!("{name}, bond {:.0}, double occupancy {result:.6}", end.state.bond_dim()),
            ],
            axis: "time",
            curves: vec![Curve { name: "double occupancy", points }],
            is_logarithmic: false,
            schmidt_values: &end.state.schmidt_values()?[sites / 2 - 1],
        };
        plot.save_or_warn(path);
    }
    writeln!(output, "double occupancy: {result:.12}")?;
    Ok(Some(result))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn double_occupancy(flags: &str) -> Outcome<f64> {
        let options = Options::try_parse_from(["quench"].into_iter().chain(flags.split(' ')))?;
        Ok(run(&options, Cluster::default(), &mut Vec::new())?.expect("this process is the first"))
    }

    /// The singlet half of the start swings to the doubly occupied states and back.
    #[test]
    fn two_sites_oscillate() {
        for (u, symmetry) in [(4.0_f64, "fZ2xU1xU1"), (-30.0, "fZ2")] {
            let frequency = u.hypot(4.0);
            let exact = 4.0 * ((0.7 * frequency / 2.0).sin() / frequency).powi(2);
            let found =
                double_occupancy(&format!("--sites 2 --u {u} --time 0.7 --symmetry {symmetry}"));
            assert!((found.unwrap() - exact).abs() < 1e-9);
        }
        assert_eq!(double_occupancy("--time 0").unwrap(), 0.0);
    }

    #[test]
    fn the_ladder_has_the_value_of_exact_diagonalization() {
        let found = double_occupancy("--sites 8 --width 2 --u 4 --time 1").unwrap();
        assert!((found - 0.133663960519).abs() < 1e-6, "{found}");
    }

    #[test]
    fn senseless_flags_say_what_would_work() {
        for (flags, advice) in [
            ("--sites 9 --width 2", "divides"),
            ("--time -1", "--time with a number"),
            ("--time nan", "--time with a number"),
            ("--step 0", "positive"),
            ("--u 1e6 --time 10", "million steps"),
            ("--symmetry SU2", "fZ2xU1xU1 or fZ2"),
        ] {
            assert!(double_occupancy(flags).unwrap_err().to_string().contains(advice), "{flags}");
        }
    }
}
