//! Numbers, sectors and gauges of extreme size.

use rand::prelude::*;
use tk_autodiff::{TrackedDiagonal, TrackedScalar, TrackedTensor};
use tk_dense::{Complex32, Scalar};
use tk_sectors::{Complex64, Result, U1};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap, Truncation};

use crate::hard_cases::{gradient, matrix};

type Tracked = TrackedTensor<U1>;
type Function = fn(&Tracked) -> Result<Tracked>;

#[track_caller]
pub fn assert_within<T: Scalar>(found: &TensorMap<U1, T>, expected: &TensorMap<U1, T>, share: f64) {
    assert!((found - expected).norm() <= share * expected.norm(), "{found:?} for {expected:?}");
}

#[test]
fn a_rayleigh_quotient_at_any_scale() -> Result<()> {
    fn check<T: Scalar>(s: f64) -> Result<()> {
        let h = matrix([[1.0, 0.0], [0.0, 3.0]]).cast::<T>()?;
        let x = TrackedTensor::variable(matrix([[s], [s]]).cast::<T>()?);
        let quotient = (x.inner(&h * &x)? / x.inner(&x)?).re();
        assert!((quotient.value() - 2.0).abs() < 8.0 * T::EPSILON);
        assert_within(
            &quotient.gradient(&x)?,
            &matrix([[-1.0 / s], [1.0 / s]]).cast()?,
            16.0 * T::EPSILON,
        );
        Ok(())
    }
    check::<Complex64>(1e80)?;
    check::<Complex64>(1e-90)?;
    check::<Complex32>(1e-11)?;
    check::<Complex32>(1e15)
}

#[test]
fn logarithms_and_inverses_at_any_scale() -> Result<()> {
    for scale in [1e170, 1e-170, 1e300] {
        let z = Complex64::new(0.6, 0.8) * scale;
        // Each function is ±ln |z| or a multiple, whose gradient is z / |z|².
        let expected = z / scale / scale;
        let assert_is = |found: Complex64, times: f64| {
            assert!((found - expected * times).norm() * scale < 1e-13)
        };
        let a = TrackedTensor::variable(matrix([[1.0]]) * z);
        assert_is(a.trace()?.ln().re().gradient(&a)?.entries()[0], 1.0);
        let x = TrackedScalar::variable(z);
        assert_is(x.sqrt().ln().re().gradient(&x)?, 0.5);
        assert_is(x.powi(-1).ln().re().gradient(&x)?, -1.0);
        assert_is((1.0 / &x).ln().re().gradient(&x)?, -1.0);
        let d = TrackedDiagonal::variable(a.value().diagonal()?);
        assert_is(d.inverse()?.trace().ln().re().gradient(&d)?.entries()[0], -1.0);
        assert_is(d.power(-0.9)?.trace().ln().re().gradient(&d)?.entries()[0], -0.9);
        assert_is(d.log()?.trace().re().gradient(&d)?.entries()[0], 1.0);
    }
    Ok(())
}

#[test]
fn a_light_sector_has_the_gradient_of_its_block_alone() -> Result<()> {
    let functions: [(Function, i32); 8] = [
        (|a| Ok(a.left_polar()?.0), 0),
        (|a| Ok(a.right_polar()?.0), 1),
        (|a| Ok(a.qr()?.0), 0),
        (|a| a.svd().map(|f| f.u * f.vh), 0),
        (
            |a| {
                a.svd_truncated(Truncation::none().within(&"0 => 2, 1 => 2".parse()?))
                    .map(|f| f.u * f.vh)
            },
            0,
        ),
        (|a| Ok(a.project_hermitian()?.eigh()?.vectors), 0),
        (|a| (a * a.adjoint()).log(), 0),
        (|a| (a * a.adjoint()).sqrt(), 1),
    ];
    let v: Space<U1> = "0 => 3, 1 => 3".parse()?;
    let rng = &mut StdRng::seed_from_u64(1);
    let [a, g] = [(); 2].map(|()| TensorMap::<U1>::random([&v], [&v], rng).unwrap());
    for weight in [1e-10_f64, 1e-12, 1e-100] {
        let weights =
            |power| DiagonalTensor::from_entries(&v, [[1.0; 3], [weight.powi(power); 3]].concat());
        for (function, degree) in functions {
            let overlap = |a: &Tracked| function(a)?.inner(&g);
            let light = gradient(&(&a * weights(1)?), overlap)? * weights(1 - degree)?;
            assert_within(&light, &gradient(&a, overlap)?, 1e-10);
        }
    }
    Ok(())
}

#[test]
fn functions_of_a_density_with_a_tiny_eigenvalue() -> Result<()> {
    let values = [1.0_f64, 0.3, 1e-10];
    let g = matrix([[1.0, 2.0, 0.5], [-0.3, 0.7, 1.1], [0.2, -1.0, 0.4]]);
    let diagonal = DiagonalTensor::from_entries(&g.leg(0), values.to_vec())?.to_full()?;
    type ValueAndSlope = fn(f64) -> [f64; 2];
    let functions: [(Function, ValueAndSlope); 4] = [
        (Tracked::sqrt, |x| [x.sqrt(), 0.5 / x.sqrt()]),
        (Tracked::log, |x| [x.ln(), x.recip()]),
        (|a| a.power(-1.0), |x| [x.recip(), -x.powi(-2)]),
        (|a| a.power(-0.3), |x| [x.powf(-0.3), -0.3 * x.powf(-1.3)]),
    ];
    // Rounding moves the least value by 1e-6 of itself, unless the map is diagonal.
    for (basis, share) in [(g.power(0.0)?, 1e-14), (g.qr()?.0, 1e-4), (g.clone(), 1e-4)] {
        let inverse = basis.inverse()?;
        for (function, exact) in functions {
            let slopes = TensorMap::from_fn(g.codomain(), g.domain(), |_, at| {
                let (x, y) = (values[at[0]], values[at[1]]);
                if x == y { exact(x)[1] } else { (exact(x)[0] - exact(y)[0]) / (x - y) }
            })?;
            let mut expected = basis.adjoint() * &g * inverse.adjoint();
            expected
                .entries_mut()
                .iter_mut()
                .zip(slopes.entries())
                .for_each(|(x, slope)| *x *= slope);
            let found = gradient(&(&basis * &diagonal * &inverse), |a| function(a)?.inner(&g))?;
            assert_within(&found, &(inverse.adjoint() * expected * basis.adjoint()), share);
        }
    }
    // A power above 1 has a slope at zero.
    let projector = matrix([[1.0, 0.0], [0.0, 0.0]]);
    assert_within(&gradient(&projector, |a| a.power(1.5)?.trace())?, &(&projector * 1.5), 1e-15);
    Ok(())
}

#[test]
fn gradients_follow_a_steep_gauge() -> Result<()> {
    let a = matrix([[5.0, 2.0, 0.5], [-0.3, 3.0, 1.1], [0.2, -1.0, 1.4]]);
    let g = matrix([[1.0, 2.0, 0.5], [-0.3, 0.7, 1.1], [0.2, -1.0, 0.4]]);
    let gauge = DiagonalTensor::from_entries(&a.leg(0), vec![1.0, 1e12, 1e24])?;
    let inverse = gauge.inverse()?;
    for function in [Tracked::sqrt, Tracked::log, Tracked::exp, Tracked::inverse] {
        let found =
            gradient(&a, |a| (&inverse * function(&(&gauge * a * &inverse))? * &gauge).inner(&g))?;
        assert_within(&found, &gradient(&a, |a| function(a)?.inner(&g))?, 1e-12);
    }
    for count in [1, 3] {
        let squares = |a: &Tracked| Ok(a.eig_truncated(Truncation::max_dim(count))?.values.norm());
        assert_within(
            &gradient(&a, |a| squares(&(&gauge * a * &inverse)))?,
            &gradient(&a, squares)?,
            1e-12,
        );
    }
    Ok(())
}
