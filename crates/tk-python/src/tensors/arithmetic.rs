//! Sums, products and norms, of every kind of map.

use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;

use super::{Diagonal, Map, PyMap, PyTensor, Tensor, tensor};
use crate::autodiff::Number;
use crate::convert::{Count, Pairs};
use crate::dispatch::{Field, Tracking};
use crate::error::Result;
use crate::types::{Complex64, Object};

/// As `on_any!`, for a [`Map`].
macro_rules! on_map {
    ($py:expr, $map:expr, |$x:pat_param| $body:expr) => {
        match $map {
            Map::Tensor(tensor) => on_any!($py, tensor, |$x| $body),
            Map::Diagonal(diagonal) => on_any!($py, diagonal, |$x| $body),
        }
    };
}
pub(super) use on_map;

/// The same for two maps, which are brought to one kind.
macro_rules! on_maps {
    ($py:expr, $a:expr, $b:expr, |$x:pat_param| $body:expr) => {
        match ($a, $b) {
            (Map::Diagonal(a), Map::Diagonal(b)) => on_any!($py, a.zip(b)?, |$x| $body),
            (a, b) => on_any!($py, a.into_tensor()?.zip(b.into_tensor()?)?, |$x| $body),
        }
    };
}

/// And for a map with a number.
macro_rules! on_scaled {
    ($py:expr, $map:expr, $number:expr, |$x:pat_param| $body:expr) => {
        match $map {
            Map::Tensor(tensor) => on_any!($py, tensor.zip($number)?, |$x| $body),
            Map::Diagonal(diagonal) => on_any!($py, diagonal.zip($number)?, |$x| $body),
        }
    };
}

/// The operators `+` and `-` panic on other spaces, so the library is first asked for its error.
fn check_can_add(a: &Map, b: &Map) -> Result<()> {
    let (a, b) = (a.space()?, b.space()?);
    if a != b || a.symmetry() != b.symmetry() {
        let zeros = crate::types::TensorMap::<f64>::zeros_in;
        zeros(&a)?.add_scaled(1.0, &zeros(&b)?)?;
    }
    Ok(())
}

pub fn is_zero(number: &Number) -> bool {
    let value: Complex64 = match number {
        Tracking::Plain(field) => either!(field, |x| Complex64::ZERO + x),
        Tracking::Tracked(field) => either!(field, |x| Complex64::ZERO + x.value()),
    };
    value == Complex64::ZERO
}

fn scale_leg(py: Python<'_>, tensor: Tensor, leg: usize, diagonal: Diagonal) -> Result<Object> {
    on_any!(py, tensor.zip(diagonal)?, |(t, d)| t.scale_leg(leg, d))
}

#[pymethods]
impl PyMap {
    /// It makes NumPy's numbers leave their products with a map to this class.
    #[classattr]
    #[expect(non_upper_case_globals, reason = "NumPy looks for this name")]
    const __array_ufunc__: Option<bool> = None;

    fn __add__(&self, py: Python<'_>, other: Map) -> Result<Object> {
        let own = self.0.value()?;
        check_can_add(&own, &other)?;
        on_maps!(py, own, other, |(a, b)| Ok(a + b))
    }

    /// It lets `sum` start from 0.
    fn __radd__(this: &Bound<'_, Self>, other: Count) -> Result<Object> {
        if other.0 == 0 {
            this.call_method0("copy").map(Bound::unbind).map_err(Into::into)
        } else {
            Ok(this.py().NotImplemented())
        }
    }

    fn __sub__(&self, py: Python<'_>, other: Map) -> Result<Object> {
        let own = self.0.value()?;
        check_can_add(&own, &other)?;
        on_maps!(py, own, other, |(a, b)| Ok(a - b))
    }

    fn __neg__(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| Ok(-a))
    }

    fn __mul__(&self, other: &Bound<'_, PyAny>) -> Result<Object> {
        if other.is_instance_of::<Self>() {
            return Err(
                PyTypeError::new_err("`*` takes a number: compose two maps with `@`").into()
            );
        }
        let Ok(factor) = other.extract() else { return Ok(other.py().NotImplemented()) };
        self.__rmul__(other.py(), factor)
    }

    fn __rmul__(&self, py: Python<'_>, factor: Number) -> Result<Object> {
        on_scaled!(py, self.0.value()?, factor, |(a, x)| Ok(a * x.to_owned()))
    }

    fn __truediv__(&self, py: Python<'_>, divisor: Number) -> Result<Object> {
        if is_zero(&divisor) {
            return Err(PyZeroDivisionError::new_err("a tensor is divided by zero").into());
        }
        on_scaled!(py, self.0.value()?, divisor, |(a, x)| Ok(a / x.to_owned()))
    }

    fn __matmul__(&self, py: Python<'_>, other: Map) -> Result<Object> {
        let own = self.0.value()?;
        let meet = |a: &Map, b: &Map| {
            Ok::<_, tensorkit::Error>(a.space()?.domain() == b.space()?.codomain())
        };
        match (&own, &other) {
            (Map::Diagonal(d), Map::Tensor(t)) if meet(&own, &other)? => {
                scale_leg(py, t.clone(), 0, d.clone())
            }
            (Map::Tensor(t), Map::Diagonal(d)) if meet(&own, &other)? => {
                scale_leg(py, t.clone(), own.space()?.codomain().len(), d.clone())
            }
            _ => on_maps!(py, own, other, |(a, b)| a.compose(b)),
        }
    }

    #[doc = stub!("_Map.adjoint")]
    fn adjoint(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| Ok(a.adjoint()))
    }

    #[doc = stub!("_Map.to_complex")]
    fn to_complex(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| Ok(a.to_complex()))
    }

    #[doc = stub!("_Map.inner")]
    fn inner(&self, py: Python<'_>, other: Map) -> Result<Object> {
        on_maps!(py, self.0.value()?, other, |(a, b)| a.inner(b))
    }

    #[doc = stub!("_Map.norm")]
    fn norm(&self, py: Python<'_>) -> Result<Object> {
        on_map!(py, self.0.value()?, |a| Ok(a.norm()))
    }

    #[doc = stub!("_Map.trace")]
    fn trace(&self, py: Python<'_>) -> Result<Object> {
        match self.0.value()? {
            Map::Tensor(tensor) => on_any!(py, tensor, |t| t.trace()),
            Map::Diagonal(diagonal) => on_any!(py, diagonal, |d| Ok(d.trace())),
        }
    }

    /// Tracked values are equal only to themselves.
    fn __eq__(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Object> {
        let py = this.py();
        match (this.get().0.value()?, other.get().0.value()?) {
            (Map::Tensor(Tracking::Plain(a)), Map::Tensor(Tracking::Plain(b))) => {
                on_field!(py, Field::zip(a, b)?, |(a, b)| Ok(a == b))
            }
            (Map::Diagonal(Tracking::Plain(a)), Map::Diagonal(Tracking::Plain(b))) => {
                on_field!(py, Field::zip(a, b)?, |(a, b)| Ok(a == b))
            }
            _ => Ok(py.NotImplemented()),
        }
    }
}

#[pymethods]
impl PyTensor {
    #[doc = stub!("_Tensor.outer")]
    fn outer(this: &Bound<'_, Self>, other: Tensor) -> Result<Object> {
        on_any!(this.py(), tensor(this)?.zip(other)?, |(a, b)| a.outer(b))
    }

    #[doc = stub!("_Tensor.contract")]
    fn contract(this: &Bound<'_, Self>, other: Tensor, pairs: Pairs) -> Result<Object> {
        on_any!(this.py(), tensor(this)?.zip(other)?, |(a, b)| a.contract(b, &pairs.0))
    }

    #[doc = stub!("_Tensor.scale_leg")]
    fn scale_leg(this: &Bound<'_, Self>, leg: Count, diagonal: Diagonal) -> Result<Object> {
        scale_leg(this.py(), tensor(this)?, leg.0, diagonal)
    }

    #[doc = stub!("_Tensor.scalar")]
    fn scalar(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.scalar())
    }

    #[doc = stub!("_Tensor.diagonal")]
    fn diagonal(this: &Bound<'_, Self>) -> Result<Object> {
        on_any!(this.py(), tensor(this)?, |t| t.diagonal())
    }
}
