//! Running out of memory is an exception. It must not end the interpreter.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use tensorkit::Result;

use crate::error::bail;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

pub fn collect<T>(entries: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    if all.try_reserve_exact(entries.len()).is_err() {
        bail!(TooLarge, "cannot allocate a copy of {} entries", entries.len());
    }
    all.extend(entries);
    Ok(all)
}

/// Operators cannot return an error, so they panic with its text if memory runs out. This gives the
/// error back.
pub fn catching<R>(work: impl FnOnce() -> R) -> Result<R> {
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    outcome.or_else(|payload| match payload.downcast_ref::<String>() {
        Some(message) if is_refusal(message) => bail!(TooLarge, "{message}"),
        _ => panic::resume_unwind(payload),
    })
}

fn is_refusal(message: &str) -> bool {
    message.contains("cannot allocate")
}

/// Keeps the panics that [`catching`] turns into errors from being printed.
pub fn silence_refusals() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !(IS_CATCHING.get() && panic.payload_as_str().is_some_and(is_refusal)) {
            report(panic);
        }
    }));
}
