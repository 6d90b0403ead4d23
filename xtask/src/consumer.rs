//! A user's project, outside the workspace.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::cargo::{self, cargo};

pub struct Consumer {
    folder: PathBuf,
}

impl Consumer {
    pub fn new(folder: &Path, dependencies: &str) -> Result<Self> {
        fs::create_dir_all(folder.join("src"))?;
        let package = "[package]\nname = \"consumer\"\nedition = \"2024\"\n[workspace]";
        fs::write(folder.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}"))?;
        Ok(Self { folder: folder.to_owned() })
    }

    /// Replaces its program.
    pub fn write(&self, source: &str) -> Result {
        Ok(fs::write(self.folder.join("src/main.rs"), source)?)
    }

    pub fn cargo(&self, arguments: &str) -> Result {
        cargo::run(cargo(arguments).current_dir(&self.folder).env_remove("CARGO_TARGET_DIR"))
    }
}
