//! The functions that take tracked values, or a function of them.

use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use tensorkit::autodiff::{self, Convergence, Objective};
use tensorkit::ndarray::Array1;

use super::Number;
use super::member::{Member, Members, Slots, export_plain};
use super::scalar::{broadening, real_cost};
use crate::calls::{call_back, compute};
use crate::convert::{Count, Dense, List, Pairs, Several};
use crate::dispatch::{Field, Tracking};
use crate::error::{Result, bail};
use crate::export::Export;
use crate::tensors::{Tensor, flat};
use crate::types::{Object, TrackedScalar};

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(variable, module)?)?;
    module.add_function(wrap_pyfunction!(stop_gradient, module)?)?;
    module.add_function(wrap_pyfunction!(checkpoint, module)?)?;
    module.add_function(wrap_pyfunction!(fixed_point, module)?)?;
    module.add_function(wrap_pyfunction!(fix_gauge, module)?)?;
    module.add_function(wrap_pyfunction!(coordinates, module)?)?;
    module.add_function(wrap_pyfunction!(values_at, module)?)?;
    module.add_function(wrap_pyfunction!(value_and_gradient, module)?)
}

#[doc = stub!("variable")]
#[pyfunction]
fn variable(py: Python<'_>, values: Members) -> Result<Object> {
    values.export_each(py, Member::export_variable)
}

#[doc = stub!("stop_gradient")]
#[pyfunction]
fn stop_gradient(py: Python<'_>, values: Members) -> Result<Object> {
    values.export_each(py, Member::export_constant)
}

fn call<R: for<'py> FromPyObjectOwned<'py>>(
    py: Python<'_>,
    function: &Object,
    form: Several,
    slots: &[Slots],
) -> Result<R> {
    let argument = Members { form, slots: slots.to_vec() }.export(py)?;
    Ok(function.call1(py, (argument,))?.bind(py).extract::<R>().map_err(Into::<PyErr>::into)?)
}

#[doc = stub!("checkpoint")]
#[pyfunction]
fn checkpoint(py: Python<'_>, inputs: Members, function: Object) -> Result<Object> {
    let result_form = Arc::new(OnceLock::new());
    let seen = result_form.clone();
    let run = move |slots: &Vec<Slots>| {
        let result: Members = call_back(|py| call(py, &function, inputs.form, slots))?;
        seen.get_or_init(|| result.form);
        Ok(result.slots)
    };
    let slots = compute(py, || autodiff::checkpoint(&inputs.slots, run))?;
    Members { form: *result_form.get().expect("the function has run"), slots }.export(py)
}

#[doc = stub!("fixed_point")]
#[pyfunction]
#[pyo3(signature = (start, step, *, tolerance = 1e-10, max_steps = Count(1000)))]
#[pyo3(text_signature = "(start, step, *, tolerance=1e-10, max_steps=1000)")]
fn fixed_point(
    py: Python<'_>,
    start: Members,
    step: Object,
    tolerance: f64,
    max_steps: Count,
) -> Result<Object> {
    let (form, convergence) =
        (start.form, Convergence::tolerance(tolerance).max_steps(max_steps.0));
    let step = |slots: &Vec<Slots>| {
        let next: Members = call_back(|py| call(py, &step, form, slots))?;
        if next.slots.len() != slots.len() {
            bail!(
                Argument,
                "the step was given {} values, and returned {}",
                slots.len(),
                next.slots.len()
            );
        }
        Ok(next.slots)
    };
    let slots = compute(py, || autodiff::fixed_point(&start.slots, convergence, step))?;
    Members { form, slots }.export(py)
}

#[doc = stub!("fix_gauge")]
#[pyfunction]
fn fix_gauge(
    py: Python<'_>,
    tensors: List<Tensor>,
    previous: List<Tensor>,
    bonds: Pairs,
) -> Result<Object> {
    let both = Tracking::all(tensors.0)?.zip(Tracking::all(previous.0)?)?.into_tracked();
    on_field!(py, both, |(tensors, previous)| autodiff::fix_gauge(tensors, previous, &bonds.0))
}

/// An objective that is never evaluated, for its coordinates.
fn chart(
    start: &Members,
) -> Objective<Vec<Slots>, impl Fn(&Vec<Slots>) -> tensorkit::Result<TrackedScalar>> {
    Objective::new(&start.slots, |_| Ok(TrackedScalar::constant(0.0)))
}

fn real(coordinates: Field<Dense>) -> tensorkit::Result<Vec<f64>> {
    match coordinates {
        Field::Real(coordinates) => flat(&coordinates),
        Field::Complex(_) => bail!(NotReal, "coordinates are real, also those of complex tensors"),
    }
}

#[doc = stub!("coordinates")]
#[pyfunction]
fn coordinates(py: Python<'_>, values: Members) -> Result<Object> {
    compute(py, || Ok(Array1::from(chart(&values).start())))?.export(py)
}

#[doc = stub!("values_at")]
#[pyfunction]
fn values_at(py: Python<'_>, start: Members, coordinates: Field<Dense>) -> Result<Object> {
    export_plain(py, start.form, compute(py, || chart(&start).at(&real(coordinates)?))?)
}

#[doc = stub!("value_and_gradient")]
#[pyfunction]
fn value_and_gradient(
    py: Python<'_>,
    start: Members,
    function: Object,
    coordinates: Field<Dense>,
    broadening: Option<f64>,
) -> Result<Object> {
    let cost = |slots: &Vec<Slots>| {
        call_back(|py| match call(py, &function, start.form, slots)? {
            Number::Tracked(cost) => real_cost(cost),
            Number::Plain(_) => bail!(
                Argument,
                "the function must return a TrackedScalar: a plain number has no gradient"
            ),
        })
    };
    let (value, gradient) = compute(py, || {
        let objective =
            Objective::new(&start.slots, cost).with_broadening(self::broadening(broadening));
        objective.value_and_gradient(&real(coordinates)?)
    })?;
    (value, Array1::from(gradient)).export(py)
}
