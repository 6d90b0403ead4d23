use tk_dense::Complex64;
use tk_krylov::{Options, exponential};

use super::*;

#[track_caller]
fn assert_exponential<T: Scalar>(a: &Dense<T>, time: T, options: Options, tolerance: f64) {
    let v = random_vector::<T>(a.leg(0).degeneracies()[0], 5) * 7.0;
    let exact = (a * time).exp().unwrap() * &v;
    let found = exponential(|x| a.compose(x), time, v, options.tolerance(tolerance)).unwrap();
    let error = (found.vector - &exact).norm();
    assert!(found.converged && found.error <= 1.01 * tolerance * exact.norm());
    assert!(error <= 5.0 * found.error + 1e-12 * exact.norm(), "{error:e}, {:e}", found.error);
}

#[test]
fn real_and_complex_times_agree_with_the_dense_exponential() {
    let values: Vec<f64> = (0..70).map(|k| 0.1 * f64::from(k) + 20.0).collect();
    for options in [Options::new(), Options::new().basis(8)] {
        for tolerance in [1e-5, 1e-11] {
            for time in [0.0, 0.01, -3.0, 2.0] {
                assert_exponential(&hermitian(&values, 1), time, options, tolerance);
                assert_exponential(&random_matrix(70, 2), time, options, tolerance);
            }
            for time in [Complex64::new(0.0, -20.0), Complex64::new(-1.0, 2.0)] {
                assert_exponential(&hermitian(&values, 3), time, options, tolerance);
            }
        }
    }
}

#[test]
fn a_stiff_decay_leaves_the_lowest_state() {
    let a = diagonal::<f64>(&[0.0, 1e3, 1e4, 1e5]);
    let v = TensorMap::from_fn([&space(4)], [], |_, _| 1.0).unwrap();
    let found = exponential(|x| a.compose(x), -1.0, v, Options::new()).unwrap();
    assert!(found.converged && (found.vector - unit_vector(4, 0)).norm() < 1e-9);
}

#[test]
fn an_eigenvector_takes_one_application() {
    let a = diagonal::<f64>(&[1.0, 2.0, 3.0]);
    let found = exponential(|x| a.compose(x), 2.0, unit_vector(3, 1), Options::new()).unwrap();
    assert_eq!((found.applications, found.error), (1, 0.0));
    assert!((found.vector - unit_vector(3, 1) * 4_f64.exp()).norm() < 1e-13);
}

#[test]
fn running_out_of_applications_is_reported() {
    let (a, v) = (random_matrix::<f64>(50, 1), random_vector::<f64>(50, 2));
    let found = exponential(|x| a.compose(x), 5.0, v, Options::new().max_applications(4)).unwrap();
    assert!(!found.converged && found.applications == 4 && found.error > 1.0);
}
