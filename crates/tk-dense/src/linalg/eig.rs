//! The eigendecomposition of a general matrix, computed in double precision for every type.

use ndarray::ArrayView2;
use num_complex::Complex64;

use super::guard::{guarded, relative, tolerance, worst};
use super::matrix::{Matrix, square_side, sum_of_squares};
use super::phase::fix_phases;
use super::routines::{self, Eigenpairs};
use super::scaling::{Scaled, exponent_of, restore, shift};
use super::schur::{Schur, divide};
use super::{Eigen, Result};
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
    let a = Scaled::copy_of(a)?;
    let (values, mut vectors) = factorize(&a.matrix.cast(), with_vectors)?;
    let order = descending_order(&values, tolerance::<T>(n));
    if with_vectors {
        vectors = vectors.select_cols(&order);
        fix_phases(&mut vectors, 0);
    }
    let values = order.iter().map(|&j| T::Complex::nearest(values[j])).collect();
    Ok(Eigen { values: restore(values, a.exponent)?, vectors: vectors.cast().into_array() })
}

fn factorize(a: &Matrix<Complex64>, with_vectors: bool) -> Result<Pairs> {
    // Real arithmetic is faster, and gives exactly real values and exactly conjugate pairs.
    let fast = match a.data.iter().all(|x| x.im == 0.0) {
        true => routines::eig_real(&a.cast(), with_vectors),
        false => routines::eig_complex(a, with_vectors),
    };
    guarded(
        tolerance::<f64>(a.rows),
        &|pairs| error(a, pairs),
        fast.map(normalize),
        &[&|| by_schur(a, with_vectors)],
    )
}

fn normalize((values, mut vectors): Pairs) -> Pairs {
    for j in 0..vectors.cols {
        let vector = vectors.col_mut(j);
        shift(vector, -exponent_of(vector).unwrap_or(0));
        let length = sum_of_squares(vector).sqrt();
        vector.iter_mut().for_each(|x| *x /= length);
    }
    (values, vectors)
}

/// How far the pairs are from `A V = V Λ`, `Σ λ = tr A` and `Σ λ² = tr A²`.
pub(super) fn error(a: &Matrix<Complex64>, (values, vectors): &Pairs) -> f64 {
    let (n, norm) = (a.rows, a.norm());
    // Beside the QR iteration a whole product is cheap, so this check needs no probes.
    let mut stretched = vectors.clone();
    stretched.scale_cols(|j| values[j]);
    let residual = a.times(vectors).distance(&stretched);

    let trace: Complex64 = a.diagonal().zip(values).map(|(entry, value)| entry - value).sum();
    let square = |j: usize| (0..n).map(|i| a[(j, i)] * a[(i, j)]).sum::<Complex64>();
    let square_trace: Complex64 = (0..n).map(|j| square(j) - values[j] * values[j]).sum();
    worst([
        relative(residual, norm),
        relative(trace.norm(), norm * (n as f64).sqrt()),
        relative(square_trace.norm(), 2.0 * norm * norm),
    ])
}

/// Solves `(T − λ) x = 0` by back substitution for each `λ` on the diagonal of the Schur form.
pub(super) fn by_schur(a: &Matrix<Complex64>, with_vectors: bool) -> Option<Pairs> {
    let Schur { z, t } = Schur::of(a).ok()?;
    let n = a.rows;
    // Equal values are moved apart by a rounding error, which leaves the residual as small.
    let least_gap = (f64::EPSILON * t.norm() / (n as f64).sqrt()).max(f64::MIN_POSITIVE);
    let mut vectors = Matrix::zeros(n, if with_vectors { n } else { 0 });
    for j in 0..vectors.cols {
        let x = &mut vectors.col_mut(j)[..=j];
        x[j] = Complex64::ONE;
        for k in (0..=j).rev() {
            if k < j {
                let gap = t[(j, j)] - t[(k, k)];
                x[k] = divide(x[k], if gap.norm() < least_gap { least_gap.into() } else { gap });
            }
            if x[k].l1_norm() > 1e100 {
                x.iter_mut().for_each(|x| *x *= 1e-100);
            }
            let solved = x[k];
            x[..k].iter_mut().zip(t.col(k)).for_each(|(x, t)| *x += t * solved);
        }
    }
    Some(normalize((t.diagonal().collect(), z.times(&vectors))))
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
