//! Fixing the gauge of bonds.

use rand::prelude::*;
use tk_autodiff::{Convergence, TrackedTensor, check, fix_gauge, fixed_point};
use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{ErrorKind, Result, Sector, Trivial};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::Trial;

/// A unit cell of two sites with unlike bonds, one of them dual.
pub fn is_recovered<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [site, small, large] = &trial.spaces;
    let cell = [trial.random(&[large, site], &[small]), trial.random(&[small, site], &[large])];
    let [u, w] = [large, small].map(|v| trial.random(&[v], &[v]).value().qr().unwrap().0);
    let [u, w] = [(u, large), (w, small)]
        .map(|(q, v)| &q * TensorMap::<S, T>::unitary(q.domain(), [v]).unwrap());
    let turned = [
        planar!([l, s; r] = u[l; k] * cell[0][k, s; q] * conj(w[r; q]))?,
        planar!([l, s; r] = w[l; k] * cell[1][k, s; q] * conj(u[r; q]))?,
    ];
    for (fixed, site) in fix_gauge(&turned, &cell, &[[7, 3], [3, 7]])?.iter().zip(&cell) {
        assert!((fixed - site).value().norm() < 1e-11, "{}", (fixed - site).value().norm());
    }
    Ok(())
}

#[test]
fn states_of_equal_or_tiny_weight_are_recovered() -> Result<()> {
    let (bond, site) = (Space::new([(Trivial, 12)])?, Space::new([(Trivial, 2)])?);
    let rng = &mut StdRng::seed_from_u64(1);
    let noise: Vec<f64> = (0..288).map(|_| rng.random_range(-1.0..1.0)).collect();
    let entry = |l: usize, s: usize, r: usize| noise[l + 12 * s + 24 * r];
    let graded = |at: &[usize]| entry(at[0], at[1], at[2]) * 0.3_f64.powi((at[0] + at[2]) as i32);
    let two_copies =
        |at: &[usize]| entry(at[0] / 2, at[1], at[2] / 2) * f64::from(at[0] % 2 == at[2] % 2);
    let cycle = |at: &[usize]| f64::from((at[0] + 1 + at[1]) % 12 == at[2]);
    for entries in [&graded as &dyn Fn(&[usize]) -> f64, &two_copies, &cycle] {
        let a = TensorMap::from_fn([&bond, &site], [&bond], |_, at| entries(at))?;
        let u: TensorMap<_> = TensorMap::random_isometry([&bond], [&bond], rng)?;
        let turned = planar!([l, s; r] = u[l; k] * a[k, s; q] * conj(u[r; q]))?;
        let fixed = fix_gauge(&[turned.into()], &[(&a).into()], &[[0, 0]])?;
        assert!((fixed[0].value() - &a).norm() < 1e-10, "{}", (fixed[0].value() - a).norm());
    }
    Ok(())
}

#[test]
fn a_step_that_scrambles_its_bond_has_a_fixed_point() -> Result<()> {
    let v = Space::new([(Trivial, 4)])?;
    let rng = &mut StdRng::seed_from_u64(1);
    let a = TrackedTensor::variable(TensorMap::<_>::random([&v], [&v], rng)?);
    let function = |a: &TrackedTensor<Trivial>| {
        let rng = &mut StdRng::seed_from_u64(2);
        let found = fixed_point(&vec![a.clone()], Convergence::tolerance(1e-12), |old| {
            let u: TensorMap<_> = TensorMap::random_isometry([&v], [&v], rng)?;
            fix_gauge(&[&u * a * u.adjoint() * old[0].norm().sqrt()], old, &[[0, 0]])
        })?;
        (&found[0] * &found[0] * found[0].adjoint()).trace()
    };
    check::gradient(&a, function, 1e-5).map(drop)
}

#[test]
fn bad_lists_name_their_cause() -> Result<()> {
    let [v, w] = [2, 3].map(|n| Space::new([(Trivial, n)]).unwrap());
    let zeros = |domain: &[&Space<_>]| {
        [TrackedTensor::from(TensorMap::<_>::zeros([&v], domain.iter().copied()).unwrap())]
    };
    let (square, wide) = (zeros(&[&v]), zeros(&[&w]));
    let kind = |result: Result<Vec<TrackedTensor<Trivial>>>| result.unwrap_err().kind();
    assert_eq!(kind(fix_gauge(&square, &square, &[])), ErrorKind::Argument);
    assert_eq!(kind(fix_gauge(&wide, &wide, &[[0, 0]])), ErrorKind::SpaceMismatch);
    assert_eq!(kind(fix_gauge(&zeros(&[]), &square, &[[0, 0]])), ErrorKind::Legs);
    let not_finite = [&square[0] * f64::NAN];
    assert_eq!(kind(fix_gauge(&not_finite, &square, &[[0, 0]])), ErrorKind::Numerical);
    // Spaces that still change, and zeros, are no error.
    assert_eq!(fix_gauge(&square, &wide, &[[0, 0]])?[0].value(), square[0].value());
    assert_eq!(fix_gauge(&square, &square, &[[0, 0]])?[0].value(), square[0].value());
    Ok(())
}
