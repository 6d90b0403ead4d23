//! The short version of `cargo xtask stress`. As a test it shares the build of the other tests.

use std::process::Command;

#[test]
fn a_short_stress_run_finds_nothing_wrong() {
    let mut stress = Command::new(env!("CARGO_BIN_EXE_stress"));
    let counts =
        "--factorizations 2400 --equations 400 --functions 400 --gradients 1200 --files 1000";
    assert!(stress.args(counts.split(' ')).status().unwrap().success());
}
