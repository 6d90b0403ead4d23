//! Finding the gauge in which the entries of a matrix are about as small as they can be.
//!
//! All sizes here are logarithms to the base 2, so that nothing overflows. Osborne's iteration, which
//! LAPACK uses, only evens out neighbours, and leaves a long chain in a steep gauge as it is. So it
//! starts from a least-squares fit, which is the same whatever gauge the matrix comes in.

use num_complex::Complex64;

use super::Gauge;
use crate::linalg::Result;
use crate::linalg::components::components;
use crate::linalg::matrix::Matrix;
use crate::linalg::scaling::{exponent_of, largest_part};

/// A gauge whose exponents differ by no more is not worth applying.
const FLAT: f64 = 4.0;
/// An entry that is so far below the fitted level is noise, and is left out of the next fit.
const OUTLIER: f64 = 8.0;

#[derive(Clone, Copy)]
struct Entry {
    row: usize,
    col: usize,
    size: f64,
}

impl Entry {
    fn size_in(&self, gauge: &[f64]) -> f64 {
        self.size + gauge[self.col] - gauge[self.row]
    }
}

impl Gauge {
    /// The gauge that balances a square matrix, unless it is balanced already.
    pub fn balancing(a: &Matrix<Complex64>) -> Result<Option<Self>> {
        exponent_of(&a.data)?;
        if is_evenly_filled(a) {
            return Ok(None);
        }
        let entry = |(row, col), at: (usize, usize)| {
            let size =
                (a[at] != Complex64::ZERO).then(|| (a[at] / 2.0).norm().max(5e-324).log2())?;
            Some(Entry { row, col, size })
        };
        // The eigenvalues are those of the diagonal blocks, so each is balanced by itself.
        let (blocks, mut gauge, mut level) = (components(a), vec![0.0; a.rows], f64::NEG_INFINITY);
        for block in &blocks {
            let places = (0..block.len()).flat_map(|j| (0..block.len()).map(move |i| (i, j)));
            let entries: Vec<Entry> =
                places.filter_map(|(i, j)| entry((i, j), (block[i], block[j]))).collect();
            let own = balance(&entries, block.len());
            level = level.max(largest(&entries, &own));
            block.iter().zip(own).for_each(|(&i, x)| gauge[i] = x);
        }
        // Then whole blocks are moved, until no entry between two is larger than those within.
        let (order, mut earlier) = (blocks.concat(), 0);
        for block in blocks.iter().filter(|_| level.is_finite()) {
            let above = block.iter().flat_map(|&j| order[..earlier].iter().map(move |&i| (i, j)));
            let above: Vec<Entry> = above.filter_map(|at| entry(at, at)).collect();
            let excess = largest(&above, &gauge) - level;
            if excess > 1.0 {
                block.iter().for_each(|&i| gauge[i] -= excess);
            }
            earlier += block.len();
        }
        let lowest = gauge.iter().copied().fold(f64::INFINITY, f64::min);
        let is_steep = gauge.iter().any(|x| x - lowest > FLAT);
        Ok(is_steep.then(|| Self(gauge.iter().map(|x| (x - lowest).round() as i64).collect())))
    }
}

/// Whether most entries of each row and column are large. Then two steps join any two indices both
/// ways, and a steep gauge could only make the matrix larger.
fn is_evenly_filled(a: &Matrix<Complex64>) -> bool {
    let (n, large) = (a.rows, largest_part(&a.data) / 128.0);
    let (mut in_row, mut in_col) = (vec![0; n], vec![0; n]);
    for (j, in_col) in in_col.iter_mut().enumerate() {
        for (x, in_row) in a.col(j).iter().zip(&mut in_row) {
            let is_large = usize::from(x.l1_norm() >= large);
            (*in_row, *in_col) = (*in_row + is_large, *in_col + is_large);
        }
    }
    in_row.iter().chain(&in_col).all(|count| 2 * count > n)
}

/// The gauge of one strongly connected block of `n` rows.
fn balance(entries: &[Entry], n: usize) -> Vec<f64> {
    let (mut given, mut fitted) = (vec![0.0; n], vec![0.0; n + 1]);
    if n == 1 {
        return given;
    }
    even_out(entries, &mut given);
    let allowed = norm(entries, &given) + 1.0;
    let mut trusted = entries.to_vec();
    for _ in 0..4 {
        fit(&trusted, &mut fitted);
        let mut candidate = fitted[..n].to_vec();
        even_out(entries, &mut candidate);
        let count = trusted.len();
        trusted.retain(|entry| entry.size_in(&fitted) > fitted[n] - OUTLIER);
        // Tiny entries can mislead the fit. That shows in the norm.
        let after = norm(entries, &candidate);
        if after <= allowed {
            given = candidate;
        }
        if trusted.len() == count || after <= allowed {
            break;
        }
    }
    given
}

fn largest(entries: &[Entry], gauge: &[f64]) -> f64 {
    entries.iter().map(|entry| entry.size_in(gauge)).fold(f64::NEG_INFINITY, f64::max)
}

/// The Frobenius norm.
fn norm(entries: &[Entry], gauge: &[f64]) -> f64 {
    let largest = largest(entries, gauge);
    let squares = entries.iter().map(|entry| (2.0 * (entry.size_in(gauge) - largest)).exp2());
    largest + squares.sum::<f64>().log2() / 2.0
}

/// Brings all sizes as near as can be to one level, which is the last of the `unknowns`. This is
/// the method of conjugate gradients on the normal equations.
fn fit(entries: &[Entry], unknowns: &mut [f64]) {
    let n = unknowns.len() - 1;
    // The gradient of half the sum of squares. Without the sizes it is linear.
    let gradient = |x: &[f64], with_sizes: f64| {
        let mut gradient = vec![0.0; n + 1];
        for entry in entries {
            let misfit = with_sizes * entry.size + x[entry.col] - x[entry.row] - x[n];
            gradient[entry.col] += misfit;
            gradient[entry.row] -= misfit;
            gradient[n] -= misfit;
        }
        gradient
    };
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let mut residual = gradient(unknowns, 1.0);
    let (mut direction, mut squared) = (residual.clone(), dot(&residual, &residual));
    // A chain magnifies the residual by `n²`.
    let enough = (n as f64).powi(-4).max(1e-22 * squared);
    for _ in 0..2 * n + 10 {
        let image = gradient(&direction, 0.0);
        let step = squared / dot(&direction, &image);
        if squared <= enough || !step.is_normal() {
            break;
        }
        unknowns.iter_mut().zip(&direction).for_each(|(x, p)| *x -= step * p);
        residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= step * q);
        let before = std::mem::replace(&mut squared, dot(&residual, &residual));
        direction.iter_mut().zip(&residual).for_each(|(p, r)| *p = r + squared / before * *p);
    }
}

/// Osborne's iteration: evens out the largest entries of each row and its column, while one of them
/// is above the diagonal entry.
fn even_out(entries: &[Entry], gauge: &mut [f64]) {
    for _ in 0..100 {
        let [mut rows, mut cols, mut diagonal] = [(); 3].map(|()| vec![f64::MIN; gauge.len()]);
        for entry @ &Entry { row, col, size } in entries {
            if row == col {
                diagonal[row] = size;
            } else {
                rows[row] = rows[row].max(entry.size_in(gauge));
                cols[col] = cols[col].max(entry.size_in(gauge));
            }
        }
        let mut is_even = true;
        for (i, x) in gauge.iter_mut().enumerate() {
            if (rows[i] - cols[i]).abs() > 2.0 && rows[i].max(cols[i]) > diagonal[i] {
                // Half the way, since all indices move at once.
                *x += (rows[i] - cols[i]) / 4.0;
                is_even = false;
            }
        }
        if is_even {
            return;
        }
    }
}
