//! Products of block-diagonal matrices.

#[cfg(target_arch = "x86_64")]
mod blocked;
#[cfg(target_arch = "x86_64")]
mod microkernel;
mod operands;
#[cfg(target_arch = "x86_64")]
mod pack;
mod packed;
mod panels;
mod scattered;
#[cfg(test)]
mod tests;

use faer::traits::ComplexField;
use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};

use self::operands::{Left, Operands, Right, Sizes, Strided};
pub(crate) use self::packed::pack_all;
pub use self::packed::{LeftFactor, Packed};
pub(crate) use self::panels::run as run_panels;
pub use self::panels::{Gathered, PanelInputs, PanelPlan, PanelProduct, RightPlaces};
pub use self::scattered::SubMatrix;
use crate::backend::{self, Backend, Product};
use crate::simd::{Instructions, Isa};
use crate::{Scalar, Source, Target, parallel};

/// Where a matrix lies among flat entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

    #[inline(always)]
    fn sizes(&self) -> Sizes {
        Sizes { rows: self.rows, depth: self.depth, columns: self.columns }
    }
}

/// Computes the products. Their results lie end to end in the target, each column-major.
///
/// # Panics
///
/// If a matrix does not lie within its entries.
pub fn multiply<T: Scalar>(
    products: &[BlockProduct],
    left: LeftFactor<'_, T>,
    right: Source<'_, T>,
    target: Target<'_, T>,
) {
    (T::kernels().multiply)(products, left, right, target);
}

pub(crate) fn run<T: Scalar + ComplexField>(
    products: &[BlockProduct],
    left: LeftFactor<'_, T>,
    right: Source<'_, T>,
    Target { mut entries, alpha, beta }: Target<'_, T>,
) {
    let (isa, backend) = (Isa::widest(), backend::current());
    let compute = |(number, product, entries): (usize, BlockProduct, &mut [T])| {
        let left = left.matrix(number, product.sizes(), product.factors[0]);
        let target = (Target { entries, alpha, beta }, product.rows);
        multiply_one(isa, backend, product, left, right, target);
    };
    let mut with_entries = |(number, product): (usize, BlockProduct)| {
        let result = entries.split_off_mut(..product.rows * product.columns);
        (number, product, result.expect("the results lie within the target"))
    };
    let flops = products.iter().map(BlockProduct::flops).sum();
    let (threads, numbered) = (parallel::threads_for(flops), products.iter().copied().enumerate());
    if threads == 1 {
        for task in numbered {
            compute(with_entries(task));
        }
    } else {
        let pieces = numbered.flat_map(|(number, product)| {
            cut(product, flops / threads as f64).map(move |piece| (number, piece))
        });
        let tasks = pieces.map(&mut with_entries).collect();
        parallel::heaviest_first(tasks, |task| task.1.flops(), compute);
    }
}

/// One product, whose result does not depend on the number of threads. Its target comes with the
/// step from one column to the next.
pub(crate) fn run_strided<T: Scalar + ComplexField>(
    product: BlockProduct,
    [left, right]: [Source<'_, T>; 2],
    (Target { entries, alpha, beta }, stride): (Target<'_, T>, usize),
) {
    let isa = Isa::widest();
    let compute = |(product, entries): (BlockProduct, &mut [T])| {
        let left = LeftFactor::Plain(left).matrix(0, product.sizes(), product.factors[0]);
        multiply_one(isa, None, product, left, right, (Target { entries, alpha, beta }, stride));
    };
    // Our kernels sum alike wherever the columns are cut. faer promises no such thing.
    let pieces = match isa.instructions() == Instructions::Portable {
        true => product.columns / 256,
        false => parallel::threads_for(product.flops()).min(product.columns / 12),
    };
    if pieces <= 1 {
        return compute((product, entries));
    }
    let width = product.columns.div_ceil(pieces);
    let tasks = in_columns(product, width).zip(entries.chunks_mut(width * stride)).collect();
    parallel::heaviest_first(tasks, |task| task.0.flops(), compute);
}

/// `left` must have been made for the product.
#[inline]
fn multiply_one<T: Scalar + ComplexField>(
    isa: Isa,
    backend: Option<&dyn Backend<T>>,
    product: BlockProduct,
    left: Left<'_, T>,
    right: Source<'_, T>,
    (mut target, stride): (Target<'_, T>, usize),
) {
    let sizes = product.sizes();
    let right = Strided::new(right, product.factors[1], [sizes.depth, sizes.columns]);
    if let (Some(backend), Left::Strided(left)) = (backend, left)
        && product.flops() > 0.0
        && backend.multiply(&mut views(sizes, [left, right], &mut target, stride))
    {
        return;
    }
    let result = MatrixLayout { offset: 0, strides: [1, stride] };
    // SAFETY: the factors were made for these sizes, and the target is borrowed.
    unsafe { Operands::new(sizes, left, Right::Strided(right), target.into(), result) }
        .multiply(isa);
}

fn views<'a, T: Scalar>(
    Sizes { rows, depth, columns }: Sizes,
    factors: [Strided<'a, T>; 2],
    target: &'a mut Target<'_, T>,
    stride: usize,
) -> Product<'a, T> {
    const CHECKED: &str = "the matrices lie within their entries";
    let view = |factor: Strided<'a, T>, shape: (usize, usize)| {
        let shape = shape.strides(factor.strides.into());
        ArrayView2::from_shape(shape, factor.source.entries).expect(CHECKED)
    };
    let shape = (rows, columns).strides((1, stride));
    Product {
        factors: [view(factors[0], (rows, depth)), view(factors[1], (depth, columns))],
        conjugate: factors.map(|factor| T::IS_COMPLEX && factor.source.conjugate),
        alpha: target.alpha,
        beta: target.beta,
        target: ArrayViewMut2::from_shape(shape, target.entries).expect(CHECKED),
    }
}

/// Cuts a product that outweighs the others into ranges of columns, so that threads end together.
fn cut(product: BlockProduct, share: f64) -> impl Iterator<Item = BlockProduct> {
    // More pieces even out the threads, but each packs the left factor anew.
    let [least, most] = [0.9, 2.0].map(|k| (k * product.flops() / share).ceil().max(1.0) as usize);
    let pieces = (product.columns / 64).clamp(least, most);
    in_columns(product, product.columns.div_ceil(pieces).max(1))
}

fn in_columns(product: BlockProduct, width: usize) -> impl Iterator<Item = BlockProduct> {
    (0..product.columns).step_by(width).map(move |first| {
        let mut piece = BlockProduct { columns: width.min(product.columns - first), ..product };
        piece.factors[1].offset += first * product.factors[1].strides[1];
        piece
    })
}
