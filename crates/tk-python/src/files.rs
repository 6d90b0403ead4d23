//! Saving and loading. Python has no single precision, so such entries are widened.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::value::RawValue;
use tensorkit::{Complex32, Scalar};

use crate::calls::compute;
use crate::dispatch::{Field, Tracking};
use crate::error::{Result, bail, wrong_type};
use crate::export::Export;
use crate::spaces::OneSymmetry;
use crate::tensors::{Map, PyDiagonalTensor, PyTensorMap};
use crate::types::{Complex64, DiagonalTensor, Object, TensorMap, TensorSet};

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(save, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)
}

/// What a set holds, in double precision.
pub struct Contents {
    tensors: Vec<(String, Map)>,
    /// Each value as JSON.
    metadata: BTreeMap<String, Box<RawValue>>,
    pub was_single: bool,
}

impl Contents {
    pub fn new(tensors: &Bound<'_, PyDict>, metadata: BTreeMap<String, String>) -> Result<Self> {
        let named = |(name, tensor): (Bound<'_, PyAny>, Bound<'_, PyAny>)| match tensor.extract()? {
            Map::Tensor(Tracking::Tracked(_)) | Map::Diagonal(Tracking::Tracked(_)) => {
                Err(wrong_type("a tensor that is not tracked", &tensor))
            }
            map => Ok((name.extract()?, map)),
        };
        let tensors = tensors.copy()?.iter().map(named).collect::<Result<_>>()?;
        let json = |(key, text)| match RawValue::from_string(text) {
            Ok(value) => Ok((key, value)),
            Err(error) => bail!(Argument, "the metadata is not JSON: {error}"),
        };
        let metadata = metadata.into_iter().map(json).collect::<Result<_>>()?;
        Ok(Self { tensors, metadata, was_single: false })
    }

    pub fn load(path: &std::path::Path, symmetry: Option<OneSymmetry>) -> tensorkit::Result<Self> {
        Self::of(&TensorSet::load_with(path, &symmetry.map(|given| given.0).unwrap_or_default())?)
    }

    pub fn of(set: &TensorSet) -> tensorkit::Result<Self> {
        let mut was_single = false;
        let mut get = |name| match get::<f64, f64>(set, name)
            .or_else(|| get::<Complex64, Complex64>(set, name))
        {
            Some(double) => double,
            None => {
                was_single = true;
                let single =
                    get::<f32, f64>(set, name).or_else(|| get::<Complex32, Complex64>(set, name));
                single.expect("there are four types of entries")
            }
        };
        let tensors = set.names().map(|name| Ok((name.to_owned(), get(name)?)));
        let tensors = tensors.collect::<tensorkit::Result<_>>()?;
        let notes = set.all_metadata().map(|(key, _)| Ok((key.to_owned(), set.value(key)?)));
        Ok(Self { tensors, metadata: notes.collect::<tensorkit::Result<_>>()?, was_single })
    }

    pub fn to_set(&self) -> tensorkit::Result<TensorSet> {
        let mut set = TensorSet::new();
        for (name, map) in &self.tensors {
            match map {
                Map::Tensor(Tracking::Plain(field)) => either!(field, |t| set.insert(name, t)),
                Map::Diagonal(Tracking::Plain(field)) => either!(field, |d| set.insert(name, d)),
                _ => unreachable!("tracked values are refused"),
            }
        }
        self.metadata.iter().try_for_each(|(key, value)| set.set_value(key, value))?;
        Ok(set)
    }

    pub fn is_complex(&self) -> bool {
        let is_complex = |map: &Map| matches!(map, Map::Tensor(Tracking::Plain(Field::Complex(_))));
        self.tensors.iter().any(|(_, map)| is_complex(map))
    }
}

/// The tensor with this name, if its entries have the type `Stored`.
fn get<Stored: Scalar, Wide: Scalar>(set: &TensorSet, name: &str) -> Option<tensorkit::Result<Map>>
where
    Field<TensorMap>: From<TensorMap<Wide>>,
    Field<DiagonalTensor>: From<DiagonalTensor<Wide>>,
{
    if let Ok(tensor) = set.get::<TensorMap<Stored>>(name) {
        return Some(tensor.cast().map(|wide| Map::Tensor(Tracking::Plain(wide.into()))));
    }
    let wide = set.get::<DiagonalTensor<Stored>>(name).ok()?.map(|x| Wide::nearest(x.to_c64()));
    Some(Ok(Map::Diagonal(Tracking::Plain(wide.into()))))
}

/// A dictionary of the tensors, and one of the metadata.
impl Export for Contents {
    fn export(self, py: Python<'_>) -> Result<Object> {
        let tensors = PyDict::new(py);
        for (name, map) in self.tensors {
            tensors.set_item(name, map.export(py)?)?;
        }
        let metadata: BTreeMap<_, _> =
            self.metadata.iter().map(|(key, x)| (key, x.get())).collect();
        Ok((tensors, metadata).into_pyobject(py)?.into_any().unbind())
    }
}

#[doc = stub!("save")]
#[pyfunction]
fn save(
    path: PathBuf,
    tensors: &Bound<'_, PyDict>,
    metadata: BTreeMap<String, String>,
) -> Result<()> {
    let contents = Contents::new(tensors, metadata)?;
    compute(tensors.py(), || contents.to_set()?.save(path))
}

#[doc = stub!("load")]
#[pyfunction]
fn load(py: Python<'_>, path: PathBuf, symmetry: Option<OneSymmetry>) -> Result<Object> {
    compute(py, || Contents::load(&path, symmetry))?.export(py)
}

fn load_one(
    py: Python<'_>,
    path: PathBuf,
    symmetry: Option<OneSymmetry>,
    is_diagonal: bool,
) -> Result<Object> {
    let (mut tensors, path) =
        (compute(py, || Contents::load(&path, symmetry))?.tensors, path.display());
    match &tensors[..] {
        [(_, Map::Tensor(_))] if is_diagonal => {
            bail!(Format, "cannot load {path}: it is not diagonal, so use `TensorMap.load`")
        }
        [(_, Map::Diagonal(_))] if !is_diagonal => {
            bail!(Format, "cannot load {path}: it is diagonal, so use `DiagonalTensor.load`")
        }
        [_] => tensors.remove(0).1.export(py),
        all => bail!(
            Format,
            "cannot load {path}: it holds {} tensors, so use `TensorSet.load`",
            all.len()
        ),
    }
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.save")]
    fn save(this: &Bound<'_, Self>, path: PathBuf) -> Result<Object> {
        on_field!(this.py(), this.extract::<Field<TensorMap>>()?, |t| t.save(&path))
    }

    #[doc = stub!("TensorMap.load")]
    #[staticmethod]
    #[pyo3(signature = (path, symmetry = None))]
    fn load(py: Python<'_>, path: PathBuf, symmetry: Option<OneSymmetry>) -> Result<Object> {
        load_one(py, path, symmetry, false)
    }
}

#[pymethods]
impl PyDiagonalTensor {
    #[doc = stub!("DiagonalTensor.save")]
    fn save(this: &Bound<'_, Self>, path: PathBuf) -> Result<Object> {
        on_field!(this.py(), this.extract::<Field<DiagonalTensor>>()?, |d| d.save(&path))
    }

    #[doc = stub!("DiagonalTensor.load")]
    #[staticmethod]
    #[pyo3(signature = (path, symmetry = None))]
    fn load(py: Python<'_>, path: PathBuf, symmetry: Option<OneSymmetry>) -> Result<Object> {
        load_one(py, path, symmetry, true)
    }
}
