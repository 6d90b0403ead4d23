//! Arguments from Python objects. Nothing here allocates for a size that is only claimed.

mod arrays;
mod labels;
mod lists;
mod numbers;
mod options;

pub use arrays::{Dense, Dtype};
pub use labels::{Label, sector_label};
pub use lists::{Counts, List, MAX_ITEMS, Pairs, Several};
pub use numbers::{Count, Seed};
pub use options::{Keywords, cutoff, truncation};

/// Lets a type be an argument, given a function from `&Bound<PyAny>` to a `Result` of it.
macro_rules! argument {
    ($type:ty, |$object:ident| $body:expr) => {
        impl<'py> pyo3::FromPyObject<'_, 'py> for $type {
            type Error = $crate::error::Error;

            fn extract(
                object: pyo3::Borrowed<'_, 'py, pyo3::PyAny>,
            ) -> $crate::error::Result<Self> {
                let $object = &*object;
                $body
            }
        }
    };
}
pub(crate) use argument;
