//! The checks of the dense kernels that need more than Rust.

use std::process::Command;

use crate::Result;
use crate::cargo::{self, cargo, workspace_root};

pub fn run() -> Result {
    cargo::require(&mut Command::new("valgrind"), "install valgrind")?;
    cargo::require(&mut Command::new("cmake"), "install cmake, a C++ compiler and OpenBLAS")?;

    // This reuses the build of `cargo test`. Valgrind hides AVX-512, so those kernels do not run.
    let runner = r#"target."cfg(all())".runner = "valgrind --quiet --error-exitcode=1""#;

    cargo::run(cargo("test --locked --lib --config").args([
        runner,
        "--",
        "--skip=::large_",
        "--skip=guard::",
    ]))?;

    // The features change only the kernels, so the crates above them need no second run.
    let features = "--features tk-dense/blas,tk-dense/hptt";
    cargo::run(&mut with_quick_hptt(&format!("test --locked {features} --lib --test dense")))?;
    cargo::run(&mut with_quick_hptt(
        "clippy --locked --workspace --all-targets --all-features -- -D warnings",
    ))
}

/// A cargo command that leaves HPTT unoptimized, if it builds it.
pub fn with_quick_hptt(arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.env("CMAKE_TOOLCHAIN_FILE", workspace_root().join("xtask/unoptimized.cmake"));
    command
}
