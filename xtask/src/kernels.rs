//! The checks of the dense kernels that need more than Rust.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use cargo_metadata::Message;

use crate::Result;
use crate::cargo::{self, cargo, workspace_root};

pub fn run() -> Result {
    cargo::require(&mut Command::new("valgrind"), "install valgrind")?;
    cargo::require(&mut Command::new("cmake"), "install cmake, a C++ compiler and OpenBLAS")?;

    // Valgrind keeps to one core, so the rest runs beside it.
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--error-exitcode=1"]).arg(unit_tests()?);
    let valgrind =
        valgrind.args(["--skip=::large_", "--skip=guard::"]).stdout(Stdio::piped()).spawn()?;
    let with_features = check_features();
    let report = valgrind.wait_with_output()?;
    println!("Under valgrind:{}", String::from_utf8_lossy(&report.stdout));
    if !report.status.success() {
        return Err("the kernel tests fail under valgrind".into());
    }
    with_features
}

/// The unit tests of `tk-dense`. Naming no package lets cargo reuse the build of `cargo test`.
fn unit_tests() -> Result<PathBuf> {
    let mut build = cargo("test --locked --lib --no-run --message-format=json-render-diagnostics");
    let messages = build.stderr(Stdio::inherit()).output()?.stdout;
    let executable = Message::parse_stream(&messages[..]).find_map(|message| match message {
        Ok(Message::CompilerArtifact(built)) if built.target.name == "tk_dense" => built.executable,
        _ => None,
    });
    Ok(executable.ok_or("the kernel tests do not compile")?.into())
}

/// The features change only the kernels, so the crates above them need no second run.
fn check_features() -> Result {
    cargo::run(&mut with_quick_hptt(
        "test --locked --features tk-dense/blas,tk-dense/hptt --lib --test dense",
    ))?;
    cargo::run(&mut with_quick_hptt(
        "clippy --locked --workspace --exclude tk-mpi --all-targets --features blas,hptt -- -D warnings",
    ))
}

/// A cargo command that leaves HPTT unoptimized, if it builds it.
pub fn with_quick_hptt(arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.env("CMAKE_TOOLCHAIN_FILE", workspace_root().join("xtask/unoptimized.cmake"));
    command
}
