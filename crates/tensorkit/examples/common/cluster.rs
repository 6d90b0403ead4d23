//! The processes of a run: the ranks of `mpirun` with the feature `mpi`, and else this one.

use std::process::ExitCode;

use clap::Parser;
#[cfg(feature = "mpi")]
use tensorkit::mpi::{Ranks, SplitEnvironments};
use tensorkit::mps::{Environments, LocalEnvironments};
use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

use crate::flags::{self, Common, Outcome, Output};

/// The default is one process.
#[derive(Clone, Copy, Default)]
pub struct Cluster<'a> {
    #[cfg(feature = "mpi")]
    ranks: Option<&'a Ranks>,
    lifetime: std::marker::PhantomData<&'a ()>,
}

impl Cluster<'_> {
    /// Does the work in the first process, so only that prints and saves. The others hold parts of
    /// its environments, and give `None`.
    pub fn lead<T: Scalar, R>(
        self,
        mut environments: LocalEnvironments<'_, AnySector, T>,
        work: impl FnOnce(&mut dyn Environments<AnySector, T>) -> Outcome<R>,
    ) -> Outcome<Option<R>> {
        #[cfg(feature = "mpi")]
        if let Some(ranks) = self.ranks.filter(|ranks| ranks.size() > 1) {
            let symmetry = environments.mpo().sites()[0].symmetry();
            return SplitEnvironments::new_with(ranks, environments, symmetry)?.lead(work);
        }
        work(&mut environments).map(Some)
    }
}

pub type Run<Options> = fn(&Options, Cluster<'_>, Output<'_>) -> Outcome<Option<f64>>;

#[cfg(not(feature = "mpi"))]
pub fn main<Options: Parser>(common: fn(&Options) -> &Common, run: Run<Options>) -> ExitCode {
    let options = Options::parse();
    let started = common(&options).start_threads(None);
    flags::exit_code(
        started.and_then(|()| run(&options, Cluster::default(), &mut std::io::stdout())),
    )
}

#[cfg(feature = "mpi")]
pub fn main<Options: Parser>(common: fn(&Options) -> &Common, run: Run<Options>) -> ExitCode {
    let mut usage_code = None;
    let code = tensorkit::mpi::run(|ranks| -> Outcome<()> {
        ranks.check_same("the flags", shared_flags())?;
        let parsed = Options::try_parse();
        let fault = parsed.as_ref().err().map(|usage| format!("refused, with {usage}"));
        ranks.check_same("flags that are", fault.as_deref().unwrap_or("valid"))?;
        let options = match parsed {
            Ok(options) => options,
            Err(usage) => {
                usage_code = Some(ExitCode::from(usage.exit_code() as u8));
                return if ranks.rank() == 0 { Ok(usage.print()?) } else { Ok(()) };
            }
        };
        common(&options).start_threads(Some(ranks.cores_per_rank()?))?;
        let cluster = Cluster { ranks: Some(ranks), ..Cluster::default() };
        flags::unless_unread(run(&options, cluster, &mut std::io::stdout()))
    });
    usage_code.unwrap_or(code)
}

/// All but those that may suit each machine.
#[cfg(feature = "mpi")]
fn shared_flags() -> String {
    let words: Vec<_> =
        std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let is_own = |flag: &str| ["--threads", "--memory", "--scratch"].contains(&flag);
    let shared = words.array_windows().filter(|[before, word]| {
        !is_own(before) && !is_own(word.split_once('=').map_or(word, |(flag, _)| flag))
    });
    format!("`{}`", shared.map(|[_, word]| word.as_str()).collect::<Vec<_>>().join(" "))
}
