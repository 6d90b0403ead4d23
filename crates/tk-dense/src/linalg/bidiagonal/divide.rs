//! The SVD of a bidiagonal matrix by divide and conquer, after Gu and Eisenstat.
//!
//! Without its middle row the matrix falls into two halves. In the bases of their singular vectors it
//! is diagonal but for that row, and [`Arrow`] diagonalizes such a matrix.

use super::arrow::Arrow;
use super::qr_iteration;
use crate::linalg::givens::{SIZE, is_decoupled, rotation};
use crate::linalg::matrix::Matrix;
use crate::linalg::secular::flops;
use crate::linalg::svd::Triplets;
use crate::parallel;

/// All values and the first `vectors` of the vectors, for the diagonal `d` and the entries `e` above
/// it. If those are as many, the matrix has one more column, and `v` ends with its null vector.
pub(super) fn svd(d: &[f64], e: &[f64], vectors: usize) -> Option<Triplets<f64>> {
    let n = d.len();
    if e.len() < SIZE {
        return qr_iteration::svd(d, e, vectors);
    }
    let whole = |d: &[f64], e: &[f64]| svd(d, e, d.len());
    // Parts that are not coupled keep their own scales, and their exact zeros.
    let gaps = (1..n).filter(|&k| is_decoupled(d, e, k - 1));
    if let Some(k) = gaps.min_by_key(|k| k.abs_diff(n / 2)) {
        return Some(direct_sum([whole(&d[..k], &e[..k - 1])?, whole(&d[k..], &e[k..])?], vectors));
    }
    let k = n / 2;
    let (upper, lower) =
        parallel::join(flops(n), || whole(&d[..k], &e[..k]), || whole(&d[k + 1..], &e[k + 1..]));
    Some(merge([upper?, lower?], [d[k], e[k]], vectors))
}

fn direct_sum([upper, lower]: [Triplets<f64>; 2], vectors: usize) -> Triplets<f64> {
    let (k, s) = (upper.s.len(), [upper.s, lower.s].concat());
    let mut order: Vec<usize> = (0..s.len()).collect();
    order.sort_by(|&i, &j| s[j].total_cmp(&s[i]));
    let joined = |upper: &Matrix<f64>, lower: &Matrix<f64>| {
        let null = s.len()..k + lower.cols;
        let mut both = Matrix::zeros(k + lower.rows, vectors + null.len());
        for (j, from) in order[..vectors].iter().copied().chain(null).enumerate() {
            match from.checked_sub(k) {
                None => both.col_mut(j)[..k].copy_from_slice(upper.col(from)),
                Some(from) => both.col_mut(j)[k..].copy_from_slice(lower.col(from)),
            }
        }
        both
    };
    let (u, v) = (joined(&upper.u, &lower.u), joined(&upper.v, &lower.v));
    Triplets { u, s: order.iter().map(|&k| s[k]).collect(), v }
}

/// The middle `row` has one entry in the last column of the upper half, and one in the first column
/// of the lower.
fn merge([upper, lower]: [Triplets<f64>; 2], row: [f64; 2], vectors: usize) -> Triplets<f64> {
    let (k, diagonal) = (upper.s.len(), [&upper.s[..], &[0.0], &lower.s].concat());
    let n = diagonal.len();
    let mut z: Vec<f64> = (0..=k).map(|j| row[0] * upper.v[(k, j)]).collect();
    z.extend((0..lower.v.cols).map(|j| row[1] * lower.v[(0, j)]));
    // If both halves have a null vector, one combination of the two is that of the whole.
    let (cols, (c, s, r)) = (z.len(), rotation(z[k], z.get(n).copied().unwrap_or(0.0)));
    z[k] = r;
    z.truncate(n);

    let mut left = Matrix::zeros(n, vectors);
    let mut right = Matrix::zeros(cols, vectors + cols - n);
    let values = Arrow::new(diagonal, z, k).solve(&mut left, &mut right);
    for j in 0..vectors {
        let x = right[(k, j)];
        right[(k, j)] = c * x;
        right.col_mut(j)[n..].fill(s * x);
    }
    if cols > n {
        (right[(k, vectors)], right[(n, vectors)]) = (-s, c);
    }

    let in_bases = |upper: &Matrix<f64>, lower: &Matrix<f64>, x: &Matrix<f64>| {
        let mut result = Matrix::zeros(x.rows, x.cols);
        for (basis, top) in [(upper, 0), (lower, k + 1)] {
            let part = x.part(top..top + basis.cols, 0..x.cols);
            result.add_product(top, 1.0, basis.whole(), part);
        }
        result
    };
    let mut u = in_bases(&upper.u, &lower.u, &left);
    (0..vectors).for_each(|j| u[(k, j)] = left[(k, j)]);
    Triplets { u, s: values, v: in_bases(&upper.v, &lower.v, &right) }
}
