//! Stretches of a computation that stand on the tape as one operation.

use tk_sectors::{Result, bail};

use crate::Tracked;
use crate::bundle::{Flat, stop_gradient};
use crate::tape::{Cotangents, History, backward};
use crate::vector::Erased;
use crate::walk::Walk;

/// Puts an operation of your own on the tape. It gave `value` for these `inputs`.
///
/// `pullback` takes the cotangent `ȳ` of the value to the cotangents `x̄` of the inputs, such that
/// `Re ⟨ȳ, δy⟩ = Re ⟨x̄, δx⟩` for every small change. A part of the value that was not used has the
/// cotangent zero. Test the rule with [`check::gradient`](crate::check::gradient).
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// fn square(x: &TrackedTensor<U1>) -> Result<TrackedTensor<U1>> {
///     let (a, adjoint) = (x.value(), x.value().adjoint());
///     Ok(operation(x, a.compose(a)?, move |y: TensorMap<U1>| Ok(&y * &adjoint + &adjoint * &y)))
/// }
/// let v: Space<U1> = "0 => 2, 1 => 3".parse()?;
/// let a = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// check::gradient(&TrackedTensor::variable(a), square, 1e-6)?;
/// # Ok::<(), Error>(())
/// ```
///
/// Taking a gradient fails if `pullback` does, or if its result does not have the inputs' spaces.
pub fn operation<X: Tracked, Y: Tracked>(
    inputs: &X,
    value: Y::Plain,
    pullback: impl Fn(Y::Cotangent) -> Result<X::Cotangent> + Send + Sync + 'static,
) -> Y {
    let (Flat { values: arguments, histories }, output) = (Flat::of(inputs), Y::of_plain(value));
    let (values, shape) = (Flat::of(&output).values, output.clone());
    let erased = move |cotangents: Cotangents, _: &[bool], _: &Walk| {
        let given = Flat::of(&shape).values.into_iter().zip(cotangents);
        let given = given.map(|(value, y)| y.map_or_else(|| value.zero().to_cotangent(), Ok));
        let given: Vec<Erased> = given.collect::<Result<_>>()?;
        let mut found = Vec::new();
        X::flatten_cotangent(pullback(shape.cotangent(&mut given.into_iter()))?, &mut found);
        if found.len() != arguments.len() {
            bail!(
                Argument,
                "the pullback gives {} cotangents for {} inputs",
                found.len(),
                arguments.len()
            );
        }
        for (k, (argument, cotangent)) in arguments.iter().zip(&found).enumerate() {
            argument.check_cotangent(&**cotangent, k)?;
        }
        Ok(found.into_iter().map(Some).collect())
    };
    let histories = History::record(histories, values.len(), Box::new(erased));
    Flat { values, histories }.shaped_as(&output)
}

/// `function(inputs)`, of which only the inputs and the result are kept. Taking a gradient runs it
/// again, so its intermediate results take memory only then.
///
/// ```
/// # use tk_autodiff::*;
/// let x = TrackedScalar::variable(2.0);
/// let y = checkpoint(&x, |x| Ok((0..3).fold(x.clone(), |y, _| &y * &y)))?;
/// assert_eq!((y.value(), y.gradient(&x)?), (256.0, 1024.0));
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If `function` fails, or its result depends on a tracked value that is not among the inputs.
/// Taking a gradient fails if the second run gives another result than the first.
pub fn checkpoint<X: Tracked, Y: Tracked>(
    inputs: &X,
    function: impl Fn(&X) -> Result<Y> + Send + Sync + 'static,
) -> Result<Y> {
    let arguments = stop_gradient(inputs);
    let output = function(&arguments)?;
    let first = Flat::of(&output);
    if !first.is_constant() {
        bail!(
            Argument,
            "the function of a checkpoint uses a tracked value that is not among its inputs"
        );
    }
    let values = first.values.clone();
    let replay = move |cotangents: Cotangents, wanted: &[bool], walk: &Walk| {
        let mut fresh = Flat::of(&arguments);
        for (history, _) in fresh.histories.iter_mut().zip(wanted).filter(|(_, wanted)| **wanted) {
            *history = History::variable();
        }
        let again = Flat::of(&function(&fresh.clone().shaped_as(&arguments))?);
        if first.distance(&again) > first.epsilon().sqrt() {
            bail!(
                Numerical,
                "the function of a checkpoint gave another result when it was run again"
            );
        }
        backward(&again.histories, cotangents, &fresh.histories, walk)
    };
    let histories = History::record(Flat::of(inputs).histories, values.len(), Box::new(replay));
    Ok(Flat { values, histories }.shaped_as(&output))
}
