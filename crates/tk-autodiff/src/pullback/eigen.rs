//! Pullbacks of eigendecompositions, truncated or not.

use tk_dense::{Complex64, Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, Eigen, TensorMap};

use super::gaps::Gaps;
use super::spectrum::{
    column_norms, diagonal_like, entrywise, follow_phase_rule, gaps, of_values_alone, parts, units,
};
use super::{Both, or_zero};
use crate::Broadening;
use crate::walk::Walk;

/// For [`TensorMap::eigh`] or [`eigh_truncated`](TensorMap::eigh_truncated) of `a`, given the
/// cotangents of the values, as a full map on the bond, and of the vectors. The result is
/// Hermitian, as the changes of `a` are. For equal values see [`Broadening`].
///
/// ```
/// # use {tk_autodiff::*, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let one: TensorMap<U1> = TensorMap::identity([&v])?;
/// // The sum of the values is the trace.
/// let gradient = pullback::eigh(&one, &one.eigh()?, [Some(&one), None], Broadening::default())?;
/// assert!((gradient - one).norm() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub fn eigh<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    eigen: &Eigen<S, T::Real, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    Walk::alone(broadening, &|walk| eigh_on(walk, a, eigen, cotangents))
}

pub(crate) fn eigh_on<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    eigen: &Eigen<S, T::Real, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let (values, v) = (eigen.values.convert::<T>(), &eigen.vectors);
    let (of_values, of_v) = prepare(a, &values, v, cotangents)?;
    let gaps = gaps(&values, &units(a, values.space()), &of_values, &[&of_v], walk);
    let overlaps = v.adjoint() * &of_v;
    let ([of_values, _], [_, turns]) = (parts(&of_values), parts(&overlaps));
    let mut columns = v * within_span(&gaps, &of_values, cotangents[1].map(|_| &turns));
    if v.space().dim() < a.space().dim() {
        // Perturbation theory, towards the dropped eigenvectors. The kept values are moved far away.
        let moved = diagonal_like(&values, &|j| gaps.levels[j].value - 2.0 * gaps.levels[j].unit);
        let rest = (a - v * moved * v.adjoint()).project_hermitian()?.eigh()?;
        let outside = rest.vectors.adjoint() * (of_v - v * overlaps);
        let gap = |i: usize, j: usize| gaps.levels[j].value - rest.values.entries()[i].re();
        columns +=
            &rest.vectors * entrywise([&outside], &|[i, j], [x]| gaps.across_cut(j, x, gap(i, j)));
    }
    let [hermitian, _] = parts(&(columns * v.adjoint()));
    Ok(hermitian)
}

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
    // The norm of `a` depends on its gauge, and that of the values does not.
    let units = units(&values.to_full()?, values.space());
    let gaps = gaps(values, &units, &of_values, &[&of_v], walk);
    let within =
        within_span(&gaps, &of_values, cotangents[1].map(|_| v.adjoint() * &of_v).as_ref());

    let plain = || general(&a, values, v, &within, &of_v);
    let cotangent = match balancing(&a)? {
        None => plain(),
        Some((gauge, inverse)) => {
            // With a = g b g⁻¹, the unit vectors of b are g⁻¹ v over their lengths.
            let (b, w) = (&inverse * &a * &gauge, &inverse * v);
            let lengths = column_norms(&w);
            let [length, shrink] =
                [1, -1].map(|p| diagonal_like(values, &|j| lengths[j].powi(p).into()));
            let (within, of_w) = (&shrink * &within * &length, &gauge * &of_v * &length);
            let balanced =
                || Ok(&inverse * general(&b, values, &(&w * &shrink), &within, &of_w)? * &gauge);
            match 4.0 * b.norm() < a.norm() {
                true => balanced().or_else(|_: Error| plain()),
                false => plain().or_else(|_| balanced()),
            }
        }
    };
    Ok(cotangent
        .map_err(|error| error.context("cannot differentiate the eigendecomposition"))?
        .convert())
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

/// The cotangent of `a`, given its part `within` the span of the unit vectors `v`.
fn general<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    values: &DiagonalTensor<S, T>,
    v: &TensorMap<S, T>,
    within: &TensorMap<S, T>,
    of_v: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    let (q, r) = v.qr()?;
    if r.condition_number()? * T::EPSILON.powf(0.75) > 1.0 {
        bail!(Numerical, "the eigenvectors are not independent");
    }
    let mut columns = &q * r.adjoint().solve(within)?;
    if v.space().dim() < a.space().dim() {
        // With Π the projector out of the span, solve  z λ† − Π a† Π z = Π (v̄ + a† columns).
        // The dropped part need not be diagonalizable. A shift keeps the span out of the equation.
        let outside = TensorMap::<S, T>::identity(a.domain())? - &q * q.adjoint();
        let units = units(a, values.space());
        let shift = &q * diagonal_like(values, &|j| (2.0 * units[j]).into()) * q.adjoint();
        let operator = shift - &outside * a.adjoint() * &outside;
        let source = outside * (of_v + a.adjoint() * &columns);
        columns += TensorMap::sylvester(&operator, &values.adjoint().to_full()?, &source)?;
    }
    Ok(columns * v.adjoint())
}

/// The cotangent of the map in the basis of its vectors, which mix by `turns` if they were used.
fn within_span<S: Sector, T: Scalar>(
    gaps: &Gaps<'_>,
    of_values: &TensorMap<S, T>,
    turns: Option<&TensorMap<S, T>>,
) -> TensorMap<S, T> {
    let Some(turns) = turns else { return of_values_alone(gaps, of_values) };
    let gap = |i: usize, j: usize| Complex64::conj(&(gaps.levels[j].value - gaps.levels[i].value));
    entrywise([turns, of_values], &|at @ [i, j], [turn, joining]| match i == j {
        true => joining,
        false => gaps.within(at, turn, gap(i, j), joining),
    })
}

/// The cotangent of the values, and that of `v` once its norms and phases are fixed.
fn prepare<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    values: &DiagonalTensor<S, T>,
    v: &TensorMap<S, T>,
    [of_values, of_v]: [Option<&TensorMap<S, T>>; 2],
) -> Result<Both<S, T>> {
    let bond = values.space();
    if a.codomain() != a.domain() || *v.space() != HomSpace::new(a.codomain(), [bond])? {
        bail!(SpaceMismatch, "{} are not the eigenvectors of a tensor {}", v.space(), a.space());
    }
    let (of_values, mut of_v) =
        (or_zero(&HomSpace::new([bond], [bond])?, of_values)?, or_zero(v.space(), of_v)?);
    let overlaps = (v.adjoint() * &of_v).diagonal()?;
    of_v -= v * overlaps.map(|x| T::from_f64(x.re()));
    follow_phase_rule(v, &overlaps, &mut of_v);
    Ok((of_values, of_v))
}
