//! The one pass over the matrix that each step of the reduction makes.
//!
//! A step needs `u† A`, then `A` times the row that this leaves, and an update of rank 2. All three
//! are done while a few columns are in the nearest cache, with the update one step late.

use std::ops::Range;

use crate::linalg::matrix::Matrix;
use crate::simd::arithmetic::{Factor, rotate};
use crate::simd::{self, Instructions, Isa, Register};
use crate::{Complex64, Scalar};

/// Columns are worked on in whole stretches of this many bytes, which any register divides.
pub(super) const STRETCH: usize = 64;

/// What a pass knows of one column `a`.
#[derive(Clone, Copy, Default)]
pub(super) struct Column<T> {
    /// The update that is due: `a += Σ due[k] · updates[k]`. The pass makes it, and sets `due[0]` to
    /// the multiple of `u` that the reflection adds.
    pub due: [T; 2],
    /// Set to the conjugate of its first entry after the reflection.
    pub head: T,
}

/// Vectors are given as the numbers of columns of the same matrix.
pub(super) struct Sweep<T> {
    /// Whole stretches. All vectors are zero in the rows that are no part of the step.
    pub rows: Range<usize>,
    pub first_row: usize,
    pub columns: Range<usize>,
    pub updates: [usize; 2],
    /// The reflection `1 − factor · u u†`.
    pub u: usize,
    pub factor: T,
    /// Gets `Σ head · a` added.
    pub image: usize,
}

impl<T: Scalar> Sweep<T> {
    pub fn run(&self, isa: Isa, a: &mut Matrix<T>, columns: &mut [Column<T>]) {
        let vectors = [self.updates[0], self.updates[1], self.u, self.image];
        assert!(vectors.iter().all(|&j| j < a.cols) && self.columns.end <= a.cols);
        assert!(self.rows.contains(&self.first_row) && self.rows.end <= a.rows);
        assert!((self.rows.len() * size_of::<T>()).is_multiple_of(STRETCH));
        assert_eq!(a.data.len(), a.rows * a.cols);
        // SAFETY: the processor has these instructions, and all that is touched lies in the matrix.
        unsafe {
            match isa.instructions() {
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx512 => self.run_on::<simd::Avx512, 4>(a, columns),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx2 => self.run_on::<simd::Avx2, 3>(a, columns),
                Instructions::Portable => self.run_on::<simd::Portable, 2>(a, columns),
            }
        }
    }

    /// # Safety
    ///
    /// The processor must have the instructions of `V`, and all that `run` asserts must hold.
    unsafe fn run_on<V: Register, const N: usize>(&self, a: &mut Matrix<T>, all: &mut [Column<T>]) {
        let (groups, rest) = all[self.columns.clone()].as_chunks_mut::<N>();
        let count = groups.len();
        // SAFETY: each group lies within the columns, and the caller vouches for those.
        unsafe {
            V::enable(
                #[inline(always)]
                || {
                    // Every other pass goes backwards, and so starts on columns that are still cached.
                    for k in 0..count {
                        let k =
                            if self.columns.start.is_multiple_of(2) { k } else { count - 1 - k };
                        self.group::<V, N>(a, self.columns.start + k * N, &mut groups[k]);
                    }
                    for (column, j) in rest.iter_mut().zip(self.columns.start + count * N..) {
                        self.group::<V, 1>(a, j, std::array::from_mut(column));
                    }
                },
            );
        }
    }

    /// Works on `N` columns from `first` on.
    ///
    /// # Safety
    ///
    /// As for `run_on`, and those columns must lie within the matrix.
    #[inline(always)]
    unsafe fn group<V: Register, const N: usize>(
        &self,
        matrix: &mut Matrix<T>,
        first: usize,
        columns: &mut [Column<T>; N],
    ) {
        let (lanes, stride) = (V::BYTES / size_of::<T>(), matrix.rows);
        let (top, len) = (matrix.data.as_mut_ptr().wrapping_add(self.rows.start), self.rows.len());
        let column = |j: usize| top.wrapping_add(j * stride);
        let a: [*mut T; N] = std::array::from_fn(|n| column(first + n));
        let (updates, u, image) = (self.updates.map(column), column(self.u), column(self.image));
        let due = columns.map(|column| column.due);
        // SAFETY: the rows are whole registers, and the caller vouches for them in every column.
        unsafe {
            let mut overlaps = [[V::splat(T::zero()); 2]; N];
            for i in (0..len / lanes).map(|k| k * lanes) {
                let old = Factor::new::<T>(V::load(updates[0].add(i)), false);
                let other = Factor::new::<T>(V::load(updates[1].add(i)), false);
                let u = V::load(u.add(i));
                for n in 0..N {
                    let x = old.times_plus(&due[n][0], V::load(a[n].add(i)));
                    let x = other.times_plus(&due[n][1], x);
                    x.store(a[n].add(i));
                    // Lane by lane, u x sums to Re(u† x), and (i u) x to Im(u† x).
                    overlaps[n][0] = u.mul_add::<T>(x, overlaps[n][0]);
                    if T::IS_COMPLEX {
                        overlaps[n][1] = rotate::<V, T>(u, 1.0).mul_add::<T>(x, overlaps[n][1]);
                    }
                }
            }
            for n in 0..N {
                let im = if T::IS_COMPLEX { overlaps[n][1].sum::<T>() } else { 0.0 };
                let overlap = T::nearest(Complex64::new(overlaps[n][0].sum::<T>(), im));
                columns[n].due[0] = -self.factor * overlap;
                let entry = *a[n].add(self.first_row - self.rows.start);
                columns[n].head = (entry + columns[n].due[0]).conj();
            }
            let heads = columns.map(|column| column.head);
            for i in (0..len / lanes).map(|k| k * lanes) {
                let mut sum = V::load(image.add(i));
                for n in 0..N {
                    sum = Factor::new::<T>(V::load(a[n].add(i)), false).times_plus(&heads[n], sum);
                }
                sum.store(image.add(i));
            }
        }
    }
}
