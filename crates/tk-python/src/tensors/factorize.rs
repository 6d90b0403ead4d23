//! Factorizations.

use pyo3::prelude::*;
use tensorkit::Sampling;

use super::{PyTensor, PyTensorMap, plain, tensor};
use crate::convert::{Count, Keywords, Seed, cutoff, truncation};
use crate::error::{Result, bail};
use crate::export::Record;
use crate::types::Object;

/// Plain and tracked results are different types, with the same fields.
macro_rules! svd {
    ($found:expr) => {
        $found
            .map(|x| Record("Svd", (x.u, x.s, x.vh, x.error, x.relative_error, x.discarded_weight)))
    };
}

macro_rules! eigen {
    ($found:expr) => {
        $found.map(|x| {
            Record("Eigen", (x.values, x.vectors, x.error, x.relative_error, x.discarded_weight))
        })
    };
}

#[pymethods]
impl PyTensor {
    #[doc = stub!("_Tensor.qr")]
    fn qr(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.qr())
    }

    #[doc = stub!("_Tensor.lq")]
    fn lq(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.lq())
    }

    #[doc = stub!("_Tensor.ql")]
    fn ql(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.ql())
    }

    #[doc = stub!("_Tensor.rq")]
    fn rq(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.rq())
    }

    #[doc = stub!("_Tensor.left_polar")]
    fn left_polar(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.left_polar())
    }

    #[doc = stub!("_Tensor.right_polar")]
    fn right_polar(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.right_polar())
    }

    #[doc = stub!("_Tensor.svd")]
    fn svd(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| svd!(t.svd()))
    }

    #[doc = stub!("_Tensor.svd_truncated")]
    #[pyo3(signature = (**rules))]
    fn svd_truncated(this: &Bound<'_, Self>, rules: Option<Keywords<'_, '_>>) -> Result<Object> {
        let rules = truncation(rules)?;
        on_any!(this.py(), tensor(this)?, |t| svd!(t.svd_truncated(rules.clone())))
    }

    #[doc = stub!("_Tensor.svd_randomized")]
    #[pyo3(signature = (*, oversampling = None, iterations = None, rng = None, **rules))]
    fn svd_randomized(
        this: &Bound<'_, Self>,
        oversampling: Option<Count>,
        iterations: Option<Count>,
        rng: Option<&Bound<'_, PyAny>>,
        rules: Option<Keywords<'_, '_>>,
    ) -> Result<Object> {
        let rules = truncation(rules)?;
        let mut sampling = Sampling::with_seed(Seed::new(this.py(), rng)?.0);
        sampling.oversampling = oversampling.map_or(sampling.oversampling, |count| count.0);
        let Ok(iterations) = iterations.map_or(Ok(sampling.iterations), |count| count.0.try_into())
        else {
            bail!(Argument, "there can be {} iterations at most", u8::MAX);
        };
        sampling.iterations = iterations;
        on_any!(this.py(), tensor(this)?, |t| svd!(t.svd_randomized(rules.clone(), sampling)))
    }

    #[doc = stub!("_Tensor.svd_values")]
    fn svd_values(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.svd_values())
    }

    #[doc = stub!("_Tensor.eigh")]
    fn eigh(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| eigen!(t.eigh()))
    }

    #[doc = stub!("_Tensor.eigh_truncated")]
    #[pyo3(signature = (**rules))]
    fn eigh_truncated(this: &Bound<'_, Self>, rules: Option<Keywords<'_, '_>>) -> Result<Object> {
        let rules = truncation(rules)?;
        on_any!(this.py(), tensor(this)?, |t| eigen!(t.eigh_truncated(rules.clone())))
    }

    #[doc = stub!("_Tensor.eigh_values")]
    fn eigh_values(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.eigh_values())
    }

    #[doc = stub!("_Tensor.eig")]
    fn eig(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| eigen!(t.eig()))
    }

    #[doc = stub!("_Tensor.eig_truncated")]
    #[pyo3(signature = (**rules))]
    fn eig_truncated(this: &Bound<'_, Self>, rules: Option<Keywords<'_, '_>>) -> Result<Object> {
        let rules = truncation(rules)?;
        on_any!(this.py(), tensor(this)?, |t| eigen!(t.eig_truncated(rules.clone())))
    }

    #[doc = stub!("_Tensor.eig_values")]
    fn eig_values(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.eig_values())
    }
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.qr_full")]
    fn qr_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.qr_full())
    }

    #[doc = stub!("TensorMap.lq_full")]
    fn lq_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.lq_full())
    }

    #[doc = stub!("TensorMap.ql_full")]
    fn ql_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.ql_full())
    }

    #[doc = stub!("TensorMap.rq_full")]
    fn rq_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.rq_full())
    }

    #[doc = stub!("TensorMap.svd_full")]
    fn svd_full(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.svd_full())
    }

    #[doc = stub!("TensorMap.left_null")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn left_null(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?, |t| t.left_null(cutoff))
    }

    #[doc = stub!("TensorMap.right_null")]
    #[pyo3(signature = (*, threshold = None, relative_threshold = None))]
    fn right_null(
        this: &Bound<'_, Self>,
        threshold: Option<f64>,
        relative_threshold: Option<f64>,
    ) -> Result<Object> {
        let cutoff = cutoff(threshold, relative_threshold)?;
        on_field!(this.py(), plain(this)?, |t| t.right_null(cutoff))
    }
}
