//! The ground state of an open chain by two-site DMRG, under a symmetry that is chosen at run time.
//!
//! Read `models.rs`, `mpo.rs` and `sweep.rs`, in that order.

mod checkpoint;
mod lanczos;
mod models;
mod mpo;
mod plot;
mod sweep;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use indicatif::ProgressBar;
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};

use checkpoint::Progress;
use models::Model;
use sweep::{Dmrg, Sweep};

type Tensor = TensorMap<AnySector>;
type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Finds the ground state of an open chain, in the sector of trivial total charge.
#[derive(Parser)]
struct Options {
    #[arg(long, default_value = "heisenberg")]
    model: ModelName,
    /// One of the model's symmetries [default: its largest]
    #[arg(long)]
    symmetry: Option<String>,
    /// The length of the chain
    #[arg(long, default_value_t = 100)]
    sites: usize,
    /// The largest dimension of a bond, counting every state of a multiplet
    #[arg(long, default_value_t = 200)]
    max_dim: usize,
    /// The most sweeps to make, if the energy does not settle before
    #[arg(long, default_value_t = 50)]
    sweeps: usize,
    /// The on-site repulsion of the Hubbard model [default: 4]
    #[arg(long, allow_negative_numbers = true)]
    u: Option<f64>,
    /// The seed of the random initial state
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long)]
    threads: Option<usize>,
    /// Save to this file after each sweep, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Draw the convergence, and the entanglement spectrum by sector
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum ModelName {
    /// Spin 1, with SU2, U1 or Trivial
    Heisenberg,
    /// Electrons at half filling, with fZ2xSU2xSU2, fZ2xU1xSU2, fZ2xU1xU1 or fZ2
    Hubbard,
    /// The adjoint irrep of SU(3), with SU3, U1xU1 or Trivial
    Su3,
    /// Fibonacci anyons that favour fusing to the vacuum, with Fibonacci
    Golden,
}

impl ModelName {
    /// The largest first.
    fn symmetries(self) -> &'static [&'static str] {
        match self {
            Self::Heisenberg => &["SU2", "U1", "Trivial"],
            Self::Hubbard => &["fZ2xSU2xSU2", "fZ2xU1xSU2", "fZ2xU1xU1", "fZ2"],
            Self::Su3 => &["SU3", "U1xU1", "Trivial"],
            Self::Golden => &["Fibonacci"],
        }
    }
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(energy) => {
            println!("energy: {energy:.12}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Outcome<f64> {
    let symmetry: Symmetry = options.check()?.parse()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build()?;
    pool.install(|| solve(&options.model(symmetry)?, options))
}

impl Options {
    fn model(&self, symmetry: Symmetry) -> Result<Model> {
        match self.model {
            ModelName::Heisenberg => models::heisenberg(symmetry),
            ModelName::Hubbard => models::hubbard(self.u(), symmetry),
            ModelName::Su3 => models::su3(symmetry),
            ModelName::Golden => models::golden(symmetry),
        }
    }

    fn u(&self) -> f64 {
        self.u.unwrap_or(4.0)
    }

    /// The options that define the Hamiltonian.
    fn problem(&self) -> String {
        let u = if self.model == ModelName::Hubbard {
            format!(" --u {}", self.u())
        } else {
            String::new()
        };
        format!("--model {:?} --sites {}{u}", self.model, self.sites).to_lowercase()
    }

    /// Gives the symmetry, if the options make sense together.
    fn check(&self) -> Outcome<&'static str> {
        let known = self.model.symmetries();
        let asked = self.symmetry.as_deref().unwrap_or(known[0]);
        let Some(symmetry) = known.iter().find(|name| name.eq_ignore_ascii_case(asked)) else {
            return Err(format!(
                "this model has no symmetry {asked}: use --symmetry {}",
                known.join(" or ")
            )
            .into());
        };
        let fault = if !(2..=1_000_000).contains(&self.sites) {
            "use --sites with a number from 2 to 1000000"
        } else if self.sites % 2 == 1 && self.model != ModelName::Golden {
            "the ground state of an odd chain has a total charge: use an even number of --sites"
        } else if self.u.is_some() && self.model != ModelName::Hubbard {
            "--u belongs to the Hubbard model: add --model hubbard, or leave it out"
        } else if self.u.is_some_and(|u| !(-1e6..=1e6).contains(&u)) {
            "use --u with a number from -1e6 to 1e6"
        } else if self.max_dim == 0 || self.sweeps == 0 || self.threads == Some(0) {
            "use --max-dim, --sweeps and --threads with a number of 1 or more"
        } else if self.threads.is_some_and(|threads| threads > 4096) {
            "use at most 4096 --threads"
        } else if self
            .plot
            .as_ref()
            .is_some_and(|path| path.extension().is_none_or(|end| end != "svg"))
        {
            "the plot is an SVG picture: use --plot with a name that ends in .svg"
        } else if self
            .plot
            .iter()
            .chain(&self.checkpoint)
            .any(|path| !path.with_file_name(".").is_dir())
        {
            "use --plot and --checkpoint with files in a folder that exists"
        } else {
            return Ok(symmetry);
        };
        Err(fault.into())
    }
}

/// Sweeps until the energy settles, and gives it.
fn solve(model: &Model, options: &Options) -> Outcome<f64> {
    let (state, mut progress) = match &options.checkpoint {
        Some(path) if path.try_exists()? => {
            checkpoint::load(path, &options.problem(), model.site.symmetry())?
        }
        _ => {
            let state = sweep::random_state(
                &model.site,
                options.sites,
                &mut StdRng::seed_from_u64(options.seed),
            )?;
            (state, Progress { sweeps: 0, energy: f64::INFINITY, settled_at: 0 })
        }
    };
    let mut dmrg = Dmrg::new(mpo::hamiltonian(model, options.sites)?, state, options.max_dim)?;
    println!("sweep               energy dimension discarded   entropy  seconds");
    let mut history = Vec::new();
    while progress.settled_at != options.max_dim {
        if progress.sweeps >= options.sweeps {
            eprintln!(
                "The energy has not settled after {} sweeps: --sweeps allows more.",
                progress.sweeps
            );
            break;
        }
        let (start, bar) = (Instant::now(), ProgressBar::new(2 * options.sites as u64 - 2));
        let sweep = dmrg.sweep(|| bar.inc(1))?;
        let Sweep { energy, dim, discarded, .. } = sweep;
        bar.finish_and_clear();
        let (sweeps, entropy, seconds) =
            (progress.sweeps + 1, sweep.spectrum.entropy()?, start.elapsed().as_secs_f64());
        println!(
            "{sweeps:>5} {energy:>20.12} {dim:>9.0} {discarded:>9.1e} {entropy:>9.6} {seconds:>8.3}"
        );

        // Truncation keeps the energy from settling to much better than the discarded weight.
        let settled = (energy - progress.energy).abs()
            <= discarded.clamp(1e-13, 1e-8) * energy.abs().max(1.0);
        progress =
            Progress { sweeps, energy, settled_at: if settled { options.max_dim } else { 0 } };
        if let Some(path) = &options.checkpoint {
            checkpoint::save(path, &options.problem(), &dmrg.state, &progress)?;
        }
        history.push((sweeps, sweep));
    }
    // The energy is worth having even if the picture fails.
    if let Some(Err(error)) =
        options.plot.as_ref().map(|path| plot::draw(path, &options.problem(), &history))
    {
        eprintln!("There is no plot: {error}.");
    }
    Ok(progress.energy)
}
