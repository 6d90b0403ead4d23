//! Pullbacks of the polar decompositions.

use tk_dense::{Complex64, Scalar};
use tk_sectors::{Result, Sector};
use tk_tensors::{Svd, TensorMap};

use super::gaps::Gaps;
use super::or_zero;
use super::spectrum::{column_norms, diagonal_like, entrywise, gaps, parts, patternless, units};
use crate::Broadening;
use crate::walk::Walk;

const SINGULAR: &str = "the polar factors have none at a map of low rank, and only the product of a \
    square map's factors makes up for that";

/// For [`TensorMap::left_polar`] of `a`, given the cotangents of `w` and `p`.
///
/// That of `p` need not be Hermitian. Where `a` is singular, its other part tells how a function of
/// `w * p` responds.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn left_polar<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    Walk::alone(broadening, &|walk| left_polar_on(walk, a, cotangents))
}

/// For [`TensorMap::right_polar`] of `a`, given the cotangents of `p` and `w`.
///
/// # Errors
///
/// As for [every pullback](crate::pullback#errors).
pub fn right_polar<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
    broadening: Broadening,
) -> Result<TensorMap<S, T>> {
    Walk::alone(broadening, &|walk| right_polar_on(walk, a, cotangents))
}

pub(crate) fn right_polar_on<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let [of_p, of_w] = cotangents.map(|x| x.map(TensorMap::adjoint));
    let mut factors = a.svd()?;
    // The vectors of a zero value are arbitrary, so they must be those that gave `w`.
    (factors.u, factors.vh) = (factors.vh.adjoint(), factors.u.adjoint());
    Ok(of_factors(walk, &a.adjoint(), &factors, [of_w.as_ref(), of_p.as_ref()])?.adjoint())
}

pub(crate) fn left_polar_on<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    cotangents: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    of_factors(walk, a, &a.svd()?, cotangents)
}

/// With `a = u s v†`, the factors are `w = u v†` and `p = v s v†`.
fn of_factors<S: Sector, T: Scalar>(
    walk: &Walk,
    a: &TensorMap<S, T>,
    factors: &Svd<S, T>,
    [of_w, of_p]: [Option<&TensorMap<S, T>>; 2],
) -> Result<TensorMap<S, T>> {
    let uses_w = of_w.is_some();
    let of_w = or_zero(a.space(), of_w)?;
    let of_p = or_zero(&a.space().between(a.domain(), a.domain())?, of_p)?;
    let (u, s, vh, v) = (&factors.u, factors.s.convert::<T>(), &factors.vh, factors.vh.adjoint());
    let (of_u, inner) = (&of_w * &v, vh * &of_p * &v);
    let gaps = gaps(&s, &units(a, s.space()), &inner, &[&of_u], walk);

    let x = u.adjoint() * &of_u;
    let terms = [&x, &x.adjoint(), &inner, &inner.adjoint()];
    let within = entrywise(terms, &|at, entries| within(&gaps, uses_w, at, entries));
    let mut total = u * within * vh;
    let sides: Vec<[usize; 2]> = (a.space().blocks())
        .flat_map(|b| std::iter::repeat_n([b.rows, b.columns], b.rows.min(b.columns)))
        .collect();
    let outside =
        |map: TensorMap<S, T>, basis: &TensorMap<S, T>| &map - basis * (basis.adjoint() * &map);
    let diagonal = |entry: &dyn Fn(usize) -> Complex64| diagonal_like(&s, entry);

    if uses_w && sides.iter().any(|[rows, columns]| rows > columns) {
        // A column of w turns out of the range. If its value is zero, so is all that it tells.
        let is_tall = |j: usize| sides[j][0] > sides[j][1];
        let size =
            Some(of_w.norm() / a.norm() + of_p.norm()).filter(|x| x.is_normal()).unwrap_or(1.0);
        let unknown = diagonal(&|j| match is_tall(j) && gaps.is_zero(gaps.levels[j].value.re, j) {
            true => gaps.undefined(SINGULAR, size.into(), j),
            false => Complex64::ZERO,
        });
        let mut count = 0..;
        let trial = u.map(|_| T::nearest(patternless(count.next().unwrap_or(0)))) * unknown;
        let known =
            of_u * diagonal(&|j| if is_tall(j) { inverse(&gaps, j) } else { Complex64::ZERO });
        total += outside(known + trial, u) * vh;
    }
    if sides.iter().any(|[rows, columns]| rows < columns) {
        // The range of p turns, and with it the rows of w. Their product does not notice the latter.
        let of_v = outside(of_w.adjoint() * u, &v);
        let [hermitian, _] = parts(&of_p);
        let (of_range, norms) = (outside(hermitian * &v * 2.0, &v), column_norms(&of_v));
        let range_norms = column_norms(&of_range);
        let is_zero = |j: usize| gaps.is_zero(gaps.levels[j].value.re, j);
        let of_rows = diagonal(&|j| match norms[j] {
            norm if sides[j][0] >= sides[j][1] || norm <= noise(&gaps, j, is_zero(j)) => {
                Complex64::ZERO
            }
            norm if is_zero(j) => {
                inverse(&gaps, j)
                    + gaps.undefined(SINGULAR, (norm / gaps.levels[j].unit).into(), j) / norm
            }
            _ => inverse(&gaps, j),
        });
        let kink = diagonal(&|j| match range_norms[j] {
            norm if norm > 0.0 && is_zero(j) && !uses_w => {
                1.0 + gaps.undefined(SINGULAR, norm.into(), j) / norm
            }
            _ => Complex64::ONE,
        });
        total += u * (of_v * of_rows + of_range * kink).adjoint();
    }
    Ok(total)
}

/// The errors in the cotangent of `w`. Its columns were mixed, so all have those of the largest.
fn noise(gaps: &Gaps<'_>, j: usize, is_lenient: bool) -> f64 {
    let share = if is_lenient { gaps.thresholds.drift } else { gaps.thresholds.rounding };
    share * gaps.levels[j].gradient * gaps.levels[j].unit
}

/// One over value `j`, and nothing for a zero.
fn inverse(gaps: &Gaps<'_>, j: usize) -> Complex64 {
    let value = gaps.levels[j].value;
    match gaps.broadened {
        _ if !gaps.is_zero(value.re, j) => value.re.recip().into(),
        Some(broadened) => broadened.inverse(value),
        None => Complex64::ZERO,
    }
}

/// Entry `(i, j)` of `u† ā v`, from those of `x = u† w̄ v` and `y = v† p̄ v`, and of their adjoints:
///
/// ```text
/// (x − x† + s_i (y + y†)) / (s_i + s_j)  =  y + defect / (s_i + s_j)
/// ```
///
/// The defect vanishes for a function of `w * p`.
fn within(
    gaps: &Gaps<'_>,
    uses_w: bool,
    [i, j]: [usize; 2],
    [x, x_adjoint, y, y_adjoint]: [Complex64; 4],
) -> Complex64 {
    let (first, second) = (gaps.levels[i].value.re, gaps.levels[j].value.re);
    let (sum, hermitian) = (first + second, (y + y_adjoint) / 2.0);
    let is_zero = gaps.is_zero(sum / 2.0, j);
    if !uses_w {
        // On the null space, p is the modulus of the change.
        return match is_zero {
            true => hermitian + gaps.undefined(SINGULAR, hermitian, j),
            false => hermitian * (2.0 * first / sum),
        };
    }
    let defect = x - x_adjoint + first * y_adjoint - second * y;
    match gaps.broadened {
        Some(broadened) => y + defect * broadened.inverse(sum.into()),
        // There w jumps, and the function must not see it at all.
        None if is_zero => y + gaps.undefined(SINGULAR, (x - second * y) / gaps.levels[j].unit, j),
        None if defect.l1_norm() <= noise(gaps, j, false) => y,
        None => y + defect / sum,
    }
}
