//! The library's errors as the exceptions of `tensorkit.errors`.

use pyo3::prelude::*;
use tensorkit::ErrorKind;

pub type Result<T> = std::result::Result<T, Error>;

pub enum Error {
    Library(tensorkit::Error),
    Python(PyErr),
}

impl Error {
    pub fn is_not_real(&self) -> bool {
        matches!(self, Self::Library(error) if error.kind() == ErrorKind::NotReal)
    }
}

/// Returns the library's error of this kind.
macro_rules! bail {
    ($kind:ident, $($message:tt)+) => {
        return Err(tensorkit::Error::new(tensorkit::ErrorKind::$kind, format!($($message)+)).into())
    };
}
pub(crate) use bail;

/// The `TypeError` for an object that is not what was `expected`.
pub fn wrong_type(expected: &str, found: &Bound<'_, PyAny>) -> Error {
    let name = found.get_type().name().map_or_else(|_| "that".to_owned(), |name| name.to_string());
    pyo3::exceptions::PyTypeError::new_err(format!("expected {expected}, not {name}")).into()
}

impl From<tensorkit::Error> for Error {
    fn from(error: tensorkit::Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Python(error) => error,
            Error::Library(error) => Python::attach(|py| {
                let parts = (format!("{:?}", error.kind()), error.to_string());
                let module = py.import("tensorkit.errors");
                let exception = module.and_then(|module| module.call_method1("_exception", parts));
                exception.map_or_else(|failure| failure, PyErr::from_value)
            }),
        }
    }
}
