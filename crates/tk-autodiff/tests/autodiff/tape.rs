//! The tape: numbers, constants, users' operations, checkpoints, fixed points and long chains.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tk_autodiff::*;
use tk_sectors::{Complex64, ErrorKind, Result, Su2, U1};
use tk_tensors::{TensorMap, Truncation};

use crate::Trial;
use crate::hard_cases::matrix;

fn message<X: std::fmt::Debug>(result: Result<X>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn functions_of_numbers() -> Result<()> {
    let at = (TrackedScalar::constant(Complex64::new(0.7, -0.4)), TrackedScalar::constant(1.3));
    let function = |(z, x): &(TrackedScalar<Complex64>, TrackedScalar)| {
        let complex =
            [z.exp(), z.ln(), z.sqrt(), z.powi(-3), z.conj(), z * x, x / z, 2.0 - z, -(z + x)];
        Ok((complex, [z.re(), z.im(), z.modulus(), x.exp() / x.sqrt() - x.ln() * x.powi(2)]))
    };
    check::gradient(&at, function, 1e-6).map(drop)
}

#[test]
fn constants_and_unused_variables() -> Result<()> {
    let [x, unused] = [3.0, 5.0].map(TrackedScalar::variable);
    let square = &x * &x;
    let y = &square * x.stop_gradient();
    assert_eq!(y.gradient(&[x.clone(), unused, square, x.clone()])?, [18.0, 0.0, 3.0, 18.0]);
    assert_eq!(x.gradient(&x)?, 1.0);
    assert!(message(y.gradient(&(x.clone(), x.stop_gradient()))).contains("input 1 is a constant"));
    Ok(())
}

#[test]
fn only_what_leads_to_an_input_is_pulled_back() -> Result<()> {
    let [x, other] = [3.0, 5.0].map(TrackedScalar::variable);
    let refusing: TrackedScalar =
        operation(&other, 2.0, |_| Err(tk_sectors::Error::new(ErrorKind::Argument, "no")));
    let y = &x * refusing;
    assert_eq!(y.gradient(&x)?, 2.0);
    assert_eq!(message(y.gradient(&other)), "no");
    Ok(())
}

#[test]
fn the_checker_finds_wrong_rules() {
    let a = TrackedTensor::variable(matrix([[1.0, 2.0], [0.5, -1.0]]));
    let adjoint_with = |rule: fn(TensorMap<U1>) -> TensorMap<U1>| {
        move |a: &TrackedTensor<U1>| -> Result<TrackedTensor<U1>> {
            Ok(operation(a, a.value().adjoint(), move |y| Ok(rule(y))))
        }
    };
    assert!(check::gradient(&a, adjoint_with(|y| y.adjoint()), 1e-6).is_ok());
    for wrong in [|y| y, |y: TensorMap<U1>| y.adjoint() * 1.00001, |y| y * 0.0, |y| y * f64::NAN] {
        assert!(message(check::gradient(&a, adjoint_with(wrong), 1e-6)).contains("input 0"));
        assert!(check::adjoint(&a, adjoint_with(wrong), 1e-12).is_err());
    }
    let misfit = check::gradient(&a, adjoint_with(|_| matrix([[1.0]])), 1e-6);
    assert!(message(misfit).contains("does not fit input 0"));
}

#[test]
fn an_unused_output_of_an_operation_has_the_cotangent_zero() -> Result<()> {
    let x = TrackedScalar::variable(3.0);
    let [_, cube]: [TrackedScalar; 2] =
        operation(&x, [9.0, 27.0], |[y, z]: [f64; 2]| Ok(6.0 * y + 27.0 * z));
    assert_eq!(cube.gradient(&x)?, 27.0);
    Ok(())
}

#[test]
fn a_checkpoint_keeps_nothing_and_runs_again() -> Result<()> {
    let a = TrackedTensor::variable(matrix([[1.0, 2.0], [0.5, -3.0]]));
    let (runs, witness) = (Arc::new(AtomicUsize::new(0)), Arc::new(()));
    let (counter, weak) = (runs.clone(), Arc::downgrade(&witness));
    let stretch = move |a: &TrackedTensor<U1>| {
        counter.fetch_add(1, Relaxed);
        let held = weak.upgrade();
        let same: TrackedTensor<U1> =
            operation(a, a.value().clone(), move |y| Ok(held.as_ref().map(|_| y).unwrap()));
        let svd = (&same * a).svd_truncated(Truncation::max_dim(1))?;
        Ok((svd.u, svd.s))
    };
    let finish =
        |(u, s): (TrackedTensor<U1>, TrackedDiagonal<U1>)| (&u * s * u.adjoint()).inner(&a);
    let expected = finish(stretch(&a)?)?.gradient(&a)?;

    let y = finish(checkpoint(&a, stretch)?)?;
    assert_eq!((runs.load(Relaxed), Arc::strong_count(&witness)), (2, 1));
    assert!((y.gradient(&a)? - &expected).norm() < 1e-13 * expected.norm());
    assert_eq!((runs.load(Relaxed), Arc::strong_count(&witness)), (3, 1));
    Ok(())
}

#[test]
fn a_checkpoint_refuses_what_would_lose_a_gradient() -> Result<()> {
    let [x, hidden] = [3.0, 5.0].map(TrackedScalar::variable);
    assert!(message(checkpoint(&x, move |x| Ok(x * &hidden))).contains("not among its inputs"));
    let runs = AtomicUsize::new(1);
    let drifting = checkpoint(&x, move |x| Ok(x * runs.fetch_add(1, Relaxed) as f64))?;
    assert!(message(drifting.gradient(&x)).contains("another result"));
    Ok(())
}

/// The leading eigenvector of the transfer map of a matrix product state.
#[test]
fn a_fixed_point_has_the_gradient_of_its_unrolled_iteration() -> Result<()> {
    let trial = Trial::<_, Complex64>::new([0, 1].map(Su2::half))?;
    let [v, w, _] = &trial.spaces;
    let (a, weights) = (trial.random(&[v, w], &[v]), trial.random(&[v], &[v]).stop_gradient());
    let start = TrackedTensor::constant(TensorMap::identity([v])?);
    let step = |a: &TrackedTensor<Su2, Complex64>, x: &TrackedTensor<Su2, Complex64>| {
        let next = tk_contract::tensor!([r; q] = conj(a[l, s; r]) * x[l; k] * a[k, s; q])?;
        Ok(&next / next.trace()?)
    };
    let solve = move |a: &_| fixed_point(&start, Convergence::tolerance(1e-14), |x| step(a, x));
    check::gradient(&a, &solve, 1e-6)?;

    let unrolled = (0..100).try_fold(solve(&a)?.stop_gradient(), |x, _| step(&a, &x))?;
    let expected = unrolled.inner(&weights)?.re().gradient(&a)?;
    for x in [solve(&a)?, checkpoint(&a, solve)?] {
        assert!(
            (x.inner(&weights)?.re().gradient(&a)? - &expected).norm() < 1e-11 * expected.norm()
        );
    }
    Ok(())
}

#[test]
fn a_fixed_point_must_be_reached_and_attract() -> Result<()> {
    let (a, one) = (TrackedScalar::variable(2.0), TrackedScalar::constant(1.0));
    let convergence = Convergence::tolerance(1e-12).max_steps(50);
    assert!(
        message(fixed_point(&one, convergence, |x| Ok(-x))).contains("no fixed point after 50")
    );
    let repelling = fixed_point(&one, convergence, |x| Ok(x * &a - 1.0))?;
    assert!(message(repelling.gradient(&a)).contains("has not converged"));
    assert!(
        message(fixed_point(&one, Convergence::tolerance(f64::NAN), |x| Ok(-x)))
            .contains("tolerance")
    );
    Ok(())
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    const LENGTH: usize = 50_000;
    let x = TrackedScalar::variable(1.0);
    let run = move || {
        // Every other link holds its input in its pullback too.
        let link = |y: TrackedScalar, _| -> TrackedScalar {
            let held = &y + &x;
            operation(&held.clone(), held.value(), move |z: f64| Ok(z * held.value().signum()))
        };
        (0..LENGTH).fold(x.clone(), link).gradient(&x).unwrap()
    };
    let thread = std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap();
    assert_eq!(thread.join().unwrap(), LENGTH as f64 + 1.0);
}

#[test]
fn threads_share_variables() -> Result<()> {
    let a = TrackedTensor::variable(matrix([[1.0, 2.0], [0.5, -1.0]]));
    let [first, second] = std::thread::scope(|scope| {
        [scope.spawn(|| a.trace()), scope.spawn(|| a.inner(&a))]
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!((first? + second?).gradient(&a)?, matrix([[3.0, 4.0], [1.0, -1.0]]));
    Ok(())
}

#[test]
fn plain_pullbacks_refuse_cotangents_of_other_spaces() -> Result<()> {
    let (a, wrong) = (matrix([[1.0, 2.0], [0.5, -1.0]]), matrix([[1.0]]));
    let ((q, r), width, given) = (a.qr()?, Broadening::default(), Some(&wrong));
    for result in [
        pullback::transpose(a.space(), &[1], &[0], &wrong),
        pullback::contract(&a, &a, &[[1, 0]], &wrong).map(|both| both.0),
        pullback::exp(&a, &wrong),
        pullback::qr(&q, &r, [given, None]),
        pullback::qr(&q, &wrong, [None, None]),
        pullback::svd(&a, &a.svd()?, [None, given, None], width),
        pullback::svd(&wrong, &a.svd()?, [None; 3], width),
        pullback::eigh(&a, &wrong.eigh()?, [None; 2], width),
        pullback::right_polar(&a, [given, None], width),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::SpaceMismatch);
    }
    Ok(())
}

#[test]
fn the_members_of_a_fixed_point_may_change_their_types() -> Result<()> {
    let start = (vec![TrackedScalar::constant(1.0)], Vec::new());
    let (real, complex) = fixed_point(&start, Convergence::tolerance(1e-9), |_| {
        Ok((Vec::new(), vec![TrackedScalar::constant(Complex64::I)]))
    })?;
    assert_eq!((real.len(), complex[0].value()), (0, Complex64::I));
    Ok(())
}
