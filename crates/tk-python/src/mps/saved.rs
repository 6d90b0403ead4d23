//! Files and pickles of states and MPOs. Both hold the same set of tensors.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::measure::PyInfiniteMps;
use super::mpo::PyMpo;
use super::state::PyMps;
use crate::calls::compute;
use crate::convert::Dtype;
use crate::dispatch::Field;
use crate::error::Result;
use crate::export::Recipe;
use crate::files::Contents;
use crate::spaces::OneSymmetry;
use crate::types::{InfiniteMps, Mpo, Mps, Object};

fn dtype(contents: &Contents) -> Dtype {
    if contents.is_complex() { Dtype::Complex } else { Dtype::Real }
}

macro_rules! saved {
    ($class:ident, $type:ident, $save:tt, $load:tt, $widened:expr) => {
        #[pymethods]
        impl $class {
            #[doc = stub!($save)]
            fn save(this: &Bound<'_, Self>, path: PathBuf) -> Result<Object> {
                on_field!(this.py(), this.extract::<Field<$type>>()?, |x| x.save(&path))
            }

            #[doc = stub!($load)]
            #[staticmethod]
            #[pyo3(signature = (path, symmetry = None))]
            fn load(
                py: Python<'_>,
                path: PathBuf,
                symmetry: Option<OneSymmetry>,
            ) -> Result<Object> {
                let contents = compute(py, || Contents::load(&path, symmetry))?;
                let in_file = |error: tensorkit::Error| {
                    error.context(format!("cannot load {}", path.display()))
                };
                in_dtype!(py, dtype(&contents), |T| {
                    let loaded = $type::<T>::from_set(&contents.to_set()?).map_err(in_file)?;
                    if contents.was_single { $widened(loaded) } else { Ok(loaded) }
                })
            }

            /// Pickles name this method.
            #[staticmethod]
            fn _from_set(
                tensors: &Bound<'_, PyDict>,
                metadata: BTreeMap<String, String>,
            ) -> Result<Object> {
                let contents = Contents::new(tensors, metadata)?;
                in_dtype!(tensors.py(), dtype(&contents), |T| $type::<T>::from_set(
                    &contents.to_set()?
                ))
            }

            fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
                let set = either!(this.extract::<Field<$type>>()?, |x| x.to_set());
                let recipe =
                    Recipe::new(this.get_type().getattr("_from_set")?, Contents::of(&set)?)?;
                Ok(recipe.get(this.py()))
            }
        }
    };
}

/// Isometries of single precision are none in double.
fn regauged<T: tensorkit::Scalar>(state: Mps<T>) -> tensorkit::Result<Mps<T>> {
    Mps::from_tensors(state.tensors().to_vec())
}

saved!(PyMps, Mps, "Mps.save", "Mps.load", regauged);
saved!(PyInfiniteMps, InfiniteMps, "InfiniteMps.save", "InfiniteMps.load", Ok);
saved!(PyMpo, Mpo, "Mpo.save", "Mpo.load", Ok);
