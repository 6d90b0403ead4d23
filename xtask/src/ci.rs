//! Everything that a change must pass.

use crate::cargo::{self, cargo};
use crate::{Result, layers};

pub fn run() -> Result {
    layers::check()?;
    cargo::run(&mut cargo("fmt --all --check"))?;
    cargo::run(&mut cargo("clippy --locked --workspace --all-targets -- -D warnings"))?;
    cargo::run(cargo("doc --locked --workspace --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    // In two runs, so that the first reuses the build of a plain `cargo test`.
    cargo::run(&mut cargo("test --locked"))?;
    cargo::run(&mut cargo("test --locked --package tk-benches --package xtask --tests"))
}
