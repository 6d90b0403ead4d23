//! Points where a factorization is not smooth, or its scale is extreme.

use tk_autodiff::{Broadening, TrackedScalar, TrackedTensor, check};
use tk_sectors::{Complex64, ErrorKind, Result, U1};
use tk_spaces::Space;
use tk_tensors::{Cutoff, DiagonalTensor, TensorMap, Truncation};

const G: [[f64; 2]; 2] = [[0.0, 1.0], [0.0, 0.0]];
const ONE: [[f64; 2]; 2] = [[1.0, 0.0], [0.0, 1.0]];

pub fn matrix<const M: usize, const N: usize>(rows: [[f64; N]; M]) -> TensorMap<U1> {
    let [v, w] = [M, N].map(|n| Space::new([(U1::new(0), n)]).unwrap());
    TensorMap::from_fn([&v], [&w], |_, at| rows[at[0]][at[1]]).unwrap()
}

pub fn gradient(
    at: &TensorMap<U1>,
    function: impl Fn(&TrackedTensor<U1>) -> Result<TrackedScalar>,
) -> Result<TensorMap<U1>> {
    let a = TrackedTensor::variable(at.clone());
    function(&a)?.gradient(&a)
}

#[track_caller]
fn assert_close(found: TensorMap<U1>, expected: TensorMap<U1>) {
    assert!(
        (&found - &expected).norm() <= 1e-12 * expected.norm().max(1e-40),
        "{:?}",
        found.entries()
    );
}

#[test]
fn equal_singular_values() -> Result<()> {
    let (one, g) = (matrix(ONE), matrix(G));
    assert_close(gradient(&one, |a| Ok(a.svd()?.s.trace()))?, one.clone());
    let polar = gradient(&one, |a| a.svd().and_then(|f| (f.u * f.vh).inner(&g)))?;
    assert_close(polar, matrix([[0.0, 0.5], [-0.5, 0.0]]));
    assert_close(gradient(&one, |a| a.svd().and_then(|f| (f.u * f.s * f.vh).inner(&g)))?, g);
    Ok(())
}

#[test]
fn zero_singular_values() -> Result<()> {
    let squares = |a: &TrackedTensor<U1>| Ok(a.svd()?.s.power(2.0)?.trace());
    let square = matrix([[2.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]]);
    let tall = matrix([[2.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]]);
    for a in [square, tall, matrix([[0.0; 2]; 2])] {
        assert_close(gradient(&a, squares)?, a * 2.0);
    }
    Ok(())
}

#[test]
fn a_zero_singular_value_can_leave_the_bond() -> Result<()> {
    let exact = matrix([[2.0, 0.0], [0.0, 0.0], [0.0, 0.0]]);
    let rounded = matrix([[0.3, 0.1], [0.9, 0.3], [-2.1, -0.7]]);
    let small = matrix([[2.0, 0.0], [0.0, 1e-12], [0.0, 0.0]]);
    let weights = [[[1.0, 2.0], [0.5, -0.3], [0.7, 1.1]], [[0.0, 0.0], [0.0, 0.0], [0.0, 1.0]]];
    for a in [&exact * 0.0, exact, rounded, small] {
        for g in weights.map(matrix) {
            for (a, g) in [(a.adjoint(), g.adjoint()), (a.clone(), g)] {
                let found = gradient(&a, |a| a.svd().and_then(|f| (f.u * f.s * f.vh).inner(&g)))?;
                assert_close(found, g);
            }
        }
    }
    Ok(())
}

#[test]
fn nothing_depends_on_the_scale() -> Result<()> {
    let a = matrix([[1.0, 2.0, 0.5], [-0.3, 0.7, 1.1], [0.2, -1.0, 0.4]]);
    let ratio =
        |a: &TrackedTensor<U1>| Ok(a.svd_truncated(Truncation::max_dim(1))?.s.trace() / a.norm());
    let vectors = |x: &TrackedTensor<U1>| {
        x.svd_truncated(Truncation::max_dim(2)).and_then(|f| (f.u * f.vh).inner(&a))
    };
    check::gradient(&TrackedTensor::constant(a.clone()), ratio, 1e-6)?;
    for scale in [1e-15, 1e-200, 1e200] {
        assert_close(gradient(&(&a * scale), ratio)? * scale, gradient(&a, ratio)?);
        let moved = &a + matrix([[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]]);
        assert_close(gradient(&(&moved * scale), vectors)? * scale, gradient(&moved, vectors)?);
    }
    Ok(())
}

#[test]
fn an_unused_output() -> Result<()> {
    let found = gradient(&matrix(ONE), |a| a.qr()?.0.inner(matrix(G)))?;
    assert_close(found, matrix([[0.0, 0.0], [-1.0, 0.0]]));
    Ok(())
}

#[test]
fn the_broadening_spares_functions_without_a_gauge() -> Result<()> {
    let (a, g) = (TrackedTensor::variable(matrix([[1.1, 0.0], [0.0, 1.0]])), matrix(G));
    let (svd, wide) = (a.svd()?, Broadening::relative(1.0 / 11.0));
    assert_close((&svd.u * &svd.s * &svd.vh).inner(&g)?.gradient_with(&a, wide)?, g.clone());

    // Here the width is the gap, so an eigenvector turns half as fast.
    let entry = a.eigh()?.vectors.inner(matrix([[1.0, 0.0], [0.0, 0.0]]))?;
    assert_close(entry.gradient(&a)?, matrix([[0.0, -5.0], [-5.0, 0.0]]));
    assert_close(entry.gradient_with(&a, wide)?, matrix([[0.0, -2.5], [-2.5, 0.0]]));
    let error = entry.gradient_with(&a, Broadening::relative(-1.0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Argument);
    Ok(())
}

#[test]
fn equal_eigenvalues_of_a_general_map() -> Result<()> {
    let a = TrackedTensor::variable(matrix([[2.0, 0.0, 1.0], [0.0, 2.0, 3.0], [0.0, 0.0, 1.0]]));
    let weights = matrix([[1.0, 2.0, 0.5], [-0.3, 0.7, 1.1], [0.2, -1.0, 0.4]]);
    let eigen = a.eig()?;
    let exp = &eigen.vectors * eigen.values.exp()? * eigen.vectors.inverse()?;
    assert_close(exp.inner(&weights)?.re().gradient(&a)?, a.exp()?.inner(&weights)?.gradient(&a)?);
    Ok(())
}

#[test]
fn a_dropped_part_may_be_defective() -> Result<()> {
    let a = TrackedTensor::variable(matrix([[2.0, 1.0, 0.5], [0.0, 0.0, 1.0], [0.0; 3]]));
    let leading = |a: &TrackedTensor<U1>| {
        a.eig_truncated(Truncation::max_dim(1)).map(|f| (f.values, f.vectors))
    };
    check::gradient(&a, leading, 1e-6).map(drop)
}

#[test]
fn points_without_a_derivative_are_errors() -> Result<()> {
    let singular = matrix([[1.0, 2.0], [3.0, 6.0]]);
    let message = |result: Result<TensorMap<U1>>| result.unwrap_err().to_string();
    assert!(
        message(gradient(&singular, |a| a.qr()?.0.trace()))
            .contains("triangular factor is singular")
    );
    let projector = matrix([[1.0, 0.0], [0.0, 0.0]]);
    assert!(message(gradient(&projector, |a| a.sqrt()?.trace())).contains("invertible"));
    assert!(
        message(gradient(&projector, |a| Ok(a.svd()?.s.sqrt()?.trace()))).contains("no derivative")
    );
    let jordan = matrix([[1.0, 1.0], [0.0, 1.0]]);
    assert!(
        message(gradient(&jordan, |a| Ok(a.eig_values()?.trace().re())))
            .contains("not independent")
    );
    assert!(
        message(gradient(&projector, |a| Ok((a.trace()? - 1.0).sqrt()))).contains("not finite")
    );
    assert!(message(gradient(&projector, |a| Ok((-a.trace()?).ln()))).contains("NaN"));

    let root =
        |a: &TrackedTensor<U1>| Ok(a.svd()?.s.power_with_cutoff(0.5, Cutoff::Rounding)?.trace());
    assert_close(gradient(&projector, root)?, projector * 0.5);
    Ok(())
}

#[test]
fn a_real_input_gets_a_real_gradient() -> Result<()> {
    let (a, z) = (matrix([[1.0, 2.0], [0.5, -1.0]]), Complex64::new(0.6, 0.8));
    // ‖z a‖² = ‖a‖², and Re ⟨b, z a⟩ has the gradient Re(z* b).
    assert_close(gradient(&a, |a| Ok((a * z).norm().powi(2)))?, &a * 2.0);
    let b = matrix(G) * Complex64::I;
    assert_close(gradient(&a, |a| Ok((a * z).inner(&b)?.re()))?, matrix(G) * 0.8);

    let s = DiagonalTensor::from_entries(&a.leg(0), vec![2.0, 3.0])?;
    let inputs = (TrackedTensor::constant(a), s.into());
    let mixed = |(a, s): &(TrackedTensor<U1>, tk_autodiff::TrackedDiagonal<U1>)| tk_contract::tensor!([i; l] = z * a[i; j] * s[j; k] * b[k; l]);
    check::gradient(&inputs, mixed, 1e-6).map(drop)
}

#[test]
fn a_complex_gradient_points_uphill() -> Result<()> {
    let z = TrackedScalar::variable(Complex64::new(3.0, 4.0));
    assert_eq!((&z * z.conj()).re().gradient(&z)?, Complex64::new(6.0, 8.0));
    assert_eq!(z.im().gradient(&z)?, Complex64::I);
    Ok(())
}

#[test]
fn single_precision() -> Result<()> {
    let a = TrackedTensor::variable(matrix([[1.0, 2.0], [0.5, -1.0]]).cast::<f32>()?);
    let gradient = (&a * 3.0 / a.norm()).inner(&a)?.gradient(&a)?;
    assert!((gradient - a.value() * 1.2).norm() < 1e-5);
    Ok(())
}
