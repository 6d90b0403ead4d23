//! Leaving Python for a computation, and calling back into it from there.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use tensorkit::ErrorKind;

use crate::error::{Error, Result};
use crate::memory;

thread_local! {
    /// What a callback has raised. It waits here while the library returns.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Does `work` without the GIL. An exception of a callback takes the place of its result.
pub fn compute<R: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> tensorkit::Result<R> + Send,
) -> Result<R> {
    let (mut work, mut result) = (Some(work), None);
    detached(py, &mut || result = work.take().map(|work| work()))?;
    Ok(result.expect("the work is done once")?)
}

fn detached(py: Python<'_>, work: &mut (dyn FnMut() + Send)) -> Result<()> {
    let outcome = py.detach(|| memory::catching(work));
    RAISED.take().map_or(outcome.map_err(Error::from), |raised| Err(raised.into()))
}

/// Runs Python code within [`compute`], on its thread. None runs after an exception.
pub fn call_back<R>(call: impl FnOnce(Python<'_>) -> Result<R>) -> tensorkit::Result<R> {
    if RAISED.with_borrow(Option::is_none) {
        match Python::attach(|py| py.check_signals().map_err(Error::from).and_then(|()| call(py))) {
            Ok(result) => return Ok(result),
            Err(Error::Library(error)) => return Err(error),
            Err(Error::Python(raised)) => RAISED.set(Some(raised)),
        }
    }
    Err(tensorkit::Error::new(ErrorKind::Argument, "a callback has raised an exception"))
}

/// Lets Python handle Ctrl-C now and then. Taking the GIL more often would wait for other threads.
pub struct Heartbeat {
    last: Instant,
}

impl Heartbeat {
    const PERIOD: Duration = Duration::from_millis(100);

    pub fn new() -> Self {
        Self { last: Instant::now() }
    }

    /// Runs `call` too, if the time has come.
    pub fn beat(&mut self, call: impl FnOnce(Python<'_>) -> Result<()>) -> tensorkit::Result<()> {
        if self.last.elapsed() >= Self::PERIOD {
            call_back(call)?;
            self.last = Instant::now();
        }
        Ok(())
    }
}
