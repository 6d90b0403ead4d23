//! Every call into faer's factorizations. All are serial, and nothing that they return is trusted.
//!
//! faer's Schur form and its divide and conquer have loops without a bound, and are never called.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams, tridiag};
use faer::linalg::matmul::matmul_with_conj;
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::linalg::{householder, temp_mat_scratch, triangular_solve};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::{Accum, Auto, Conj, MatMut, MatRef, Par};

use super::matrix::Matrix;
use super::phase::phase_of;
use super::svd::Triplets;
use super::{quiet, tridiagonal};
use crate::Scalar;

/// Whether vectors are formed beside the values. If not, their matrices have no columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vectors {
    With,
    Without,
}

/// Eigenvalues, and eigenvectors as columns. There are no columns if only values were asked for.
pub(super) type Eigenpairs<V, T> = (Vec<V>, Matrix<T>);

/// faer's routines as pointers, so that their callers need none of its traits.
#[derive(Debug)]
#[expect(clippy::type_complexity, reason = "each type is the signature of the function so named")]
pub(super) struct Routines<T> {
    pub solve_upper: fn(&Matrix<T>, &mut Matrix<T>),
    pub triangularize: fn(&mut Matrix<T>, &mut Matrix<T>) -> Option<()>,
    pub svd: fn(&Matrix<T>, Vectors) -> Option<Triplets<T>>,
    pub eigh: fn(&Matrix<T>, Vectors) -> Option<Eigenpairs<f64, T>>,
    pub eigh_by_halves: fn(&Matrix<T>) -> Option<Eigenpairs<f64, T>>,
}

impl<T: Scalar + ComplexField> Routines<T> {
    pub const FAER: Self = Self { solve_upper, triangularize, svd, eigh, eigh_by_halves };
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
    quiet::catch(&mut || routine(MemStack::new(&mut buffer)))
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

/// The compact SVD, by QR iteration.
fn svd<T: Scalar + ComplexField>(a: &Matrix<T>, vectors: Vectors) -> Option<Triplets<T>> {
    let size = a.rows.min(a.cols);
    let (vectors, cols) = match vectors {
        Vectors::With => (ComputeSvdVectors::Thin, size),
        Vectors::Without => (ComputeSvdVectors::No, 0),
    };
    let mut params: SvdParams = Auto::<T>::auto();
    params.recursion_threshold = usize::MAX;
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

/// The eigenpairs of a Hermitian matrix that is not empty, by QR iteration.
fn eigh<T: Scalar + ComplexField>(a: &Matrix<T>, vectors: Vectors) -> Option<Eigenpairs<f64, T>> {
    let (wanted, mut vectors) = match vectors {
        Vectors::With => (ComputeEigenvectors::Yes, Matrix::zeros(a.rows, a.rows)),
        Vectors::Without => (ComputeEigenvectors::No, Matrix::zeros(a.rows, 0)),
    };
    let mut params: SelfAdjointEvdParams = Auto::<T>::auto();
    params.recursion_threshold = usize::MAX;
    let mut values = vec![T::zero(); a.rows];
    let scratch = evd::self_adjoint_evd_scratch::<T>(a.rows, wanted, Par::Seq, params.into());
    run(scratch, &mut |stack| {
        let (values, vectors) = (diagonal(&mut values), vectors.output());
        evd::self_adjoint_evd(a.faer(), values, vectors, Par::Seq, stack, params.into()).ok()
    })?;
    Some((values.into_iter().map(Scalar::re).collect(), vectors))
}

/// The same by divide and conquer, for two rows or more. faer only makes the matrix tridiagonal.
fn eigh_by_halves<T: Scalar + ComplexField>(a: &Matrix<T>) -> Option<Eigenpairs<f64, T>> {
    let (n, mut reduced) = (a.rows, a.clone());
    let width = recommended_block_size::<T>(n, n);
    let mut factors = Matrix::<T>::zeros(width, n - 1);
    run(tridiag::tridiag_in_place_scratch::<T>(n, Par::Seq, Default::default()), &mut |stack| {
        let (reduced, factors) = (reduced.faer_mut(), factors.faer_mut());
        tridiag::tridiag_in_place(reduced, factors, Par::Seq, stack, Default::default());
        Some(())
    })?;
    let mut diagonal: Vec<f64> = reduced.diagonal().map(|x| x.re).collect();
    let below: Vec<f64> = (1..n).map(|i| reduced[(i, i - 1)].modulus()).collect();
    let (values, real) = tridiagonal::eigenpairs(&mut diagonal, &below)?;

    // These phases make the entries below the diagonal real.
    let mut phases = vec![T::one()];
    (1..n).for_each(|i| phases.push(phase_of(phase_of(reduced[(i, i - 1)]) * phases[i - 1])));
    let mut vectors = real.cast::<T>();
    vectors.scale_rows(|i| phases[i]);
    run(temp_mat_scratch::<T>(width, n), &mut |stack| {
        householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
            reduced.faer().submatrix(1, 0, n - 1, n - 1),
            factors.faer(),
            Conj::No,
            vectors.faer_mut().subrows_mut(1, n - 1),
            Par::Seq,
            stack,
        );
        Some(())
    })?;
    Some((values, vectors))
}

/// A type that [`hessenberg`] can be compiled for.
pub(super) trait Reducible: Scalar {
    const REDUCE: fn(&mut Matrix<Self>, &mut Matrix<Self>) -> Option<()>;
}

impl<T: Scalar + ComplexField> Reducible for T {
    const REDUCE: fn(&mut Matrix<T>, &mut Matrix<T>) -> Option<()> = reduce_to_hessenberg;
}

/// Replaces `A` by `Q† A Q`, which is zero below its first subdiagonal, and `Z` by `Z Q`.
pub(super) fn hessenberg<T: Reducible>(a: &mut Matrix<T>, z: &mut Matrix<T>) -> Option<()> {
    if a.rows > 2 { T::REDUCE(a, z) } else { Some(()) }
}

fn reduce_to_hessenberg<T: Scalar + ComplexField>(
    a: &mut Matrix<T>,
    z: &mut Matrix<T>,
) -> Option<()> {
    use evd::hessenberg::{hessenberg_in_place, hessenberg_in_place_scratch};
    let n = a.rows;
    let width = recommended_block_size::<T>(n - 1, n - 1);
    let mut factors = Matrix::<T>::zeros(width, n - 1);
    let scratch = hessenberg_in_place_scratch::<T>(n, width, Par::Seq, Default::default());
    run(scratch.or(temp_mat_scratch::<T>(width, z.rows)), &mut |stack| {
        hessenberg_in_place(a.faer_mut(), factors.faer_mut(), Par::Seq, stack, Default::default());
        householder::apply_block_householder_sequence_on_the_right_in_place_with_conj(
            a.faer().submatrix(1, 0, n - 1, n - 1),
            factors.faer(),
            Conj::No,
            z.faer_mut().subcols_mut(1, n - 1),
            Par::Seq,
            stack,
        );
        Some(())
    })?;
    (0..n - 2).for_each(|j| a.col_mut(j)[j + 2..].fill(T::zero()));
    Some(())
}
