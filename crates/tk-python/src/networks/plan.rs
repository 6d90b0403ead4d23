//! The classes `Plan` and `BoundPlan`.

use std::sync::OnceLock;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use tensorkit::Scalar;

use super::crossing::{Operand, Operands};
use super::network::PyNetwork;
use super::notation::Diagram;
use crate::calls::compute;
use crate::dispatch::{Field, Tracking};
use crate::error::Result;
use crate::export::{Export, Recipe, Record};
use crate::spaces::{PyHomSpace, PySpace};
use crate::tensors::PyMap;
use crate::types::{AnySector, Complex64, DiagonalTensor, Factor, Object, TensorMap};

/// The space of a tensor, or a crossing itself.
fn outline<'py>(operand: &Bound<'py, PyAny>) -> Result<Bound<'py, PyAny>> {
    Ok(if operand.is_instance_of::<PyMap>() { operand.getattr("space")? } else { operand.clone() })
}

/// An operand, or zeros in place of a space. Their pages are never touched.
fn stand_in(operand: &Bound<'_, PyAny>) -> Result<Operand> {
    let factor = if let Ok(space) = operand.cast::<PyHomSpace>() {
        Factor::new(&TensorMap::<f64>::zeros_in(&space.get().0)?)
    } else if let Ok(space) = operand.cast::<PySpace>() {
        Factor::new(&DiagonalTensor::<f64>::identity(&space.get().0)?)
    } else {
        return operand.extract();
    };
    Ok(Tracking::Plain(Field::Real(factor)))
}

#[doc = stub!("Plan")]
#[pyclass(name = "Plan", module = "tensorkit", frozen)]
pub struct PyPlan {
    plan: tensorkit::Plan<AnySector>,
    recipe: Recipe,
}

impl PyPlan {
    pub fn new(owner: &Bound<'_, PyNetwork>, operands: &Bound<'_, PyTuple>) -> Result<Self> {
        let Diagram { network, is_planar } = &owner.get().diagram;
        let stand_ins = operands.iter().map(|operand| stand_in(&operand));
        let stand_ins = Tracking::all(stand_ins.collect::<Result<_>>()?)?;
        macro_rules! plan {
            ($field:expr) => {
                either!($field, |all| if *is_planar {
                    network.plan_planar(all)
                } else {
                    network.plan(all)
                })
            };
        }
        let plan = compute(owner.py(), || match &stand_ins {
            Tracking::Plain(field) => plan!(field),
            Tracking::Tracked(field) => plan!(field),
        })?;
        let outlines = operands.iter().map(|operand| outline(&operand).map(Bound::unbind));
        Ok(Self { plan, recipe: Recipe::method(owner, "plan", outlines.collect::<Result<_>>()?)? })
    }
}

#[pymethods]
impl PyPlan {
    #[doc = stub!("Plan.run")]
    #[pyo3(signature = (*operands))]
    fn run(&self, py: Python<'_>, operands: Operands) -> Result<Object> {
        let plan = &self.plan;
        on_any!(py, operands, |operands| plan.run(operands))
    }

    #[doc = stub!("Plan.space")]
    #[getter]
    fn space(&self) -> PyHomSpace {
        PyHomSpace(self.plan.space().clone())
    }

    #[doc = stub!("Plan.steps")]
    #[getter]
    fn steps(&self, py: Python<'_>) -> Result<Object> {
        let record =
            |step: tensorkit::Step| Record("Step", (step.formula, step.flops, step.entries));
        Vec::from_iter(self.plan.steps().into_iter().map(record)).export(py)
    }

    #[doc = stub!("Plan.flops")]
    #[getter]
    fn flops(&self) -> f64 {
        self.plan.flops()
    }

    #[doc = stub!("Plan.workspace")]
    #[getter]
    fn workspace(&self) -> usize {
        self.plan.workspace()
    }

    #[doc = stub!("Plan.to_dot")]
    fn to_dot(&self) -> String {
        self.plan.to_dot()
    }

    fn __str__(&self) -> String {
        self.plan.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Plan of {} steps, {:.1e} flops>", self.plan.steps().len(), self.plan.flops())
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}

type BoundPlan<T> = tensorkit::BoundPlan<AnySector, T>;

#[doc = stub!("BoundPlan")]
#[pyclass(name = "BoundPlan", module = "tensorkit", frozen)]
pub struct PyBoundPlan {
    binding: Binding,
    recipe: Recipe,
}

struct Binding {
    diagram: Diagram,
    operands: Field<Vec<Factor>>,
    bound: Vec<usize>,
    real: Option<BoundPlan<f64>>,
    /// A real plan gets this once it meets a complex operand.
    complex: OnceLock<BoundPlan<Complex64>>,
}

impl Binding {
    fn bind<T: Scalar>(&self, all: &[Factor<T>]) -> tensorkit::Result<BoundPlan<T>> {
        let (Diagram { network, is_planar }, bound) = (&self.diagram, self.bound.iter().copied());
        if *is_planar { network.bind_planar(all, bound) } else { network.bind(all, bound) }
    }

    fn complex(&self) -> tensorkit::Result<&BoundPlan<Complex64>> {
        if let Some(plan) = self.complex.get() {
            return Ok(plan);
        }
        let plan = self.bind(&self.operands.clone().into_complex()?)?;
        Ok(self.complex.get_or_init(|| plan))
    }

    fn bind_real(&self) -> tensorkit::Result<Option<BoundPlan<f64>>> {
        let Field::Real(all) = &self.operands else { return Ok(None) };
        match self.bind(all) {
            Err(error) if error.kind() == tensorkit::ErrorKind::NotReal => Ok(None),
            plan => plan.map(Some),
        }
    }
}

fn untracked(operands: Operands) -> Result<Field<Vec<Factor>>> {
    match operands {
        Tracking::Plain(operands) => Ok(operands),
        Tracking::Tracked(_) => {
            Err(PyTypeError::new_err("a bound plan has no gradient: use a `Plan`").into())
        }
    }
}

impl PyBoundPlan {
    pub fn new(
        owner: &Bound<'_, PyNetwork>,
        operands: Vec<Object>,
        bound: Vec<usize>,
    ) -> Result<Self> {
        let py = owner.py();
        // A later write to a tensor must change neither the plan nor its recipe.
        let kept = |(k, operand): (usize, &Object)| match operand.bind(py) {
            tensor if bound.contains(&k) && tensor.is_instance_of::<PyMap>() => {
                Ok(tensor.call_method0("copy")?.unbind())
            }
            crossing if bound.contains(&k) => {
                crossing.extract::<Operand>().map(|_| operand.clone_ref(py))
            }
            free => outline(free).map(Bound::unbind),
        };
        let kept = operands.iter().enumerate().map(kept).collect::<Result<Vec<_>>>()?;
        let all = kept.iter().map(|operand| stand_in(operand.bind(py))).collect::<Result<_>>()?;
        let recipe =
            Recipe::method(owner, "bind", vec![kept.export(py)?, bound.clone().export(py)?])?;
        let (diagram, operands) = (owner.get().diagram.clone(), untracked(Tracking::all(all)?)?);
        let mut binding =
            Binding { diagram, operands, bound, real: None, complex: OnceLock::new() };
        compute(py, || {
            binding.real = binding.bind_real()?;
            if binding.real.is_none() { binding.complex().map(drop) } else { Ok(()) }
        })?;
        Ok(Self { binding, recipe })
    }
}

#[pymethods]
impl PyBoundPlan {
    #[doc = stub!("BoundPlan.run")]
    #[pyo3(signature = (*operands))]
    fn run(&self, py: Python<'_>, operands: Operands) -> Result<Object> {
        let binding = &self.binding;
        match (&binding.real, untracked(operands)?) {
            (Some(plan), Field::Real(free)) => compute(py, || plan.run(free))?.export(py),
            (_, free) => compute(py, || binding.complex()?.run(free.into_complex()?))?.export(py),
        }
    }

    fn __repr__(&self) -> String {
        format!("<BoundPlan that holds the operands {:.200}>", format!("{:?}", self.binding.bound))
    }

    fn __reduce__(&self, py: Python<'_>) -> Object {
        self.recipe.get(py)
    }
}
