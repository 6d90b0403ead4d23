//! What users wait for: the first build, and each after an edit.

use std::fs;

use crate::Result;
use crate::cargo::{self, cargo, workspace_root};
use crate::consumer::Consumer;

const PROGRAM: &str = include_str!("../../benches/examples/symmetries.rs");

pub fn run() -> Result {
    let folder = tempfile::tempdir()?;
    cargo::run(&mut cargo("fetch --locked"))?;
    let mut first = cargo("build --locked --release --example dmrg --target-dir");
    let cold = cpu_seconds(|| cargo::run(first.arg(folder.path().join("dmrg"))))?;

    let library = workspace_root().join("crates/tensorkit");
    let project = folder.path().join("consumer");
    let consumer = Consumer::new(&project, &format!("tensorkit = {{ path = {library:?} }}"))?;
    fs::copy(workspace_root().join("Cargo.lock"), project.join("Cargo.lock"))?;
    let rebuild = |program: &str| {
        // Release builds are not incremental, so any edit compiles the whole program again.
        consumer.write(program)?;
        cpu_seconds(|| consumer.cargo("build --release"))
    };
    rebuild("fn main() {}")?;
    // What `main` does not call is not compiled.
    let without =
        |call: &str| rebuild(&format!("#![allow(dead_code)]\n{}", PROGRAM.replace(call, "")));
    let (five, any) = (without("at_run_time()?;")?, without("with_five_types()?;")?);

    println!("| Release build | CPU-seconds |\n|---|--:|");
    println!("| The `dmrg` example, from nothing | {cold:.0} |");
    println!("| A program with five static symmetries, after an edit | {five:.1} |");
    println!("| The same on `AnySector` | {any:.1} |");
    Ok(())
}

/// The user and system time of the processes that `work` runs to their end.
fn cpu_seconds(work: impl FnOnce() -> Result) -> Result<f64> {
    let so_far = || -> Result<f64> {
        // After the name come the fields from the third on. 16 and 17 count hundredths of a second.
        let status = fs::read_to_string("/proc/self/stat")?;
        let fields = status.rsplit(')').next().unwrap_or_default().split_whitespace();
        fields.skip(13).take(2).map(|ticks| Ok(ticks.parse::<f64>()? / 100.0)).sum()
    };
    let before = so_far()?;
    work()?;
    Ok(so_far()? - before)
}
