//! The class `Mps`.

use pyo3::prelude::*;
use tensorkit::Scalar;
use tensorkit::prelude::Sector;

use super::measure::{PyState, State};
use super::term::{Term, with_term};
use crate::convert::{Count, Counts, Dtype, Keywords, Label, List, Seed, truncation};
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Export;
use crate::spaces::{Bases, Spaces};
use crate::types::{Mpo, Mps, Object, Symmetry, TensorMap};

#[doc = stub!("Mps")]
#[pyclass(name = "Mps", module = "tensorkit.mps", frozen, extends = PyState)]
pub struct PyMps;

fn own(this: &Bound<'_, PyMps>) -> Result<Field<Mps>> {
    this.extract()
}

impl PyState {
    /// Works on a copy, so an error leaves the state as it was.
    fn change<T: Scalar, R>(
        &self,
        state: &Mps<T>,
        change: impl FnOnce(&mut Mps<T>) -> tensorkit::Result<R>,
    ) -> tensorkit::Result<R>
    where
        Field<Mps>: From<Mps<T>>,
    {
        let mut changed = state.clone();
        let result = change(&mut changed)?;
        // A rule of a truncation may have raised an exception.
        crate::calls::call_back(|_| Ok(()))?;
        *self.lock() = State::Finite(changed.into());
        Ok(result)
    }
}

#[pymethods]
impl PyMps {
    #[doc = stub!("Mps.random")]
    #[staticmethod]
    #[pyo3(signature = (sites, charge = None, *, boundary = None, max_dim = Count(16), dtype = None, rng = None))]
    #[pyo3(
        text_signature = "(sites, charge=None, *, boundary=None, max_dim=16, dtype=None, rng=None)"
    )]
    fn random(
        py: Python<'_>,
        sites: Spaces,
        charge: Option<Label>,
        boundary: Option<Label>,
        max_dim: Count,
        dtype: Option<Dtype>,
        rng: Option<&Bound<'_, PyAny>>,
    ) -> Result<Object> {
        let mut symmetries = sites.0.iter().map(|site| site.symmetry());
        let symmetry =
            symmetries.find(|&symmetry| symmetry != Symmetry::default()).unwrap_or_default();
        let first = sites.0.first().and_then(|site| site.sectors().first());
        let unit = first.map_or(symmetry.unit(), Sector::left_unit);
        let boundary = boundary.map_or(Ok(unit), |label| label.sector(symmetry))?;
        let charge = charge.map_or(Ok(boundary), |label| label.sector(symmetry))?;
        let seed = Seed::new(py, rng)?;
        in_dtype!(py, dtype, |T| {
            Mps::<T>::random_with_boundary(&sites.0, boundary, charge, max_dim.0, &mut seed.rng())
        })
    }

    #[doc = stub!("Mps.product")]
    #[staticmethod]
    fn product(py: Python<'_>, factors: List<Field<TensorMap>>) -> Result<Object> {
        on_field!(py, Field::all(factors.0)?, |factors| Mps::product(factors))
    }

    #[doc = stub!("Mps.from_tensors")]
    #[staticmethod]
    fn from_tensors(py: Python<'_>, tensors: List<Field<TensorMap>>) -> Result<Object> {
        on_field!(py, Field::all(tensors.0)?, |tensors| Mps::from_tensors(tensors.clone()))
    }

    #[doc = stub!("Mps.infinite_temperature")]
    #[staticmethod]
    fn infinite_temperature(py: Python<'_>, sites: Spaces) -> Result<Object> {
        in_dtype!(py, Dtype::Real, |T| Mps::<T>::infinite_temperature(&sites.0))
    }

    #[doc = stub!("Mps.centre")]
    #[getter]
    fn centre(this: &Bound<'_, Self>) -> Result<usize> {
        Ok(either!(own(this)?, |state| state.centre()))
    }

    #[doc = stub!("Mps.charge")]
    #[getter]
    fn charge(this: &Bound<'_, Self>) -> Result<Object> {
        either!(own(this)?, |state| state.charge()).export(this.py())
    }

    #[doc = stub!("Mps.boundary")]
    #[getter]
    fn boundary(this: &Bound<'_, Self>) -> Result<Object> {
        either!(own(this)?, |state| state.boundary()).export(this.py())
    }

    #[doc = stub!("Mps.norm")]
    fn norm(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), own(this)?, |state| Ok(state.norm()))
    }

    #[doc = stub!("Mps.inner")]
    fn inner(this: &Bound<'_, Self>, other: Field<Mps>) -> Result<Object> {
        on_field!(this.py(), own(this)?.zip(other)?, |(state, other)| state.inner(other))
    }

    #[doc = stub!("Mps.expect_mpo")]
    fn expect_mpo(this: &Bound<'_, Self>, mpo: Field<Mpo>) -> Result<Object> {
        on_field!(this.py(), own(this)?.zip(mpo)?, |(state, mpo)| state.expect_mpo(mpo))
    }

    #[doc = stub!("Mps.variance")]
    fn variance(this: &Bound<'_, Self>, mpo: Field<Mpo>) -> Result<Object> {
        on_field!(this.py(), own(this)?.zip(mpo)?, |(state, mpo)| state.variance(mpo))
    }

    #[doc = stub!("Mps.to_tensor")]
    fn to_tensor(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), own(this)?, |state| state.to_tensor())
    }

    #[doc = stub!("Mps.to_dense")]
    fn to_dense(this: &Bound<'_, Self>, sites: Bases) -> Result<Object> {
        on_field!(this.py(), own(this)?, |state| state.to_dense(&sites.each()?))
    }

    #[doc = stub!("Mps.move_centre")]
    fn move_centre(this: &Bound<'_, Self>, site: Count) -> Result<Object> {
        let owner = this.as_super().get();
        on_field!(this.py(), own(this)?, |state| owner
            .change(state, |state| state.move_centre(site.0)))
    }

    #[doc = stub!("Mps.normalize")]
    fn normalize(this: &Bound<'_, Self>) -> Result<Object> {
        let owner = this.as_super().get();
        on_field!(this.py(), own(this)?, |state| owner.change(state, Mps::normalize))
    }

    #[doc = stub!("Mps.scale")]
    fn scale(this: &Bound<'_, Self>, factor: Field<f64>) -> Result<Object> {
        let owner = this.as_super().get();
        on_field!(this.py(), own(this)?.zip(factor)?, |(state, factor)| {
            owner.change(state, |state| {
                state.scale(*factor);
                Ok(())
            })
        })
    }

    #[doc = stub!("Mps.add_scaled")]
    fn add_scaled(this: &Bound<'_, Self>, factor: Field<f64>, other: Field<Mps>) -> Result<Object> {
        let owner = this.as_super().get();
        on_field!(this.py(), own(this)?.zip(factor.zip(other)?)?, |(state, (factor, other))| {
            owner.change(state, |state| state.add_scaled(*factor, other))
        })
    }

    #[doc = stub!("Mps.compress")]
    #[pyo3(signature = (**rules))]
    fn compress(this: &Bound<'_, Self>, rules: Option<Keywords<'_, '_>>) -> Result<Object> {
        let (owner, rules) = (this.as_super().get(), truncation(rules)?);
        on_field!(this.py(), own(this)?, |state| owner
            .change(state, |state| state.compress(rules.clone())))
    }

    #[doc = stub!("Mps.apply")]
    #[pyo3(signature = (operator, sites, **rules))]
    fn apply(
        this: &Bound<'_, Self>,
        operator: Term,
        sites: Counts,
        rules: Option<Keywords<'_, '_>>,
    ) -> Result<Object> {
        let (owner, rules) = (this.as_super().get(), truncation(rules)?);
        on_field!(this.py(), own(this)?, |state| {
            owner.change(state, |state| {
                with_term!(operator, |term| state.apply(term, &sites.0, rules.clone()))
            })
        })
    }

    #[doc = stub!("Mps.apply_consecutive")]
    #[pyo3(signature = (operator, first, **rules))]
    fn apply_consecutive(
        this: &Bound<'_, Self>,
        operator: Term,
        first: Count,
        rules: Option<Keywords<'_, '_>>,
    ) -> Result<Object> {
        let (owner, rules) = (this.as_super().get(), truncation(rules)?);
        on_field!(this.py(), own(this)?, |state| {
            owner.change(state, |state| {
                with_term!(operator, |term| state.apply_consecutive(term, first.0, rules.clone()))
            })
        })
    }

    #[doc = stub!("Mps.apply_mpo")]
    #[pyo3(signature = (mpo, **rules))]
    fn apply_mpo(
        this: &Bound<'_, Self>,
        mpo: Field<Mpo>,
        rules: Option<Keywords<'_, '_>>,
    ) -> Result<Object> {
        let (owner, rules) = (this.as_super().get(), truncation(rules)?);
        on_field!(this.py(), own(this)?.zip(mpo)?, |(state, mpo)| {
            owner.change(state, |state| state.apply_mpo(mpo, rules.clone()))
        })
    }
}
