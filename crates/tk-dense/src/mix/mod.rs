//! Sums of permuted arrays: `target_i = β target_i + α Σ_j W_ij source_j`.
//!
//! The sources and targets of one *group* are strided arrays of one shape, called *slices*. That
//! covers a permutation with its recoupling, a partial trace, and a local operator.
//!
//! A [`Mixing`] holds the matrices `W`, and a [`MixPlan`] says where the slices lie.

mod combine;
mod copy;
mod disjoint;
mod execute;
#[cfg(feature = "hptt")]
mod hptt;
mod in_place;
mod microkernels;
mod mixing;
mod overlaps;
mod packed;
pub(crate) mod parts;
mod plan;
mod pruned;
pub(crate) mod pullback;
mod single;

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

pub(crate) use disjoint::UNKNOWN;
pub(crate) use execute::{Weighted, run};
pub use mixing::{Chain, Element, Mixing};
pub use plan::MixPlan;
pub use pullback::Cotangent;

use crate::{Error, Scalar, Source, Target};

/// Which code permutes large sub-blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PermuteKernel {
    /// The one that was measured to be faster for the shape.
    #[default]
    Auto,
    /// The library's own.
    Native,
    /// HPTT, on one thread, for every sub-block that it is known to permute correctly.
    #[cfg(feature = "hptt")]
    Hptt,
}

static PERMUTE_KERNEL: AtomicU8 = AtomicU8::new(PermuteKernel::Auto as u8);

/// Chooses the permutation kernel, for all threads.
pub fn set_permute_kernel(kernel: PermuteKernel) {
    PERMUTE_KERNEL.store(kernel as u8, Relaxed);
}

/// Adds one strided array to another of the given shape. Each comes with its strides.
///
/// ```
/// use tk_dense::{Source, Target, permute_add};
///
/// let matrix = Source { entries: &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], conjugate: false };
/// let mut transposed = [0.0; 6];
/// permute_add(&[2, 3], (matrix, &[1, 2]), (Target::overwrite(&mut transposed), &[3, 1]))?;
/// assert_eq!(transposed, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
/// # Ok::<(), tk_dense::Error>(())
/// ```
///
/// # Errors
///
/// If no workspace can be allocated.
///
/// # Panics
///
/// If there is not one stride for each axis, or an array does not lie within its entries.
pub fn permute_add<T: Scalar>(
    shape: &[usize],
    (source, source_strides): (Source<'_, T>, &[usize]),
    (target, target_strides): (Target<'_, T>, &[usize]),
) -> Result<(), Error> {
    assert!(source_strides.len() == shape.len() && target_strides.len() == shape.len());
    let mut plan = MixPlan::new(Arc::new(Mixing::copy()));
    plan.push(0, shape, &[&[0], source_strides, &[0], target_strides].concat());
    plan.run(source, &[&[T::one()]], target)
}
