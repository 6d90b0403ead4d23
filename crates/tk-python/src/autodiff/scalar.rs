//! The class `TrackedScalar`.

use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use tensorkit::autodiff::Broadening;

use super::member::{Members, export_plain};
use crate::calls::compute;
use crate::convert::argument;
use crate::dispatch::{Field, Tracking};
use crate::error::Result;
use crate::export::{Export, exports};
use crate::tensors::is_zero;
use crate::types::{Complex64, Object, TrackedScalar};

pub type Number = Tracking<f64>;

#[doc = stub!("TrackedScalar")]
#[pyclass(name = "TrackedScalar", module = "tensorkit.autodiff", frozen)]
pub struct PyTrackedScalar(Field<TrackedScalar>);

exports!(TrackedScalar, TrackedScalar<Complex64> => |number| PyTrackedScalar(number.into()));

argument!(Number, |object| match object.cast::<PyTrackedScalar>() {
    Ok(tracked) => Ok(Self::Tracked(tracked.get().0.clone())),
    Err(_) => object.extract().map(Self::Plain),
});

pub fn real_cost(cost: Field<TrackedScalar>) -> Result<TrackedScalar> {
    match cost {
        Field::Real(cost) => Ok(cost),
        Field::Complex(_) => {
            Err(PyTypeError::new_err("only a real number has a gradient: take `.real`").into())
        }
    }
}

pub fn broadening(fraction: Option<f64>) -> Broadening {
    fraction.map(Broadening::relative).unwrap_or_default()
}

impl PyTrackedScalar {
    fn and(&self, other: Number) -> Result<Field<(TrackedScalar, TrackedScalar)>> {
        Ok(self.0.clone().zip(other.into_tracked())?)
    }
}

fn divide(py: Python<'_>, dividend: Number, divisor: Number) -> Result<Object> {
    if is_zero(&divisor) {
        return Err(PyZeroDivisionError::new_err("division by zero").into());
    }
    either!(dividend.into_tracked().zip(divisor.into_tracked())?, |(a, b)| (a / b).export(py))
}

#[pymethods]
impl PyTrackedScalar {
    #[doc = stub!("TrackedScalar.value")]
    #[getter]
    fn value(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.value().export(py))
    }

    #[doc = stub!("TrackedScalar.gradient")]
    #[pyo3(signature = (inputs, *, broadening = None))]
    fn gradient(&self, py: Python<'_>, inputs: Members, broadening: Option<f64>) -> Result<Object> {
        let (cost, broadening) = (real_cost(self.0.clone())?, self::broadening(broadening));
        export_plain(
            py,
            inputs.form,
            compute(py, || cost.gradient_with(&inputs.slots, broadening))?,
        )
    }

    #[doc = stub!("TrackedScalar.real")]
    #[getter]
    fn real(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.re().export(py))
    }

    #[doc = stub!("TrackedScalar.imag")]
    #[getter]
    fn imag(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.im().export(py))
    }

    #[doc = stub!("TrackedScalar.conjugate")]
    fn conjugate(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.conj().export(py))
    }

    #[doc = stub!("TrackedScalar.exp")]
    fn exp(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.exp().export(py))
    }

    #[doc = stub!("TrackedScalar.log")]
    fn log(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.ln().export(py))
    }

    #[doc = stub!("TrackedScalar.sqrt")]
    fn sqrt(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.sqrt().export(py))
    }

    fn __abs__(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| x.modulus().export(py))
    }

    fn __neg__(&self, py: Python<'_>) -> Result<Object> {
        either!(&self.0, |x| (-x).export(py))
    }

    fn __add__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        either!(self.and(other)?, |(a, b)| (a + b).export(py))
    }

    fn __radd__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        self.__add__(py, other)
    }

    fn __sub__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        either!(self.and(other)?, |(a, b)| (a - b).export(py))
    }

    fn __rsub__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        either!(self.and(other)?, |(a, b)| (b - a).export(py))
    }

    fn __mul__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        either!(self.and(other)?, |(a, b)| (a * b).export(py))
    }

    fn __rmul__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        self.__mul__(py, other)
    }

    fn __truediv__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        divide(py, Tracking::Tracked(self.0.clone()), other)
    }

    fn __rtruediv__(&self, py: Python<'_>, other: Number) -> Result<Object> {
        divide(py, other, Tracking::Tracked(self.0.clone()))
    }

    fn __pow__(&self, py: Python<'_>, exponent: f64, modulus: Option<Object>) -> Result<Object> {
        if modulus.is_some() {
            return Ok(py.NotImplemented());
        }
        either!(&self.0, |x| match exponent as i32 {
            whole if f64::from(whole) == exponent && whole != i32::MIN => x.powi(whole).export(py),
            _ => (x.ln() * exponent).exp().export(py),
        })
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        Ok(format!("<TrackedScalar {}>", self.value(py)?))
    }

    fn __copy__(&self) -> Self {
        Self(self.0.clone())
    }

    fn __deepcopy__(&self, memo: &Bound<'_, PyAny>) -> Self {
        _ = memo;
        self.__copy__()
    }

    fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
        super::reduce(this)
    }
}
