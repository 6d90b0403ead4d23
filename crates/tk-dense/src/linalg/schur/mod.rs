//! The Schur form `A = Z T Z†`, with `Z` unitary and `T` upper triangular.
//!
//! A real matrix is worked on in real arithmetic, which leaves a 2×2 block for each pair of complex
//! eigenvalues. Only those are then split. So real values are exactly real, and a pair is exactly
//! conjugate, with its positive imaginary part first.

mod deflate;
mod iterate;
mod reflection;
mod sweep;

use std::ops::Range;

use num_complex::Complex64;

use super::components::components;
use super::guard::{PROBES, Witness, guarded, isometry_error, probes, relative, tolerance, worst};
use super::householder::hessenberg;
use super::matrix::Matrix;
use super::scaling::{exponent_of, shift, shifted};
use super::{Result, fallback};
use crate::simd::Isa;
use crate::{Scalar, quotient};

/// Whatever rows `z` starts with are multiplied by `Z`.
#[derive(Clone)]
pub(super) struct Schur<T = Complex64> {
    pub z: Matrix<T>,
    pub t: Matrix<T>,
}

impl Schur {
    /// The checked Schur form of a scaled square matrix. It is exact for one that is triangular in
    /// some order of its indices.
    pub fn of(a: &Matrix<Complex64>) -> Result<Self> {
        let witness = Witness::of(a);
        Self::checked(a, &Matrix::identity(a.rows), &|schur| schur.error(&witness))
    }

    /// The diagonal of [`of`](Self::of). In place of `Z` it forms `X Z` and `X A Z` for a few probe
    /// rows `X`, which is enough to check `A Z = Z T`.
    pub fn values(a: &Matrix<Complex64>) -> Result<Vec<Complex64>> {
        let x = probes::<Complex64>(a.rows).transpose();
        let image = x.times(a);
        let both = Matrix::from_fn(2 * PROBES, a.cols, |i, j| match i.checked_sub(PROBES) {
            None => x[(i, j)],
            Some(i) => image[(i, j)],
        });
        let error = |Self { z, t }: &Self| {
            let [turned, image] = [0, PROBES].map(|top| z.block(top..top + PROBES, 0..a.cols));
            let residual = turned.times(t).distance(&image) / (PROBES as f64).sqrt();
            worst([relative(residual, a.norm()), relative(turned.norm() - x.norm(), x.norm())])
        };
        Ok(Self::checked(a, &both, &error)?.t.diagonal().collect())
    }

    fn checked(
        a: &Matrix<Complex64>,
        rows: &Matrix<Complex64>,
        error: &dyn Fn(&Self) -> f64,
    ) -> Result<Self> {
        let start = || Self::ordered(a, rows);
        // Two-sided steps round more often than those of other factorizations.
        let allowed = 4.0 / 3.0 * tolerance::<f64>(a.rows);
        guarded(allowed, error, start().finish(), &[&|| fallback::schur(start())])
    }

    /// The start: `a` in block triangular order. No later step mixes two of those blocks.
    pub fn ordered(a: &Matrix<Complex64>, rows: &Matrix<Complex64>) -> Self {
        let order = components(a).concat();
        let t = Matrix::from_fn(a.rows, a.cols, |i, j| a[(order[i], order[j])]);
        Self { z: rows.select_cols(&order), t }
    }

    /// The fast method. The rows of `z` must be real if `t` is.
    pub fn finish(self) -> Option<Self> {
        if !self.t.is_real() {
            return self.reduce();
        }
        let Schur { z, t } = Schur::<f64> { z: self.z.cast(), t: self.t.cast() }.reduce()?;
        let mut schur = Self { z: z.cast(), t: t.cast() };
        for k in (1..t.rows).filter(|&k| t[(k, k - 1)] != 0.0) {
            schur.split_pair(k - 1);
            schur.t[(k, k)] = schur.t[(k - 1, k - 1)].conj();
        }
        Some(schur)
    }

    pub fn error(&self, a: &Witness<Complex64>) -> f64 {
        let Self { z, t } = self;
        worst([a.residual(|x| z.times(&t.times(&z.adjoint_times(x)))), isometry_error(z)])
    }

    /// `Z F Z†`.
    pub fn transform_back(&self, f: &Matrix<Complex64>) -> Matrix<Complex64> {
        self.z.times(f).times_adjoint(&self.z)
    }

    /// Moves the chosen eigenvalues to the top of the diagonal, and returns their number.
    pub fn move_to_front(&mut self, chosen: impl Fn(Complex64) -> bool) -> usize {
        let mut count = 0;
        for j in 0..self.t.rows {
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
}

/// The eigenvalues of a 2×2 block, and the eigenvector of the first.
pub(super) struct Pair {
    /// The second is the nearer to the block's last entry.
    pub values: [Complex64; 2],
    vector: [Complex64; 2],
}

impl Pair {
    /// Of the block whose first entry is `t[k, k]`.
    pub fn at<T: Scalar>(t: &Matrix<T>, k: usize) -> Self {
        let mut block = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| t[(k + i, k + j)].to_c64());
        let exponent = exponent_of(&block).unwrap_or(0);
        shift(&mut block, -exponent);
        let [a, b, c, d] = block;
        // Adding zero turns `−0` into `+0`, so a negative square has the root `+i`.
        let half_gap = (a - d) / 2.0;
        let root = (half_gap * half_gap + b * c + Complex64::ZERO).sqrt();
        let far = if (half_gap.conj() * root).re < 0.0 { half_gap - root } else { half_gap + root };
        let near = if far == Complex64::ZERO { far } else { -quotient(b * c, far) };
        Self { values: [d + far, d + near].map(|x| shifted(x, exponent)), vector: [far, c] }
    }
}

impl<T: Scalar> Schur<T> {
    fn reduce(mut self) -> Option<Self> {
        hessenberg(Isa::widest(), &mut self.t, &mut self.z)?;
        self.iterate()?;
        Some(self)
    }

    /// Makes the decoupled 2×2 block at `k` triangular, unless that takes complex numbers and `T` is real.
    fn split_pair(&mut self, k: usize) {
        let Pair { values, vector } = Pair::at(&self.t, k);
        if T::IS_COMPLEX || values[0].im == 0.0 {
            self.rotate(k, vector.map(T::nearest), k..k + 2);
            [self.t[(k, k)], self.t[(k + 1, k + 1)]] = values.map(T::nearest);
            self.t[(k + 1, k)] = T::zero();
        }
    }

    /// Rotates basis vectors `k` and `k + 1` so that the first points along `direction`. The two rows
    /// of `T` must be zero before `reach`, and the two columns after it.
    pub fn rotate(&mut self, k: usize, mut direction: [T; 2], reach: Range<usize>) {
        if direction[1].is_zero() {
            return;
        }
        let exponent = exponent_of(&direction).unwrap_or(0);
        shift(&mut direction, -exponent);
        let length = direction.iter().map(|x| x.to_c64().norm_sqr()).sum::<f64>().sqrt();
        let [c, s] = direction.map(|x| T::nearest(x.to_c64() / length));
        for j in reach.start..self.t.cols {
            let (x, y) = (self.t[(k, j)], self.t[(k + 1, j)]);
            (self.t[(k, j)], self.t[(k + 1, j)]) = (c.conj() * x + s.conj() * y, c * y - s * x);
        }
        let carried = self.z.rows;
        for (matrix, rows) in [(&mut self.t, reach.end), (&mut self.z, carried)] {
            let (left, right) = matrix.two_cols_mut(k, k + 1);
            for (x, y) in left[..rows].iter_mut().zip(right) {
                (*x, *y) = (c * *x + s * *y, c.conj() * *y - s.conj() * *x);
            }
        }
    }
}
