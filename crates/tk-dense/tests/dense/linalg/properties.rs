//! What must hold of each factorization, for any matrix.

use std::f64::consts::FRAC_PI_4;

use ndarray::{ArrayView2, s};
use tk_dense::Scalar;
use tk_dense::linalg::{self, Extent};

use super::plain::*;

fn assert_phase_rule(vectors: &Plain) {
    for vector in vectors.columns() {
        let largest = vector.iter().map(|x| x.norm_sqr()).fold(0.0, f64::max);
        // Rounding may move an entry across the threshold, so either side of it will do.
        let follows = |threshold: f64| {
            let pivot = vector.iter().find(|x| x.norm_sqr() >= threshold * largest).unwrap();
            pivot.re > 0.0 && pivot.im == 0.0
        };
        assert!(follows(FRAC_PI_4 - 1e-6) || follows(FRAC_PI_4 + 1e-6));
    }
}

/// Checks `a = q r`, to which the mirrored forms are brought.
pub fn assert_qr<T: Scalar>(a: &Plain, q: &Plain, r: &Plain, extent: Extent) {
    let ((m, n), bound) = (a.dim(), tolerance::<T>(a.dim()));
    assert_eq!(q.ncols(), if extent == Extent::Full { m } else { m.min(n) });
    assert_isometry(q, bound);
    assert_close(&product(&[q, r]), a, bound);
    assert!(r.indexed_iter().all(|((i, j), x)| i <= j || x.norm() == 0.0));
    assert!(r.diag().iter().all(|x| x.re >= 0.0 && x.im == 0.0));
}

pub fn check_qr<T: Scalar>(a: ArrayView2<T>, extent: Extent) {
    let (q, r) = linalg::qr(a, extent).unwrap();
    assert_qr::<T>(&widen(a), &plain(&q), &plain(&r), extent);
}

pub fn check_mirrors_of_qr<T: Scalar>(a: ArrayView2<T>, extent: Extent) {
    let reversed = |a: &Plain| a.slice(s![..;-1, ..;-1]).to_owned();
    let (wide, tall) = (adjoint(&widen(a)), widen(a));
    let (l, q) = linalg::lq(a, extent).unwrap();
    assert_qr::<T>(&wide, &adjoint(&plain(&q)), &adjoint(&plain(&l)), extent);
    let (q, l) = linalg::ql(a, extent).unwrap();
    assert_qr::<T>(&reversed(&tall), &reversed(&plain(&q)), &reversed(&plain(&l)), extent);
    let (r, q) = linalg::rq(a, extent).unwrap();
    let [q, r] = [q, r].map(|factor| reversed(&adjoint(&plain(&factor))));
    assert_qr::<T>(&reversed(&wide), &q, &r, extent);
}

pub fn check_svd<T: Scalar>(a: ArrayView2<T>, extent: Extent) {
    let ((m, n), bound) = (a.dim(), tolerance::<T>(a.dim()));
    let svd = linalg::svd(a, extent).unwrap();
    let (u, vh) = (plain(&svd.u), plain(&svd.vh));
    let bond = if extent == Extent::Full { (m, n) } else { (m.min(n), m.min(n)) };
    let s = diagonal(bond, &svd.s);
    assert!(svd.s.is_sorted_by(|a, b| a >= b) && svd.s.iter().all(|s| s.re() >= 0.0));
    assert_isometry(&u, bound);
    assert_isometry(&adjoint(&vh), bound);
    assert_phase_rule(&u);
    assert_close(&product(&[&u, &s, &vh]), &widen(a), bound);
    assert_close(&diagonal(bond, &linalg::svd_values(a).unwrap()), &s, bound);
}

pub fn check_polar<T: Scalar>(a: ArrayView2<T>) {
    let bound = tolerance::<T>(a.dim());
    let (w, right) = linalg::left_polar(a).unwrap();
    let (left, same_w) = linalg::right_polar(a).unwrap();
    assert_eq!(w, same_w);
    for p in [&left, &right] {
        assert_eq!(plain(p), adjoint(&plain(p)));
        let least = -bound * norm(&widen(a));
        assert!(linalg::eigh_values(p.view()).unwrap().iter().all(|value| value.re() >= least));
    }
    let w = plain(&w);
    assert_close(&product(&[&w, &plain(&right)]), &widen(a), bound);
    assert_close(&product(&[&plain(&left), &w]), &widen(a), bound);
    assert_isometry(&if a.nrows() >= a.ncols() { w } else { adjoint(&w) }, bound);
}

pub fn check_eigh<T: Scalar>(a: ArrayView2<T>) {
    let bound = tolerance::<T>(a.dim());
    let eigen = linalg::eigh(a).unwrap();
    let (vectors, values) = (plain(&eigen.vectors), diagonal(a.dim(), &eigen.values));
    assert!(eigen.values.is_sorted());
    assert_isometry(&vectors, bound);
    assert_phase_rule(&vectors);
    let hermitian = (widen(a) + adjoint(&widen(a))) / 2.0;
    assert_close(&product(&[&vectors, &values, &adjoint(&vectors)]), &hermitian, bound);
    assert_close(&diagonal(a.dim(), &linalg::eigh_values(a).unwrap()), &values, bound);
}

pub fn check_eig<T: Scalar>(a: ArrayView2<T>) {
    let bound = tolerance::<T>(a.dim());
    let eigen = linalg::eig(a).unwrap();
    let (vectors, values) = (plain(&eigen.vectors), diagonal(a.dim(), &eigen.values));
    for vector in vectors.columns() {
        assert!((vector.iter().map(|x| x.norm_sqr()).sum::<f64>() - 1.0).abs() <= bound);
    }
    assert_phase_rule(&vectors);
    let wide = widen(a);
    let error = bound * norm(&wide);
    assert_within(&product(&[&wide, &vectors]), &product(&[&vectors, &values]), error);
    for values in [eigen.values, linalg::eig_values(a).unwrap()] {
        let slack = error * a.nrows() as f64;
        assert!(values.is_sorted_by(|a, b| a.modulus() + slack >= b.modulus()));
        let trace = values.iter().fold(wide.diag().sum(), |rest, value| rest - value.to_c64());
        assert!(trace.norm() <= slack);
    }
}
