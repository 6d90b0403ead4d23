//! QR iteration on a Hessenberg matrix, which splits eigenvalues off the bottom.
//!
//! A large matrix takes many shifts at once, and finds them by aggressive early deflation (Braman,
//! Byers and Mathias, SIAM J. Matrix Anal. Appl. 23, 929 and 948).

use std::ops::Range;

use num_complex::Complex64;

use super::{Pair, Schur};
use crate::Scalar;

/// Up to this size, a matrix takes two shifts at a time.
pub(super) const SMALL: usize = 60;
/// After so many sweeps without a new eigenvalue, one takes unrelated shifts, which breaks cycles.
const PATIENCE: usize = 10;
/// An entry below this is far beneath the rounding errors of a scaled matrix.
pub(super) const TINY: f64 = 1e-280;

/// Two shifts. For a real matrix they are real or conjugate.
pub(super) type Shifts = [Complex64; 2];

/// `|Re x| + |Im x|`.
#[inline(always)]
pub(super) fn size<T: Scalar>(x: T) -> f64 {
    x.to_c64().l1_norm()
}

impl<T: Scalar> Schur<T> {
    /// Gives up after 30 sweeps for each row.
    pub(super) fn iterate(&mut self) -> Option<()> {
        let n = self.t.rows;
        let noise = f64::EPSILON * self.t.norm() / n as f64;
        let (mut end, mut stalled, mut sweeps_left) = (n, 0, 30 * n.max(10));
        while end > 0 {
            // Small eigenvalues get all their digits, unless that takes too long.
            let active = self.decouple(end, if stalled > PATIENCE { noise } else { TINY });
            if active.len() <= 2 {
                if active.len() == 2 {
                    self.split_pair(active.start);
                }
                (end, stalled) = (active.start, 0);
                continue;
            }
            sweeps_left = sweeps_left.checked_sub(1)?;
            stalled += 1;
            if stalled.is_multiple_of(PATIENCE) {
                let (corner, below) = (self.t[(end - 1, end - 1)], self.t[(end - 1, end - 2)]);
                let offset = Complex64::from_polar(0.75 * size(below), stalled as f64);
                self.sweep(active, &[[offset, offset.conj()].map(|x| corner.to_c64() + x)]);
            } else if n <= SMALL {
                self.sweep(active, &[Pair::at(&self.t, end - 2).values]);
            } else {
                let found = self.deflate_and_sweep(active)?;
                (end, stalled) = (end - found, if found > 0 { 0 } else { stalled });
            }
        }
        Some(())
    }

    /// The last block before `end` with no negligible entry below its diagonal.
    fn decouple(&mut self, end: usize, floor: f64) -> Range<usize> {
        let t = &self.t;
        let is_negligible = |&k: &usize| {
            let neighbours = size(t[(k - 1, k - 1)]) + size(t[(k, k)]);
            size(t[(k, k - 1)]) <= floor.max(0.5 * f64::EPSILON * neighbours)
        };
        let start = (1..end).rev().find(is_negligible).unwrap_or(0);
        if start > 0 {
            self.t[(start, start - 1)] = T::zero();
        }
        start..end
    }

    /// One step on a large matrix. It gives the number of eigenvalues that it has split off.
    fn deflate_and_sweep(&mut self, active: Range<usize>) -> Option<usize> {
        let bulges = (active.len() / 16).clamp(6, 24);
        let window = if active.len() <= SMALL { active.len() } else { 3 * bulges };
        let (found, shifts) = self.deflate(active.clone(), window)?;
        // After a rich harvest, another look pays better than a sweep.
        if 5 * found < window && !shifts.is_empty() {
            self.sweep(active.start..active.end - found, &shifts[..bulges.min(shifts.len())]);
        }
        Some(found)
    }
}
