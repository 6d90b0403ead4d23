//! Which pool of threads does the work.
//!
//! It is rayon's current one, unless a number of threads is set, or in a forked child. There the global
//! pool has lost its threads, and rayon cannot start it again, so the child gets a pool of the same size.

use std::cell::Cell;
use std::error::Error;
use std::num::NonZero;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

#[derive(Clone, Copy)]
enum Pool {
    /// The caller's own, or else the global one.
    Current,
    /// It is never dropped: that would wait for locks of threads which a later fork has lost.
    Replacement(&'static ThreadPool),
    /// There are no threads to be had.
    Missing,
}

/// What is known of the pool for callers that are in none.
struct Outside {
    pool: Option<Pool>,
    is_child: bool,
    wanted: Option<usize>,
    /// They serve again, so that changing the number back and forth starts no more threads.
    replacements: Vec<&'static ThreadPool>,
}

impl Outside {
    fn replacement(&mut self, threads: usize) -> Pool {
        let mut known = self.replacements.iter();
        if let Some(pool) = known.find(|pool| pool.current_num_threads() == threads) {
            return Pool::Replacement(pool);
        }
        let Ok(pool) = ThreadPoolBuilder::new().num_threads(threads).build() else {
            return Pool::Missing;
        };
        Pool::Replacement(self.replacements.push_mut(Box::leak(Box::new(pool))))
    }

    fn choose(&mut self) -> Pool {
        match self.wanted {
            Some(1) => Pool::Missing,
            Some(threads) => self.replacement(threads),
            None => match ThreadPoolBuilder::new().build_global() {
                // Only an error of the system has a source. The other says that the pool was started before.
                Err(error) if error.source().is_some() => Pool::Missing,
                Err(_) if self.is_child => self.replacement(rayon::current_num_threads()),
                _ => Pool::Current,
            },
        }
    }
}

fn outside() -> MutexGuard<'static, Outside> {
    static OUTSIDE: Mutex<Outside> =
        Mutex::new(Outside { pool: None, is_child: false, wanted: None, replacements: Vec::new() });
    OUTSIDE.lock().unwrap_or_else(PoisonError::into_inner)
}

thread_local! {
    /// Whether this thread came through a fork. If it is in a pool, it is the last of that.
    static SURVIVED: Cell<bool> = const { Cell::new(false) };
}

crate::lock_across_fork!(outside, forget_threads);

#[cfg(unix)]
fn forget_threads() {
    SURVIVED.set(true);
    let mut outside = outside();
    outside.is_child = true;
    outside.replacements.clear();
    // rayon panics when it is asked for a global pool that has once failed to start.
    outside.pool.take_if(|pool| !matches!(pool, Pool::Missing));
}

fn pool() -> Pool {
    if rayon::current_thread_index().is_some() {
        return if SURVIVED.get() { Pool::Missing } else { Pool::Current };
    }
    let mut outside = outside();
    let pool = outside.pool.unwrap_or_else(|| outside.choose());
    *outside.pool.insert(pool)
}

/// Sets how many threads share large operations from now on, in place of rayon's global pool. Within a
/// pool of your own, that pool still does.
///
/// ```
/// tk_dense::set_num_threads(3.try_into()?);
/// assert_eq!(tk_dense::num_threads(), 3);
/// # Ok::<(), std::num::TryFromIntError>(())
/// ```
pub fn set_num_threads(threads: NonZero<usize>) {
    let mut outside = outside();
    (outside.wanted, outside.pool) = (Some(threads.get()), None);
}

/// How many threads share a large operation that this thread starts. See [`set_num_threads`].
pub fn num_threads() -> usize {
    match pool() {
        Pool::Current => rayon::current_num_threads(),
        Pool::Replacement(pool) => pool.current_num_threads(),
        Pool::Missing => 1,
    }
}

/// Calls `work`, which may use rayon if [`num_threads`] is more than 1. Nothing else may.
pub(crate) fn enter(work: &mut (dyn FnMut() + Send)) {
    match pool() {
        Pool::Replacement(pool) => pool.install(work),
        _ => work(),
    }
}
