//! The class `Operator`.

use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use tensorkit::MAX_LEGS;

use crate::calls::compute;
use crate::convert::Count;
use crate::dispatch::Field;
use crate::error::{Result, bail};
use crate::export::{Export, Recipe};
use crate::types::{AnySector, Complex64, Object};

pub type Operator = tensorkit::mps::sites::Operator<AnySector>;

/// Evaluating an operator and pickling it are recursive.
const MAX_DEPTH: usize = 100;

#[doc = stub!("Operator")]
#[pyclass(name = "Operator", module = "tensorkit.mps.sites", frozen)]
pub struct PyOperator {
    pub operator: Operator,
    origin: Origin,
    depth: usize,
}

enum Origin {
    Call(Recipe),
    /// It is kept flat, so that a long sum is not deep. No term is a sum.
    Sum(Vec<(Complex64, Py<PyOperator>)>),
}

impl PyOperator {
    /// The result of a method of a site.
    pub fn new(
        operator: Operator,
        owner: &Bound<'_, PyAny>,
        method: &str,
        arguments: Vec<Object>,
    ) -> Result<Self> {
        Ok(Self {
            operator,
            origin: Origin::Call(Recipe::method(owner, method, arguments)?),
            depth: 0,
        })
    }

    /// The result of a method of the first of these operators.
    fn derived(operator: Operator, method: &str, from: &[&Bound<'_, Self>]) -> Result<Self> {
        let depth = 1 + from.iter().map(|part| part.get().depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            bail!(TooLarge, "products and adjoints of operators may nest {MAX_DEPTH} deep");
        }
        let others = from[1..].iter().map(|&other| other.clone().into_any().unbind()).collect();
        Ok(Self { depth, ..Self::new(operator, from[0], method, others)? })
    }

    fn terms(this: &Bound<'_, Self>, factor: Complex64) -> Vec<(Complex64, Py<Self>)> {
        match &this.get().origin {
            Origin::Call(_) => vec![(factor, this.clone().unbind())],
            Origin::Sum(terms) => {
                terms.iter().map(|(x, term)| (factor * x, term.clone_ref(this.py()))).collect()
            }
        }
    }

    fn scaled(this: &Bound<'_, Self>, factor: Complex64) -> Self {
        let Self { operator, depth, .. } = this.get();
        Self {
            operator: operator * factor,
            origin: Origin::Sum(Self::terms(this, factor)),
            depth: *depth,
        }
    }

    fn plus(this: &Bound<'_, Self>, sign: f64, other: &Bound<'_, Self>) -> Result<Self> {
        let (a, b) = (this.get(), other.get());
        a.check_same_sites(b)?;
        let mut terms = Self::terms(this, Complex64::ONE);
        for (factor, term) in Self::terms(other, sign.into()) {
            match terms.iter_mut().find(|(_, known)| known.is(&term)) {
                Some((sum, _)) => *sum += factor,
                None => terms.push((factor, term)),
            }
        }
        let operator = &a.operator + &b.operator * sign;
        Ok(Self { operator, origin: Origin::Sum(terms), depth: a.depth.max(b.depth) })
    }

    fn check_same_sites(&self, other: &Self) -> Result<()> {
        let [ours, theirs] =
            [self, other].map(|x| x.operator.sites().iter().map(|site| site.states()));
        if !ours.eq(theirs) {
            bail!(SpaceMismatch, "these operators are on different sites: did you mean `kron`?");
        }
        Ok(())
    }
}

#[pymethods]
impl PyOperator {
    /// It makes NumPy's numbers leave their products with an operator to this class.
    #[classattr]
    #[expect(non_upper_case_globals, reason = "NumPy looks for this name")]
    const __array_ufunc__: Option<bool> = None;

    #[doc = stub!("Operator.kron")]
    fn kron(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Self> {
        let (a, b) = (&this.get().operator, &other.get().operator);
        if a.sites().len() + b.sites().len() > MAX_LEGS / 2 {
            bail!(TooLarge, "an operator may act on {} sites at most", MAX_LEGS / 2);
        }
        Self::derived(a.kron(b), "kron", &[this, other])
    }

    #[doc = stub!("Operator.adjoint")]
    fn adjoint(this: &Bound<'_, Self>) -> Result<Self> {
        Self::derived(this.get().operator.adjoint(), "adjoint", &[this])
    }

    #[doc = stub!("Operator.plus_adjoint")]
    fn plus_adjoint(this: &Bound<'_, Self>) -> Result<Self> {
        Self::derived(this.get().operator.plus_adjoint(), "plus_adjoint", &[this])
    }

    #[doc = stub!("Operator.to_matrix")]
    fn to_matrix(&self, py: Python<'_>) -> Result<Object> {
        let matrix = compute(py, || self.operator.to_matrix())?;
        let is_real = matrix.iter().all(|x| x.im == 0.0);
        let matrix = matrix.export(py)?;
        Ok(if is_real { matrix.getattr(py, "real")?.call_method0(py, "copy")? } else { matrix })
    }

    #[doc = stub!("Operator.to_tensor")]
    fn to_tensor(&self, py: Python<'_>) -> Result<Object> {
        let tensor = compute(py, || self.operator.to_tensor())?;
        tensor.cast::<f64>().map_or_else(|_| tensor.clone().export(py), |real| real.export(py))
    }

    fn __add__(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Self> {
        Self::plus(this, 1.0, other)
    }

    /// It lets `sum` start from 0.
    fn __radd__(this: &Bound<'_, Self>, other: Count) -> Object {
        if other.0 == 0 { this.clone().into_any().unbind() } else { this.py().NotImplemented() }
    }

    fn __sub__(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Self> {
        Self::plus(this, -1.0, other)
    }

    fn __neg__(this: &Bound<'_, Self>) -> Self {
        Self::scaled(this, -Complex64::ONE)
    }

    fn __mul__(this: &Bound<'_, Self>, other: &Bound<'_, PyAny>) -> Result<Object> {
        if other.is_instance_of::<Self>() {
            let message = "`*` takes a number: use `@` on the same sites, or `kron` for the next";
            return Err(PyTypeError::new_err(message).into());
        }
        let Ok(factor) = other.extract() else { return Ok(this.py().NotImplemented()) };
        Ok(Py::new(this.py(), Self::__rmul__(this, factor)?)?.into_any())
    }

    fn __rmul__(this: &Bound<'_, Self>, factor: Field<f64>) -> Result<Self> {
        Ok(Self::scaled(this, factor.into_complex()?))
    }

    fn __truediv__(this: &Bound<'_, Self>, divisor: Field<f64>) -> Result<Self> {
        match divisor.into_complex()? {
            Complex64::ZERO => {
                Err(PyZeroDivisionError::new_err("an operator is divided by zero").into())
            }
            divisor => Ok(Self::scaled(this, divisor.finv())),
        }
    }

    fn __matmul__(this: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<Self> {
        this.get().check_same_sites(other.get())?;
        Self::derived(&this.get().operator * &other.get().operator, "__matmul__", &[this, other])
    }

    fn __repr__(&self) -> String {
        let sites = self.operator.sites();
        let states = itertools::join(sites.iter().map(|site| site.states().len()), " × ");
        format!("<Operator on {states} states, with {}>", sites[0].space().symmetry())
    }

    /// Pickles name this method.
    #[staticmethod]
    fn _sum(py: Python<'_>, terms: Vec<(Complex64, Bound<'_, Self>)>) -> Result<Object> {
        let scaled = terms.iter().map(|(factor, term)| Bound::new(py, Self::scaled(term, *factor)));
        let scaled = scaled.collect::<PyResult<Vec<_>>>()?;
        Ok(py.import("builtins")?.call_method1("sum", (scaled,))?.unbind())
    }

    fn __reduce__(&self, py: Python<'_>) -> Result<Object> {
        let terms = match &self.origin {
            Origin::Call(recipe) => return Ok(recipe.get(py)),
            Origin::Sum(terms) => terms.iter().map(|(x, term)| (*x, term.clone_ref(py).into_any())),
        };
        Ok(Recipe::new(py.get_type::<Self>().getattr("_sum")?, (Vec::from_iter(terms),))?.get(py))
    }
}
