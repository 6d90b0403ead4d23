//! Jacobi's methods: sweeps of plane rotations, each of which diagonalizes a 2×2 Hermitian matrix.

use num_complex::Complex64;

use super::{dot, qr};
use crate::linalg::by_faer::Eigenpairs;
use crate::linalg::eigh::sort_diagonal;
use crate::linalg::matrix::{Matrix, sum_of_squares};
use crate::linalg::phase::phase_of;
use crate::linalg::qr::make_diagonal_positive;
use crate::linalg::svd::Triplets;
use crate::order::sort_falling;

const MAX_SWEEPS: usize = 100;

struct Rotation {
    /// `1 − cos θ`. Rounding the cosine itself to 1 would stretch the vectors at every small angle.
    versine: f64,
    /// `sin θ`, with the phase of the off-diagonal entry.
    sine: Complex64,
    /// What the first diagonal entry loses and the second gains.
    transfer: f64,
}

impl Rotation {
    /// The smaller rotation `J` that makes `J† [[first, off], [off*, second]] J` diagonal.
    fn diagonalizing(first: f64, second: f64, off: Complex64) -> Self {
        let cot_double = (second - first) / (2.0 * off.norm());
        let tan = 1f64.copysign(cot_double) / (cot_double.abs() + cot_double.hypot(1.0));
        let cos = tan.hypot(1.0).recip();
        let sin = tan * cos;
        let versine = sin * sin / (1.0 + cos);
        Self { versine, sine: phase_of(off) * sin, transfer: tan * off.norm() }
    }

    /// Multiplies columns `p < q` by `J`.
    fn apply(&self, a: &mut Matrix<Complex64>, p: usize, q: usize) {
        let (left, right) = a.two_cols_mut(p, q);
        for (x, y) in left.iter_mut().zip(right) {
            (*x, *y) = (
                *x - (self.sine.conj() * *y + self.versine * *x),
                *y + (self.sine * *x - self.versine * *y),
            );
        }
    }
}

/// The compact SVD: rotates the columns of `A` until they are orthogonal, which gives `A V = U S`.
pub fn svd(mut a: Matrix<Complex64>) -> Option<Triplets<Complex64>> {
    if a.rows < a.cols {
        return svd(a.adjoint()).map(Triplets::adjoint);
    }
    let n = a.cols;
    let mut v = Matrix::identity(n);
    let negligible = (f64::EPSILON * a.norm()).powi(2) / n as f64;
    let converged = 4.0 * f64::EPSILON * (a.rows as f64).sqrt();
    (0..MAX_SWEEPS).find(|_| orthogonalize_pairs(&mut a, &mut v, negligible) <= converged)?;

    // QR normalizes the columns, and replaces those that are only noise. It needs the long ones first.
    let lengths: Vec<f64> = (0..n).map(|j| sum_of_squares(a.col(j)).sqrt()).collect();
    let mut order: Vec<usize> = (0..n).collect();
    sort_falling(&mut order, &|j| lengths[j]);
    let (mut u, mut r) = qr(a.select_cols(&order), n);
    make_diagonal_positive(&mut u, &mut r);
    Some(Triplets { u, s: order.iter().map(|&j| lengths[j]).collect(), v: v.select_cols(&order) })
}

/// One sweep over the columns whose squared length is not `negligible`. Returns the largest cosine
/// that it met between two of them.
fn orthogonalize_pairs(
    a: &mut Matrix<Complex64>,
    v: &mut Matrix<Complex64>,
    negligible: f64,
) -> f64 {
    let mut weights: Vec<f64> = (0..a.cols).map(|j| sum_of_squares(a.col(j))).collect();
    let mut order: Vec<usize> = (0..a.cols).collect();
    let mut largest = 0f64;
    for first in 0..a.cols {
        // Taking the longest column first (de Rijk) saves many sweeps on a graded matrix.
        sort_falling(&mut order[first..], &|j| weights[j]);
        for &other in &order[first + 1..] {
            let (p, q) = (order[first].min(other), order[first].max(other));
            if weights[p].min(weights[q]) <= negligible {
                continue;
            }
            let overlap = dot(a.col(p), a.col(q));
            let cosine = (overlap.norm_sqr() / (weights[p] * weights[q])).sqrt();
            largest = largest.max(cosine);
            if cosine > f64::EPSILON {
                let rotation = Rotation::diagonalizing(weights[p], weights[q], overlap);
                rotation.apply(a, p, q);
                rotation.apply(v, p, q);
                (weights[p], weights[q]) = (sum_of_squares(a.col(p)), sum_of_squares(a.col(q)));
            }
        }
    }
    largest
}

/// The eigenpairs of a Hermitian matrix, lowest first: rotates it until it is diagonal.
pub fn eigh(mut a: Matrix<Complex64>) -> Option<Eigenpairs<f64, Complex64>> {
    let n = a.rows;
    let mut vectors = Matrix::identity(n);
    let negligible = f64::EPSILON * a.norm() / (n as f64).sqrt();
    (0..MAX_SWEEPS).find(|_| !annihilate_pairs(&mut a, &mut vectors, negligible))?;
    Some(sort_diagonal(&a, &vectors))
}

/// One sweep over the off-diagonal entries that are not `negligible`. Returns whether there was one.
fn annihilate_pairs(
    a: &mut Matrix<Complex64>,
    vectors: &mut Matrix<Complex64>,
    negligible: f64,
) -> bool {
    let n = a.rows;
    let mut rotated = false;
    for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
        if a[(p, q)].norm() <= negligible {
            continue;
        }
        let (first, second) = (a[(p, p)].re, a[(q, q)].re);
        let rotation = Rotation::diagonalizing(first, second, a[(p, q)]);
        rotation.apply(a, p, q);
        rotation.apply(vectors, p, q);
        a[(p, p)] = (first - rotation.transfer).into();
        a[(q, q)] = (second + rotation.transfer).into();
        (a[(p, q)], a[(q, p)]) = (Complex64::ZERO, Complex64::ZERO);
        for k in 0..n {
            (a[(p, k)], a[(q, k)]) = (a[(k, p)].conj(), a[(k, q)].conj());
        }
        rotated = true;
    }
    rotated
}
