//! Pullbacks of moving, twisting and tracing legs. Each takes the `space` of the input.

use tk_dense::Scalar;
use tk_fusiontrees::{AnyMove, AnyRules};
use tk_sectors::erased::AnyBraiding;
use tk_sectors::{Braided, Result, Sector, SymmetricBraiding};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::check_cotangent;

/// The adjoint of any move of a tensor in `space`.
pub(super) fn moved<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    forwards: &AnyMove,
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    space.erased().symmetry().require(forwards.needs())?;
    check_cotangent(&HomSpace::typed(space.erased().moved(forwards)?), cotangent)?;
    let leg = |k| if forwards.is_flipped(k) { space.leg(k).flip() } else { space.leg(k) };
    let mut loops: Vec<_> = forwards.traced().collect();
    let mut result = cotangent.clone();
    for backwards in forwards.reversed(|k| leg(k).is_dual()) {
        result = result.moved(backwards)?;
        if let Some([first, _]) = loops.pop() {
            let cup = TensorMap::<S, T>::identity([&leg(first)])?.repartition(2)?;
            result = cup.outer(&result)?;
        }
    }
    Ok(result)
}

/// For [`TensorMap::transpose`] of a tensor in `space`: the transpose back.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn transpose<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    codomain: &[usize],
    domain: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    planar_trace(space, &[], codomain, domain, cotangent)
}

/// For [`TensorMap::permute`] of a tensor in `space`: the inverse permutation.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn permute<S: SymmetricBraiding, T: Scalar>(
    space: &HomSpace<S>,
    codomain: &[usize],
    domain: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    partial_trace(space, &[], codomain, domain, cotangent)
}

/// For [`TensorMap::braid`] of a tensor in `space`: the inverse braid.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn braid<S: Braided, T: Scalar>(
    space: &HomSpace<S>,
    codomain: &[usize],
    domain: &[usize],
    levels: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    moved(
        space,
        &space.erased().unmoved().braid(AnyBraiding::of::<S>(), codomain, domain, levels)?,
        cotangent,
    )
}

/// For [`TensorMap::planar_trace`] of a tensor in `space`: an identity joins each pair of legs.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn planar_trace<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    pairs: &[[usize; 2]],
    codomain: &[usize],
    domain: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    moved(
        space,
        &space.erased().unmoved().rearrange(AnyRules::Planar, pairs, codomain, domain)?,
        cotangent,
    )
}

/// For [`TensorMap::partial_trace`] of a tensor in `space`: an identity joins each pair of legs,
/// with the sign of the supertrace.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn partial_trace<S: SymmetricBraiding, T: Scalar>(
    space: &HomSpace<S>,
    pairs: &[[usize; 2]],
    codomain: &[usize],
    domain: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    moved(
        space,
        &space.erased().unmoved().rearrange(AnyRules::by_labels::<S>(), pairs, codomain, domain)?,
        cotangent,
    )
}

/// For [`TensorMap::twist`]: its inverse. In turn, `twist` is the pullback of `untwist`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn twist<S: Braided, T: Scalar>(
    legs: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    cotangent.untwist(legs)
}

/// For [`TensorMap::flip`]: its inverse. In turn, `flip` is the pullback of `unflip`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn flip<S: Braided, T: Scalar>(
    legs: &[usize],
    cotangent: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    cotangent.unflip(legs)
}
