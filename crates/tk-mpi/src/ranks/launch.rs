//! The beginning and the end of a run.

use std::any::Any;
use std::fmt::Display;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::process::ExitCode;

use mpi::environment::{Threading, is_finalized, is_initialized, threading_support};
use mpi::traits::{Communicator, CommunicatorCollectives};
use tk_sectors::Error;

use super::Ranks;
use super::meeting::summary;

/// The whole of a `main`: it starts MPI, does the work on all ranks, and ends MPI. A program that
/// `mpirun` has not started is one rank.
///
/// If the work fails or panics on any rank, rank 0 prints that rank's message, and the exit code of
/// each is a failure.
///
/// ```
/// fn main() -> std::process::ExitCode {
///     tk_mpi::run(|ranks| {
///         tk_dense::set_num_threads(ranks.cores_per_rank()?);
///         println!("rank {} of {}", ranks.rank(), ranks.size());
///         Ok::<(), tk_sectors::Error>(())
///     })
/// }
/// ```
pub fn run<R, E: From<Error> + Display + 'static>(
    work: impl FnOnce(&Ranks) -> Result<R, E>,
) -> ExitCode {
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        complain("MPI has been started before: use `run_on` with a communicator");
        return ExitCode::FAILURE;
    };
    let world = universe.world();
    let work = |ranks: &Ranks| {
        check_launcher(ranks)?;
        work(ranks)
    };
    let failure = match catch_unwind(AssertUnwindSafe(|| run_on(&world, work))) {
        Ok(outcome) => outcome.err().map(|error| error.to_string()),
        Err(panic) => Some(describe(&*panic)),
    };
    let Some(message) = failure else { return ExitCode::SUCCESS };
    if world.rank() == 0 {
        complain(message);
    }
    // `mpirun` ends all ranks as soon as one has failed, so none may end before that is printed.
    world.barrier();
    ExitCode::FAILURE
}

/// Under the launcher of another MPI library, each process would make the whole run by itself.
fn check_launcher(ranks: &Ranks) -> Result<(), Error> {
    let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
    let started = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(number);
    if let Some(started @ 2..) = started.filter(|_| ranks.size() == 1) {
        bail!(
            OtherRank,
            "{started} processes were started, and this one is alone: use the launcher of the MPI \
             library that the program was built with"
        );
    }
    Ok(())
}

/// Does the work on the ranks of your own communicator, all of which must call this.
///
/// MPI must have been started for threads, as `Funneled` or more, unless there is only
/// [one](tk_dense::num_threads). Call it from a thread that this level allows to call MPI. The
/// communicator must have MPI's own handler of errors, which aborts.
///
/// ```
/// # use {tk_mpi::rsmpi, tk_sectors::Error};
/// use rsmpi::traits::Communicator;
///
/// let (universe, _) = rsmpi::initialize_with_threading(rsmpi::Threading::Funneled).unwrap();
/// let world = universe.world();
/// let pair = world.split_by_color(rsmpi::topology::Color::with_value(world.rank() / 2)).unwrap();
/// assert!(tk_mpi::run_on(&pair, |ranks| Ok::<_, Error>(ranks.size()))? <= 2);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// On every rank, if the work fails or panics on any. A panic then goes on, on its own rank. If
/// the others make no call for ten seconds, the rank that has failed prints its message and aborts
/// the job, since they may be waiting for it elsewhere.
pub fn run_on<R, E: From<Error> + Display + 'static>(
    communicator: &dyn Communicator,
    work: impl FnOnce(&Ranks) -> Result<R, E>,
) -> Result<R, E> {
    if !is_initialized() || is_finalized() {
        bail!(Argument, "MPI is not running");
    } else if communicator.test_inter() {
        bail!(Argument, "the communicator joins two groups: merge them first");
    }
    let ranks = Ranks::new(communicator);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        if threading_support() == Threading::Single && tk_dense::num_threads() > 1 {
            bail!(
                Argument,
                "MPI was started without threads: ask for `Funneled`, or use one thread"
            );
        }
        work(&ranks)
    }));
    let others = ranks.leave(match &outcome {
        Ok(outcome) => outcome.as_ref().err().map(summary),
        Err(panic) => Some(error!(OtherRank, "{}", describe(&**panic))),
    });
    let result = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
    Ok(others.map(|()| result)?)
}

fn describe(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    format!(
        "panicked: {}",
        text.or(panic.downcast_ref().copied()).unwrap_or("for no stated reason")
    )
}

/// `eprintln!` would panic if nobody listens any more.
pub(super) fn complain(message: impl Display) {
    std::io::stderr().write_all(format!("error: {message}\n").as_bytes()).ok();
}
