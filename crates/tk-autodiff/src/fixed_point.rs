//! The derivative of a converged iteration, from its last step alone.

use tk_sectors::{Result, bail};

use crate::Tracked;
use crate::bundle::{Flat, stop_gradient};
use crate::tape::{Cotangents, History, backward};
use crate::vector::norm;
use crate::walk::Walk;

/// When the iterations of a [`fixed_point`] end, forwards and backwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Convergence {
    tolerance: f64,
    max_steps: usize,
}

impl Convergence {
    /// Ends once a step changes the result by at most this fraction of its norm.
    pub fn tolerance(tolerance: f64) -> Self {
        Self { tolerance, max_steps: 1000 }
    }

    /// Fails after this many steps. The default is 1000.
    #[must_use]
    pub fn max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }
}

/// Repeats `step` from `start` until `x = step(x)`, and gives that `x` as a function of the tracked
/// values that `step` uses. Only one step is kept on the tape, however many were made.
///
/// With `J` the derivative of the step by `x`, the pullback sums `x̄ + J† x̄ + J†² x̄ + …`, which
/// converges as fast as the iteration does, and sends that through the one step.
///
/// The entries themselves must converge, so the step has to fix its norm, and its gauge as
/// [`fix_gauge`](crate::fix_gauge) does. The spaces may change on the way. `start` gets no gradient, and may be a fixed point found otherwise.
///
/// ```
/// # use tk_autodiff::*;
/// // Heron's square root.
/// let a = TrackedScalar::variable(4.0);
/// let start = TrackedScalar::constant(1.0);
/// let root = fixed_point(&start, Convergence::tolerance(1e-14), |x| Ok((x + &a / x) / 2.0))?;
/// assert_eq!((root.value(), root.gradient(&a)?), (2.0, 0.25));
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If the tolerance is negative or not finite, a step fails, or the iteration does not converge.
/// Taking a gradient fails if the sum does not converge.
pub fn fixed_point<X: Tracked>(
    start: &X,
    convergence: Convergence,
    mut step: impl FnMut(&X) -> Result<X>,
) -> Result<X> {
    let Convergence { tolerance, max_steps } = convergence;
    if !(0.0..f64::INFINITY).contains(&tolerance) {
        bail!(Argument, "a tolerance must be finite and not negative, and is {tolerance}");
    }
    let (mut x, mut change) = (stop_gradient(start), f64::INFINITY);
    for _ in 0..max_steps {
        let next = step(&x)?;
        let after = Flat::of(&next);
        change = after.distance(&Flat::of(&x));
        if change <= tolerance && after.is_constant() {
            return Ok(next);
        }
        if change <= tolerance {
            let before = Flat::variables(Flat::of(&x).values);
            let after = Flat::of(&step(&before.clone().shaped_as(&x))?);
            if !after.is_like(&before) {
                bail!(Argument, "the step gave values of other types when it was run again");
            }
            return Ok(implicit(before.histories, after, convergence).shaped_as(&next));
        }
        x = stop_gradient(&next);
    }
    bail!(
        Numerical,
        "no fixed point after {max_steps} steps: the last changed the result by {change:.1e} of its \
         norm. Does the step fix the norm and the gauge? See `fix_gauge`."
    )
}

/// The result of a step, with the pullback `(1 − J†)⁻¹` put before that of the step.
fn implicit(before: Vec<History>, after: Flat, convergence: Convergence) -> Flat {
    let outputs = after.histories.clone();
    let solve = move |mut sum: Cotangents, _: &[bool], walk: &Walk| {
        let mut term = sum.clone();
        for _ in 0..convergence.max_steps {
            term = backward(&outputs, term, &before, walk)?;
            for (sum, term) in sum.iter_mut().zip(&term) {
                match (sum, term) {
                    (Some(sum), Some(term)) => sum.add(1.0, &**term)?,
                    (sum @ None, term) => sum.clone_from(term),
                    (_, None) => {}
                }
            }
            let [last, all] = [&term, &sum].map(|vectors| norm(vectors.iter().flatten()));
            if all.is_finite() && last <= convergence.tolerance * all {
                return Ok(sum);
            }
        }
        bail!(
            Numerical,
            "the gradient of a fixed point has not converged after {} steps: the point may not attract its neighbours",
            convergence.max_steps
        )
    };
    let histories = History::record(after.histories, after.values.len(), Box::new(solve));
    Flat { values: after.values, histories }
}
