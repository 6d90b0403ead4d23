//! Problems for `argmin`.

use std::cell::Cell;

use argmin::core::{CostFunction, Executor, Gradient};
use argmin::solver::conjugategradient::{NonlinearConjugateGradient, beta::PolakRibiere};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use rand::prelude::*;
use tk_autodiff::{Objective, TrackedDiagonal, TrackedScalar, TrackedTensor};
use tk_sectors::{Complex64, Fibonacci};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

#[test]
fn coordinates_are_orthonormal_for_every_kind_of_value() -> Result<(), argmin::core::Error> {
    let v: Space<Fibonacci> = "1 => 1, tau => 2".parse()?;
    let rng = &mut StdRng::seed_from_u64(1);
    let [a, target] =
        [(); 2].map(|()| TensorMap::<_, Complex64>::random([&v, &v], [&v], rng).unwrap());
    let s = DiagonalTensor::from_entries(&v, vec![1.0, 2.0, 3.0])?;
    let start = (
        TrackedTensor::from(a.adjoint()),
        vec![TrackedDiagonal::from(s)],
        TrackedScalar::from(0.5),
    );
    let runs = Cell::new(0);
    let objective = Objective::new(&start, |(a, s, x)| {
        runs.set(runs.get() + 1);
        Ok((a.adjoint() - &target).norm().powi(2) + s[0].inner(&s[0])? + (x - 2.0).powi(2))
    });

    // The Hessian is twice the identity, so half the gradient leads to the minimum.
    let at = objective.start();
    assert!((&objective).cost(&at)? > 1.0);
    let gradient = (&objective).gradient(&at)?;
    assert_eq!(((&objective).gradient(&at)?, runs.get()), (gradient.clone(), 1));
    let lowest: Vec<f64> = at.iter().zip(gradient).map(|(x, slope)| x - slope / 2.0).collect();
    let (found, s, x) = objective.at(&lowest)?;
    assert!((found.adjoint() - &target).norm() + s[0].norm() + f64::abs(x - 2.0) < 1e-13);
    assert!(objective.at(&lowest[1..]).unwrap_err().to_string().contains("coordinates"));

    let solver = NonlinearConjugateGradient::new(MoreThuenteLineSearch::new(), PolakRibiere::new());
    let run = Executor::new(&objective, solver)
        .configure(|s| s.param(at).max_iters(9).target_cost(1e-20));
    assert!(run.run()?.state.best_cost < 1e-20);
    Ok(())
}
