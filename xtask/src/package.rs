//! The crates as their users get them: alone, packaged, and from git.

use std::fs;
use std::process::Command;

use cargo_metadata::{MetadataCommand, Package};

use crate::cargo::{self, cargo, workspace_root};
use crate::consumer::Consumer;
use crate::{Result, python};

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

    let packaged =
        format!("tensorkit = \"{}\"\n[patch.crates-io]\n{patches}", published[0].version);
    let url = format!("file://{}", workspace_root().display());
    for dependencies in [packaged, format!("tensorkit = {{ git = {url:?} }}")] {
        let consumer = Consumer::new(&folder.path().join("consumer"), &dependencies)?;
        consumer.write(CONSUMER)?;
        consumer.cargo("run --release")?;
    }
    println!("The consumer runs against the packages, and against the last commit.");
    python::try_installing(&url)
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
