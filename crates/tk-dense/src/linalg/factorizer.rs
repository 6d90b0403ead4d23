//! One compiled copy of every algorithm for each scalar type.
//!
//! A generic function is compiled anew in each crate that calls it, and faer takes minutes. So the
//! public functions only look up a pointer in a static table, which is filled in this crate.

use ndarray::{Array2, ArrayView2 as View};
use num_complex::{Complex32, Complex64};

use super::functions::{self, Function};
use super::qr::{Form, Pair};
use super::routines::Routines;
use super::{Cutoff, Eigen, Extent, Result, Sampling, Svd};
use super::{eig, eigh, polar, qr, randomized, solve, subspaces, svd, sylvester};
use crate::Scalar;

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
    pub(super) routines: Routines<T>,
    pub(super) qr: fn(View<T>, Form, Extent) -> Result<Pair<T>>,
    pub(super) svd: fn(View<T>, Extent, usize) -> Result<Svd<T>>,
    pub(super) svd_values: fn(View<T>) -> Result<Vec<T::Real>>,
    pub(super) svd_randomized: fn(View<T>, usize, Sampling) -> Result<(Svd<T>, f64)>,
    pub(super) polar: fn(View<T>, Side) -> Result<Pair<T>>,
    pub(super) null: fn(View<T>, Side, Cutoff) -> Result<Array2<T>>,
    pub(super) eigh: fn(View<T>) -> Result<Eigen<T::Real, T>>,
    pub(super) eigh_values: fn(View<T>) -> Result<Vec<T::Real>>,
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

macro_rules! compile_for {
    ($($scalar:ty),*) => {$(
        impl HasFactorizer for $scalar {
            #[inline(never)]
            fn factorizer() -> &'static Factorizer<Self> {
                const TABLE: &Factorizer<$scalar> = &Factorizer {
                    routines: Routines::FAER,
                    qr: qr::compute,
                    svd: svd::compute,
                    svd_values: svd::compute_values,
                    svd_randomized: randomized::compute,
                    polar: polar::compute,
                    null: subspaces::compute_null,
                    eigh: eigh::compute,
                    eigh_values: eigh::compute_values,
                    hermiticity_defect: eigh::compute_defect,
                    eig: eig::compute,
                    solve: solve::compute,
                    least_squares: subspaces::compute_least_squares,
                    sylvester: sylvester::compute,
                    exp: functions::compute_exp,
                    principal: functions::compute_principal,
                };
                TABLE
            }
        }
    )*};
}

compile_for!(f32, f64, Complex32, Complex64);
