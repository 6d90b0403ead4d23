//! The pullback of the singular value decomposition, truncated or not.

use tk_dense::{Scalar, vector};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, Svd, TensorMap};

use super::or_zero;
use super::spectrum::{follow_phase_rule, parts, weighted};
use crate::broadening::{Broadening, Lorentzian};

/// For [`TensorMap::svd`] or [`svd_truncated`](TensorMap::svd_truncated) of `a`, given the
/// cotangents of `u`, `s` and `vh`. That of `s` is a full map on the bond, with the entries of `a`.
///
/// It includes the turning of kept vectors towards dropped ones, for which it decomposes
/// `a − u s vh`, and it follows the rule that fixes the phases. For equal values see [`Broadening`].
///
/// If a block that is not square has a value of exactly zero, the cotangents do not tell how the
/// function responds when its vector leaves the bond. Raise that value to a tiny one before using
/// it, as [`TrackedTensor::svd_truncated`](crate::TrackedTensor::svd_truncated) does.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::U1, tk_spaces::Space, tk_tensors::*};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let svd = a.svd_truncated(Truncation::max_dim(3))?;
/// // The gradient of the sum of the kept values.
/// let one = TensorMap::identity([svd.s.space()])?;
/// let gradient = pullback::svd(&a, &svd, [None, Some(&one), None], Broadening::default())?;
/// assert!((gradient - svd.u * svd.vh).norm() < 1e-13);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub fn svd<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    factors: &Svd<S, T>,
    [of_u, of_s, of_vh]: [Option<&TensorMap<S, T>>; 3],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    let (u, s, vh) = (&factors.u, factors.s.convert::<T>(), &factors.vh);
    let bond = s.space();
    if *u.space() != HomSpace::new(a.codomain(), [bond])?
        || *vh.space() != HomSpace::new([bond], a.domain())?
    {
        bail!(
            SpaceMismatch,
            "{} and {} are not the singular vectors of a tensor {}",
            u.space(),
            vh.space(),
            a.space()
        );
    }
    let (sigma, broadened) = (s.entries(), broadening.for_spectrum(s.entries())?);

    // Between equal values, and between zeros, the cotangent of s stands in for those of the vectors.
    let [even, odd] = parts(&or_zero(&HomSpace::new([bond], [bond])?, of_s)?);
    let mut within = weighted(&even, &|i, j| broadened.overlap(sigma[j] - sigma[i]))
        + weighted(&odd, &|i, j| broadened.overlap(sigma[j] + sigma[i]));
    if of_u.is_none() && of_vh.is_none() {
        return Ok(u * within * vh);
    }

    // The vectors turn among themselves: u and v alike, or against each other.
    let (mut of_u, of_v) = (or_zero(u.space(), of_u)?, or_zero(vh.space(), of_vh)?.adjoint());
    let y = vh * &of_v;
    if T::IS_COMPLEX {
        follow_phase_rule(u, &(u.adjoint() * &of_u + &y).diagonal()?, &mut of_u);
    }
    let x = u.adjoint() * &of_u;
    let ([_, alike], [_, against]) = (parts(&(&x + &y)), parts(&(&x - &y)));
    within += weighted(&alike, &|i, j| broadened.inverse(sigma[j] - sigma[i]))
        + weighted(&against, &|i, j| broadened.inverse(sigma[j] + sigma[i]));

    // They also turn out of their span. With the dropped part `rest`, and p and q the cotangents
    // outside the span, solve  left s − rest right = p  and  right s − rest† left = q.
    let (p, q) = (&of_u - u * x, &of_v - vh.adjoint() * y);
    let mut left = &p * inverse_values(a.space(), &s, [&p, &of_u], broadened);
    let mut right = &q * inverse_values(a.space(), &s, [&q, &of_v], broadened);
    if factors.error > 0.0 {
        let rest = (a - u * &s * vh).svd()?;
        let (dropped, p, q) = (rest.s.convert::<T>(), rest.u.adjoint() * p, &rest.vh * q);
        // What a dropped value adds to the solution for `rest = 0`.
        let change = |sum: TensorMap<S, T>, sign: T| {
            let gap = |i: usize, j: usize| sigma[j] - sign * dropped.entries()[i];
            weighted(&sum, &|i, j| {
                (broadened.inverse(gap(i, j)) - broadened.inverse(sigma[j])) / 2.0
            })
        };
        let (alike, against) = (change(&p + &q, T::one()), change(p - q, -T::one()));
        left += &rest.u * (&alike + &against);
        right += rest.vh.adjoint() * (alike - against);
    }
    Ok((u * within + left) * vh + u * right.adjoint())
}

/// What the part `outside` of the cotangent of some vectors is multiplied by.
///
/// In a block that drops nothing, that part of column `k` is `s[k]` times a gradient however small
/// `s[k]` is, so the division is exact. It is broadened elsewhere, and where that part is noise.
fn inverse_values<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    s: &DiagonalTensor<S, T>,
    [outside, cotangent]: [&TensorMap<S, T>; 2],
    broadened: Lorentzian,
) -> DiagonalTensor<S, T> {
    let mut inverses = s.clone();
    let mut values = inverses.entries_mut().iter_mut();
    for block in outside.space().blocks() {
        let is_whole =
            space.block(block.sector).is_some_and(|all| all.rows.min(all.columns) == block.columns);
        let [outside, cotangent] = [outside, cotangent]
            .map(|x| x.entries()[block.range()].chunks_exact(block.rows).map(vector::norm));
        for ((outside, cotangent), value) in outside.zip(cotangent).zip(&mut values) {
            let exact = T::from_f64(value.re().recip());
            let is_exact = is_whole
                && exact.re().is_finite()
                && outside > T::EPSILON.powf(2.0 / 3.0) * cotangent;
            *value = if is_exact { exact } else { T::nearest(broadened.inverse(*value)) };
        }
    }
    inverses
}

/// Raises the exact zeros among the values of blocks that are not square, by far less than rounding.
///
/// The vector of such a value can turn out of the bond. How a function responds to that shows only in
/// the vector's cotangent, as a multiple of the value, so a zero would erase it.
pub(crate) fn lift_zeros<S: Sector, T: Scalar>(space: &HomSpace<S>, s: &mut DiagonalTensor<S, T>) {
    let largest = s.entries().iter().map(|x| x.re()).fold(0.0, f64::max);
    let tiny = if largest > 0.0 { largest * T::EPSILON.powi(2) } else { T::EPSILON.powi(4) };
    let bond = s.space().clone();
    let is_square = |sector| space.block(sector).is_none_or(|block| block.rows == block.columns);
    let squares = bond.iter().flat_map(|(sector, n)| std::iter::repeat_n(is_square(sector), n));
    for (value, is_square) in s.entries_mut().iter_mut().zip(squares) {
        if value.is_zero() && !is_square {
            *value = T::from_f64(tiny);
        }
    }
}
