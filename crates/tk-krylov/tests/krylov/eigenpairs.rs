use tk_dense::{Complex32, Complex64};
use tk_krylov::{Eigenpairs, Options, Which, davidson, krylov_schur, lanczos};
use tk_sectors::Su2;

use super::*;

fn both<T: Scalar>(
    a: &Dense<T>,
    start: &Dense<T>,
    which: Which,
    options: Options,
) -> [Eigenpairs<Dense<T>>; 2] {
    let unchanged = |residual: &Dense<T>, _| Ok(residual.clone());
    [
        lanczos(|x| a.compose(x), start.clone(), which, options).unwrap(),
        davidson(|x| a.compose(x), unchanged, start.clone(), which, options).unwrap(),
    ]
}

#[track_caller]
fn assert_finds<T: Scalar>(a: &Dense<T>, start: &Dense<T>, which: Which, expected: &[f64]) {
    let (scale, tolerance) = (a.norm(), 3.0 * T::EPSILON.powf(0.75));
    for found in both(a, start, which, Options::new().basis(12)) {
        assert!(found.converged && found.values.len() == expected.len(), "{:?}", found.values);
        for (k, x) in found.vectors.iter().enumerate() {
            assert!(
                (found.values[k] - expected[k]).abs() <= tolerance * scale,
                "{:?}",
                found.values
            );
            let residual = (a * x - x * found.values[k]).norm();
            assert!(residual <= found.residuals[k] + 100.0 * T::EPSILON * scale);
            for (j, y) in found.vectors.iter().enumerate() {
                assert!((x.inner(y).unwrap().modulus() - f64::from(j == k)).abs() < tolerance);
            }
        }
    }
    let found = krylov_schur(|x| a.compose(x), start.clone(), which, Options::new()).unwrap();
    assert!(found.converged && found.values.len() == expected.len(), "{:?}", found.residuals);
    for (k, x) in found.vectors.iter().enumerate() {
        assert!((found.values[k] - expected[k]).norm() <= tolerance * scale, "{:?}", found.values);
        assert!(found.vectors[..k].iter().all(|y| x.inner(y).unwrap().modulus() < 1e-3));
    }
}

fn ends_of_a_spectrum<T: Scalar>() {
    let values: Vec<f64> = (0..80).map(|k| f64::from(k) - 40.25).collect();
    let (a, start) = (hermitian::<T>(&values, 1), random_vector(80, 2));
    assert_finds(&a, &start, Which::Lowest(1), &[-40.25]);
    assert_finds(&a, &start, Which::Highest(2), &[38.75, 37.75]);
    assert_finds(&a, &start, Which::Largest(3), &[-40.25, -39.25, 38.75]);
}

#[test]
fn each_end_is_found_with_each_scalar() {
    ends_of_a_spectrum::<f64>();
    ends_of_a_spectrum::<Complex64>();
    ends_of_a_spectrum::<f32>();
    ends_of_a_spectrum::<Complex32>();
}

#[test]
fn repeated_eigenvalues_come_as_often_as_they_are_repeated() {
    let mut values: Vec<f64> = (0..60).map(f64::from).collect();
    values[..5].copy_from_slice(&[-3.0, -3.0, -3.0, -1.0, -1.0]);
    let expected = [-3.0, -3.0, -3.0, -1.0, -1.0, 5.0];
    for count in [2, 4, 6] {
        let which = Which::Lowest(count);
        assert_finds::<f64>(
            &hermitian(&values, 3),
            &random_vector(60, 4),
            which,
            &expected[..count],
        );
        let complex = hermitian::<Complex64>(&values, 5);
        assert_finds(&complex, &random_vector(60, 6), which, &expected[..count]);
    }
    assert_finds(&diagonal(&[2.0; 9]), &unit_vector(9, 0), Which::Lowest(4), &[2.0; 4]);
    assert_finds(&diagonal(&[0.0; 9]), &unit_vector(9, 0), Which::Lowest(2), &[0.0; 2]);
}

#[test]
fn a_start_in_an_invariant_subspace_still_finds_the_lowest() {
    let a = diagonal(&(0..40).map(f64::from).collect::<Vec<_>>());
    for start in [unit_vector(40, 7), unit_vector(40, 7) + unit_vector(40, 20)] {
        assert_finds(&a, &start, Which::Lowest(1), &[0.0]);
        assert_finds(&a, &start, Which::Lowest(3), &[0.0, 1.0, 2.0]);
    }
}

#[test]
fn a_small_space_gives_all_that_it_has() {
    assert_finds(&diagonal(&[5.0]), &unit_vector(1, 0), Which::Lowest(1), &[5.0]);
    let a = hermitian::<f64>(&[1.0, 2.0, 4.0], 7);
    assert_finds(&a, &random_vector(3, 8), Which::Highest(usize::MAX), &[4.0, 2.0, 1.0]);
}

#[test]
fn the_scale_of_operator_and_start_does_not_matter() {
    let values: Vec<f64> = (1..30).map(f64::from).collect();
    for scale in [1e-150, 1e150] {
        let (a, start) = (hermitian::<f64>(&values, 9) * scale, random_vector::<f64>(29, 10));
        assert_finds(&a, &(start * scale * scale), Which::Lowest(2), &[scale, 2.0 * scale]);
    }
}

#[test]
fn running_out_of_applications_is_reported_with_the_true_residual() {
    let values: Vec<f64> = (0..100).map(f64::from).collect();
    let (a, start) = (hermitian::<f64>(&values, 11), random_vector(100, 12));
    for count in [1, 3, 9] {
        for found in both(&a, &start, Which::Lowest(count), Options::new().max_applications(6)) {
            let x = &found.vectors[0];
            assert!(!found.converged && found.applications == 6);
            assert!(((&a * x - x * found.values[0]).norm() - found.residuals[0]).abs() < 1e-10);
        }
    }
}

fn general_spectrum<T: Scalar>(seed: u64) {
    let a = random_matrix::<T>(60, seed);
    let mut exact: Vec<f64> =
        a.eig_values().unwrap().entries().iter().map(|z| z.modulus()).collect();
    exact.sort_by(|x, y| y.total_cmp(x));
    let start = random_vector::<T>(60, seed + 1);
    let found = krylov_schur(|x| a.compose(x), start, Which::Largest(4), Options::new()).unwrap();
    assert!(found.converged, "{:?}", found.residuals);
    let a = a.cast::<Complex64>().unwrap();
    for (k, &value) in found.values.iter().enumerate() {
        let mut x = found.vectors[k].cast::<Complex64>().unwrap();
        if let Some(imaginary) = found.imaginary_parts.get(k) {
            x += imaginary.cast::<Complex64>().unwrap() * Complex64::I;
        }
        assert!((value.norm() - exact[k]).abs() < 1e-9 && (x.norm() - 1.0).abs() < 1e-12);
        assert!((&a * &x - &x * value).norm() < 1e-11);
    }
}

#[test]
fn a_general_operator_has_complex_eigenpairs() {
    for seed in [20, 22] {
        general_spectrum::<f64>(seed);
        general_spectrum::<Complex64>(seed);
    }
}

#[test]
fn a_jordan_block_has_its_one_eigenvector() {
    let entry =
        |_: &_, at: &[usize]| [2.0, 1.0].get(at[1].wrapping_sub(at[0])).copied().unwrap_or(0.0);
    let a: Dense = TensorMap::from_fn([&space(2)], [&space(2)], entry).unwrap();
    let found = krylov_schur(
        |x| a.compose(x),
        random_vector::<f64>(2, 1),
        Which::Largest(1),
        Options::new(),
    );
    let found = found.unwrap();
    assert!(found.converged && (found.values[0] - 2.0).norm() < 1e-7);
}

#[test]
fn an_exact_preconditioner_does_not_stall() {
    let values: Vec<f64> = (0..50).map(f64::from).collect();
    let a = diagonal::<f64>(&values);
    let exact = |r: &Dense, value: f64| {
        let inverse = |entry: f64| if entry == value { 1.0 } else { 1.0 / (entry - value) };
        r.scale_leg(0, &a.diagonal()?.map(inverse))
    };
    let start = random_vector(50, 1);
    let found = davidson(|x| a.compose(x), exact, start, Which::Lowest(1), Options::new()).unwrap();
    assert!(found.converged && found.values[0].abs() < 1e-10, "{:?}", found.values);
}

#[test]
fn lists_and_pairs_of_symmetric_tensors_are_vectors() {
    let v: Space<Su2> = "0 => 3, 1 => 4".parse().unwrap();
    let rng = &mut StdRng::seed_from_u64(1);
    let mut random = || TensorMap::<Su2>::random([&v], [&v], rng).unwrap();
    let a = random();
    // The eigenvalues of [[0, a], [a†, 0]] are ± the singular values of `a`.
    let largest = a.svd_values().unwrap().p_norm(f64::INFINITY).unwrap();
    let start = (random(), vec![random()]);
    let apply =
        |(x, y): &(TensorMap<Su2>, Vec<TensorMap<Su2>>)| Ok((&a * &y[0], vec![a.adjoint() * x]));
    let found = lanczos(apply, start, Which::Lowest(1), Options::new()).unwrap();
    assert!((found.values[0] + largest).abs() < 1e-10);
}
