//! Which pool of threads does the work.
//!
//! It is rayon's current one, but for a forked child. There the global pool has lost its threads,
//! and rayon cannot start it again, so the child gets a pool of the same size.

use std::cell::Cell;
use std::error::Error;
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
}

fn outside() -> MutexGuard<'static, Outside> {
    static OUTSIDE: Mutex<Outside> = Mutex::new(Outside { pool: None, is_child: false });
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
    // rayon panics when it is asked for a global pool that has once failed to start.
    outside.pool.take_if(|pool| !matches!(pool, Pool::Missing));
}

fn pool() -> Pool {
    if rayon::current_thread_index().is_some() || cfg!(not(unix)) {
        return if SURVIVED.get() { Pool::Missing } else { Pool::Current };
    }
    let Outside { pool, is_child } = &mut *outside();
    *pool.get_or_insert_with(|| match ThreadPoolBuilder::new().build_global() {
        // Only an error of the system has a source. The other says that the pool was started before.
        Err(error) if error.source().is_some() => Pool::Missing,
        Err(_) if *is_child => {
            let built = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
            built.map_or(Pool::Missing, |pool| Pool::Replacement(Box::leak(Box::new(pool))))
        }
        _ => Pool::Current,
    })
}

/// How many threads can share work.
pub(crate) fn count() -> usize {
    match pool() {
        Pool::Current => rayon::current_num_threads(),
        Pool::Replacement(pool) => pool.current_num_threads(),
        Pool::Missing => 1,
    }
}

/// Calls `work`, which may use rayon if [`count`] is more than 1. Nothing else may.
pub(crate) fn enter(work: &mut (dyn FnMut() + Send)) {
    match pool() {
        Pool::Replacement(pool) => pool.install(work),
        _ => work(),
    }
}
