//! Programs written against a release keep working.

use std::fs;
use std::process::Command;

use cargo_metadata::MetadataCommand;

use crate::Result;
use crate::cargo::{self, cargo, workspace_root};
use crate::kernels::with_quick_hptt;

/// The commit of the last release.
const RELEASE: &str = "2966e0e28e2996e2515789e36e88f7b8bc91074b";

pub fn run() -> Result {
    compare_items()?;
    run_released_programs()?;
    println!("All that {} documents is still there, and its programs run.", &RELEASE[..7]);
    Ok(())
}

fn compare_items() -> Result {
    let advice = "install the tool first: cargo install --locked cargo-semver-checks";
    cargo::require(&mut cargo("semver-checks"), advice)?;
    cargo::require(&mut Command::new("cmake"), "install cmake and a C++ compiler, for HPTT")?;
    // As a minor release it may break nothing, whatever its version says.
    let mut command = with_quick_hptt("semver-checks --release-type minor --all-features");
    command.args(["--baseline-rev", RELEASE]);
    let metadata = MetadataCommand::new().current_dir(workspace_root()).no_deps().exec()?;
    // It would otherwise build the dependencies anew for each crate, twice.
    command.env("CARGO_BUILD_BUILD_DIR", metadata.target_directory.join("semver-checks/build"));
    for package in metadata.packages.iter().filter(|package| package.publish.is_none()) {
        let manifest = format!("crates/{}/Cargo.toml", package.name);
        if !git(&["ls-tree", RELEASE, &manifest])?.is_empty() {
            command.args(["--package", &package.name]);
        }
    }
    cargo::run(&mut command)
}

/// That tool compares no types of arguments, and follows no re-export into another crate. So the
/// examples and the manual of the release are laid over a copy of the workspace, and run.
fn run_released_programs() -> Result {
    let copy = tempfile::tempdir()?;
    let files = git(&["ls-files", "-z", "--cached", "--others", "--exclude-standard"])?;
    for file in str::from_utf8(&files)?.split('\0') {
        let (from, to) = (workspace_root().join(file), copy.path().join(file));
        if from.is_file() {
            fs::create_dir_all(to.with_file_name(""))?;
            fs::copy(from, to)?;
        }
    }
    let programs = git(&["archive", RELEASE, "README.md", "docs", "crates/tensorkit/examples"])?;
    tar::Archive::new(&programs[..]).unpack(&copy)?;
    for targets in ["--examples", "--doc"] {
        let mut test = cargo("test --locked --package tensorkit");
        cargo::run(test.arg(targets).current_dir(&copy).env_remove("CARGO_TARGET_DIR"))?;
    }
    Ok(())
}

fn git(arguments: &[&str]) -> Result<Vec<u8>> {
    let output = Command::new("git").args(arguments).current_dir(workspace_root()).output()?;
    if !output.status.success() {
        let reason = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`git {}` failed: {}", arguments.join(" "), reason.trim()).into());
    }
    Ok(output.stdout)
}
