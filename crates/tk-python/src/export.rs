//! Results as Python objects.

use numpy::{Element, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use tensorkit::ndarray::{Array, Dimension};

use crate::error::Result;
use crate::memory;
use crate::types::{Complex64, Object};

pub trait Export: Send {
    fn export(self, py: Python<'_>) -> Result<Object>;
}

/// Exports types that PyO3 converts, or that a function turns into such a type.
macro_rules! exports {
    ($($type:ty),+ => $convert:expr) => {$(
        impl $crate::export::Export for $type {
            fn export(self, py: Python<'_>) -> $crate::error::Result<$crate::types::Object> {
                let convert: fn(Self) -> _ = $convert;
                Ok(pyo3::IntoPyObjectExt::into_py_any(convert(self), py)?)
            }
        }
    )+};
}
pub(crate) use exports;

exports!(bool, i32, usize, f64, Complex64, String, Object => |value| value);
exports!(() => |()| None::<bool>);

/// A dimension, which is an `int` unless it is that of anyons.
pub struct Dim(pub f64);

impl Export for Dim {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let is_whole = self.0.fract() == 0.0 && self.0 < 2_f64.powi(53);
        if is_whole { Ok((self.0 as u64).into_py_any(py)?) } else { self.0.export(py) }
    }
}

/// The dataclass of `tensorkit._results` with this name, from a tuple of its fields.
pub struct Record<Fields>(pub &'static str, pub Fields);

impl<Fields: Export> Export for Record<Fields> {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let fields =
            self.1.export(py)?.into_bound(py).cast_into::<PyTuple>().map_err(PyErr::from)?;
        Ok(py.import("tensorkit._results")?.call_method1(self.0, fields)?.unbind())
    }
}

impl<X: Export> Export for Option<X> {
    fn export(self, py: Python<'_>) -> Result<Object> {
        self.map_or_else(|| Ok(py.None()), |x| x.export(py))
    }
}

impl<X: Export> Export for Vec<X> {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let items = self.into_iter().map(|item| item.export(py)).collect::<Result<Vec<_>>>()?;
        Ok(PyList::new(py, items)?.into_any().unbind())
    }
}

impl<T: Element + Copy, D: Dimension> Export for Array<T, D> {
    fn export(self, py: Python<'_>) -> Result<Object> {
        // NumPy gives the shape, since `rust-numpy` panics beyond 32 axes.
        let (shape, len) = (self.shape().to_vec(), self.len());
        let flat = match self.is_standard_layout() {
            true => self.into_shape_with_order(len).expect("the length is that of the array"),
            false => memory::collect(self.iter().copied())?.into(),
        };
        Ok(PyArray1::from_owned_array(py, flat).call_method1("reshape", (shape,))?.unbind())
    }
}

macro_rules! tuples {
    ($(($($member:ident $k:tt),+))+) => {$(
        impl<$($member: Export),+> Export for ($($member,)+) {
            fn export(self, py: Python<'_>) -> Result<Object> {
                Ok(($(self.$k.export(py)?,)+).into_py_any(py)?)
            }
        }
    )+};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}

/// What `__reduce__` returns: a callable, and the arguments for which it makes an object anew.
pub struct Recipe(Object);

impl Recipe {
    pub fn new(callable: Bound<'_, PyAny>, arguments: impl Export) -> Result<Self> {
        let py = callable.py();
        Ok(Self((callable.unbind(), arguments).export(py)?))
    }

    /// A call of a method of `owner`.
    pub fn method(owner: &Bound<'_, PyAny>, name: &str, arguments: Vec<Object>) -> Result<Self> {
        let arguments = PyTuple::new(owner.py(), arguments)?.into_any().unbind();
        Self::new(owner.getattr(name)?, arguments)
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        Self(self.get(py))
    }

    pub fn get(&self, py: Python<'_>) -> Object {
        self.0.clone_ref(py)
    }
}

/// The first of some items, and how many are left out.
pub fn brief(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let rest = items.len().saturating_sub(most);
    let more = (rest > 0).then(|| format!("… {rest} more"));
    itertools::join(items.take(most).chain(more), ", ")
}
