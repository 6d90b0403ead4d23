//! The class `Space`.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};
use tensorkit::ProductSpace;

use super::{OneSymmetry, PySymmetry};
use crate::calls::compute;
use crate::convert::{Count, Label, List, argument, sector_label};
use crate::error::{Result, wrong_type};
use crate::export::{Dim, Export, Recipe, brief, exports};
use crate::types::{Object, Space, Symmetry};

#[doc = stub!("Space")]
#[pyclass(name = "Space", module = "tensorkit", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct PySpace(pub Space);

exports!(Space => PySpace);

/// A space, or a site or a basis that has one.
pub struct OneSpace(pub Space);

fn space_of(object: &Bound<'_, PyAny>) -> Result<Option<Space>> {
    let own = |object: &Bound<'_, PyAny>| Some(object.cast::<PySpace>().ok()?.get().0.clone());
    match own(object) {
        None => Ok(object.getattr_opt("space")?.as_ref().and_then(own)),
        space => Ok(space),
    }
}

argument!(OneSpace, |object| {
    space_of(object)?.map(Self).ok_or_else(|| wrong_type("a Space", object))
});

/// A list of spaces, or one.
#[derive(Default)]
pub struct Spaces(pub Vec<Space>);

argument!(Spaces, |object| match space_of(object)? {
    Some(space) => Ok(Self(vec![space])),
    None => Ok(Self(object.extract::<List<OneSpace>>()?.0.into_iter().map(|x| x.0).collect())),
});

#[pymethods]
impl PySpace {
    #[new]
    #[pyo3(signature = (symmetry, sectors = None))]
    fn new(symmetry: &Bound<'_, PyAny>, sectors: Option<&Bound<'_, PyAny>>) -> Result<Self> {
        let Some(sectors) = sectors else {
            let text = symmetry.extract::<String>();
            return Ok(Self(
                text.map_err(|_| wrong_type("text, or sectors too", symmetry))?.parse()?,
            ));
        };
        let OneSymmetry(symmetry) = symmetry.extract()?;
        if sectors.is_instance_of::<PyString>() {
            return Ok(Self(Space::parse_with(&sectors.extract::<String>()?, &symmetry)?));
        }
        let Ok(mapping) = sectors.cast::<PyMapping>() else {
            if !sectors.hasattr("__index__")? {
                return Err(wrong_type("a dict of sectors, text, or a dimension", sectors));
            }
            return Ok(Self(Space::new([(symmetry.unit(), sectors.extract::<Count>()?.0)])?));
        };
        let List(items) = mapping.items()?.extract::<List<(Label, Count)>>()?;
        let items = items.iter().map(|(label, copies)| Ok((label.sector(symmetry)?, copies.0)));
        Ok(Self(Space::new(items.collect::<Result<Vec<_>>>()?)?))
    }

    #[doc = stub!("Space.unit")]
    #[staticmethod]
    fn unit() -> Self {
        Self(Space::unit())
    }

    #[doc = stub!("Space.symmetry")]
    #[getter]
    fn symmetry(&self) -> PySymmetry {
        PySymmetry(self.0.symmetry())
    }

    #[doc = stub!("Space.sectors")]
    #[getter]
    fn sectors<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let sectors = PyDict::new(py);
        for (sector, copies) in self.0.iter() {
            sectors.set_item(sector.export(py)?, copies)?;
        }
        Ok(sectors)
    }

    #[doc = stub!("Space.degeneracy")]
    fn degeneracy(&self, sector: Label) -> Result<usize> {
        if self.0.sectors().is_empty() {
            return Ok(0);
        }
        Ok(self.0.degeneracy(&sector.sector(self.0.symmetry())?))
    }

    #[doc = stub!("Space.dim")]
    #[getter]
    fn dim(&self, py: Python<'_>) -> Result<Object> {
        Dim(self.0.dim()).export(py)
    }

    #[doc = stub!("Space.is_dual")]
    #[getter]
    fn is_dual(&self) -> bool {
        self.0.is_dual()
    }

    #[doc = stub!("Space.dual")]
    fn dual(&self) -> Self {
        Self(self.0.dual())
    }

    #[doc = stub!("Space.flip")]
    fn flip(&self) -> Self {
        Self(self.0.flip())
    }

    #[doc = stub!("Space.left_unit")]
    fn left_unit(&self) -> Self {
        Self(self.0.left_unit())
    }

    #[doc = stub!("Space.right_unit")]
    fn right_unit(&self) -> Self {
        Self(self.0.right_unit())
    }

    #[doc = stub!("Space.fuse")]
    #[pyo3(signature = (*others))]
    fn fuse(&self, py: Python<'_>, others: Spaces) -> Result<Self> {
        compute(py, || ProductSpace::new([&self.0].into_iter().chain(&others.0)).fuse()).map(Self)
    }

    #[doc = stub!("Space.direct_sum")]
    fn direct_sum(&self, other: OneSpace) -> Result<Self> {
        Ok(Self(self.0.direct_sum(&other.0)?))
    }

    #[doc = stub!("Space.direct_difference")]
    fn direct_difference(&self, other: OneSpace) -> Result<Self> {
        Ok(Self(self.0.direct_difference(&other.0)?))
    }

    #[doc = stub!("Space.infimum")]
    fn infimum(&self, other: OneSpace) -> Result<Self> {
        Ok(Self(self.0.infimum(&other.0)?))
    }

    #[doc = stub!("Space.supremum")]
    fn supremum(&self, other: OneSpace) -> Result<Self> {
        Ok(Self(self.0.supremum(&other.0)?))
    }

    #[doc = stub!("Space.fits_in")]
    fn fits_in(&self, other: OneSpace) -> bool {
        self.0.fits_in(&other.0)
    }

    #[doc = stub!("Space.is_isomorphic")]
    fn is_isomorphic(&self, other: OneSpace) -> bool {
        self.0.is_isomorphic(&other.0)
    }

    #[doc = stub!("Space.restrict")]
    fn restrict(&self, py: Python<'_>, subgroup: OneSymmetry) -> Result<Self> {
        compute(py, || self.0.restrict(&subgroup.0)).map(Self)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let (space, dual) = match self.0.is_dual() {
            true => (self.0.dual(), ".dual()"),
            false => (self.0.clone(), ""),
        };
        if space.symmetry() == Symmetry::default() && space == Space::unit() {
            return Ok(format!("Space.unit(){dual}"));
        }
        let item = |(&sector, copies)| Ok(format!("{}: {copies}", sector_label(py, sector)?));
        let items = space.iter().map(item).collect::<Result<Vec<_>>>()?;
        let symmetry = match space.symmetry() {
            open if open == Symmetry::default() => "Symmetry()".to_owned(),
            named => format!("'{named}'"),
        };
        Ok(format!("Space({symmetry}, {{{}}}){dual}", brief(items.into_iter(), 6)))
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let class = py.get_type::<Self>().into_any();
        let recipe = match self.0.is_dual() {
            true => Recipe::new(class.getattr("dual")?, (self.0.dual(),)),
            false => Recipe::new(class, (self.0.symmetry(), self.sectors(py)?.into_any().unbind())),
        };
        Ok(recipe?.get(py))
    }
}
