//! Many seeded hard inputs, each with its result checked: `cargo xtask stress`.

mod factorizations;
mod matrices;

use std::process::ExitCode;

use clap::Parser;

/// Checks many factorizations of hard inputs, and fails if one is wrong.
#[derive(Parser)]
#[command(bin_name = "cargo xtask stress")]
struct Options {
    /// How many tensors to factorize.
    #[arg(long, default_value_t = 100_000, value_name = "N")]
    factorizations: u64,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let wrong = factorizations::run(options.factorizations);
    if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
