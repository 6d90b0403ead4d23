//! Rectangles within matrices, and their products.

use std::ops::Range;

use super::matrix::Matrix;
use crate::{BlockProduct, MatrixLayout, Scalar, Source, Target};

/// A rectangle of a matrix, or its adjoint.
#[derive(Clone, Copy)]
pub(super) struct Part<'a, T> {
    source: Source<'a, T>,
    shape: [usize; 2],
    strides: [usize; 2],
}

/// A rectangle of a matrix that can be written. It starts at the first of its `entries`.
pub(super) struct PartMut<'a, T> {
    entries: &'a mut [T],
    shape: [usize; 2],
    stride: usize,
}

impl<T: Scalar> Matrix<T> {
    pub fn part(&self, rows: Range<usize>, cols: Range<usize>) -> Part<'_, T> {
        let entries = &self.data[self.offset_of(&rows, &cols)..];
        let source = Source { entries, conjugate: false };
        Part { source, shape: [rows.len(), cols.len()], strides: [1, self.rows] }
    }

    pub fn part_mut(&mut self, rows: Range<usize>, cols: Range<usize>) -> PartMut<'_, T> {
        let (offset, shape) = (self.offset_of(&rows, &cols), [rows.len(), cols.len()]);
        PartMut { entries: &mut self.data[offset..], shape, stride: self.rows }
    }

    fn offset_of(&self, rows: &Range<usize>, cols: &Range<usize>) -> usize {
        assert!(rows.end <= self.rows && cols.end <= self.cols);
        (rows.start + cols.start * self.rows).min(self.data.len())
    }

    pub fn whole(&self) -> Part<'_, T> {
        self.part(0..self.rows, 0..self.cols)
    }

    /// Adds `factor · a b` to the rows from `top` on.
    pub fn add_product(&mut self, top: usize, factor: T, a: Part<'_, T>, b: Part<'_, T>) {
        self.part_mut(top..top + a.shape[0], 0..self.cols).add_product(factor, a, b);
    }
}

impl<T: Scalar> Part<'_, T> {
    pub fn adjoint(mut self) -> Self {
        self.source.conjugate ^= true;
        self.shape.reverse();
        self.strides.reverse();
        self
    }

    pub fn times(self, other: Part<'_, T>) -> Matrix<T> {
        let mut product = Matrix::zeros(self.shape[0], other.shape[1]);
        let whole = product.part_mut(0..product.rows, 0..product.cols);
        whole.update([T::one(), T::zero()], self, other);
        product
    }
}

impl<T: Scalar> PartMut<'_, T> {
    pub fn as_part(&self) -> Part<'_, T> {
        let source = Source { entries: self.entries, conjugate: false };
        Part { source, shape: self.shape, strides: [1, self.stride] }
    }

    /// The columns before `col`, and the others, of which there must be one.
    pub fn split_at_col(self, col: usize) -> (Self, Self) {
        let Self { entries, shape: [rows, cols], stride } = self;
        let (left, right) = entries.split_at_mut(col * stride);
        (
            Self { entries: left, shape: [rows, col], stride },
            Self { entries: right, shape: [rows, cols - col], stride },
        )
    }

    /// Adds `factor · a b`.
    pub fn add_product(self, factor: T, a: Part<'_, T>, b: Part<'_, T>) {
        self.update([factor, T::one()], a, b);
    }

    /// Sets it to `alpha · a b + beta · self`.
    fn update(self, [alpha, beta]: [T; 2], a: Part<'_, T>, b: Part<'_, T>) {
        let ([rows, depth], [_, columns]) = (a.shape, b.shape);
        assert!(b.shape[0] == depth && self.shape == [rows, columns]);
        if rows > 0 && columns > 0 {
            let factors = [a, b].map(|factor| MatrixLayout { offset: 0, strides: factor.strides });
            (T::kernels().multiply_strided)(
                BlockProduct { rows, depth, columns, factors },
                [a.source, b.source],
                (Target { entries: self.entries, alpha, beta }, self.stride),
            );
        }
    }
}
