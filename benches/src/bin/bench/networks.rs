//! `cargo xtask bench --networks`.

use std::path::Path;

use tk_benches::{NETWORKS, NetworkCase, gemm_gflops, geometric_mean, network_cases};

use crate::{Options, Outcome, is_wanted, rounded};

/// Below this many operations a network is too small for its share of the limit to mean much.
const LEAST_FLOPS: f64 = 1e7;

pub fn run(options: &Options, pool: &rayon::ThreadPool) -> Outcome {
    let cases = choose(options)?;
    let (gflops, mut shares) = (gemm_gflops(), Vec::new());
    if !options.json {
        println!("| Case | Symmetry | Entries | ms | Of limit |\n|---|---|---|--:|--:|");
    }
    for (k, case) in cases.iter().enumerate() {
        let NetworkCase { name, symmetry, .. } = case;
        eprintln!("[{}/{}] {name} {symmetry}", k + 1, cases.len());
        let timing = pool.install(|| case.measure(gflops))?;
        shares.extend(timing.limit.filter(|_| timing.flops > Some(LEAST_FLOPS)));
        if options.json {
            println!("{}", serde_json::to_string(&timing)?);
        } else {
            let (scalar, ms) = (case.scalar(), rounded(timing.ms));
            let share = timing.limit.map_or(String::new(), |share| format!("{share:.2}"));
            println!("| {name:16} | {symmetry:11} | {scalar:10} | {ms} | {share:4} |");
        }
    }
    if !options.json && !shares.is_empty() {
        println!(
            "\nfaer's product runs at {gflops:.1} GFLOP/s. The {} larger networks reach {:.2} of the limit, and {:.2} at the least.",
            shares.len(),
            geometric_mean(shares.iter().copied()),
            shares.iter().copied().fold(f64::INFINITY, f64::min)
        );
    }
    Ok(())
}

fn choose(options: &Options) -> Result<Vec<NetworkCase>, String> {
    let read = |path: &Path| {
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
    };
    let text = options.cases.as_deref().map(read).transpose()?;
    let mut cases =
        network_cases(text.as_deref().unwrap_or(NETWORKS)).map_err(|e| e.to_string())?;
    let mut names: Vec<String> = cases.iter().map(|case| case.name.clone()).collect();
    names.dedup();
    cases.retain(|case| {
        is_wanted(&options.name, &case.name) && is_wanted(&options.symmetry, &case.symmetry)
    });
    if cases.is_empty() {
        return Err(format!("no case fits these options. The names are: {}", names.join(", ")));
    }
    Ok(cases)
}
