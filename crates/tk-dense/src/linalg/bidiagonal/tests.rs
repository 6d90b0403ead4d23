//! The fast SVD must pass its check by itself, on every instruction set.

use num_complex::{Complex32, Complex64};

use super::*;
use crate::linalg::by_faer::{self, Vectors};
use crate::linalg::guard::tolerance;
use crate::linalg::samples::check_samples;
use crate::linalg::scaling::{Scaled, largest_part};

fn check<T: Scalar>(name: &str, a: &Matrix<Complex64>) {
    let a = Scaled::copy_of(a.cast::<T>().view()).unwrap().matrix;
    let (size, bound) = (a.rows.min(a.cols), 0.5 * tolerance::<T>(a.rows.max(a.cols)));
    let plain = by_faer::svd(&a.cast::<Complex64>(), Vectors::Without).unwrap().s;
    for isa in Isa::available() {
        let context = format!("{name} {} × {} of {} on {isa:?}", a.rows, a.cols, T::NAME);
        let [all, some] = [size, size / 3].map(|vectors| svd(isa, &a, vectors).expect(&context));
        let apart =
            |x: &[f64]| x.iter().zip(&all.s).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max);
        assert!(apart(&plain) <= bound * a.norm() && some.s == all.s, "{context}");
        for (q, first) in [(&all.u, some.u), (&all.v, some.v)] {
            let mut gram = q.adjoint_times(q);
            gram.add_to_diagonal(-T::one());
            assert!(largest_part(&gram.data) <= bound, "{context}");
            assert_eq!((first.rows, first.cols), (q.rows, size / 3));
            assert!(first.distance(q) <= bound * (size as f64).sqrt(), "{context}");
        }
        let Triplets { mut u, s, v } = all;
        u.scale_cols(|j| T::from_f64(s[j]));
        let error = u.times_adjoint(&v).distance(&a);
        assert!(error <= bound * a.norm(), "{context}: {error:e}");
    }
}

fn check_shapes(shapes: impl IntoIterator<Item = (usize, usize)>) {
    check_samples(shapes, [check::<f32>, check::<f64>, check::<Complex32>, check::<Complex64>]);
}

#[test]
fn hard_matrices_need_no_fallback() {
    check_shapes([1, 2, 3, 15, 16, 17, 32, 33].map(|n| (n, n)));
    check_shapes([(5, 1), (300, 3), (41, 30), (30, 41)]);
}

/// Valgrind would take minutes, and `cargo xtask kernels` skips it by its name.
#[test]
fn large_hard_matrices_need_no_fallback() {
    check_shapes([(67, 67), (150, 150)]);
}

#[test]
fn a_graded_diagonal_keeps_its_small_values() {
    let values: Vec<f64> = (0..40).map(|k| if k < 38 { 1e-7f64.powi(k) } else { 0.0 }).collect();
    let a = Matrix::from_fn(40, 40, |i, j| f64::from(i == j) * values[7 * i % 40]);
    assert_eq!(svd(Isa::widest(), &a, 40).unwrap().s, values);
}
