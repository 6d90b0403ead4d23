//! NumPy arrays, and the types of their entries.

use numpy::{Element, PyArray1, PyArrayDescr, PyArrayDescrMethods, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use tensorkit::ndarray::{ArcArray, ArrayD, IxDyn};

use super::argument;
use crate::dispatch::{Field, Real};
use crate::error::{Result, bail};
use crate::export::exports;
use crate::memory;
use crate::types::Complex64;

#[derive(Clone, Copy, PartialEq)]
pub enum Dtype {
    Real,
    Complex,
}

impl Dtype {
    pub fn of<R: Real>(field: &Field<R>) -> Self {
        if field.is_complex() { Self::Complex } else { Self::Real }
    }

    /// A zero of this type, which by default is real.
    pub fn zero(dtype: impl Into<Option<Self>>) -> Field<f64> {
        if dtype.into() == Some(Self::Complex) {
            Field::Complex(Complex64::ZERO)
        } else {
            Field::Real(0.0)
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Real { "float64" } else { "complex128" }
    }

    fn to_numpy(self, py: Python<'_>) -> Bound<'_, PyArrayDescr> {
        if self == Self::Real { numpy::dtype::<f64>(py) } else { numpy::dtype::<Complex64>(py) }
    }
}

argument!(Dtype, |object| {
    // It fails on `None`, so every argument is an `Option<Dtype>`.
    let given = PyArrayDescr::new(object.py(), object)?;
    let is_given = |dtype: &Self| given.is_equiv_to(&dtype.to_numpy(object.py()));
    let other = || PyTypeError::new_err(format!("entries are float64 or complex128, not {given}"));
    Ok([Self::Real, Self::Complex].into_iter().find(is_given).ok_or_else(other)?)
});

exports!(Dtype => |dtype| Python::attach(|py| dtype.to_numpy(py).unbind()));

/// A copy of an array, which no other thread can change.
pub type Dense<T = f64> = ArcArray<T, IxDyn>;

impl Real for Dense {
    type Complex = Dense<Complex64>;

    fn complexified(&self) -> tensorkit::Result<Self::Complex> {
        collect(self.shape(), self.iter().map(Complex64::from))
    }
}

argument!(Field<Dense>, |object| {
    let array = object.py().import("tensorkit._arrays")?.call_method1("exact", (object,))?;
    // It goes flat, since `rust-numpy` panics beyond 32 axes.
    let shape: Vec<usize> = array.getattr("shape")?.extract()?;
    let flat = array.call_method0("ravel")?;
    match flat.cast::<PyArray1<f64>>() {
        Ok(real) => copy(&shape, real).map(Self::Real),
        Err(_) => copy(&shape, flat.cast().map_err(PyErr::from)?).map(Self::Complex),
    }
});

fn copy<T: Element + Copy>(shape: &[usize], flat: &Bound<'_, PyArray1<T>>) -> Result<Dense<T>> {
    let entries = flat.try_readonly().map_err(PyErr::from)?;
    Ok(collect(shape, entries.as_slice().map_err(PyErr::from)?.iter().copied())?)
}

fn collect<T>(
    shape: &[usize],
    entries: impl ExactSizeIterator<Item = T>,
) -> tensorkit::Result<Dense<T>> {
    let Ok(array) = ArrayD::from_shape_vec(shape, memory::collect(entries)?) else {
        bail!(TooLarge, "an array of the shape {shape:?} is too large");
    };
    Ok(array.into())
}
