//! Pullbacks of operations with a diagonal tensor, whose cotangent is a full map.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, TensorMap};

use super::spectrum::entrywise;
use super::{Both, check_cotangent};
use crate::ratio::Ratio;

/// For [`TensorMap::scale_leg`]: the cotangent of `a`, and the full one of the diagonal tensor.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn scale_leg<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    leg: usize,
    diagonal: &DiagonalTensor<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    check_cotangent(a.space(), cotangent)?;
    Ok((
        cotangent.scale_leg(leg, &diagonal.adjoint())?,
        scaling_diagonal(a, leg, diagonal, cotangent)?,
    ))
}

/// With the leg alone on one side, the scaling is a composition on that side.
pub(crate) fn scaling_diagonal<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    leg: usize,
    diagonal: &DiagonalTensor<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    let around = (0..a.codomain().len()).chain((a.codomain().len()..a.num_legs()).rev());
    let mut others: Vec<_> =
        around.cycle().skip_while(|&k| k != leg).skip(1).take(a.num_legs() - 1).collect();
    if a.leg(leg) == *diagonal.space() {
        others.reverse();
        cotangent.transpose(&[leg], &others)?.compose(&a.transpose(&[leg], &others)?.adjoint())
    } else {
        a.transpose(&others, &[leg])?.adjoint().compose(&cotangent.transpose(&others, &[leg])?)
    }
}

/// For an analytic function `f` of the diagonal tensor `x`, given `f(x)` and `f′(x)`.
///
/// Entry `(i, j)` of the full cotangent is multiplied by the conjugate of the slope
/// `(f(xᵢ) − f(xⱼ)) / (xᵢ − xⱼ)`, which for equal entries is `f′(xᵢ)`.
///
/// ```
/// # use {tk_autodiff::pullback, tk_sectors::U1, tk_spaces::Space, tk_tensors::{DiagonalTensor, TensorMap}};
/// let v: Space<U1> = "0 => 2".parse()?;
/// let x = DiagonalTensor::from_entries(&v, vec![1.0, 3.0])?;
/// let ones = TensorMap::from_fn([&v], [&v], |_, _| 1.0)?;
/// let back = pullback::diagonal_function(&x, &(&x * &x), &(&x * 2.0), &ones)?;
/// assert_eq!(back.entries(), [2.0, 4.0, 4.0, 6.0]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn diagonal_function<S: Sector, T: Scalar>(
    x: &DiagonalTensor<S, T>,
    values: &DiagonalTensor<S, T>,
    derivatives: &DiagonalTensor<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    let space = x.space();
    if let Some(other) =
        [values.space(), derivatives.space()].into_iter().find(|&other| other != space)
    {
        bail!(SpaceMismatch, "a function of a diagonal tensor on {space} cannot be on {other}");
    }
    let tangents: Vec<Ratio> = derivatives.entries().iter().map(|x| x.to_c64().into()).collect();
    with_tangents(x, values, &tangents, cotangent)
}

pub(crate) fn with_tangents<S: Sector, T: Scalar>(
    x: &DiagonalTensor<S, T>,
    values: &DiagonalTensor<S, T>,
    tangents: &[Ratio],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    check_cotangent(&HomSpace::new([x.space()], [x.space()])?, cotangent)?;
    let point = |k: usize| Point {
        x: x.entries()[k].to_c64(),
        f: values.entries()[k].to_c64(),
        tangent: tangents[k],
    };
    Ok(entrywise([cotangent], &|at, [y]| times_slope(y.conj(), at.map(point), T::EPSILON).conj()))
}

/// An argument, with the function's value and derivative there.
struct Point {
    x: Complex64,
    f: Complex64,
    tangent: Ratio,
}

/// `factor` times the slope between two points.
fn times_slope(factor: Complex64, [a, b]: [Point; 2], epsilon: f64) -> Complex64 {
    let times_tangent = |factor| a.tangent.times(factor) / 2.0 + b.tangent.times(factor) / 2.0;
    let chord = Ratio { rise: a.f - b.f, run: a.x - b.x };
    // Where the tangent explains the rise up to rounding, the quotient is mostly noise. Between close
    // arguments that holds for any rise but the jump at a branch cut.
    let is_close = chord.run.norm() <= epsilon.sqrt() * a.x.norm();
    let noise = if is_close { 1e-3 } else { 8.0 * epsilon } * (a.f.norm() + b.f.norm());
    let is_real = a.x.im == 0.0 && b.x.im == 0.0;
    if (is_close && is_real) || (chord.rise - times_tangent(chord.run)).norm() <= noise {
        times_tangent(factor)
    } else {
        chord.times(factor)
    }
}
