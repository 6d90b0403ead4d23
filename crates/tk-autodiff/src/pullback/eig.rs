//! The pullback of the eigendecomposition of a general map, truncated or not.

use tk_dense::{Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};
use tk_tensors::{DiagonalTensor, Eigen, TensorMap};

use super::eigen::{prepare, within_span};
use super::gaps::Thresholds;
use super::spectrum::{
    block_norms, column_norms, diagonal_like, entrywise, gaps, patternless, units,
};
use super::{Both, or_zero};
use crate::Broadening;
use crate::walk::Walk;

const DEFECTIVE: &str = "the eigenvectors are so nearly dependent that rounding errors would swamp \
    it. A function of the whole map, such as `exp`, needs no eigenvectors";

/// For [`TensorMap::eig`] or [`eig_truncated`](TensorMap::eig_truncated) of `a`, given the
/// cotangents of the values, as a full map on the bond, and of the vectors. For equal values see
/// [`Broadening`].
///
/// # Errors
///
/// Also if the kept vectors are not independent, or a kept value equals a dropped one.
pub fn eig<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    eigen: &Eigen<S, T::Complex>,
    cotangents: [Option<&TensorMap<S, T::Complex>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    Walk::alone(broadening, &|walk| eig_on(walk, a, eigen, cotangents))
}

pub(crate) fn eig_on<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    Eigen { values, vectors: v, .. }: &Eigen<S, T::Complex>,
    cotangents: [Option<&TensorMap<S, T::Complex>>; 2],
) -> Result<TensorMap<S, T>> {
    let a = a.to_complex();
    let (of_values, of_v) = prepare(&a, values, v, cotangents)?;
    let uses_vectors = cotangents[1].is_some();
    let plain = || general(walk, &a, values, v, &of_values, uses_vectors.then_some(&of_v));
    let estimate = match balancing(&a)? {
        None => plain(),
        Some((gauge, inverse)) => {
            // With a = g b g⁻¹, the unit vectors of b are g⁻¹ v over their lengths.
            let (b, w) = (&inverse * &a * &gauge, &inverse * v);
            let lengths = column_norms(&w);
            let [length, shrink] =
                [1, -1].map(|p| diagonal_like(values, &|j| lengths[j].powi(p).into()));
            let (of_values, of_w) = (&shrink * &of_values * &length, &gauge * &of_v * &length);
            let balanced = || {
                let of_w = uses_vectors.then_some(&of_w);
                let Estimate { cotangent, error } =
                    general(walk, &b, values, &(&w * &shrink), &of_values, of_w)?;
                let [cotangent, error] = [cotangent, error].map(|x| &inverse * x * &gauge);
                Ok(Estimate { cotangent, error })
            };
            match 4.0 * b.norm() < a.norm() {
                true => balanced().or_else(|_: Error| plain()),
                false => plain().or_else(|_| balanced()),
            }
        }
    };
    let Estimate { mut cotangent, error } =
        estimate.map_err(|error| error.context("cannot differentiate the eigendecomposition"))?;
    let (size, drift) = (error.norm(), Thresholds::of::<T>().drift);
    if size > 0.0 && walk.broadening == Broadening::default() {
        cotangent +=
            error * (walk.undefined(DEFECTIVE, size.into(), drift * cotangent.norm()).re / size);
    }
    Ok(cotangent.convert())
}

/// A cotangent, and a sample of the rounding errors in it.
struct Estimate<S, T> {
    cotangent: TensorMap<S, T>,
    error: TensorMap<S, T>,
}

/// The diagonal map that balances `a` and its inverse, unless `a` is balanced or they are out of range.
fn balancing<S: Sector, T: Scalar>(a: &TensorMap<S, T>) -> Result<Option<Both<S, T>>> {
    let (mut gauge, mut is_steep) = (TensorMap::<S, T>::identity(a.domain())?, false);
    for ((_, mut gauge), (_, block)) in gauge.blocks_mut().zip(a.blocks()) {
        let exponents = linalg::balancing_exponents(block);
        let exponents =
            exponents.map_err(|error| Error::new(ErrorKind::Numerical, error.to_string()))?;
        let Some(exponents) = exponents else { continue };
        let middle = exponents.iter().max().map_or(0, |largest| largest / 2);
        for (x, exponent) in gauge.diag_mut().iter_mut().zip(exponents) {
            *x = T::from_f64(((exponent - middle) as f64).exp2());
        }
        is_steep = true;
    }
    let inverse = gauge.map(|x| if x.is_zero() { x } else { T::from_f64(x.re().recip()) });
    Ok((is_steep && (gauge.norm() + inverse.norm()).is_finite()).then_some((gauge, inverse)))
}

/// The cotangent of `a`, given those of its values and its unit vectors `v`.
fn general<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    values: &DiagonalTensor<S, T>,
    v: &TensorMap<S, T>,
    of_values: &TensorMap<S, T>,
    of_v: Option<&TensorMap<S, T>>,
) -> Result<Estimate<S, T>> {
    let (q, r) = v.qr()?;
    let condition = r.condition_number()?;
    if condition * Thresholds::of::<T>().zero > 1.0 {
        bail!(Numerical, "the eigenvectors are not independent");
    }
    let turns = of_v.map(|of_v| v.adjoint() * of_v);
    let of_v = or_zero(v.space(), of_v)?;
    // The norm of `a` depends on its gauge, and that of the values does not.
    let mut gaps =
        gaps(values, &units(&values.to_full()?, values.space()), of_values, &[&of_v], walk);
    // The cotangents have the errors of `v⁻¹`.
    gaps.thresholds.rounding *= condition;
    // In `v λ v⁻¹`, two terms of this size have cancelled in the cotangent of `v`.
    gaps.levels
        .iter_mut()
        .for_each(|level| level.of_vectors += level.of_value * level.value.norm());
    let within = within_span(&gaps, of_values, turns.as_ref(), &|| a * v - v * values);
    // The product comes first, so that it cancels before the solve magnifies its errors.
    let dual = |x: &TensorMap<S, T>| Ok::<_, Error>(&q * r.adjoint().solve(x)?);
    let mut cotangent = dual(&(&within * v.adjoint()))?;
    if v.space().dim() < a.space().dim() {
        // With Π the projector out of the span, solve  z λ† − Π a† Π z = Π (v̄ + a† dual(within)).
        // The dropped part need not be diagonalizable. A shift keeps the span out of the equation.
        let outside = TensorMap::<S, T>::identity(a.domain())? - &q * q.adjoint();
        let units = units(a, values.space());
        let shift = &q * diagonal_like(values, &|j| (2.0 * units[j]).into()) * q.adjoint();
        let operator = shift - &outside * a.adjoint() * &outside;
        let source = outside * (of_v + a.adjoint() * dual(&within)?);
        cotangent +=
            TensorMap::sylvester(&operator, &values.adjoint().to_full()?, &source)? * v.adjoint();
    }
    // Each entry has the errors of its cotangents, over the gap if it was divided by that.
    let errors = entrywise([&within, of_values], &|[i, j], [x, joining]| {
        let (first, second) = (gaps.levels[i], gaps.levels[j]);
        let gap = (first.value - second.value).norm();
        let was_divided = turns.is_some() && x != joining && !gaps.is_zero(gap, j);
        let inflow = if was_divided { (first.of_vectors + second.of_vectors) / gap } else { 0.0 };
        (T::EPSILON * condition * (x.norm() + inflow)).into()
    });
    // The sample has their norm in each block, and no pattern.
    let mut count = 0..;
    let [left, right] =
        [(); 2].map(|()| v.map(|_| T::nearest(patternless(count.next().unwrap_or(0)))));
    let (sizes, lengths) = (block_norms(&errors, values.space()), column_norms(&left));
    let size = |j: usize| sizes[j] / lengths[j].powi(2);
    let error = left * diagonal_like(values, &|j| size(j).into()) * right.adjoint();
    Ok(Estimate { cotangent, error })
}
