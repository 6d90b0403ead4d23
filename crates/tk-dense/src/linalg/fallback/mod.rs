//! Slow and sure factorizations that share no code with faer.
//!
//! They run rarely, so they exist for `Complex64` only. Real input gives real factors.

mod householder;
mod jacobi;
mod schur;

use householder::Reflection;
pub(super) use householder::qr;
pub(super) use jacobi::{eigh, svd};
use num_complex::Complex64;
pub(super) use schur::schur;

/// `x† y`, summed by halves so that its rounding error hardly grows with the length.
fn dot(x: &[Complex64], y: &[Complex64]) -> Complex64 {
    if x.len() <= 64 {
        return x.iter().zip(y).map(|(x, y)| x.conj() * y).sum();
    }
    let half = x.len() / 2;
    dot(&x[..half], &y[..half]) + dot(&x[half..], &y[half..])
}
