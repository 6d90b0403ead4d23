//! The dense kernels under tensorkit. Nothing here knows of symmetry.
//!
//! Tensors arrive as flat slices with plans that say where their blocks lie: a `MixPlan` for
//! sums of permuted sub-blocks, a list of `BlockProduct`s for matrix products, and a `PanelPlan` for
//! both at once. Those are the interface to `tk-tensors`, and hidden.

#![expect(
    unsafe_code,
    reason = "vector instructions, and strided access that slices cannot express"
)]

mod axis;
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
mod target;
mod threads;
#[doc(hidden)]
pub mod vector;

#[doc(hidden)]
pub use axis::Axis;
pub use error::Error;
#[doc(hidden)]
pub use mix::{Chain, Cotangent, Element, MixPlan, Mixing};
pub use mix::{PermuteKernel, permute_add, set_permute_kernel};
pub use num_complex::{Complex32, Complex64};
#[doc(hidden)]
pub use product::{
    BlockProduct, Gathered, LeftFactor, MatrixLayout, Packed, PanelInputs, PanelPlan, PanelProduct,
    RightPlaces, SubMatrix, multiply,
};
#[doc(hidden)]
pub use scalar::quotient;
pub use scalar::{Promote, Real, Scalar, Times};
pub use target::{Source, Target};
pub use threads::{num_threads, set_num_threads};
