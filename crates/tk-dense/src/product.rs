//! Products of block-diagonal matrices.

use faer::linalg::matmul::matmul_with_conj;
use faer::traits::ComplexField;
use faer::{Accum, Conj, MatMut, MatRef, Par};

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
    let compute =
        |(product, entries)| one_product(product, factors, Target { entries, alpha, beta });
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

/// Cuts a product that outweighs the others into ranges of columns, so that threads end together.
fn cut(product: BlockProduct, share: f64) -> impl Iterator<Item = BlockProduct> {
    let pieces = (2.0 * product.flops() / share).ceil().max(1.0) as usize;
    let width = product.columns.div_ceil(pieces).max(1);
    (0..product.columns).step_by(width).map(move |first| {
        let mut piece = BlockProduct { columns: width.min(product.columns - first), ..product };
        piece.factors[1].offset += first * product.factors[1].strides[1];
        piece
    })
}

#[inline]
fn one_product<T: Scalar + ComplexField>(
    BlockProduct { rows, depth, columns, factors: layouts }: BlockProduct,
    factors: [Source<'_, T>; 2],
    Target { entries, alpha, beta }: Target<'_, T>,
) {
    let accumulate = if beta.is_zero() { Accum::Replace } else { Accum::Add };
    if accumulate == Accum::Add && !beta.is_one() {
        vector::scale(entries, beta);
    }
    let conj = |k: usize| if factors[k].conjugate { Conj::Yes } else { Conj::No };
    matmul_with_conj(
        MatMut::from_column_major_slice_mut(entries, rows, columns),
        accumulate,
        matrix(factors[0].entries, layouts[0], [rows, depth]),
        conj(0),
        matrix(factors[1].entries, layouts[1], [depth, columns]),
        conj(1),
        alpha,
        Par::Seq,
    );
}

#[inline]
fn matrix<T>(entries: &[T], layout: MatrixLayout, [rows, columns]: [usize; 2]) -> MatRef<'_, T> {
    let entries = &entries[layout.offset..];
    match layout.strides {
        _ if rows == 0 || columns == 0 => MatRef::from_column_major_slice(&[], rows, columns),
        [1, stride] => MatRef::from_column_major_slice_with_stride(entries, rows, columns, stride),
        [stride, 1] => MatRef::from_row_major_slice_with_stride(entries, rows, columns, stride),
        strides => panic!("a matrix needs one stride of 1, not {strides:?}"),
    }
}
