//! Pullbacks as plain functions, for any tape.
//!
//! Each has the name of the [`TensorMap`] method that it belongs to. It takes what it needs of the
//! inputs and the result, and the cotangent `ȳ` of the result, in the result's space. It gives the
//! cotangent `x̄` of each input, in that input's space, such that `Re ⟨ȳ, δy⟩ = Re ⟨x̄, δx⟩`. For a
//! real input among complex ones, pass it as complex and keep the real part of its cotangent.
//!
//! `reshape`, `fuse_legs` and `split_leg` are unitary, so the pullback of each is its inverse.
//!
//! The cotangent of a diagonal tensor is a full map `V ← V`: see
//! [`TrackedDiagonal`](crate::TrackedDiagonal). An output of a factorization that was not used has
//! the cotangent `None`.
//!
//! ```
//! # use {rand::prelude::*, tk_autodiff::pullback, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
//! let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
//! let rng = &mut StdRng::seed_from_u64(1);
//! let (x, y): (TensorMap<_>, TensorMap<_>) =
//!     (TensorMap::random([&v, &v], [&v, &v], rng)?, TensorMap::random([&v], [&v], rng)?);
//! let traced = x.partial_trace(&[[1, 3]], &[0], &[2])?;
//! let back = pullback::partial_trace(x.space(), &[[1, 3]], &[0], &[2], &y)?;
//! assert!((y.inner(&traced)? - back.inner(&x)?).abs() < 1e-12);
//! # Ok::<(), tk_sectors::Error>(())
//! ```
//!
//! # Errors
//!
//! Each fails where its operation does, and if a cotangent or a result has the wrong space. Those
//! of factorizations and functions also fail where the cotangents ask for a derivative that does not exist.

mod arithmetic;
mod contract;
mod diagonal;
mod eig;
mod eigen;
mod functions;
mod gaps;
mod pairing;
mod polar;
mod qr;
mod rearrange;
mod recording;
mod spectrum;
mod svd;

pub use arithmetic::{add_scaled, adjoint, compose, inner, norm, scale, trace};
pub use contract::{contract, network, outer};
pub use diagonal::{diagonal_function, scale_leg};
pub(crate) use diagonal::{scaling_diagonal, with_tangents};
pub use eig::eig;
pub(crate) use eig::eig_on;
pub use eigen::eigh;
pub(crate) use eigen::eigh_on;
pub use functions::{exp, inverse, log, power, solve};
pub(crate) use gaps::Thresholds;
pub(crate) use pairing::Contraction;
pub use polar::{left_polar, right_polar};
pub(crate) use polar::{left_polar_on, right_polar_on};
pub(crate) use qr::{lift_pivots, lq_on, qr_on, reversed};
pub use qr::{lq, ql, qr, rq};
pub use rearrange::{braid, flip, partial_trace, permute, planar_trace, transpose, twist};
pub(crate) use recording::Recording;
pub(crate) use spectrum::{entrywise, patternless};
pub use svd::svd;
pub(crate) use svd::{lift_zeros, svd_on};

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

/// A tensor for each of two inputs.
type Both<S, T> = (TensorMap<S, T>, TensorMap<S, T>);

fn check_cotangent<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    cotangent: &TensorMap<S, T>,
) -> Result<()> {
    if cotangent.space() != space {
        bail!(SpaceMismatch, "the cotangent of a tensor {space} cannot be {}", cotangent.space());
    }
    Ok(())
}

/// The cotangent of an output in `space`, which is zero if none is given.
fn or_zero<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    cotangent: Option<&TensorMap<S, T>>,
) -> Result<TensorMap<S, T>> {
    match cotangent {
        Some(cotangent) => check_cotangent(space, cotangent).map(|()| cotangent.clone()),
        None => TensorMap::zeros_in(space),
    }
}

/// What stands for an exact zero among values up to `largest`, so that products with it can be undone.
fn far_below_rounding<T: Scalar>(largest: f64) -> f64 {
    if largest > 0.0 { largest * T::EPSILON.powi(2) } else { T::EPSILON.powi(4) }
}

/// Whether a value is zero, or so near underflow that a cotangent times it loses its digits.
fn erases<T: Scalar>(value: T) -> bool {
    (value * T::from_f64(T::EPSILON.powi(2))).is_zero()
}
