//! The pullback of the Hermitian eigendecomposition, and the steps that the general one shares.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, Eigen, TensorMap};

use super::gaps::Gaps;
use super::spectrum::{
    diagonal_like, entrywise, follow_phase_rule, gaps, of_values_alone, parts, residuals, units,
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
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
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
    let misfit = || a * v - v * &values;
    let mut columns = v * within_span(&gaps, &of_values, cotangents[1].map(|_| &turns), &misfit);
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

/// The cotangent of the map in the basis of its vectors, which mix by `turns` if they were used.
pub(super) fn within_span<S: Sector, T: Scalar>(
    gaps: &Gaps<'_>,
    of_values: &TensorMap<S, T>,
    turns: Option<&TensorMap<S, T>>,
    misfit: &dyn Fn() -> TensorMap<S, T>,
) -> TensorMap<S, T> {
    let Some(turns) = turns else {
        return of_values_alone(gaps, of_values, &residuals(gaps, misfit));
    };
    let gap = |i: usize, j: usize| Complex64::conj(&(gaps.levels[j].value - gaps.levels[i].value));
    entrywise([turns, of_values], &|at @ [i, j], [turn, joining]| match i == j {
        true => joining,
        false => gaps.within(at, turn, gap(i, j), joining),
    })
}

/// The cotangent of the values, and that of `v` once its norms and phases are fixed.
pub(super) fn prepare<S: Sector, T: Scalar>(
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
