//! Pullbacks of QR and its mirror images.

use std::cmp::Ordering;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, s};
use tk_dense::{Complex64, Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};
use tk_tensors::TensorMap;

use super::gaps::Thresholds;
use super::spectrum::{column_norms, entrywise, parts, patternless, units};
use super::{erases, far_below_rounding, or_zero};
use crate::Broadening;
use crate::walk::Walk;

const SINGULAR: &str = "in a QR, LQ, QL or RQ the triangular factor is singular, so the other is not unique. \
    Use the SVD";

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
/// Also if a diagonal entry of `r` is zero up to rounding, and the function depends on the columns
/// of `q` that are then arbitrary. If those can leave the span of `q`, their cotangent must tell how
/// it responds: raise an exact zero to a tiny value, as [`TrackedTensor::qr`](crate::TrackedTensor::qr) does.
pub fn qr<S: Sector, T: Scalar>(
    q: &TensorMap<S, T>,
    r: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    Walk::alone(Broadening::default(), &|walk| qr_on(walk, q, [r, r], cotangents))
}

/// For [`TensorMap::lq`], given `l`, `q` and their cotangents. It fails as [`qr`] does.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn lq<S: Sector, T: Scalar>(
    l: &TensorMap<S, T>,
    q: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    Walk::alone(Broadening::default(), &|walk| lq_on(walk, [l, l], q, cotangents))
}

/// For [`TensorMap::ql`], given `q`, `l` and their cotangents. It fails as [`qr`] does.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// // `‖l‖² / 2` is `‖a‖² / 2`, whose gradient is `a`.
/// let (q, l) = a.ql()?;
/// assert!((pullback::ql(&q, &l, [None, Some(&l)])? - a).norm() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn ql<S: Sector, T: Scalar>(
    q: &TensorMap<S, T>,
    l: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let cotangents = cotangents.map(|x| x.map(reversed));
    Ok(reversed(&qr(&reversed(q), &reversed(l), cotangents.each_ref().map(Option::as_ref))?))
}

/// For [`TensorMap::rq`], given `r`, `q` and their cotangents. It fails as [`qr`] does.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_sectors::*, tk_spaces::Space, tk_tensors::*};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// // `‖r‖² / 2` is `‖a‖² / 2`, whose gradient is `a`.
/// let (r, q) = a.rq()?;
/// assert!((pullback::rq(&r, &q, [Some(&r), None])? - a).norm() < 1e-10);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn rq<S: Sector, T: Scalar>(
    r: &TensorMap<S, T>,
    q: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let [of_r, of_q] = cotangents.map(|x| x.map(TensorMap::adjoint));
    Ok(ql(&q.adjoint(), &r.adjoint(), [of_q.as_ref(), of_r.as_ref()])?.adjoint())
}

/// With the rows and the columns of each block from last to first, which turns QL into QR.
pub(crate) fn reversed<S: Sector, T: Scalar>(tensor: &TensorMap<S, T>) -> TensorMap<S, T> {
    let mut reversed = tensor.clone();
    tensor.space().blocks().for_each(|block| reversed.entries_mut()[block.range()].reverse());
    reversed
}

pub(crate) fn lq_on<S: Sector, T: Scalar>(
    walk: &Walk,
    l: [&TensorMap<S, T>; 2],
    q: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let [of_l, of_q] = cotangents.map(|x| x.map(TensorMap::adjoint));
    Ok(qr_on(
        walk,
        &q.adjoint(),
        l.map(TensorMap::adjoint).each_ref(),
        [of_q.as_ref(), of_l.as_ref()],
    )?
    .adjoint())
}

/// `ā = q r̄ + z`, where `z r† = source` in the leading columns, which alone decide `q`.
/// The triangular factor comes as it is, and as the function got it from [`lift_pivots`].
pub(crate) fn qr_on<S: Sector, T: Scalar>(
    walk: &Walk,
    q: &TensorMap<S, T>,
    [exact, r]: [&TensorMap<S, T>; 2],
    [of_q, of_r]: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    if q.domain() != r.codomain() || q.domain().len() != 1 {
        bail!(SpaceMismatch, "the factors {} and {} do not share one bond", q.space(), r.space());
    }
    let uses_q = of_q.is_some();
    let (of_q, of_r) = (or_zero(q.space(), of_q)?, or_zero(r.space(), of_r)?);
    let thresholds = Thresholds::of::<T>();
    let [of_columns, of_rows, rows] = [&of_q, &of_r.adjoint(), &r.adjoint()].map(column_norms);
    let inflow = |i: usize, j: usize| of_columns[i] + of_rows[j] * rows[i];

    // q† δq is anti-Hermitian, and agrees with q† δa r⁻¹ below the diagonal. It does not show in a
    // function that is independent of the basis of the bond, and then only rounding errors are left.
    let overlap = q.adjoint() * &of_q;
    let [_, turn] = parts(&(&overlap - &of_r * r.adjoint()));
    let lower = entrywise([&turn], &|[i, j], [x]| match i.cmp(&j) {
        _ if x.l1_norm() <= thresholds.rounding * (inflow(i, j) + inflow(j, i)) => Complex64::ZERO,
        Ordering::Greater => 2.0 * x,
        Ordering::Equal => x,
        Ordering::Less => Complex64::ZERO,
    });
    let (inside, outside) = (q * &lower, &of_q - q * &overlap);

    let (mut total, units) = (q * &of_r, units(exact, &q.domain()[0]));
    let ordinary =
        Some(of_q.norm() / exact.norm() + of_r.norm()).filter(|x| x.is_normal()).unwrap_or(1.0);
    let mut first = 0;
    for (sector, total) in total.blocks_mut() {
        let Some(r) = r.block(sector) else { continue };
        let [q, exact, inside, outside, of_r, overlap, lower] =
            [q, exact, &inside, &outside, &of_r, &overlap, &lower]
                .map(|t| t.block(sector).expect("the bond holds the sector"));
        let (own, is_tall) = (first..first + r.nrows(), q.nrows() > q.ncols());
        first = own.end;
        let source = if is_tall { &inside + &outside } else { inside.to_owned() };
        let (of_columns, of_rows, rows) =
            (&of_columns[own.clone()], &of_rows[own.clone()], &rows[own.clone()]);
        let block = Block {
            q,
            exact,
            r,
            of_r,
            overlap,
            lower,
            of_columns,
            of_rows,
            rows,
            unit: units[own.start],
            ordinary,
            uses_q,
            walk,
        };
        block.add_solution(source, total)?;
    }
    Ok(total)
}

/// The factors in one sector, with the norms of the columns of `q̄` and of the rows of `r̄` and `r`.
struct Block<'a, T> {
    q: ArrayView2<'a, T>,
    exact: ArrayView2<'a, T>,
    r: ArrayView2<'a, T>,
    of_r: ArrayView2<'a, T>,
    /// `q† q̄`.
    overlap: ArrayView2<'a, T>,
    /// How the function responds as two columns of `q` mix, and the rows of `r` with them.
    lower: ArrayView2<'a, T>,
    of_columns: &'a [f64],
    of_rows: &'a [f64],
    rows: &'a [f64],
    /// The norm of `r`, or a stand-in if that is zero.
    unit: f64,
    /// The size of an ordinary gradient of the whole tensor.
    ordinary: f64,
    uses_q: bool,
    walk: &'a Walk,
}

fn norm<'a, T: Scalar>(entries: impl IntoIterator<Item = &'a T>) -> f64 {
    tk_dense::vector::norm(&entries.into_iter().copied().collect::<Vec<T>>())
}

impl<T: Scalar> Block<'_, T> {
    fn pivot(&self, k: usize) -> f64 {
        self.r[[k, k]].re()
    }

    /// Whether column `k` of the map is in the span of the earlier ones.
    fn is_dependent(&self, k: usize) -> bool {
        self.exact[[k, k]].re() <= Thresholds::of::<T>().zero * norm(self.exact.column(k))
    }

    /// Adds the `z` with `z r† = source`.
    fn add_solution(&self, mut source: Array2<T>, mut total: ArrayViewMut2<'_, T>) -> Result<()> {
        let (size, zero) = (self.r.nrows(), Thresholds::of::<T>().zero);
        let is_suspect = |k: usize| self.is_dependent(k) || self.pivot(k) <= zero * self.rows[k];
        let mut total = total.slice_mut(s![.., ..size]);
        if !(0..size).any(is_suspect) {
            let adjoint =
                linalg::solve_upper(self.r.slice(s![.., ..size]), source.t().mapv(T::conj).view())
                    .map_err(|error| Error::new(ErrorKind::TooLarge, error.to_string()))?;
            total.zip_mut_with(&adjoint.t(), |x, z| *x += z.conj());
            return Ok(());
        }
        // A short column magnifies its terms without bound, and a trial term must keep up.
        let columns = self.exact.columns().into_iter().take(size).map(norm);
        let shortest = columns.filter(|&length| length > 0.0).fold(self.unit, f64::min);
        let growth = (Thresholds::of::<T>().drift * self.unit / shortest).max(1.0);
        for k in (0..size).rev() {
            let (mut earlier, mut column) = source.multi_slice_mut((s![.., ..k], s![.., k]));
            let (factor, trial) = match is_suspect(k) {
                true => self.at_small_pivot(k, norm(&column), growth),
                false => (self.pivot(k).recip(), 0.0),
            };
            column.mapv_inplace(|x| T::nearest(x.to_c64() * factor));
            for (j, mut earlier) in earlier.columns_mut().into_iter().enumerate() {
                earlier.zip_mut_with(&column, |x, &z| *x -= z * self.r[[j, k]].conj());
            }
            total.column_mut(k).zip_mut_with(&column, |x, &z| *x += z);
            // Only a change of the column that leaves the span of the earlier ones is in doubt.
            if trial > 0.0 {
                let mut direction: Vec<T> =
                    (0..self.q.nrows()).map(|i| T::nearest(patternless(i + k) * trial)).collect();
                for q in self.q.columns().into_iter().take(k) {
                    let overlap: T = q.iter().zip(&direction).map(|(q, &x)| q.conj() * x).sum();
                    direction.iter_mut().zip(q).for_each(|(x, &q)| *x -= overlap * q);
                }
                total.column_mut(k).iter_mut().zip(&direction).for_each(|(x, &z)| *x += z);
                // It moves the later part of the earlier columns as any other change of this one does.
                for (j, mut earlier) in earlier.columns_mut().into_iter().enumerate() {
                    earlier
                        .iter_mut()
                        .zip(&direction)
                        .for_each(|(x, &z)| *x -= z * self.r[[j, k]].conj());
                }
            }
        }
        Ok(())
    }

    /// The factor for column `k` of the source, which has this `length`, and the size of a trial term.
    fn at_small_pivot(&self, k: usize, length: f64, growth: f64) -> (f64, f64) {
        let Thresholds { rounding, drift, zero, .. } = Thresholds::of::<T>();
        let (pivot, is_dependent) = (self.pivot(k), self.is_dependent(k));
        let is_zero_row = is_dependent && self.rows[k] <= zero * self.unit;
        let gradient = norm(self.of_columns) / self.unit + norm(self.of_rows);
        let undefined =
            |trial: f64| self.walk.undefined(SINGULAR, trial.into(), drift * gradient).re * growth;
        let inflow = norm(&self.of_columns[k..])
            + self.of_rows[k] * norm(&self.rows[k..])
            + self.rows[k] * norm(&self.of_rows[k..]);
        // Beyond this, a quotient has grown by the smallness of the pivot.
        let largest = gradient / drift.sqrt();
        // The earlier rows have no part in what follows, however large they are.
        let rest = norm(&self.rows[k..]).max(drift * self.unit);
        // The column of q and the row of r change sign as the pivot passes through zero. A function
        // of r alone that ignores the basis of the bond ignores that too.
        let of_row: T =
            self.of_r.row(k).iter().zip(self.r.row(k)).map(|(&x, r)| x * r.conj()).sum();
        let of_sign = (self.overlap[[k, k]] - of_row).modulus() / rest;
        let of_basis = norm(self.lower.row(k).iter().chain(self.lower.column(k))) / rest;
        let sees_sign = of_sign > zero * gradient && (self.uses_q || of_basis > zero * gradient);
        let can_leave = self.uses_q && self.q.nrows() > self.q.ncols();

        if is_zero_row && !self.uses_q {
            // A row of zeros grows as the modulus of the change, which has a kink.
            (0.0, undefined(norm(self.of_r.slice(s![k, k..])).max(length / self.unit)))
        } else if is_dependent && sees_sign {
            (0.0, undefined(of_sign.max(of_basis).max(length / rest)))
        } else if length <= inflow * if is_dependent { drift } else { rounding } {
            // Little but noise is left. It may hide how the function responds as q leaves its span.
            let is_hidden = pivot == 0.0
                || T::EPSILON * inflow > drift.sqrt() * gradient * pivot
                || length > largest * pivot;
            match can_leave {
                true if is_hidden => (0.0, undefined(self.ordinary.max(gradient))),
                true => (pivot.recip(), 0.0),
                false => (0.0, 0.0),
            }
        } else if is_dependent && length > largest * pivot {
            (0.0, undefined((length / rest).max(if can_leave { gradient } else { 0.0 })))
        } else {
            (pivot.recip(), 0.0)
        }
    }
}

/// Raises the exact zeros on the diagonal of `r` by far less than rounding, where `q` is not square.
/// Otherwise the product with `r` would erase the cotangent of those columns of `q`.
pub(crate) fn lift_pivots<S: Sector, T: Scalar>(r: &mut TensorMap<S, T>, q: &TensorMap<S, T>) {
    let whole = r.norm();
    for (sector, mut block) in r.blocks_mut() {
        if q.space().block(sector).is_some_and(|q| q.rows != q.columns)
            && block.diag().iter().any(|&x| erases(x))
        {
            let unit = Some(norm(&block)).filter(|&norm| norm > 0.0).unwrap_or(whole);
            let tiny = T::from_f64(far_below_rounding::<T>(unit));
            block
                .diag_mut()
                .mapv_inplace(|x| if erases(x) && x.re() < tiny.re() { tiny } else { x });
        }
    }
}
