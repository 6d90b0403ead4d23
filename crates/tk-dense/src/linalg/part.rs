//! Rectangles within matrices, and their products.

use std::ops::Range;

use super::matrix::Matrix;
use crate::{BlockProduct, MatrixLayout, Scalar, Source, Target};

/// A rectangle of a matrix, or its adjoint.
#[derive(Clone, Copy)]
pub(super) struct Part<'a, T> {
    source: Source<'a, T>,
    shape: [usize; 2],
    layout: MatrixLayout,
}

impl<T: Scalar> Matrix<T> {
    pub fn part(&self, rows: Range<usize>, cols: Range<usize>) -> Part<'_, T> {
        let offset = (rows.start + cols.start * self.rows).min(self.data.len());
        Part {
            source: Source { entries: &self.data, conjugate: false },
            shape: [rows.len(), cols.len()],
            layout: MatrixLayout { offset, strides: [1, self.rows] },
        }
    }

    pub fn whole(&self) -> Part<'_, T> {
        self.part(0..self.rows, 0..self.cols)
    }

    /// Adds `factor · a b` to the rows from `top` on.
    pub fn add_product(&mut self, top: usize, factor: T, a: Part<'_, T>, b: Part<'_, T>) {
        let ([rows, depth], [_, columns]) = (a.shape, b.shape);
        assert!(b.shape[0] == depth && top + rows <= self.rows && columns == self.cols);
        if rows > 0 && columns > 0 {
            (T::kernels().multiply_strided)(
                BlockProduct { rows, depth, columns, factors: [a.layout, b.layout] },
                [a.source, b.source],
                (
                    Target { entries: &mut self.data[top..], alpha: factor, beta: T::one() },
                    self.rows,
                ),
            );
        }
    }
}

impl<T: Scalar> Part<'_, T> {
    pub fn adjoint(mut self) -> Self {
        self.source.conjugate ^= true;
        self.shape.reverse();
        self.layout.strides.reverse();
        self
    }

    pub fn times(self, other: Part<'_, T>) -> Matrix<T> {
        let mut product = Matrix::zeros(self.shape[0], other.shape[1]);
        product.add_product(0, T::one(), self, other);
        product
    }
}
