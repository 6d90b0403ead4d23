//! The square root, the logarithm and powers, on their principal branch.
//!
//! A Hermitian matrix goes through its eigenvectors, and any other through its Schur form.

use std::f64::consts::LN_2;

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use super::spectrum::{EigenvalueMap, Function, Precision, check_conditioning};
use super::triangular;
use crate::linalg::by_faer::solve_upper;
use crate::linalg::gauge::{Gauge, Input, Sides, evaluate};
use crate::linalg::guard::tolerance;
use crate::linalg::matrix::{Matrix, square_side};
use crate::linalg::scaling::{Scaled, largest_part, shift, shifted};
use crate::linalg::schur::Schur;
use crate::linalg::solve::Equilibrated;
use crate::linalg::{Cutoff, Result, eigh, sylvester};
use crate::{Error, Scalar};

/// The principal square root: [`power`] with the exponent ½, and with its errors.
///
/// ```
/// use ndarray::array;
///
/// let defective = array![[4.0, 4.0], [0.0, 4.0]];
/// assert_eq!(tk_dense::linalg::sqrt(defective.view())?, array![[2.0, 1.0], [0.0, 2.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// As for [`power`].
pub fn sqrt<T: Scalar>(a: ArrayView2<T>) -> Result<Array2<T>> {
    power(a, 0.5)
}

/// The principal logarithm, whose eigenvalues have imaginary parts in `(−π, π]`.
///
/// # Errors
/// Those of [`power`] with a negative exponent that is not whole.
///
/// ```
/// let log = tk_dense::linalg::log(ndarray::array![[1.0f64, 3.0], [0.0, 1.0]].view())?;
/// assert!((log[[0, 1]] - 3.0).abs() < 1e-14);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn log<T: Scalar>(a: ArrayView2<T>) -> Result<Array2<T>> {
    (T::factorizer().principal)(a, Function::Log)
}

/// The principal power `A^exponent`. A whole exponent needs only products and the inverse.
///
/// An eigenvalue within rounding errors of zero or of the negative axis is taken to lie there, and
/// the negative axis has the argument `+π`. So a density matrix always has a real square root.
///
/// # Errors
/// - [`NotSquare`](Error::NotSquare), and [`InvalidParameter`](Error::InvalidParameter) for an
///   exponent that is not finite.
/// - [`Singular`](Error::Singular) for a negative power of a singular matrix.
///
/// And if the exponent is not whole:
/// - [`NoRealResult`](Error::NoRealResult) for a real matrix with a negative eigenvalue.
/// - [`IllConditioned`](Error::IllConditioned) for a defective eigenvalue at zero, or one that
///   rounding spreads across the negative axis.
///
/// ```
/// use ndarray::array;
///
/// let fibonacci = tk_dense::linalg::power(array![[1.0, 1.0], [1.0, 0.0]].view(), 10.0)?;
/// assert_eq!(fibonacci, array![[89.0, 55.0], [55.0, 34.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn power<T: Scalar>(a: ArrayView2<T>, exponent: f64) -> Result<Array2<T>> {
    (T::factorizer().principal)(a, Function::Power(exponent, None))
}

/// Like [`power`], but eigenvalues whose modulus is at most the cutoff give zero.
///
/// # Errors
/// Those of [`power`], and [`InvalidParameter`](Error::InvalidParameter) for a cutoff that is
/// negative or not finite.
///
/// ```
/// use ndarray::array;
/// use tk_dense::linalg::{Cutoff, power_with_cutoff};
///
/// let a = array![[4.0, 0.0], [0.0, 1e-20]];
/// assert_eq!(power_with_cutoff(a.view(), -0.5, Cutoff::Rounding)?, array![[0.5, 0.0], [0.0, 0.0]]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn power_with_cutoff<T: Scalar>(
    a: ArrayView2<T>,
    exponent: f64,
    cutoff: Cutoff,
) -> Result<Array2<T>> {
    (T::factorizer().principal)(a, Function::Power(exponent, Some(cutoff)))
}

pub fn compute<T: Scalar>(a: ArrayView2<T>, function: Function) -> Result<Array2<T>> {
    square_side(a.dim())?;
    let scaled = Scaled::copy_of(a)?;
    let plain = || of_scaled(&scaled, function).and_then(Scaled::into_matrix);
    if !is_hermitian(&scaled.matrix, T::EPSILON) {
        let matrix = &Matrix::copy_of(a)?;
        if let Some(gauge) = Gauge::balancing(&matrix.cast())? {
            let input = [Input { matrix, sides: Sides::both(&gauge) }];
            match evaluate(&input, plain(), &|a| of_scaled(&a[0], function)) {
                Err(Error::IllConditioned) if function.is_polynomial() => {}
                result => return Ok(result?.into_array()),
            }
        }
    }
    Ok(plain()?.into_array())
}

fn of_scaled<T: Scalar>(a: &Scaled<T>, function: Function) -> Result<Scaled<T>> {
    match function {
        Function::Power(value, _) if !value.is_finite() => {
            Err(Error::InvalidParameter { requirement: "an exponent must be finite", value })
        }
        Function::Power(p, None) if !function.has_branch_cut() => {
            whole_power(if p < 0.0 { inverse(a)? } else { a.clone() }, p.abs())
        }
        _ if is_hermitian(&a.matrix, T::EPSILON) => of_hermitian(a.clone(), function),
        _ => Ok(of_general(a, function)?.cast()),
    }
}

/// Whether the anti-Hermitian part is mere rounding. In a triangular matrix it is not.
pub(super) fn is_hermitian<T: Scalar>(a: &Matrix<T>, epsilon: f64) -> bool {
    a.is_diagonal() == a.is_triangular() && eigh::defect(a) <= 2.0 * epsilon
}

pub(super) fn inverse<T: Scalar>(a: &Scaled<T>) -> Result<Scaled<T>> {
    renormalize(Equilibrated::factorize(a.matrix.view())?.solve(None)?, -a.exponent)
}

pub(super) fn renormalize<T: Scalar>(matrix: Matrix<T>, exponent: i64) -> Result<Scaled<T>> {
    Scaled::normalize(matrix, exponent).map_err(|_| Error::Overflow)
}

pub(super) fn product<T: Scalar>(a: &Scaled<T>, b: &Scaled<T>) -> Result<Scaled<T>> {
    renormalize(a.matrix.times(&b.matrix), a.exponent.saturating_add(b.exponent))
}

/// `base^count` by repeated squaring, for a whole `count ≥ 0`.
pub(super) fn whole_power<T: Scalar>(mut base: Scaled<T>, mut count: f64) -> Result<Scaled<T>> {
    let mut result = None;
    while count > 0.0 {
        if count % 2.0 == 1.0 {
            result =
                Some(result.map_or_else(|| Ok(base.clone()), |so_far| product(&so_far, &base))?);
        }
        count = (count / 2.0).floor();
        if count > 0.0 {
            base = product(&base, &base)?;
        }
    }
    Ok(result.unwrap_or_else(|| Scaled { matrix: Matrix::identity(base.matrix.rows), exponent: 0 }))
}

fn of_hermitian<T: Scalar>(mut a: Scaled<T>, function: Function) -> Result<Scaled<T>> {
    a.matrix.make_hermitian();
    let (values, vectors) = eigh::factorize(&a.matrix)?;
    let rules = EigenvalueMap::new(&a, function, largest_part(&values), Precision::of::<T>())?;
    let image = |&value: &f64| match rules.vanishes(value.into())? {
        true => Ok(T::zero()),
        false => Ok(T::nearest(function.at(shifted(value, a.exponent)))),
    };
    let images = values.iter().map(image).collect::<Result<Vec<T>>>()?;
    Ok(Scaled { matrix: vectors.with_spectrum(|j| images[j]), exponent: 0 })
}

fn of_general<T: Scalar>(a: &Scaled<T>, function: Function) -> Result<Scaled<Complex64>> {
    let schur = Schur::of(&a.matrix.cast())?;
    let largest = schur.t.diagonal().map(Complex64::norm).fold(0.0, f64::max);
    let rules = EigenvalueMap::new(a, function, largest, Precision::of::<T>())?;
    let Scaled { matrix, exponent } = of_schur(schur, a.exponent, &rules, T::EPSILON)?;
    let imaginary: f64 = matrix.data.iter().map(|x| x.im * x.im).sum();
    if rules.real && imaginary > T::EPSILON * matrix.norm().powi(2) {
        return Err(Error::NoRealResult);
    }
    Ok(Scaled { matrix, exponent })
}

/// With the eigenvalues where `f` vanishes in `T₁₁`, `f(T) = [[0, X], [0, f(T₂₂)]]`. Since that
/// commutes with `T`, `X T₂₂ − T₁₁ X = T₁₂ f(T₂₂)`.
fn of_schur(
    mut schur: Schur,
    exponent: i64,
    rules: &EigenvalueMap,
    epsilon: f64,
) -> Result<Scaled<Complex64>> {
    let (n, k) = (schur.t.rows, rules.settle(&mut schur)?);
    let (mut dropped, kept) = (schur.t.block(0..k, 0..k), schur.t.block(k..n, k..n));
    let rounding = tolerance::<f64>(n) * (epsilon / f64::EPSILON) * schur.t.norm();
    // Without a cutoff `T₁₁` stands for the eigenvalue zero, and is zero unless that is defective.
    if rules.cutoff.is_none() && dropped.norm() > rounding {
        return Err(Error::IllConditioned);
    }
    check_conditioning(&kept, rules)?;
    let f = of_triangle(kept.clone(), exponent, rules.function)?;
    let coupling = schur.t.block(0..k, k..n);
    let x = match rules.function {
        // Then `X = T₁₂ T₂₂^(p−1)`, which does not amplify rounding errors by all of `T₂₂⁻¹`.
        Function::Power(p, None) if k > 0 => {
            let g = of_triangle(kept, exponent, Function::Power((p - 1.0).abs(), None))?;
            let (mut x, scale) = match p < 1.0 {
                true => (
                    sylvester::solve_triangular(&Matrix::zeros(k, k), &g.matrix, coupling),
                    -g.exponent,
                ),
                false => (coupling.times(&g.matrix), g.exponent),
            };
            shift(&mut x.data, scale.saturating_sub(f.exponent).saturating_add(exponent));
            x
        }
        _ => {
            dropped.scale(-Complex64::ONE);
            sylvester::solve_triangular(&dropped, &kept, coupling.times(&f.matrix))
        }
    };
    let whole = Matrix::from_fn(n, n, |i, j| match (i < k, j < k) {
        (_, true) => Complex64::ZERO,
        (true, false) => x[(i, j - k)],
        (false, false) => f.matrix[(i - k, j - k)],
    });
    renormalize(schur.transform_back(&whole), f.exponent)
}

/// `f(T · 2^exponent)`.
pub(super) fn of_triangle(
    t: Matrix<Complex64>,
    exponent: i64,
    function: Function,
) -> Result<Scaled<Complex64>> {
    let scale = exponent as f64;
    let Function::Power(p, _) = function else {
        let mut log = triangular::log(t)?;
        log.add_to_diagonal((scale * LN_2).into());
        return renormalize(log, 0);
    };
    let (whole, fraction) = (p.trunc(), p.fract());
    let base = if whole < 0.0 {
        let mut inverse = Matrix::identity(t.rows);
        solve_upper(&t, &mut inverse);
        renormalize(inverse, -exponent)?
    } else {
        renormalize(t.clone(), exponent)?
    };
    let mut root = triangular::fractional_power(t, fraction)?;
    let root_exponent = (scale * fraction).floor();
    root.scale(scale.mul_add(fraction, -root_exponent).exp2().into());
    product(&whole_power(base, whole.abs())?, &renormalize(root, root_exponent as i64)?)
}
