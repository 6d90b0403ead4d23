//! The class `HomSpace`.

use pyo3::prelude::*;

use super::{PySymmetry, Spaces};
use crate::calls::compute;
use crate::error::Result;
use crate::export::{Export, Recipe, brief, exports};
use crate::types::{HomSpace, Object, Space, Symmetry, TensorMap};

#[doc = stub!("HomSpace")]
#[pyclass(name = "HomSpace", module = "tensorkit", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct PyHomSpace(pub HomSpace);

exports!(HomSpace => PyHomSpace);

impl PyHomSpace {
    /// The symmetry and the dimensions of the legs, such as `Su2, 8 ⊗ 3 ← 8*`.
    pub fn outline(space: &HomSpace) -> String {
        let leg = |leg: &Space| {
            let dim = (leg.dim() * 100.0).round() / 100.0;
            format!("{dim}{}", if leg.is_dual() { "*" } else { "" })
        };
        let [codomain, domain] = [space.codomain(), space.domain()].map(|side| match side.len() {
            0 => "()".to_owned(),
            _ => brief(side.iter().map(leg), 8).replace(", ", " ⊗ "),
        });
        match space.symmetry() {
            open if open == Symmetry::default() => format!("{codomain} ← {domain}"),
            named => format!("{named}, {codomain} ← {domain}"),
        }
    }
}

#[pymethods]
impl PyHomSpace {
    #[new]
    fn new(py: Python<'_>, codomain: Spaces, domain: Spaces) -> Result<Self> {
        compute(py, || HomSpace::new(&codomain.0, &domain.0)).map(Self)
    }

    #[doc = stub!("HomSpace.codomain")]
    #[getter]
    fn codomain(&self, py: Python<'_>) -> Result<Object> {
        self.0.codomain().to_vec().export(py)
    }

    #[doc = stub!("HomSpace.domain")]
    #[getter]
    fn domain(&self, py: Python<'_>) -> Result<Object> {
        self.0.domain().to_vec().export(py)
    }

    #[doc = stub!("HomSpace.symmetry")]
    #[getter]
    fn symmetry(&self) -> PySymmetry {
        PySymmetry(self.0.symmetry())
    }

    #[doc = stub!("HomSpace.dim")]
    #[getter]
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<HomSpace {}>", Self::outline(&self.0))
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        if self.0.num_legs() == 0 && self.0.dim() > 1 {
            // No leg tells which units there are, but a tensor does.
            let parts = (TensorMap::<f64>::zeros_in(&self.0)?, "space".to_owned());
            return Ok(Recipe::new(py.import("builtins")?.getattr("getattr")?, parts)?.get(py));
        }
        let class = py.get_type::<Self>().into_any();
        Ok(Recipe::new(class, (self.codomain(py)?, self.domain(py)?))?.get(py))
    }
}
