//! What only diagonal tensors have.

use pyo3::prelude::*;

use super::construct::flat;
use super::functions::diagonal;
use super::{Diagonal, PyDiagonal, PyDiagonalTensor};
use crate::convert::{Dense, Dtype};
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Recipe;
use crate::spaces::OneSpace;
use crate::types::{DiagonalTensor, Object};

#[pymethods]
impl PyDiagonal {
    #[doc = stub!("_Diagonal.to_full")]
    fn to_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), this.extract::<Diagonal>()?, |d| d.to_full())
    }
}

#[pymethods]
impl PyDiagonalTensor {
    #[doc = stub!("DiagonalTensor.from_entries")]
    #[staticmethod]
    fn from_entries(py: Python<'_>, entries: Field<Dense>, space: OneSpace) -> Result<Object> {
        on_field!(py, entries, |entries| DiagonalTensor::from_entries(&space.0, flat(entries)?))
    }

    #[doc = stub!("DiagonalTensor.identity")]
    #[staticmethod]
    #[pyo3(signature = (space, *, dtype = None))]
    fn identity(py: Python<'_>, space: OneSpace, dtype: Option<Dtype>) -> Result<Object> {
        in_dtype!(py, dtype, |T| DiagonalTensor::<T>::identity(&space.0))
    }

    #[doc = stub!("DiagonalTensor.entropy")]
    fn entropy(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| d.entropy())
    }

    #[doc = stub!("DiagonalTensor.renyi_entropy")]
    fn renyi_entropy(this: &Bound<'_, Self>, order: f64) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| d.renyi_entropy(order))
    }

    #[doc = stub!("DiagonalTensor.re")]
    fn re(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| Ok(d.re()))
    }

    #[doc = stub!("DiagonalTensor.im")]
    fn im(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| Ok(d.im()))
    }

    #[doc = stub!("DiagonalTensor.to_dense")]
    fn to_dense(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| d.to_dense())
    }

    fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
        let parts = (Self::entries(this)?.unbind(), this.getattr("space")?.unbind());
        Ok(Recipe::new(this.get_type().getattr("from_entries")?, parts)?.get(this.py()))
    }
}
