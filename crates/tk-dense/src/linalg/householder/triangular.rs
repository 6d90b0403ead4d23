//! `A = H₀ H₁ … R`, with `R` upper triangular.
//!
//! faer's own QR skips columns within `16·m·ε` of the span of the earlier ones, which is too coarse
//! for a graded matrix. Here nothing is dropped that is a normal number.

use std::ops::Range;

use super::reflections::{Block, Reflections, block_width};
use super::{Reflection, least_normal};
use crate::linalg::matrix::Matrix;
use crate::simd::vectorized;
use crate::{Scalar, vector};

/// So many columns are reduced one reflection at a time.
const LEAF_WIDTH: usize = 8;

/// The reflections, and `R` with `rows` rows, which are at least the shorter side of `A`.
pub(in crate::linalg) fn triangularize<T: Scalar>(
    a: Matrix<T>,
    rows: usize,
) -> (Reflections<T>, Matrix<T>) {
    let (size, cols) = (a.rows.min(a.cols), a.cols);
    let (r, factors) = (Matrix::zeros(rows, cols), Vec::with_capacity(size));
    let mut reduction = Reduction { a, r, factors };
    reduction.reduce_in_blocks(0..size, cols, block_width(cols));
    let Reduction { a, mut r, factors } = reduction;
    (size..cols).for_each(|j| r.col_mut(j).copy_from_slice(a.col(j)));
    (Reflections { rows: 0..a.rows, vectors: a, skipped: 0, factors }, r)
}

/// Each column of `a` that is done has gone to `r`, and has left the vector of its reflection.
struct Reduction<T> {
    a: Matrix<T>,
    r: Matrix<T>,
    factors: Vec<T>,
}

impl<T: Scalar> Reduction<T> {
    /// Reduces the `columns`, and applies their reflections to the later ones up to `end`.
    fn reduce_in_blocks(&mut self, columns: Range<usize>, end: usize, width: usize) {
        for first in columns.clone().step_by(width) {
            let panel = first..columns.end.min(first + width);
            match width {
                LEAF_WIDTH => self.reduce_one_by_one(panel.clone()),
                _ => self.reduce_in_blocks(panel.clone(), panel.end, (width / 4).max(LEAF_WIDTH)),
            }
            if panel.end < end {
                let rows = first..self.a.rows;
                let (v, later) = self.a.part_mut(rows, first..end).split_at_col(panel.len());
                Block::new(v.as_part(), &self.factors[panel]).apply_adjoint(later);
            }
        }
    }

    fn reduce_one_by_one(&mut self, panel: Range<usize>) {
        let Self { a, r, factors } = self;
        vectorized(
            #[inline(always)]
            || {
                for k in panel.clone() {
                    let (above, x) = a.col_mut(k).split_at_mut(k);
                    let Reflection { factor, image, .. } = Reflection::of(x, least_normal::<T>());
                    r.col_mut(k)[..k].swap_with_slice(above);
                    r[(k, k)] = T::from_f64(image);
                    factors.push(factor);
                    for j in k + 1..panel.end {
                        let (v, x) = a.two_cols_mut(k, j);
                        let (v, x) = (&v[k..], &mut x[k..]);
                        let weight = -factor.conj() * T::nearest(vector::dot(v, x));
                        x.iter_mut().zip(v).for_each(|(x, &v)| *x += weight * v);
                    }
                }
            },
        );
    }
}
