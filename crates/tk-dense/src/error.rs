//! Why a dense kernel failed.

/// Why a dense kernel failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The allocator refused a buffer.
    #[error("cannot allocate {:.3} GB", *.bytes as f64 / 1e9)]
    OutOfMemory {
        /// The size that was asked for.
        bytes: u128,
    },
}
