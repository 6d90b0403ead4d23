//! The fast SVD must pass its check by itself, on every instruction set.

use num_complex::{Complex32, Complex64};

use super::*;
use crate::linalg::guard::tolerance;
use crate::linalg::random::Random;
use crate::linalg::routines::{Vectors, routines};
use crate::linalg::scaling::{Scaled, largest_part};
use crate::linalg::{Extent, qr};

fn samples(m: usize, n: usize) -> Vec<(&'static str, Matrix<Complex64>)> {
    let (mut random, size) = (Random(m as u64), m.min(n));
    let mut gaussian = |m, n| Matrix::<Complex64>::from_fn(m, n, |_, _| random.gaussian());
    let dense = gaussian(m, n);
    let real =
        |entry: &dyn Fn(usize, usize) -> f64| Matrix::from_fn(m, n, |i, j| entry(i, j).into());
    let bidiagonal = |d: &dyn Fn(usize) -> f64, e: &dyn Fn(usize) -> f64| {
        real(&|i, j| f64::from(i == j) * d(i) + f64::from(i + 1 == j) * e(i))
    };
    let [u, v] = [m, n].map(|rows| {
        let x = Matrix::from_fn(rows, size, |i, j| Complex64::from(dense.data[i * size + j].re));
        qr::factorize(x.view(), Extent::Compact).unwrap().0
    });
    let spectrum = |value: &dyn Fn(usize) -> f64| {
        let mut u = u.clone();
        u.scale_cols(|j| value(j).into());
        u.times_adjoint(&v)
    };
    vec![
        ("zero", real(&|_, _| 0.0)),
        ("ones", real(&|_, _| 1.0)),
        ("Hilbert", real(&|i, j| 1.0 / (i + j + 1) as f64)),
        ("falling", real(&|i, j| dense[(i, j)].re * 1e-3f64.powi((i + j) as i32))),
        ("rising", real(&|i, j| dense[(i, j)].re * 0.3f64.powi((m + n - i - j - 2) as i32))),
        ("cyclic", real(&|i, j| f64::from((i + 1) % m == j))),
        ("Toeplitz", bidiagonal(&|_| 1.0, &|_| 1.0)),
        ("nearly singular", bidiagonal(&|_| 0.1, &|_| 1.0)),
        ("with zeros", bidiagonal(&|i| (i % 5) as f64, &|_| 1.0)),
        ("Wilkinson", bidiagonal(&|i| i.abs_diff(size / 2) as f64 + 1.0, &|_| 1.0)),
        ("glued", bidiagonal(&|i| (i % 7 + 1) as f64, &|i| if i % 7 == 6 { 1e-13 } else { 1.0 })),
        ("nearly diagonal", bidiagonal(&|_| 1.0, &|_| 1e-14)),
        ("isometry", spectrum(&|_| 1.0)),
        ("multiplets", spectrum(&|j| 0.5f64.powi(j as i32 / 3))),
        ("clusters", spectrum(&|j| (j % 2) as f64 + 1e-14 * j as f64)),
        ("low rank", gaussian(m, 2).times(&gaussian(2, n))),
        ("dense", dense),
    ]
}

fn check<T: Scalar>(name: &str, a: &Matrix<Complex64>) {
    let a = Scaled::copy_of(a.cast::<T>().view()).unwrap().matrix;
    let (size, bound) = (a.rows.min(a.cols), 0.5 * tolerance::<T>(a.rows.max(a.cols)));
    let plain = (routines().svd)(&a.cast::<Complex64>(), Vectors::Without).unwrap().s;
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
    for (m, n) in shapes {
        for (name, a) in samples(m, n) {
            check::<f32>(name, &a);
            check::<f64>(name, &a);
            check::<Complex32>(name, &a);
            check::<Complex64>(name, &a);
        }
    }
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
