//! The class `Network`.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::crossing::Operands;
use super::notation::{Diagram, NconLabel, Notation, Options};
use super::plan::{PyBoundPlan, PyPlan};
use crate::convert::{Count, Counts, Keywords, List};
use crate::error::Result;
use crate::export::Recipe;
use crate::types::Object;

#[doc = stub!("Network")]
#[pyclass(name = "Network", module = "tensorkit", frozen)]
pub struct PyNetwork {
    pub diagram: Diagram,
    notation: Notation,
    recipe: Recipe,
}

impl PyNetwork {
    fn new(py: Python<'_>, notation: Notation, options: Option<Keywords<'_, '_>>) -> Result<Self> {
        let (method, arguments) = match &notation {
            Notation::Ncon { labels, codomain_len } => {
                ("ncon", (labels, codomain_len).into_pyobject(py)?)
            }
            Notation::Einsum(text) => ("einsum", (text,).into_pyobject(py)?),
        };
        let options = Options::new(options)?;
        let diagram = Diagram::new(notation.clone(), options.clone())?;
        let make = (py.get_type::<Self>().getattr(method)?,);
        let make = py.import("functools")?.call_method(
            "partial",
            make,
            Some(&options.into_pyobject(py)?),
        )?;
        Ok(Self { diagram, notation, recipe: Recipe::new(make, arguments.into_any().unbind())? })
    }
}

#[pymethods]
impl PyNetwork {
    #[doc = stub!("Network.ncon")]
    #[staticmethod]
    #[pyo3(signature = (labels, codomain_len = None, **options))]
    fn ncon(
        py: Python<'_>,
        labels: List<List<NconLabel>>,
        codomain_len: Option<Count>,
        options: Option<Keywords<'_, '_>>,
    ) -> Result<Self> {
        Self::new(py, Notation::ncon(labels, codomain_len), options)
    }

    #[doc = stub!("Network.einsum")]
    #[staticmethod]
    #[pyo3(signature = (notation, **options))]
    fn einsum(py: Python<'_>, notation: String, options: Option<Keywords<'_, '_>>) -> Result<Self> {
        Self::new(py, Notation::Einsum(notation), options)
    }

    #[doc = stub!("Network.contract")]
    #[pyo3(signature = (*operands))]
    fn contract(&self, py: Python<'_>, operands: Operands) -> Result<Object> {
        self.diagram.contract(py, operands)
    }

    #[doc = stub!("Network.plan")]
    #[pyo3(signature = (*operands))]
    fn plan(this: &Bound<'_, Self>, operands: &Bound<'_, PyTuple>) -> Result<PyPlan> {
        PyPlan::new(this, operands)
    }

    #[doc = stub!("Network.bind")]
    fn bind(this: &Bound<'_, Self>, operands: List<Object>, bound: Counts) -> Result<PyBoundPlan> {
        PyBoundPlan::new(this, operands.0, bound.0)
    }

    fn __repr__(&self) -> String {
        match &self.notation {
            Notation::Ncon { labels, .. } => format!("<Network {:.200}>", format!("{labels:?}")),
            Notation::Einsum(text) => format!("<Network {text:.200}>"),
        }
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}
