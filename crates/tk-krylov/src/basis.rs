//! Lists of orthonormal vectors.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tk_dense::{Complex64, Scalar};
use tk_sectors::{Error, ErrorKind, Result};

use crate::Vector;

pub(crate) fn finite_norm<V: Vector>(vector: &V, name: &str) -> Result<f64> {
    let norm = vector.norm()?;
    if norm.is_finite() {
        return Ok(norm);
    }
    Err(Error::new(ErrorKind::Numerical, format!("{name} holds a NaN or an infinity")))
}

pub(crate) fn divide<V: Vector>(vector: &mut V, norm: f64) {
    // The inverse of a subnormal number overflows, and that of its root does not.
    if V::Scalar::from_f64(1.0 / norm).modulus().is_finite() {
        return vector.scale(Scalar::from_f64(1.0 / norm));
    }
    (0..2).for_each(|_| vector.scale(Scalar::from_f64(1.0 / norm.sqrt())));
}

/// Gives the norm that it had.
pub(crate) fn normalize_start<V: Vector>(start: &mut V) -> Result<f64> {
    let norm = finite_norm(start, "the start")?;
    if norm == 0.0 {
        return Err(Error::new(ErrorKind::Argument, "the start is zero, and spans no space"));
    }
    divide(start, norm);
    Ok(norm)
}

/// A vector, split into its part within a basis and the rest.
pub(crate) struct Split<V: Vector> {
    pub coordinates: Array1<V::Scalar>,
    /// The norm of the rest, and its direction. It has none if it is only rounding errors.
    pub distance: f64,
    pub direction: Option<V>,
}

/// A rest up to `noise` counts as zero.
pub(crate) fn split<V: Vector>(mut vector: V, basis: &[V], noise: f64) -> Result<Split<V>> {
    let mut coordinates = Array1::zeros(basis.len());
    let mut subtract = |vector: &mut V, first: usize| {
        for (k, unit) in basis.iter().enumerate().skip(first).rev() {
            let overlap = unit.inner(vector)?;
            vector.add_scaled(-overlap, unit)?;
            coordinates[k] += overlap;
        }
        vector.norm()
    };
    // A Hermitian operator leads only to the last two vectors, so one whole pass is left to do.
    let mut distance = subtract(&mut vector, basis.len().saturating_sub(2))?;
    // Gram-Schmidt magnifies the defects of the basis by what it cancels, so it is repeated.
    for _ in 0..3 {
        let before = std::mem::replace(&mut distance, subtract(&mut vector, 0)?);
        if distance <= noise {
            break;
        } else if distance > 0.95 * before {
            divide(&mut vector, distance);
            return Ok(Split { coordinates, distance, direction: Some(vector) });
        }
    }
    Ok(Split { coordinates, distance, direction: None })
}

/// The direction in which a vector leaves the span of a basis, if it does.
pub(crate) fn new_direction<V: Vector>(vector: V, basis: &[V]) -> Result<Option<V>> {
    let noise = 100.0 * V::Scalar::EPSILON * vector.norm()?;
    Ok(split(vector, basis, noise)?.direction)
}

/// A random unit vector that is orthogonal to a basis, unless that spans the space.
pub(crate) fn random_direction<V: Vector>(basis: &[V], seed: usize) -> Result<Option<V>> {
    let mut rng = StdRng::seed_from_u64(seed as u64);
    let mut draw = || rng.random_range(-1.0..1.0);
    let mut vector = basis[0].clone();
    vector.fill(&mut || Scalar::nearest(Complex64::new(draw(), draw())));
    new_direction(vector, basis)
}

/// `Σ weights[k] · vectors[k]`.
pub(crate) fn combine<V: Vector>(vectors: &[V], weights: ArrayView1<'_, V::Scalar>) -> Result<V> {
    let mut sum = vectors[0].clone();
    sum.scale(weights[0]);
    for (vector, &weight) in vectors.iter().zip(weights).skip(1) {
        sum.add_scaled(weight, vector)?;
    }
    Ok(sum)
}

/// One combination for each column.
pub(crate) fn rotate<V: Vector>(
    vectors: &[V],
    columns: ArrayView2<'_, V::Scalar>,
) -> Result<Vec<V>> {
    columns.columns().into_iter().map(|weights| combine(vectors, weights)).collect()
}

pub(crate) fn adjoint<T: Scalar>(matrix: ArrayView2<'_, T>) -> Array2<T> {
    matrix.t().mapv(T::conj)
}

pub(crate) fn length<'a, T: Scalar>(entries: impl IntoIterator<Item = &'a T>) -> f64 {
    entries.into_iter().fold(0.0, |norm, x| norm.hypot(x.modulus()))
}
