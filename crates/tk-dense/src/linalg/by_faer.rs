//! Every call into faer's factorizations. All are serial, and nothing that they return is trusted.
//!
//! faer's Schur form and its divide and conquer have loops without a bound, and are never called. Its
//! SVD and `eigh` are fallbacks, so they are compiled for `Complex64` only. Real input gives real factors.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::linalg::triangular_solve;
use faer::traits::ComplexField;
use faer::{Auto, Conj, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::matrix::Matrix;
use super::quiet;
use super::svd::Triplets;
use crate::Scalar;

/// Whether vectors are formed beside the values. If not, their matrices have no columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vectors {
    With,
    Without,
}

/// Eigenvalues, and eigenvectors as columns. There are no columns if only values were asked for.
pub(super) type Eigenpairs<V, T> = (Vec<V>, Matrix<T>);

impl<T> Matrix<T> {
    fn faer(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.data, self.rows, self.cols)
    }

    fn faer_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(&mut self.data, self.rows, self.cols)
    }

    /// This matrix as an output, unless it has no columns.
    fn output(&mut self) -> Option<MatMut<'_, T>> {
        (self.cols > 0).then(|| self.faer_mut())
    }
}

fn diagonal<T>(values: &mut [T]) -> faer::diag::DiagMut<'_, T> {
    faer::ColMut::from_slice_mut(values).as_diagonal_mut()
}

/// Runs a routine on its workspace. A panic in it is a failure like any other.
fn run(scratch: StackReq, routine: &mut dyn FnMut(&mut MemStack) -> Option<()>) -> Option<()> {
    let mut buffer = MemBuffer::try_new(scratch).ok()?;
    quiet::catch(&mut || routine(MemStack::new(&mut buffer)))
}

/// Replaces `B` by `R⁻¹ B`, for an upper triangular `R`.
pub(super) fn solve_upper<T: Scalar>(r: &Matrix<T>, b: &mut Matrix<T>) {
    (T::factorizer().solve_upper)(r, b);
}

pub(super) fn substitute<T: ComplexField>(r: &Matrix<T>, b: &mut Matrix<T>) {
    let (r, b) = (r.faer(), b.faer_mut());
    triangular_solve::solve_upper_triangular_in_place_with_conj(r, Conj::No, b, Par::Seq);
}

/// The compact SVD, by QR iteration.
pub(super) fn svd<T: Scalar>(a: &Matrix<T>, vectors: Vectors) -> Option<Triplets<T>> {
    complex_svd(&a.cast(), vectors).map(Triplets::cast)
}

fn complex_svd(a: &Matrix<Complex64>, vectors: Vectors) -> Option<Triplets<Complex64>> {
    let size = a.rows.min(a.cols);
    let (vectors, cols) = match vectors {
        Vectors::With => (ComputeSvdVectors::Thin, size),
        Vectors::Without => (ComputeSvdVectors::No, 0),
    };
    let mut params: SvdParams = Auto::<Complex64>::auto();
    params.recursion_threshold = usize::MAX;
    // The caller reduces a long matrix by our own QR, which suits graded matrices.
    params.qr_ratio_threshold = f64::INFINITY;
    let (mut u, mut v) = (Matrix::zeros(a.rows, cols), Matrix::zeros(a.cols, cols));
    let mut s = vec![Complex64::ZERO; size];
    let scratch =
        svd::svd_scratch::<Complex64>(a.rows, a.cols, vectors, vectors, Par::Seq, params.into());
    run(scratch, &mut |stack| {
        let s = diagonal(&mut s);
        svd::svd(a.faer(), s, u.output(), v.output(), Par::Seq, stack, params.into()).ok()
    })?;
    Some(Triplets { u, s: s.into_iter().map(Scalar::re).collect(), v })
}

/// The eigenpairs of a Hermitian matrix that is not empty, by QR iteration.
pub(super) fn eigh<T: Scalar>(a: &Matrix<T>, vectors: Vectors) -> Option<Eigenpairs<f64, T>> {
    complex_eigh(&a.cast(), vectors).map(|(values, vectors)| (values, vectors.cast()))
}

fn complex_eigh(a: &Matrix<Complex64>, vectors: Vectors) -> Option<Eigenpairs<f64, Complex64>> {
    let (wanted, mut vectors) = match vectors {
        Vectors::With => (ComputeEigenvectors::Yes, Matrix::zeros(a.rows, a.rows)),
        Vectors::Without => (ComputeEigenvectors::No, Matrix::zeros(a.rows, 0)),
    };
    let mut params: SelfAdjointEvdParams = Auto::<Complex64>::auto();
    params.recursion_threshold = usize::MAX;
    let mut values = vec![Complex64::ZERO; a.rows];
    let scratch =
        evd::self_adjoint_evd_scratch::<Complex64>(a.rows, wanted, Par::Seq, params.into());
    run(scratch, &mut |stack| {
        let (values, vectors) = (diagonal(&mut values), vectors.output());
        evd::self_adjoint_evd(a.faer(), values, vectors, Par::Seq, stack, params.into()).ok()
    })?;
    Some((values.into_iter().map(Scalar::re).collect(), vectors))
}

#[test]
fn real_input_gives_real_factors_even_where_values_repeat() {
    use super::guard::{Witness, probes, tolerance};

    let (long, few) = (probes::<f64>(150), probes::<f64>(9));
    let low_rank = long.times(&long.adjoint());
    for a in [&long, &few.adjoint(), &low_rank] {
        assert!(svd(a, Vectors::With).unwrap().error(a) < tolerance::<f64>(150));
    }
    let pairs = eigh(&low_rank, Vectors::With).unwrap();
    assert!(super::eigh::error(&Witness::of(&low_rank), &pairs) < tolerance::<f64>(150));
}
