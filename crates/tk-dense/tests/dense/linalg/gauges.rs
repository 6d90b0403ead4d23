//! Good matrices in steep diagonal gauges, and matrices that balancing would harm.

use std::f64::consts::{PI, TAU};

use ndarray::{Array2, ArrayView2, array};
use num_complex::Complex64;
use tk_dense::{Error, Scalar, linalg};

use super::eigenvalues::{assert_eigenpairs, assert_spectrum};
use super::plain::*;
use super::samples::Samples;

/// `D⁻¹ A D` for `D = diag(1, g, g², …)`.
fn gauged(a: &Plain, g: f64) -> Plain {
    let entry = |(i, j): (usize, usize)| match a[[i, j]] {
        Complex64::ZERO => Complex64::ZERO,
        x => x * g.powi(j as i32 - i as i32),
    };
    Plain::from_shape_fn(a.dim(), entry)
}

fn chain(n: usize, diagonal: f64) -> Plain {
    real((n, n), |i, j| if i == j { diagonal } else { f64::from(i.abs_diff(j) == 1) })
}

#[track_caller]
fn assert_eigenvalues<T: Scalar>(a: &Plain, expected: &[Complex64]) {
    let a = narrow::<T>(a);
    assert_spectrum(&linalg::eig_values(a.view()).unwrap(), expected, 500.0 * T::EPSILON);
    assert_spectrum(&assert_eigenpairs(&a), expected, 500.0 * T::EPSILON);
}

#[test]
fn eigenvalues_of_cycles() {
    let roots =
        |n| (0..n).map(|k| Complex64::cis(TAU * f64::from(k) / f64::from(n))).collect::<Vec<_>>();
    let steep = widen(array![[0.0, 1e6, 0.0], [0.0, 0.0, 1e6], [1e-12, 0.0, 0.0]].view());
    for_each_type!(assert_eigenvalues(&steep, &roots(3)));
    // No one scale holds both entries.
    assert_eigenvalues::<f64>(&widen(array![[0.0, 1e300], [1e-300, 0.0]].view()), &roots(2));
    // Here all rows but two are as long as their columns.
    let weight = |i| if i < 40 { 4.0 } else { 0.25 };
    assert_eigenvalues::<f64>(
        &real((80, 80), |i, j| weight(i) * f64::from((i + 1) % 80 == j)),
        &roots(80),
    );
}

#[test]
fn eigenvalues_of_chains_that_hop_more_to_one_side() {
    for (n, g) in [(5, 1e30), (30, 1e3), (70, 1.5)] {
        let band: Vec<_> =
            (1..=n).map(|k| (2.0 * (PI * k as f64 / (n + 1) as f64).cos()).into()).collect();
        let phases = real((n, n), |i, j| j as f64 - i as f64).mapv(|x| Complex64::cis(x.re));
        assert_eigenvalues::<f64>(&gauged(&chain(n, 0.0), g), &band);
        assert_eigenvalues::<Complex64>(&gauged(&(chain(n, 0.0) * phases), g), &band);
    }
    // Its vectors are localized, so the gauge magnifies their tails. Its stray entries mislead a fit.
    let mut a = chain(24, 0.0) + real((24, 24), |i, j| f64::from(i == j) * 9.0 * (i as f64).sin());
    let values: Vec<_> =
        linalg::eigh_values(a.view()).unwrap().into_iter().map(Into::into).collect();
    (a[[3, 9]], a[[17, 12]]) = (1e-40.into(), 1e-30.into());
    assert_eigenvalues::<f64>(&gauged(&a, 100.0), &values);
}

#[test]
fn balancing_does_no_harm() {
    let mut a = real((4, 4), |i, j| if i == j { 1.0 + i as f64 } else { f64::from(j == i + 1) });
    let unperturbed = a.clone();
    a[[3, 0]] = 1e-60.into();
    assert_eigenvalues::<f64>(&a, &[1.0, 2.0, 3.0, 4.0].map(Into::into));
    for function in FUNCTIONS {
        assert_close(&function(a.view()).unwrap(), &function(unperturbed.view()).unwrap(), 1e-14);
    }
    let hessenberg =
        Samples::new::<f64>(1).dense((60, 60)) * real((60, 60), |i, j| f64::from(i <= j + 1));
    assert_eigenpairs(&narrow::<f64>(&hessenberg));
}

type Function = fn(ArrayView2<Complex64>) -> Result<Plain, Error>;

const FUNCTIONS: [Function; 7] = [
    linalg::sqrt,
    linalg::log,
    linalg::exp,
    linalg::inverse,
    |a| linalg::power(a, -0.3),
    |a| linalg::power(a, 4.0),
    |a| linalg::sylvester(a, a, linalg::exp(a)?.view()),
];

#[test]
fn a_square_root_in_closed_form() {
    for g in [1e8, 1e10, 1e200] {
        let root: Array2<f64> =
            linalg::sqrt(array![[5.0, 4.0 * g], [4.0 / g, 5.0]].view()).unwrap();
        let ratios = root / array![[2.0, g], [1.0 / g, 2.0]];
        assert!(ratios.iter().all(|x| (x - 1.0).abs() < 1e-14), "{ratios}");
    }
}

#[test]
fn functions_follow_the_gauge() {
    let dense = Samples::new::<Complex64>(1).dense((5, 5)) + Plain::eye(5) * 4.0;
    let reducible = &dense * real((5, 5), |i, j| f64::from(i < 2 || j >= 2));
    for (a, g) in [(&dense, 1e3), (&dense, 1e-60), (&reducible, 1e20), (&chain(7, 2.5), 1e4)] {
        for function in FUNCTIONS {
            let (found, expected) =
                (function(gauged(a, g).view()).unwrap(), function(a.view()).unwrap());
            assert_close(&found, &gauged(&expected, g), 1e-9);
            if a != reducible {
                assert_close(&gauged(&found, g.recip()), &expected, 1e-13);
            }
        }
    }
}

#[test]
fn a_result_that_is_mostly_magnified_noise_is_refused() {
    // The corner of the root is 1e-30 before the gauge, and its largest entry after.
    assert_eq!(linalg::sqrt(gauged(&chain(30, 10.0), 1e3).view()), Err(Error::IllConditioned));
}

#[test]
fn a_logarithm_that_balancing_would_cancel() {
    fn check<T: Scalar>(corner: f64) {
        let a = narrow::<T>(&widen(array![[1.0, corner], [0.7, 1.0]].view()));
        let log = widen(linalg::log(a.view()).unwrap().view());
        assert!((log[[1, 0]] - 0.7).norm() < 20.0 * T::EPSILON, "{log} at {corner}");
    }
    for corner in [1e-17, 2e-20, -2e-20, 1e-25, 1e-32] {
        for_each_type!(check(corner));
    }
    check::<f32>(1.2e-14);
}

#[test]
fn a_whole_power_that_cancels_to_zero_is_given() {
    let nilpotent = real((3, 3), |i, j| [0.3, 0.7, 1.1][i] * [0.7, 0.8, -0.7][j]);
    for g in [1e3, 1e10] {
        let a = gauged(&nilpotent, g);
        let cube = linalg::power(a.view(), 3.0).unwrap();
        assert!(cube.iter().all(|x| x.norm() < 1e-14 * g * g), "{cube}");
    }
}

#[test]
fn scaling_does_not_make_noise_the_largest_entry_of_an_inverse() {
    let a: Array2<f64> =
        array![[1.9, 1.1e-96, -1.4e-30], [1.1e-96, 6.6e-94, 0.0], [-1.4e-30, 0.0, 2.1e-60]];
    // By Cramer's rule, for the entry that the scales magnify most.
    let expected = -1.1e-96 * 1.4e-30 / (6.6e-94 * (1.9 * 2.1e-60 - 1.4e-30 * 1.4e-30));
    let solved = linalg::solve(a.view(), Array2::eye(3).view()).unwrap();
    for inverse in [linalg::inverse(a.view()).unwrap(), solved] {
        assert!((inverse[[2, 1]] - expected).abs() < 1e-10 * inverse[[1, 1]], "{inverse:e}");
        assert!((inverse[[1, 1]] * 6.6e-94 - 1.0).abs() < 1e-14);
    }
}

#[test]
fn balancing_does_not_hide_a_part_whose_root_is_huge() {
    let a = array![[0.0, 0.0, 1e-196], [0.0, 1.0, 0.0], [0.8, 0.0, 0.0]].mapv(Complex64::from);
    assert!(linalg::sqrt(a.view()).is_err());
}
