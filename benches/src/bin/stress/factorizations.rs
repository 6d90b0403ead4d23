//! Factorizations of hard tensors, checked by multiplying the factors out.

use rand::prelude::*;
use tk_dense::{Complex64, Scalar, linalg, vector};
use tk_sectors::{Result, U1};
use tk_tensors::{Cutoff, DiagonalTensor, Sampling, TensorMap, Truncation};

use crate::matrices;
use crate::tally::{Check, Verdict, for_each_type, ratio, worst};

pub const CHECKS: [Check; 4] = for_each_type!(check);

/// The largest error that passes, in units of the promised "about `20·ε·√max(m, n)`".
const ALLOWED: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
enum Method {
    Qr,
    Lq,
    Ql,
    Rq,
    Polar,
    Null,
    Svd,
    SvdFull,
    SvdTruncated,
    Eigh,
    Eig,
    EigValues,
    EigInGauge,
}

const METHODS: [(Method, &str); 16] = [
    (Method::Qr, "qr"),
    (Method::Lq, "lq"),
    (Method::Ql, "ql"),
    (Method::Rq, "rq"),
    (Method::Polar, "polar"),
    (Method::Null, "null"),
    (Method::Svd, "svd"),
    (Method::Svd, "svd"),
    (Method::SvdFull, "svd_full"),
    (Method::SvdTruncated, "svd_truncated"),
    (Method::Eigh, "eigh"),
    (Method::Eigh, "eigh"),
    (Method::Eig, "eig"),
    (Method::Eig, "eig"),
    (Method::EigValues, "eig_values"),
    (Method::EigInGauge, "eig in a steep gauge"),
];

/// No factorization of finite entries may be refused.
fn check<T: Scalar>(rng: &mut StdRng) -> (&'static str, Result<Verdict>) {
    let (method, name) = *METHODS.choose(rng).expect("there are some");
    (name, error::<T>(method, rng).map(|error| Verdict::Measured(error / ALLOWED)))
}

/// The error of one factorization, in units of the tolerance.
fn error<T: Scalar>(method: Method, rng: &mut StdRng) -> Result<f64> {
    let is_square = matches!(method, Method::Eigh | Method::Eig | Method::EigValues);
    let t = matrices::tensor::<T>(is_square, rng)?;
    let other_form: bool = rng.random();
    let left = |(q, r): (TensorMap<U1, T>, TensorMap<U1, T>)| {
        worst([residual(&(&q * r - &t), &t), isometry(&q, &t)])
    };
    let right = |(l, q): (TensorMap<U1, T>, TensorMap<U1, T>)| {
        worst([residual(&(l * &q - &t), &t), isometry(&q.adjoint(), &t)])
    };
    Ok(match method {
        Method::Qr => left(if other_form { t.qr_full() } else { t.qr() }?),
        Method::Ql => left(if other_form { t.ql_full() } else { t.ql() }?),
        Method::Lq => right(if other_form { t.lq_full() } else { t.lq() }?),
        Method::Rq => right(if other_form { t.rq_full() } else { t.rq() }?),
        Method::Polar => {
            let (product, w) = match other_form {
                true => t.right_polar().map(|(p, w)| (p * &w, w))?,
                false => t.left_polar().map(|(w, p)| (&w * p, w))?,
            };
            worst([residual(&(product - &t), &t), residual(&(&w * w.adjoint() * &w - &w), &w)])
        }
        Method::Null => {
            let cutoff = Cutoff::Relative(T::EPSILON);
            let null = if other_form {
                t.adjoint().right_null(cutoff)?.adjoint()
            } else {
                t.left_null(cutoff)?
            };
            let overlap = (null.adjoint() * &t).norm();
            let too_few = !t.codomain()[0].fits_in(&t.domain()[0].direct_sum(&null.domain()[0])?);
            let missing = if too_few { f64::INFINITY } else { 0.0 };
            worst([over_tolerance(overlap, &t), isometry(&null, &t), missing])
        }
        Method::Svd => {
            let svd = t.svd()?;
            worst([
                residual(&(&svd.u * &svd.s * &svd.vh - &t), &t),
                isometry(&svd.u, &t),
                isometry(&svd.vh.adjoint(), &t),
                disorder(&svd.s, |a, b| a >= b && b >= 0.0),
                residual(&(t.svd_values()? - &svd.s).convert().to_full()?, &t),
            ])
        }
        Method::SvdFull => {
            let (u, s, vh) = t.svd_full()?;
            worst([residual(&(&u * s * &vh - &t), &t), isometry(&u, &t), isometry(&vh, &t)])
        }
        Method::SvdTruncated => {
            let rule = Truncation::max_dim(rng.random_range(0..30));
            let svd = match other_form {
                true => t.svd_randomized(rule, Sampling::with_seed(rng.random()))?,
                false => t.svd_truncated(rule)?,
            };
            let distance = (&svd.u * &svd.s * &svd.vh - &t).norm();
            let misstated = over_tolerance(distance - svd.error, &t);
            worst([misstated, isometry(&svd.u, &t), isometry(&svd.vh.adjoint(), &t)])
        }
        Method::Eigh => {
            let h = t.project_hermitian()?;
            let eigen = h.eigh()?;
            worst([
                residual(&(&eigen.vectors * &eigen.values * eigen.vectors.adjoint() - &h), &h),
                isometry(&eigen.vectors, &h),
                disorder(&eigen.values, |a, b| a <= b),
                residual(&(h.eigh_values()? - &eigen.values).convert().to_full()?, &h),
            ])
        }
        Method::Eig => {
            let (eigen, t) = (t.eig()?, t.to_complex());
            let v = &eigen.vectors;
            let lengths = (v.adjoint() * v).diagonal()?.to_full()?.sqrt()?;
            worst([residual(&(&t * v - v * &eigen.values), &t), isometry(&lengths, &t)])
        }
        Method::EigValues => spectrum_error(&t.to_complex(), &t.eig_values()?, rng)?,
        Method::EigInGauge => gauge_error::<T>(rng)?,
    })
}

/// The values must add up to the trace. For the largest and for one at random, `t − λ` must be singular.
fn spectrum_error<T: Scalar>(
    t: &TensorMap<U1, T>,
    values: &DiagonalTensor<U1, T>,
    rng: &mut StdRng,
) -> Result<f64> {
    let mut errors = Vec::new();
    for ((sector, block), (_, values)) in t.blocks().zip(values.blocks()) {
        let size = vector::norm(&block.iter().copied().collect::<Vec<T>>()) * tolerance(t, sector);
        let excess: Complex64 =
            block.diag().iter().zip(values).map(|(x, y)| x.to_c64() - y.to_c64()).sum();
        errors.push(ratio(excess.norm() / (values.len() as f64).sqrt(), size));
        for value in [values[0], values[rng.random_range(0..values.len())]] {
            let mut shifted = block.mapv(T::to_c64);
            shifted.diag_mut().mapv_inplace(|x| x - value.to_c64());
            let singular = linalg::svd_values(shifted.view()).unwrap_or(vec![f64::NAN]);
            errors.push(ratio(singular[singular.len() - 1], size));
        }
    }
    Ok(worst(errors))
}

/// A Hermitian matrix must keep its eigenvalues in a steep gauge.
fn gauge_error<T: Scalar>(rng: &mut StdRng) -> Result<f64> {
    let n = matrices::size(&[6, 30, 90], rng);
    // Tiny entries would underflow in the gauge.
    let h = matrices::normalized::<T>(n, n, rng)?.project_hermitian()?;
    let h = h.map(|x| if x.modulus() < T::EPSILON.powi(2) { T::zero() } else { x });
    let gauge = matrices::gauge::<T>(&h.leg(0), rng)?;
    let steep = &gauge * &h * gauge.inverse()?;
    let values = if rng.random() { steep.eig()?.values } else { steep.eig_values()? };
    let mut values: Vec<Complex64> = values.entries().iter().map(|x| x.to_c64()).collect();
    values.sort_by(|x, y| x.re.total_cmp(&y.re));
    let exact = h.eigh_values()?;
    let errors = values.iter().zip(exact.entries()).map(|(x, y)| (x - y.re()).norm());
    // Balancing is good to a few powers of two.
    Ok(over_tolerance(worst(errors), &h) / 30.0)
}

/// `20·ε·√max(m, n)` for the block of a sector, which may be on one side only.
fn tolerance<T: Scalar>(t: &TensorMap<U1, T>, sector: &U1) -> f64 {
    let side = t.codomain()[0].degeneracy(sector).max(t.domain()[0].degeneracy(sector));
    20.0 * T::EPSILON * (side as f64).sqrt()
}

/// For an error that does not split into blocks.
fn over_tolerance<T: Scalar>(error: f64, t: &TensorMap<U1, T>) -> f64 {
    ratio(error, worst(t.blocks().map(|(c, _)| tolerance(t, c))) * t.norm())
}

/// Each block of `difference` is held against that block of `t`, however small it is.
fn residual<T: Scalar>(difference: &TensorMap<U1, T>, t: &TensorMap<U1, T>) -> f64 {
    let norm = |x: &TensorMap<U1, T>, c| {
        x.space().block(c).map_or(0.0, |block| vector::norm(&x.entries()[block.range()]))
    };
    worst(difference.blocks().map(|(c, _)| {
        let size = norm(t, c);
        ratio(ratio(norm(difference, c), size), tolerance(t, c))
    }))
}

/// How far the entries of `w† w` are from the identity, for a factor `w` of `t`.
fn isometry<T: Scalar>(w: &TensorMap<U1, T>, t: &TensorMap<U1, T>) -> f64 {
    worst((w.adjoint() * w).blocks().map(|(c, gram)| {
        let defects = gram.indexed_iter().map(|((i, j), &x)| x - T::from_f64((i == j).into()));
        worst(defects.map(T::modulus)) / tolerance(t, c)
    }))
}

fn disorder<T: Scalar>(values: &DiagonalTensor<U1, T>, in_order: fn(f64, f64) -> bool) -> f64 {
    let sorted = values.blocks().all(|(_, x)| x.is_sorted_by(|a, b| in_order(a.re(), b.re())));
    if sorted { 0.0 } else { f64::INFINITY }
}
