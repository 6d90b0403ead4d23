//! Orthonormal bases and eigenspaces, for the few small matrices of a finite group.
//!
//! The numbers that meet a threshold here are algebraic. The thresholds hold a factor π, so none of
//! those lies on one, and they are far above any rounding error.

use std::f64::consts::FRAC_1_PI;

use itertools::Itertools;
use num_complex::Complex64;

pub(super) type Vector = Vec<Complex64>;

/// The least norm of the new part of a vector. Callers offer one above `1/16` while any is missing.
const INDEPENDENT: f64 = FRAC_1_PI / 10.0;
/// The least gap that separates two eigenspaces.
const GAP: f64 = FRAC_1_PI / 1000.0;

/// `⟨x|y⟩`.
pub(super) fn dot(x: &[Complex64], y: &[Complex64]) -> Complex64 {
    x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
}

/// `y += factor x`.
pub(super) fn add_scaled(y: &mut [Complex64], factor: Complex64, x: &[Complex64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// The vector with these coordinates in a basis.
pub(super) fn combine(basis: &[Vector], coordinates: &[Complex64]) -> Vector {
    let mut sum = vec![Complex64::ZERO; basis[0].len()];
    basis.iter().zip(coordinates).for_each(|(x, &factor)| add_scaled(&mut sum, factor, x));
    sum
}

fn norm(x: &[Complex64]) -> f64 {
    dot(x, x).re.sqrt()
}

/// The first `count` vectors of Gram-Schmidt, which skips candidates that add too little.
pub(super) fn gram_schmidt(candidates: impl Iterator<Item = Vector>, count: usize) -> Vec<Vector> {
    let mut basis = Vec::<Vector>::new();
    let new_part = |mut x: Vector| {
        // The second pass removes the rounding errors of the first.
        for unit in basis.iter().chain(&basis) {
            let overlap = dot(unit, &x);
            add_scaled(&mut x, -overlap, unit);
        }
        let length = norm(&x);
        (length > INDEPENDENT).then(|| {
            x.iter_mut().for_each(|entry| *entry /= length);
            basis.push(x.clone());
            x
        })
    };
    candidates.filter_map(new_part).take(count).collect()
}

/// The eigenspaces of a Hermitian matrix of norm at most 4, from the greatest eigenvalue down.
///
/// This is Jacobi's one-sided method: once the columns of a positive matrix are rotated to be
/// orthogonal, each is an eigenvector times its eigenvalue.
pub(super) fn eigenspaces(mut columns: Vec<Vector>) -> Vec<Vec<Vector>> {
    let size = columns.len();
    (0..size).for_each(|i| columns[i][i] += 5.0);
    // It converges quadratically, in ten sweeps or so.
    for _ in 0..60 {
        let mut rotated = false;
        for j in 1..size {
            let (earlier, rest) = columns.split_at_mut(j);
            earlier.iter_mut().for_each(|x| rotated |= make_orthogonal(x, &mut rest[0]));
        }
        if !rotated {
            break;
        }
    }
    let (mut spaces, mut previous) = (Vec::<Vec<Vector>>::new(), f64::INFINITY);
    for (value, x) in columns.iter().map(|x| (norm(x), x)).sorted_by(|x, y| y.0.total_cmp(&x.0)) {
        let vector = x.iter().map(|entry| entry / value).collect();
        match spaces.last_mut() {
            Some(space) if previous - value < GAP => space.push(vector),
            _ => spaces.push(vec![vector]),
        }
        previous = value;
    }
    spaces
}

/// Rotates two vectors of norm 1 to 9 in their plane. Returns whether they needed it.
fn make_orthogonal(x: &mut [Complex64], y: &mut [Complex64]) -> bool {
    let overlap = dot(x, y);
    let size = overlap.norm_sqr().sqrt();
    if size < 2e-14 {
        return false;
    }
    let cotangent = (dot(y, y).re - dot(x, x).re) / (2.0 * size);
    let tangent = cotangent.signum() / (cotangent.abs() + (1.0 + cotangent * cotangent).sqrt());
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    let sine = overlap * (cosine * tangent / size);
    for (x, y) in x.iter_mut().zip(y) {
        (*x, *y) = (cosine * *x - sine.conj() * *y, sine * *x + cosine * *y);
    }
    true
}

/// Removes the rounding errors from parts such as 0, ½ and 1, so that real numbers are real.
pub(super) fn tidy(z: Complex64) -> Complex64 {
    let part = |x: f64| {
        let nearest = (2.0 * x).round() / 2.0 + 0.0;
        if (x - nearest).abs() < 1e-13 { nearest } else { x }
    };
    Complex64::new(part(z.re), part(z.im))
}
