//! Many seeded hard inputs, each with its result checked: `cargo xtask stress`.

mod factorizations;
mod files;
mod matrices;

use std::process::ExitCode;

use clap::Parser;

/// Checks many factorizations of hard inputs and loads of damaged files, and fails if one is wrong.
#[derive(Parser)]
#[command(bin_name = "cargo xtask stress")]
struct Options {
    /// How many tensors to factorize.
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    factorizations: u64,
    /// How many damaged files to load.
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    files: usize,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let wrong = factorizations::run(options.factorizations);
    let files = files::run(options.files).inspect_err(|error| eprintln!("{error}"));
    if wrong == 0 && files.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
