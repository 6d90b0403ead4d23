//! Transposition, a square of registers at a time.

use super::arithmetic::{Factor, Update, load, update};
use super::{Instructions, Isa, Register, prefetch};
use crate::Scalar;

/// Where the contiguous lines of a matrix start.
pub(crate) trait Starts: Copy {
    fn count(self) -> usize;
    /// # Safety
    ///
    /// `line` must be less than the count.
    unsafe fn get(self, line: usize) -> usize;
}

impl Starts for &[usize] {
    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    unsafe fn get(self, line: usize) -> usize {
        // SAFETY: the caller vouches for the line.
        unsafe { *self.get_unchecked(line) }
    }
}

/// A number of lines, and their stride.
impl Starts for (usize, usize) {
    #[inline(always)]
    fn count(self) -> usize {
        self.0
    }

    #[inline(always)]
    unsafe fn get(self, line: usize) -> usize {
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
    /// # Safety
    ///
    /// There must be such a line.
    #[inline(always)]
    unsafe fn at(self, line: usize, along: usize) -> *mut T {
        // SAFETY: the caller vouches that there is such a line.
        self.first.wrapping_add(unsafe { self.starts.get(line) } + along)
    }
}

/// Writes the transpose of a column-major matrix of this `shape`, conjugated or not. Each side comes
/// with the step from one column to the next.
pub(crate) fn copy_transposed<T: Scalar>(
    (source, source_stride): (&[T], usize),
    [rows, cols]: [usize; 2],
    (target, target_stride): (&mut [T], usize),
    conjugate: bool,
) {
    if rows == 0 || cols == 0 {
        return;
    }
    assert!((cols - 1) * source_stride + rows <= source.len());
    assert!((rows - 1) * target_stride + cols <= target.len() && cols <= target_stride);
    let arrays = [
        Lines { first: source.as_ptr().cast_mut(), starts: (cols, source_stride) },
        Lines { first: target.as_mut_ptr(), starts: (rows, target_stride) },
    ];
    let how = Update { beta: T::zero(), conjugate };
    // SAFETY: the processor has these instructions, and the lines lie within their slices.
    unsafe {
        match Isa::widest().instructions() {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => transpose::<super::Avx512, T, _>(arrays, T::one(), how),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => transpose::<super::Avx2, T, _>(arrays, T::one(), how),
            Instructions::Portable => transpose::<super::Portable, T, _>(arrays, T::one(), how),
        }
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
    // SAFETY: the caller vouches for the processor and the lines.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                // The usual case gets loops of its own, with nothing to decide in them.
                if how.is_plain() {
                    squares::<V, T, L>(arrays, weight, None, false);
                } else {
                    let beta = Some(&how.beta).filter(|beta| !beta.is_zero());
                    squares::<V, T, L>(arrays, weight, beta, how.conjugate);
                }
            },
        );
    }
}

/// # Safety
///
/// As for [`transpose`].
#[inline(always)]
unsafe fn squares<V: Register, T: Scalar, L: Starts>(
    arrays: [Lines<T, L>; 2],
    weight: T,
    beta: Option<&T>,
    conjugate: bool,
) {
    let lanes = V::BYTES / size_of::<T>();
    let [len, lines] = arrays.map(|array| array.starts.count());
    let how = (weight, beta, conjugate);
    // SAFETY: the squares cover the lines exactly, and the caller vouches for those.
    unsafe {
        for line in (0..lines).step_by(lanes) {
            let whole = if line + lanes <= lines { len / lanes } else { 0 };
            for k in 0..whole {
                square::<V, T, L>(arrays, how, [line, k * lanes], None);
            }
            for along in (whole * lanes..len).step_by(lanes) {
                let part = [len - along, lines - line].map(|n| n.min(lanes));
                square::<V, T, L>(arrays, how, [line, along], Some(part));
            }
        }
    }
}

/// Transposes as many registers as one has lanes, or at an edge the given part of that square.
///
/// # Safety
///
/// As for [`transpose`], and the square or its part must lie within the lines.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn square<V: Register, T: Scalar, L: Starts>(
    [source, target]: [Lines<T, L>; 2],
    (weight, beta, conjugate): (T, Option<&T>, bool),
    [line, along]: [usize; 2],
    part: Option<[usize; 2]>,
) {
    let lanes = V::BYTES / size_of::<T>();
    let shape = part.unwrap_or([lanes; 2]);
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
        V::transpose::<T>(&mut rows);
        if line + 2 * lanes <= target.starts.count() {
            for k in lanes..2 * lanes {
                prefetch(target.at(line + k, along));
            }
        }
        for k in 0..lanes {
            if k < shape[1] {
                let sum = Factor::new::<T>(rows[k], conjugate).times_plus(&weight, zero);
                update(target.at(line + k, along), write_mask, sum, beta);
            }
        }
    }
}
