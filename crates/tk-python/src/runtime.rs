//! Threads and the cache.

use pyo3::prelude::*;
use tensorkit::cache;

use crate::calls::compute;
use crate::convert::Count;
use crate::error::{Result, bail};
use crate::export::{Export, Record};
use crate::types::Object;

const MAX_THREADS: usize = 1024;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(num_threads, module)?)?;
    module.add_function(wrap_pyfunction!(set_num_threads, module)?)?;
    module.add_function(wrap_pyfunction!(stats, module)?)?;
    module.add_function(wrap_pyfunction!(set_budget, module)?)?;
    module.add_function(wrap_pyfunction!(clear, module)?)
}

#[doc = stub!("num_threads")]
#[pyfunction]
fn num_threads() -> usize {
    tensorkit::num_threads()
}

#[doc = stub!("set_num_threads")]
#[pyfunction]
fn set_num_threads(count: Count) -> Result<()> {
    let Some(count) = std::num::NonZero::new(count.0).filter(|n| n.get() <= MAX_THREADS) else {
        bail!(Argument, "the number of threads must be from 1 to {MAX_THREADS}, not {}", count.0);
    };
    tensorkit::set_num_threads(count);
    Ok(())
}

#[doc = stub!("stats")]
#[pyfunction]
fn stats(py: Python<'_>) -> Result<Object> {
    let cache::Stats { entries, bytes, budget, hits, misses, .. } = cache::stats();
    Record("Stats", (entries, bytes, budget, hits as usize, misses as usize)).export(py)
}

#[doc = stub!("set_budget")]
#[pyfunction]
fn set_budget(py: Python<'_>, bytes: Count) -> Result<()> {
    compute(py, || {
        cache::set_budget(bytes.0);
        Ok(())
    })
}

#[doc = stub!("clear")]
#[pyfunction]
fn clear(py: Python<'_>) -> Result<()> {
    compute(py, || {
        cache::clear();
        Ok(())
    })
}
