//! The Schur form, by QR iteration with one shift and one rotation at a time.

use num_complex::Complex64;

use super::Reflection;
use crate::linalg::schur::{Pair, Schur};

/// Finishes what [`Schur::ordered`] starts.
pub fn schur(mut schur: Schur) -> Option<Schur> {
    let n = schur.t.rows;
    for j in 0..n.saturating_sub(2) {
        if let Some(reflection) = Reflection::onto_first_axis(&schur.t.col(j)[j + 1..]) {
            reflection.apply_left(&mut schur.t, j);
            reflection.apply_right(&mut schur.t);
            reflection.apply_right(&mut schur.z);
            schur.t.col_mut(j)[j + 2..].fill(Complex64::ZERO);
        }
    }
    let floor = f64::EPSILON * schur.t.norm() / n as f64;
    for last in (1..n).rev() {
        (1..30 * n.max(10)).find(|&step| !iterate(&mut schur, last, step, floor))?;
    }
    Some(schur)
}

/// One implicit QR step, unless row `last` is decoupled already. Returns whether it made one.
fn iterate(schur: &mut Schur, last: usize, step: usize, floor: f64) -> bool {
    let t = &mut schur.t;
    let is_negligible = |&k: &usize| {
        let neighbours = t[(k - 1, k - 1)].l1_norm() + t[(k, k)].l1_norm();
        t[(k, k - 1)].l1_norm() <= floor.max(0.5 * f64::EPSILON * neighbours)
    };
    let first = (1..=last).rev().find(is_negligible).unwrap_or(0);
    if first > 0 {
        t[(first, first - 1)] = Complex64::ZERO;
    }
    if first == last {
        return false;
    }
    // Wilkinson's shift. Every tenth step takes an unrelated one, which breaks cycles.
    let shift = match step.is_multiple_of(10) {
        true => t[(last, last)] + Complex64::cis(step as f64) * 0.75 * t[(last, last - 1)].norm(),
        false => Pair::at(t, last - 1).values[1],
    };
    let start = [t[(first, first)] - shift, t[(first + 1, first)]];
    schur.rotate(first, start, first..(first + 2).min(last) + 1);
    for k in first + 1..last {
        let bulge = [schur.t[(k, k - 1)], schur.t[(k + 1, k - 1)]];
        schur.rotate(k, bulge, k - 1..(k + 2).min(last) + 1);
        schur.t[(k + 1, k - 1)] = Complex64::ZERO;
    }
    true
}
