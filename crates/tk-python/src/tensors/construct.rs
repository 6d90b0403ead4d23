//! Making a `TensorMap`.

use pyo3::prelude::*;

use super::{PyTensorMap, plain, space};
use crate::convert::{Count, Dense, Dtype, List, Seed};
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::Recipe;
use crate::memory;
use crate::spaces::{PySymmetry, Spaces};
use crate::types::{AnySector, HomSpace, Object, TensorMap};

/// The entries of an array with one axis.
pub fn flat<T: Copy>(entries: &Dense<T>) -> tensorkit::Result<Vec<T>> {
    if entries.ndim() != 1 {
        bail!(Argument, "the entries must be an array with one axis, not {}", entries.ndim());
    }
    memory::collect(entries.iter().copied())
}

#[pymethods]
impl PyTensorMap {
    #[doc = stub!("TensorMap.zeros")]
    #[staticmethod]
    #[pyo3(signature = (codomain, domain, *, dtype = None))]
    fn zeros(
        py: Python<'_>,
        codomain: Spaces,
        domain: Spaces,
        dtype: Option<Dtype>,
    ) -> Result<Object> {
        in_dtype!(py, dtype, |T| TensorMap::<T>::zeros(&codomain.0, &domain.0))
    }

    #[doc = stub!("TensorMap.identity")]
    #[staticmethod]
    #[pyo3(signature = (spaces, *, dtype = None))]
    fn identity(py: Python<'_>, spaces: Spaces, dtype: Option<Dtype>) -> Result<Object> {
        in_dtype!(py, dtype, |T| TensorMap::<T>::identity(&spaces.0))
    }

    #[doc = stub!("TensorMap.random")]
    #[staticmethod]
    #[pyo3(signature = (codomain, domain, *, dtype = None, rng = None))]
    fn random(
        py: Python<'_>,
        codomain: Spaces,
        domain: Spaces,
        dtype: Option<Dtype>,
        rng: Option<&Bound<'_, PyAny>>,
    ) -> Result<Object> {
        let seed = Seed::new(py, rng)?;
        in_dtype!(py, dtype, |T| TensorMap::<T>::random(&codomain.0, &domain.0, &mut seed.rng()))
    }

    #[doc = stub!("TensorMap.random_isometry")]
    #[staticmethod]
    #[pyo3(signature = (codomain, domain, *, dtype = None, rng = None))]
    fn random_isometry(
        py: Python<'_>,
        codomain: Spaces,
        domain: Spaces,
        dtype: Option<Dtype>,
        rng: Option<&Bound<'_, PyAny>>,
    ) -> Result<Object> {
        let seed = Seed::new(py, rng)?;
        in_dtype!(py, dtype, |T| {
            TensorMap::<T>::random_isometry(&codomain.0, &domain.0, &mut seed.rng())
        })
    }

    #[doc = stub!("TensorMap.isometry")]
    #[staticmethod]
    #[pyo3(signature = (codomain, domain, *, dtype = None))]
    fn isometry(
        py: Python<'_>,
        codomain: Spaces,
        domain: Spaces,
        dtype: Option<Dtype>,
    ) -> Result<Object> {
        in_dtype!(py, dtype, |T| TensorMap::<T>::isometry(&codomain.0, &domain.0))
    }

    #[doc = stub!("TensorMap.isomorphism")]
    #[staticmethod]
    #[pyo3(signature = (codomain, domain, *, dtype = None))]
    fn isomorphism(
        py: Python<'_>,
        codomain: Spaces,
        domain: Spaces,
        dtype: Option<Dtype>,
    ) -> Result<Object> {
        in_dtype!(py, dtype, |T| TensorMap::<T>::isomorphism(&codomain.0, &domain.0))
    }

    #[doc = stub!("TensorMap.injections")]
    #[staticmethod]
    #[pyo3(signature = (summands, *, dtype = None))]
    fn injections(py: Python<'_>, summands: Spaces, dtype: Option<Dtype>) -> Result<Object> {
        in_dtype!(py, dtype, |T| TensorMap::<T>::injections(&summands.0))
    }

    #[doc = stub!("TensorMap.from_scalar")]
    #[staticmethod]
    fn from_scalar(py: Python<'_>, value: Field<f64>) -> Result<Object> {
        on_field!(py, value, |&value| Ok(TensorMap::from_scalar(value)))
    }

    #[doc = stub!("TensorMap.from_entries")]
    #[staticmethod]
    fn from_entries(
        py: Python<'_>,
        entries: Field<Dense>,
        codomain: Spaces,
        domain: Spaces,
    ) -> Result<Object> {
        on_field!(py, entries, |entries| {
            TensorMap::from_entries(&HomSpace::new(&codomain.0, &domain.0)?, flat(entries)?)
        })
    }

    #[doc = stub!("TensorMap.concatenate")]
    #[staticmethod]
    fn concatenate(py: Python<'_>, leg: Count, tensors: List<Field<TensorMap>>) -> Result<Object> {
        on_field!(py, Field::all(tensors.0)?, |tensors| TensorMap::concatenate(leg.0, tensors))
    }

    #[doc = stub!("TensorMap.embed")]
    fn embed(this: &Bound<'_, Self>, codomain: Spaces, domain: Spaces) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| t.embed(&codomain.0, &domain.0))
    }

    #[doc = stub!("TensorMap.absorb")]
    fn absorb(this: &Bound<'_, Self>, other: Field<TensorMap>) -> Result<Object> {
        on_field!(this.py(), plain(this)?.zip(other)?, |(a, b)| a.absorb(b))
    }

    #[doc = stub!("TensorMap.deligne_product")]
    fn deligne_product(this: &Bound<'_, Self>, other: Field<TensorMap>) -> Result<Object> {
        let factors =
            [space(this.as_super())?.symmetry(), either!(&other, |t| t.space().symmetry())];
        // The product must be known, for its tensors to be pickled.
        this.py().get_type::<PySymmetry>().call_method1("product", (factors.map(PySymmetry),))?;
        on_field!(this.py(), plain(this)?.zip(other)?, |(a, b)| a
            .deligne_product::<_, _, AnySector>(b))
    }

    #[doc = stub!("TensorMap.re")]
    fn re(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| Ok(t.re()))
    }

    #[doc = stub!("TensorMap.im")]
    fn im(this: &Bound<'_, Self>) -> Result<Object> {
        on_field!(this.py(), plain(this)?, |t| Ok(t.im()))
    }

    fn __reduce__(this: &Bound<'_, Self>) -> Result<Object> {
        let (space, entries) = (space(this.as_super())?, Self::entries(this)?.unbind());
        if space.num_legs() == 0 && space.dim() > 1 {
            // Only a leg can tell which units there are.
            let with_leg = this.call_method1("insert_unit_in_codomain", (0,))?.unbind();
            let remove = this.get_type().getattr("remove_unit")?;
            return Ok(Recipe::new(remove, (with_leg, 0_usize))?.get(this.py()));
        }
        let parts = (entries, space.codomain().to_vec(), space.domain().to_vec());
        Ok(Recipe::new(this.get_type().getattr("from_entries")?, parts)?.get(this.py()))
    }
}
