//! The sites of spins, bosons, fermions and electrons.

use pyo3::prelude::*;
use tensorkit::mps::sites::{self, Boson, Electron, Fermion, Flavour, Spin, SpinVector};

use super::{PyOperator, PySite, Site};
use crate::convert::{Count, Dtype, List, argument};
use crate::error::{Result, bail, wrong_type};
use crate::export::{Export, Recipe};
use crate::spaces::OneSymmetry;
use crate::types::{AnySector, Object};

fn base(site: &Site, recipe: Recipe) -> PyClassInitializer<PySite> {
    PySite { site: site.clone(), recipe }.into()
}

/// A number of particles on a number of sites.
#[derive(Clone, Copy)]
struct Filling {
    particles: u16,
    sites: u16,
}

impl Filling {
    const EMPTY: Self = Self { particles: 0, sites: 1 };

    fn get(self) -> sites::Filling {
        sites::Filling::new(self.particles, self.sites)
    }
}

argument!(Filling, |object| {
    if object.extract::<f64>().is_err() {
        return Err(wrong_type("a filling: an integer or a Fraction", object));
    }
    let ratio = object.call_method0("as_integer_ratio").and_then(|ratio| ratio.extract());
    let Ok((particles, sites)) = ratio.or_else(|_| object.extract().map(|whole| (whole, 1))) else {
        bail!(
            Argument,
            "a filling is a ratio of numbers from 0 to {}, such as `Fraction(1, 3)`",
            u16::MAX
        );
    };
    Ok(Self { particles, sites })
});

impl Export for Filling {
    fn export(self, py: Python<'_>) -> Result<Object> {
        Ok(py.import("fractions")?.call_method1("Fraction", (self.particles, self.sites))?.unbind())
    }
}

fn flavour(name: &str) -> Result<Flavour> {
    match name {
        "up" => Ok(Flavour::Up),
        "down" => Ok(Flavour::Down),
        _ => bail!(Argument, "a flavour is 'up' or 'down'"),
    }
}

#[doc = stub!("SpinVector")]
#[pyclass(name = "SpinVector", module = "tensorkit.mps.sites", frozen)]
pub struct PySpinVector {
    spin: SpinVector<AnySector>,
    recipe: Recipe,
}

#[pymethods]
impl PySpinVector {
    #[doc = stub!("SpinVector.x")]
    fn x(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.x(), this, "x", vec![])
    }

    #[doc = stub!("SpinVector.y")]
    fn y(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.y(), this, "y", vec![])
    }

    #[doc = stub!("SpinVector.z")]
    fn z(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.z(), this, "z", vec![])
    }

    #[doc = stub!("SpinVector.raising")]
    fn raising(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.raising(), this, "raising", vec![])
    }

    #[doc = stub!("SpinVector.lowering")]
    fn lowering(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.lowering(), this, "lowering", vec![])
    }

    #[doc = stub!("SpinVector.dot")]
    fn dot(this: &Bound<'_, Self>, other: Py<Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().spin.dot(&other.get().spin), this, "dot", vec![other.into_any()])
    }

    fn __repr__(&self) -> String {
        format!("<SpinVector on {} states>", self.spin.z().sites()[0].states().len())
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}

#[doc = stub!("Spin")]
#[pyclass(name = "Spin", module = "tensorkit.mps.sites", frozen, extends = PySite)]
pub struct PySpin(Spin<AnySector>);

#[pymethods]
impl PySpin {
    #[new]
    #[pyo3(signature = (symmetry, spin))]
    fn new(py: Python<'_>, symmetry: OneSymmetry, spin: f64) -> Result<PyClassInitializer<Self>> {
        let site = Spin::new_with(spin, &symmetry.0)?;
        let recipe = Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, spin))?;
        Ok(base(&site, recipe).add_subclass(Self(site)))
    }

    #[doc = stub!("Spin.spin")]
    fn spin(this: &Bound<'_, Self>) -> Result<PySpinVector> {
        Ok(PySpinVector {
            spin: this.get().0.spin(),
            recipe: Recipe::method(this, "spin", vec![])?,
        })
    }

    #[doc = stub!("Spin.exchange")]
    fn exchange(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.exchange(), this, "exchange", vec![])
    }
}

#[doc = stub!("Boson")]
#[pyclass(name = "Boson", module = "tensorkit.mps.sites", frozen, extends = PySite)]
pub struct PyBoson(Boson<AnySector>);

#[pymethods]
impl PyBoson {
    #[new]
    #[pyo3(signature = (symmetry, max_occupation, filling = Filling::EMPTY))]
    #[pyo3(text_signature = "(symmetry, max_occupation, filling=0)")]
    fn new(
        py: Python<'_>,
        symmetry: OneSymmetry,
        max_occupation: Count,
        filling: Filling,
    ) -> Result<PyClassInitializer<Self>> {
        let site = Boson::at_filling(max_occupation.0, filling.get(), &symmetry.0)?;
        let recipe =
            Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, max_occupation.0, filling))?;
        Ok(base(&site, recipe).add_subclass(Self(site)))
    }

    #[doc = stub!("Boson.annihilate")]
    fn annihilate(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.annihilate(), this, "annihilate", vec![])
    }

    #[doc = stub!("Boson.number")]
    fn number(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.number(), this, "number", vec![])
    }

    #[doc = stub!("Boson.hopping")]
    fn hopping(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.hopping(), this, "hopping", vec![])
    }
}

#[doc = stub!("Fermion")]
#[pyclass(name = "Fermion", module = "tensorkit.mps.sites", frozen, extends = PySite)]
pub struct PyFermion(Fermion<AnySector>);

#[pymethods]
impl PyFermion {
    #[new]
    #[pyo3(signature = (symmetry, filling = Filling::EMPTY))]
    #[pyo3(text_signature = "(symmetry, filling=0)")]
    fn new(
        py: Python<'_>,
        symmetry: OneSymmetry,
        filling: Filling,
    ) -> Result<PyClassInitializer<Self>> {
        let site = Fermion::at_filling(filling.get(), &symmetry.0)?;
        let recipe = Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, filling))?;
        Ok(base(&site, recipe).add_subclass(Self(site)))
    }

    #[doc = stub!("Fermion.annihilate")]
    fn annihilate(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.annihilate(), this, "annihilate", vec![])
    }

    #[doc = stub!("Fermion.number")]
    fn number(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.number(), this, "number", vec![])
    }

    #[doc = stub!("Fermion.hopping")]
    fn hopping(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.hopping(), this, "hopping", vec![])
    }
}

#[doc = stub!("Electron")]
#[pyclass(name = "Electron", module = "tensorkit.mps.sites", frozen, extends = PySite)]
pub struct PyElectron(Electron<AnySector>);

impl PyElectron {
    fn variant(
        this: &Bound<'_, Self>,
        method: &str,
        site: Electron<AnySector>,
    ) -> Result<Py<Self>> {
        let base = base(&site, Recipe::method(this, method, vec![])?);
        Ok(Py::new(this.py(), base.add_subclass(Self(site)))?)
    }
}

#[pymethods]
impl PyElectron {
    #[new]
    #[pyo3(signature = (symmetry, filling = Filling::EMPTY))]
    #[pyo3(text_signature = "(symmetry, filling=0)")]
    fn new(
        py: Python<'_>,
        symmetry: OneSymmetry,
        filling: Filling,
    ) -> Result<PyClassInitializer<Self>> {
        let site = Electron::at_filling(filling.get(), &symmetry.0)?;
        let recipe = Recipe::new(py.get_type::<Self>().into_any(), (symmetry.0, filling))?;
        Ok(base(&site, recipe).add_subclass(Self(site)))
    }

    #[doc = stub!("Electron.without_double_occupancy")]
    fn without_double_occupancy(this: &Bound<'_, Self>) -> Result<Py<Self>> {
        Self::variant(this, "without_double_occupancy", this.get().0.without_double_occupancy()?)
    }

    #[doc = stub!("Electron.other_sublattice")]
    fn other_sublattice(this: &Bound<'_, Self>) -> Result<Py<Self>> {
        Self::variant(this, "other_sublattice", this.get().0.other_sublattice())
    }

    #[doc = stub!("Electron.annihilate")]
    fn annihilate(this: &Bound<'_, Self>, flavour: String) -> Result<PyOperator> {
        let operator = this.get().0.annihilate(self::flavour(&flavour)?);
        PyOperator::new(operator, this, "annihilate", vec![flavour.export(this.py())?])
    }

    #[doc = stub!("Electron.number")]
    fn number(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.number(), this, "number", vec![])
    }

    #[doc = stub!("Electron.double_occupancy")]
    fn double_occupancy(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.double_occupancy(), this, "double_occupancy", vec![])
    }

    #[doc = stub!("Electron.symmetric_repulsion")]
    fn symmetric_repulsion(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.symmetric_repulsion(), this, "symmetric_repulsion", vec![])
    }

    #[doc = stub!("Electron.exchange")]
    fn exchange(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.exchange(), this, "exchange", vec![])
    }

    #[doc = stub!("Electron.hopping")]
    fn hopping(this: &Bound<'_, Self>) -> Result<PyOperator> {
        PyOperator::new(this.get().0.hopping(), this, "hopping", vec![])
    }

    #[doc = stub!("Electron.spin")]
    fn spin(this: &Bound<'_, Self>) -> Result<PySpinVector> {
        Ok(PySpinVector {
            spin: this.get().0.spin(),
            recipe: Recipe::method(this, "spin", vec![])?,
        })
    }

    #[doc = stub!("Electron.transfer_from")]
    fn transfer_from(this: &Bound<'_, Self>, other: Py<Self>) -> Result<PyOperator> {
        let operator = this.get().0.transfer_from(&other.get().0);
        PyOperator::new(operator, this, "transfer_from", vec![other.into_any()])
    }

    #[doc = stub!("Electron.occupied")]
    #[pyo3(signature = (*flavours))]
    fn occupied(&self, py: Python<'_>, flavours: List<String>) -> Result<Object> {
        let flavours = flavours.0.iter().map(|name| flavour(name)).collect::<Result<Vec<_>>>()?;
        in_dtype!(py, Dtype::Real, |T| self.0.occupied::<T>(&flavours))
    }
}
