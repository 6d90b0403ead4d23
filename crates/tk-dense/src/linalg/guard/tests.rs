//! The checks reject wrong factors, and each slow method is accurate on its own.

use num_complex::Complex64;

use super::*;
use crate::linalg::by_faer::{self, Vectors};
use crate::linalg::schur::Schur;
use crate::linalg::svd::Triplets;
use crate::linalg::{eig, eigh, fallback, qr, svd};

type Complex = Matrix<Complex64>;

fn gaussian(m: usize, n: usize) -> Complex {
    let mut random = Random(1);
    Matrix::from_fn(m, n, |_, _| random.gaussian())
}

fn hermitian(mut a: Complex) -> Complex {
    a.make_hermitian();
    a
}

/// Complex and real; zero, of low rank, graded, degenerate, defective and cyclic.
fn samples(m: usize, n: usize) -> Vec<Complex> {
    let real =
        |entry: &dyn Fn(usize, usize) -> f64| Matrix::from_fn(m, n, |i, j| entry(i, j).into());
    let dense = gaussian(m, n);
    vec![
        real(&|i, j| dense[(i, j)].re),
        real(&|_, _| 0.0),
        real(&|_, _| 1.0),
        real(&|i, j| 1.0 / (i + j + 1) as f64),
        real(&|i, j| dense[(i, j)].re * 1e-7f64.powi((i + j) as i32)),
        real(&|i, j| f64::from(i == j || i + 1 == j)),
        real(&|i, j| f64::from((i + 1) % m == j)),
        gaussian(m, 2).times(&gaussian(2, n)),
        dense,
    ]
}

fn assert_product(a: &Complex, product: Complex) {
    let error = product.distance(a);
    assert!(error <= tolerance::<f64>(a.rows.max(a.cols)) * a.norm(), "off by {error:e}");
}

fn assert_isometry(q: &Complex) {
    let mut gram = q.adjoint_times(q);
    gram.add_to_diagonal(-Complex64::ONE);
    assert!(largest_part(&gram.data) <= tolerance::<f64>(q.rows));
}

fn slow_eigenpairs(a: &Complex) -> (Vec<Complex64>, Complex) {
    let schur = fallback::schur(Schur::ordered(a, &Matrix::identity(a.rows))).unwrap();
    eig::pairs_of(&schur, a.is_real())
}

#[test]
fn slow_qr_and_svd_are_accurate() {
    for (m, n) in [(1, 1), (2, 2), (9, 4), (4, 9), (40, 40), (300, 3)] {
        for a in samples(m, n) {
            let (q, r) = fallback::qr(a.clone(), m);
            assert_isometry(&q);
            assert_product(&a, q.times(&r));

            let Triplets { mut u, s, v } = svd::by_jacobi(&a).unwrap();
            assert_isometry(&u);
            assert_isometry(&v);
            assert!(s.is_sorted_by(|a, b| a >= b));
            assert!(!a.is_real() || [&q, &r, &u, &v].into_iter().all(Matrix::is_real));
            u.scale_cols(|j| s[j].into());
            assert_product(&a, u.times_adjoint(&v));
        }
    }
}

#[test]
fn slow_eigendecompositions_are_accurate() {
    for n in [1, 2, 3, 8, 40] {
        for a in samples(n, n) {
            let (values, mut vectors) = slow_eigenpairs(&a);
            assert!((vectors.norm().powi(2) - n as f64).abs() < 1e-12);
            let image = a.times(&vectors);
            vectors.scale_cols(|j| values[j]);
            assert!(image.distance(&vectors) <= tolerance::<f64>(n) * a.norm());

            let a = hermitian(a);
            let (values, vectors) = eigh::by_jacobi(&a).unwrap();
            assert_isometry(&vectors);
            assert!(values.is_sorted() && (!a.is_real() || vectors.is_real()));
            assert_product(&a, vectors.with_spectrum(|j| values[j].into()));
        }
    }
}

const N: usize = 24;

/// `error` must accept the factors, and refuse them after any of the faults.
fn assert_detects<F: Clone>(factors: F, error: impl Fn(&F) -> f64, faults: &[fn(&mut F)]) {
    let is_accepted = |factors: &F| error(factors) <= tolerance::<f64>(N);
    assert!(is_accepted(&factors));
    for (i, fault) in faults.iter().enumerate() {
        let mut wrong = factors.clone();
        fault(&mut wrong);
        assert!(!is_accepted(&wrong), "fault {i} passed");
    }
}

#[test]
fn wrong_qr_and_svd_are_rejected() {
    let a = gaussian(N, N);
    let witness = Witness::of(&a);
    assert_detects(
        fallback::qr(a.clone(), N),
        |(q, r)| qr::error(&witness, q, r),
        &[
            |(_, r)| r[(3, 7)] += 1e-11,
            |(q, _)| q[(5, 5)] = f64::NAN.into(),
            // The product stays right.
            |(q, r)| {
                q.scale(2.0.into());
                r.scale(0.5.into());
            },
        ],
    );
    let triplets = by_faer::svd(&a, Vectors::With).unwrap();
    assert_detects(
        triplets.s.clone(),
        |s| svd::values_error(a.norm(), s),
        &[|s| s[0] += 1e-11, |s| s.swap(1, 2), |s| s[N - 1] *= -1.0, |s| s[4] = f64::NAN],
    );
    let mut leading = triplets.clone();
    leading.u.truncate_cols(5);
    leading.v.truncate_cols(5);
    assert_detects(
        leading,
        |triplets| triplets.error(&a),
        &[
            |f| f.s[9] += 1e-11,
            |f| f.u[(0, 4)] += 1e-12,
            // Orthonormal still, but no singular vectors.
            |f| f.u.scale_cols(|j| if j == 2 { -Complex64::ONE } else { Complex64::ONE }),
            |f| f.v = f.v.select_cols(&[0, 1, 2, 4, 3]),
        ],
    );
    assert_detects(
        triplets,
        |triplets| triplets.error(&a),
        &[|f| f.s[9] += 1e-11, |f| f.u[(0, N - 1)] += 1e-12, |f| f.v[(2, 2)] += 1e-12],
    );
}

#[test]
fn vectors_of_zero_singular_values_are_checked_too() {
    let a = gaussian(N, 2).times(&gaussian(2, N));
    assert_detects(
        svd::by_jacobi(&a).unwrap(),
        |triplets| triplets.error(&a),
        &[|f| f.u[(0, 9)] += 1e-12, |f| f.v.col_mut(9).fill(Complex64::ZERO)],
    );
}

#[test]
fn wrong_eigenpairs_are_rejected() {
    let a = gaussian(N, N);
    assert_detects(
        slow_eigenpairs(&a),
        |pairs| eig::error(&a, pairs),
        &[
            |(_, vectors)| vectors[(1, 1)] += 1e-11,
            // Each pair is right, but one comes twice.
            |(values, vectors)| {
                values[0] = values[1];
                vectors.data.copy_within(N..2 * N, 0);
            },
        ],
    );
    assert_detects(
        Schur::of(&a).unwrap(),
        |schur| schur.error(&Witness::of(&a)),
        &[|schur| schur.t[(4, 4)] += 1e-11, |schur| schur.z[(0, 7)] += 1e-12],
    );
    let a = hermitian(a);
    let pairs = eigh::by_jacobi(&a).unwrap();
    assert_detects(
        pairs.0.clone(),
        |values| eigh::values_error(&a, values),
        &[|values| values[N / 2] += 1e-10, |values| values.reverse()],
    );
    assert_detects(
        pairs,
        |pairs| eigh::error(&Witness::of(&a), pairs),
        &[|(values, _)| values[3] += 1e-11, |(_, vectors)| vectors[(0, 0)] += 1e-12],
    );
}

#[test]
fn methods_are_tried_in_turn_and_counted() {
    let error = |&x: &f64| x;
    let before = fallback_count();
    assert_eq!(guarded(1.0, &error, Some(0.1), &[&|| Some(0.2)]), Ok(0.1));
    assert_eq!(guarded(1.0, &error, Some(f64::NAN), &[&|| Some(9.0), &|| Some(0.2)]), Ok(0.2));
    assert_eq!(guarded(1.0, &error, None, &[&|| Some(9.0)]), Err(Error::NoConvergence));
    assert_eq!(fallback_count() - before, 2);
}
