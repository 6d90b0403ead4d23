//! Matrix product states, their Hamiltonians, and the algorithms on them.

mod hamiltonian;
mod lattice;
mod measure;
mod monitor;
mod mpo;
mod ranks;
mod runs;
mod saved;
pub mod sites;
mod state;
mod term;

use pyo3::prelude::*;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<lattice::PyLattice>()?;
    module.add_class::<hamiltonian::PyHamiltonian>()?;
    module.add_class::<mpo::PyMpo>()?;
    module.add_class::<measure::PyState>()?;
    module.add_class::<state::PyMps>()?;
    module.add_class::<measure::PyInfiniteMps>()?;
    module.add_function(wrap_pyfunction!(runs::dmrg, module)?)?;
    module.add_function(wrap_pyfunction!(runs::tdvp, module)?)?;
    module.add_function(wrap_pyfunction!(runs::tebd, module)?)?;
    module.add_function(wrap_pyfunction!(runs::vumps, module)?)
}
