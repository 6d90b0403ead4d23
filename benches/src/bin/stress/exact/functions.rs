//! Functions of a square matrix.

use super::{Matrix, divided, modulus, norm, real, scaled};

fn identity(like: &Matrix) -> Matrix {
    Matrix::eye(like.nrows())
}

fn finite(a: Matrix) -> Option<Matrix> {
    norm(&a).is_finite().then_some(a)
}

/// By Gauss and Jordan.
pub fn inverse(a: &Matrix) -> Option<Matrix> {
    let (n, mut a, mut x) = (a.nrows(), a.clone(), identity(a));
    for k in 0..n {
        let best = (k..n).max_by(|&i, &j| modulus(a[[i, k]]).total_cmp(&modulus(a[[j, k]])))?;
        let size = modulus(a[[best, k]]).into();
        let factor = a[[best, k]].unscale(size).inv().unscale(size);
        for matrix in [&mut a, &mut x] {
            (0..n).for_each(|j| matrix.swap([k, j], [best, j]));
            matrix.row_mut(k).mapv_inplace(|entry| entry * factor);
        }
        for i in (0..n).filter(|&i| i != k) {
            let multiple = a[[i, k]];
            for matrix in [&mut a, &mut x] {
                (0..n).for_each(|j| matrix[[i, j]] = matrix[[i, j]] - multiple * matrix[[k, j]]);
            }
        }
    }
    finite(x)
}

/// By Taylor's series and squaring.
pub fn exp(a: &Matrix) -> Option<Matrix> {
    let squarings = (norm(a).max(1.0).log2() as i32).checked_add(7).filter(|&count| count < 40)?;
    let small = scaled(a, 0.5_f64.powi(squarings));
    let series = (1..15)
        .rev()
        .fold(identity(a), |sum, k| identity(a) + divided(&small.dot(&sum), real(k.into())));
    finite((0..squarings).fold(series, |x, _| x.dot(&x)))
}

/// By the iteration of Denman and Beavers. It does not converge for a negative eigenvalue.
fn sqrt(a: &Matrix) -> Option<Matrix> {
    let (mut root, mut inverse_root) = (a.clone(), identity(a));
    for _ in 0..45 {
        let next = scaled(&(&root + inverse(&inverse_root)?), 0.5);
        inverse_root = scaled(&(inverse_root + inverse(&root)?), 0.5);
        let change = norm(&(&next - root)) / norm(&next);
        root = next;
        if change < 1e-24 {
            return Some(root);
        }
    }
    None
}

/// By roots, and the series of `2 artanh((a − 1)/(a + 1))`.
pub fn log(a: &Matrix) -> Option<Matrix> {
    let mut root = a.clone();
    for roots in 0..60 {
        if norm(&(&root - identity(a))) < 0.5 {
            let x = (&root - identity(a)).dot(&inverse(&(root + identity(a)))?);
            let square = x.dot(&x);
            let term = |k: i32| divided(&identity(a), real((2 * k + 1).into()));
            let series = (0..32).rev().fold(term(32), |sum, k| term(k) + square.dot(&sum));
            return Some(scaled(&x.dot(&series), 2_f64.powi(roots + 1)));
        }
        root = sqrt(&root)?;
    }
    None
}

/// For an exponent that is a whole number of quarters.
pub fn power(a: &Matrix, exponent: f64) -> Option<Matrix> {
    match exponent {
        ..0.0 => power(&inverse(a)?, -exponent),
        _ if exponent.fract() != 0.0 => power(&sqrt(a)?, 2.0 * exponent),
        _ => finite((0..exponent as usize).fold(identity(a), |x, _| x.dot(a))),
    }
}

/// The projector onto the eigenvector of the largest value, by squaring, if that value stands well apart.
pub fn dominant_projector(a: &Matrix) -> Option<Matrix> {
    let limit = (0..20).fold(a.clone(), |x, _| scaled(&x.dot(&x), norm(&x).powi(-2)));
    let projector = divided(&limit, limit.diag().sum());
    (norm(&(projector.dot(&projector) - &projector)) < 1e-24).then_some(projector)
}
