//! What the examples on chains share: their checks of flags, and their way to end.

use std::fs::File;
use std::io::{self, Read, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use tensorkit::sectors::Symmetry;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
pub type Output<'a> = &'a mut dyn Write;

#[derive(clap::Args)]
pub struct Common {
    /// One of the model's symmetries [default: its largest]
    #[arg(long)]
    symmetry: Option<String>,
    /// The largest dimension of a bond, counting every state of a multiplet
    #[arg(long, default_value_t = 200)]
    pub max_dim: usize,
    /// The on-site repulsion of the Hubbard model [default: 4]
    #[arg(long, allow_negative_numbers = true)]
    u: Option<f64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Draw the course of the run, and the entanglement spectrum by sector
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

impl Common {
    pub fn u(&self) -> f64 {
        self.u.unwrap_or(4.0)
    }

    pub fn check(&self, is_hubbard: bool) -> Outcome<()> {
        let fault = if self.u.is_some() && !is_hubbard {
            "--u belongs to the Hubbard model: add --model hubbard, or leave it out"
        } else if !(-1e6..=1e6).contains(&self.u()) {
            "use --u with a number from -1e6 to 1e6"
        } else if self.max_dim == 0 {
            "use --max-dim with a number of 1 or more"
        } else if self
            .plot
            .as_ref()
            .is_some_and(|path| path.extension().is_none_or(|end| end != "svg"))
        {
            "the plot is an SVG picture: use --plot with a name that ends in .svg"
        } else if self.plot.as_deref().is_some_and(|path| !has_folder(path) || path.is_dir()) {
            "use --plot with a file in a folder that exists"
        } else if self.plot.as_deref().is_some_and(is_archive) {
            "the plot would overwrite a checkpoint: use --plot with another name"
        } else {
            return Ok(());
        };
        Err(fault.into())
    }

    /// The one that was asked for among those that the problem has, the largest first.
    pub fn symmetry(&self, known: &[&'static str]) -> Outcome<(&'static str, Symmetry)> {
        let asked = self.symmetry.as_deref().unwrap_or(known[0]);
        match known.iter().find(|name| name.eq_ignore_ascii_case(asked)) {
            Some(name) => Ok((name, name.parse()?)),
            None => {
                let known = known.join(" or ");
                Err(format!("this problem has no symmetry {asked}: use --symmetry {known}").into())
            }
        }
    }

    /// This thread is one of them, so it need not sleep and be woken for each operation.
    pub fn start_threads(&self, default: Option<NonZero<usize>>) -> Outcome<()> {
        let threads = self.threads.map_or(default.map_or(0, NonZero::get), usize::from);
        Ok(rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .use_current_thread()
            .build_global()?)
    }
}

pub fn has_folder(path: &Path) -> bool {
    path.with_file_name(".").is_dir()
}

/// Checkpoints are zip archives, under whatever name or link they are reached.
pub fn is_archive(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && &start == b"PK"
}

/// As `eprintln!`, which panics if nobody listens any more.
pub fn warn(message: impl std::fmt::Display) {
    writeln!(io::stderr(), "{message}").ok();
}

/// It is no error if a reader such as `head` has seen all that it wants.
pub fn unless_unread<X>(outcome: Outcome<X>) -> Outcome<()> {
    let Err(error) = outcome else { return Ok(()) };
    match error.downcast_ref::<io::Error>() {
        Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(error),
    }
}

#[cfg_attr(feature = "mpi", allow(dead_code, reason = "`mpi::run` does this for some examples"))]
pub fn exit_code<X>(outcome: Outcome<X>) -> ExitCode {
    let Err(error) = unless_unread(outcome) else { return ExitCode::SUCCESS };
    warn(format!("error: {error}"));
    ExitCode::FAILURE
}
