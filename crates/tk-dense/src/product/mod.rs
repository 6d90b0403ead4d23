//! Products of block-diagonal matrices.

#[cfg(target_arch = "x86_64")]
mod blocked;
#[cfg(target_arch = "x86_64")]
mod microkernel;
#[cfg(test)]
mod tests;

use faer::linalg::matmul::matmul_with_conj;
use faer::traits::ComplexField;
use faer::{Accum, Conj, MatMut, MatRef, Par};
use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};

use crate::backend::{self, Backend, Product};
use crate::simd::{Instructions, Isa};
use crate::{Scalar, Source, Target, parallel, vector};

/// Where a matrix lies among flat entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MatrixLayout {
    /// The position of its first entry.
    pub offset: usize,
    /// The steps from one row to the next, and from one column to the next.
    pub strides: [usize; 2],
}

/// The product of a `rows × depth` matrix and a `depth × columns` matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockProduct {
    /// The rows of the result.
    pub rows: usize,
    /// The length of the sums. If it is 0 the result is zero.
    pub depth: usize,
    /// The columns of the result.
    pub columns: usize,
    /// The left and the right factor.
    pub factors: [MatrixLayout; 2],
}

impl BlockProduct {
    /// The real multiplications and additions, for real entries.
    pub fn flops(&self) -> f64 {
        2.0 * self.rows as f64 * self.depth as f64 * self.columns as f64
    }
}

/// Computes the products. Their results lie end to end in the target, each column-major.
///
/// # Panics
///
/// If a matrix does not lie within its entries.
pub fn multiply<T: Scalar>(
    products: &[BlockProduct],
    factors: [Source<'_, T>; 2],
    target: Target<'_, T>,
) {
    (T::kernels().multiply)(products, factors, target);
}

pub(crate) fn run<T: Scalar + ComplexField>(
    products: &[BlockProduct],
    factors: [Source<'_, T>; 2],
    Target { mut entries, alpha, beta }: Target<'_, T>,
) {
    let (isa, backend) = (Isa::widest(), backend::current());
    let compute = |(product, entries): (BlockProduct, &mut [T])| {
        let target = (Target { entries, alpha, beta }, product.rows);
        Operands::new(product, factors, target).multiply(isa, backend);
    };
    let mut with_entries = |product: BlockProduct| {
        let result = entries.split_off_mut(..product.rows * product.columns);
        (product, result.expect("the results lie within the target"))
    };
    let flops = products.iter().map(BlockProduct::flops).sum();
    let threads = parallel::threads_for(flops);
    if threads == 1 {
        products.iter().map(|&product| with_entries(product)).for_each(compute);
    } else {
        let pieces = products.iter().flat_map(|&product| cut(product, flops / threads as f64));
        parallel::heaviest_first(
            pieces.map(with_entries).collect(),
            |task| task.0.flops(),
            compute,
        );
    }
}

/// One product on the calling thread. Its target comes with the step from one column to the next.
pub(crate) fn run_strided<T: Scalar + ComplexField>(
    product: BlockProduct,
    factors: [Source<'_, T>; 2],
    target: (Target<'_, T>, usize),
) {
    Operands::new(product, factors, target).multiply(Isa::widest(), None);
}

/// Cuts a product that outweighs the others into ranges of columns, so that threads end together.
fn cut(product: BlockProduct, share: f64) -> impl Iterator<Item = BlockProduct> {
    // More pieces even out the threads, but each packs the left factor anew.
    let [least, most] = [0.9, 2.0].map(|k| (k * product.flops() / share).ceil().max(1.0) as usize);
    let pieces = (product.columns / 64).clamp(least, most);
    let width = product.columns.div_ceil(pieces).max(1);
    (0..product.columns).step_by(width).map(move |first| {
        let mut piece = BlockProduct { columns: width.min(product.columns - first), ..product };
        piece.factors[1].offset += first * product.factors[1].strides[1];
        piece
    })
}

/// One product. Each matrix starts at its first entry, has a stride of 1, and lies within its
/// entries. The columns of the target do not overlap.
struct Operands<'a, T> {
    rows: usize,
    depth: usize,
    columns: usize,
    factors: [Source<'a, T>; 2],
    strides: [[usize; 2]; 2],
    target: Target<'a, T>,
    target_stride: usize,
}

impl<'a, T: Scalar + ComplexField> Operands<'a, T> {
    #[inline]
    fn new(
        BlockProduct { rows, depth, columns, factors: layouts }: BlockProduct,
        mut factors: [Source<'a, T>; 2],
        (target, target_stride): (Target<'a, T>, usize),
    ) -> Self {
        for (k, [m, n]) in [[rows, depth], [depth, columns]].into_iter().enumerate() {
            let MatrixLayout { offset, strides: [down, across] } = layouts[k];
            factors[k].entries = &factors[k].entries[offset..];
            if m > 0 && n > 0 {
                let last =
                    (m - 1).saturating_mul(down).saturating_add((n - 1).saturating_mul(across));
                assert!(last < factors[k].entries.len() && (down == 1 || across == 1));
            }
        }
        let end = |last: usize| last.saturating_mul(target_stride).saturating_add(rows);
        assert!(
            rows <= target_stride && columns.checked_sub(1).map_or(0, end) <= target.entries.len()
        );
        let strides = layouts.map(|m| m.strides);
        Self { rows, depth, columns, factors, strides, target, target_stride }
    }

    #[inline]
    fn multiply(mut self, isa: Isa, backend: Option<&dyn Backend<T>>) {
        if self.rows == 0 || self.columns == 0 {
            return;
        }
        if self.depth == 0 {
            return self.scale_target();
        }
        if backend.is_some_and(|backend| backend.multiply(&mut self.views())) {
            return;
        }
        // faer has kernels for products with a vector, and for other processors.
        let with_vector = self.rows.min(self.columns) == 1
            && self.depth.saturating_mul(self.rows * self.columns) > 256;
        let done = match isa.instructions() {
            _ if with_vector => false,
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the processor has these instructions, and no size is 0.
            Instructions::Avx512 => unsafe {
                blocked::multiply::<crate::simd::Avx512, T>(&mut self).is_ok()
            },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: likewise.
            Instructions::Avx2 => unsafe {
                blocked::multiply::<crate::simd::Avx2, T>(&mut self).is_ok()
            },
            Instructions::Portable => false,
        };
        if !done {
            self.by_faer();
        }
    }

    fn scale_target(&mut self) {
        let Target { entries, beta, .. } = &mut self.target;
        for column in entries.chunks_mut(self.target_stride).take(self.columns) {
            if beta.is_zero() {
                column[..self.rows].fill(T::zero());
            } else if !beta.is_one() {
                vector::scale(&mut column[..self.rows], *beta);
            }
        }
    }

    fn shapes(&self) -> [(usize, usize); 2] {
        [(self.rows, self.depth), (self.depth, self.columns)]
    }

    fn views(&mut self) -> Product<'_, T> {
        const CHECKED: &str = "the matrices lie within their entries";
        let view = |k: usize| {
            let shape = self.shapes()[k].strides(self.strides[k].into());
            ArrayView2::from_shape(shape, self.factors[k].entries).expect(CHECKED)
        };
        let shape = (self.rows, self.columns).strides((1, self.target_stride));
        Product {
            factors: [view(0), view(1)],
            conjugate: self.factors.map(|factor| T::IS_COMPLEX && factor.conjugate),
            alpha: self.target.alpha,
            beta: self.target.beta,
            target: ArrayViewMut2::from_shape(shape, self.target.entries).expect(CHECKED),
        }
    }

    fn by_faer(mut self) {
        let accumulate = if self.target.beta.is_zero() { Accum::Replace } else { Accum::Add };
        if accumulate == Accum::Add {
            self.scale_target();
        }
        let [(a, conj_a), (b, conj_b)] = [0, 1].map(|k| {
            let (Source { entries, conjugate }, (m, n)) = (self.factors[k], self.shapes()[k]);
            let matrix = match self.strides[k] {
                [1, stride] => MatRef::from_column_major_slice_with_stride(entries, m, n, stride),
                [stride, _] => MatRef::from_row_major_slice_with_stride(entries, m, n, stride),
            };
            (matrix, if conjugate { Conj::Yes } else { Conj::No })
        });
        let (entries, stride) = (self.target.entries, self.target_stride);
        let c = MatMut::from_column_major_slice_with_stride_mut(
            entries,
            self.rows,
            self.columns,
            stride,
        );
        matmul_with_conj(c, accumulate, a, conj_a, b, conj_b, self.target.alpha, Par::Seq);
    }
}
