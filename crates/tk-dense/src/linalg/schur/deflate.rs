//! Aggressive early deflation.
//!
//! In the Schur basis of a trailing window, the one entry that couples it to the rest becomes a
//! column, the spike. Its last entries are negligible long before any entry below the diagonal is.

use std::ops::Range;

use super::iterate::{Shifts, TINY, size};
use super::{Pair, Schur};
use crate::Scalar;
use crate::linalg::householder::hessenberg;
use crate::linalg::matrix::Matrix;
use crate::simd::Isa;

impl<T: Scalar> Schur<T> {
    /// Looks at the last `width` rows of the `active` block. It gives the number of eigenvalues that
    /// are now split off, and the window's others as shifts, the most converged first.
    pub(super) fn deflate(
        &mut self,
        active: Range<usize>,
        width: usize,
    ) -> Option<(usize, Vec<Shifts>)> {
        let (top, end) = (active.end - width, active.end);
        let mut window = Self { z: Matrix::identity(width), t: self.t.block(top..end, top..end) };
        window.iterate()?;
        if top == active.start {
            self.replace(top, &window);
            return Some((width, Vec::new()));
        }
        let coupling = self.t[(top, top - 1)];
        let mut spike: Vec<T> = (0..width).map(|j| window.z[(0, j)].conj() * coupling).collect();
        let mut kept = width;
        while kept > 0 {
            let block = window.block_before(kept);
            let entries = block.clone().flat_map(|j| block.clone().map(move |i| (i, j)));
            let scale = entries.map(|at| size(window.t[at])).fold(0.0, f64::max);
            let negligible = TINY.max(f64::EPSILON * scale);
            if spike[block.clone()].iter().any(|&x| size(x) > negligible) {
                break;
            }
            kept = block.start;
        }
        let shifts = window.shifts(kept);
        if kept < width {
            // With the spike as a first column, the window goes back to Hessenberg form.
            spike[kept..].fill(T::zero());
            let (mut t, mut z) =
                (Matrix::zeros(width + 1, width + 1), Matrix::zeros(width, width + 1));
            t.col_mut(0)[1..].copy_from_slice(&spike);
            t.set_block(1, 1, &window.t);
            z.set_block(0, 1, &window.z);
            hessenberg(Isa::widest(), &mut t, &mut z)?;
            self.t[(top, top - 1)] = t[(1, 0)];
            let inner = 1..width + 1;
            let (z, t) = (z.block(0..width, inner.clone()), t.block(inner.clone(), inner));
            self.replace(top, &Self { z, t });
        }
        Some((width - kept, shifts))
    }

    /// The diagonal block of one or two rows that ends at `end`.
    fn block_before(&self, end: usize) -> Range<usize> {
        let is_pair = end > 1 && !self.t[(end - 1, end - 2)].is_zero();
        end - 1 - usize::from(is_pair)..end
    }

    /// The eigenvalues before `end` in pairs, last to first. An odd one is left out.
    fn shifts(&self, mut end: usize) -> Vec<Shifts> {
        let (mut shifts, mut single) = (Vec::new(), None);
        while end > 0 {
            let block = self.block_before(end);
            end = block.start;
            let value = self.t[(end, end)].to_c64();
            if block.len() == 2 {
                shifts.push(Pair::at(&self.t, end).values);
            } else if let Some(other) = single.take() {
                shifts.push([other, value]);
            } else {
                single = Some(value);
            }
        }
        shifts
    }

    /// Puts the `window` on the diagonal from `top` on, and changes the basis around it to fit.
    fn replace(&mut self, top: usize, window: &Self) {
        let (n, end, basis) = (self.t.rows, top + window.t.rows, window.z.whole());
        self.t.set_block(top, top, &window.t);
        self.t.set_block(0, top, &self.t.part(0..top, top..end).times(basis));
        self.t.set_block(top, end, &basis.adjoint().times(self.t.part(top..end, end..n)));
        self.z.set_block(0, top, &self.z.part(0..self.z.rows, top..end).times(basis));
    }
}
