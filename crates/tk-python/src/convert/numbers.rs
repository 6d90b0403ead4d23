//! Numbers.

use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyComplex, PyFloat, PyInt};
use tensorkit::rand::SeedableRng;
use tensorkit::rand::rngs::StdRng;

use super::argument;
use crate::dispatch::Field;
use crate::error::{Result, bail, wrong_type};

/// A size, or the number of a leg or a site.
#[derive(Clone, Copy)]
pub struct Count(pub usize);

argument!(Count, |object| match object.extract::<i64>() {
    Ok(count @ 0..) => Ok(Self(count as usize)),
    Ok(count) => bail!(Argument, "a size or an index cannot be negative, and is {count}"),
    Err(error) if error.is_instance_of::<PyOverflowError>(object.py()) => {
        bail!(Argument, "a size or an index must lie between 0 and 2⁶³")
    }
    Err(error) => Err(error.into()),
});

argument!(Field<f64>, |object| {
    if object.is_instance_of::<PyFloat>() || object.is_instance_of::<PyInt>() {
        return Ok(Self::Real(object.extract()?));
    } else if object.is_instance_of::<PyComplex>() {
        return Ok(Self::Complex(object.extract()?));
    }
    let number = object.py().import("tensorkit._arrays")?.call_method1("number", (object,))?;
    if number.is_none() { Err(wrong_type("a number", object)) } else { number.extract() }
});

/// The seed for an argument `rng`. An integer gives the stream that it gives in Rust.
#[derive(Clone, Copy)]
pub struct Seed(pub u64);

impl Seed {
    pub fn new(py: Python<'_>, rng: Option<&Bound<'_, PyAny>>) -> Result<Self> {
        Ok(Self(py.import("tensorkit._arrays")?.call_method1("seed", (rng,))?.extract()?))
    }

    pub fn rng(self) -> StdRng {
        StdRng::seed_from_u64(self.0)
    }
}
