//! Locks that a fork can wait for.
//!
//! A child has only the thread that forked, so a lock that another held would never be free again.
//! Each lock is listed when it is first used, and the thread that forks takes them all.

use std::any::Any;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{
    Mutex, MutexGuard, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard,
    TryLockError,
};

/// An `RwLock` that [`lock_all`] knows of, and that a panic does not poison.
#[derive(Default)]
pub struct Lock<T> {
    value: RwLock<T>,
    is_listed: AtomicBool,
}

impl<T: Send + Sync> Lock<T> {
    /// One that is free.
    pub const fn new(value: T) -> Self {
        Self { value: RwLock::new(value), is_listed: AtomicBool::new(false) }
    }

    /// Waits until nobody writes.
    #[inline]
    pub fn read(&'static self) -> RwLockReadGuard<'static, T> {
        self.listed().read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until nobody reads or writes.
    pub fn write(&'static self) -> RwLockWriteGuard<'static, T> {
        self.listed().write().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn listed(&'static self) -> &'static RwLock<T> {
        if !self.is_listed.load(Acquire) {
            enlist(self, &self.is_listed);
        }
        &self.value
    }
}

impl<T> fmt::Debug for Lock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Lock")
    }
}

/// A lock on any type, whose guards are only held.
trait AnyLock: Sync {
    fn take(&'static self) -> Box<dyn Any>;
    fn try_take(&'static self) -> Option<Box<dyn Any>>;
}

impl<T: Send + Sync> AnyLock for Lock<T> {
    fn take(&'static self) -> Box<dyn Any> {
        Box::new(self.write())
    }

    fn try_take(&'static self) -> Option<Box<dyn Any>> {
        match self.value.try_write() {
            Err(TryLockError::WouldBlock) => None,
            guard => Some(Box::new(guard)),
        }
    }
}

fn list() -> MutexGuard<'static, Vec<&'static dyn AnyLock>> {
    static LIST: Mutex<Vec<&dyn AnyLock>> = Mutex::new(Vec::new());
    LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cold]
fn enlist(lock: &'static dyn AnyLock, is_listed: &AtomicBool) {
    let mut list = list();
    if !is_listed.swap(true, Release) {
        list.push(lock);
    }
}

/// Holds every [`Lock`] until the result is dropped.
///
/// Other threads nest them in orders of their own. So it waits for one at a time, holding no other.
pub fn lock_all() -> Vec<Box<dyn Any>> {
    let mut busy: Option<(usize, &dyn AnyLock)> = None;
    loop {
        let waited = busy.take().map(|(k, lock)| (k, lock.take()));
        let (list, mut guards) = (list(), Vec::new());
        for (k, &lock) in list.iter().enumerate() {
            if waited.as_ref().is_none_or(|waited| waited.0 != k) {
                let Some(guard) = lock.try_take() else {
                    busy = Some((k, lock));
                    break;
                };
                guards.push(guard);
            }
        }
        if busy.is_none() {
            guards.push(Box::new((waited, list)));
            return guards;
        }
    }
}

/// Covers a brief use of a lock that does not live for ever. A thread may hold only one such guard.
pub(crate) fn delay_forks() -> RwLockReadGuard<'static, ()> {
    static BRIEF_USES: Lock<()> = Lock::new(());
    BRIEF_USES.read()
}

/// As `OnceLock::get_or_init`, but no fork finds the cell half filled. Two threads may both `make`.
#[inline]
pub fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    #[cold]
    fn fill<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
        let (mut value, _delay) = (Some(make()), delay_forks());
        cell.get_or_init(|| value.take().expect("it is taken once"))
    }
    cell.get().unwrap_or_else(|| fill(cell, make))
}
