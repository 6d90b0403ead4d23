//! Matrices that are hard to factorize, for the tests of the fast routines.

use num_complex::Complex64;

use super::matrix::Matrix;
use super::random::Random;
use super::{Extent, qr};

pub(super) fn samples(m: usize, n: usize) -> Vec<(&'static str, Matrix<Complex64>)> {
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

/// Gives each check every sample of these shapes, with its name.
pub(super) fn check_samples(
    shapes: impl IntoIterator<Item = (usize, usize)>,
    checks: [fn(&str, &Matrix<Complex64>); 4],
) {
    for (name, a) in shapes.into_iter().flat_map(|(m, n)| samples(m, n)) {
        checks.iter().for_each(|check| check(name, &a));
    }
}
