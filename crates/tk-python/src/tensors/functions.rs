//! Functions of maps, equations, and measures.

use pyo3::prelude::*;

use super::arithmetic::on_map;
use super::{
    Diagonal, Map, PyDiagonal, PyDiagonalTensor, PyMap, PyTensor, PyTensorMap, plain, tensor,
};
use crate::convert::cutoff;
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Dim;
use crate::types::{DiagonalTensor, Object, TensorMap};

pub(super) fn diagonal(this: &Bound<'_, PyDiagonalTensor>) -> Result<Field<DiagonalTensor>> {
    this.extract()
}

#[pymethods]
impl PyMap {
    #[doc = stub!("_Map.inverse")]
    fn inverse(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| a.inverse())
    }

    #[doc = stub!("_Map.exp")]
    fn exp(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| a.exp())
    }

    #[doc = stub!("_Map.log")]
    fn log(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| a.log())
    }

    #[doc = stub!("_Map.sqrt")]
    fn sqrt(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| a.sqrt())
    }

    #[doc = stub!("_Map.power")]
    fn power(&self, py: Python<'_>, exponent: f64) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| a.power(exponent))
    }
}

#[pymethods]
impl PyTensor {
    #[doc = stub!("_Tensor.solve")]
    fn solve(this: &Bound<'_, Self>, right: super::Tensor) -> Result<Object> {
        on_any!(this.py(), tensor(this)?.zip(right)?, |(a, b)| a.solve(b))
    }

    #[doc = stub!("_Tensor.project_hermitian")]
    fn project_hermitian(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.project_hermitian())
    }
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.power_with_cutoff")]
    #[pyo3(signature = (exponent, *, threshold = None, relative_threshold = None))]
    fn power_with_cutoff(
        this: &Bound<'_, Self>,
        exponent: f64,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?, |t| t.power_with_cutoff(exponent, cutoff))
    }

    #[doc = stub!("TensorMap.pseudo_inverse")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn pseudo_inverse(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?, |t| t.pseudo_inverse(cutoff))
    }

    #[doc = stub!("TensorMap.least_squares")]
    #[pyo3(signature = (right, *, threshold = None, relative_threshold = None))]
    fn least_squares(
        this: &Bound<'_, Self>,
        right: Field<TensorMap>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?.zip(right)?, |(a, b)| a.least_squares(b, cutoff))
    }

    #[doc = stub!("TensorMap.sylvester")]
    #[staticmethod]
    fn sylvester(
        py: Python<'_>,
        a: Field<TensorMap>,
        b: Field<TensorMap>,
        c: Field<TensorMap>,
    ) -> Result<Object> {
        on_field!(py, a.zip(b)?.zip(c)?, |((a, b), c)| TensorMap::sylvester(a, b, c))
    }

    #[doc = stub!("TensorMap.project_isometric")]
    fn project_isometric(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.project_isometric())
    }

    #[doc = stub!("TensorMap.is_hermitian")]
    #[pyo3(signature = (tolerance = 1e-12))]
    fn is_hermitian(this: &Bound<'_, Self>, tolerance: f64) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.is_hermitian(tolerance))
    }

    #[doc = stub!("TensorMap.is_isometric")]
    #[pyo3(signature = (tolerance = 1e-12))]
    fn is_isometric(this: &Bound<'_, Self>, tolerance: f64) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.is_isometric(tolerance))
    }

    #[doc = stub!("TensorMap.p_norm")]
    fn p_norm(this: &Bound<'_, Self>, p: f64) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.p_norm(p))
    }

    #[doc = stub!("TensorMap.rank")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn rank(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?, |t| t.rank(cutoff).map(Dim))
    }

    #[doc = stub!("TensorMap.condition_number")]
    fn condition_number(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.condition_number())
    }
}

#[pymethods]
impl PyDiagonal {
    #[doc = stub!("_Diagonal.power_with_cutoff")]
    #[pyo3(signature = (exponent, *, threshold = None, relative_threshold = None))]
    fn power_with_cutoff(
        this: &Bound<'_, Self>,
        exponent: f64,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_any!(this.py(), this.extract::<Diagonal>()?, |d| d.power_with_cutoff(exponent, cutoff))
    }

    #[doc = stub!("_Diagonal.pseudo_inverse")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn pseudo_inverse(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_any!(this.py(), this.extract::<Diagonal>()?, |d| d.pseudo_inverse(cutoff))
    }
}

#[pymethods]
impl PyDiagonalTensor {
    #[doc = stub!("DiagonalTensor.p_norm")]
    fn p_norm(this: &Bound<'_, Self>, p: f64) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| d.p_norm(p))
    }

    #[doc = stub!("DiagonalTensor.rank")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn rank(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), diagonal(this)?, |d| d.rank(cutoff).map(Dim))
    }

    #[doc = stub!("DiagonalTensor.condition_number")]
    fn condition_number(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), diagonal(this)?, |d| d.condition_number())
    }
}
