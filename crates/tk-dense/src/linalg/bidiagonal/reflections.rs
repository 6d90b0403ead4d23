//! A product of reflections, applied a block at a time as `1 − V T V†`.

use std::ops::Range;

use crate::Scalar;
use crate::linalg::matrix::Matrix;
use crate::simd::vectorized;

/// `H₀ H₁ …`, with `H_k = 1 − factors[k] · v v†` for the `rows` of column `k` of `vectors`.
pub(super) struct Reflections<T> {
    pub vectors: Matrix<T>,
    pub rows: Range<usize>,
    /// Vector `k` starts with `skipped + k` zeros.
    pub skipped: usize,
    pub factors: Vec<T>,
}

impl<T: Scalar> Reflections<T> {
    /// The product with `x`, which is extended by rows of zeros.
    pub fn times(&self, x: &Matrix<f64>) -> Matrix<T> {
        let mut result = Matrix::zeros(self.rows.len(), x.cols);
        for j in 0..x.cols {
            result.col_mut(j).iter_mut().zip(x.col(j)).for_each(|(y, &x)| *y = T::from_f64(x));
        }
        // Wider blocks make faster products, but `T` costs the square of the width.
        let width = (x.cols / 6).next_power_of_two().clamp(8, 64);
        for first in (0..self.factors.len()).step_by(width).rev() {
            let block = first..self.factors.len().min(first + width);
            let top = self.skipped + first;
            let v = self.vectors.part(self.rows.start + top..self.rows.end, block.clone());
            let triangle = triangle(v.adjoint().times(v), &self.factors[block]);
            let overlaps = v.adjoint().times(result.part(top..result.rows, 0..x.cols));
            let weights = triangle.whole().times(overlaps.whole());
            result.add_product(top, -T::one(), v, weights.whole());
        }
        result
    }
}

/// Turns `V† V` into the upper triangular `T`, whose column `j` is `factors[j] (e_j − T V† v_j)`.
fn triangle<T: Scalar>(overlaps: Matrix<T>, factors: &[T]) -> Matrix<T> {
    let mut triangle = Matrix::zeros(factors.len(), factors.len());
    vectorized(
        #[inline(always)]
        || {
            for (j, &factor) in factors.iter().enumerate() {
                for i in 0..j {
                    let (weight, (earlier, column)) =
                        (-factor * overlaps[(i, j)], triangle.two_cols_mut(i, j));
                    column.iter_mut().zip(earlier).for_each(|(y, x)| *y += weight * *x);
                }
                triangle[(j, j)] = factor;
            }
        },
    );
    triangle
}
