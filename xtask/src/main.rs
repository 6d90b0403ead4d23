//! Automation of the workspace: `cargo xtask --help`.

mod build_times;
mod cargo;
mod categories;
mod ci;
mod consumer;
mod kernels;
mod layers;
mod mpi;
mod package;
mod python;
mod semver;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time the DMRG workloads, or other networks and factorizations. `--help` lists the options.
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
    /// Time a first release build, and those of a user's programs after an edit. It needs Linux.
    BuildTimes,
    /// Check formatting, lints, docs and layers, and run the tests that `cargo test` leaves out.
    Ci,
    /// Load every category table under a folder, and check its axioms.
    CheckCategories {
        /// The folder to search for F.txt and R.txt.
        dir: PathBuf,
    },
    /// Test the dense kernels under valgrind, and with the features `blas` and `hptt`.
    Kernels,
    /// Lint the feature `mpi`, and test it under `mpirun`, in Rust and in Python.
    Mpi {
        /// Run the slow and large tests too, with optimization. They need 20 GB.
        #[arg(long)]
        all: bool,
    },
    /// Build each crate alone, package all, and try them as users get them: in Rust and in Python.
    Package,
    /// Build the Python package into `target/python`, check its style and types, and test it.
    Python {
        /// Install PyTorch too, which takes gigabytes. Without it, one test is skipped.
        #[arg(long)]
        torch: bool,
    },
    /// Check that programs written against the last release still work.
    Semver,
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
        Task::BuildTimes => build_times::run(),
        Task::Ci => ci::run(),
        Task::Kernels => kernels::run(),
        Task::Mpi { all } => mpi::run(all),
        Task::Package => package::run(),
        Task::Python { torch } => python::run(torch),
        Task::Semver => semver::run(),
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
