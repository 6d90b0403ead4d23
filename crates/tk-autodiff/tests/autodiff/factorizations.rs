//! Factorizations. Each factor is checked by itself, so also with the rule that fixes its phases.

use tk_autodiff::{TrackedTensor, check, pullback};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, Sampling, TensorMap, Truncation};

use crate::Trial;

/// A tall, a wide and a square map, with dual legs.
fn shapes<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> [TrackedTensor<S, T>; 3] {
    let [v, w, _] = &trial.spaces;
    let fused = v.fuse(w).unwrap();
    let small = Space::new(fused.iter().map(|(c, n)| (c.dual(), n.div_ceil(2)))).unwrap().dual();
    let tall = trial.random(&[v, w], &[&small]);
    [tall.adjoint(), tall, trial.random(&[v, w], &[w, v])]
}

/// Drops the lower half of the values.
fn half<S: Sector, T: Scalar>(a: &TrackedTensor<S, T>) -> Truncation<S> {
    Truncation::max_dim((a.value().svd_values().unwrap().space().dim() * 0.6) as usize)
}

pub fn orthogonal<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let both = |(left, right)| vec![left, right];
    for a in &shapes(trial) {
        trial.check("qr", &[a], &|x| x[0].qr().map(both))?;
        trial.check("lq", &[a], &|x| x[0].lq().map(both))?;
        trial.check("ql", &[a], &|x| x[0].ql().map(both))?;
        trial.check("rq", &[a], &|x| x[0].rq().map(both))?;
        let ([q, l], [r, p]) =
            (a.value().ql().map(<[_; 2]>::from)?, a.value().rq().map(<[_; 2]>::from)?);
        assert!((a.ql()?.1.value() - &l).norm() + (a.rq()?.0.value() - &r).norm() < 1e-12);
        let plain =
            [pullback::ql(&q, &l, [None, Some(&l)])?, pullback::rq(&r, &p, [Some(&r), None])?];
        assert!(plain.iter().all(|gradient| (gradient - a.value()).norm() < 1e-11));
        trial.check("left polar", &[a], &|x| x[0].left_polar().map(both))?;
        trial.check("right polar", &[a], &|x| x[0].right_polar().map(both))?;
    }
    Ok(())
}

pub fn singular_values<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    for a in &shapes(trial) {
        assert!(a.svd_truncated(half(a))?.relative_error > 0.01);
        for truncation in [Truncation::none(), half(a)] {
            trial.check("svd", &[a], &|x| {
                let svd = x[0].svd_truncated(truncation.clone())?;
                Ok(vec![svd.u, svd.s.to_full()?, svd.vh])
            })?;
        }
        trial.check("singular values", &[a], &|x| Ok(vec![x[0].svd_values()?.to_full()?]))?;
    }
    Ok(())
}

/// Each block has another spectrum: flat, of low rank, or falling to far below rounding.
pub fn randomized<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let copies = |n| Space::new(trial.spaces[0].sectors().iter().map(|c| (c.clone(), n)));
    let (rows, columns, kept) = (copies(14)?, copies(11)?, copies(2)?);
    let random = trial.random(&[&rows], &[&columns]).value().svd()?;
    let spectra: [fn(i32) -> f64; 3] =
        [|k| 1.0 / f64::from(k + 2), |k| f64::from(3 - k).max(0.0), |k| 0.1_f64.powi(k * k)];
    for (first, iterations) in [(0, 0), (0, 2), (1, 1), (2, 2)] {
        let values =
            (0..rows.sectors().len()).flat_map(|block| (0..11).map(spectra[(first + block) % 3]));
        let values = DiagonalTensor::from_entries(&columns, values.map(T::from_f64).collect())?;
        let mut sampling = Sampling::with_seed(3);
        (sampling.oversampling, sampling.iterations) = (2, iterations);
        // Without an iteration, a block of low rank has no derivative.
        let a = match iterations {
            0 => &random.u * &random.s * &random.vh,
            _ => &random.u * values * &random.vh,
        };
        trial.check("randomized svd", &[&a.into()], &|x| {
            let svd = x[0].svd_randomized(Truncation::none().within(&kept), sampling)?;
            Ok(vec![svd.u, svd.s.to_full()?, svd.vh])
        })?;
    }
    Ok(())
}

pub fn eigenvalues<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [v, w, _] = &trial.spaces;
    let a = trial.random(&[v, w], &[v, w]);
    for truncation in [Truncation::none(), half(&a).whole_multiplets(1e-8)] {
        trial.check("eigh", &[&a], &|x| {
            let eigen = x[0].project_hermitian()?.eigh_truncated(truncation.clone())?;
            Ok(vec![eigen.values.to_full()?, eigen.vectors])
        })?;
        let general = |x: &TrackedTensor<S, T>| {
            x.eig_truncated(truncation.clone()).map(|eigen| (eigen.values, eigen.vectors))
        };
        let error = check::gradient(&a, general, 1e-6).map_err(|error| error.context("eig"))?;
        trial.worst.update(|[worst, other]| [worst.max(error), other]);
    }
    Ok(())
}

/// Functions that do not depend on the gauge, at a map whose values come in equal groups.
pub fn equal_values<S: Sector, T: Scalar>(trial: &Trial<S, T>) -> Result<()> {
    let [_, w, bond] = &trial.spaces;
    let [left, right] = [(); 2].map(|()| trial.random(&[bond], &[bond]).value().qr().unwrap().0);
    let spectrum = |values: [f64; 5]| {
        TensorMap::from_fn([bond], [bond], |_, at| {
            T::from_f64(if at[0] == at[1] { values[at[0]] } else { 0.0 })
        })
    };
    let equal = spectrum([2.0, 2.0, 1.0, 0.3, 0.3])?;
    let keep = Truncation::none().relative_threshold(0.3);

    let a = TrackedTensor::constant(&left * &equal * &right);
    trial.check("svd of equal values", &[&a], &|x| {
        let svd = x[0].svd_truncated(keep.clone())?;
        let root = svd.s.sqrt()?;
        let halves = (&svd.u * &root) * (&root * &svd.vh);
        let inverse = svd.vh.adjoint() * svd.s.inverse()?.to_full()? * svd.u.adjoint();
        Ok(vec![halves, inverse, &svd.u * &svd.vh, x[0].left_polar()?.1])
    })?;
    let beside = trial.random(&[bond, w], &[bond, w]).stop_gradient();
    trial.check("equal values on a leg", &[&a], &|x| {
        let svd = x[0].svd()?;
        let one = TensorMap::<S, T>::identity([w])?;
        let (u, vh) = (svd.u.outer(&one)?, svd.vh.outer(&one)?);
        Ok(vec![
            (&beside * &u).scale_leg(2, &svd.s)? * &vh,
            u * (vh * &beside).scale_leg(0, svd.s.exp()?)?,
        ])
    })?;

    let singular = TrackedTensor::constant(&left * spectrum([2.0, 2.0, 0.0, 0.0, 0.0])? * &right);
    trial.check("svd of zeros", &[&singular], &|x| {
        let svd = x[0].svd()?;
        Ok(vec![svd.u * svd.s * svd.vh])
    })?;

    let hermitian = TrackedTensor::constant(&left * &equal * left.adjoint());
    trial.check("eigh of equal values", &[&hermitian], &|x| {
        let eigen = x[0].project_hermitian()?.eigh_truncated(keep.clone())?;
        Ok(vec![&eigen.vectors * eigen.values.log()? * eigen.vectors.adjoint()])
    })
}
