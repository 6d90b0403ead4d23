//! A product of reflections, applied a block at a time as `1 − V T V†`.

use std::ops::Range;

use crate::Scalar;
use crate::linalg::matrix::Matrix;
use crate::linalg::part::{Part, PartMut};
use crate::simd::vectorized;

/// `H₀ H₁ …`, with `H_k = 1 − factors[k] · v v†` for the `rows` of column `k` of `vectors`.
pub(in crate::linalg) struct Reflections<T> {
    pub(super) vectors: Matrix<T>,
    pub(super) rows: Range<usize>,
    /// Vector `k` starts with `skipped + k` zeros.
    pub(super) skipped: usize,
    pub(super) factors: Vec<T>,
}

/// How many reflections make a block, if they act on so many vectors. Wider blocks make faster
/// products, but `T` costs the square of the width.
pub(super) fn block_width(vectors: usize) -> usize {
    match vectors {
        ..108 => 8,
        108..204 => 16,
        204..1024 => 32,
        _ => 64,
    }
}

impl<T: Scalar> Reflections<T> {
    /// The product with `x`, which is extended by rows of zeros.
    pub fn times(&self, x: &Matrix<f64>) -> Matrix<T> {
        let mut result = Matrix::zeros(self.rows.len(), x.cols);
        for j in 0..x.cols {
            result.col_mut(j).iter_mut().zip(x.col(j)).for_each(|(y, &x)| *y = T::from_f64(x));
        }
        if x.cols > 0 {
            for (top, block) in self.blocks(block_width(x.cols)).rev() {
                block.apply(result.part_mut(top..result.rows, 0..x.cols));
            }
        }
        result
    }

    /// The first `cols` columns of the product, in place of the vectors, which must fill their rows.
    pub fn into_matrix(self, cols: usize) -> Matrix<T> {
        let Self { vectors: mut q, factors, .. } = self;
        q.data.resize(q.rows * cols, T::zero());
        q.cols = cols;
        (factors.len()..cols).for_each(|j| q[(j, j)] = T::one());
        // Taken last to first, each block meets only the columns from its own on.
        let width = block_width(cols);
        for first in (0..factors.len()).step_by(width).rev() {
            let numbers = first..factors.len().min(first + width);
            let v = q.block(first..q.rows, numbers.clone());
            for j in numbers.clone() {
                q.col_mut(j).fill(T::zero());
                q[(j, j)] = T::one();
            }
            Block::new(v.whole(), &factors[numbers]).apply(q.part_mut(first..q.rows, first..cols));
        }
        q
    }

    /// Each block, with the first index that it acts on.
    pub(super) fn blocks(
        &self,
        width: usize,
    ) -> impl DoubleEndedIterator<Item = (usize, Block<'_, T>)> {
        (0..self.factors.len()).step_by(width).map(move |first| {
            let (numbers, top) =
                (first..self.factors.len().min(first + width), self.skipped + first);
            let v = self.vectors.part(self.rows.start + top..self.rows.end, numbers.clone());
            (top, Block::new(v, &self.factors[numbers]))
        })
    }
}

/// `1 − V T V†`, with an upper triangular `T`.
pub(super) struct Block<'a, T> {
    v: Part<'a, T>,
    triangle: Matrix<T>,
}

impl<'a, T: Scalar> Block<'a, T> {
    /// The product of the reflections along the columns of `v`.
    pub fn new(v: Part<'a, T>, factors: &[T]) -> Self {
        let overlaps = v.adjoint().times(v);
        let mut triangle = Matrix::zeros(factors.len(), factors.len());
        vectorized(
            #[inline(always)]
            || {
                // Column `j` of `T` is `factors[j] (e_j − T V† v_j)`.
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
        Self { v, triangle }
    }

    /// Multiplies `x` from the left.
    pub fn apply(&self, x: PartMut<'_, T>) {
        self.apply_with(self.triangle.whole(), x);
    }

    /// Multiplies `x` by the adjoint from the left.
    pub fn apply_adjoint(&self, x: PartMut<'_, T>) {
        self.apply_with(self.triangle.whole().adjoint(), x);
    }

    fn apply_with(&self, triangle: Part<'_, T>, x: PartMut<'_, T>) {
        let overlaps = self.v.adjoint().times(x.as_part());
        x.add_product(-T::one(), self.v, triangle.times(overlaps.whole()).whole());
    }

    /// Multiplies `x` from the right.
    pub fn apply_from_right(&self, x: PartMut<'_, T>) {
        let weights = x.as_part().times(self.v).times(&self.triangle);
        x.add_product(-T::one(), weights.whole(), self.v.adjoint());
    }
}
