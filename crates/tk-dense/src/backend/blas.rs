//! Products by the system's CBLAS.

use std::ffi::c_int;

use bytemuck::cast;
use cblas_sys::CBLAS_LAYOUT::CblasColMajor;
use cblas_sys::CBLAS_TRANSPOSE::{self, CblasConjTrans, CblasNoTrans, CblasTrans};
use cblas_sys::{cblas_cgemm, cblas_dgemm, cblas_sgemm, cblas_zgemm};
use ndarray::ArrayView2;

use super::{Backend, Product};
use crate::Scalar;

/// A call costs more than a product with fewer multiply-adds than this.
const SMALLEST: usize = 16 * 16 * 16;

/// Sends products to the system's CBLAS, but for tiny ones and those beyond its 32-bit sizes.
///
/// It is the default with the feature `blas`. That links OpenBLAS, or the libraries that the
/// variable `TENSORKIT_BLAS` names during the build. They must take 32-bit integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blas;

/// A factor as CBLAS wants it: an operation on a column-major matrix, and that matrix's stride.
fn describe<T>(factor: &ArrayView2<'_, T>, conjugate: bool) -> Option<(CBLAS_TRANSPOSE, c_int)> {
    let ((rows, columns), strides) = (factor.dim(), factor.strides());
    let (operation, stride, least) = match (strides, conjugate) {
        (&[1, stride], false) if stride >= rows as isize => (CblasNoTrans, stride, rows),
        (&[stride, 1], false) => (CblasTrans, stride, columns),
        (&[stride, 1], true) => (CblasConjTrans, stride, columns),
        _ => return None,
    };
    (stride >= least as isize).then_some((operation, stride.try_into().ok()?))
}

impl<T: Scalar> Backend<T> for Blas {
    fn multiply(&self, product: &mut Product<'_, T>) -> bool {
        let Product { factors: [a, b], conjugate, alpha, beta, target } = product;
        let sizes = [a.nrows(), b.ncols(), a.ncols()];
        let ([Ok(m), Ok(n), Ok(k)], Some((op_a, lda)), Some((op_b, ldb))) =
            (sizes.map(c_int::try_from), describe(a, conjugate[0]), describe(b, conjugate[1]))
        else {
            return false;
        };
        let fits = b.nrows() == sizes[2] && target.dim() == (sizes[0], sizes[1]);
        if !fits
            || !target.t().is_standard_layout()
            || target.len().saturating_mul(sizes[2]) < SMALLEST
        {
            return false;
        }
        let (a, b, c) = (a.as_ptr(), b.as_ptr(), target.as_mut_ptr());
        macro_rules! call {
            ($gemm:ident, $alpha:expr, $beta:expr) => {
                $gemm(
                    CblasColMajor,
                    op_a,
                    op_b,
                    m,
                    n,
                    k,
                    $alpha,
                    a.cast(),
                    lda,
                    b.cast(),
                    ldb,
                    $beta,
                    c.cast(),
                    m,
                )
            };
        }
        let (by_address, beta_by_address) = (&raw const *alpha, &raw const *beta);
        // SAFETY: the sizes and strides are those of the three views, and the routine is that of `T`.
        unsafe {
            match (T::IS_COMPLEX, size_of::<T::Real>()) {
                (false, 4) => call!(cblas_sgemm, cast(*alpha), cast(*beta)),
                (false, _) => call!(cblas_dgemm, cast(*alpha), cast(*beta)),
                (true, 4) => call!(cblas_cgemm, by_address.cast(), beta_by_address.cast()),
                (true, _) => call!(cblas_zgemm, by_address.cast(), beta_by_address.cast()),
            }
        }
        true
    }
}
