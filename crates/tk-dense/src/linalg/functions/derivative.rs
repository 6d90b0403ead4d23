//! The derivative of a matrix function at `A` in the direction `E`. It is a corner of a larger matrix:
//!
//! ```text
//!   ⎛ A  E ⎞     ⎛ f(A)  Df(A)[E] ⎞
//! f ⎝ 0  A ⎠  =  ⎝  0      f(A)   ⎠
//! ```
//!
//! The larger matrix is defective, so only `A` itself is asked whether it is well-conditioned.

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use super::exponential::exponential;
use super::principal::{inverse, is_hermitian, of_triangle, product, renormalize, whole_power};
use super::spectrum::{EigenvalueMap, Function, Precision, check_conditioning};
use crate::linalg::gauge::{Gauge, Input, Sides, evaluate};
use crate::linalg::matrix::{Matrix, check_right_hand_side, square_side};
use crate::linalg::scaling::{Scaled, largest_part, shift};
use crate::linalg::schur::Schur;
use crate::linalg::{Result, eigh};
use crate::{Error, Scalar};

/// The corner is scaled by two to this power, so that no step of a method depends on it.
const CORNER: i64 = -100;

/// A function whose derivative can be taken.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Analytic {
    Exp,
    Log,
    Power(f64),
}

/// `Df(A)[E]`. Where `f(A)` exists and this does not, the error is [`Singular`](Error::Singular).
#[doc(hidden)]
pub fn derivative<T: Scalar>(
    function: Analytic,
    a: ArrayView2<T>,
    e: ArrayView2<T>,
) -> Result<Array2<T>> {
    let n = square_side(a.dim())?;
    check_right_hand_side((n, n), e.dim())?;
    let (a, e) = (Matrix::copy_of(a)?.cast(), Matrix::copy_of(e)?.cast());
    let result = compute(function, &a, &e, Precision::of::<T>())?;
    Scaled { matrix: result.cast(), exponent: 0 }.into_array()
}

type Operand = Scaled<Complex64>;

fn compute(
    function: Analytic,
    a: &Matrix<Complex64>,
    e: &Matrix<Complex64>,
    precision: Precision,
) -> Result<Matrix<Complex64>> {
    let scaled = [Scaled::copy_of(a.view())?, Scaled::copy_of(e.view())?];
    // Only the given matrix has the caller's rounding errors. In another gauge they would be magnified.
    let is_hermitian = is_hermitian(&scaled[0].matrix, precision.epsilon);
    let derivative =
        |inputs: &[Operand]| of_scaled(function, &inputs[0], &inputs[1], is_hermitian, precision);
    let plain = || derivative(&scaled).and_then(Scaled::into_matrix);
    if is_hermitian {
        return plain();
    }
    let Some(gauge) = Gauge::balancing(a)? else { return plain() };
    let inputs = [a, e].map(|matrix| Input { matrix, sides: Sides::both(&gauge) });
    match (evaluate(&inputs, plain(), &derivative), function) {
        (Err(Error::IllConditioned), Analytic::Power(p))
            if Function::Power(p, None).is_polynomial() =>
        {
            plain()
        }
        (result, _) => result,
    }
}

fn of_scaled(
    function: Analytic,
    a: &Operand,
    e: &Operand,
    is_hermitian: bool,
    precision: Precision,
) -> Result<Operand> {
    let function = match function {
        Analytic::Exp if precision.real => return of_exp::<f64>(a, e),
        Analytic::Exp => return of_exp::<Complex64>(a, e),
        Analytic::Power(value) if !value.is_finite() => {
            return Err(Error::InvalidParameter {
                requirement: "an exponent must be finite",
                value,
            });
        }
        Analytic::Power(p) if p.fract() == 0.0 => return of_whole_power(a, e, p),
        Analytic::Power(p) => Function::Power(p, None),
        Analytic::Log => Function::Log,
    };
    if is_hermitian {
        return of_hermitian(function, a, e, precision);
    }
    let mut schur = Schur::of(&a.matrix)?;
    let rules = EigenvalueMap::new(a, function, 0.0, precision)?;
    if rules.settle(&mut schur)? > 0 {
        return Err(Error::Singular);
    }
    check_conditioning(&schur.t, &rules)?;
    // The method passes through high roots. Their slopes at a small eigenvalue cancel in a higher power.
    if let Function::Power(p @ 0.0.., _) = function {
        let least = schur.t.diagonal().map(Complex64::norm).fold(f64::INFINITY, f64::min);
        if (least / schur.t.norm()).powf(p.min(1.0)) < f64::EPSILON.powf(0.75) {
            return Err(Error::IllConditioned);
        }
    }
    let turned = schur.z.adjoint_times(&e.matrix).times(&schur.z);
    let large = of_triangle(doubled(&schur.t, &turned), a.exponent, function)?;
    let Scaled { matrix, exponent } = corner(large, e.exponent - a.exponent)?;
    Ok(Scaled { matrix: schur.transform_back(&matrix), exponent })
}

fn doubled<T: Scalar>(a: &Matrix<T>, e: &Matrix<T>) -> Matrix<T> {
    let (n, mut e) = (a.rows, e.clone());
    shift(&mut e.data, CORNER);
    let mut large = Matrix::zeros(2 * n, 2 * n);
    large.set_block(0, 0, a);
    large.set_block(0, n, &e);
    large.set_block(n, n, a);
    large
}

/// The corner of a function of what [`doubled`] gave, times `2^exponent`.
fn corner(large: Operand, exponent: i64) -> Result<Operand> {
    let n = large.matrix.rows / 2;
    renormalize(
        large.matrix.block(0..n, n..2 * n),
        large.exponent.saturating_add(exponent - CORNER),
    )
}

fn of_exp<T: Scalar>(a: &Operand, e: &Operand) -> Result<Operand> {
    let large = exponential(doubled(&a.cast::<T>().into_matrix()?, &e.matrix.cast()))?;
    corner(Scaled { matrix: large.cast(), exponent: 0 }, e.exponent)
}

fn of_whole_power(a: &Operand, e: &Operand, p: f64) -> Result<Operand> {
    if p >= 0.0 {
        let large = Scaled { matrix: doubled(&a.matrix, &e.matrix), exponent: a.exponent };
        return corner(whole_power(large, p)?, e.exponent - a.exponent);
    }
    let inverse = inverse(a)?;
    let mut change = product(&product(&inverse, e)?, &inverse)?;
    change.matrix.scale(-Complex64::ONE);
    of_whole_power(&inverse, &change, -p)
}

/// In the eigenbasis, each entry of `E` is multiplied by the slope of `f` between two eigenvalues
/// (Daleckii and Krein).
fn of_hermitian(
    function: Function,
    a: &Operand,
    e: &Operand,
    precision: Precision,
) -> Result<Operand> {
    let mut matrix = a.matrix.clone();
    matrix.make_hermitian();
    let (mut values, vectors) = match precision.real {
        true => eigh::factorize::<f64>(&matrix.cast()).map(|(values, v)| (values, v.cast()))?,
        false => eigh::factorize(&matrix)?,
    };
    let largest = largest_part(&values).max(f64::MIN_POSITIVE);
    let rules = EigenvalueMap::new(a, function, largest, precision)?;
    let p = if let Function::Power(p, _) = function { p } else { 0.0 };
    for value in &mut values {
        *value = match rules.vanishes((*value).into())? {
            true if p < 1.0 => return Err(Error::Singular),
            true => 0.0,
            false => *value / largest,
        };
    }
    let mut turned = vectors.adjoint_times(&e.matrix).times(&vectors);
    for (i, j) in turned.indices() {
        turned[(i, j)] *= slope(function, p, values[i], values[j]);
    }
    // The slopes are homogeneous of degree `p − 1`.
    let scale = (p - 1.0) * (a.exponent as f64 + largest.log2());
    turned.scale((scale - scale.floor()).exp2().into());
    let exponent = e.exponent.saturating_add(scale.floor() as i64);
    renormalize(vectors.times(&turned).times_adjoint(&vectors), exponent)
}

/// `(f(x) − f(y)) / (x − y)`, for the power `p`, or for the logarithm with `p = 0`.
fn slope(function: Function, p: f64, x: f64, y: f64) -> Complex64 {
    let change = (y - x) / x;
    if x == 0.0 && y == 0.0 {
        return Complex64::ZERO;
    }
    if change.abs() > 0.5 {
        return (function.at(x) - function.at(y)) / (x - y);
    }
    // With `y = x (1 + change)` the difference has a form that does not cancel.
    let (factor, rise, tangent) = match function {
        Function::Log => (Complex64::ONE, change.ln_1p(), 1.0),
        Function::Power(..) => (function.at(x), (p * change.ln_1p()).exp_m1(), p),
    };
    factor / x * if change == 0.0 { tangent } else { rise / change }
}
