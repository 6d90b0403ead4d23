//! The square root, the logarithm and powers, on their principal branch.
//!
//! A Hermitian matrix goes through its eigenvectors, and any other through its Schur form.

use std::f64::consts::LN_2;

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use super::triangular;
use crate::linalg::guard::{probed_norm, probes, tolerance};
use crate::linalg::matrix::{Matrix, square_side};
use crate::linalg::routines::routines;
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

#[derive(Clone, Copy)]
pub enum Function {
    Log,
    Power(f64, Option<Cutoff>),
}

impl Function {
    fn has_branch_cut(self) -> bool {
        !matches!(self, Self::Power(p, _) if p.fract() == 0.0)
    }

    fn is_infinite_at_zero(self) -> bool {
        !matches!(self, Self::Power(0.0.., _))
    }

    fn at(self, x: f64) -> Complex64 {
        match self {
            Self::Log => Complex64::from(x).ln(),
            Self::Power(p, _) if x >= 0.0 || !self.has_branch_cut() => x.powf(p).into(),
            Self::Power(p, _) => (-x).powf(p) * Complex64::from(-1.0).powf(p % 2.0),
        }
    }
}

/// What becomes of the eigenvalues of one scaled matrix.
struct EigenvalueMap {
    function: Function,
    /// Up to this modulus the function is replaced by zero.
    cutoff: Option<f64>,
    /// How far rounding may have moved an eigenvalue.
    noise: f64,
    real: bool,
}

impl EigenvalueMap {
    fn new<T: Scalar>(a: &Scaled<T>, function: Function, largest: f64) -> Result<Self> {
        let Scaled { matrix, exponent } = a;
        let cutoff = match function {
            Function::Power(_, Some(cutoff)) => {
                Some(cutoff.threshold::<T>(largest, *exponent, matrix.rows)?)
            }
            _ => None,
        };
        let noise = if matrix.is_triangular() { 0.0 } else { 2.0 * T::EPSILON * matrix.norm() };
        Ok(Self { function, cutoff, noise, real: !T::IS_COMPLEX })
    }

    /// Whether the function is taken to be zero at this eigenvalue.
    fn vanishes(&self, value: Complex64) -> Result<bool> {
        let noise = if value.re < 0.0 { self.cut_width() } else { self.noise };
        match value.norm() {
            modulus if self.cutoff.is_some_and(|cutoff| modulus <= cutoff) => Ok(true),
            modulus if modulus <= noise && self.function.is_infinite_at_zero() => {
                Err(Error::Singular)
            }
            modulus if modulus <= noise => Ok(true),
            _ if self.real && self.is_on_cut(value) => Err(Error::NoRealResult),
            _ => Ok(false),
        }
    }

    /// The function jumps at the cut, so around it the benefit of the doubt is wider.
    fn cut_width(&self) -> f64 {
        10.0 * self.noise
    }

    fn is_on_cut(&self, value: Complex64) -> bool {
        self.function.has_branch_cut() && value.re < 0.0 && value.im.abs() <= self.cut_width()
    }
}

pub fn compute<T: Scalar>(a: ArrayView2<T>, function: Function) -> Result<Array2<T>> {
    square_side(a.dim())?;
    let scaled = Scaled::copy_of(a)?;
    match function {
        Function::Power(value, _) if !value.is_finite() => {
            Err(Error::InvalidParameter { requirement: "an exponent must be finite", value })
        }
        Function::Power(p, None) if !function.has_branch_cut() && p < 0.0 => {
            let inverse = Equilibrated::factorize(scaled.matrix.view())?.solve(None)?;
            whole_power(renormalize(inverse, -scaled.exponent)?, -p)?.into_array()
        }
        Function::Power(p, None) if !function.has_branch_cut() => {
            whole_power(scaled, p)?.into_array()
        }
        _ if is_hermitian(&scaled.matrix) => of_hermitian(scaled, function),
        _ => of_general(&scaled, function),
    }
}

/// Whether the anti-Hermitian part is mere rounding. In a triangular matrix it is not.
fn is_hermitian<T: Scalar>(a: &Matrix<T>) -> bool {
    a.is_diagonal() == a.is_triangular() && eigh::defect(a) <= 2.0 * T::EPSILON
}

fn renormalize<T: Scalar>(matrix: Matrix<T>, exponent: i64) -> Result<Scaled<T>> {
    Scaled::normalize(matrix, exponent).map_err(|_| Error::Overflow)
}

fn product<T: Scalar>(a: &Scaled<T>, b: &Scaled<T>) -> Result<Scaled<T>> {
    renormalize(a.matrix.times(&b.matrix), a.exponent.saturating_add(b.exponent))
}

/// `base^count` by repeated squaring, for a whole `count ≥ 0`.
fn whole_power<T: Scalar>(mut base: Scaled<T>, mut count: f64) -> Result<Scaled<T>> {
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

fn of_hermitian<T: Scalar>(mut a: Scaled<T>, function: Function) -> Result<Array2<T>> {
    a.matrix.make_hermitian();
    let (values, vectors) = eigh::factorize(&a.matrix)?;
    let rules = EigenvalueMap::new(&a, function, largest_part(&values))?;
    let image = |&value: &f64| match rules.vanishes(value.into())? {
        true => Ok(T::zero()),
        false => Ok(T::nearest(function.at(shifted(value, a.exponent)))),
    };
    let images = values.iter().map(image).collect::<Result<Vec<T>>>()?;
    Scaled { matrix: vectors.with_spectrum(|j| images[j]), exponent: 0 }.into_array()
}

fn of_general<T: Scalar>(a: &Scaled<T>, function: Function) -> Result<Array2<T>> {
    let schur = Schur::of(&a.matrix.cast())?;
    let largest = schur.t.diagonal().map(Complex64::norm).fold(0.0, f64::max);
    let rules = EigenvalueMap::new(a, function, largest)?;
    let Scaled { matrix, exponent } = of_schur(schur, a.exponent, &rules, T::EPSILON)?;
    let imaginary: f64 = matrix.data.iter().map(|x| x.im * x.im).sum();
    if rules.real && imaginary > T::EPSILON * matrix.norm().powi(2) {
        return Err(Error::NoRealResult);
    }
    Scaled { matrix: matrix.cast(), exponent }.into_array()
}

/// With the eigenvalues where `f` vanishes in `T₁₁`, `f(T) = [[0, X], [0, f(T₂₂)]]`. Since that
/// commutes with `T`, `X T₂₂ − T₁₁ X = T₁₂ f(T₂₂)`.
fn of_schur(
    mut schur: Schur,
    exponent: i64,
    rules: &EigenvalueMap,
    epsilon: f64,
) -> Result<Scaled<Complex64>> {
    let n = schur.t.rows;
    for i in 0..n {
        if !rules.vanishes(schur.t[(i, i)])? && rules.is_on_cut(schur.t[(i, i)]) {
            schur.t[(i, i)].im = 0.0;
        }
    }
    let k = schur.move_to_front(|value| rules.vanishes(value) == Ok(true));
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

/// Refuses a matrix that rounding errors could give an eigenvalue at zero or across the cut, though
/// none seems to be there. They split a defective eigenvalue of multiplicity `m` by `ε^(1/m)`.
fn check_conditioning(t: &Matrix<Complex64>, rules: &EigenvalueMap) -> Result<()> {
    // `z` is an eigenvalue of a matrix within `δ` of `T` if `‖(T − z)⁻¹‖ ≥ 1/δ`.
    let is_within_reach = |z: f64, distance: f64| {
        let mut x = probes::<Complex64>(t.rows);
        (0..x.cols).for_each(|j| sylvester::back_substitute(t, (-z).into(), x.col_mut(j)));
        let reach = probed_norm(&x) * distance;
        reach.is_nan() || reach > 1.0
    };
    if rules.noise == 0.0 {
        return Ok(());
    }
    // Many eigenvalues just above the noise add up in the estimate; they are harmless if `T` is normal.
    let normal_reach = t.diagonal().map(|z| rules.noise.powi(2) / z.norm_sqr()).sum::<f64>();
    if normal_reach < 0.1 && is_within_reach(0.0, rules.noise) {
        let infinite = rules.function.is_infinite_at_zero();
        return Err(if infinite { Error::Singular } else { Error::IllConditioned });
    }
    let mut below_cut = t.diagonal().filter(|z| z.re < 0.0 && z.im < 0.0);
    if rules.function.has_branch_cut()
        && below_cut.any(|z| is_within_reach(z.re, rules.cut_width()))
    {
        return Err(if rules.real { Error::NoRealResult } else { Error::IllConditioned });
    }
    Ok(())
}

/// `f(T · 2^exponent)`.
fn of_triangle(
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
        (routines().solve_upper)(&t, &mut inverse);
        renormalize(inverse, -exponent)?
    } else {
        renormalize(t.clone(), exponent)?
    };
    let mut root = triangular::fractional_power(t, fraction)?;
    let root_exponent = (scale * fraction).floor();
    root.scale(scale.mul_add(fraction, -root_exponent).exp2().into());
    product(&whole_power(base, whole.abs())?, &renormalize(root, root_exponent as i64)?)
}
