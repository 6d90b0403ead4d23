//! Householder reflections, and QR by one of them at a time.

use num_complex::Complex64;

use super::dot;
use crate::linalg::matrix::{Matrix, sum_of_squares};
use crate::linalg::phase::phase_of;
use crate::linalg::scaling::{exponent_of, shift};

/// `1 − weight · v v†`, acting on the last `v.len()` coordinates.
pub struct Reflection {
    v: Vec<Complex64>,
    weight: f64,
}

impl Reflection {
    /// The reflection that takes `x` to a multiple of its first axis, unless it is one already.
    pub fn onto_first_axis(x: &[Complex64]) -> Option<Self> {
        if x[1..].iter().all(|&x| x == Complex64::ZERO) {
            return None;
        }
        let mut v = x.to_vec();
        shift(&mut v, -exponent_of(x).ok()?);
        let image = phase_of(v[0]) * sum_of_squares(&v).sqrt();
        v[0] += image;
        Some(Self { weight: 2.0 / sum_of_squares(&v), v })
    }

    /// Multiplies the columns from `first` on from the left.
    pub fn apply_left(&self, a: &mut Matrix<Complex64>, first: usize) {
        let start = a.rows - self.v.len();
        for j in first..a.cols {
            let column = &mut a.col_mut(j)[start..];
            let overlap = dot(&self.v, column) * self.weight;
            column.iter_mut().zip(&self.v).for_each(|(x, v)| *x -= overlap * v);
        }
    }

    /// Multiplies from the right.
    pub fn apply_right(&self, a: &mut Matrix<Complex64>) {
        let start = a.cols - self.v.len();
        let mut image = vec![Complex64::ZERO; a.rows];
        for (j, v) in (start..).zip(&self.v) {
            image.iter_mut().zip(a.col(j)).for_each(|(y, x)| *y += x * v);
        }
        for (j, v) in (start..).zip(&self.v) {
            let factor = v.conj() * self.weight;
            a.col_mut(j).iter_mut().zip(&image).for_each(|(x, y)| *x -= y * factor);
        }
    }
}

/// `Q` with `bond` columns, and `R`.
pub fn qr(mut a: Matrix<Complex64>, bond: usize) -> (Matrix<Complex64>, Matrix<Complex64>) {
    let mut reflections = Vec::new();
    for j in 0..a.rows.min(a.cols) {
        if let Some(reflection) = Reflection::onto_first_axis(&a.col(j)[j..]) {
            reflection.apply_left(&mut a, j);
            reflections.push((j, reflection));
        }
    }
    let mut q = Matrix::from_fn(a.rows, bond, |i, j| f64::from(i == j).into());
    for (j, reflection) in reflections.iter().rev() {
        reflection.apply_left(&mut q, *j);
    }
    (q, Matrix::from_fn(bond, a.cols, |i, j| if i <= j { a[(i, j)] } else { Complex64::ZERO }))
}
