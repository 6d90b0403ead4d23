//! The eigenpairs of a real symmetric tridiagonal matrix, by Cuppen's divide and conquer.
//!
//! Without one entry `e` beside the diagonal the matrix falls into two halves. In their eigenbases it
//! is `D + z zᵀ`, whose eigenvalues solve a secular equation.

use super::matrix::Matrix;
use super::routines::{Eigenpairs, Vectors, routines};
use super::secular::{Origin, Root, exact_weights, roots};
use crate::order::sort_rising;
use crate::simd::vectorized;
use crate::vector;

/// Up to this size QR iteration is the faster.
const LEAF_SIZE: usize = 24;
/// Entries below this, of a matrix that is scaled to 1, are lost in its rounding errors.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// For the diagonal `d` and the entries `e ≥ 0` beside it, lowest first.
pub(super) fn eigenpairs(d: &mut [f64], e: &[f64]) -> Option<Eigenpairs<f64, f64>> {
    let (n, k) = (d.len(), d.len() / 2);
    if n <= LEAF_SIZE {
        let entry = |i: usize, j: usize| match i.abs_diff(j) {
            0 => d[i],
            1 => e[i.min(j)],
            _ => 0.0,
        };
        return (routines().eigh)(&Matrix::from_fn(n, n, entry), Vectors::With);
    }
    d[k - 1] -= e[k - 1];
    d[k] -= e[k - 1];
    let (upper_values, upper) = eigenpairs(&mut d[..k], &e[..k - 1])?;
    let (lower_values, lower) = eigenpairs(&mut d[k..], &e[k..])?;
    let ends = (0..k).map(|j| upper[(k - 1, j)]).chain((0..n - k).map(|j| lower[(0, j)]));
    let z = ends.map(|x| x * e[k - 1].sqrt()).collect();
    let (values, mixing) = updated([upper_values, lower_values].concat(), z);

    let mut vectors = Matrix::zeros(n, n);
    for (basis, top) in [(&upper, 0), (&lower, k)] {
        vectors.add_product(top, 1.0, basis.whole(), mixing.part(top..top + basis.rows, 0..n));
    }
    Some((values, vectors))
}

/// The eigenpairs of `diag(d) + z zᵀ`.
fn updated(unscaled: Vec<f64>, mut z: Vec<f64>) -> Eigenpairs<f64, f64> {
    let (n, length) = (z.len(), vector::norm(&z));
    let scale = unscaled.iter().fold(length * length, |most, x| most.max(x.abs()));
    let scale = scale.max(f64::MIN_POSITIVE);
    let d: Vec<f64> = unscaled.iter().map(|x| x / scale).collect();
    z.iter_mut().for_each(|z| *z /= scale.sqrt());

    // Clear the entries of `z` that are negligible, or that belong to nearly equal entries of `d`.
    let (mut order, mut coupled, mut rotations) = (Vec::from_iter(0..n), Vec::new(), Vec::new());
    sort_rising(&mut order, &|k| d[k]);
    for &k in &order {
        if z[k].abs() * length <= TOLERANCE * scale.sqrt() {
            z[k] = 0.0;
            continue;
        }
        if let Some(last) = coupled.pop_if(|last| d[k] - d[*last] <= 2.0 * TOLERANCE) {
            let r = z[k].hypot(z[last]);
            rotations.push(([last, k], z[k] / r, z[last] / r));
            (z[last], z[k]) = (0.0, r);
        }
        coupled.push(k);
    }

    // The secular equation is solved for `σ² = λ − lowest`. Other indices get a far pole.
    let lowest = coupled.first().map_or(0.0, |&k| d[k]);
    let mut poles = vec![1e9; n];
    coupled.iter().for_each(|&k| poles[k] = (d[k] - lowest).sqrt());
    let mut found: Vec<(f64, Origin)> =
        (0..n).filter(|&k| z[k] == 0.0).map(|k| (unscaled[k], Origin::Diagonal(k))).collect();
    if !coupled.is_empty() {
        let [poles, weights] =
            [&poles, &z].map(|all| coupled.iter().map(|&k| all[k]).collect::<Vec<f64>>());
        let roots = roots(&poles, &weights);
        for (&k, weight) in coupled.iter().zip(exact_weights(&poles, &roots)) {
            z[k] = weight.copysign(z[k]);
        }
        // Measuring from the nearer pole keeps the digits of a small eigenvalue.
        for (j, &root) in roots.iter().enumerate() {
            let next = (j + 1).min(poles.len() - 1);
            let is_nearer = root.distance_to(poles[next]).abs() < root.distance_to(poles[j]).abs();
            let near = if is_nearer { next } else { j };
            found.push((
                unscaled[coupled[near]] - scale * root.distance_to(poles[near]),
                Origin::Secular(root),
            ));
        }
    }

    sort_rising(&mut order, &|k| found[k].0);
    let mut vectors = Matrix::zeros(n, n);
    for (j, &k) in order.iter().enumerate() {
        let x = vectors.col_mut(j);
        match found[k].1 {
            Origin::Secular(root) => secular_vector(root, &poles, &z, x),
            Origin::Diagonal(axis) => x[axis] = 1.0,
        }
        for &([i, j], c, s) in rotations.iter().rev() {
            (x[i], x[j]) = (c * x[i] + s * x[j], c * x[j] - s * x[i]);
        }
    }
    (order.iter().map(|&k| found[k].0).collect(), vectors)
}

/// `x ∝ z / (d − λ)`.
fn secular_vector(root: Root, poles: &[f64], z: &[f64], x: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for (x, (&pole, z)) in x.iter_mut().zip(poles.iter().zip(z)) {
                *x = z / root.distance_to(pole);
            }
        },
    );
    vector::scale(x, vector::norm(x).recip());
}
