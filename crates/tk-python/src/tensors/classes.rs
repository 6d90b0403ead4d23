//! The classes, and how values go into them and come out.

use pyo3::prelude::*;

use super::views::Lender;
use crate::autodiff::{PyTrackedDiagonal, PyTrackedTensor};
use crate::convert::{Dtype, argument};
use crate::dispatch::{Field, Tracking};
use crate::error::{Result, wrong_type};
use crate::export::Export;
use crate::spaces::{PyHomSpace, PySymmetry};
use crate::types::*;

pub type Tensor = Tracking<TensorMap>;
pub type Diagonal = Tracking<DiagonalTensor>;

#[derive(Clone)]
pub enum Map {
    Tensor(Tensor),
    Diagonal(Diagonal),
}

/// Evaluates an expression on the plain value of a [`Tracking`].
macro_rules! with_plain {
    ($value:expr, |$x:ident| $body:expr) => {
        match $value {
            Tracking::Plain(field) => either!(field, |$x| $body),
            Tracking::Tracked(field) => either!(field, |tracked| {
                let $x = tracked.value();
                $body
            }),
        }
    };
}

impl Map {
    pub fn space(&self) -> tensorkit::Result<HomSpace> {
        match self {
            Self::Tensor(tensor) => Ok(with_plain!(tensor, |t| t.space().clone())),
            Self::Diagonal(diagonal) => {
                with_plain!(diagonal, |d| HomSpace::new([d.space()], [d.space()]))
            }
        }
    }

    fn dtype(&self) -> Dtype {
        match self {
            Self::Tensor(Tracking::Plain(field)) => Dtype::of(field),
            Self::Tensor(Tracking::Tracked(field)) => Dtype::of(field),
            Self::Diagonal(Tracking::Plain(field)) => Dtype::of(field),
            Self::Diagonal(Tracking::Tracked(field)) => Dtype::of(field),
        }
    }

    /// The same map, with the zeros of a diagonal one stored.
    pub fn into_tensor(self) -> tensorkit::Result<Tensor> {
        Ok(match self {
            Self::Tensor(tensor) => tensor,
            Self::Diagonal(Tracking::Plain(d)) => {
                Tracking::Plain(either!(d, |d| d.to_full()?.into()))
            }
            Self::Diagonal(Tracking::Tracked(d)) => {
                Tracking::Tracked(either!(d, |d| d.to_full()?.into()))
            }
        })
    }
}

#[doc = stub!("_Map")]
#[pyclass(name = "_Map", module = "tensorkit._core.tensors", frozen, subclass)]
pub struct PyMap(pub(super) Lender);

#[doc = stub!("_Tensor")]
#[pyclass(name = "_Tensor", module = "tensorkit._core.tensors", frozen, subclass, extends = PyMap)]
pub struct PyTensor;

#[doc = stub!("_Diagonal")]
#[pyclass(name = "_Diagonal", module = "tensorkit._core.tensors", frozen, subclass, extends = PyMap)]
pub struct PyDiagonal;

#[doc = stub!("TensorMap")]
#[pyclass(name = "TensorMap", module = "tensorkit", frozen, extends = PyTensor)]
pub struct PyTensorMap;

#[doc = stub!("DiagonalTensor")]
#[pyclass(name = "DiagonalTensor", module = "tensorkit", frozen, extends = PyDiagonal)]
pub struct PyDiagonalTensor;

impl Export for Map {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let base = |map| PyClassInitializer::from(PyMap(Lender::new(map)));
        let tensor = |map| base(map).add_subclass(PyTensor);
        let diagonal = |map| base(map).add_subclass(PyDiagonal);
        Ok(match self {
            Self::Tensor(Tracking::Plain(_)) => {
                Py::new(py, tensor(self).add_subclass(PyTensorMap))?.into_any()
            }
            Self::Tensor(Tracking::Tracked(_)) => {
                Py::new(py, tensor(self).add_subclass(PyTrackedTensor))?.into_any()
            }
            Self::Diagonal(Tracking::Plain(_)) => {
                Py::new(py, diagonal(self).add_subclass(PyDiagonalTensor))?.into_any()
            }
            Self::Diagonal(Tracking::Tracked(_)) => {
                Py::new(py, diagonal(self).add_subclass(PyTrackedDiagonal))?.into_any()
            }
        })
    }
}

argument!(Map, |object| match object.cast::<PyMap>() {
    Ok(map) => Ok(map.get().0.value()?),
    Err(_) => Err(wrong_type("a tensor", object)),
});

argument!(Tensor, |object| Ok(object.extract::<Map>()?.into_tensor()?));

argument!(Diagonal, |object| match object.extract()? {
    Map::Diagonal(diagonal) => Ok(diagonal),
    Map::Tensor(_) => Err(wrong_type("a diagonal tensor", object)),
});

/// Lets the values of each class be results and arguments.
macro_rules! classes {
    ($($type:ident: $kind:ident, $tracking:ident;)+) => {$(
        classes!(@export $type<f64>, $kind, $tracking);
        classes!(@export $type<Complex64>, $kind, $tracking);

        argument!(Field<$type>, |object| match object.extract::<$kind>()? {
            Tracking::$tracking(field) => Ok(field),
            _ => Err(wrong_type(concat!("a ", stringify!($type)), object)),
        });
    )+};
    (@export $type:ty, $kind:ident, $tracking:ident) => {
        impl Export for $type {
            fn export(self, py: Python<'_>) -> Result<Object> {
                Map::$kind(Tracking::$tracking(self.into())).export(py)
            }
        }
    };
}

classes! {
    TensorMap: Tensor, Plain;
    DiagonalTensor: Diagonal, Plain;
    TrackedTensor: Tensor, Tracked;
    TrackedDiagonal: Diagonal, Tracked;
}

/// The value of the object whose method is called.
pub fn tensor(this: &Bound<'_, PyTensor>) -> Result<Tensor> {
    this.extract()
}

pub fn plain(this: &Bound<'_, PyTensorMap>) -> Result<Field<TensorMap>> {
    this.extract()
}

/// The space alone, for which no entries are copied.
pub fn space(this: &Bound<'_, PyTensor>) -> Result<HomSpace> {
    Ok(this.as_super().get().0.peek(Map::space)?)
}

#[pymethods]
impl PyMap {
    #[doc = stub!("_Map.dtype")]
    #[getter]
    fn dtype(&self, py: Python<'_>) -> Result<Object> {
        self.0.peek(Map::dtype).export(py)
    }

    #[doc = stub!("_Map.symmetry")]
    #[getter]
    fn symmetry(&self) -> Result<PySymmetry> {
        Ok(PySymmetry(self.0.peek(Map::space)?.symmetry()))
    }

    fn __repr__(this: &Bound<'_, Self>) -> Result<String> {
        let (space, dtype) = this.get().0.peek(|map| (map.space(), map.dtype()));
        let (class, outline) = (this.get_type().name()?, PyHomSpace::outline(&space?));
        Ok(format!("<{class} {outline}, {}>", dtype.name()))
    }

    #[doc = stub!("_Map.copy")]
    fn copy(&self, py: Python<'_>) -> Result<Object> {
        self.0.value()?.export(py)
    }

    fn __copy__(&self, py: Python<'_>) -> Result<Object> {
        self.copy(py)
    }

    fn __deepcopy__(&self, memo: &Bound<'_, PyAny>) -> Result<Object> {
        self.copy(memo.py())
    }
}

#[pymethods]
impl PyDiagonal {
    #[doc = stub!("_Diagonal.space")]
    #[getter]
    fn space(this: &Bound<'_, Self>) -> Result<Object> {
        this.as_super().get().0.peek(Map::space)?.leg(0).export(this.py())
    }
}
