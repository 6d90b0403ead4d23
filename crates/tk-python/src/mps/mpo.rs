//! The class `Mpo`.

use pyo3::prelude::*;

use super::hamiltonian::PyHamiltonian;
use crate::convert::{Count, Dtype, argument};
use crate::dispatch::Field;
use crate::error::{Result, wrong_type};
use crate::export::{Dim, Export, exports};
use crate::types::{Complex64, Mpo, Object};

#[doc = stub!("Mpo")]
#[pyclass(name = "Mpo", module = "tensorkit.mps", frozen)]
pub struct PyMpo(Field<Mpo>);

exports!(Mpo, Mpo<Complex64> => |mpo| PyMpo(mpo.into()));

argument!(Field<Mpo>, |object| match object.cast::<PyMpo>() {
    Ok(mpo) => Ok(mpo.get().0.clone()),
    Err(_) if object.is_instance_of::<PyHamiltonian>() => object.call_method0("to_mpo")?.extract(),
    Err(_) => Err(wrong_type("an Mpo or a Hamiltonian", object)),
});

#[pymethods]
impl PyMpo {
    #[doc = stub!("Mpo.sites")]
    #[getter]
    fn sites(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |mpo| mpo.sites().to_vec()).export(py)
    }

    #[doc = stub!("Mpo.dtype")]
    #[getter]
    fn dtype(&self, py: Python<'_>) -> Result<Object> {
        Dtype::of(&self.0).export(py)
    }

    #[doc = stub!("Mpo.is_infinite")]
    #[getter]
    fn is_infinite(&self) -> bool {
        either!(&self.0, |mpo| mpo.is_infinite())
    }

    #[doc = stub!("Mpo.is_hermitian")]
    #[getter]
    fn is_hermitian(&self) -> bool {
        either!(&self.0, |mpo| mpo.is_hermitian())
    }

    #[doc = stub!("Mpo.width")]
    #[getter]
    fn width(&self, py: Python<'_>) -> Result<Object> {
        Dim(either!(&self.0, |mpo| mpo.width())).export(py)
    }

    #[doc = stub!("Mpo.error")]
    #[getter]
    fn error(&self) -> f64 {
        either!(&self.0, |mpo| mpo.error())
    }

    #[doc = stub!("Mpo.channels")]
    fn channels(&self, py: Python<'_>, site: Count) -> Result<Object> {
        either!(&self.0, |mpo| mpo.channels(site.0).clone()).export(py)
    }

    fn __repr__(&self) -> String {
        let (sites, width) = either!(&self.0, |mpo| (mpo.sites(), mpo.width()));
        let (symmetry, dtype) = (sites[0].symmetry(), Dtype::of(&self.0).name());
        let kind = if self.is_infinite() { " in a cell" } else { "" };
        format!("<Mpo {symmetry}, {} sites{kind}, width {width:.0}, {dtype}>", sites.len())
    }
}
