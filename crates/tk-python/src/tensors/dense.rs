//! Dense arrays, and restriction to a subgroup.

use pyo3::prelude::*;

use super::{PyTensorMap, plain};
use crate::convert::Dense;
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Record;
use crate::spaces::{Bases, OneSymmetry};
use crate::types::{Object, TensorMap};

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.from_dense")]
    #[staticmethod]
    fn from_dense(
        py: Python<'_>,
        array: Field<Dense>,
        codomain: Bases,
        domain: Bases,
    ) -> Result<Object> {
        on_field!(py, array, |array| match codomain.standard().zip(domain.standard()) {
            Some((codomain, domain)) => TensorMap::from_dense(array, codomain, domain),
            None => TensorMap::from_dense_in(array, &codomain.each()?, &domain.each()?),
        })
    }

    #[doc = stub!("TensorMap.project_dense")]
    #[staticmethod]
    fn project_dense(
        py: Python<'_>,
        array: Field<Dense>,
        codomain: Bases,
        domain: Bases,
    ) -> Result<Object> {
        let Some((codomain, domain)) = codomain.standard().zip(domain.standard()) else {
            let message = "`project_dense` takes spaces, and no basis or site";
            return Err(pyo3::exceptions::PyTypeError::new_err(message).into());
        };
        on_field!(py, array, |array| {
            let found = TensorMap::project_dense(array, codomain.clone(), domain.clone())?;
            Ok(Record("Projection", (found.tensor, found.residual)))
        })
    }

    #[doc = stub!("TensorMap.to_dense")]
    #[pyo3(signature = (codomain = None, domain = None))]
    fn to_dense(
        this: &Bound<'_, Self>,
        codomain: Option<Bases>,
        domain: Option<Bases>,
    ) -> Result<Object> {
        let each = |given: &Option<Bases>, own: &[_]| match given {
            Some(bases) => bases.each(),
            None => Bases::of(own).each(),
        };
        on_field!(this.py(), plain(this)?, |t| match (&codomain, &domain) {
            (None, None) => t.to_dense(),
            _ => t.to_dense_in(&each(&codomain, t.codomain())?, &each(&domain, t.domain())?),
        })
    }

    #[doc = stub!("TensorMap.restrict")]
    fn restrict(this: &Bound<'_, Self>, subgroup: OneSymmetry) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.restrict(&subgroup.0))
    }
}
