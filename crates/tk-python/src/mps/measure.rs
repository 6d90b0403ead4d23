//! What finite and infinite states have in common, and the class `InfiniteMps`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use tensorkit::ndarray::Array1;

use super::state::PyMps;
use super::term::{Term, with_term};
use crate::convert::{Counts, Dtype, Label, argument};
use crate::dispatch::Field;
use crate::error::{Result, wrong_type};
use crate::export::{Dim, Export};
use crate::types::{Complex64, InfiniteMps, Mps, Object, Symmetry};

#[derive(Clone)]
pub enum State {
    Finite(Field<Mps>),
    Infinite(Field<InfiniteMps>),
}

#[doc = stub!("_State")]
#[pyclass(name = "_State", module = "tensorkit._core.mps", frozen, subclass)]
pub struct PyState(Mutex<State>);

#[doc = stub!("InfiniteMps")]
#[pyclass(name = "InfiniteMps", module = "tensorkit.mps", frozen, extends = PyState)]
pub struct PyInfiniteMps;

impl Export for State {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let base = |state| PyClassInitializer::from(PyState(Mutex::new(state)));
        Ok(match self {
            Self::Finite(_) => Py::new(py, base(self).add_subclass(PyMps))?.into_any(),
            Self::Infinite(_) => Py::new(py, base(self).add_subclass(PyInfiniteMps))?.into_any(),
        })
    }
}

/// Lets the states of each kind be results and arguments.
macro_rules! states {
    ($($type:ident: $kind:ident),+) => {$(
        states!(@export $type<f64>, $kind);
        states!(@export $type<Complex64>, $kind);

        argument!(Field<$type>, |object| match object.cast::<PyState>().map(|x| x.get().state()) {
            Ok(State::$kind(state)) => Ok(state),
            _ => Err(wrong_type(concat!("an ", stringify!($type)), object)),
        });
    )+};
    (@export $type:ty, $kind:ident) => {
        impl Export for $type {
            fn export(self, py: Python<'_>) -> Result<Object> {
                State::$kind(self.into()).export(py)
            }
        }
    };
}

states!(Mps: Finite, InfiniteMps: Infinite);

macro_rules! on_state {
    ($py:expr, $owner:expr, |$x:ident| $body:expr) => {
        match $owner.state() {
            State::Finite(field) => on_field!($py, field, |$x| $body),
            State::Infinite(field) => on_field!($py, field, |$x| $body),
        }
    };
}

macro_rules! peek {
    ($owner:expr, |$x:ident| $body:expr) => {
        match $owner.state() {
            State::Finite(field) => either!(field, |$x| $body),
            State::Infinite(field) => either!(field, |$x| $body),
        }
    };
}

impl PyState {
    /// It is held only to copy or to replace the state, whose tensors are shared.
    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn state(&self) -> State {
        self.lock().clone()
    }

    fn own_symmetry(&self) -> Symmetry {
        peek!(self, |state| state.tensors()[0].space().symmetry())
    }

    fn own_dtype(&self) -> Dtype {
        match &*self.lock() {
            State::Finite(field) => Dtype::of(field),
            State::Infinite(field) => Dtype::of(field),
        }
    }
}

#[pymethods]
impl PyState {
    #[doc = stub!("_State.num_sites")]
    #[getter]
    fn num_sites(&self) -> usize {
        peek!(self, |state| state.num_sites())
    }

    #[doc = stub!("_State.tensors")]
    #[getter]
    fn tensors(&self, py: Python<'_>) -> Result<Object> {
        peek!(self, |state| state.tensors().to_vec().export(py))
    }

    #[doc = stub!("_State.bond_dim")]
    #[getter]
    fn bond_dim(&self, py: Python<'_>) -> Result<Object> {
        Dim(peek!(self, |state| state.bond_dim())).export(py)
    }

    #[doc = stub!("_State.symmetry")]
    #[getter]
    fn symmetry(&self, py: Python<'_>) -> Result<Object> {
        self.own_symmetry().export(py)
    }

    #[doc = stub!("_State.dtype")]
    #[getter]
    fn dtype(&self, py: Python<'_>) -> Result<Object> {
        self.own_dtype().export(py)
    }

    #[doc = stub!("_State.expect")]
    fn expect(&self, py: Python<'_>, operator: Term, sites: Counts) -> Result<Object> {
        on_state!(py, self, |state| with_term!(operator, |term| state.expect(term, &sites.0)))
    }

    #[doc = stub!("_State.expect_each")]
    fn expect_each(&self, py: Python<'_>, operator: Term) -> Result<Object> {
        on_state!(py, self, |state| with_term!(operator, |term| state.expect_each(term))
            .map(Array1::from))
    }

    #[doc = stub!("_State.correlations")]
    #[pyo3(signature = (operator, sites = None))]
    fn correlations(
        &self,
        py: Python<'_>,
        operator: Term,
        sites: Option<Counts>,
    ) -> Result<Object> {
        let sites = sites.map_or_else(|| (0..self.num_sites()).collect(), |sites| sites.0);
        on_state!(py, self, |state| with_term!(operator, |term| state
            .correlations(term, sites.clone())))
    }

    #[doc = stub!("_State.schmidt_values")]
    fn schmidt_values(&self, py: Python<'_>) -> Result<Object> {
        on_state!(py, self, |state| state.schmidt_values())
    }

    #[doc = stub!("_State.entropies")]
    fn entropies(&self, py: Python<'_>) -> Result<Object> {
        on_state!(py, self, |state| state.entropies().map(Array1::from))
    }

    #[doc = stub!("_State.copy")]
    fn copy(&self, py: Python<'_>) -> Result<Object> {
        self.state().export(py)
    }

    fn __repr__(this: &Bound<'_, Self>) -> Result<String> {
        let (class, own) = (this.get_type().name()?, this.get());
        let (symmetry, sites, dtype) =
            (own.own_symmetry(), own.num_sites(), own.own_dtype().name());
        let bond = peek!(own, |state| state.bond_dim());
        Ok(format!("<{class} {symmetry}, {sites} sites, bond {bond:.0}, {dtype}>"))
    }
}

#[pymethods]
impl PyInfiniteMps {
    #[doc = stub!("InfiniteMps.correlation_length")]
    #[pyo3(signature = (sector = None))]
    fn correlation_length(this: &Bound<'_, Self>, sector: Option<Label>) -> Result<Object> {
        let symmetry = this.as_super().get().own_symmetry();
        let bond = peek!(this.as_super().get(), |state| state.tensors()[0].leg(0));
        let unit = bond.left_unit().sectors().first().copied().unwrap_or(symmetry.unit());
        let sector = sector.map_or(Ok(unit), |label| label.sector(symmetry))?;
        on_field!(this.py(), this.extract::<Field<InfiniteMps>>()?, |state| state
            .correlation_length(&sector))
    }
}
