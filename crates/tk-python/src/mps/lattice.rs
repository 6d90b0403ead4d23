//! The class `Lattice`.

use itertools::Itertools;
use pyo3::prelude::*;
use tensorkit::mps::Lattice;
use tensorkit::ndarray::Array2;

use crate::calls::compute;
use crate::convert::Count;
use crate::error::Result;
use crate::export::{Export, Recipe};
use crate::types::Object;

#[doc = stub!("Lattice")]
#[pyclass(name = "Lattice", module = "tensorkit.mps", frozen)]
pub struct PyLattice {
    lattice: Lattice,
    kind: &'static str,
    sizes: Vec<usize>,
}

impl PyLattice {
    fn new(
        kind: &'static str,
        sizes: &[Count],
        lattice: tensorkit::Result<Lattice>,
    ) -> Result<Self> {
        Ok(Self { lattice: lattice?, kind, sizes: sizes.iter().map(|size| size.0).collect() })
    }
}

#[pymethods]
impl PyLattice {
    #[doc = stub!("Lattice.chain")]
    #[staticmethod]
    fn chain(length: Count) -> Result<Self> {
        Self::new("chain", &[length], Lattice::chain(length.0))
    }

    #[doc = stub!("Lattice.ladder")]
    #[staticmethod]
    fn ladder(length: Count, width: Count) -> Result<Self> {
        Self::new("ladder", &[length, width], Lattice::ladder(length.0, width.0))
    }

    #[doc = stub!("Lattice.square")]
    #[staticmethod]
    fn square(length: Count, width: Count) -> Result<Self> {
        Self::new("square", &[length, width], Lattice::square(length.0, width.0))
    }

    #[doc = stub!("Lattice.triangular")]
    #[staticmethod]
    fn triangular(length: Count, width: Count) -> Result<Self> {
        Self::new("triangular", &[length, width], Lattice::triangular(length.0, width.0))
    }

    #[doc = stub!("Lattice.honeycomb")]
    #[staticmethod]
    fn honeycomb(length: Count, width: Count) -> Result<Self> {
        Self::new("honeycomb", &[length, width], Lattice::honeycomb(length.0, width.0))
    }

    #[doc = stub!("Lattice.kagome")]
    #[staticmethod]
    fn kagome(length: Count, width: Count) -> Result<Self> {
        Self::new("kagome", &[length, width], Lattice::kagome(length.0, width.0))
    }

    #[doc = stub!("Lattice.num_sites")]
    #[getter]
    fn num_sites(&self) -> usize {
        self.lattice.num_sites()
    }

    #[doc = stub!("Lattice.neighbours")]
    fn neighbours(&self, py: Python<'_>) -> Result<Vec<(usize, usize)>> {
        compute(py, || Ok(self.lattice.neighbours().map_into().collect()))
    }

    #[doc = stub!("Lattice.second_neighbours")]
    fn second_neighbours(&self, py: Python<'_>) -> Result<Vec<(usize, usize)>> {
        compute(py, || Ok(self.lattice.second_neighbours().map_into().collect()))
    }

    #[doc = stub!("Lattice.positions")]
    fn positions(&self, py: Python<'_>) -> Result<Object> {
        Array2::from(self.lattice.positions()).export(py)
    }

    fn __repr__(&self) -> String {
        format!("Lattice.{}({})", self.kind, self.sizes.iter().join(", "))
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let sizes = self.sizes.iter().map(|size| size.export(py)).try_collect()?;
        Ok(Recipe::method(&py.get_type::<Self>(), self.kind, sizes)?.get(py))
    }
}
