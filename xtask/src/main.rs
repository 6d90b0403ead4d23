//! Automation of the workspace: `cargo xtask --help`.

mod cargo;
mod categories;
mod ci;
mod layers;
mod package;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time the DMRG workloads. `--help` lists the options.
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
    /// Check formatting, lints, docs, tests and the layering of the crates.
    Ci,
    /// Load every category table under a folder, and check its axioms.
    CheckCategories {
        /// The folder to search for F.txt and R.txt.
        dir: PathBuf,
    },
    /// Build each crate alone, package all, and run a consumer against the packages and against git.
    Package,
    /// Check many factorizations of hard inputs and loads of damaged files, in release mode.
    #[command(disable_help_flag = true)]
    Stress {
        /// See `cargo xtask stress --help`.
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench { options } => cargo::run(
            cargo::cargo("run --release --package tk-benches --bin bench --").args(options),
        ),
        Task::Ci => ci::run(),
        Task::Package => package::run(),
        Task::Stress { options } => cargo::run(
            cargo::cargo("run --release --package tk-benches --bin stress --").args(options),
        ),
        Task::CheckCategories { dir } => match categories::check(&dir, &mut io::stdout()) {
            // The count of failures is printed, and stays the last line.
            Ok(false) => return ExitCode::FAILURE,
            outcome => outcome.map(drop),
        },
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
