//! Pullbacks of eigendecompositions, truncated or not.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::{DiagonalTensor, Eigen, TensorMap};

use super::spectrum::{follow_phase_rule, parts, weighted};
use super::{Both, or_zero};
use crate::Broadening;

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
    let (values, v) = (eigen.values.convert::<T>(), &eigen.vectors);
    let (within, of_v) = within_span(a, &values, v, cotangents, broadening)?;
    let mut columns = v * within;
    if cotangents[1].is_some() && v.space().dim() < a.space().dim() {
        // Perturbation theory, towards the eigenvectors of the dropped part.
        let rest = (a - v * &values * v.adjoint()).project_hermitian()?.eigh()?;
        let (dropped, broadened) =
            (rest.values.convert::<T>(), broadening.for_spectrum(values.entries())?);
        let outside = rest.vectors.adjoint() * (&of_v - v * (v.adjoint() * &of_v));
        let inverse_gap =
            |i: usize, j: usize| broadened.inverse(values.entries()[j] - dropped.entries()[i]);
        columns += &rest.vectors * weighted(&outside, &inverse_gap);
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
    let cotangent = general(&a.to_complex(), eigen, cotangents, broadening);
    Ok(cotangent
        .map_err(|error| error.context("cannot differentiate the eigendecomposition"))?
        .convert())
}

fn general<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    Eigen { values, vectors: v, .. }: &Eigen<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    let (within, of_v) = within_span(a, values, v, cotangents, broadening)?;
    let (q, r) = v.qr()?;
    if r.condition_number()? * T::EPSILON.powf(0.75) > 1.0 {
        bail!(Numerical, "the eigenvectors are not independent");
    }
    let mut columns = &q * r.adjoint().solve(&within)?;
    if v.space().dim() < a.space().dim() {
        // With Π the projector out of the span, solve  z λ† − Π a† Π z = Π (v̄ + a† columns).
        // The dropped part need not be diagonalizable. A shift keeps the span out of the equation.
        let span = &q * q.adjoint();
        let outside = TensorMap::<S, T>::identity(a.domain())? - &span;
        let operator = span * (2.0 * a.norm()) - &outside * a.adjoint() * &outside;
        let source = outside * (of_v + a.adjoint() * &columns);
        columns += TensorMap::sylvester(&operator, &values.adjoint().to_full()?, &source)?;
    }
    Ok(columns * v.adjoint())
}

/// The cotangent of `a` in the basis `v`, and that of `v` once its norms and phases are fixed.
fn within_span<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    values: &DiagonalTensor<S, T>,
    v: &TensorMap<S, T>,
    [of_values, of_v]: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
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

    let (lambda, broadened) = (values.entries(), broadening.for_spectrum(values.entries())?);
    let within =
        weighted(&(v.adjoint() * &of_v), &|i, j| broadened.inverse(lambda[j] - lambda[i]).conj())
            + weighted(&of_values, &|i, j| broadened.overlap(lambda[j] - lambda[i]));
    Ok((within, of_v))
}
