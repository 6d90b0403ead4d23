//! The eigendecomposition of a general matrix, computed in double precision for every type.

mod vectors;

use ndarray::ArrayView2;
use num_complex::Complex64;

use self::vectors::{Refiner, normalize};
use super::by_faer::Eigenpairs;
use super::gauge::{Gauge, Sides};
use super::guard::{guarded, probed_norm, probes, relative, tolerance, worst};
use super::matrix::{Matrix, square_side, sum_of_squares};
use super::phase::fix_phases;
use super::scaling::{Scaled, restore, shifted};
use super::schur::Schur;
use super::{Eigen, Result, fallback};
use crate::Scalar;
use crate::order::sort_falling;

type Pairs = Eigenpairs<Complex64, Complex64>;

/// Eigenvalues `Λ` and unit eigenvectors `V` with `A V = V Λ`. For a defective matrix, some of the
/// vectors are nearly or exactly parallel.
///
/// The values descend in modulus. Where moduli agree to rounding they descend in the real part, and
/// then in the imaginary part.
///
/// # Errors
/// [`NotSquare`](crate::Error::NotSquare).
///
/// ```
/// let eigen = tk_dense::linalg::eig::<f64>(ndarray::array![[0.0, -1.0], [1.0, 0.0]].view())?;
/// assert_eq!((eigen.values[0].im, eigen.values[1].im), (1.0, -1.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn eig<T: Scalar>(a: ArrayView2<T>) -> Result<Eigen<T::Complex, T::Complex>> {
    (T::factorizer().eig)(a, true)
}

/// The eigenvalues of [`eig`] alone.
///
/// # Errors
/// [`NotSquare`](crate::Error::NotSquare).
///
/// ```
/// let values = tk_dense::linalg::eig_values::<f64>(ndarray::array![[1.0, 5.0], [0.0, -2.0]].view())?;
/// assert_eq!((values[0].re, values[1].re), (-2.0, 1.0));
/// # Ok::<(), tk_dense::Error>(())
/// ```
pub fn eig_values<T: Scalar>(a: ArrayView2<T>) -> Result<Vec<T::Complex>> {
    Ok((T::factorizer().eig)(a, false)?.values)
}

pub(super) fn compute<T: Scalar>(
    a: ArrayView2<T>,
    with_vectors: bool,
) -> Result<Eigen<T::Complex, T::Complex>> {
    let n = square_side(a.dim())?;
    let ((values, mut vectors), exponent) = factorize(Matrix::copy_of(a)?.cast(), with_vectors)?;
    let order = descending_order(&values, tolerance::<T>(n));
    if with_vectors {
        vectors = vectors.select_cols(&order);
        fix_phases(&mut vectors, 0);
    }
    let values = restore(values, exponent)?;
    let values = order.iter().map(|&j| T::Complex::nearest(values[j])).collect();
    Ok(Eigen { values: restore(values, 0)?, vectors: vectors.cast().into_array() })
}

/// The pairs of `A / 2^exponent`, and the exponent. There may be vectors that were not asked for.
fn factorize(a: Matrix<Complex64>, with_vectors: bool) -> Result<(Pairs, i64)> {
    let balanced = Gauge::balancing(&a)?.map(|gauge| (Sides::both(&gauge).apply(&a), gauge));
    let given = Scaled::normalize(a, 0)?;
    if let Some((balanced, gauge)) = balanced
        && let Some(pairs) = in_gauge(&given, &balanced, &gauge)
    {
        return Ok((pairs, balanced.exponent));
    }
    let pairs = match with_vectors {
        true => checked_pairs(&given.matrix)?,
        false => (Schur::values(&given.matrix)?, Matrix::zeros(given.matrix.rows, 0)),
    };
    Ok((pairs, given.exponent))
}

fn checked_pairs(a: &Matrix<Complex64>) -> Result<Pairs> {
    let start = || Schur::ordered(a, &Matrix::identity(a.rows));
    guarded(
        4.0 / 3.0 * tolerance::<f64>(a.rows),
        &|pairs| error(a, pairs),
        start().finish().map(|schur| pairs_of(&schur, a.is_real())),
        &[&|| Some(pairs_of(&fallback::schur(start())?, a.is_real()))],
    )
}

pub(super) fn pairs_of(schur: &Schur, is_real: bool) -> Pairs {
    (schur.t.diagonal().collect(), vectors::of_schur(schur, is_real))
}

/// The values of the balanced matrix, with vectors that suit the given one.
///
/// Balancing can also do harm (Watkins, Electron. Trans. Numer. Anal. 23, 1). Then some value has no
/// such vector, and this gives nothing.
fn in_gauge(
    given: &Scaled<Complex64>,
    balanced: &Scaled<Complex64>,
    gauge: &Gauge,
) -> Option<Pairs> {
    let (a, n, is_real) = (&given.matrix, given.matrix.rows, given.matrix.is_real());
    let (values, mut vectors) = checked_pairs(&balanced.matrix).ok()?;
    let value = |j: usize| shifted(values[j], balanced.exponent - given.exponent);
    for j in 0..n {
        gauge.restore_direction(vectors.col_mut(j));
        normalize(vectors.col_mut(j), false);
    }
    let squared_residuals = |vectors: &Matrix<Complex64>| {
        let (mut stretched, mut image) = (vectors.clone(), a.times(vectors));
        stretched.scale_cols(value);
        image.add_scaled(-Complex64::ONE, &stretched);
        (0..n).map(|j| sum_of_squares(image.col(j))).collect::<Vec<f64>>()
    };
    let (residuals, allowed) =
        (squared_residuals(&vectors), (tolerance::<f64>(n) * a.norm()).powi(2));
    if residuals.iter().sum::<f64>() <= allowed {
        return Some((values, vectors));
    }
    // The gauge has magnified the errors in the small entries of some vectors.
    let schur = Schur::of(a).ok()?;
    let refiner = Refiner::new(&schur);
    for j in (0..n).filter(|&j| residuals[j] > allowed / n as f64) {
        refiner.refine(value(j), vectors.col_mut(j));
        normalize(vectors.col_mut(j), is_real && values[j].im == 0.0);
    }
    (squared_residuals(&vectors).iter().sum::<f64>() <= 2.0 * allowed).then_some((values, vectors))
}

/// How far the pairs are from `A V = V Λ`, `Σ λ = tr A` and `Σ λ² = tr A²`.
pub(super) fn error(a: &Matrix<Complex64>, (values, vectors): &Pairs) -> f64 {
    let (n, norm) = (a.rows, a.norm());
    let mut x = probes(n);
    let mut residual = a.times(&vectors.times(&x));
    x.scale_rows(|j| values[j]);
    residual.add_product(0, -Complex64::ONE, vectors.whole(), x.whole());

    let trace: Complex64 = a.diagonal().zip(values).map(|(entry, value)| entry - value).sum();
    let square = |j: usize| (0..n).map(|i| a[(j, i)] * a[(i, j)]).sum::<Complex64>();
    let square_trace: Complex64 = (0..n).map(|j| square(j) - values[j] * values[j]).sum();
    worst([
        relative(probed_norm(&residual), norm),
        relative(trace.norm(), norm * (n as f64).sqrt()),
        relative(square_trace.norm(), 2.0 * norm * norm),
    ])
}

/// The order that [`eig`] documents, with `tie` as the relative difference that counts as rounding.
fn descending_order(values: &[Complex64], tie: f64) -> Vec<usize> {
    type Key = fn(Complex64) -> f64;
    fn sort(order: &mut [usize], values: &[Complex64], tie: f64, keys: &[Key]) {
        let Some((key, later)) = keys.split_first() else { return };
        sort_falling(order, &|j| key(values[j]));
        let tied =
            |&i: &usize, &j: &usize| key(values[i]) - key(values[j]) <= tie * values[i].norm();
        order.chunk_by_mut(tied).for_each(|run| sort(run, values, tie, later));
    }
    let mut order: Vec<usize> = (0..values.len()).collect();
    sort(&mut order, values, tie, &[|z| z.norm(), |z| z.re, |z| z.im]);
    order
}
