//! Each reduction must give its matrix back, on every instruction set.

use num_complex::{Complex32, Complex64};

use super::*;
use crate::linalg::guard::tolerance;
use crate::linalg::matrix::Matrix;
use crate::linalg::samples::{check_samples, samples};
use crate::linalg::scaling::{Scaled, largest_part};
use crate::simd::Isa;

/// `a = left · middle · right†`, with isometries on both sides.
fn assert_factors<T: Scalar>(a: &Matrix<T>, [left, middle, right]: [&Matrix<T>; 3], context: &str) {
    let bound = 0.5 * tolerance::<T>(a.rows.max(a.cols));
    for q in [left, right] {
        let mut gram = q.adjoint_times(q);
        gram.add_to_diagonal(-T::one());
        assert!(largest_part(&gram.data) <= bound, "{context}");
    }
    let error = left.times(middle).times_adjoint(right).distance(a);
    assert!(error <= bound * a.norm(), "{context}: {error:e}");
}

fn identity<T: Scalar>(n: usize) -> Matrix<T> {
    Matrix::from_fn(n, n, |i, j| T::from_f64(f64::from(i == j)))
}

fn has_subdiagonals<T: Scalar>(a: &Matrix<T>, count: usize) -> bool {
    (0..a.cols).all(|j| a.col(j).iter().skip(j + 1 + count).all(T::is_zero))
}

fn check<T: Scalar>(name: &str, a: &Matrix<Complex64>) {
    let scaled = |a: &Matrix<Complex64>| Scaled::copy_of(a.cast::<T>().view()).unwrap().matrix;
    let (m, n) = (a.rows, a.cols);
    let hermitian =
        |a: &Matrix<Complex64>| Matrix::from_fn(n, n, |i, j| a[(i, j)] + a[(j, i)].conj());
    let (hermitian, a) = ((m == n).then(|| scaled(&hermitian(a))), scaled(a));
    let context = format!("{name} {m} × {n} of {}", T::NAME);

    for inner in [m.min(n), m] {
        let (q, r) = triangularize(a.clone(), inner);
        assert!(has_subdiagonals(&r, 0), "{context}");
        assert_factors(&a, [&q.into_matrix(inner), &r, &identity(n)], &context);
    }
    for isa in Isa::available().filter(|_| m >= n) {
        let context = format!("{context} on {isa:?}");
        let banded = |diagonal: &[f64], beside: &[f64], is_symmetric: bool| {
            Matrix::from_fn(n, n, |i, j| match i.abs_diff(j) {
                0 => T::from_f64(diagonal[i]),
                1 if i < j || is_symmetric => T::from_f64(beside[i.min(j)]),
                _ => T::zero(),
            })
        };
        let b = bidiagonalize(isa, &a).unwrap();
        let [u, v] = [b.left, b.right].map(|q| q.times(&identity(n)));
        assert_factors(&a, [&u, &banded(&b.diagonal, &b.above, false), &v], &context);

        let Some(hermitian) = &hermitian else { continue };
        let s = tridiagonalize(isa, hermitian).unwrap();
        let q = s.q.times(&identity(n));
        assert_factors(hermitian, [&q, &banded(&s.diagonal, &s.beside, true), &q], &context);

        let (mut h, mut z) = (a.clone(), identity(n));
        hessenberg(isa, &mut h, &mut z).unwrap();
        assert!(has_subdiagonals(&h, 1), "{context}");
        assert_factors(&a, [&z, &h, &z], &context);
    }
}

fn check_shapes(shapes: impl IntoIterator<Item = (usize, usize)>) {
    check_samples(shapes, [check::<f32>, check::<f64>, check::<Complex32>, check::<Complex64>]);
}

#[test]
fn reductions_give_hard_matrices_back() {
    check_shapes([1, 2, 3, 4, 8, 9, 17, 26].map(|n| (n, n)));
    check_shapes([(5, 1), (1, 5), (130, 3), (21, 10), (10, 21)]);
}

#[test]
fn large_reductions_give_hard_matrices_back() {
    check_shapes([(64, 64), (113, 113), (140, 110), (70, 210)]);
}

#[test]
fn large_reductions_are_shared_by_threads() {
    let dense = samples(421, 421).pop().unwrap().1;
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        check::<f64>("dense", &dense);
        check::<Complex64>("dense", &dense);
    });
}
