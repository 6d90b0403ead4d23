//! The eigenpairs of a small tridiagonal matrix, by implicit QR iteration with Wilkinson's shift.

use crate::linalg::by_faer::Eigenpairs;
use crate::linalg::givens::{SIZE, Vectors, identity, is_decoupled, rotate, rotation};
use crate::linalg::matrix::Matrix;
use crate::simd::vectorized;

/// For the diagonal `d` and the entries `beside` it, lowest first.
pub(super) fn eigenpairs(d: &mut [f64], beside: &[f64]) -> Option<Eigenpairs<f64, f64>> {
    let (n, mut e, mut vectors) = (d.len(), [0.0; SIZE], identity(d.len()));
    e[..beside.len()].copy_from_slice(beside);
    vectorized(
        #[inline(always)]
        || {
            let mut last = n.saturating_sub(1);
            for _ in 0..30 * SIZE {
                while last > 0 && is_decoupled(d, &e, last - 1) {
                    last -= 1;
                }
                if last == 0 {
                    return Some(());
                }
                let first = (1..last).rev().find(|&k| is_decoupled(d, &e, k - 1)).unwrap_or(0);
                if first > 0 {
                    e[first - 1] = 0.0;
                }
                match last - first {
                    1 => diagonalize_pair(d, &mut e, &mut vectors, first),
                    _ => sweep(d, &mut e, &mut vectors, first, last),
                }
            }
            None
        },
    )?;
    let order = &mut std::array::from_fn::<usize, SIZE, _>(|k| k)[..n];
    order.sort_by(|&i, &j| d[i].total_cmp(&d[j]));
    Some((
        order.iter().map(|&k| d[k]).collect(),
        Matrix::from_fn(n, n, |i, j| vectors[order[j]][i]),
    ))
}

/// `t` such that the eigenvalues of the 2 × 2 block at `k` are `d[k] + t e[k]` and `d[k + 1] − t e[k]`.
#[inline(always)]
fn tangent(d: &[f64], e: &[f64], k: usize) -> f64 {
    let half_gap = 0.5 * (d[k] - d[k + 1]);
    e[k] / (half_gap + (half_gap * half_gap + e[k] * e[k]).sqrt().copysign(half_gap))
}

/// Jacobi's rotation.
#[inline(always)]
fn diagonalize_pair(d: &mut [f64], e: &mut [f64], vectors: &mut Vectors, k: usize) {
    let t = tangent(d, e, k);
    let (c, s, _) = rotation(1.0, t);
    (d[k], d[k + 1], e[k]) = (d[k] + t * e[k], d[k + 1] - t * e[k], 0.0);
    rotate(vectors, [k, k + 1], c, s);
}

/// One QR step, shifted by the eigenvalue of the last 2 × 2 block that is nearer to its last entry.
#[inline(always)]
fn sweep(d: &mut [f64], e: &mut [f64], vectors: &mut Vectors, first: usize, last: usize) {
    let shift = d[last] - tangent(d, e, last - 1) * e[last - 1];
    let (mut x, mut bulge) = (d[first] - shift, e[first]);
    for k in first..last {
        let (c, s, r) = rotation(x, bulge);
        if k > first {
            e[k - 1] = r;
        }
        let mixed = (d[k + 1] - d[k]) * s + 2.0 * c * e[k];
        (d[k], d[k + 1]) = (d[k] + s * mixed, d[k + 1] - s * mixed);
        x = c * mixed - e[k];
        if k + 1 < last {
            (bulge, e[k + 1]) = (s * e[k + 1], c * e[k + 1]);
        }
        rotate(vectors, [k, k + 1], c, s);
    }
    e[last - 1] = x;
}
