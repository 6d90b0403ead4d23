//! The checks that need MPI.

use std::process::Command;

use cargo_metadata::MetadataCommand;

use crate::cargo::{self, cargo, workspace_root};
use crate::{Result, python};

/// A time limit, and leave to start more ranks than cores, also as root.
const LAUNCHER_SETTINGS: [(&str, &str); 5] = [
    ("MPIEXEC_TIMEOUT", "600"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
];
/// `tk-sectors` brings the features that `cargo test` has, so the kernels need no second build.
const PACKAGES: &str = "--locked -p tk-mpi -p tensorkit -p tk-sectors --features tensorkit/mpi";

fn launcher() -> Command {
    let mut command = Command::new(std::env::var_os("MPIEXEC").unwrap_or("mpirun".into()));
    // Open MPI gives each rank a terminal.
    command.envs(LAUNCHER_SETTINGS).env("NO_COLOR", "1");
    command
}

pub fn run(all: bool) -> Result {
    cargo::require(&mut launcher(), "install Open MPI or MPICH with its headers, and libclang")?;
    cargo::run(&mut cargo(
        "clippy --locked --workspace --all-targets --features mpi -- -D warnings",
    ))?;
    cargo::run(
        cargo("doc --locked --workspace --no-deps --features mpi")
            .env("RUSTDOCFLAGS", "-D warnings"),
    )?;
    let tests = match all {
        true => "--release --test ranks -- --include-ignored --test-threads 1",
        false => "--test ranks",
    };
    cargo::run(&mut cargo(&format!("test {PACKAGES} {tests}")))?;
    cargo::run(&mut cargo(&format!("test {PACKAGES} --lib")))?;
    cargo::run(&mut cargo(&format!("test {PACKAGES} --doc -- tk-mpi clusters")))?;
    check_examples()?;
    python::test_with_mpi(&LAUNCHER_SETTINGS)
}

/// Three ranks must print what the same program does without `mpirun`.
fn check_examples() -> Result {
    cargo::run(&mut cargo(&format!("build {PACKAGES} --example dmrg --example quench")))?;
    let metadata = MetadataCommand::new().current_dir(workspace_root()).no_deps().exec()?;
    for (example, flags, code) in [
        ("dmrg", "--model j1j2 --sites 8 --width 2 --j2 0.3 --excited 1", 0),
        ("dmrg", "--help", 0),
        ("dmrg", "--sites 7", 1),
        ("dmrg", "--sights 8", 2),
        ("quench", "--sites 4 --time 0.2", 0),
    ] {
        let program = metadata.target_directory.join("debug/examples").join(example);
        let alone = Command::new(&program).args(flags.split(' ')).output()?;
        let ranks =
            launcher().args(["-n", "3", program.as_str()]).args(flags.split(' ')).output()?;
        let [expected, found] = [&alone, &ranks].map(|output| {
            let [printed, errors] =
                [&output.stdout, &output.stderr].map(|x| String::from_utf8_lossy(x));
            let errors = errors.lines().filter(|line| line.starts_with("error"));
            (output.status.code(), printed.lines().chain(errors).map(rounded).collect::<Vec<_>>())
        });
        if found != expected || found.0 != Some(code) || found.1.is_empty() {
            return Err(format!("{example} {flags} gives {found:?}, and alone {expected:?}").into());
        }
    }
    Ok(())
}

/// The first two columns of a line, without their last digits.
fn rounded(line: &str) -> Vec<String> {
    let round = |word: &str| word.parse::<f64>().map_or(word.to_owned(), |x| format!("{x:.7}"));
    line.split_whitespace().take(2).map(round).collect()
}
