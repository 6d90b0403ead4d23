//! Eigenvalues of matrices that are sparse, nilpotent, or large enough for the blocked methods.

use std::f64::consts::TAU;

use ndarray::Array2;
use num_complex::Complex64;
use rand::prelude::*;
use tk_dense::{Scalar, linalg};

use super::plain::*;
use super::samples::{KINDS, Samples};

/// Each expected value must have a found one of its own.
#[track_caller]
pub fn assert_spectrum<T: Scalar>(found: &[T], expected: &[Complex64], bound: f64) {
    let mut left: Vec<Complex64> = found.iter().map(|x| x.to_c64()).collect();
    for value in expected {
        left.sort_by(|x, y| (y - value).norm().total_cmp(&(x - value).norm()));
        let nearest = left.pop().unwrap();
        assert!((nearest - value).norm() <= bound, "{nearest} for {value}");
    }
    assert!(left.is_empty());
}

/// Gives the values.
#[track_caller]
pub fn assert_eigenpairs<T: Scalar>(a: &Array2<T>) -> Vec<T::Complex> {
    let eigen = linalg::eig(a.view()).unwrap();
    let (a, v) = (widen(a.view()), plain(&eigen.vectors));
    let stretched = product(&[&v, &diagonal(a.dim(), &eigen.values)]);
    assert_within(&product(&[&a, &v]), &stretched, 2.0 * tolerance::<T>(a.dim()) * norm(&a));
    assert!((norm(&v).powi(2) / a.nrows() as f64 - 1.0).abs() < 10.0 * tolerance::<T>(a.dim()));
    eigen.values
}

#[test]
fn a_nilpotent_matrix_with_wild_entries_has_only_zeros() {
    let (one, i) = (Complex64::ONE, Complex64::I);
    #[rustfmt::skip]
    let entries = [
        (0, 1, i * 1e-102), (0, 7, i), (1, 2, i * 1e-11), (2, 3, -one), (3, 10, -one * 1e-193),
        (4, 5, i), (4, 11, -one * 1e-57), (5, 6, -i), (7, 2, -one * 1e-150), (7, 8, i * 1e-136),
        (8, 3, i * 1e-175), (8, 9, one), (9, 4, one * 1e-151), (9, 10, one), (10, 5, i),
        (10, 11, -i), (11, 6, -i * 1e-107),
    ];
    let mut a = Plain::zeros((12, 12));
    entries.into_iter().for_each(|(i, j, x)| a[[i, j]] = x);
    assert_eq!(linalg::eig_values(a.view()).unwrap(), [Complex64::ZERO; 12]);
    assert_eq!(assert_eigenpairs(&a), [Complex64::ZERO; 12]);
}

#[test]
fn sparse_matrices_of_ones_converge() {
    // Unbounded sorts in the QR iteration have spun on the first.
    let mut places = vec![
        194, 795, 881, 1331, 1342, 1619, 1735, 2020, 2177, 2197, 2545, 2589, 2882, 3256, 3425,
        3672, 3724, 3814, 3895, 3982, 4025, 4028, 4041, 4157, 4304, 4514, 4562, 4629, 4647, 4701,
        4770, 4991, 5205, 5412, 5529, 5824, 6206, 6607, 6708, 6892, 7043, 7418, 7463, 7799, 8108,
        8159, 8231, 8274, 8319, 8348, 8371, 8508, 8899, 9004, 9132, 9155, 9337, 9342, 9344, 9440,
        9478, 9489, 9679, 9770, 9809, 10161, 10287, 10391, 10699, 10723, 10973, 11057, 11105,
        11627, 11729, 11743, 12035, 12176, 12326, 12360, 13238, 13452, 13687, 13745, 13785, 13920,
        13977, 14004, 14048, 14249, 15166, 15189, 15472, 15494, 15943, 16220, 16483, 16702, 16789,
        16889, 17011, 17032, 17330, 17384, 17536, 17681, 17888, 17922, 18621, 18648, 19446, 19610,
        19735, 19768, 19981, 20725, 20728, 20729, 20786, 20914, 20951, 21228, 21391, 21799, 21919,
        22019, 22045, 22209, 22280, 22403, 22490, 22494, 22630, 23041, 23330, 23655, 23858, 23900,
        23958, 24143, 24438, 24774, 24853, 24878, 24953, 25141, 25404, 25469,
    ];
    let rng = &mut StdRng::seed_from_u64(1);
    for count in [160, 240, 320, 480] {
        let mut a = Array2::<f64>::zeros((160, 160));
        places.iter().for_each(|k| a[[k / 160, k % 160]] = 1.0);
        let (values, square) = (assert_eigenpairs(&a), a.dot(&a));
        for values in [values, linalg::eig_values(a.view()).unwrap()] {
            let cubes: Complex64 = values.iter().map(|x| x.powi(3)).sum();
            assert!((cubes - (&square * &a.t()).sum()).norm() < 1e-10);
        }
        places = (0..count).map(|_| rng.random_range(0..160 * 160)).collect();
    }
}

#[test]
fn large_matrices_have_the_values_they_were_made_from() {
    fn check<T: Scalar>(n: usize) {
        // A cyclic shift stalls the usual shifts.
        let cycle = real((n, n), |i, j| f64::from((i + 1) % n == j));
        let roots: Vec<_> = (0..n).map(|k| Complex64::cis(TAU * k as f64 / n as f64)).collect();
        for a in [Samples::new::<T>(1).rotate(cycle.clone()), cycle].map(|a| narrow::<T>(&a)) {
            assert_spectrum(&assert_eigenpairs(&a), &roots, 1e-13);
            assert_spectrum(&linalg::eig_values(a.view()).unwrap(), &roots, 1e-13);
        }
    }
    for n in [3, 4, 61, 130] {
        check::<f64>(n);
        check::<Complex64>(n);
    }
}

#[test]
fn a_real_matrix_has_exactly_conjugate_pairs() {
    for n in [7, 90] {
        let eigen =
            linalg::eig(narrow::<f64>(&Samples::new::<f64>(2).dense((n, n))).view()).unwrap();
        for (value, vector) in eigen.values.iter().zip(eigen.vectors.columns()) {
            let partner = eigen.values.iter().position(|x| *x == value.conj()).unwrap();
            assert_eq!(eigen.vectors.column(partner), vector.mapv(|x| x.conj()));
        }
    }
}

#[test]
fn the_blocked_methods_are_accurate_for_every_kind() {
    fn check<T: Scalar>(kind: usize, n: usize) {
        let a = Samples::new::<T>(kind as u64).of_kind(kind, (n, n));
        assert_eigenpairs(&narrow::<T>(&a));
        let a = &a + adjoint(&a);
        let eigen = linalg::eigh(narrow::<T>(&a).view()).unwrap();
        let (v, values) = (plain(&eigen.vectors), diagonal((n, n), &eigen.values));
        assert_isometry(&v, tolerance::<T>((n, n)));
        assert_close(&product(&[&v, &values, &adjoint(&v)]), &a, tolerance::<T>((n, n)));
    }
    for kind in 0..KINDS {
        check::<f64>(kind, 75);
        check::<Complex64>(kind, 64);
    }
}
