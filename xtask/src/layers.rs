//! A crate may depend only on crates below it.

use cargo_metadata::MetadataCommand;

use crate::Result;
use crate::cargo::workspace_root;

/// From the top down.
const LAYERS: [&str; 15] = [
    "xtask",
    "tk-benches",
    "tk-python",
    "tensorkit",
    "tk-mpi",
    "tk-mps",
    "tk-autodiff",
    "tk-krylov",
    "tk-contract",
    "tk-macros",
    "tk-tensors",
    "tk-spaces",
    "tk-fusiontrees",
    "tk-sectors",
    "tk-dense",
];

pub fn check() -> Result {
    let metadata = MetadataCommand::new().current_dir(workspace_root()).no_deps().exec()?;
    for package in &metadata.packages {
        check_crate(&package.name, package.dependencies.iter().map(|d| d.name.as_str()))?;
    }
    Ok(())
}

fn check_crate<'a>(name: &str, mut dependencies: impl Iterator<Item = &'a str>) -> Result {
    let Some(layer) = LAYERS.iter().position(|&layer| layer == name) else {
        return Err(format!("{name} has no place among the layers in {}", file!()).into());
    };
    match dependencies.find(|dependency| LAYERS[..=layer].contains(dependency)) {
        Some(above) => Err(format!("{name} depends on {above}, which is not below it").into()),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::check_crate;

    #[test]
    fn only_dependencies_on_lower_layers_pass() {
        assert!(check_crate("tk-spaces", ["tk-sectors", "smallvec"].into_iter()).is_ok());
        let error = check_crate("tk-spaces", ["tk-tensors"].into_iter()).unwrap_err();
        assert_eq!(error.to_string(), "tk-spaces depends on tk-tensors, which is not below it");
        assert!(check_crate("tk-unknown", [].into_iter()).is_err());
    }
}
