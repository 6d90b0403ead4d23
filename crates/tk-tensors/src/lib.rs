//! Symmetric tensors: [`TensorMap`], and all that can be done with one or two of them.

mod arithmetic;
pub mod cache;
mod compose;
mod construct;
mod contract;
mod dense;
mod display;
mod operators;
#[doc(hidden)]
pub mod plan;
mod rearrange;
mod reshape;
mod tensor;
mod views;

pub use arithmetic::Promoted;
pub use dense::{Basis, Projection};
pub use tensor::TensorMap;

use tk_sectors::{Error, ErrorKind};

fn from_dense_error(error: tk_dense::Error) -> Error {
    let out_of_memory = matches!(error, tk_dense::Error::OutOfMemory { .. });
    Error::new(
        if out_of_memory { ErrorKind::TooLarge } else { ErrorKind::Numerical },
        error.to_string(),
    )
}
