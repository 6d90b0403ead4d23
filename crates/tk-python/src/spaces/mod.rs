//! Symmetries, and the spaces that they grade.

mod basis;
mod hom;
mod sectors;
mod space;
mod symmetry;

use pyo3::prelude::*;

pub use self::basis::{Bases, PyBasis};
pub use self::hom::PyHomSpace;
pub use self::space::{OneSpace, PySpace, Spaces};
pub use self::symmetry::{OneSymmetry, PySymmetry};

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PySymmetry>()?;
    module.add_class::<PySpace>()?;
    module.add_class::<PyHomSpace>()?;
    module.add_class::<PyBasis>()
}
