//! Linear systems, least squares, null spaces and the Sylvester equation.

use ndarray::{Array2, array};
use tk_dense::linalg::{self, Cutoff};
use tk_dense::{Error, Scalar};

use super::plain::*;
use super::samples::Samples;

#[test]
fn solve_and_inverse() {
    fn check<T: Scalar>() {
        let mut samples = Samples::new::<T>(1);
        for n in [0, 1, 2, 7, 30] {
            let [a, b] = [n, 3].map(|cols| narrow::<T>(&samples.dense((n, cols))));
            let inverse = (linalg::inverse(a.view()), Plain::eye(n));
            for (x, b) in [inverse, (linalg::solve(a.view(), b.view()), widen(b.view()))] {
                let (a, x) = (widen(a.view()), plain(&x.unwrap()));
                assert_within(
                    &product(&[&a, &x]),
                    &b,
                    tolerance::<T>((n, n)) * norm(&a) * norm(&x),
                );
            }
        }
        for n in (2..30).chain([2; 30]) {
            let singular = product(&[&samples.dense((n, n - 1)), &samples.dense((n - 1, n))]);
            assert_eq!(linalg::inverse(narrow::<T>(&singular).view()), Err(Error::Singular));
        }
        assert_eq!(linalg::inverse(Array2::<T>::zeros((2, 2)).view()), Err(Error::Singular));
    }
    for_each_type!(check());
}

#[test]
fn bad_scaling_is_not_singularity() {
    let a = array![[1e300, 2e300], [3e-300, 4e-300]];
    let x = linalg::solve(a.view(), array![[3e300], [7e-300]].view()).unwrap();
    assert_close(&plain(&x), &Plain::ones((2, 1)), 1e-14);
    assert_eq!(linalg::inverse(array![[1e-320]].view()), Err(Error::Overflow));
    let mismatch = Error::RightHandSide { expected: (2, 1), found: (1, 1) };
    assert_eq!(linalg::solve(a.view(), array![[1.0]].view()), Err(mismatch));
}

#[test]
fn pseudo_inverse_and_null_spaces_find_the_rank() {
    fn check<T: Scalar>() {
        let mut samples = Samples::new::<T>(2);
        for (m, n, rank) in [(0, 3, 0), (3, 0, 0), (4, 4, 0), (5, 5, 5), (9, 4, 2), (4, 9, 4)] {
            let spectrum =
                real((m, n), |i, j| if i == j && i < rank { 1.0 + i as f64 } else { 0.0 });
            let (a, b) = (samples.rotate(spectrum), samples.dense((m, 2)));
            let (input, bound) = (narrow::<T>(&a), 5.0 * tolerance::<T>((m, n)));

            // The four conditions of Penrose.
            let inverse = plain(&linalg::pseudo_inverse(input.view(), Cutoff::Rounding).unwrap());
            assert_close(&product(&[&a, &inverse, &a]), &a, bound);
            assert_close(&product(&[&inverse, &a, &inverse]), &inverse, bound);
            for projector in [product(&[&a, &inverse]), product(&[&inverse, &a])] {
                assert_close(&adjoint(&projector), &projector, bound);
            }
            let x =
                linalg::least_squares(input.view(), narrow(&b).view(), Cutoff::Rounding).unwrap();
            assert_close(&plain(&x), &product(&[&inverse, &b]), bound);

            let left = plain(&linalg::left_null(input.view(), Cutoff::Rounding).unwrap());
            let right =
                adjoint(&plain(&linalg::right_null(input.view(), Cutoff::Rounding).unwrap()));
            for (null, map) in [(left, adjoint(&a)), (right, a)] {
                assert_eq!(null.ncols(), map.ncols() - rank);
                assert_isometry(&null, bound);
                assert!(norm(&product(&[&map, &null])) <= bound * norm(&map));
            }
        }
    }
    for_each_type!(check());
}

#[test]
fn cutoffs() {
    let a = Array2::from_diag(&array![1e-20, 2e-20, 8e-20]);
    let nullity = |cutoff| linalg::left_null(a.view(), cutoff).map(|null| null.ncols());
    assert_eq!(nullity(Cutoff::Rounding), Ok(0));
    assert_eq!(nullity(Cutoff::Relative(0.2)), Ok(1));
    assert_eq!(nullity(Cutoff::Absolute(3e-20)), Ok(2));
    for bad in [Cutoff::Relative(-1.0), Cutoff::Absolute(f64::NAN)] {
        assert!(matches!(nullity(bad), Err(Error::InvalidParameter { .. })));
    }
}

#[test]
fn sylvester() {
    fn check<T: Scalar>() {
        let mut samples = Samples::new::<T>(3);
        for (m, n, scale) in [(0, 2, 1.0), (1, 1, 1.0), (6, 3, 1e-30), (4, 9, 1e30), (3, 3, 0.0)] {
            let (a, c) = (samples.dense((m, m)), samples.dense((m, n)));
            let b = samples.of_kind(15, (n, n)) * scale;
            let [ta, tb, tc] = [&a, &b, &c].map(narrow::<T>);
            let x = plain(&linalg::sylvester(ta.view(), tb.view(), tc.view()).unwrap());
            let bound = tolerance::<T>((m, n)) * (norm(&a) + norm(&b)) * norm(&x);
            assert_within(&(product(&[&a, &x]) + product(&[&x, &b])), &c, bound);
        }
        // The shared eigenvalue is defective, so the computed ones differ by much more than ε.
        let jordan = samples.rotate(real((3, 3), |i, j| f64::from(j == i || j == i + 1)));
        let [a, b, c] = [jordan, -Plain::eye(1), Plain::ones((3, 1))].map(|x| narrow::<T>(&x));
        assert_eq!(linalg::sylvester(a.view(), b.view(), c.view()), Err(Error::Singular));
    }
    for_each_type!(check());
}
