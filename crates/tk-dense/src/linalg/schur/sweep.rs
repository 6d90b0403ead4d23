//! Implicit QR steps: each pair of shifts makes a bulge, which reflections chase down the diagonal.
//!
//! The bulges move in a train, through one window of the diagonal at a time. What lies beside the
//! window gets all its reflections afterwards, in strips that fit the cache.

use std::ops::Range;

use super::Schur;
use super::iterate::{SMALL, Shifts, size};
use super::reflection::{Columns, Reflection};
use crate::buffer::aligned;
use crate::linalg::matrix::Matrix;
use crate::simd::transpose::copy_transposed;
use crate::simd::{CACHE_LINE, Isa, vectorized};
use crate::{Scalar, parallel};

/// The bytes of a strip in one column.
const STRIP: usize = 512;

impl<T: Scalar> Schur<T> {
    /// One sweep over the `active` block, which has three rows at least.
    pub(super) fn sweep(&mut self, active: Range<usize>, shifts: &[Shifts]) {
        let (n, last) = (self.t.rows, active.end - 1);
        let mut reflections = Vec::with_capacity(n);
        if n <= SMALL {
            for &shifts in shifts {
                self.chase(&active, shifts, active.start..last, &(0..n), &mut reflections);
            }
            let (entries, height) = (&mut self.z.data, self.z.rows);
            return Columns { entries, height, first: 0, rows: 0..height }
                .reflect(Isa::widest(), &reflections);
        }
        // Each bulge trails the one before by three rows.
        let train = 3 * (shifts.len() - 1);
        let stride = train.max(24);
        for front in (active.start..last + train).step_by(stride) {
            let window = front.saturating_sub(train + 1).max(active.start)
                ..active.end.min(front + stride + 3);
            reflections.clear();
            for (bulge, &shifts) in shifts.iter().enumerate() {
                let [from, to] = [front, front + stride].map(|k| k.saturating_sub(3 * bulge));
                let steps = from.max(active.start)..to.min(last);
                self.chase(&active, shifts, steps, &window, &mut reflections);
            }
            self.reflect_beside(&window, &reflections);
        }
    }

    /// Gives the `reflections` of a `window` to `Z`, and to the rest of its rows and columns in `T`.
    fn reflect_beside(&mut self, window: &Range<usize>, reflections: &[Reflection<T>]) {
        let (Self { z, t }, first) = (self, window.start);
        let (n, carried) = (t.rows, z.rows);
        // The work on a row takes about as long as so many operations of a product.
        let flops = 24.0 * reflections.len() as f64 * (n + carried) as f64;
        let from_right = |entries: &mut [T], height: usize, rows: usize| {
            let strip = STRIP / size_of::<T>();
            for rows in (0..rows).step_by(strip).map(|top| top..rows.min(top + strip)) {
                Columns { entries, height, first, rows }.reflect(Isa::widest(), reflections);
            }
        };
        let in_z = || from_right(&mut z.data[first * carried..], carried, carried);
        let in_t = || {
            from_right(&mut t.data[first * n..], n, first);
            reflect_rows(t, window, reflections);
        };
        parallel::join(flops, in_z, in_t);
    }

    /// Moves one bulge by these `steps`, within the `window` alone, and records the reflections.
    #[inline(never)]
    fn chase(
        &mut self,
        active: &Range<usize>,
        shifts: Shifts,
        steps: Range<usize>,
        window: &Range<usize>,
        reflections: &mut Vec<Reflection<T>>,
    ) {
        let (t, end) = (&mut self.t, active.end);
        let (height, isa) = (t.rows, Isa::widest());
        vectorized(
            #[inline(always)]
            || {
                for k in steps {
                    let (is_first, is_last) = (k == active.start, k + 2 == end);
                    let below = |i: usize| if i < end { t[(i, k - 1)] } else { T::zero() };
                    let x = match is_first {
                        true => first_column(t, k, shifts),
                        false => [below(k), below(k + 1), below(k + 2)],
                    };
                    let Some(mut reflection) = Reflection::onto_first_axis(k, x) else { continue };
                    if is_last {
                        reflection = reflection.moved_up();
                    }
                    let left = if is_first { k } else { k - 1 };
                    for column in
                        t.data[left * height..window.end * height].chunks_exact_mut(height)
                    {
                        reflection.apply_left(column);
                    }
                    if !is_first {
                        t.col_mut(k - 1)[k + 1..end.min(k + 3)].fill(T::zero());
                    }
                    let rows = window.start..end.min(k + 4);
                    Columns { entries: &mut t.data, height, first: 0, rows }
                        .reflect(isa, &[reflection]);
                    reflections.push(reflection);
                }
            },
        );
    }
}

/// The direction of column `k` of `(T − s₁)(T − s₂)`, for the block that starts there.
fn first_column<T: Scalar>(t: &Matrix<T>, k: usize, [first, second]: Shifts) -> [T; 3] {
    let entry = |i: usize, j: usize| t[(k + i, k + j)].to_c64();
    let scale = (size(entry(0, 0) - second) + size(entry(1, 0))).max(f64::MIN_POSITIVE);
    let (corner, below) = ((entry(0, 0) - second) / scale, entry(1, 0) / scale);
    [
        (entry(0, 0) - first) * corner + entry(0, 1) * below,
        (entry(0, 0) - first + entry(1, 1) - second) * below,
        entry(2, 1) * below,
    ]
    .map(T::nearest)
}

/// Multiplies the rows of a `window` from the left, in the columns after it. A strip holds their adjoint.
#[inline(never)]
fn reflect_rows<T: Scalar>(
    t: &mut Matrix<T>,
    window: &Range<usize>,
    reflections: &[Reflection<T>],
) {
    let (n, height) = (t.rows, STRIP / size_of::<T>());
    let mut room = vec![T::zero(); height * window.len() + CACHE_LINE];
    let strip = aligned(&mut room);
    for columns in t.data[window.end * n..].chunks_mut(height * n) {
        // The rows beyond a short strip hold old entries, which do no harm.
        let (count, block) = (columns.len() / n, &mut columns[window.start..]);
        copy_transposed((block, n), [window.len(), count], (strip, height), true);
        let rows = 0..count.next_multiple_of(8);
        Columns { entries: strip, height, first: window.start, rows }
            .reflect(Isa::widest(), reflections);
        copy_transposed((strip, height), [count, window.len()], (block, n), true);
    }
}
