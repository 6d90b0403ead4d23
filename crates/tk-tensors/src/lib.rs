//! Symmetric tensors: [`TensorMap`], and all that can be done with one or two of them.

mod arithmetic;
mod blockwise;
pub mod cache;
pub mod check;
mod compose;
mod construct;
mod contract;
mod deligne;
mod dense;
mod diagonal;
mod display;
mod enlarge;
mod factorize;
mod files;
mod functions;
mod operators;
#[doc(hidden)]
pub mod plan;
mod pool;
mod rearrange;
mod reshape;
mod tensor;
mod truncation;
mod views;

pub use arithmetic::Promoted;
pub use dense::{Basis, Projection};
pub use diagonal::DiagonalTensor;
pub use factorize::{Eigen, Svd};
pub use files::{Storable, TensorSet, read_npy, write_npy};
pub use operators::Double;
pub use tensor::TensorMap;
pub use tk_dense::linalg::{Cutoff, Sampling};
pub use truncation::{Kept, Truncation};

use tk_sectors::{Error, ErrorKind};

// This is the lowest crate that knows both the locks and the hooks.
tk_dense::lock_across_fork!(tk_sectors::erased::lock_all);

fn from_dense_error(error: tk_dense::Error) -> Error {
    let kind = match error {
        tk_dense::Error::OutOfMemory { .. } => ErrorKind::TooLarge,
        tk_dense::Error::NoRealResult => ErrorKind::NotReal,
        _ => ErrorKind::Numerical,
    };
    Error::new(kind, error.to_string())
}
