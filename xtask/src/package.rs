//! The crates as their users get them: alone, packaged, and from git.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use cargo_metadata::{MetadataCommand, Package};

use crate::Result;
use crate::cargo::{self, cargo, workspace_root};

const CONSUMER: &str = include_str!("../../benches/examples/consumer.rs");

pub fn run() -> Result {
    let metadata = MetadataCommand::new().current_dir(workspace_root()).no_deps().exec()?;
    let published: Vec<&Package> =
        metadata.packages.iter().filter(|p| p.publish.is_none()).collect();
    published.iter().try_for_each(|package| check_alone(package))?;

    let mut command = cargo("package --allow-dirty --no-verify");
    cargo::run(
        command.args(published.iter().map(|package| format!("--package={}", package.name))),
    )?;
    let folder = tempfile::tempdir()?;
    let mut patches = String::new();
    for Package { name, version, .. } in &published {
        let archive = metadata.target_directory.join(format!("package/{name}-{version}.crate"));
        tar::Archive::new(flate2::read::GzDecoder::new(fs::File::open(archive)?))
            .unpack(&folder)?;
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            if !folder.path().join(format!("{name}-{version}/{file}")).is_file() {
                return Err(format!("the package of {name} lacks {file}").into());
            }
        }
        patches += &format!("{name} = {{ path = \"../{name}-{version}\" }}\n");
    }

    let consumer = &folder.path().join("consumer");
    let packaged =
        format!("tensorkit = \"{}\"\n[patch.crates-io]\n{patches}", published[0].version);
    let first = consume(consumer, &packaged, CONSUMER)?;
    let again = consume(consumer, &packaged, &CONSUMER.replace("max_dim(20)", "max_dim(21)"))?;
    let url = format!("file://{}", workspace_root().display());
    consume(consumer, &format!("tensorkit = {{ git = {url:?} }}"), CONSUMER)?;
    println!("The consumer runs against the packages, and against the last commit.");
    println!("Its first release build took {first:.0} s, and one after an edit {again:.0} s.");
    Ok(())
}

/// Checks a crate without its features, and with each.
fn check_alone(package: &Package) -> Result {
    let features = package.features.keys().map(String::as_str).filter(|&name| name != "default");
    for feature in features.chain([""]) {
        if feature == "hptt" && Command::new("cmake").arg("--version").output().is_err() {
            eprintln!("{} is not checked with hptt, which needs cmake", package.name);
            continue;
        }
        let mut command = cargo("check --locked --no-default-features --package");
        cargo::run(command.args([&package.name, "--features", feature]))?;
    }
    Ok(())
}

/// Builds and runs a program outside the checkout, and gives the seconds that the build took.
fn consume(folder: &Path, dependencies: &str, source: &str) -> Result<f64> {
    fs::create_dir_all(folder.join("src"))?;
    let package = "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]";
    fs::write(folder.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}"))?;
    fs::write(folder.join("src/main.rs"), source)?;
    let run =
        |arguments| cargo::run(cargo(arguments).current_dir(folder).env_remove("CARGO_TARGET_DIR"));
    run("fetch")?;
    let start = Instant::now();
    run("build --release")?;
    let seconds = start.elapsed().as_secs_f64();
    run("run --release")?;
    Ok(seconds)
}
