//! `cargo xtask bench`.

mod networks;
mod plot;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use tk_benches::{Case, Size, Timings, cases, gemm_gflops, geometric_mean};

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;

/// Times the DMRG workloads of the TensorKit.jl paper, or other networks and factorizations.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Options {
    /// Time other networks and factorizations, instead of DMRG
    #[arg(long, conflicts_with_all = ["model", "max_dim", "plot", "replay"])]
    networks: bool,
    /// Take those from this file, instead of benches/networks.toml
    #[arg(long, value_name = "FILE", requires = "networks")]
    cases: Option<PathBuf>,
    /// Only those of this name, such as "mera ascent" or svd
    #[arg(long, requires = "networks")]
    name: Option<String>,
    /// Only this model: heisenberg, su3 or hubbard
    #[arg(long)]
    model: Option<String>,
    /// Only this symmetry, such as SU2 or fZ2xU1xU1
    #[arg(long)]
    symmetry: Option<String>,
    /// Only cases up to this bond dimension
    #[arg(long)]
    max_dim: Option<usize>,
    /// The number of threads
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    threads: u16,
    /// Print one JSON object for each case, instead of a table
    #[arg(long)]
    json: bool,
    /// Draw time against bond dimension, as one SVG file for each model
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, default_missing_value = "docs/plots")]
    plot: Option<PathBuf>,
    /// Take the figures from the output of an earlier --json, and time nothing
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
}

fn main() -> ExitCode {
    if let Err(error) = run(&Options::parse()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(options: &Options) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.into()).build()?;
    if options.networks {
        return networks::run(options, &pool);
    }
    let chosen = choose(options)?;
    let saved = options.replay.as_ref().map(std::fs::read_to_string).transpose()?;
    let (gflops, mut results) = (std::cell::LazyCell::new(gemm_gflops), Vec::new());
    for (k, case) in chosen.iter().enumerate() {
        let name = format!("{} {} D = {}", case.model, case.symmetry, case.dim);
        eprintln!("[{}/{}] {name}", k + 1, chosen.len());
        let timings = match &saved {
            Some(saved) => find(saved, case)?.ok_or(format!("the file has no line for {name}"))?,
            None => {
                let gflops = *gflops;
                pool.install(|| Timings::measure(case, gflops))?
            }
        };
        if options.json {
            println!("{}", serde_json::to_string(&timings)?);
        }
        results.push(timings);
    }
    if !options.json {
        print_table(&chosen, &results);
    }
    options.plot.as_ref().map_or(Ok(()), |folder| plot::draw(folder, &results))
}

fn find(lines: &str, case: &Case) -> serde_json::Result<Option<Timings>> {
    let rows: Vec<Timings> = lines.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    Ok(rows
        .into_iter()
        .find(|t| (&t.model, &t.symmetry, t.dim) == (&case.model, &case.symmetry, case.dim)))
}

fn is_wanted(wanted: &Option<String>, name: &str) -> bool {
    wanted.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name))
}

/// Three digits at least, in a column of eight.
fn rounded(ms: f64) -> String {
    format!("{ms:>8.*}", (2.0 - ms.log10().floor()).max(0.0) as usize)
}

fn choose(options: &Options) -> Result<Vec<Case>, String> {
    let (chosen, others): (Vec<Case>, Vec<Case>) = cases().into_iter().partition(|case| {
        is_wanted(&options.model, &case.model)
            && is_wanted(&options.symmetry, &case.symmetry)
            && options.max_dim.is_none_or(|most| case.dim <= most)
    });
    if chosen.is_empty() {
        let firsts = others
            .chunk_by(|x, y| x.symmetry == y.symmetry && x.model == y.model)
            .map(|cases| &cases[0]);
        let known: Vec<String> = firsts
            .map(|case| format!("{} {} from D = {}", case.model, case.symmetry, case.dim))
            .collect();
        return Err(format!("no case fits these options. There are:\n  {}", known.join("\n  ")));
    }
    Ok(chosen)
}

fn print_table(cases: &[Case], results: &[Timings]) {
    println!(
        "| Model | Symmetry | D | One site, ms | Of limit | Bound | Two sites, ms | SVD, ms | Of limit | Cold, ms | First / warm |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for t in results {
        println!(
            "| {:10} | {:11} | {:5} | {} | {:.2} | {:.2} | {} | {} | {:.2} | {} | {:.1} |",
            t.model,
            t.symmetry,
            t.dim,
            rounded(t.one_site_ms),
            t.one_site_limit,
            t.one_site_bound_limit,
            rounded(t.two_site_ms),
            rounded(t.svd_ms),
            t.two_site_limit,
            rounded(t.cold_ms),
            t.first_over_warm
        );
    }
    println!(
        "\nfaer's product runs at {:.1} GFLOP/s. Geometric means of the fraction of the limit:",
        results[0].gemm_gflops
    );
    for size in [Size::Medium, Size::Large] {
        let class: Vec<&Timings> = cases
            .iter()
            .zip(results)
            .filter(|(case, _)| case.size() == size)
            .map(|(_, t)| t)
            .collect();
        let mean = |field: fn(&Timings) -> f64| geometric_mean(class.iter().map(|t| field(t)));
        if !class.is_empty() {
            println!(
                "{size:?}, {} cases: one site {:.2}, bound {:.2}, two sites {:.2}",
                class.len(),
                mean(|t| t.one_site_limit),
                mean(|t| t.one_site_bound_limit),
                mean(|t| t.two_site_limit)
            );
        }
    }
}
