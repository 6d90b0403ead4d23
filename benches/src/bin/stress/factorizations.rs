//! Factorizations of hard tensors, checked by multiplying the factors out.

use rand::prelude::*;
use rayon::prelude::*;
use tk_dense::linalg::fallback_count;
use tk_dense::{Complex32, Complex64, Scalar, vector};
use tk_sectors::{Result, U1};
use tk_tensors::{Cutoff, DiagonalTensor, Sampling, TensorMap, Truncation};

use crate::matrices;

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
}

const METHODS: [Method; 15] = {
    use Method::*;
    [Qr, Qr, Lq, Ql, Rq, Polar, Null, Svd, Svd, Svd, SvdFull, SvdTruncated, Eigh, Eigh, Eig]
};

/// Runs the first `count` cases, prints a summary, and gives the number of wrong results.
pub fn run(count: u64) -> u64 {
    let tally = |case| {
        let method = METHODS[(case / 4) as usize % METHODS.len()];
        let check = [check::<f64>, check::<Complex64>, check::<f32>, check::<Complex32>];
        let (failure, error) =
            match check[case as usize % 4](method, &mut StdRng::seed_from_u64(case)) {
                Ok(error) if error <= ALLOWED => return (0, error),
                Ok(error) => (format!("off by {error:.2e} times the tolerance"), error),
                Err(error) => (error.to_string(), 0.0),
            };
        eprintln!("case {case}, {method:?}: {failure}");
        (1, error)
    };
    let (wrong, largest) = (0..count)
        .into_par_iter()
        .map(tally)
        .reduce(|| (0, 0.0), |a, b| (a.0 + b.0, worst([a.1, b.1])));
    println!(
        "factorizations: {count}, wrong: {wrong}, blocks redone by the fallback: {}, \
         largest error: {largest:.2} × 20·ε·√max(m, n)",
        fallback_count()
    );
    wrong
}

/// The error of one factorization, in units of the tolerance.
fn check<T: Scalar>(method: Method, rng: &mut StdRng) -> Result<f64> {
    let t = matrices::tensor::<T>(matches!(method, Method::Eigh | Method::Eig), rng)?;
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
            let (w, p) = t.left_polar()?;
            worst([residual(&(&w * p - &t), &t), residual(&(&w * w.adjoint() * &w - &w), &w)])
        }
        Method::Null => {
            let null = t.left_null(Cutoff::Relative(T::EPSILON))?;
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
    })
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

fn ratio(error: f64, scale: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / scale }
}

/// The largest modulus, or NaN if there is one.
fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}
