//! Pullbacks of the factorizations with one isometric factor.

use std::cmp::Ordering;

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::spectrum::{parts, weighted};
use super::{or_zero, svd};
use crate::Broadening;

/// For [`TensorMap::qr`], given `q`, `r` and their cotangents.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::pullback, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
/// let a: TensorMap<U1> = TensorMap::random([&v, &v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let (q, r) = a.qr()?;
/// // ‖r‖² / 2 is ‖a‖² / 2.
/// assert!((pullback::qr(&q, &r, [None, Some(&r)])? - a).norm() < 1e-13);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// Also if a diagonal entry of `r` is zero up to rounding. The factors have no derivative there.
pub fn qr<S: Sector, T: Scalar>(
    q: &TensorMap<S, T>,
    r: &TensorMap<S, T>,
    [of_q, of_r]: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    if q.domain() != r.codomain() || q.domain().len() != 1 {
        bail!(SpaceMismatch, "the factors {} and {} do not share one bond", q.space(), r.space());
    }
    let (of_q, of_r) = (or_zero(q.space(), of_q)?, or_zero(r.space(), of_r)?);
    // The leading columns alone decide q.
    let leading = TensorMap::<S, T>::isometry(r.domain(), q.domain())?;
    let triangle = r * &leading;
    check_rank(&triangle)?;
    // q† δq is anti-Hermitian, and agrees with q† δa r⁻¹ below the diagonal.
    let overlap = q.adjoint() * &of_q;
    let [_, turn] = parts(&(&overlap - &of_r * r.adjoint()));
    let lower = weighted(&turn, &|i, j| match i.cmp(&j) {
        Ordering::Greater => 2.0.into(),
        Ordering::Equal => 1.0.into(),
        Ordering::Less => 0.0.into(),
    });
    let through_q = triangle.solve(&(of_q + q * (lower - overlap)).adjoint())?;
    Ok(q * of_r + through_q.adjoint() * leading.adjoint())
}

fn check_rank<S: Sector, T: Scalar>(triangle: &TensorMap<S, T>) -> Result<()> {
    for block in triangle.space().blocks() {
        let columns = triangle.entries()[block.range()].chunks_exact(block.rows);
        let noise = |column: &[T]| 64.0 * T::EPSILON * tk_dense::vector::norm(column);
        if columns.enumerate().any(|(k, column)| column[k].modulus() <= noise(column)) {
            bail!(
                Numerical,
                "QR and LQ have no derivative here: the triangular factor is singular in sector {}. Use the SVD.",
                block.sector.label()
            );
        }
    }
    Ok(())
}

/// For [`TensorMap::lq`], given `l`, `q` and their cotangents. It fails as [`qr`] does.
pub fn lq<S: Sector, T: Scalar>(
    l: &TensorMap<S, T>,
    q: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let [of_l, of_q] = cotangents.map(|x| x.map(TensorMap::adjoint));
    Ok(qr(&q.adjoint(), &l.adjoint(), [of_q.as_ref(), of_l.as_ref()])?.adjoint())
}

/// For [`TensorMap::left_polar`] of `a`, given the cotangents of `w` and `p`.
pub fn left_polar<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    [of_w, of_p]: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    let of_w = or_zero(a.space(), of_w)?;
    let [of_p, _] = parts(&or_zero(&HomSpace::new(a.domain(), a.domain())?, of_p)?);
    // w = u v† and p = v s v†.
    let factors = a.svd()?;
    let (v, projected) = (factors.vh.adjoint(), &factors.vh * of_p);
    let of_vh = factors.u.adjoint() * &of_w + factors.s.convert::<T>() * &projected * 2.0;
    svd(a, &factors, [Some(&(of_w * &v)), Some(&(projected * &v)), Some(&of_vh)], broadening)
}

/// For [`TensorMap::right_polar`] of `a`, given the cotangents of `p` and `w`.
pub fn right_polar<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    let [of_p, of_w] = cotangents.map(|x| x.map(TensorMap::adjoint));
    Ok(left_polar(&a.adjoint(), [of_w.as_ref(), of_p.as_ref()], broadening)?.adjoint())
}
