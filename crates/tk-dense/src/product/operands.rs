//! One product, with its bounds checked, and the choice of a kernel for it.

use faer::linalg::matmul::matmul_with_conj;
use faer::traits::ComplexField;
use faer::{Accum, Conj, MatMut, MatRef, Par};

use super::MatrixLayout;
use super::scattered::Bands;
use crate::simd::arithmetic::Plane;
use crate::simd::{Instructions, Isa};
use crate::target::Shared;
use crate::{Scalar, Source, vector};

/// The sizes of the product of a `rows × depth` matrix and a `depth × columns` matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sizes {
    pub rows: usize,
    pub depth: usize,
    pub columns: usize,
}

/// A matrix that starts at the first of its entries, lies within them, and has a stride of 1.
#[derive(Clone, Copy)]
pub(super) struct Strided<'a, T> {
    pub source: Source<'a, T>,
    pub strides: [usize; 2],
}

impl<'a, T> Strided<'a, T> {
    #[inline(always)]
    pub fn new(
        Source { entries, conjugate }: Source<'a, T>,
        MatrixLayout { offset, strides }: MatrixLayout,
        [rows, columns]: [usize; 2],
    ) -> Self {
        let (entries, [down, across]) = (&entries[offset..], strides);
        if rows > 0 && columns > 0 {
            let last = (rows - 1).saturating_mul(down);
            let last = last.saturating_add((columns - 1).saturating_mul(across));
            assert!(last < entries.len() && (down == 1 || across == 1));
        }
        Self { source: Source { entries, conjugate }, strides }
    }

    /// Nothing is written through it.
    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> *mut T {
        let place = row * self.strides[0] + column * self.strides[1];
        self.source.entries.as_ptr().wrapping_add(place).cast_mut()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Left<'a, T> {
    Strided(Strided<'a, T>),
    /// It is column-major, and was just written. If it fits the cache, packing would gain nothing.
    Panel(Strided<'a, T>),
    /// Its strips, as `pack` leaves them for the widest registers.
    Packed(Source<'a, T>),
}

impl<T> Left<'_, T> {
    #[inline(always)]
    pub fn is_conjugated(&self) -> bool {
        match self {
            Self::Strided(matrix) | Self::Panel(matrix) => matrix.source.conjugate,
            Self::Packed(strips) => strips.conjugate,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Right<'a, T> {
    Strided(Strided<'a, T>),
    /// Only the columns of the bands are computed.
    Scattered(Bands<'a, T>),
}

impl<T> Right<'_, T> {
    #[inline(always)]
    pub fn is_conjugated(&self) -> bool {
        match self {
            Self::Strided(matrix) => matrix.source.conjugate,
            Self::Scattered(bands) => bands.source.conjugate,
        }
    }
}

/// `target = beta · target + alpha · left · right`. Each matrix is valid for its sizes, and nothing
/// else touches the target's columns, which do not overlap.
pub(super) struct Operands<'a, T> {
    pub rows: usize,
    pub depth: usize,
    pub columns: usize,
    pub left: Left<'a, T>,
    pub right: Right<'a, T>,
    pub target: Plane<T>,
    pub alpha: T,
    pub beta: T,
}

impl<'a, T: Scalar + ComplexField> Operands<'a, T> {
    /// The result is a column-major matrix within `target`, from `offset` on.
    ///
    /// # Safety
    ///
    /// The factors must have been made for these sizes. While it lives, nothing else may touch the
    /// entries of the result that it computes.
    #[inline(always)]
    pub unsafe fn new(
        Sizes { rows, depth, columns }: Sizes,
        left: Left<'a, T>,
        right: Right<'a, T>,
        target: Shared<'a, T>,
        MatrixLayout { offset, strides: [down, stride] }: MatrixLayout,
    ) -> Self {
        let end = |last: usize| last.saturating_mul(stride).saturating_add(rows);
        let end = columns.checked_sub(1).map_or(0, end).saturating_add(offset);
        assert!(down == 1 && rows <= stride && end <= target.entries.len());
        let Shared { entries, alpha, beta, .. } = target;
        let target = Plane { first: entries.cast::<T>().wrapping_add(offset), stride };
        Self { rows, depth, columns, left, right, target, alpha, beta }
    }

    #[inline]
    pub fn multiply(&self, isa: Isa) {
        if self.rows == 0 || self.columns == 0 {
            return;
        }
        // faer has kernels for products with a vector, and for other processors.
        let with_vector = self.rows.min(self.columns) == 1
            && self.depth.saturating_mul(self.rows * self.columns) > 256
            && matches!((self.left, self.right), (Left::Strided(_), Right::Strided(_)));
        let done = match isa.instructions() {
            _ if with_vector || self.depth == 0 => false,
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the processor has these instructions, and no size is 0.
            Instructions::Avx512 => unsafe {
                super::blocked::multiply::<crate::simd::Avx512, T>(self).is_ok()
            },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: likewise.
            Instructions::Avx2 => unsafe {
                super::blocked::multiply::<crate::simd::Avx2, T>(self).is_ok()
            },
            Instructions::Portable => false,
        };
        if !done {
            self.by_faer();
        }
    }

    #[inline(never)]
    fn by_faer(&self) {
        let bands = match self.right {
            Right::Strided(right) => return self.columns_by_faer(right, 0, self.columns),
            Right::Scattered(bands) => bands,
        };
        for band in bands.iter() {
            for (run, first) in band.runs().enumerate() {
                let source = Source { entries: &band.copy_run(run, self.depth), ..bands.source };
                let right = Strided { source, strides: [1, self.depth] };
                self.columns_by_faer(right, first, band.run_len());
            }
        }
    }

    /// Computes `count` columns from `first` on, given those of the right factor.
    fn columns_by_faer(&self, right: Strided<'_, T>, first: usize, count: usize) {
        let is_added = !self.beta.is_zero();
        if self.depth == 0 || (is_added && !self.beta.is_one()) {
            for column in (first..first + count).map(|n| self.target.at(n, 0)) {
                // SAFETY: the column lies in the target, which is ours alone.
                let column = unsafe { std::slice::from_raw_parts_mut(column, self.rows) };
                if is_added { vector::scale(column, self.beta) } else { column.fill(T::zero()) }
            }
        }
        if self.depth == 0 {
            return;
        }
        let (Left::Strided(left) | Left::Panel(left)) = self.left else {
            unreachable!("a factor is packed only for a kernel that cannot fail")
        };
        let factors = [(left, self.rows, self.depth), (right, self.depth, count)];
        let [(a, conj_a), (b, conj_b)] = factors.map(|(Strided { source, strides }, m, n)| {
            let Source { entries, conjugate } = source;
            let matrix = match strides {
                [1, stride] => MatRef::from_column_major_slice_with_stride(entries, m, n, stride),
                [stride, _] => MatRef::from_row_major_slice_with_stride(entries, m, n, stride),
            };
            (matrix, if conjugate { Conj::Yes } else { Conj::No })
        });
        let (corner, stride) = (self.target.at(first, 0), self.target.stride as isize);
        // SAFETY: the columns lie in the target, do not overlap, and are ours alone.
        let c = unsafe { MatMut::from_raw_parts_mut(corner, self.rows, count, 1, stride) };
        let accumulate = if is_added { Accum::Add } else { Accum::Replace };
        matmul_with_conj(c, accumulate, a, conj_a, b, conj_b, self.alpha, Par::Seq);
    }
}
