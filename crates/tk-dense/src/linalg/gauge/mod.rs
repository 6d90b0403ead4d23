//! Diagonal changes of basis by powers of two, which are exact.
//!
//! Rounding errors are small against the largest entry. In a steep gauge that says nothing of the
//! others, though the eigenvalues depend on them alike. So such a matrix is balanced first.

mod balance;
mod evaluate;

pub(super) use evaluate::{Input, evaluate};
use ndarray::ArrayView2;
use num_complex::Complex64;

use super::Result;
use super::matrix::{Matrix, square_side};
use super::scaling::{Scaled, exponent_of, shifted};
use crate::Scalar;

/// The exponents `x` for which `a[i, j] · 2^(x[j] − x[i])` is balanced, unless `a` is so already.
#[doc(hidden)]
pub fn balancing_exponents<T: Scalar>(a: ArrayView2<T>) -> Result<Option<Vec<i64>>> {
    square_side(a.dim())?;
    Ok(Gauge::balancing(&Matrix::copy_of(a)?.cast())?.map(|gauge| gauge.0))
}

/// `D = diag(2^x)`. The matrix `A` has the form `D⁻¹ A D` in this gauge.
pub(super) struct Gauge(Vec<i64>);

impl Gauge {
    pub fn identity(n: usize) -> Self {
        Self(vec![0; n])
    }

    /// `D x`, times the power of two that brings its largest entry to about 1.
    pub fn restore_direction(&self, x: &mut [Complex64]) {
        let largest = x.iter().zip(&self.0).filter_map(|(&x, own)| Some(exponent(x)? + own)).max();
        for (x, own) in x.iter_mut().zip(&self.0) {
            *x = shifted(*x, own - largest.unwrap_or(0));
        }
    }
}

/// The gauges of the rows and of the columns of a matrix.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub rows: &'a Gauge,
    pub cols: &'a Gauge,
}

impl<'a> Sides<'a> {
    pub fn both(gauge: &'a Gauge) -> Self {
        Self { rows: gauge, cols: gauge }
    }

    /// Entry `(i, j)` is divided by two to this power.
    fn exponent_at(self, i: usize, j: usize) -> i64 {
        self.rows.0[i] - self.cols.0[j]
    }

    /// `D_rows⁻¹ A D_cols`, for finite entries. Those need not fit one scale before.
    pub fn apply(self, a: &Matrix<Complex64>) -> Scaled<Complex64> {
        let own = |(i, j)| Some(exponent(a[(i, j)])? - self.exponent_at(i, j));
        let exponent = a.indices().filter_map(own).max().unwrap_or(0);
        let entry = |i, j| shifted(a[(i, j)], -self.exponent_at(i, j) - exponent);
        Scaled { matrix: Matrix::from_fn(a.rows, a.cols, entry), exponent }
    }
}

/// `⌊log₂⌋` of the larger part. Zero has none.
fn exponent(x: Complex64) -> Option<i64> {
    exponent_of(&[x]).ok().filter(|_| x != Complex64::ZERO)
}
