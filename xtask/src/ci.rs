//! What a change must pass beside `cargo test`, with Rust alone.

use crate::cargo::{self, cargo};
use crate::{Result, layers};

pub fn run() -> Result {
    layers::check()?;
    cargo::run(&mut cargo("fmt --all --check"))?;
    cargo::run(&mut cargo(
        "clippy --locked --workspace --exclude tk-mpi --all-targets --test compile_errors -- -D warnings",
    ))?;
    cargo::run(
        cargo("doc --locked --workspace --exclude tk-mpi --no-deps")
            .env("RUSTDOCFLAGS", "-D warnings"),
    )?;
    // Naming targets, and not packages, keeps the features of the kernels, and so their build.
    cargo::run(&mut cargo("test --locked --test compile_errors"))?;
    cargo::run(&mut cargo(
        "test --locked --workspace --exclude tk-mpi --exclude tk-python --bin xtask --test stress --test workloads",
    ))
}
