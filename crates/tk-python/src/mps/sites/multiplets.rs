//! The sites that hold one sector. Their operators are tensors.

use pyo3::prelude::*;
use tensorkit::mps::sites::{Anyon, Irrep};

use crate::calls::compute;
use crate::convert::Label;
use crate::error::Result;
use crate::export::{Export, Recipe};
use crate::spaces::{OneSymmetry, PySpace};
use crate::types::{AnySector, Object};

#[doc = stub!("Irrep")]
#[pyclass(name = "Irrep", module = "tensorkit.mps.sites", frozen)]
pub struct PyIrrep {
    site: Irrep<AnySector>,
    recipe: Recipe,
}

#[pymethods]
impl PyIrrep {
    #[new]
    fn new(py: Python<'_>, symmetry: OneSymmetry, irrep: Label) -> Result<Self> {
        let irrep = irrep.sector(symmetry.0)?;
        let recipe = Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, irrep))?;
        Ok(Self { site: compute(py, || Irrep::new(irrep))?, recipe })
    }

    #[doc = stub!("Irrep.restrict")]
    fn restrict(this: &Bound<'_, Self>, subgroup: OneSymmetry) -> Result<Self> {
        let (py, site) = (this.py(), &this.get().site);
        let recipe = Recipe::method(this, "restrict", vec![subgroup.0.export(py)?])?;
        Ok(Self { site: compute(py, || site.restrict(&subgroup.0))?, recipe })
    }

    #[doc = stub!("Irrep.space")]
    #[getter]
    fn space(&self) -> PySpace {
        PySpace(self.site.space().clone())
    }

    #[doc = stub!("Irrep.exchange")]
    fn exchange(&self, py: Python<'_>) -> Result<Object> {
        self.site.exchange().clone().export(py)
    }

    fn __repr__(this: &Bound<'_, Self>) -> Result<String> {
        Ok(format!("<Irrep on {}>", this.getattr("space")?.repr()?))
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}

#[doc = stub!("Anyon")]
#[pyclass(name = "Anyon", module = "tensorkit.mps.sites", frozen)]
pub struct PyAnyon {
    site: Anyon<AnySector>,
    sector: AnySector,
}

#[pymethods]
impl PyAnyon {
    #[new]
    fn new(symmetry: OneSymmetry, sector: Label) -> Result<Self> {
        let sector = sector.sector(symmetry.0)?;
        Ok(Self { site: Anyon::new(sector)?, sector })
    }

    #[doc = stub!("Anyon.space")]
    #[getter]
    fn space(&self) -> PySpace {
        PySpace(self.site.space().clone())
    }

    #[doc = stub!("Anyon.projector")]
    fn projector(&self, py: Python<'_>, channel: Label) -> Result<Object> {
        compute(py, || self.site.projector(&channel.sector(self.sector.symmetry())?))?.export(py)
    }

    fn __repr__(this: &Bound<'_, Self>) -> Result<String> {
        Ok(format!("<Anyon on {}>", this.getattr("space")?.repr()?))
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let class = py.get_type::<Self>().into_any();
        Ok(Recipe::new(class, (self.sector.symmetry(), self.sector))?.get(py))
    }
}
