//! Networks, their plans, and crossings.

mod crossing;
mod network;
mod notation;
mod plan;

use pyo3::prelude::*;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<crossing::PyCrossing>()?;
    module.add_class::<network::PyNetwork>()?;
    module.add_class::<plan::PyPlan>()?;
    module.add_class::<plan::PyBoundPlan>()?;
    notation::fill(module)
}
