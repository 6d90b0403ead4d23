//! Pullbacks of sums, products, inner products and traces.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::Both;

/// For `y = a + factor · b`: `ā = ȳ` and `b̄ = factor* ȳ`.
pub fn add_scaled<S: Sector, T: Scalar>(factor: T, cotangent: &TensorMap<S, T>) -> Both<S, T> {
    (cotangent.clone(), if factor.is_one() { cotangent.clone() } else { cotangent * factor.conj() })
}

/// For `y = factor · a`: `ā = factor* ȳ`, and the factor's cotangent `⟨a, ȳ⟩`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn scale<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    factor: T,
    cotangent: &TensorMap<S, T>,
) -> Result<(TensorMap<S, T>, T)> {
    Ok((cotangent * factor.conj(), a.inner(cotangent)?))
}

/// For `y = a ∘ b`: `ā = ȳ b†` and `b̄ = a† ȳ`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn compose<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    Ok((cotangent.compose(&b.adjoint())?, a.adjoint().compose(cotangent)?))
}

/// For `y = a†`: `ā = ȳ†`.
pub fn adjoint<S: Sector, T: Scalar>(cotangent: &TensorMap<S, T>) -> TensorMap<S, T> {
    cotangent.adjoint()
}

/// For `y = ⟨a, b⟩`: `ā = ȳ* b` and `b̄ = ȳ a`.
pub fn inner<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    cotangent: T,
) -> Both<S, T> {
    (b * cotangent.conj(), a * cotangent)
}

/// For `y = ‖a‖`: `ā = ȳ a / ‖a‖`. At `a = 0` it is zero, which is right for the norm's square.
pub fn norm<S: Sector, T: Scalar>(a: &TensorMap<S, T>, cotangent: f64) -> TensorMap<S, T> {
    match a.norm() {
        0.0 => a.clone(),
        norm => a / norm * cotangent,
    }
}

/// For the trace of a map in `space`: `ȳ` times the identity.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn trace<S: Sector, T: Scalar>(space: &HomSpace<S>, cotangent: T) -> Result<TensorMap<S, T>> {
    if space.codomain() != space.domain() {
        bail!(
            SpaceMismatch,
            "a tensor {space} has no trace: its codomain and domain must be equal"
        );
    }
    let mut identity = TensorMap::zeros_in(space)?;
    identity.blocks_mut().for_each(|(_, mut block)| block.diag_mut().fill(cotangent));
    Ok(identity)
}
