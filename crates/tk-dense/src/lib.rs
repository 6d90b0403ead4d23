//! The dense kernels under tensorkit. Nothing here knows of symmetry.
//!
//! Tensors arrive as flat slices with plans that say where their blocks lie: a `MixPlan` for
//! sums of permuted sub-blocks, and a list of `BlockProduct`s for matrix products. Those
//! are the interface to `tk-tensors`, and hidden.

#![expect(
    unsafe_code,
    reason = "vector instructions, and strided access that slices cannot express"
)]

pub mod backend;
#[doc(hidden)]
pub mod buffer;
mod error;
#[doc(hidden)]
pub mod fork;
mod kernels;
pub mod linalg;
mod mix;
mod order;
#[doc(hidden)]
pub mod parallel;
mod product;
mod scalar;
mod simd;
mod threads;
#[doc(hidden)]
pub mod vector;

pub use error::Error;
#[doc(hidden)]
pub use mix::{Chain, Element, MixPlan, Mixing};
pub use mix::{PermuteKernel, permute_add, set_permute_kernel};
pub use num_complex::{Complex32, Complex64};
#[doc(hidden)]
pub use product::{BlockProduct, MatrixLayout, multiply};
#[doc(hidden)]
pub use scalar::quotient;
pub use scalar::{Promote, Real, Scalar, Times};

/// Entries to be read, as they are or conjugated.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a, T> {
    /// The entries.
    pub entries: &'a [T],
    /// Whether each is conjugated as it is read.
    pub conjugate: bool,
}

/// Entries to be set to `beta · entries + alpha · result`.
///
/// If `beta` is zero they are not read, so they may hold anything, NaN included.
#[derive(Debug)]
pub struct Target<'a, T> {
    /// The entries.
    pub entries: &'a mut [T],
    /// The factor of the result.
    pub alpha: T,
    /// The factor of what was there.
    pub beta: T,
}

impl<'a, T: Scalar> Target<'a, T> {
    /// Entries to be replaced by the result.
    pub fn overwrite(entries: &'a mut [T]) -> Self {
        Self { entries, alpha: T::one(), beta: T::zero() }
    }
}
