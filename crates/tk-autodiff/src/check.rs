//! Tests of a function's pullback, for rules of your own. They are seeded, so they repeat.

use rand::prelude::*;
use tk_dense::Complex64;
use tk_sectors::{Result, bail};

use crate::bundle::Flat;
use crate::tape::backward;
use crate::vector::{Erased, norm};
use crate::walk::Walk;
use crate::{Broadening, Tracked};

/// The random directions that are tried for each input.
const DIRECTIONS: usize = 2;

type Function<'a> = &'a dyn Fn(Flat) -> Result<Flat>;

/// Compares the pullback of `function` with central differences around `at`, and gives the largest
/// relative error. A right rule for a well-conditioned function stays below 1e-6 in double precision.
///
/// Each input, constant or not, is moved in random directions by `∛ε` of its norm, and the outputs
/// are weighed by random cotangents.
///
/// ```
/// # use tk_autodiff::*;
/// let x = TrackedScalar::variable(0.3);
/// assert!(check::gradient(&x, |x| Ok(x.map(f64::sin, f64::cos)), 1e-6).is_ok());
/// assert!(check::gradient(&x, |x| Ok(x.map(f64::cos, f64::sin)), 1e-6).is_err());
/// ```
///
/// # Errors
///
/// If the error is above `tolerance`, with the number of the input. Also if `function` or its
/// pullback fails, or the spaces of its result change nearby.
pub fn gradient<X: Tracked, Y: Tracked>(
    at: &X,
    function: impl Fn(&X) -> Result<Y>,
    tolerance: f64,
) -> Result<f64> {
    let flat = |inputs: Flat| Ok(Flat::of(&function(&inputs.shaped_as(at))?));
    against_differences(Flat::of(at).values, &flat, tolerance)
}

/// Tests `Re ⟨y, f(x)⟩ = Re ⟨f†(y), x⟩` for a linear or antilinear `function` and its pullback
/// `f†`, at `x = at` and a random `y`. It gives the difference over `‖y‖ ‖f(x)‖`, which for a right
/// rule is a rounding error.
///
/// ```
/// # use {tk_autodiff::*, tk_sectors::Complex64};
/// let z = TrackedScalar::variable(Complex64::new(0.3, 0.4));
/// check::adjoint(&z, |z| Ok(z.conj() * Complex64::I), 1e-14)?;
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If the difference is above `tolerance`, or `function` or its pullback fails.
pub fn adjoint<X: Tracked, Y: Tracked>(
    at: &X,
    function: impl Fn(&X) -> Result<Y>,
    tolerance: f64,
) -> Result<f64> {
    let flat = |inputs: Flat| Ok(Flat::of(&function(&inputs.shaped_as(at))?));
    let at = Flat::of(at).values;
    let Probe { outputs, weights, gradients } =
        Probe::new(&at, &flat, &mut StdRng::seed_from_u64(0))?;
    let (forwards, backwards) = (dot(&weights, &outputs.values)?, dot(&gradients, &at)?);
    let error = relative(forwards - backwards, norm(&weights) * norm(&outputs.values));
    if error <= tolerance {
        return Ok(error);
    }
    bail!(
        Numerical,
        "⟨y, f(x)⟩ is {forwards:e} and ⟨f†(y), x⟩ is {backwards:e}: a relative error of {error:.1e}"
    )
}

/// The gradients of `⟨weights, outputs⟩`, in which each output counts alike.
struct Probe {
    outputs: Flat,
    weights: Vec<Erased>,
    gradients: Vec<Erased>,
}

impl Probe {
    fn new(at: &[Erased], function: Function<'_>, rng: &mut StdRng) -> Result<Self> {
        let inputs = Flat::variables(at.to_vec());
        let outputs = function(inputs.clone())?;
        let weights = outputs.values.iter().map(|y| random(y, size(y).recip(), rng));
        let weights: Vec<Erased> = weights.collect::<Result<_>>()?;
        let gradients =
            Walk::gradients(Broadening::default(), &|k| size(&at[k]).recip(), &|walk| {
                let seeds =
                    weights.iter().map(|w| w.to_cotangent().map(Some)).collect::<Result<_>>()?;
                inputs.gradients(backward(&outputs.histories, seeds, &inputs.histories, walk)?)
            })?;
        Ok(Self { gradients, outputs, weights })
    }
}

fn against_differences(at: Vec<Erased>, function: Function<'_>, tolerance: f64) -> Result<f64> {
    let rng = &mut StdRng::seed_from_u64(0);
    let Probe { outputs, weights, gradients } = Probe::new(&at, function, rng)?;
    let epsilon = outputs.epsilon().max(Flat::constants(at.clone()).epsilon());
    let (step, mut worst) = (epsilon.cbrt(), 0.0_f64);
    for (k, (x, gradient)) in at.iter().zip(&gradients).enumerate() {
        // The weighted outputs are of order 1, so slopes far below this floor drown in rounding.
        let (mut defect, mut scale) = (0.0_f64, step.sqrt());
        for _ in 0..DIRECTIONS {
            let direction = random(x, size(x), rng)?;
            let value = |distance: f64| {
                let mut moved = at.clone();
                moved[k].add(distance, &*direction)?;
                dot(&weights, &function(Flat::constants(moved))?.values)
            };
            let (slope, claimed) =
                ((value(step)? - value(-step)?) / (2.0 * step), gradient.dot(&*direction)?);
            (defect, scale) = (defect.hypot(claimed - slope), scale.hypot(slope));
        }
        let error = defect / scale;
        if error.is_nan() || tolerance.is_nan() || error > tolerance {
            bail!(
                Numerical,
                "the gradient by input {k} differs from central differences by {error:.1e}, above {tolerance:.1e}"
            );
        }
        worst = worst.max(error);
    }
    Ok(worst)
}

/// The norm, or 1 if that is zero.
fn size(vector: &Erased) -> f64 {
    Some(vector.norm()).filter(|&norm| norm > 0.0).unwrap_or(1.0)
}

fn relative(difference: f64, scale: f64) -> f64 {
    if difference == 0.0 { 0.0 } else { difference.abs() / scale }
}

fn random(like: &Erased, norm: f64, rng: &mut StdRng) -> Result<Erased> {
    let mut entry = || Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
    let (drawn, mut scaled) = (like.filled(&mut entry), like.zero());
    scaled.add(norm / size(&drawn), &*drawn)?;
    Ok(scaled)
}

fn dot(left: &[Erased], right: &[Erased]) -> Result<f64> {
    let sum: Result<f64> = left.iter().zip(right).map(|(x, y)| x.dot(&**y)).sum();
    sum.map_err(|error| error.context("the spaces of the result change near this point"))
}
