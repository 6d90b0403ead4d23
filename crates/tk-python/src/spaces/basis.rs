//! The class `Basis`.

use std::iter::repeat_n;

use pyo3::prelude::*;
use tensorkit::prelude::Sector;

use super::{OneSpace, OneSymmetry, PySpace};
use crate::convert::{Label, List, argument};
use crate::error::{Result, bail};
use crate::export::{Export, Recipe};
use crate::mps::sites::PySite;
use crate::types::{AnySector, Basis, Object, Space};

const MAX_STATES: f64 = (1 << 24) as f64;

#[doc = stub!("Basis")]
#[pyclass(name = "Basis", module = "tensorkit", frozen)]
pub struct PyBasis {
    basis: Basis,
    recipe: Recipe,
}

impl PyBasis {
    pub fn states(symmetry: OneSymmetry, labels: List<Label>) -> Result<Vec<AnySector>> {
        labels.0.iter().map(|label| Ok(label.sector(symmetry.0)?)).collect()
    }
}

#[pymethods]
impl PyBasis {
    #[new]
    fn new(py: Python<'_>, symmetry: OneSymmetry, states: List<Label>) -> Result<Self> {
        let states = Self::states(symmetry, states)?;
        let basis = Basis::new(states.iter().copied())?;
        let recipe = Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, states))?;
        Ok(Self { basis, recipe })
    }

    #[doc = stub!("Basis.space")]
    #[getter]
    fn space(&self) -> PySpace {
        PySpace(self.basis.space().clone())
    }

    #[doc = stub!("Basis.dual")]
    fn dual(this: &Bound<'_, Self>) -> Result<Self> {
        Ok(Self { basis: this.get().basis.dual(), recipe: Recipe::method(this, "dual", vec![])? })
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        Ok(format!("<Basis of {}>", self.basis.space().clone().export(py)?.bind(py).repr()?))
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}

/// The axes of a dense array. Each is a basis, a site, or a space in its standard basis.
#[derive(Default)]
pub struct Bases(Vec<Axis>);

enum Axis {
    Standard(Space),
    Own(Basis),
}

argument!(Axis, |object| {
    if let Ok(basis) = object.cast::<PyBasis>() {
        return Ok(Self::Own(basis.get().basis.clone()));
    } else if let Ok(site) = object.cast::<PySite>() {
        return Ok(Self::Own(site.get().site.basis().clone()));
    }
    Ok(Self::Standard(object.extract::<OneSpace>()?.0))
});

argument!(Bases, |object| match object.extract() {
    Ok(axis) => Ok(Self(vec![axis])),
    Err(_) => Ok(Self(object.extract::<List<Axis>>()?.0)),
});

impl Bases {
    pub fn of(spaces: &[Space]) -> Self {
        Self(spaces.iter().cloned().map(Axis::Standard).collect())
    }

    /// The spaces, if all are in their standard bases.
    pub fn standard(&self) -> Option<Vec<&Space>> {
        self.0
            .iter()
            .map(|axis| if let Axis::Standard(space) = axis { Some(space) } else { None })
            .collect()
    }

    pub fn each(&self) -> tensorkit::Result<Vec<Basis>> {
        let basis = |axis: &Axis| match axis {
            Axis::Standard(space) => standard_basis(space),
            Axis::Own(basis) => Ok(basis.clone()),
        };
        self.0.iter().map(basis).collect()
    }
}

fn standard_basis(space: &Space) -> tensorkit::Result<Basis> {
    if space.is_dual() {
        return Ok(standard_basis(&space.dual())?.dual());
    } else if space.dim() > MAX_STATES {
        bail!(TooLarge, "a basis may have {MAX_STATES} states, and {space} has more");
    }
    Basis::new(
        space.iter().flat_map(|(&sector, copies)| repeat_n(sector, copies * sector.dim() as usize)),
    )
}
