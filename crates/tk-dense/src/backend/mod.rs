//! Other dense kernels in place of the library's own.
//!
//! ```
//! use tk_dense::backend::{self, Backend, Product};
//! use ndarray::linalg::general_mat_mul;
//!
//! struct Ndarray;
//!
//! impl Backend<f64> for Ndarray {
//!     fn multiply(&self, product: &mut Product<'_, f64>) -> bool {
//!         let Product { factors: [a, b], alpha, beta, target, .. } = product;
//!         general_mat_mul(*alpha, a, b, *beta, target);
//!         true
//!     }
//! }
//!
//! backend::set::<f64>(Some(&Ndarray));
//! ```

#[cfg(feature = "blas")]
mod blas;

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

#[cfg(feature = "blas")]
pub use blas::Blas;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use crate::{Complex32, Complex64, Scalar};

/// Dense kernels for entries of type `T`.
///
/// Each method gets one block that is not empty, and may decline it, as it does by default. The
/// library then does that work itself. Several threads may call at once, each with its own block.
pub trait Backend<T>: Sync {
    /// Carries out a product of a contraction or composition and gives `true`, or leaves its target
    /// as it is and gives `false`.
    fn multiply(&self, _product: &mut Product<'_, T>) -> bool {
        false
    }

    /// The compact `(U, s, V†)` with `matrix = U diag(s) V†`, the largest value first. It is checked
    /// like the library's own, and redone by another method if it is wrong.
    fn svd(&self, _matrix: ArrayView2<'_, T>) -> Option<(Array2<T>, Vec<f64>, Array2<T>)> {
        None
    }

    /// The eigenvalues of a Hermitian matrix, the lowest first, and its eigenvectors as columns.
    /// They are checked as those of [`svd`](Self::svd) are.
    fn eigh(&self, _matrix: ArrayView2<'_, T>) -> Option<(Vec<f64>, Array2<T>)> {
        None
    }
}

/// `target = alpha · factors[0] · factors[1] + beta · target`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Product<'a, T> {
    /// The left and the right factor. Each has a stride of 1 along its rows or its columns.
    pub factors: [ArrayView2<'a, T>; 2],
    /// Whether the entries of each factor are to be conjugated. They never are if they are real.
    pub conjugate: [bool; 2],
    /// The factor of the product.
    pub alpha: T,
    /// The factor of the old entries. If it is 0 they must not be read, and may be NaN.
    pub beta: T,
    /// A contiguous, column-major matrix.
    pub target: ArrayViewMut2<'a, T>,
}

/// Chooses the backend for entries of type `T`, for all threads. `None` leaves all work to the
/// library's own kernels. That is the default, unless the feature `blas` is on.
pub fn set<T: Scalar>(backend: Option<&'static dyn Backend<T>>) {
    T::kernels().backend.0.store(Box::leak(Box::new(backend)), Release);
}

#[inline]
pub(crate) fn current<T: Scalar>() -> Option<&'static dyn Backend<T>> {
    #[cfg(feature = "blas")]
    let default: Option<&dyn Backend<T>> = Some(&Blas);
    #[cfg(not(feature = "blas"))]
    let default = None;
    // SAFETY: the pointer is null, or `set` has leaked its target, which is never written again.
    unsafe { T::kernels().backend.0.load(Acquire).as_ref() }.map_or(default, |&chosen| chosen)
}

/// Whether any type of entries has a backend.
#[doc(hidden)]
#[inline]
pub fn is_any_set() -> bool {
    current::<f32>().is_some()
        || current::<f64>().is_some()
        || current::<Complex32>().is_some()
        || current::<Complex64>().is_some()
}

/// The last choice, if there was one. A lock would slow tiny products, and might be held at a fork.
#[derive(Debug)]
pub(crate) struct Slot<T: 'static>(AtomicPtr<Option<&'static dyn Backend<T>>>);

impl<T> Slot<T> {
    pub const fn new() -> Self {
        Self(AtomicPtr::new(std::ptr::null_mut()))
    }
}
