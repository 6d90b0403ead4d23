//! Running cargo on the workspace.

use std::env;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use crate::Result;

pub fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// A cargo command with `arguments`, which are separated by spaces.
pub fn cargo(arguments: &str) -> Command {
    let mut command = tool(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments.split(' '));
    command
}

/// A command for a program that may call cargo.
pub fn tool(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(workspace_root());
    // Build scripts that watch this package's variables would otherwise run again.
    for (name, _) in env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|p| name.to_string_lossy().starts_with(p)) {
            command.env_remove(name);
        }
    }
    command
}

pub fn run(command: &mut Command) -> Result {
    let status = command.status()?;
    if status.success() {
        return Ok(());
    }
    let arguments: Vec<_> = command.get_args().map(|word| word.to_string_lossy()).collect();
    let program = Path::new(command.get_program()).file_name().unwrap_or_default().display();
    Err(format!("`{program} {}` ended with {status}", arguments.join(" ")).into())
}

/// Fails with `advice` unless the tool can tell its version.
pub fn require(tool: &mut Command, advice: &str) -> Result {
    match tool.arg("--version").output() {
        Ok(output) if output.status.success() => Ok(()),
        _ => Err(advice.into()),
    }
}
