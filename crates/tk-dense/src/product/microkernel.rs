//! One tile of a product, summed in vector registers.

use crate::Scalar;
use crate::simd::arithmetic::{Factor, Plane, load, rotate, splat_part, update};
use crate::simd::{self, Register};

/// The most columns of a tile. It has at most `Register::UNROLL` registers in each.
pub(super) const WIDTH: usize = 6;

/// `target = beta · target + alpha · left · right`.
pub(super) struct Tile<T> {
    pub rows: usize,
    pub depth: usize,
    /// Its lines are its columns, as are those of `target`.
    pub left: Plane<T>,
    pub right: *const T,
    pub right_strides: [usize; 2],
    pub conjugate: [bool; 2],
    pub target: Plane<T>,
    pub alpha: T,
    pub beta: T,
}

/// The widest tile that has a kernel, and no more than this many columns.
#[inline(always)]
pub(super) fn width_within(columns: usize) -> usize {
    if columns == 1 { 1 } else { columns.min(WIDTH) & !1 }
}

/// # Safety
///
/// The processor must have the instructions of `V`. The matrices must be valid for the tile's sizes
/// and `width`, which must come from [`width_within`], and the target may overlap no factor.
#[inline(always)]
pub(super) unsafe fn multiply<V: Register, T: Scalar>(tile: &Tile<T>, width: usize) {
    macro_rules! by_width {
        ($registers:literal) => {
            match width {
                1 => kernel::<V, T, $registers, 1>(tile),
                2 => kernel::<V, T, $registers, 2>(tile),
                4 => kernel::<V, T, $registers, 4>(tile),
                _ => kernel::<V, T, $registers, WIDTH>(tile),
            }
        };
    }
    // SAFETY: each kernel is called for the rows and columns that it covers.
    unsafe {
        match (tile.rows * size_of::<T>()).div_ceil(V::BYTES) {
            1 => by_width!(1),
            2 => by_width!(2),
            _ if const { V::UNROLL < 4 } => unreachable!("a tile fits the registers"),
            3 => by_width!(3),
            _ => by_width!(4),
        }
    }
}

/// A tile of `N` columns, whose rows fill `M` registers, the last one in part.
///
/// # Safety
///
/// As for [`multiply`], with `N` as the width. The rows must need exactly `M` registers.
#[inline(never)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn kernel<V: Register, T: Scalar, const M: usize, const N: usize>(tile: &Tile<T>) {
    let lanes = V::BYTES / size_of::<T>();
    // SAFETY: the mask keeps within the rows, and the caller vouches for the matrices.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let last = V::mask((tile.rows - (M - 1) * lanes) * size_of::<T>());
                let mask = |m: usize| (m == M - 1).then_some(last);
                let zero = V::splat(T::zero());
                let mut sums = [[zero; M]; N];
                for n in 0..N {
                    (0..M).for_each(|m| simd::prefetch(tile.target.at(n, m * lanes)));
                }
                // Most of the time goes to whole tiles, whose loop is worth sparing the mask and a stride.
                let is_whole = M == V::UNROLL && N == WIDTH && tile.rows == M * lanes;
                match tile.right_strides {
                    [1, across] if is_whole => {
                        add_all::<V, T, M, N, 4>(&mut sums, tile, [1, across], None)
                    }
                    [WIDTH, 1] if is_whole => {
                        add_all::<V, T, M, N, 4>(&mut sums, tile, [WIDTH, 1], None)
                    }
                    strides => add_all::<V, T, M, N, 1>(&mut sums, tile, strides, Some(last)),
                }
                let beta = Some(&tile.beta).filter(|beta| !beta.is_zero());
                for n in 0..N {
                    for m in 0..M {
                        let sum = Factor::new::<T>(sums[n][m], tile.conjugate[0]);
                        let to = tile.target.at(n, m * lanes);
                        update(to, mask(m), sum.times_plus(&tile.alpha, zero), beta);
                    }
                }
            },
        );
    }
}

/// Adds `left · right` to the sums, `STEP` columns of `left` to a turn of the loop.
///
/// # Safety
///
/// As for `kernel`. `strides` must be those of the right factor. Without a mask, the rows must fill
/// all `M` registers.
#[inline(always)]
unsafe fn add_all<V: Register, T: Scalar, const M: usize, const N: usize, const STEP: usize>(
    sums: &mut [[V; M]; N],
    tile: &Tile<T>,
    strides: [usize; 2],
    last_mask: Option<V::Mask>,
) {
    // SAFETY: each column is within the depth, and the caller vouches for the rest.
    unsafe {
        for turn in 0..tile.depth / STEP {
            for k in 0..STEP {
                add_one(sums, tile, turn * STEP + k, strides, last_mask);
            }
        }
        for k in tile.depth / STEP * STEP..tile.depth {
            add_one(sums, tile, k, strides, last_mask);
        }
    }
}

/// Adds the product of column `k` of `left` and row `k` of `right`.
///
/// # Safety
///
/// As for `add_all`, and `k` must be less than the depth.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn add_one<V: Register, T: Scalar, const M: usize, const N: usize>(
    sums: &mut [[V; M]; N],
    tile: &Tile<T>,
    k: usize,
    [down, across]: [usize; 2],
    last_mask: Option<V::Mask>,
) {
    let lanes = V::BYTES / size_of::<T>();
    // conj(a) b = conj(a conj(b)), so only the right factor is conjugated within the sum.
    let sign = if tile.conjugate[0] == tile.conjugate[1] { 1.0 } else { -1.0 };
    // SAFETY: the caller vouches for the matrices, and that `k` is less than their depth.
    unsafe {
        let mut column = [V::splat(T::zero()); M];
        for m in 0..M {
            column[m] = load(tile.left.at(k, m * lanes), last_mask.filter(|_| m == M - 1));
        }
        // a b = a Re(b) + (i a) Im(b).
        for part in 0..1 + usize::from(T::IS_COMPLEX) {
            for m in 0..M * part {
                column[m] = rotate::<V, T>(column[m], sign);
            }
            for n in 0..N {
                let b = splat_part(tile.right.add(k * down + n * across), part);
                for m in 0..M {
                    sums[n][m] = column[m].mul_add::<T>(b, sums[n][m]);
                }
            }
        }
    }
}
