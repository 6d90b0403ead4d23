//! One compiled copy of every algorithm for each scalar type.
//!
//! A generic function is compiled anew in each crate that calls it, and faer takes minutes. So the
//! public functions only look up a pointer in a static table, which is filled in this crate.

use ndarray::{Array2, ArrayView2 as View};
use num_complex::{Complex32, Complex64};

use super::functions::{self, Function};
use super::matrix::Matrix;
use super::qr::{Form, Pair};
use super::{Cutoff, Eigen, Extent, HermitianSpectrum, Result, Sampling, Svd};
use super::{by_faer, eig, eigh, polar, qr, randomized, solve, subspaces, svd, sylvester};
use crate::{Scalar, parallel};

/// Gives a scalar type its table. Other crates cannot name this trait.
pub trait HasFactorizer {
    #[doc(hidden)]
    fn factorizer() -> &'static Factorizer<Self>
    where
        Self: Scalar;
}

/// The algorithms for entries of type `T`.
#[derive(Debug)]
#[expect(clippy::type_complexity, reason = "each type is the signature of the function so named")]
pub struct Factorizer<T: Scalar> {
    pub(super) solve_upper: fn(&Matrix<T>, &mut Matrix<T>),
    pub(super) qr: fn(View<T>, Form, Extent) -> Result<Pair<T>>,
    pub(super) svd: fn(View<T>, Extent, usize) -> Result<Svd<T>>,
    pub(super) svd_values: fn(View<T>) -> Result<Vec<T::Real>>,
    pub(super) svd_randomized: fn(View<T>, usize, Sampling) -> Result<(Svd<T>, f64)>,
    pub(super) polar: fn(View<T>, Side) -> Result<Pair<T>>,
    pub(super) null: fn(View<T>, Side, Cutoff) -> Result<Array2<T>>,
    pub(super) eigh: fn(View<T>) -> Result<Eigen<T::Real, T>>,
    pub(super) eigh_spectrum: fn(View<T>) -> Result<HermitianSpectrum<T>>,
    pub(super) eigh_vectors: fn(&HermitianSpectrum<T>, View<T>, &[usize]) -> Result<Array2<T>>,
    pub(super) hermiticity_defect: fn(View<T>) -> Result<f64>,
    pub(super) eig: fn(View<T>, bool) -> Result<Eigen<T::Complex, T::Complex>>,
    pub(super) solve: fn(View<T>, Option<View<T>>) -> Result<Array2<T>>,
    pub(super) least_squares: fn(View<T>, Option<View<T>>, Cutoff) -> Result<Array2<T>>,
    pub(super) sylvester: fn(View<T>, View<T>, View<T>) -> Result<Array2<T>>,
    pub(super) exp: fn(View<T>) -> Result<Array2<T>>,
    pub(super) principal: fn(View<T>, Function) -> Result<Array2<T>>,
}

/// Which of two mirrored factorizations is meant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Left,
    Right,
}

/// Does `work` where threads can share its steps, if products of the size of `a` are worth that.
fn shared<T, R: Send>(a: View<T>, work: impl FnOnce() -> R + Send) -> R {
    parallel::within_pool(a.len() as f64 * a.nrows().min(a.ncols()) as f64, work)
}

macro_rules! compile_for {
    ($($scalar:ty),*) => {$(
        impl HasFactorizer for $scalar {
            #[inline(never)]
            fn factorizer() -> &'static Factorizer<Self> {
                const TABLE: &Factorizer<$scalar> = &Factorizer {
                    solve_upper: by_faer::substitute,
                    qr: |a, form, extent| shared(a, || qr::compute(a, form, extent)),
                    svd: |a, extent, vectors| shared(a, || svd::compute(a, extent, vectors)),
                    svd_values: |a| shared(a, || svd::compute_values(a)),
                    svd_randomized: |a, rank, how| shared(a, || randomized::compute(a, rank, how)),
                    polar: |a, side| shared(a, || polar::compute(a, side)),
                    null: |a, side, cutoff| shared(a, || subspaces::compute_null(a, side, cutoff)),
                    eigh: |a| shared(a, || eigh::compute(a)),
                    eigh_spectrum: |a| shared(a, || eigh::compute_spectrum(a)),
                    eigh_vectors: |of, a, kept| shared(a, || eigh::compute_vectors(of, a, kept)),
                    hermiticity_defect: eigh::compute_defect,
                    eig: |a, with_vectors| shared(a, || eig::compute(a, with_vectors)),
                    solve: |a, b| shared(a, || solve::compute(a, b)),
                    least_squares: |a, b, cutoff| {
                        shared(a, || subspaces::compute_least_squares(a, b, cutoff))
                    },
                    sylvester: |a, b, c| shared(c, || sylvester::compute(a, b, c)),
                    exp: |a| shared(a, || functions::compute_exp(a)),
                    principal: |a, f| shared(a, || functions::compute_principal(a, f)),
                };
                TABLE
            }
        }
    )*};
}

compile_for!(f32, f64, Complex32, Complex64);
