//! Equations and roots with matrices of up to 140 rows, checked by their residuals.

use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::{Result, U1};
use tk_tensors::{Cutoff, TensorMap};

use crate::matrices;
use crate::tally::{Check, Verdict, for_each_type, ratio};

pub const CHECKS: [Check; 4] = for_each_type!(check);

type Tensor<T> = TensorMap<U1, T>;
/// The residual of the solution for `a` and `b` over the size of its terms, unless it is refused.
type Residual<T> = fn(&Tensor<T>, &Tensor<T>) -> Result<f64>;

fn check<T: Scalar>(rng: &mut StdRng) -> (&'static str, Result<Verdict>) {
    let residuals: [(&str, Residual<T>); 6] = [
        ("inverse", |a, _| {
            a.inverse().map(|x| misfit(a, &x, &a.power(0.0).expect("it is square")))
        }),
        ("solve", |a, b| Ok(misfit(a, &a.solve(b)?, b))),
        ("least squares", |a, b| {
            let x = a.least_squares(b, Cutoff::Rounding)?;
            Ok(ratio(
                (a.adjoint() * (a * &x - b)).norm() / a.norm().max(1e-9),
                a.norm() * x.norm() + b.norm(),
            ))
        }),
        ("pseudo-inverse", |a, _| {
            let x = a.pseudo_inverse(Cutoff::Rounding)?;
            Ok(ratio((a * &x * a - a).norm(), a.norm().powi(2) * x.norm()))
        }),
        ("sylvester", |a, b| {
            let x = TensorMap::sylvester(a, b, a)?;
            Ok(ratio((a * &x + &x * b - a).norm(), (a.norm() + b.norm()) * x.norm()))
        }),
        // Its entries may come from two gauges, whose errors do not cancel in the square.
        ("sqrt", |a, _| a.sqrt().map(|root| misfit(&root, &root, a) * T::EPSILON.powf(0.25))),
    ];
    let (name, residual) = *residuals.choose(rng).expect("there are some");
    let n = matrices::size(&[8, 40, 40, 140], rng);
    let mut draw = || matrices::normalized::<T>(n, n, rng);
    let verdict = draw().and_then(|a| {
        let tolerance = 200.0 * T::EPSILON * (n as f64).sqrt();
        Ok(residual(&a, &draw()?)
            .map_or(Verdict::Refused, |error| Verdict::Measured(error / tolerance)))
    });
    (name, verdict)
}

/// How far `a * x` is from `b`.
fn misfit<T: Scalar>(a: &Tensor<T>, x: &Tensor<T>, b: &Tensor<T>) -> f64 {
    let [a, x, b] = [a, x, b].map(|t| t.map(T::to_c64));
    ratio((&a * &x - b).norm(), a.norm() * x.norm())
}
