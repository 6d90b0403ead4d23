//! Tensors and diagonal tensors, plain and tracked.
//!
//! A method is written once, on the lowest class that all its owners derive from:
//!
//! ```text
//! _Map ─┬─ _Tensor ─── TensorMap, TrackedTensor
//!       └─ _Diagonal ─ DiagonalTensor, TrackedDiagonal
//! ```

mod arithmetic;
mod classes;
mod construct;
mod dense;
mod diagonal;
mod factorize;
mod functions;
mod legs;
mod views;

use pyo3::prelude::*;

pub use self::arithmetic::is_zero;
pub use self::classes::*;
pub use self::construct::flat;

pub fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyMap>()?;
    module.add_class::<PyTensor>()?;
    module.add_class::<PyTensorMap>()?;
    module.add_class::<PyDiagonal>()?;
    module.add_class::<PyDiagonalTensor>()
}
