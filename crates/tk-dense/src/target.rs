//! The entries that kernels read and write.

use std::marker::PhantomData;

use crate::Scalar;

/// Entries to be read, as they are or conjugated.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a, T> {
    /// The entries.
    pub entries: &'a [T],
    /// Whether each is conjugated as it is read.
    pub conjugate: bool,
}

/// Entries to be set to `beta · entries + alpha · result`.
///
/// If `beta` is zero they are not read, so they may hold anything, NaN included.
#[derive(Debug)]
pub struct Target<'a, T> {
    /// The entries.
    pub entries: &'a mut [T],
    /// The factor of the result.
    pub alpha: T,
    /// The factor of what was there.
    pub beta: T,
}

impl<'a, T: Scalar> Target<'a, T> {
    /// Entries to be replaced by the result.
    pub fn overwrite(entries: &'a mut [T]) -> Self {
        Self { entries, alpha: T::one(), beta: T::zero() }
    }
}

/// Entries to be set as a [`Target`]'s are. Threads may hold them together, each for its own part.
#[derive(Clone, Copy)]
pub(crate) struct Shared<'a, T> {
    pub entries: *mut [T],
    pub alpha: T,
    pub beta: T,
    borrowed: PhantomData<&'a mut [T]>,
}

// SAFETY: the entries are reached only by unsafe code, which answers for who writes which.
unsafe impl<T: Sync> Sync for Shared<'_, T> {}

impl<'a, T> From<Target<'a, T>> for Shared<'a, T> {
    #[inline(always)]
    fn from(Target { entries, alpha, beta }: Target<'a, T>) -> Self {
        Self { entries, alpha, beta, borrowed: PhantomData }
    }
}
