//! Where the factors have no derivative. A function of them gets its own, or else an error.

use tk_autodiff::{Broadening, TrackedScalar, TrackedTensor, check};
use tk_sectors::{Complex64, Result, U1};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use crate::hard_cases::{gradient, matrix};
use crate::scales::assert_within;

type Tracked = TrackedTensor<U1>;

/// A map in the same space with no pattern.
fn weights(like: &TensorMap<U1>) -> TensorMap<U1> {
    let mut count = 0.0_f64;
    like.map(|_| {
        count += 1.0;
        (count * count).sin()
    })
}

#[track_caller]
fn assert_refused(at: &TensorMap<U1>, function: impl Fn(&Tracked) -> Result<TrackedScalar>) {
    let error = gradient(at, function).unwrap_err().to_string();
    assert!(error.contains("no derivative"), "{error}");
}

fn low_rank() -> TensorMap<U1> {
    matrix([[0.3], [0.9], [-2.1]]) * matrix([[1.0, 0.7, -0.2]])
}

#[test]
fn the_product_of_polar_factors_is_the_identity_function() -> Result<()> {
    let graded = matrix([[1.0, 0.0, 0.0], [0.0, 1e-11, 0.0], [0.0, 0.0, 1e-11]]);
    let turn = weights(&graded).qr()?.0;
    for a in [&turn * &graded * &turn, &graded * 0.0, graded, low_rank()] {
        let g = weights(&a);
        assert_within(
            &gradient(&a, |a| a.left_polar().and_then(|(w, p)| (w * p).inner(&g)))?,
            &g,
            1e-13,
        );
        assert_within(
            &gradient(&a, |a| a.right_polar().and_then(|(p, w)| (p * w).inner(&g)))?,
            &g,
            1e-13,
        );
        let z = TrackedTensor::variable(&a * Complex64::new(0.6, 0.8));
        let (w, p) = z.left_polar()?;
        assert_within(&(w * p).inner(&g)?.im().gradient(&z)?, &(&g * -Complex64::I), 1e-13);
    }
    let (tall, wide) = (matrix([[1.0; 2]; 3]), matrix([[1.0; 3]; 2]));
    let product = |a: &Tracked| a.left_polar().and_then(|(w, p)| (w * p).inner(weights(a.value())));
    assert_within(&gradient(&wide, product)?, &weights(&wide), 1e-13);
    assert_refused(&tall, product);
    for a in [tall, wide, low_rank()] {
        assert_within(&gradient(&a, |a| Ok(a.left_polar()?.1.norm().powi(2)))?, &(&a * 2.0), 1e-13);
        assert_refused(&a, |a| a.left_polar()?.1.trace());
        assert_refused(&a, |a| a.left_polar()?.0.inner(weights(a.value())));
    }
    Ok(())
}

#[test]
fn a_function_of_qr_that_ignores_the_bond() -> Result<()> {
    let (v, w): (Space<U1>, Space<U1>) = ("0 => 3, 1 => 3".parse()?, "0 => 2, 1 => 2".parse()?);
    let mut zero_block = weights(&TensorMap::zeros([&v], [&w])?);
    zero_block.block_mut(&U1::new(1)).unwrap().fill(0.0);
    let shift = matrix([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    for a in [zero_block.adjoint(), zero_block, shift.clone(), low_rank(), matrix([[1.0; 2]; 3])] {
        let (g, b) = (weights(&a), a.adjoint());
        assert_within(&gradient(&a, |a| Ok(a.qr()?.1.norm().powi(2)))?, &(&a * 2.0), 1e-13);
        assert_within(&gradient(&b, |b| Ok(b.lq()?.0.norm().powi(2)))?, &(&b * 2.0), 1e-13);
        assert_within(&gradient(&a, |a| a.qr().and_then(|(q, r)| (q * r).inner(&g)))?, &g, 1e-13);
        assert_refused(&a, |a| a.qr().and_then(|(q, _)| q.inner(weights(q.value()))));
    }
    // The first column of q is not in doubt.
    let first = |a: &Tracked| Ok(a.qr()?.0 * matrix([[1.0], [0.0], [0.0]]));
    check::gradient(&Tracked::variable(low_rank()), first, 1e-6)?;
    assert_refused(&low_rank(), |a| a.qr()?.1.trace());
    // Here the product with r has erased how the function responds.
    let lost = matrix([[0.0, 1.0], [0.0, 2.0], [0.0, 3.0]]);
    assert_refused(&lost, |a| a.qr().and_then(|(q, r)| (q * r).inner(weights(&lost))));
    Ok(())
}

#[test]
fn kinks_and_jumps_of_a_spectrum_are_errors() -> Result<()> {
    let turn = weights(&low_rank()).qr()?.0;
    let pair = &turn * matrix([[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]]) * turn.adjoint();
    let (g, one) = (weights(&pair), || Truncation::max_dim(1));
    assert_refused(&pair, |a| a.eigh()?.vectors.inner(&g));
    assert_refused(&pair, |a| a.svd()?.u.inner(&g));
    assert_refused(&pair, |a| Ok(a.eig()?.vectors.inner(&g)?.re()));
    assert_refused(&pair, |a| a.eigh_values()?.to_full()?.inner(&g));
    assert_refused(&pair, |a| Ok(a.eigh_truncated(one())?.values.trace()));
    assert_refused(&pair, |a| Ok(a.svd_truncated(one())?.s.trace()));
    assert_refused(&low_rank(), |a| Ok(a.svd_values()?.trace()));
    // This one is stationary in the vector that happens to be kept.
    let tied = matrix([[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]]);
    let heights = matrix([[1.0, 0.0, 1.0], [0.0, 3.0, 1.0], [1.0, 1.0, 0.0]]);
    assert_refused(&tied, |a| a.svd_truncated(one()).and_then(|f| f.u.inner(&heights * &f.u)));
    assert_refused(&tied, |a| {
        a.eigh_truncated(one()).and_then(|f| f.vectors.inner(&heights * &f.vectors))
    });
    for a in
        [low_rank(), matrix([[1.0; 2]; 3]), matrix([[0.0; 2]; 3]), matrix([[1.0, 2.0], [3.0, 6.0]])]
    {
        assert_refused(&a, |a| a.svd().and_then(|f| (f.u * f.vh).inner(weights(a.value()))));
    }
    // A broadening asks for a finite stand-in.
    let a = Tracked::variable(pair);
    let stand_in = a.eigh()?.vectors.inner(&g)?.gradient_with(&a, Broadening::relative(1e-3))?;
    assert!(stand_in.norm() < 10.0);
    Ok(())
}

#[test]
fn a_direction_that_no_input_takes_needs_no_derivative() -> Result<()> {
    let compress = |a: &Tracked| a.svd_truncated(Truncation::max_dim(2)).map(|f| f.u * f.s * f.vh);
    assert_refused(&low_rank(), |a| compress(a)?.inner(weights(a.value())));
    // The rank of x x† stays 1.
    let x = Tracked::variable(matrix([[0.3], [0.9], [-2.1]]));
    check::gradient(&x, |x| compress(&(x * x.adjoint())), 1e-6)?;
    check::gradient(&x, |x| Ok((x * x.adjoint()).svd_values()?.trace()), 1e-6).map(drop)
}

#[test]
fn a_tiny_gap_is_divided_by_exactly() -> Result<()> {
    let a = matrix([[1e-11, 0.0, 0.0], [0.0, 2e-11, 0.0], [0.0, 0.0, 1.0]]);
    let g = matrix([[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]]);
    let found = gradient(&a, |a| a.eigh()?.vectors.inner(&g))?;
    assert_within(&found, &((&g + g.adjoint()) * 0.5e11), 1e-12);
    let found = gradient(&a, |a| a.svd().and_then(|f| (f.u * f.vh).inner(&g)))?;
    assert_within(&found, &((&g - g.adjoint()) / 3e-11), 1e-12);
    Ok(())
}
#[test]
fn a_steep_slope_elsewhere_does_not_hide_a_missing_derivative() {
    let turn = weights(&low_rank()).qr().unwrap().0;
    let graded = matrix([[1.0, 0.0, 0.0], [0.0, 1e-10, 0.0], [0.0, 0.0, 0.0]]);
    let (a, g) = (&turn * &graded * &turn, weights(&graded));
    assert_refused(&a, |a| a.left_polar()?.0.inner(&g));
    assert_refused(&a, |a| a.svd().and_then(|f| (f.u * f.vh).inner(&g)));
    for steep in [1e-10, 1e-40] {
        let a = matrix([[1.0, 0.0, 0.0], [0.0, steep, 0.0], [0.0, 0.0, 0.0]]);
        assert_refused(&a, |a| a.qr()?.0.inner(&g));
    }
}

#[test]
fn a_pivot_of_zero_lets_a_real_factor_jump() {
    let parallel = matrix([[1.0, 2.0, 0.0], [0.0, 0.0, 1.0]]);
    assert_refused(&parallel, |a| a.qr()?.1.inner(weights(&parallel)));
    assert_refused(&matrix([[0.0, 1.0]]), |a| a.qr()?.0.trace());
}

#[test]
fn the_product_of_qr_keeps_its_gradient_beside_a_small_pivot() -> Result<()> {
    let a = matrix([[1.0, 1.0, 1.0], [0.0, 1e-17, 1e-7], [0.0, 0.0, 1e-7], [0.0, 0.0, 0.0]]);
    let g = weights(&a);
    assert_within(&gradient(&a, |a| a.qr().and_then(|(q, r)| (q * r).inner(&g)))?, &g, 1e-5);
    Ok(())
}

#[test]
fn products_of_factors_keep_their_gradient_at_a_subnormal_value() -> Result<()> {
    let a = matrix([[1.0, 0.0], [0.0, 1e-315], [0.0, 0.0]]);
    let g = weights(&a);
    assert_within(&gradient(&a, |a| a.qr().and_then(|(q, r)| (q * r).inner(&g)))?, &g, 1e-13);
    assert_within(
        &gradient(&a, |a| a.svd().and_then(|f| (f.u * f.s * f.vh).inner(&g)))?,
        &g,
        1e-13,
    );
    Ok(())
}

#[test]
fn small_values_have_slopes_unless_they_are_rounding_errors() -> Result<()> {
    let exact = matrix([[1.0, 0.0, 0.0], [0.0, 1e-14, 0.0], [0.0, 0.0, 1e-20]]);
    let logarithm = gradient(&exact, |a| Ok(a.eigh_values()?.log()?.trace()))?;
    assert_within(&(logarithm * &exact), &exact.power(0.0)?, 1e-13);
    assert_within(&gradient(&exact, |a| Ok(a.svd_values()?.trace()))?, &exact.power(0.0)?, 1e-13);
    let noisy = low_rank() * low_rank().adjoint();
    assert_refused(&noisy, |a| a.eigh_values()?.to_full()?.inner(weights(&noisy)));
    Ok(())
}

#[test]
fn eigenvectors_that_magnify_rounding_errors_give_no_gradient() -> Result<()> {
    let square = |a: &Tracked, g: &TensorMap<U1>| {
        let f = a.eig()?;
        Ok((&f.vectors * &f.values * &f.values * f.vectors.inverse()?).inner(g)?.re())
    };
    let (mut answers, good) = (0, weights(&low_rank()));
    for k in 0..12 {
        let (gauge, corner) = (10_f64.powi(k), 0.1_f64.powi(3 * k / 2));
        let gauge = matrix([[1.0, 0.0, 0.0], [0.0, gauge, 0.0], [0.0, 0.0, gauge * gauge]]);
        let (turn, shift) =
            (good.qr()?.0, matrix([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [corner, 0.0, 0.0]]));
        for a in [&gauge * &good * gauge.inverse()?, &turn * shift * turn.adjoint()] {
            let Ok(found) = gradient(&a, |a| square(a, &good)) else { continue };
            assert_within(&found, &(&good * a.adjoint() + a.adjoint() * &good), 1e-5);
            answers += 1;
        }
    }
    assert!(answers >= 8, "{answers}");
    Ok(())
}

#[test]
fn a_power_beside_a_tiny_eigenvalue_has_its_gradient_or_none() -> Result<()> {
    // At a zero, the slopes between the eigenvalues are 1.75, 1 and 0.
    let (large, small) = (matrix([[1.0, 0.0], [1.0, 0.0]]), matrix([[0.0, 0.0], [-1.0, 1.0]]));
    let g = weights(&large);
    let expected = &large * &g * &large * 1.75 + &large * &g * &small + &small * &g * &large;
    for k in 8..30 {
        let a = matrix([[1.0, 1.0], [0.0, 0.1_f64.powi(k)]]);
        match gradient(&a, |a| a.power(1.75)?.inner(&g)) {
            Ok(found) => assert_within(&found, &expected, 1e-3),
            Err(error) => assert!(k > 11, "{error}"),
        }
    }
    Ok(())
}
