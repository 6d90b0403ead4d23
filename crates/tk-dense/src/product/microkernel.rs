//! Tiles of a product, summed in vector registers.
//!
//! The left factor fills the registers, and the right one is read entry by entry. So the entries of
//! that may lie anywhere: a table gives the place of each row, and another that of each column.

use super::pack::Strips;
use crate::Scalar;
use crate::simd::arithmetic::{Factor, Plane, load, rotate, splat_part, update};
use crate::simd::{self, Register};

/// The most sums that a register of the left factor goes into.
const SUMS: usize = 6;
/// A whole tile takes so many rows of the right factor in one turn of its loop.
const TURN: usize = 4;

/// The most columns of a tile. A complex one has a sum for each part of the right factor.
pub(super) const fn width<T: Scalar>() -> usize {
    if T::IS_COMPLEX { SUMS / 2 } else { SUMS }
}

/// The most rows of a tile.
pub(super) const fn height<V: Register, T>() -> usize {
    V::UNROLL * V::BYTES / size_of::<T>()
}

/// Neighbouring rows of the right factor. Entry `(k, n)` is at `first + rows[k] + across · columns[n]`.
#[derive(Clone, Copy)]
pub(super) struct Span<'a, T> {
    pub first: *const T,
    pub rows: &'a [usize],
    /// Whether each row follows the one before it in memory.
    pub is_contiguous: bool,
    pub columns: &'a [usize],
    /// The column of the left factor that meets the first row.
    pub depth: usize,
    /// The sums so far are multiplied by this, which lets each span have a weight of its own.
    pub rescale: f64,
}

/// A grid of tiles: `target = beta · target + alpha · left · right`.
pub(super) struct Tiles<'a, T> {
    /// Those of a tile: at most the [`height`], and fewer only if there is one strip.
    pub rows: usize,
    /// How many tiles lie one above the other.
    pub strips: usize,
    pub left: Strips<T>,
    pub right: &'a [Span<'a, T>],
    pub across: usize,
    /// How far ahead the first strip asks for entries of the right factor, and how much further each
    /// of the next ones.
    pub ahead: [usize; 2],
    pub conjugate: [bool; 2],
    pub target: Plane<T>,
    pub asks_for_target: bool,
    pub alpha: T,
    pub beta: T,
}

/// Computes the `columns` of the tiles.
///
/// # Safety
///
/// The processor must have the instructions of `V`. The matrices must be valid for the rows, of which
/// there is one at least, the spans and the columns. The target may overlap no factor.
#[inline]
pub(super) unsafe fn multiply<V: Register, T: Scalar>(
    tiles: &Tiles<'_, T>,
    columns: std::ops::Range<usize>,
) {
    let mut first = columns.start;
    while first < columns.end {
        // A narrow tile waits for its own sums, so the last two share their columns.
        let (rest, widest) = (columns.end - first, width::<T>());
        let (width, count) = match rest {
            _ if rest <= widest => (rest, 1),
            _ if rest.is_multiple_of(widest) => (widest, rest / widest),
            _ if rest < 2 * widest => (rest.div_ceil(2), 2 - rest % 2),
            _ => (widest, rest / widest - 1),
        };
        let is_whole = tiles.rows == height::<V, T>() && width == widest;
        macro_rules! by_width {
            ($registers:literal) => {
                match width {
                    _ if const { $registers == V::UNROLL } && is_whole => {
                        match const { T::IS_COMPLEX } {
                            true => {
                                kernel::<V, T, $registers, { SUMS / 2 }, true>(tiles, first, count)
                            }
                            false => kernel::<V, T, $registers, SUMS, true>(tiles, first, count),
                        }
                    }
                    1 => kernel::<V, T, $registers, 1, false>(tiles, first, count),
                    2 => kernel::<V, T, $registers, 2, false>(tiles, first, count),
                    3 => kernel::<V, T, $registers, 3, false>(tiles, first, count),
                    _ if const { T::IS_COMPLEX } => unreachable!("the sums fit the registers"),
                    4 => kernel::<V, T, $registers, 4, false>(tiles, first, count),
                    5 => kernel::<V, T, $registers, 5, false>(tiles, first, count),
                    _ => kernel::<V, T, $registers, SUMS, false>(tiles, first, count),
                }
            };
        }
        // SAFETY: each kernel is called for the rows and columns that it covers.
        unsafe {
            match (tiles.rows * size_of::<T>()).div_ceil(V::BYTES) {
                1 => by_width!(1),
                2 => by_width!(2),
                _ if const { V::UNROLL < 4 } => unreachable!("a tile fits the registers"),
                3 => by_width!(3),
                _ => by_width!(4),
            }
        }
        first += width * count;
    }
}

/// For each column and each part of the right factor's entries, `M` registers.
type Sums<V, const M: usize, const N: usize> = [[[V; M]; 2]; N];

/// In each strip, `count` tiles of `N` columns from `first` on. Their rows fill `M` registers, the last one in part.
///
/// Most of the time goes to `WHOLE` tiles, which are worth sparing the mask, and if they can the table of
/// rows.
///
/// # Safety
///
/// As for [`multiply`]. The rows must need exactly `M` registers. If it is `WHOLE` they must fill
/// them.
#[inline(never)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn kernel<V: Register, T: Scalar, const M: usize, const N: usize, const WHOLE: bool>(
    tiles: &Tiles<'_, T>,
    first: usize,
    count: usize,
) {
    let lanes = V::BYTES / size_of::<T>();
    // SAFETY: the mask keeps within the rows, and the caller vouches for the matrices.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let last = V::mask((tiles.rows - (M - 1) * lanes) * size_of::<T>());
                let last = if WHOLE { None } else { Some(last) };
                let zero = V::splat(T::zero());
                let is_plain = tiles.alpha.is_one()
                    && tiles.beta.is_zero()
                    && !(T::IS_COMPLEX && tiles.conjugate[0]);
                let (mut strip, mut column, end) = (0, first, first + count * N);
                while strip < tiles.strips {
                    let corner = tiles.target.at(column, strip * M * lanes);
                    let target = Plane { first: corner, ..tiles.target };
                    if tiles.asks_for_target {
                        for n in 0..N {
                            (0..M).for_each(|m| simd::prefetch(target.at(n, m * lanes)));
                        }
                    }
                    let mut sums = [[[zero; M]; 2]; N];
                    for span in tiles.right {
                        add_span::<V, T, M, N>(&mut sums, tiles, span, [strip, column], last);
                    }
                    (strip, column) =
                        if column + N < end { (strip, column + N) } else { (strip + 1, first) };
                    // a b = a Re(b) + i a Im(b), and conj(a) b = conj(a conj(b)).
                    let sign = if tiles.conjugate[0] == tiles.conjugate[1] { 1.0 } else { -1.0 };
                    let mut results = [[zero; M]; N];
                    for n in 0..N {
                        for m in 0..M {
                            let mut sum = sums[n][0][m];
                            if T::IS_COMPLEX {
                                sum = sum.add::<T>(rotate::<V, T>(sums[n][1][m], sign));
                            }
                            results[n][m] = sum;
                        }
                    }
                    if is_plain {
                        store(results, target, last, None);
                        continue;
                    }
                    for n in 0..N {
                        for m in 0..M {
                            let sum = Factor::new::<T>(results[n][m], tiles.conjugate[0]);
                            results[n][m] = sum.times_plus(&tiles.alpha, zero);
                        }
                    }
                    store(results, target, last, Some(&tiles.beta).filter(|beta| !beta.is_zero()));
                }
            },
        );
    }
}

/// Adds the product of a span's `N` columns from `column` on with its columns of a strip. Without
/// a mask, the tile is whole.
///
/// # Safety
///
/// As for `kernel`.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn add_span<V: Register, T: Scalar, const M: usize, const N: usize>(
    sums: &mut Sums<V, M, N>,
    tiles: &Tiles<'_, T>,
    span: &Span<'_, T>,
    [strip, column]: [usize; 2],
    last: Option<V::Mask>,
) {
    let (lanes, parts) = (V::BYTES / size_of::<T>(), 1 + usize::from(T::IS_COMPLEX));
    // SAFETY: the caller vouches for the span, its columns and the left factor.
    unsafe {
        if span.rescale != 1.0 {
            let factor = V::splat(T::Real::from_f64(span.rescale));
            for n in 0..N {
                for part in 0..parts {
                    for m in 0..M {
                        sums[n][part][m] = sums[n][part][m].mul::<T>(factor);
                    }
                }
            }
        }
        let mut right = [span.first; N];
        for n in 0..N {
            right[n] =
                span.first.wrapping_add(tiles.across * span.columns.get_unchecked(column + n));
        }
        let ahead = right[0].wrapping_add(tiles.ahead[0] + strip % N * tiles.ahead[1]);
        let (mut left, step) = (tiles.left.get(strip).at(span.depth, 0), tiles.left.first.stride);
        macro_rules! add_row {
            ($row:expr) => {{
                let mut a = [V::splat(T::zero()); M];
                for m in 0..M {
                    a[m] = load(left.add(m * lanes), last.filter(|_| m == M - 1));
                }
                for n in 0..N {
                    for part in 0..parts {
                        let b = splat_part(right[n].wrapping_add($row), part);
                        for m in 0..M {
                            sums[n][part][m] = a[m].mul_add::<T>(b, sums[n][part][m]);
                        }
                    }
                }
                left = left.wrapping_add(step);
            }};
        }
        let turns = if last.is_none() && span.is_contiguous { span.rows.len() / TURN } else { 0 };
        for first in (0..turns).map(|turn| span.rows.get_unchecked(0) + turn * TURN) {
            simd::prefetch(ahead.wrapping_add(first));
            for k in 0..TURN {
                add_row!(first + k);
            }
        }
        for &row in span.rows.get_unchecked(turns * TURN..) {
            simd::prefetch(ahead.wrapping_add(row));
            add_row!(row);
        }
    }
}

/// # Safety
///
/// As for `kernel`.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn store<V: Register, T: Scalar, const M: usize, const N: usize>(
    results: [[V; M]; N],
    target: Plane<T>,
    last: Option<V::Mask>,
    beta: Option<&T>,
) {
    for n in 0..N {
        for m in 0..M {
            let to = target.at(n, m * V::BYTES / size_of::<T>());
            // SAFETY: the mask keeps within the rows, and the caller vouches for the target.
            unsafe { update(to, last.filter(|_| m == M - 1), results[n][m], beta) };
        }
    }
}
