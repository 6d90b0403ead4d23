//! How ranks keep in step, and learn of each other's failures.
//!
//! Before each transfer all ranks *meet*: each says what work it is at. A rank that fails, or leaves,
//! comes to the next meeting too and says so. Nothing can fail between a meeting and the end of its
//! transfer, so no rank is ever left waiting.

use std::any::Any;
use std::fmt::Display;
use std::time::{Duration, Instant};

use itertools::Itertools;
use mpi::request::{Request, Scope};
use mpi::traits::{Communicator, CommunicatorCollectives};
use tk_sectors::{Error, ErrorKind, Result};

use super::launch::complain;
use super::{Ranks, fingerprint};

/// How long a rank that has left with an error waits for the others to learn of it.
const PATIENCE: Duration = Duration::from_secs(10);
/// A rank that has waited for longer than this frees its core.
const BUSY_WAIT: Duration = Duration::from_millis(200);
const LONGEST_SLEEP: Duration = Duration::from_millis(10);
/// The bytes of a description that reach the other ranks.
const MAX_TEXT: usize = 2048;

#[derive(Default)]
pub(super) struct Standing {
    /// The calls that this rank is in, the innermost last.
    work: Vec<String>,
    /// All ranks know of it. It lasts until the outermost call ends, unless one of the next two holds.
    failure: Option<Error>,
    has_lost_a_rank: bool,
    is_unreported: bool,
}

/// Where a rank is in its work.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Transferring,
    Ending,
    Leaving,
}

/// The kinds of errors that cross to other ranks, by their numbers here. The first stands for all else.
const KINDS: [ErrorKind; 15] = {
    use ErrorKind::*;
    [
        OtherRank,
        Parse,
        Fusion,
        Axiom,
        SpaceMismatch,
        Legs,
        NotPlanar,
        NotSymmetric,
        NotReal,
        TooLarge,
        Numerical,
        Argument,
        Io,
        Format,
        Unsupported,
    ]
};

/// What the other ranks learn of an error of any type.
pub(super) fn summary<E: Display + Any>(error: &E) -> Error {
    let own = (error as &dyn Any).downcast_ref::<Error>().cloned();
    own.unwrap_or_else(|| error!(OtherRank, "{error}"))
}

impl Ranks {
    /// Makes a collective call, which then fails on all ranks or on none. `work` describes it, after
    /// the words "rank 0", and must have all that the ranks have to agree on.
    pub(crate) fn together<R, E: From<Error> + Display + Any>(
        &self,
        work: impl Display,
        call: impl FnOnce() -> Result<R, E>,
    ) -> Result<R, E> {
        self.standing.borrow_mut().work.push(work.to_string());
        let outcome = call();
        let is_outermost = self.standing.borrow().work.len() == 1;
        let others = match &outcome {
            Err(error) => self.say(Stage::Ending, Err(summary(error))),
            Ok(_) if is_outermost => self.say(Stage::Ending, Ok(self.work())),
            Ok(_) => Ok(()),
        };
        let mut standing = self.standing.borrow_mut();
        standing.work.pop();
        if is_outermost && !standing.has_lost_a_rank && !standing.is_unreported {
            standing.failure = None;
        }
        let result = outcome?;
        Ok(others.map(|()| result)?)
    }

    /// As [`together`](Self::together), for a call that cannot return its error. All later ones do.
    pub(crate) fn for_good(&self, work: impl Display, call: impl FnOnce() -> Result<()>) {
        if let Err(failure) = self.together(work, call) {
            let mut standing = self.standing.borrow_mut();
            (standing.failure, standing.is_unreported) = (Some(failure), true);
        }
    }

    /// After this, all ranks make the transfer that follows, or none does.
    pub(super) fn meet(&self) -> Result<()> {
        self.say(Stage::Transferring, Ok(self.work()))
    }

    /// The last meeting. It gives the failure of another rank.
    pub(super) fn leave(&self, failure: Option<Error>) -> Result<()> {
        let standing = self.standing.take();
        if let Some(known) = standing.failure.clone().filter(|_| standing.has_lost_a_rank) {
            return Err(known);
        }
        let failure = failure.or(standing.failure);
        self.say(Stage::Leaving, failure.map_or(Ok("has come to its end".to_owned()), Err))
    }

    fn work(&self) -> String {
        self.standing.borrow().work.last().cloned().unwrap_or_default()
    }

    fn say(&self, stage: Stage, work: Result<String>) -> Result<()> {
        if let Some(failure) = &self.standing.borrow().failure {
            return Err(failure.clone());
        }
        // Each rank tells the kind of its failure, from 1, and the fingerprint of its work or message.
        let number = |error: &Error| KINDS.iter().position(|&kind| kind == error.kind());
        let failure = work.as_ref().err().map_or(0, |error| 1 + number(error).unwrap_or(0) as u64);
        let text = &work.unwrap_or_else(|error| error.to_string());
        let own = [failure, stage as u64, fingerprint(text)];
        let mut all = vec![own; self.size];
        mpi::request::scope(|scope| {
            let (own, all) = (&own[..], all.as_flattened_mut());
            let request = self.communicator.immediate_all_gather_into(scope, own, all);
            let patience = (stage == Stage::Leaving && failure > 0).then_some(PATIENCE);
            if let Err(_pending) = wait_idly(request, patience) {
                complain(format_args!("rank {}: {text}", self.rank));
                self.communicator.abort(1);
            }
        });

        // All ranks have the same words, so all come to the same verdict.
        let failure =
            if let Some((rank, [failure, ..])) = all.iter().find_position(|[x, ..]| *x > 0) {
                let kind = KINDS[*failure as usize - 1];
                Error::new(kind, format!("rank {rank}: {}", self.text_of(rank, text)))
            } else if let Some(rank) = all.iter().position(|word| *word != all[0]) {
                let (first, other) = (self.text_of(0, text), self.text_of(rank, text));
                let other = if first == other { "is at another step of that" } else { &other };
                error!(OtherRank, "the ranks differ: rank 0 {first}, but rank {rank} {other}")
            } else {
                return Ok(());
            };
        let mut standing = self.standing.borrow_mut();
        standing.has_lost_a_rank = all.iter().any(|&[_, stage, _]| stage == Stage::Leaving as u64);
        Err(standing.failure.insert(failure).clone())
    }

    fn text_of(&self, rank: usize, own: &str) -> String {
        let mut bytes = own.as_bytes()[..own.floor_char_boundary(MAX_TEXT)].to_vec();
        bytes.resize(MAX_TEXT, 0);
        self.spread(rank, &mut bytes);
        String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned()
    }
}

/// MPI's own wait would hold a core, which the threads of a busy rank may need. It gives the request
/// back if the patience runs out.
fn wait_idly<'a, D: ?Sized, S: Scope<'a>>(
    mut request: Request<'a, D, S>,
    patience: Option<Duration>,
) -> Result<(), Request<'a, D, S>> {
    let start = Instant::now();
    while let Err(pending) = request.test() {
        request = pending;
        match start.elapsed() {
            waited if patience.is_some_and(|patience| waited > patience) => return Err(request),
            waited if waited < BUSY_WAIT => std::thread::yield_now(),
            waited => std::thread::sleep((waited / 200).min(LONGEST_SLEEP)),
        }
    }
    Ok(())
}
