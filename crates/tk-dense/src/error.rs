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
    /// The input holds a NaN or an infinity.
    #[error("the matrix holds a NaN or an infinity")]
    NotFinite,
    /// The result is too large for the scalar type.
    #[error("the result overflows the scalar type")]
    Overflow,
    /// The operation needs a square matrix.
    #[error("the matrix must be square, and is {rows}×{cols}")]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        cols: usize,
    },
    /// The right-hand side of an equation does not fit its left-hand side.
    #[error("the right-hand side must be {}×{}, and is {}×{}", expected.0, expected.1, found.0, found.1)]
    RightHandSide {
        /// The shape that would fit.
        expected: (usize, usize),
        /// The shape that was given.
        found: (usize, usize),
    },
    /// A number that steers the operation is out of range.
    #[error("{requirement}, and is {value}")]
    InvalidParameter {
        /// What the number must be.
        requirement: &'static str,
        /// What it is.
        value: f64,
    },
    /// The matrix or equation is singular, or within rounding errors of one that is.
    #[error("the problem is singular to working precision")]
    Singular,
    /// The function does not exist at this matrix, or rounding errors would decide its value.
    #[error("the matrix function is undefined or too ill-conditioned at this matrix")]
    IllConditioned,
    /// The principal value of a function of a real matrix is complex.
    #[error("a negative eigenvalue makes the result complex: convert the input to a complex type")]
    NoRealResult,
    /// No method gave factors that passed the check.
    #[error("the factorization did not converge to an accurate result")]
    NoConvergence,
}
