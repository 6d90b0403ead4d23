//! Pullbacks of contractions: of two tensors, and of a network.

use tk_contract::Plan;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, SymmetricBraiding};
use tk_tensors::TensorMap;

use super::{Both, Contraction, check_cotangent};
use crate::TrackedTensor;

/// For [`TensorMap::contract`]: the cotangents of `a` and `b`, with the signs of fermions.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn contract<S: SymmetricBraiding, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    pairs: &[[usize; 2]],
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    let (contraction, swapped) = Contraction::of_pairs(a.space(), b.space(), pairs)?;
    match swapped {
        true => both(&contraction, [b, a], cotangent).map(|(b, a)| (a, b)),
        false => both(&contraction, [a, b], cotangent),
    }
}

/// For [`TensorMap::outer`]: the cotangents of `a` and `b`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn outer<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    both(&Contraction::outer(a.space(), b.space()), [a, b], cotangent)
}

/// For [`Plan::run`], planar or by labels: the cotangent of each operand. It runs the network
/// forwards too, for its intermediate results.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::pullback, tk_contract::Network, tk_sectors::Fibonacci, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<Fibonacci> = "1 => 1, tau => 2".parse()?;
/// let a: TensorMap<_> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let plan = Network::einsum("ij,ji")?.plan_planar([&a, &a])?;
/// let cotangents = pullback::network(&plan, &[&a, &a], &TensorMap::from_scalar(1.0))?;
/// assert!((&cotangents[0] - a.adjoint()).norm() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn network<S: Sector, T: Scalar>(
    plan: &Plan<S>,
    operands: &[&TensorMap<S, T>],
    cotangent: &TensorMap<S, T>,
) -> Result<Vec<TensorMap<S, T>>> {
    check_cotangent(plan.space(), cotangent)?;
    let operands: Vec<_> = operands.iter().map(|&x| TrackedTensor::variable(x.clone())).collect();
    plan.run(&operands)?.inner(cotangent)?.re().gradient(&operands)
}

fn both<S: Sector, T: Scalar>(
    contraction: &Contraction,
    tensors: [&TensorMap<S, T>; 2],
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    let found = contraction.pullback(tensors, cotangent, [true; 2])?;
    Ok(found.map(|x| x.expect("both are wanted")).into())
}
