//! Transposition, a square of registers at a time.

use super::arithmetic::{Factor, Update, load, update};
use super::{Register, prefetch};
use crate::Scalar;

/// Where the contiguous lines of a matrix start.
pub(crate) trait Starts: Copy {
    fn count(self) -> usize;
    fn get(self, line: usize) -> usize;
}

impl Starts for &[usize] {
    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn get(self, line: usize) -> usize {
        self[line]
    }
}

/// A number of lines, and their stride.
impl Starts for (usize, usize) {
    #[inline(always)]
    fn count(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn get(self, line: usize) -> usize {
        line * self.1
    }
}

/// A matrix as lines, each as long as its transpose has lines.
#[derive(Clone, Copy)]
pub(crate) struct Lines<T, L> {
    pub first: *mut T,
    pub starts: L,
}

impl<T, L: Starts> Lines<T, L> {
    #[inline(always)]
    fn at(self, line: usize, along: usize) -> *mut T {
        self.first.wrapping_add(self.starts.get(line) + along)
    }
}

/// `target = β target + weight · sourceᵀ`.
///
/// # Safety
///
/// The processor must have the instructions of `V`. The lines must be valid, and not overlap.
pub(crate) unsafe fn transpose<V: Register, T: Scalar, L: Starts>(
    arrays: [Lines<T, L>; 2],
    weight: T,
    how: Update<T>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let [len, lines] = arrays.map(|array| array.starts.count());
    // SAFETY: the squares cover the lines exactly, and the caller vouches for those.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                for line in (0..lines).step_by(lanes) {
                    for along in (0..len).step_by(lanes) {
                        let rest = [len - along, lines - line];
                        if rest[0] >= lanes && rest[1] >= lanes {
                            square::<V, T, L>(arrays, weight, how, [line, along], None);
                        } else {
                            let part = Some(rest.map(|n| n.min(lanes)));
                            square::<V, T, L>(arrays, weight, how, [line, along], part);
                        }
                    }
                }
            },
        );
    }
}

/// Transposes as many registers as one has lanes, or at an edge the given part of that square.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn square<V: Register, T: Scalar, L: Starts>(
    [source, target]: [Lines<T, L>; 2],
    weight: T,
    Update { beta, conjugate }: Update<T>,
    [line, along]: [usize; 2],
    part: Option<[usize; 2]>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let shape = part.unwrap_or([lanes; 2]);
    let beta = Some(&beta).filter(|beta| !beta.is_zero());
    // SAFETY: the counts and the masks keep within the part, for which the caller vouches.
    unsafe {
        let (mut write_mask, mut read_mask) = (None, None);
        if part.is_some() {
            write_mask = Some(V::mask(shape[0] * size_of::<T>()));
            read_mask = Some(V::mask(shape[1] * size_of::<T>()));
        }
        let zero = V::splat(T::zero());
        let mut rows = [zero; 16];
        for k in 0..lanes {
            if k < shape[0] {
                let from = source.at(along + k, line);
                prefetch(from.wrapping_byte_add(128));
                rows[k] = load(from, read_mask);
            }
        }
        // A perfect shuffle rotates the bits of (row, lane) by one place, so these swap the two.
        for _ in 0..lanes.ilog2() {
            let before = rows;
            for k in 0..lanes / 2 {
                [rows[2 * k], rows[2 * k + 1]] = before[k].interleave::<T>(before[k + lanes / 2]);
            }
        }
        for k in 0..lanes {
            if k < shape[1] {
                if line + k + lanes < target.starts.count() {
                    prefetch(target.at(line + k + lanes, along));
                }
                let sum = Factor::new::<T>(rows[k], conjugate).times_plus(&weight, zero);
                update(target.at(line + k, along), write_mask, sum, beta);
            }
        }
    }
}
