use tk_dense::Complex64;
use tk_krylov::{Options, Solution, conjugate_gradients, gmres};

use super::*;

#[track_caller]
fn assert_solves<T: Scalar>(a: &Dense<T>, b: &Dense<T>, found: Solution<Dense<T>>) {
    assert!(found.converged && (a * &found.vector - b).norm() == found.residual);
    assert!((&found.vector - a.solve(b).unwrap()).norm() < 1e-9 * found.vector.norm());
}

fn solutions<T: Scalar>() {
    let b = random_vector::<T>(60, 1);
    let general = random_matrix::<T>(60, 2) + diagonal::<T>(&[1.5; 60]);
    let positive = hermitian::<T>(&(1..=60).map(f64::from).collect::<Vec<_>>(), 3);
    for guess in [None, Some(random_vector(60, 4)), Some(&b * 0.0)] {
        for options in [Options::new(), Options::new().basis(5)] {
            let found = gmres(|x| general.compose(x), &b, guess.clone(), options).unwrap();
            assert_solves(&general, &b, found);
        }
        let found =
            conjugate_gradients(|x| positive.compose(x), &b, guess, Options::new()).unwrap();
        assert!(found.applications <= 62);
        assert_solves(&positive, &b, found);
    }
}

#[test]
fn solutions_are_those_of_elimination() {
    solutions::<f64>();
    solutions::<Complex64>();
}

#[test]
fn few_distinct_eigenvalues_take_as_few_applications() {
    let a = hermitian::<f64>(&[[1.0, 2.0, 7.0]; 10].concat(), 1);
    let b = random_vector::<f64>(30, 2);
    assert_eq!(gmres(|x| a.compose(x), &b, None, Options::new()).unwrap().applications, 4);
    let found = conjugate_gradients(|x| a.compose(x), &b, None, Options::new());
    assert_eq!(found.unwrap().applications, 4);
}

#[test]
fn a_zero_right_hand_side_has_the_solution_zero() {
    let (a, guess) = (random_matrix::<f64>(5, 1), random_vector::<f64>(5, 2));
    let found = gmres(|x| a.compose(x), &(&guess * 0.0), Some(guess), Options::new()).unwrap();
    assert!(found.converged && found.vector.norm() == 0.0);
}

#[test]
fn an_equation_without_a_solution_stops_at_its_least_residual() {
    let (a, b) = (diagonal::<f64>(&[0.0, 1.0, 2.0]), unit_vector(3, 0) + unit_vector(3, 2));
    let found = gmres(|x| a.compose(x), &b, None, Options::new()).unwrap();
    assert!(!found.converged && (found.residual - 1.0).abs() < 1e-12 && found.applications < 20);
}
