//! Tracked values, and the gradients of functions of them.

mod functions;
mod member;
mod scalar;

use pyo3::prelude::*;

use self::member::Member;
pub use self::scalar::Number;
use crate::error::Result;
use crate::export::Recipe;
use crate::tensors::{PyDiagonal, PyTensor};
use crate::types::Object;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyTrackedTensor>()?;
    module.add_class::<PyTrackedDiagonal>()?;
    module.add_class::<scalar::PyTrackedScalar>()?;
    functions::fill(module)
}

#[doc = stub!("TrackedTensor")]
#[pyclass(name = "TrackedTensor", module = "tensorkit.autodiff", frozen, extends = PyTensor)]
pub struct PyTrackedTensor;

#[doc = stub!("TrackedDiagonal")]
#[pyclass(name = "TrackedDiagonal", module = "tensorkit.autodiff", frozen, extends = PyDiagonal)]
pub struct PyTrackedDiagonal;

/// A history holds closures, so only the value is pickled. It comes back as a new variable.
fn reduce(tracked: &Bound<'_, PyAny>) -> Result<Object> {
    let (py, value) = (tracked.py(), tracked.getattr("value")?.unbind());
    Ok(Recipe::new(py.import("tensorkit.autodiff")?.getattr("variable")?, (value,))?.get(py))
}

#[pymethods]
impl PyTrackedTensor {
    #[doc = stub!("TrackedTensor.value")]
    #[getter]
    fn value(this: &Bound<'_, Self>) -> Result<Object> {
        this.extract::<Member>()?.export_value(this.py())
    }

    fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
        reduce(this)
    }
}

#[pymethods]
impl PyTrackedDiagonal {
    #[doc = stub!("TrackedDiagonal.value")]
    #[getter]
    fn value(this: &Bound<'_, Self>) -> Result<Object> {
        this.extract::<Member>()?.export_value(this.py())
    }

    fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
        reduce(this)
    }
}
