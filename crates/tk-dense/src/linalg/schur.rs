//! The complex Schur form `A = Z T Z†`, with `Z` unitary and `T` upper triangular.

use std::ops::Range;

use num_complex::Complex64;

use super::Result;
use super::fallback::Reflection;
use super::guard::{Witness, isometry_error, tolerance, worst};
use super::matrix::Matrix;
use super::scaling::{exponent_of, shift};
use crate::Error;

pub(super) struct Schur {
    pub z: Matrix<Complex64>,
    pub t: Matrix<Complex64>,
}

/// `x / y`, also where `|y|²` would underflow or overflow.
pub(super) fn divide(x: Complex64, y: Complex64) -> Complex64 {
    let scale = y.l1_norm();
    (x / scale) / (y / scale)
}

impl Schur {
    /// The checked Schur form of a scaled square matrix. It is exact for a triangular one.
    pub fn of(a: &Matrix<Complex64>) -> Result<Self> {
        let n = a.rows;
        let mut schur = Self { z: Matrix::identity(n), t: a.clone() };
        if a.is_lower_triangular() {
            schur.z = schur.z.select_cols(&(0..n).rev().collect::<Vec<_>>());
            schur.t.data.reverse();
        }
        schur.reduce_to_hessenberg();
        schur.iterate()?;
        let Self { z, t } = &schur;
        let residual = Witness::of(a).residual(|x| z.times(&t.times(&z.adjoint_times(x))));
        let error = worst([residual, isometry_error(z)]);
        if error <= 2.0 * tolerance::<f64>(n) { Ok(schur) } else { Err(Error::NoConvergence) }
    }

    /// `Z F Z†`.
    pub fn transform_back(&self, f: &Matrix<Complex64>) -> Matrix<Complex64> {
        self.z.times(f).times_adjoint(&self.z)
    }

    /// Moves the chosen eigenvalues to the top of the diagonal, and returns their number.
    pub fn move_to_front(&mut self, chosen: impl Fn(Complex64) -> bool) -> usize {
        let n = self.t.rows;
        let mut count = 0;
        for j in 0..n {
            if !chosen(self.t[(j, j)]) {
                continue;
            }
            for k in (count..j).rev() {
                // Turn the eigenvector of the second value in the 2×2 block onto the first axis.
                let (first, second) = (self.t[(k, k)], self.t[(k + 1, k + 1)]);
                self.rotate(k, [self.t[(k, k + 1)], second - first], k..k + 2);
                (self.t[(k, k)], self.t[(k + 1, k + 1)]) = (second, first);
                self.t[(k + 1, k)] = Complex64::ZERO;
            }
            count += 1;
        }
        count
    }

    fn reduce_to_hessenberg(&mut self) {
        for j in 0..self.t.rows.saturating_sub(2) {
            if let Some(reflection) = Reflection::onto_first_axis(&self.t.col(j)[j + 1..]) {
                reflection.apply_left(&mut self.t, j);
                reflection.apply_right(&mut self.t);
                reflection.apply_right(&mut self.z);
                self.t.col_mut(j)[j + 2..].fill(Complex64::ZERO);
            }
        }
    }

    /// QR iteration with one shift at a time, which splits eigenvalues off the bottom.
    fn iterate(&mut self) -> Result<()> {
        let n = self.t.rows;
        let floor = f64::EPSILON * self.t.norm() / n as f64;
        for last in (1..n).rev() {
            for step in 1.. {
                let t = &self.t;
                let is_negligible = |&k: &usize| {
                    let neighbours = t[(k - 1, k - 1)].l1_norm() + t[(k, k)].l1_norm();
                    t[(k, k - 1)].l1_norm() <= floor.max(0.5 * f64::EPSILON * neighbours)
                };
                let first = (1..=last).rev().find(is_negligible).unwrap_or(0);
                if first > 0 {
                    self.t[(first, first - 1)] = Complex64::ZERO;
                }
                if first == last {
                    break;
                }
                if step > 30 * n.max(10) {
                    return Err(Error::NoConvergence);
                }
                self.chase_bulge(first, last, self.shift(last, step));
            }
        }
        Ok(())
    }

    /// The eigenvalue of the last 2×2 block that is nearer to its last entry (Wilkinson). Every
    /// tenth step takes an unrelated shift, which breaks cycles.
    fn shift(&self, last: usize, step: usize) -> Complex64 {
        let (corner, below) = (self.t[(last, last)], self.t[(last, last - 1)]);
        if step.is_multiple_of(10) {
            return corner + Complex64::from_polar(0.75 * below.norm(), step as f64);
        }
        let half_gap = (self.t[(last - 1, last - 1)] - corner) / 2.0;
        let coupling = self.t[(last - 1, last)] * below;
        let root = (half_gap * half_gap + coupling).sqrt();
        let larger =
            if (half_gap.conj() * root).re < 0.0 { half_gap - root } else { half_gap + root };
        if larger == Complex64::ZERO { corner } else { corner - divide(coupling, larger) }
    }

    /// One implicit QR step on rows and columns `first..=last`.
    fn chase_bulge(&mut self, first: usize, last: usize, shift: Complex64) {
        let start = [self.t[(first, first)] - shift, self.t[(first + 1, first)]];
        self.rotate(first, start, first..(first + 2).min(last) + 1);
        for k in first + 1..last {
            let bulge = [self.t[(k, k - 1)], self.t[(k + 1, k - 1)]];
            self.rotate(k, bulge, k - 1..(k + 2).min(last) + 1);
            self.t[(k + 1, k - 1)] = Complex64::ZERO;
        }
    }

    /// Rotates basis vectors `k` and `k + 1` so that the first points along `direction`. The two rows
    /// of `T` must be zero before `reach`, and the two columns after it.
    fn rotate(&mut self, k: usize, mut direction: [Complex64; 2], reach: Range<usize>) {
        if direction[1] == Complex64::ZERO {
            return;
        }
        let exponent = exponent_of(&direction).unwrap_or(0);
        shift(&mut direction, -exponent);
        let length = (direction[0].norm_sqr() + direction[1].norm_sqr()).sqrt();
        let [c, s] = direction.map(|x| x / length);
        for j in reach.start..self.t.cols {
            let (x, y) = (self.t[(k, j)], self.t[(k + 1, j)]);
            (self.t[(k, j)], self.t[(k + 1, j)]) = (c.conj() * x + s.conj() * y, c * y - s * x);
        }
        let n = self.z.rows;
        for (matrix, rows) in [(&mut self.t, reach.end), (&mut self.z, n)] {
            let (left, right) = matrix.two_cols_mut(k, k + 1);
            for (x, y) in left[..rows].iter_mut().zip(right) {
                (*x, *y) = (c * *x + s * *y, c.conj() * *y - s.conj() * *x);
            }
        }
    }
}
