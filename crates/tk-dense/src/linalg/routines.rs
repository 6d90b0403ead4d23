//! Every call into faer's factorizations. All are serial, and nothing that they return is trusted.

use std::panic::{AssertUnwindSafe, catch_unwind};

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::linalg::matmul::matmul_with_conj;
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::linalg::{householder, temp_mat_scratch, triangular_solve};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::{Accum, Auto, Conj, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::matrix::Matrix;
use super::svd::Triplets;
use crate::Scalar;

/// The size below which divide and conquer hands over to QR iteration in `eigh`. This measures
/// faster than faer's 128.
const LEAF_SIZE: usize = 64;

/// How a bidiagonal or tridiagonal matrix is diagonalized.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    DivideAndConquer,
    QrIteration,
    /// QR iteration that leaves the matrices of vectors without columns.
    ValuesOnly,
}

/// Eigenvalues, and eigenvectors as columns. There are no columns if only values were asked for.
pub(super) type Eigenpairs<V, T> = (Vec<V>, Matrix<T>);

/// faer's routines as pointers, so that their callers need none of its traits.
#[derive(Debug)]
#[expect(clippy::type_complexity, reason = "each type is the signature of the function so named")]
pub(super) struct Routines<T> {
    pub solve_upper: fn(&Matrix<T>, &mut Matrix<T>),
    pub triangularize: fn(&mut Matrix<T>, &mut Matrix<T>) -> Option<()>,
    pub svd: fn(&Matrix<T>, Method) -> Option<Triplets<T>>,
    pub eigh: fn(&Matrix<T>, Method) -> Option<Eigenpairs<f64, T>>,
}

impl<T: Scalar + ComplexField> Routines<T> {
    pub const FAER: Self = Self { solve_upper, triangularize, svd, eigh };
}

pub(super) fn routines<T: Scalar>() -> &'static Routines<T> {
    &T::factorizer().routines
}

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
    catch_unwind(AssertUnwindSafe(|| routine(MemStack::new(&mut buffer)))).ok()?
}

/// Replaces `B` by `R⁻¹ B`, for an upper triangular `R`.
fn solve_upper<T: ComplexField>(r: &Matrix<T>, b: &mut Matrix<T>) {
    let (r, b) = (r.faer(), b.faer_mut());
    triangular_solve::solve_upper_triangular_in_place_with_conj(r, Conj::No, b, Par::Seq);
}

/// Householder QR. Leaves `R` in the upper triangle of `a`, and the first columns of `Q` in `q`,
/// which must be zero on entry.
///
/// faer's own driver skips columns within `16·m·ε` of the span of the earlier ones, which is too
/// coarse for a graded matrix. So this one is put together from faer's reflections.
fn triangularize<T: Scalar + ComplexField>(a: &mut Matrix<T>, q: &mut Matrix<T>) -> Option<()> {
    let size = a.rows.min(a.cols);
    let width = recommended_block_size::<T>(a.rows, a.cols);
    let panels = (0..size).step_by(width).map(|start| (start, width.min(size - start)));
    let mut factors = Matrix::<T>::zeros(width, size);
    (0..q.cols).for_each(|j| q[(j, j)] = T::one());
    run(temp_mat_scratch::<T>(width, a.cols.max(q.cols)), &mut |stack| {
        for (j, width) in panels.clone() {
            let (mut panel, rest) = a.faer_mut().get_mut(j.., j..).split_at_col_mut(width);
            let mut factor = factors.faer_mut().submatrix_mut(0, j, width, width);
            triangularize_panel(panel.rb_mut(), factor.rb_mut(), stack);
            reflect(panel.rb(), factor.rb(), rest, stack);
        }
        let Some(mut q) = q.output() else { return Some(()) };
        // Taken last to first, each panel meets only the columns of `Q` from its own on.
        for (j, width) in panels.clone().rev() {
            householder::apply_block_householder_on_the_left_in_place_with_conj(
                a.faer().get(j.., j..j + width),
                factors.faer().submatrix(0, j, width, width),
                Conj::No,
                q.rb_mut().get_mut(j.., j..),
                Par::Seq,
                stack,
            );
        }
        Some(())
    })
}

/// Factorizes a tall panel by halves, with `Q = 1 − V F⁻¹ V†`. The unit lower triangular `V` goes
/// below the diagonal. `F` is the upper triangle of `V†V`, with its diagonal halved.
fn triangularize_panel<T: Scalar + ComplexField>(
    mut panel: MatMut<T>,
    mut factor: MatMut<T>,
    stack: &mut MemStack,
) {
    let width = panel.ncols();
    if width == 1 {
        let (mut head, tail) = panel.col_mut(0).split_at_row_mut(1);
        let tau = householder::make_householder_in_place(&mut head[0], tail).tau;
        factor[(0, 0)] = faer::traits::math_utils::from_real(&tau);
        return;
    }
    let half = width / 2;
    let (mut left, mut right) = panel.rb_mut().split_at_col_mut(half);
    let (mut first, mut cross, _, second) = factor.split_at_mut(half, half);
    triangularize_panel(left.rb_mut(), first.rb_mut(), stack);
    reflect(left.rb(), first.rb(), right.rb_mut(), stack);
    triangularize_panel(right.rb_mut().get_mut(half.., ..), second, stack);

    // `V₁† V₂`: first the rows where `V₂` is a triangle, then the rest.
    let (left, right) = (left.rb().get(half.., ..), right.rb().get(half.., ..));
    let triangle = width - half;
    for j in 0..triangle {
        for i in 0..half {
            let below = (j + 1..triangle).map(|k| Scalar::conj(left[(k, i)]) * right[(k, j)]);
            cross[(i, j)] = Scalar::conj(left[(j, i)]) + below.sum::<T>();
        }
    }
    let (left, right) = (left.get(triangle.., ..).transpose(), right.get(triangle.., ..));
    matmul_with_conj(cross, Accum::Add, left, Conj::Yes, right, Conj::No, T::one(), Par::Seq);
}

/// Multiplies `target` by the `Q†` of a panel.
fn reflect<T: ComplexField>(v: MatRef<T>, f: MatRef<T>, target: MatMut<T>, stack: &mut MemStack) {
    if target.ncols() > 0 {
        use householder::apply_block_householder_transpose_on_the_left_in_place_with_conj as apply;
        apply(v, f, Conj::Yes, target, Par::Seq, stack);
    }
}

impl Method {
    fn leaf_size(self) -> usize {
        if self == Self::DivideAndConquer { LEAF_SIZE } else { usize::MAX }
    }
}

/// The compact SVD.
fn svd<T: Scalar + ComplexField>(a: &Matrix<T>, method: Method) -> Option<Triplets<T>> {
    let size = a.rows.min(a.cols);
    let (vectors, cols) = match method {
        Method::ValuesOnly => (ComputeSvdVectors::No, 0),
        _ => (ComputeSvdVectors::Thin, size),
    };
    let mut params: SvdParams = Auto::<T>::auto();
    params.recursion_threshold = method.leaf_size();
    // The caller reduces a long matrix by QR, for the reason given at `triangularize`.
    params.qr_ratio_threshold = f64::INFINITY;
    let (mut u, mut v) = (Matrix::zeros(a.rows, cols), Matrix::zeros(a.cols, cols));
    let mut s = vec![T::zero(); size];
    let scratch = svd::svd_scratch::<T>(a.rows, a.cols, vectors, vectors, Par::Seq, params.into());
    run(scratch, &mut |stack| {
        let s = diagonal(&mut s);
        svd::svd(a.faer(), s, u.output(), v.output(), Par::Seq, stack, params.into()).ok()
    })?;
    Some(Triplets { u, s: s.into_iter().map(Scalar::re).collect(), v })
}

/// The eigenpairs of a Hermitian matrix that is not empty.
fn eigh<T: Scalar + ComplexField>(a: &Matrix<T>, method: Method) -> Option<Eigenpairs<f64, T>> {
    let (wanted, mut vectors) = eigenvector_storage(a.rows, method != Method::ValuesOnly);
    let mut params: SelfAdjointEvdParams = Auto::<T>::auto();
    params.recursion_threshold = method.leaf_size();
    let mut values = vec![T::zero(); a.rows];
    let scratch = evd::self_adjoint_evd_scratch::<T>(a.rows, wanted, Par::Seq, params.into());
    run(scratch, &mut |stack| {
        let (values, vectors) = (diagonal(&mut values), vectors.output());
        evd::self_adjoint_evd(a.faer(), values, vectors, Par::Seq, stack, params.into()).ok()
    })?;
    Some((values.into_iter().map(Scalar::re).collect(), vectors))
}

fn eigenvector_storage<T: Scalar>(n: usize, wanted: bool) -> (ComputeEigenvectors, Matrix<T>) {
    match wanted {
        true => (ComputeEigenvectors::Yes, Matrix::zeros(n, n)),
        false => (ComputeEigenvectors::No, Matrix::zeros(n, 0)),
    }
}

fn eig_scratch<T: ComplexField>(n: usize, wanted: ComputeEigenvectors) -> StackReq {
    evd::evd_scratch::<T>(n, ComputeEigenvectors::No, wanted, Par::Seq, Default::default())
}

/// The eigenpairs of a complex matrix, with vectors of any length.
pub(super) fn eig_complex(
    a: &Matrix<Complex64>,
    with_vectors: bool,
) -> Option<Eigenpairs<Complex64, Complex64>> {
    let (wanted, mut vectors) = eigenvector_storage(a.rows, with_vectors);
    let mut values = vec![Complex64::ZERO; a.rows];
    run(eig_scratch::<Complex64>(a.rows, wanted), &mut |stack| {
        let (values, vectors) = (diagonal(&mut values), vectors.output());
        evd::evd_cplx(a.faer(), values, None, vectors, Par::Seq, stack, Default::default()).ok()
    })?;
    Some((values, vectors))
}

/// The eigenpairs of a real matrix, with vectors of any length.
pub(super) fn eig_real(
    a: &Matrix<f64>,
    with_vectors: bool,
) -> Option<Eigenpairs<Complex64, Complex64>> {
    let n = a.rows;
    let (wanted, mut packed) = eigenvector_storage(n, with_vectors);
    let (mut re, mut im) = (vec![0.0; n], vec![0.0; n]);
    run(eig_scratch::<f64>(n, wanted), &mut |stack| {
        let (re, im, packed) = (diagonal(&mut re), diagonal(&mut im), packed.output());
        evd::evd_real(a.faer(), re, im, None, packed, Par::Seq, stack, Default::default()).ok()
    })?;
    // A conjugate pair has the real and imaginary parts of its first vector in two columns.
    let mut vectors = packed.cast::<Complex64>();
    let mut paired = (0..vectors.cols).filter(|&j| im[j] != 0.0);
    while let (Some(j), Some(k)) = (paired.next(), paired.next()) {
        let (first, second) = vectors.two_cols_mut(j, k);
        for (x, y) in first.iter_mut().zip(second) {
            x.im = y.re;
            *y = x.conj();
        }
    }
    Some((re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect(), vectors))
}
