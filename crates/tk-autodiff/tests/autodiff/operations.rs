//! Arithmetic, moves of legs, and functions of maps.

use tk_autodiff::{TrackedTensor, operation, pullback};
use tk_dense::Scalar;
use tk_sectors::{Braided, Complex64, Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Cutoff, TensorMap};

use crate::Trial;

pub fn arithmetic<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let [a, b] = [(); 2].map(|()| trial.random(&[v, w], &[v, w]));
    let (c, number) = (trial.random(&[v, w], &[w, v]), trial.random(&[], &[]));
    let boxed = TrackedTensor::<S, T>::from_scalar;

    trial.check("sums", &[&a, &b], &|x| Ok(vec![&x[0] + &x[1], &x[0] - &x[1] * 0.3, -&x[0]]))?;
    trial.linear("a sum", &a, &|x| Ok(x * 2.0 - x.adjoint() + x))?;
    trial.check("Sum", &[&a, &b], &|x| {
        Ok(vec![x.iter().cloned().sum(), boxed(&x.iter().map(|x| x.trace()).sum::<Result<_>>()?)])
    })?;
    trial.linear("adjoint", &c, &|x| Ok(x.adjoint()))?;
    trial.linear("trace", &a, &|x| Ok(boxed(&x.trace()?)))?;
    trial.linear("Hermitian part", &a, &TrackedTensor::project_hermitian)?;
    trial.multilinear("scaling", &[&c, &number], &|x| Ok(&x[0] * x[1].scalar()?))?;
    trial.multilinear("compose", &[&a, &c], &|x| x[0].compose(&x[1]))?;
    trial.multilinear("inner", &[&a, &b], &|x| Ok(boxed(&x[0].inner(&x[1])?)))?;
    trial.check("norm", &[&c, &number], &|x| {
        Ok(vec![&x[0] / x[0].norm(), &x[0] / x[1].scalar()?])
    })?;
    let (d, e) = (trial.random(&[w], &[w]), trial.random(&[v, &v.dual()], &[]));
    trial.multilinear("outer", &[&d, &e], &|x| x[0].outer(&x[1]))?;

    // The pullbacks for two inputs, which the tape takes one at a time.
    let factor = T::nearest(Complex64::new(0.3, -0.7));
    trial.multilinear("plain compose", &[&a, &c], &|x| {
        through(x, x[0].value() * x[1].value(), pullback::compose)
    })?;
    trial.multilinear("plain outer", &[&d, &e], &|x| {
        through(x, x[0].value().outer(x[1].value())?, pullback::outer)
    })?;
    trial.check("plain sum", &[&a, &b], &|x| {
        let sum = x[0].value() + x[1].value() * factor;
        Ok(vec![operation(&(x[0].clone(), x[1].clone()), sum, move |y| {
            Ok(pullback::add_scaled(factor, &y))
        })])
    })?;
    trial.multilinear("plain scale", &[&c, &number], &|x| {
        through(x, x[0].value() * x[1].value().scalar()?, |a, factor, y| {
            let (of_a, of_factor) = pullback::scale(a, factor.scalar()?, y)?;
            Ok((of_a, TensorMap::from_scalar(of_factor)))
        })
    })
}

type Rule<S, T> = fn(
    &TensorMap<S, T>,
    &TensorMap<S, T>,
    &TensorMap<S, T>,
) -> Result<(TensorMap<S, T>, TensorMap<S, T>)>;

/// Puts a plain pullback of two inputs on the tape.
pub fn through<S: Sector, T: Scalar>(
    x: &[TrackedTensor<S, T>],
    value: TensorMap<S, T>,
    rule: Rule<S, T>,
) -> Result<TrackedTensor<S, T>> {
    let (a, b) = (x[0].value().clone(), x[1].value().clone());
    Ok(operation(&(x[0].clone(), x[1].clone()), value, move |y| rule(&a, &b, &y)))
}

pub fn planar_moves<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let a = trial.random(&[v, w], &[v, w]);
    trial.linear("transpose", &a, &|x| x.transpose(&[1, 3, 2], &[0]))?;
    trial.linear("transpose back", &a, &|x| x.adjoint().transpose(&[2], &[3, 1, 0]))?;
    trial.linear("repartition", &a, &|x| x.repartition(3))?;
    trial.linear("fuse_legs", &a, &|x| x.repartition(3)?.fuse_legs(1..3))?;
    let fused = v.fuse(w)?.flip();
    trial.linear("reshape", &a, &|x| x.reshape([v, w], [&fused]))?;
    let wide = trial.random(&[v], &[&fused, &w.dual(), &Space::unit()]);
    trial.linear("split_leg", &wide, &|x| x.split_leg(3, [])?.split_leg(1, [v, w]))?;
    trial.linear("right trace", &a, &|x| x.planar_trace(&[[1, 3]], &[0], &[2]))?;
    trial.linear("left trace", &a, &|x| x.planar_trace(&[[0, 2]], &[1, 3], &[]))?;
    trial.linear("two traces", &a, &|x| x.planar_trace(&[[0, 2], [3, 1]], &[], &[]))
}

pub fn braids<S: Braided, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let a = trial.random(&[v, w], &[v, w]);
    trial.linear("braid", &a, &|x| x.braid(&[3, 0, 2], &[1], &[2, 0, 3, 1]))?;
    for legs in [[0, 3], [1, 2]] {
        trial.linear("twist", &a, &|x| x.twist(&legs))?;
        trial.linear("untwist", &a, &|x| x.untwist(&legs))?;
        trial.linear("flip", &a, &|x| x.flip(&legs))?;
        trial.linear("unflip", &a, &|x| x.unflip(&legs))?;
    }
    Ok(())
}

pub fn functions<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let a = trial.random(&[v, w], &[v, w]);
    let a = &a / a.norm();
    trial.check("exp", &[&(&a * 4.0)], &|x| Ok(vec![x[0].exp()?]))?;
    let near_one = a + TensorMap::<S, T>::identity([v, w])?;
    trial.check("inverse", &[&near_one], &|x| Ok(vec![x[0].inverse()?, x[0].power(-2.0)?]))?;
    let right = trial.random(&[v, w], &[w]);
    trial.check("solve", &[&near_one, &right], &|x| Ok(vec![x[0].solve(&x[1])?]))?;
    trial.check("log and root", &[&near_one], &|x| Ok(vec![x[0].log()?, x[0].sqrt()?]))
}

pub fn diagonals<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let a = trial.random(&[v, w], &[w, v]);
    let [d, e] = [(); 2].map(|()| trial.random(&[w], &[w]));
    for leg in [1, 2] {
        trial.multilinear("scale_leg", &[&a, &d], &|x| x[0].scale_leg(leg, x[1].diagonal()?))?;
    }
    trial.multilinear("plain scale_leg", &[&a, &d], &|x| {
        let full = x[1].diagonal()?.to_full()?;
        let value = x[0].value().scale_leg(2, &full.value().diagonal()?)?;
        through(&[x[0].clone(), full], value, |a, d, y| {
            pullback::scale_leg(a, 2, &d.diagonal()?, y)
        })
    })?;
    trial.check("diagonal arithmetic", &[&d, &e], &|x| {
        let (d, e) = (x[0].diagonal()?, x[1].diagonal()?);
        let sum = &d * e.adjoint() * d.trace() - &e / d.norm() + &d * d.inner(&e)?;
        Ok(vec![sum.to_full()?, &d * &x[1], &x[0] * &e])
    })?;
    let positive = (&d / d.norm()).exp()?;
    trial.check("diagonal functions", &[&positive], &|x| {
        let (d, cutoff) = (x[0].diagonal()?, Cutoff::Relative(1e-3));
        let cube = d.map(|x| x * x * x, |x| T::from_f64(3.0) * x * x);
        [
            d.inverse()?,
            d.exp()?,
            d.log()?,
            d.sqrt()?,
            d.power(-1.5)?,
            d.pseudo_inverse(cutoff)?,
            cube,
        ]
        .iter()
        .map(|d| d.to_full())
        .collect()
    })
}
