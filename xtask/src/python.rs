//! Building, checking and installing the Python package.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use cargo_metadata::MetadataCommand;

use crate::Result;
use crate::cargo::{self, tool, workspace_root};

const PACKAGE: &str = "crates/tk-python";
/// A doped Hubbard ladder, and its energy by exact diagonalization.
const LADDER: &str = "--sites 8 --width 2 --u 4 --electrons 6 --max-dim 256";
const ENERGY: f64 = -10.841437816842;

/// A virtual environment.
struct Environment(PathBuf);

impl Environment {
    /// `PYTHON` names the interpreter, if that is not `python3`.
    fn new(folder: PathBuf) -> Result<Self> {
        let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        cargo::require(&mut tool(&python), "install Python 3.11 or later, or name it in PYTHON")?;
        cargo::run(tool(python).args(["-m", "venv"]).arg(&folder))?;
        Ok(Self(folder))
    }

    /// The one that is kept between runs, with the tools.
    fn with_tools() -> Result<Self> {
        let metadata = MetadataCommand::new().current_dir(workspace_root()).no_deps().exec()?;
        let tools = Self::new(metadata.target_directory.join("python").into())?;
        cargo::run(&mut tools.module("pip install --quiet pip>=25.1"))?;
        cargo::run(&mut tools.module("pip install --quiet --group test"))?;
        Ok(tools)
    }

    fn python(&self) -> Command {
        let mut command =
            tool(self.0.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }));
        command.current_dir(workspace_root().join(PACKAGE));
        command
    }

    /// `python -m` with `arguments`, which are separated by spaces.
    fn module(&self, arguments: &str) -> Command {
        let mut command = self.python();
        command.arg("-m").args(arguments.split(' '));
        command
    }

    /// The one file that a command of maturin makes.
    fn build(&self, arguments: &str) -> Result<PathBuf> {
        let output = self.0.join(arguments.split(' ').next().unwrap_or_default());
        if output.exists() {
            fs::remove_dir_all(&output)?;
        }
        cargo::run(self.module(&format!("maturin {arguments} --out")).arg(&output))?;
        Ok(fs::read_dir(output)?.next().ok_or("maturin has made no file")??.path())
    }
}

pub fn run(with_torch: bool) -> Result {
    let tools = Environment::with_tools()?;
    if with_torch {
        cargo::run(&mut tools.module("pip install --quiet --no-cache-dir torch"))?;
    }
    let wheel = tools.build("build --release --locked")?;
    cargo::run(tools.module("pip install --quiet --force-reinstall --no-deps").arg(wheel))?;
    // The benchmarks in Python follow the package's rules.
    let style = "--config pyproject.toml . ../../benches";
    cargo::run(&mut tools.module(&format!("ruff check {style}")))?;
    cargo::run(&mut tools.module(&format!("ruff format --check {style}")))?;
    ["mypy", "mypy.stubtest tensorkit._core --mypy-config-file pyproject.toml --allowlist tests/unstubbed.txt", "pytest --quiet"]
        .into_iter()
        .try_for_each(|check| cargo::run(&mut tools.module(check)))
}

/// Builds the package with MPI, beside the one that is installed, and runs its tests under `mpirun`.
pub fn test_with_mpi(launcher_settings: &[(&str, &str)]) -> Result {
    let (tools, folder) = (Environment::with_tools()?, tempfile::tempdir()?);
    // The wheel must use the system's MPI, and not bring a copy of it.
    let wheel = tools.build("build --release --locked --features mpi --auditwheel skip")?;
    let mut install = tools.module("pip install --quiet --no-deps --target");
    cargo::run(install.arg(folder.path()).arg(wheel))?;
    let mut test = tools.module("pytest --quiet tests/test_mpi.py");
    cargo::run(
        test.env("PYTHONPATH", folder.path()).env("TK_MPI", "1").envs(launcher_settings.to_vec()),
    )
}

/// Installs the package in each way that a user can, and runs an example outside the checkout.
pub fn try_installing(repository: &str) -> Result {
    let tools = Environment::with_tools()?;
    let (wheel, sources) = (tools.build("build --release --locked")?, tools.build("sdist")?);
    let git = PathBuf::from(format!("git+{repository}#subdirectory={PACKAGE}"));
    for source in [wheel, sources, git] {
        let folder = tempfile::tempdir()?;
        let fresh = Environment::new(folder.path().join("environment"))?;
        let mut install = fresh.module("pip install --quiet --no-cache-dir");
        cargo::run(install.arg(&source).current_dir(&folder).env_remove("CARGO_TARGET_DIR"))?;
        check_example(&fresh, folder.path())?;
        println!("hubbard.py gives the exact energy when installed from {}.", source.display());
    }
    Ok(())
}

fn check_example(environment: &Environment, folder: &Path) -> Result {
    fs::copy(
        workspace_root().join(PACKAGE).join("examples/hubbard.py"),
        folder.join("hubbard.py"),
    )?;
    let mut example = environment.python();
    let output = example.arg("hubbard.py").args(LADDER.split(' ')).current_dir(folder).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let energy =
        printed.lines().last().and_then(|line| line.strip_prefix("energy: ")?.parse::<f64>().ok());
    if energy.is_some_and(|energy| (energy - ENERGY).abs() < 1e-9) {
        return Ok(());
    }
    Err(format!(
        "hubbard.py should end with {ENERGY}:\n{printed}{}",
        String::from_utf8_lossy(&output.stderr)
    )
    .into())
}
