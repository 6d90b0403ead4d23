//! Everything that a change must pass.

use crate::cargo::{self, cargo};
use crate::{Result, layers};

pub fn run() -> Result {
    layers::check()?;
    cargo::run(&mut cargo("fmt --all --check"))?;
    cargo::run(&mut cargo(
        "clippy --locked --workspace --all-targets --test compile_errors -- -D warnings",
    ))?;
    cargo::run(cargo("doc --locked --workspace --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    cargo::run(&mut cargo("test --locked"))?;
    // What a plain `cargo test` leaves out. The choice of packages lets it reuse that build.
    cargo::run(&mut cargo("test --locked --lib --test compile_errors"))?;
    cargo::run(&mut cargo("test --locked --package tk-benches --package xtask --tests"))
}
