//! Matrix arithmetic that shares nothing with the crate.

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;
use tk_dense::Scalar;

pub type Plain = Array2<Complex64>;

pub fn tolerance<T: Scalar>((m, n): (usize, usize)) -> f64 {
    20.0 * T::EPSILON * (m.max(n).max(1) as f64).sqrt()
}

/// A result of the crate, which must be column-major.
pub fn plain<T: Scalar>(a: &Array2<T>) -> Plain {
    assert!(a.t().is_standard_layout());
    widen(a.view())
}

pub fn widen<T: Scalar>(a: ArrayView2<T>) -> Plain {
    a.mapv(T::to_c64)
}

pub fn narrow<T: Scalar>(a: &Plain) -> Array2<T> {
    a.mapv(T::nearest)
}

pub fn real(shape: (usize, usize), entry: impl Fn(usize, usize) -> f64) -> Plain {
    Plain::from_shape_fn(shape, |(i, j)| entry(i, j).into())
}

pub fn diagonal<T: Scalar>(shape: (usize, usize), values: &[T]) -> Plain {
    Plain::from_shape_fn(shape, |(i, j)| if i == j { values[i].to_c64() } else { Complex64::ZERO })
}

pub fn adjoint(a: &Plain) -> Plain {
    a.t().mapv(|x| x.conj())
}

pub fn product(factors: &[&Plain]) -> Plain {
    factors[1..].iter().fold(factors[0].clone(), |a, b| {
        assert_eq!(a.ncols(), b.nrows());
        let rows: Vec<Vec<_>> = a.rows().into_iter().map(|row| row.to_vec()).collect();
        let cols: Vec<Vec<_>> = b.columns().into_iter().map(|col| col.to_vec()).collect();
        Plain::from_shape_fn((rows.len(), cols.len()), |(i, j)| {
            rows[i].iter().zip(&cols[j]).map(|(x, y)| x * y).sum()
        })
    })
}

pub fn norm(a: &Plain) -> f64 {
    a.iter().fold(0.0, |norm, x| x.norm().hypot(norm))
}

#[track_caller]
pub fn assert_within(found: &Plain, expected: &Plain, bound: f64) {
    assert_eq!(found.dim(), expected.dim());
    let error = norm(&(found - expected));
    assert!(error <= bound, "{:?}: off by {error:e}, beyond {bound:e}", found.dim());
}

#[track_caller]
pub fn assert_close(found: &Plain, expected: &Plain, relative: f64) {
    assert_within(found, expected, relative * norm(expected));
}

#[track_caller]
pub fn assert_isometry(q: &Plain, bound: f64) {
    for error in product(&[&adjoint(q), q]) - Plain::eye(q.ncols()) {
        assert!(error.norm() <= bound, "{:?}: off by {error:e}, beyond {bound:e}", q.dim());
    }
}
