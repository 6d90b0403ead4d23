//! Pullbacks of the inverse, of linear equations, and of functions of a map from a space to itself.

use tk_dense::Scalar;
use tk_dense::linalg::Analytic;
use tk_sectors::{Result, Sector, bail};
use tk_tensors::TensorMap;

use super::{Both, check_cotangent};

/// For `y = a⁻¹`, which it takes: `ā = −y† ȳ y†`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn inverse<S: Sector, T: Scalar>(
    result: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    Ok(-result.adjoint().compose(cotangent)?.compose(&result.adjoint())?)
}

/// For `y = a⁻¹ b` from [`TensorMap::solve`], given `a` and `y`: `b̄ = a†⁻¹ ȳ` and `ā = −b̄ y†`.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let one: TensorMap<U1> = TensorMap::identity([&v])?;
/// let (of_a, of_b) = pullback::solve(&a, &a.solve(&a)?, &one)?;
/// assert!((of_a + of_b).norm() < 1e-10); // `a⁻¹ a` does not depend on `a`
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn solve<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    result: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    check_cotangent(result.space(), cotangent)?;
    let of_right = a.adjoint().solve(cotangent)?;
    Ok((-of_right.compose(&result.adjoint())?, of_right))
}

/// For [`TensorMap::exp`]. The map need not be diagonalizable.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn exp<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    analytic(a, cotangent, Analytic::Exp)
}

/// For [`TensorMap::log`].
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn log<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    analytic(a, cotangent, Analytic::Log)
}

/// For [`TensorMap::power`]. It fails for a root of a singular map, unless that is Hermitian and the
/// exponent is above 1.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn power<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    exponent: f64,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    analytic(a, cotangent, Analytic::Power(exponent))
}

/// `ā = Df(a)[ȳ†]†`.
fn analytic<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
    function: Analytic,
) -> Result<TensorMap<S, T>> {
    if a.codomain() != a.domain() {
        bail!(SpaceMismatch, "a function of a map needs equal sides, and this is {}", a.space());
    }
    check_cotangent(a.space(), cotangent)?;
    Ok(a.derivative(function, &cotangent.adjoint())?.adjoint())
}
