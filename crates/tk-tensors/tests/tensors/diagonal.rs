//! A diagonal tensor does what its full copy does.

use approx::assert_relative_eq;
use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{Cutoff, DiagonalTensor, TensorMap};

use crate::draw::{Draw, assert_close, for_seeds};
use crate::errors::assert_error;
use crate::hard_cases::space;

fn any_diagonal<S: Sector, T: Scalar>(draw: &mut Draw<S>, v: &Space<S>) -> DiagonalTensor<S, T> {
    let mut part = || draw.rng.random_range(-2.0..2.0);
    DiagonalTensor::<S, T>::identity(v).unwrap().map(|_| T::nearest(Complex64::new(part(), part())))
}

fn shortcuts<S: Sector, T: Scalar>(draw: &mut Draw<S>) {
    let v = [draw.space(7.0)];
    let [mut d, e] = [(); 2].map(|()| any_diagonal::<S, T>(draw, &v[0]));
    d.entries_mut()[0] *= T::from_f64([1.0, 1.0, 0.0, -1e-20][draw.below(4)]);
    let full = |d: &DiagonalTensor<S, T>| d.to_full().unwrap();
    let (a, b) = (full(&d), full(&e));
    assert_eq!(a.diagonal().unwrap(), d);
    assert!(
        d.blocks().all(|(c, x)| d.block(c) == Some(x) && a.block(c).unwrap().diag().iter().eq(x))
    );
    assert_close(&full(&(&d * &e - d.adjoint() / 3.0 + -&e)), &(&a * &b - a.adjoint() / 3.0 - &b));

    let others = draw.spaces(2);
    let t = draw.map::<T>(&others, &v);
    assert_close(&(&t * &d), &(&t * &a));
    assert_close(&(&d * t.adjoint()), &(&a * t.adjoint()));

    let cutoff = Cutoff::Relative(0.3);
    for (short, long) in [
        (d.inverse(), a.inverse()),
        (d.pseudo_inverse(cutoff), a.pseudo_inverse(cutoff)),
        (d.exp(), a.exp()),
        (d.log(), a.log()),
        (d.sqrt(), a.sqrt()),
        (d.power(0.0), a.power(0.0)),
        (d.power(3.0), a.power(3.0)),
        (d.power_with_cutoff(-0.5, cutoff), a.power_with_cutoff(-0.5, cutoff)),
    ] {
        match (short, long) {
            (Ok(short), Ok(long)) => assert_close(&full(&short), &long),
            (short, long) => assert_eq!(short.is_ok(), long.is_ok(), "{d}"),
        }
    }
    for (short, long) in [
        (Ok(d.norm()), Ok(a.norm())),
        (Ok(d.trace().re()), a.trace().map(T::re)),
        (d.inner(&e).map(|x| x.to_c64().im), a.inner(&b).map(|x| x.to_c64().im)),
        (d.p_norm(1.5), a.p_norm(1.5)),
        (d.rank(cutoff), a.rank(cutoff)),
        (e.condition_number(), b.condition_number()),
    ] {
        assert_relative_eq!(short.unwrap(), long.unwrap(), epsilon = 1e-12, max_relative = 1e-12);
    }
}

/// Each leg in turn is brought to the codomain alone, where composition applies the diagonal.
fn scaled_legs<S: Sector, T: Scalar>(draw: &mut Draw<S>) {
    let t = draw.any_tensor::<T>(4);
    let mut around = crate::draw::around(&t);
    for _ in 0..t.num_legs() {
        around.rotate_left(1);
        let (leg, others) = (around[0], Vec::from_iter(around[1..].iter().rev().copied()));
        let turn = |t: &TensorMap<S, T>| t.transpose(&[leg], &others).unwrap();
        let d = any_diagonal::<S, T>(draw, &t.leg(leg));
        let scaled = t.scale_leg(leg, &d).unwrap();
        assert_close(&turn(&scaled), &(d.to_full().unwrap() * turn(&t)));
        let transposed = d.to_full().unwrap().transpose(&[1], &[0]).unwrap().diagonal().unwrap();
        assert_close(&t.scale_leg(leg, &transposed).unwrap(), &scaled);
    }
}

#[test]
fn shortcuts_agree_with_the_full_copy() {
    for_seeds(60, 4, shortcuts::<U1, f64>);
    for_seeds(40, 2, shortcuts::<Fibonacci, Complex64>);
}

#[test]
fn scaling_any_leg() {
    for_seeds(40, 4, scaled_legs::<U1, f64>);
    for_seeds(40, 4, scaled_legs::<A4, f64>);
    for_seeds(40, 6, scaled_legs::<(FermionParity, U1, Su2), Complex64>);
}

#[test]
fn real_with_complex() {
    let two = DiagonalTensor::<Su2>::identity(&space("1 => 2")).unwrap() * 2.0;
    let i = &two * Complex64::new(0.0, 0.5);
    let [full_two, full_i] = [two.to_complex().to_full().unwrap(), i.to_full().unwrap()];
    let real = two.to_full().unwrap();
    for product in [&two * &full_i, &full_i * &two, &i * &real, &real * &i] {
        assert_eq!(product, &full_two * &full_i);
    }
    // Conjugation leaves `−0` as the imaginary part, which must not choose the other root.
    let root = (-&two * &two).to_complex().adjoint().sqrt().unwrap();
    assert!((root - i * two).norm() < 1e-14);
}

#[test]
fn entropy() {
    // Four states of equal weight, and one of none.
    for scale in [1.0, 1e-300, 1e300] {
        let s =
            DiagonalTensor::from_entries(&space::<Su2>("0 => 2, 1 => 1"), vec![scale, 0.0, scale]);
        assert_relative_eq!(s.unwrap().entropy().unwrap(), 4_f64.ln(), epsilon = 1e-15);
    }
    let s = DiagonalTensor::from_entries(&space::<U1>("0 => 2"), vec![4.0, 3.0]).unwrap();
    let expected = -0.64 * 0.64_f64.ln() - 0.36 * 0.36_f64.ln();
    assert_relative_eq!(s.entropy().unwrap(), expected, epsilon = 1e-15);
    assert_error((s * 0.0).entropy(), Numerical, "largest value is 0");
}

#[test]
fn printing_and_errors() {
    let (v, w) = (space::<U1>("0 => 1, 1 => 2"), space::<U1>("0 => 1, -1 => 2"));
    let d = DiagonalTensor::from_entries(&v, vec![1.0, 0.5, -1e-9]).unwrap();
    let text =
        "DiagonalTensor<U1, f64> on U1(0 => 1, 1 => 2)\n  block 0: 1.0\n  block 1: 0.5  -1.0e-9";
    assert_eq!(format!("{d:.1}"), text);
    assert_error(d.sqrt(), NotReal, "in sector 1");
    assert_error(d.map(|x| x * 1e3).exp(), Numerical, "in sector 0: the result overflows");
    assert_error(DiagonalTensor::from_entries(&v, vec![1.0]), SpaceMismatch, "3 entries, not 1");
    let other = DiagonalTensor::<U1>::identity(&w).unwrap();
    assert_error(d.compose(&other), SpaceMismatch, "cannot compose");
    assert_error(other.to_full().unwrap().scale_leg(1, &d), SpaceMismatch, "cannot scale leg 1");
    assert_error(d.to_full().unwrap().scale_leg(2, &d), Legs, "no leg 2");
}

#[test]
#[should_panic(expected = "with a tensor whose domain is U1(1 => 1)'")]
fn composition_minds_the_arrow() {
    let v = space::<U1>("1 => 1");
    let _ = TensorMap::<U1>::identity([&v.dual()]).unwrap()
        * DiagonalTensor::<U1>::identity(&v).unwrap();
}
