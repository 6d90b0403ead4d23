//! The one error type of all tensorkit crates.

use std::fmt;

/// `Result` with tensorkit's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong: a [kind](ErrorKind) for programs, and a message for people.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
}

/// The classes of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text does not name a sector, a space or a network.
    Parse,
    /// Sectors cannot be fused: they belong to different categories, or a charge overflows.
    Fusion,
    /// The data of a category is incomplete or breaks an axiom.
    Axiom,
    /// Spaces or shapes that must agree do not.
    SpaceMismatch,
    /// A list of legs or labels is not valid.
    Legs,
    /// A diagram that must be planar is not.
    NotPlanar,
    /// A dense array lacks the symmetry.
    NotSymmetric,
    /// The result would be complex, and the tensor is real.
    NotReal,
    /// A stated limit, or the memory, is exceeded.
    TooLarge,
    /// The entries do not allow the operation: NaN, a singular or a non-Hermitian map.
    Numerical,
    /// An argument is outside its range.
    Argument,
    /// A file cannot be read or written.
    Io,
    /// A file is damaged, or holds something else than was asked for.
    Format,
    /// A symmetry chosen at run time lacks what the operation needs: a braiding, or a dense form.
    Unsupported,
    /// Another process of a parallel run was given other work, or has failed outside the library.
    OtherRank,
}

impl Error {
    /// An error with a message that starts in lower case and names the cause.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into().into() }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with `context` and a colon before its message.
    #[must_use]
    pub fn context(self, context: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{context}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

// `unwrap` and `fn main() -> Result` show this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error`] of the given kind, with a formatted message of bounded length.
#[doc(hidden)]
#[macro_export]
macro_rules! bail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::Error::new(
            $crate::ErrorKind::$kind,
            $crate::text::shortened(format!($($message)+)),
        ))
    };
}
