//! Sites, and their operators.

mod multiplets;
mod operator;
mod particles;

use pyo3::prelude::*;
use tensorkit::ndarray::Ix2;

pub use self::operator::{Operator, PyOperator};
use crate::convert::{Count, Dense, Dtype, Label, List};
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::{Export, Recipe};
use crate::spaces::{OneSymmetry, PyBasis, PySpace};
use crate::types::{AnySector, Object};

type Site = tensorkit::mps::sites::Site<AnySector>;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyOperator>()?;
    module.add_class::<PySite>()?;
    module.add_class::<particles::PySpin>()?;
    module.add_class::<particles::PySpinVector>()?;
    module.add_class::<particles::PyBoson>()?;
    module.add_class::<particles::PyFermion>()?;
    module.add_class::<particles::PyElectron>()?;
    module.add_class::<multiplets::PyIrrep>()?;
    module.add_class::<multiplets::PyAnyon>()
}

#[doc = stub!("Site")]
#[pyclass(name = "Site", module = "tensorkit.mps.sites", frozen, subclass)]
pub struct PySite {
    pub site: Site,
    recipe: Recipe,
}

#[pymethods]
impl PySite {
    #[new]
    fn new(py: Python<'_>, symmetry: OneSymmetry, states: List<Label>) -> Result<Self> {
        let states = PyBasis::states(symmetry, states)?;
        let site = Site::new(states.iter().copied())?;
        Ok(Self {
            site,
            recipe: Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, states))?,
        })
    }

    #[doc = stub!("Site.space")]
    #[getter]
    fn space(&self) -> PySpace {
        PySpace(self.site.space().clone())
    }

    #[doc = stub!("Site.states")]
    #[getter]
    fn states(&self, py: Python<'_>) -> Result<Object> {
        self.site.states().to_vec().export(py)
    }

    #[doc = stub!("Site.operator")]
    fn operator(this: &Bound<'_, Self>, matrix: Field<Dense>) -> Result<PyOperator> {
        let Ok(matrix) = matrix.into_complex()?.into_dimensionality::<Ix2>() else {
            bail!(SpaceMismatch, "the matrix of an operator has two axes");
        };
        let operator = this.get().site.operator(&matrix)?;
        PyOperator::new(operator, this, "operator", vec![matrix.into_owned().export(this.py())?])
    }

    #[doc = stub!("Site.identity")]
    fn identity(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().site.identity(), this, "identity", vec![])
    }

    #[doc = stub!("Site.state")]
    fn state(&self, py: Python<'_>, index: Count) -> Result<Object> {
        let site = &self.site;
        in_dtype!(py, Dtype::Real, |T| site.state::<T>(index.0))
    }

    fn __repr__(this: &Bound<'_, Self>) -> Result<String> {
        Ok(format!("<{} on {}>", this.get_type().name()?, this.getattr("space")?.repr()?))
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}
