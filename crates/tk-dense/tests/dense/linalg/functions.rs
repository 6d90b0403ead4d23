//! The exponential, the logarithm, roots and powers.

use std::f64::consts::{E, PI};

use ndarray::{Array2, array};
use num_complex::Complex64;
use tk_dense::linalg::{self, Cutoff};
use tk_dense::{Error, Scalar};

use super::plain::*;
use super::samples::Samples;

/// A function of a 3×3 Jordan block, from its value and first two derivatives, in a random basis.
fn of_jordan_block<T: Scalar>([f, first, second]: [f64; 3]) -> Plain {
    let entry = |i, j: usize| j.checked_sub(i).map_or(0.0, |k: usize| [f, first, second / 2.0][k]);
    Samples::new::<T>(1).rotate(real((3, 3), entry))
}

#[test]
fn defective_matrices_give_derivatives() {
    fn check<T: Scalar>() {
        let x: f64 = 3.0;
        let a = narrow::<T>(&of_jordan_block::<T>([x, 1.0, 0.0]));
        let expect = |found: Result<Array2<T>, Error>, derivatives| {
            assert_close(
                &plain(&found.unwrap()),
                &of_jordan_block::<T>(derivatives),
                100.0 * T::EPSILON,
            );
        };
        expect(linalg::exp(a.view()), [x.exp(); 3]);
        expect(linalg::log(a.view()), [x.ln(), 1.0 / x, -1.0 / (x * x)]);
        for p in [0.5, -0.5, 0.0, 1.0 / 3.0, 2.7, -3.2, 5.0, -2.0] {
            let derivatives = [x.powf(p), p * x.powf(p - 1.0), p * (p - 1.0) * x.powf(p - 2.0)];
            expect(linalg::power(a.view(), p), derivatives);
        }
    }
    for_each_type!(check());
}

#[test]
fn functions_undo_each_other() {
    fn check<T: Scalar>() {
        let mut samples = Samples::new::<T>(2);
        for n in [0, 1, 2, 5, 20] {
            let general = samples.dense((n, n)) / (n as f64).sqrt();
            for a in [(&general + adjoint(&general)) / 2.0, general] {
                let bound = 10.0 * tolerance::<T>((n, n));
                let exp = linalg::exp(narrow::<T>(&a).view()).unwrap();
                assert_within(&plain(&linalg::log(exp.view()).unwrap()), &a, bound * n as f64);
                let half = linalg::exp(narrow::<T>(&(&a / 2.0)).view()).unwrap();
                assert_close(&plain(&linalg::sqrt(exp.view()).unwrap()), &plain(&half), bound);
            }
        }
    }
    for_each_type!(check());
}

#[test]
fn exponentials_in_closed_form() {
    let check = |a: Array2<f64>, expected: Array2<f64>, bound| {
        assert_close(&plain(&linalg::exp(a.view()).unwrap()), &widen(expected.view()), bound);
    };
    let (sin, cos) = 100f64.sin_cos();
    check(array![[0.0, -100.0], [100.0, 0.0]], array![[cos, -sin], [sin, cos]], 1e-13);
    check(array![[1.0, 1e200], [0.0, 1.0]], array![[E, E * 1e200], [0.0, E]], 1e-14);
    check(array![[-1e12, 1.0], [0.0, 1.0]], array![[0.0, E / (1e12 + 1.0)], [0.0, E]], 1e-14);
    check(
        array![[-500.0, 1.0], [0.0, -500.0]],
        array![[1.0, 1.0], [0.0, 1.0]] * (-500f64).exp(),
        1e-12,
    );
    check(array![[-1e300, 0.0], [0.0, 0.0]], array![[0.0, 0.0], [0.0, 1.0]], 0.0);
    assert_eq!(linalg::exp(array![[800.0, 1.0], [1.0, 0.0]].view()), Err(Error::Overflow));
    assert_eq!(linalg::exp(array![[0.0, -1e20], [1e20, 0.0]].view()), Err(Error::IllConditioned));
}

#[test]
fn extreme_scales() {
    let general = of_jordan_block::<f64>([3.0, 1.0, 0.0]);
    for a in [&general + adjoint(&general), general] {
        for scale in [1e-300f64, 1e300] {
            let scaled = &a * scale;
            for p in [0.5, -0.3] {
                let expected = linalg::power(a.view(), p).unwrap() * scale.powf(p);
                assert_close(&linalg::power(scaled.view(), p).unwrap(), &expected, 1e-14);
            }
            let expected = linalg::log(a.view()).unwrap() + Plain::eye(3) * scale.ln();
            assert_close(&linalg::log(scaled.view()).unwrap(), &expected, 1e-14);
        }
        assert_eq!(linalg::power(a.view(), 1e30), Err(Error::Overflow));
        assert_eq!(linalg::power(a.view(), -1e30), Ok(Plain::zeros((3, 3))));
        assert!(matches!(linalg::power(a.view(), f64::NAN), Err(Error::InvalidParameter { .. })));
    }
}

#[test]
fn singular_matrices() {
    fn check<T: Scalar>(seed: u64) {
        let mut samples = Samples::new::<T>(seed);
        // Multiples of an orthogonal and of an oblique projector.
        let orthogonal = real((4, 4), |i, j| f64::from(i == j && i == 1));
        let oblique = real((4, 4), |i, j| f64::from(i <= 1 && j >= 1));
        for projector in [oblique.clone(), samples.rotate(oblique), samples.rotate(orthogonal)] {
            let (a, bound) = (narrow::<T>(&(&projector * 4.0)), 200.0 * T::EPSILON);
            for p in [0.5, 0.2, 2.5] {
                let found = linalg::power(a.view(), p).unwrap();
                assert_close(&plain(&found), &(&projector * 4f64.powf(p)), bound);
            }
            for p in [-0.5, -1.0] {
                let found = linalg::power_with_cutoff(a.view(), p, Cutoff::Rounding).unwrap();
                assert_close(&plain(&found), &(&projector * 4f64.powf(p)), bound);
            }
            assert_eq!(linalg::power(a.view(), -0.5), Err(Error::Singular));
            assert_eq!(linalg::log(a.view()), Err(Error::Singular));
        }
        let nilpotent = real((3, 3), |i, j| f64::from(j == i + 1));
        for a in [samples.rotate(nilpotent.clone()), nilpotent].map(|a| narrow::<T>(&a)) {
            assert!(linalg::sqrt(a.view()).is_err() && linalg::log(a.view()).is_err());
        }
    }
    (0..20).for_each(|seed| for_each_type!(check(seed)));
    let graded = linalg::log(array![[1.0, 0.0], [0.0, 1e-30]].view()).unwrap();
    assert_eq!(graded[[1, 1]], 1e-30f64.ln());
}

#[test]
fn negative_eigenvalues() {
    for seed in 0..20 {
        // For an involution `A`, `f(A) = f(1) (1 + A)/2 + f(−1) (1 − A)/2`.
        for coupling in [0.0, 1.0] {
            let involution = widen(array![[1.0, coupling], [0.0, -1.0]].view());
            let real = narrow::<f64>(&Samples::new::<f64>(seed).rotate(involution.clone()));
            assert_eq!(linalg::sqrt(real.view()), Err(Error::NoRealResult));
            assert_eq!(linalg::log(real.view()), Err(Error::NoRealResult));
            let a = Samples::new::<Complex64>(seed).rotate(involution);
            let [plus, minus] =
                [(Plain::eye(2) + &a) / 2.0, (Plain::eye(2) - &a) / 2.0 * Complex64::I];
            assert_close(&linalg::sqrt(a.view()).unwrap(), &(plus + &minus), 1e-14);
            assert_close(&linalg::log(a.view()).unwrap(), &(minus * PI), 1e-14);
        }
        let defective = widen(array![[-1.0, 1.0], [0.0, -1.0]].view());
        let real = narrow::<f64>(&Samples::new::<f64>(seed).rotate(defective.clone()));
        assert_eq!(linalg::sqrt(real.view()), Err(Error::NoRealResult));
        let a = Samples::new::<Complex64>(seed).rotate(defective);
        assert_eq!(linalg::log(a.view()), Err(Error::IllConditioned));
    }
    // Close to the cut, but clear of it.
    let (sin, cos) = 3.1f64.sin_cos();
    let log = linalg::log(array![[cos, -sin], [sin, cos]].view()).unwrap();
    assert_close(&plain(&log), &widen(array![[0.0, -3.1], [3.1, 0.0]].view()), 1e-13);
}

#[test]
fn square_roots_of_graded_matrices_are_accurate_or_refused() {
    let mut samples = Samples::new::<Complex64>(3);
    let mut accepted = 0;
    for _ in 0..100 {
        let a = samples.of_kind(7, (6, 6));
        if let Ok(root) = linalg::sqrt(a.view()) {
            let bound = 5.0 * tolerance::<f64>(a.dim()) * norm(&root).powi(2);
            assert_within(&product(&[&root, &root]), &a, bound);
            accepted += 1;
        }
    }
    assert!(accepted >= 50, "only {accepted}");
}
