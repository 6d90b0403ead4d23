//! Many seeded hard inputs, each with its result checked: `cargo xtask stress`.

mod equations;
mod exact;
mod factorizations;
mod files;
mod functions;
mod matrices;
mod tally;

use std::process::ExitCode;

use clap::Parser;

/// Checks factorizations, functions and gradients of hard inputs, and loads of damaged files. It fails
/// if one is wrong, or takes more than two minutes.
#[derive(Parser)]
#[command(bin_name = "cargo xtask stress")]
struct Options {
    /// How many tensors to factorize.
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    factorizations: u64,
    /// How many equations and roots of large matrices to check by their residuals.
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    equations: u64,
    /// How many functions of small matrices to compare with their values in 32 digits.
    #[arg(long, default_value_t = 50_000, value_name = "N")]
    functions: u64,
    /// How many gradients to compare with differences in 32 digits.
    #[arg(long, default_value_t = 50_000, value_name = "N")]
    gradients: u64,
    /// How many damaged files to load.
    #[arg(long, default_value_t = 10_000, value_name = "N")]
    files: usize,
    /// The number of the first case of each kind, which is also its seed.
    #[arg(long, default_value_t = 0, value_name = "N")]
    first: u64,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let cases = |count: u64| options.first..options.first.saturating_add(count);
    let wrong = tally::run("factorizations", cases(options.factorizations), factorizations::CHECKS)
        + tally::run("equations", cases(options.equations), equations::CHECKS)
        + tally::run("functions", cases(options.functions), functions::VALUES)
        + tally::run("gradients", cases(options.gradients), functions::GRADIENTS);
    let files = files::run(options.files).inspect_err(|error| eprintln!("{error}"));
    if wrong == 0 && files.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
