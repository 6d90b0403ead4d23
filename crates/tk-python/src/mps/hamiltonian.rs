//! The class `Hamiltonian`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::term::{Term, with_term};
use crate::calls::compute;
use crate::convert::{Count, Counts, Dtype, MAX_ITEMS};
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::{Export, Recipe};
use crate::spaces::Spaces;
use crate::types::{AnySector, Complex64, Object};

type Hamiltonian = tensorkit::mps::Hamiltonian<AnySector>;

#[doc = stub!("Hamiltonian")]
#[pyclass(name = "Hamiltonian", module = "tensorkit.mps", frozen)]
pub struct PyHamiltonian {
    /// It is locked only without the GIL.
    sum: Mutex<Hamiltonian>,
    /// What makes it without its terms, and the calls that have added those.
    recipe: Recipe,
    calls: Py<PyList>,
}

impl PyHamiltonian {
    fn holding(py: Python<'_>, sum: Hamiltonian, recipe: Recipe) -> Self {
        Self { sum: Mutex::new(sum), recipe, calls: PyList::empty(py).unbind() }
    }

    fn lock(&self) -> MutexGuard<'_, Hamiltonian> {
        self.sum.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn snapshot(&self, py: Python<'_>) -> Result<Hamiltonian> {
        compute(py, || Ok(self.lock().clone()))
    }

    fn record(
        &self,
        method: &str,
        coefficient: Complex64,
        operator: &Bound<'_, PyAny>,
        place: impl Export,
    ) -> Result<()> {
        let py = operator.py();
        // A later write to a tensor must not reach the copy that is kept.
        let is_tensor = operator.is_instance_of::<crate::tensors::PyMap>();
        let operator = if is_tensor { operator.call_method0("copy")? } else { operator.clone() };
        let call = (method.to_owned(), (coefficient, operator.unbind(), place));
        Ok(self.calls.bind(py).append(call.export(py)?)?)
    }
}

#[pymethods]
impl PyHamiltonian {
    #[new]
    fn new(py: Python<'_>, sites: Spaces) -> Result<Self> {
        let sum = Hamiltonian::new(&sites.0);
        Ok(Self::holding(py, sum, Recipe::new(py.get_type::<Self>().into_any(), (sites.0,))?))
    }

    #[doc = stub!("Hamiltonian.infinite")]
    #[staticmethod]
    fn infinite(py: Python<'_>, cell: Spaces) -> Result<Self> {
        let sum = Hamiltonian::infinite(&cell.0);
        let recipe = Recipe::method(&py.get_type::<Self>(), "infinite", vec![cell.0.export(py)?])?;
        Ok(Self::holding(py, sum, recipe))
    }

    #[doc = stub!("Hamiltonian.sites")]
    #[getter]
    fn sites(&self, py: Python<'_>) -> Result<Object> {
        compute(py, || Ok(self.lock().sites().to_vec()))?.export(py)
    }

    #[doc = stub!("Hamiltonian.add")]
    fn add(
        &self,
        coefficient: Field<f64>,
        operator: &Bound<'_, PyAny>,
        sites: Counts,
    ) -> Result<()> {
        let (coefficient, term) = (coefficient.into_complex()?, operator.extract::<Term>()?);
        compute(operator.py(), || {
            with_term!(term, |term| self.lock().add(coefficient, term, &sites.0))
        })?;
        self.record("add", coefficient, operator, sites.0)
    }

    #[doc = stub!("Hamiltonian.add_consecutive")]
    fn add_consecutive(
        &self,
        coefficient: Field<f64>,
        operator: &Bound<'_, PyAny>,
        first: Count,
    ) -> Result<()> {
        let (coefficient, term) = (coefficient.into_complex()?, operator.extract::<Term>()?);
        compute(operator.py(), || {
            with_term!(term, |term| self.lock().add_consecutive(coefficient, term, first.0))
        })?;
        self.record("add_consecutive", coefficient, operator, first.0)
    }

    #[doc = stub!("Hamiltonian.with_ancillas")]
    fn with_ancillas(&self, py: Python<'_>) -> Result<Self> {
        let original = self.__copy__(py)?;
        let doubled = compute(py, || match original.lock() {
            sum if sum.sites().len() > MAX_ITEMS => {
                bail!(TooLarge, "ancillas can be added to {MAX_ITEMS} sites at most")
            }
            sum => Ok(sum.with_ancillas()),
        })?;
        let original = Bound::new(py, original)?;
        Ok(Self::holding(py, doubled, Recipe::method(&original, "with_ancillas", vec![])?))
    }

    #[doc = stub!("Hamiltonian.to_mpo")]
    #[pyo3(signature = (*, error = 0.0))]
    fn to_mpo(&self, py: Python<'_>, error: f64) -> Result<Object> {
        let sum = self.snapshot(py)?;
        in_dtype!(py, Dtype::Real, |T| sum.to_mpo_within::<T>(error))
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let sites = compute(py, || Ok(self.lock().sites().to_vec()))?;
        let symmetry = sites.first().map(|site| format!(" with {}", site.symmetry()));
        Ok(format!("<Hamiltonian on {} sites{}>", sites.len(), symmetry.unwrap_or_default()))
    }

    fn __copy__(&self, py: Python<'_>) -> Result<Self> {
        let calls = PyList::new(py, self.calls.bind(py))?.unbind();
        Ok(Self { sum: Mutex::new(self.snapshot(py)?), recipe: self.recipe.clone_ref(py), calls })
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let (make, arguments): (Object, Object) = self.recipe.get(py).extract(py)?;
        (make, arguments, self.calls.bind(py).to_tuple().into_any().unbind()).export(py)
    }

    fn __setstate__(this: &Bound<'_, Self>, calls: &Bound<'_, PyTuple>) -> Result<()> {
        for call in calls {
            let (method, arguments): (String, Bound<'_, PyTuple>) = call.extract()?;
            this.call_method1(method, arguments)?;
        }
        Ok(())
    }
}
