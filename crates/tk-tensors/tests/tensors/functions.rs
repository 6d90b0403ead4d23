//! Functions of tensors satisfy the equations that define them.

use approx::assert_relative_eq;
use rand::prelude::*;
use tk_dense::Scalar;
use tk_sectors::ErrorKind::*;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{Cutoff, TensorMap};

use crate::draw::{Draw, assert_close, for_seeds};
use crate::errors::assert_error;
use crate::factorizations::{random, with_blocks};
use crate::hard_cases::space;
use crate::truncation::diagonal;

/// A map that is not normal, with its eigenvalues within 1 of 2.
fn well_conditioned<S: Sector, T: Scalar>(draw: &mut Draw<S>, v: &[Space<S>]) -> TensorMap<S, T> {
    let t = draw.map::<T>(v, v);
    TensorMap::<S, T>::identity(v).unwrap() * 2.0 + &t / t.norm()
}

fn equations<S: Sector, T: Scalar>(draw: &mut Draw<S>) {
    let [u, v, w] = [2, 1, 2].map(|legs| draw.spaces(legs));
    let (a, b) = (well_conditioned::<S, T>(draw, &u), well_conditioned::<S, T>(draw, &v));
    let (c, one) = (draw.map::<T>(&u, &v), TensorMap::<S, T>::identity(&u).unwrap());
    let fused = a.fuse_legs(0..2).unwrap();
    assert_close(&(fused.inverse().unwrap() * fused), &one);
    assert_close(&(&a * a.solve(&c).unwrap()), &c);
    let x = TensorMap::sylvester(&a, &b, &c).unwrap();
    assert_close(&(&a * &x + &x * &b), &c);

    let (mut series, mut term) = (one.clone(), one);
    for k in 1..30 {
        term = term * &a / f64::from(k);
        series += &term;
    }
    assert_close(&a.exp().unwrap(), &series);
    assert_close(&series.log().unwrap(), &a);
    assert_close(&(a.sqrt().unwrap() * a.power(1.5).unwrap()), &(&a * &a));

    // A partial isometry through the narrow space keeps the pseudo-inverse well conditioned.
    let t = &a * c.left_polar().unwrap().0 * draw.map::<T>(&v, &w).left_polar().unwrap().0;
    let cutoff = Cutoff::Relative(1e-10);
    let inverse = t.pseudo_inverse(cutoff).unwrap();
    assert_close(&(&t * &inverse * &t), &t);
    assert_close(&(&inverse * &t * &inverse), &inverse);
    for projector in [&t * &inverse, &inverse * &t] {
        assert_close(&projector.adjoint(), &projector);
        assert_relative_eq!(
            projector.trace().unwrap().re(),
            t.rank(cutoff).unwrap(),
            epsilon = 1e-9
        );
    }
    assert_close(&t.least_squares(&a, cutoff).unwrap(), &(&inverse * &a));
    let whitened = (&t * t.adjoint()).power_with_cutoff(-0.5, cutoff).unwrap() * &t;
    assert_close(&(&whitened * whitened.adjoint()), &(&t * &inverse));
}

/// Against the injections of a direct sum, applied to a middle leg as outer products.
fn enlarging<S: Sector, T: Scalar>(draw: &mut Draw<S>) {
    let [u, v, mut w, x] = [(); 4].map(|()| draw.space(4.0));
    if v.is_dual() != w.is_dual() {
        w = w.flip();
    }
    let into = TensorMap::<S, T>::injections([&v, &w]).unwrap();
    let one = TensorMap::<S, T>::identity([&u]).unwrap();
    let parts = [v, w].map(|v| draw.map::<T>(&[u.clone(), v, u.clone()], std::slice::from_ref(&x)));
    let [a, b] = [0, 1].map(|k| one.outer(&into[k]).unwrap().outer(&one).unwrap() * &parts[k]);
    assert_close(&parts[0].embed(a.codomain(), a.domain()).unwrap(), &a);
    assert_close(&TensorMap::concatenate(1, &parts).unwrap(), &(&a + &b));

    let (whole, [v, w]) = (&a + &b, parts.each_ref().map(|t| t.leg(1)));
    let second = |c: &S| v.degeneracy(c)..v.degeneracy(c) + w.degeneracy(c);
    assert_close(&whole.slice(1, second).unwrap(), &parts[1]);
    assert_close(&whole.adjoint().slice(2, second).unwrap(), &parts[1].adjoint());

    let adjoints = parts.map(|t| t.adjoint());
    assert_close(&TensorMap::concatenate(2, &adjoints).unwrap(), &(a + b).adjoint());
}

#[test]
fn defining_equations() {
    for_seeds(30, 4, equations::<U1, f64>);
    for_seeds(20, 2, equations::<Fibonacci, Complex64>);
}

#[test]
fn embedding_and_concatenation() {
    for_seeds(30, 4, enlarging::<U1, f64>);
    for_seeds(15, 4, enlarging::<A4, f64>);
}

#[test]
fn zero_blocks_are_exponentiated() {
    let t = diagonal::<U1>("0 => 2, 1 => 3", &[2_f64.ln(), 0.0, 0.0, 0.0, 0.0]);
    assert_relative_eq!(t.exp().unwrap().trace().unwrap(), 6.0);
}

#[test]
fn a_block_of_rounding_errors_counts_as_zero() {
    let zero = [[0.0; 2]; 2];
    let with = |x, other| with_blocks(&[[[x, 0.0], [0.0, x]], other]);
    let t = with(4.0, [[1e-17, 3e-17], [-2e-17, -5e-17]]);
    for cutoff in [Cutoff::Rounding, Cutoff::Relative(1e-12), Cutoff::Absolute(1e-12)] {
        assert_eq!(t.rank(cutoff), Ok(2.0));
        assert_eq!(t.left_null(cutoff).unwrap().domain()[0], space("1 => 2"));
        assert_close(&t.pseudo_inverse(cutoff).unwrap(), &with(0.25, zero));
        assert_close(&t.least_squares(&t, cutoff).unwrap(), &with(1.0, zero));
        assert_close(&t.power_with_cutoff(-0.5, cutoff).unwrap(), &with(0.5, zero));
    }
    assert_close(&t.sqrt().unwrap().power(2.0).unwrap(), &t);
    assert_error(with(4.0, [[-1e-9, 0.0], [0.0, 1.0]]).sqrt(), NotReal, "in sector 1");
}

#[test]
fn measures() {
    let t = diagonal::<Su2>("0 => 1, 1 => 1", &[-4.0, 2.0]);
    for scale in [1.0, 1e-300, 1e300] {
        assert_relative_eq!(
            (&t * scale).p_norm(3.0).unwrap() / scale,
            88_f64.cbrt(),
            epsilon = 1e-14
        );
    }
    assert_eq!((t.rank(Cutoff::Rounding), t.rank(Cutoff::Absolute(2.0))), (Ok(4.0), Ok(1.0)));
    assert_eq!(t.condition_number(), Ok(2.0));
    let condition = |v, w| random(&space(v), &space(w)).condition_number().unwrap();
    assert_eq!(condition("0 => 1, 1 => 2", "0 => 1"), 1.0);
    assert_eq!(condition("0 => 1, 1 => 2", "0 => 2, 1 => 1"), f64::INFINITY);
}

#[test]
fn projections() {
    let t = with_blocks(&[[[0.0, 2.0], [-4.0, 0.0]]]);
    assert_eq!(t.project_hermitian(), Ok(with_blocks(&[[[0.0, -1.0], [-1.0, 0.0]]])));
    assert_close(&t.project_isometric().unwrap(), &with_blocks(&[[[0.0, 1.0], [-1.0, 0.0]]]));
    // ‖t − t†‖ / 2‖t‖ = √0.9 and ‖t†t − 1‖ / ‖1‖ = √117.
    assert_eq!([0.94, 0.95].map(|x| t.is_hermitian(x).unwrap()), [false, true]);
    assert_eq!([10.8, 10.9].map(|x| t.is_isometric(x).unwrap()), [false, true]);
    let wide = random(&space("0 => 1"), &space("0 => 1, 1 => 1"));
    assert_eq!((wide.is_hermitian(1.0), wide.is_isometric(1.0)), (Ok(false), Ok(false)));
    assert_error(wide.project_isometric(), SpaceMismatch, "no isometry");
}

/// The trace of a Haar-random orthogonal matrix has mean 0 and variance 1.
#[test]
fn random_isometries_follow_the_haar_measure() {
    let (v, rng) = (space::<U1>("1 => 3").dual(), &mut StdRng::seed_from_u64(0));
    let mut trace = || TensorMap::<U1>::random_isometry([&v], [&v], rng).unwrap().trace().unwrap();
    let traces = Vec::from_iter((0..1000).map(|_| trace()));
    let moment = |k| traces.iter().map(|x| x.powi(k)).sum::<f64>() / 1000.0;
    assert!(moment(1).abs() < 0.13 && (moment(2) - 1.0).abs() < 0.18);
    assert_error(
        TensorMap::<U1>::random_isometry([&v], [&v.dual()], rng),
        SpaceMismatch,
        "isometry",
    );
}

#[test]
fn bad_arguments() {
    let (v, w) = (space::<U1>("0 => 1, 1 => 1"), space("0 => 1"));
    let (singular, tall) = (diagonal::<U1>("0 => 1, 1 => 1", &[1.0, 0.0]), random(&v, &w));
    assert_error(singular.inverse(), Numerical, "in sector 1: the problem is singular");
    assert_error(singular.solve(&tall), Numerical, "in sector 1: the problem is singular");
    assert_error(singular.log(), Numerical, "in sector 1");
    assert_error(tall.inverse(), SpaceMismatch, "cannot invert: there is no isomorphism");
    assert_error(tall.exp(), SpaceMismatch, "cannot take the exponential of");
    assert_error(singular.solve(&tall.adjoint()), SpaceMismatch, "right-hand side");
    assert_error(TensorMap::sylvester(&singular, &singular, &tall), SpaceMismatch, "`b` must map");
    assert_error(tall.embed([&w], [&w]), SpaceMismatch, "on leg 0");
    assert_error(tall.embed([&v], [&w.dual()]), SpaceMismatch, "on leg 1");
    assert_error(tall.embed([&v, &w], []), SpaceMismatch, "1 ← 1 legs");
    assert_error(TensorMap::concatenate(0, [&tall, &singular]), SpaceMismatch, "on leg 1");
    assert_error(TensorMap::concatenate(2, [&tall]), Legs, "no leg 2");
    assert_error(tall.slice(2, |_| 0..1), Legs, "no leg 2");
    assert_error(tall.slice(0, |_| 0..99), Argument, "no copies 0..99");
    assert_error(
        diagonal::<U1>("0 => 1", &[f64::NAN]).diagonal().unwrap().truncated(Default::default()),
        Numerical,
        "truncate",
    );
    assert_error(TensorMap::<U1>::concatenate(0, []), Argument, "empty");
    let empty = diagonal::<U1>("", &[]);
    for bad in [f64::NAN, -1.0] {
        assert_error(empty.pseudo_inverse(Cutoff::Relative(bad)), Argument, "cutoff");
        assert_error(empty.rank(Cutoff::Absolute(bad)), Argument, "cutoff");
        assert_error(empty.is_hermitian(bad), Argument, "tolerance");
        assert_error(empty.p_norm(bad), Argument, "positive");
    }
    assert_error(empty.power(f64::NAN), Argument, "exponent");
}
