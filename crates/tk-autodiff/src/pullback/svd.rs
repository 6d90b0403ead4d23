//! The pullback of the singular value decomposition, truncated or not.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, Svd, TensorMap};

use super::gaps::{Gaps, ZERO};
use super::spectrum::{
    block_norms, column_norms, diagonal_like, entrywise, follow_phase_rule, gaps, of_values_alone,
    parts, residuals, units,
};
use super::{erases, far_below_rounding, or_zero};
use crate::Broadening;
use crate::walk::Walk;

/// For [`TensorMap::svd`] or [`svd_truncated`](TensorMap::svd_truncated) of `a`, given the
/// cotangents of `u`, `s` and `vh`. That of `s` is a full map on the bond, with the entries of `a`.
///
/// It includes the turning of kept vectors towards dropped ones, for which it decomposes
/// the dropped part, and it follows the rule that fixes the phases. For equal values see [`Broadening`].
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
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn svd<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    factors: &Svd<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 3],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    Walk::alone(broadening, &|walk| svd_on(walk, a, factors, cotangents))
}

pub(crate) fn svd_on<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    factors: &Svd<S, T>,
    [of_u, of_s, of_vh]: [Option<&TensorMap<S, T>>; 3],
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
    let (uses_values, uses_vectors) = (of_s.is_some(), of_u.is_some() || of_vh.is_some());
    let of_s = or_zero(&HomSpace::new([bond], [bond])?, of_s)?;
    let (mut of_u, of_v) = (or_zero(u.space(), of_u)?, or_zero(vh.space(), of_vh)?.adjoint());
    let gaps = gaps(&s, &units(a, bond), &of_s, &[&of_u, &of_v], walk);
    let sigma = |j: usize| gaps.levels[j].value;
    let at_zero = |j: usize, trial: Complex64| match gaps.is_zero(sigma(j).re, j) {
        true => gaps.undefined(ZERO, trial, j),
        false => Complex64::ZERO,
    };

    let (mut total, p, q) = if uses_vectors {
        // The vectors turn among themselves: u and v alike, or against each other.
        let y = vh * &of_v;
        if T::IS_COMPLEX {
            follow_phase_rule(u, &(u.adjoint() * &of_u + &y).diagonal()?, &mut of_u);
        }
        let x = u.adjoint() * &of_u;
        let ([_, alike], [_, against], [even, odd]) =
            (parts(&(&x + &y)), parts(&(&x - &y)), parts(&of_s));
        let terms = [&alike, &against, &even, &odd, &x, &y];
        let within = entrywise(terms, &|at @ [i, j], [alike, against, even, odd, x, y]| {
            let against = gaps.within(at, against, sigma(j) + sigma(i), odd);
            if i != j {
                return against + gaps.within(at, alike, sigma(j) - sigma(i), even);
            }
            // As a value passes through zero, one of its vectors changes sign against the other.
            against + even + at_zero(j, (x.norm().min(y.norm()) / gaps.levels[j].unit).into())
        });
        (u * within * vh, &of_u - u * x, &of_v - vh.adjoint() * y)
    } else {
        // Near zero a value is the modulus of an entry, which has a kink.
        let left = residuals(&gaps, &|| a * vh.adjoint() - u * &s);
        let right = residuals(&gaps, &|| a.adjoint() * u - vh.adjoint() * &s);
        let residuals: Vec<f64> =
            left.iter().zip(right).map(|(left, right)| left + right).collect();
        let is_noise = |j: usize| gaps.is_noise(sigma(j).re, residuals[j]);
        let within = of_values_alone(&gaps, &parts(&of_s)[0], &residuals);
        let within = entrywise([&within], &|[i, j], [x]| {
            if i == j && is_noise(j) { x + at_zero(j, x) } else { x }
        });
        (u * within * vh, of_u, of_v)
    };

    // They also turn out of their span. With the dropped part `rest`, and p and q the cotangents
    // outside the span, solve  left s − rest right = p  and  right s − rest† left = q.
    let (mut beyond_p, mut beyond_q) = (p.clone(), q.clone());
    let is_truncated =
        a.space().blocks().any(|b| bond.degeneracy(b.sector) < b.rows.min(b.columns));
    if is_truncated && (uses_vectors || has_tie(a, factors, &gaps)?) {
        // The kept values are moved far above the others, so that no vector of `rest` mixes the two.
        let moved = diagonal_like(&s, &|j| sigma(j) - 2.0 * gaps.levels[j].unit);
        let rest = (a - u * moved * vh).svd()?;
        let (p, q) = (rest.u.adjoint() * p, &rest.vh * q);
        let divided = |sign: f64| {
            entrywise([&p, &q], &|[i, j], [p, q]| {
                gaps.across_cut(j, (p + sign * q) / 2.0, sigma(j) - sign * rest.s.entries()[i].re())
            })
        };
        let (alike, against) = (divided(1.0), divided(-1.0));
        total += &rest.u * (&alike + &against) * vh + u * (alike - against).adjoint() * &rest.vh;
        beyond_p -= &rest.u * p;
        beyond_q -= rest.vh.adjoint() * q;
    }
    if uses_vectors {
        let of_values = uses_values.then(|| block_norms(&of_s, bond));
        let [left, right] = [beyond_p, beyond_q].map(|beyond| {
            let norms = column_norms(&beyond);
            let has_room = beyond.space().blocks().flat_map(|own| {
                let size = a.space().block(own.sector).map_or(0, |b| b.rows.min(b.columns));
                std::iter::repeat_n(own.rows > size, own.columns)
            });
            let norms: Vec<f64> =
                has_room.zip(norms).map(|(has_room, x)| if has_room { x } else { 0.0 }).collect();
            let of_value = |j: usize| of_values.as_ref().map(|norms| norms[j]);
            beyond * diagonal_like(&s, &|j| out_of_range(&gaps, j, norms[j], of_value(j)))
        });
        total += left * vh + u * right.adjoint();
    }
    Ok(total)
}

/// Whether a kept value equals another of its block. The values alone tell, at less cost.
fn has_tie<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    kept: &Svd<S, T>,
    gaps: &Gaps<'_>,
) -> Result<bool> {
    let all = a.svd_values()?;
    let kept =
        kept.s.blocks().flat_map(|(sector, values)| values.iter().map(move |x| (sector, x.re())));
    Ok(kept.enumerate().any(|(j, (sector, value))| {
        let others = all.block(sector).into_iter().flatten();
        others.filter(|other| gaps.is_zero((other.re() - value).abs(), j)).count() > 1
    }))
}

/// The factor for the part of the cotangent of vector `j` that lies outside the range of a block that
/// is not square, and has this `norm`. `of_values` is that of the values' cotangent, if they were used.
///
/// Where vectors come with their values, that part is the value times a gradient, however small the
/// value is. So the division is exact even by a rounding error.
fn out_of_range(gaps: &Gaps<'_>, j: usize, norm: f64, of_values: Option<f64>) -> Complex64 {
    let level = gaps.levels[j];
    let is_with_value = of_values
        .is_some_and(|size| size == 0.0 || norm <= gaps.thresholds.drift * size * level.unit);
    let inverse = level.value.re.recip();
    if norm <= 4.0 * gaps.thresholds.rounding * level.of_vectors {
        Complex64::ZERO
    } else if inverse.is_finite() && (is_with_value || !gaps.is_zero(level.value.re, j)) {
        inverse.into()
    } else if let Some(broadened) = gaps.broadened {
        broadened.inverse(level.value)
    } else {
        gaps.undefined(ZERO, (norm / level.unit).into(), j) / norm
    }
}

/// Raises the exact zeros among the values of blocks that are not square, by far less than rounding.
///
/// The vector of such a value can turn out of the bond. How a function responds to that shows only in
/// the vector's cotangent, as a multiple of the value, so a zero would erase it.
pub(crate) fn lift_zeros<S: Sector, T: Scalar>(space: &HomSpace<S>, s: &mut DiagonalTensor<S, T>) {
    let tiny = far_below_rounding::<T>(s.entries().iter().map(|x| x.re()).fold(0.0, f64::max));
    let bond = s.space().clone();
    let is_square = |sector| space.block(sector).is_none_or(|block| block.rows == block.columns);
    let squares = bond.iter().flat_map(|(sector, n)| std::iter::repeat_n(is_square(sector), n));
    for (value, is_square) in s.entries_mut().iter_mut().zip(squares) {
        if erases(*value) && !is_square {
            *value = T::from_f64(tiny.max(value.re()));
        }
    }
}
