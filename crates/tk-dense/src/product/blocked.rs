//! A product in pieces that fit the caches, after Goto and van de Geijn.
//!
//! A slab of the left factor stays in the level-2 cache, while the right factor streams past it a few
//! columns at a time. Where the slab is used often enough, it is first packed into contiguous panels.

use std::ops::Range;

use super::Operands;
use super::microkernel::{self, Tile, WIDTH, width_within};
use crate::buffer::with_workspace;
use crate::simd::arithmetic::{Plane, Update, load};
use crate::simd::transpose::{Lines, transpose};
use crate::simd::{self, Register};
use crate::{Error, Scalar};

/// `WIDTH` columns of this length take half of a level-1 cache.
const COLUMN_BYTES: usize = 3 << 10;
/// A left factor of at most so many registers, that meets at most so many columns, is read where it lies.
const NOT_WORTH_PACKING: [(usize, usize); 2] = [(1 << 10, usize::MAX), (4 << 10, 64)];
/// A larger one is packed, slab by slab, if it meets this many columns.
const WORTH_PACKING: usize = 3 * WIDTH;
/// A right factor of more bytes is not expected to be cached.
const WORTH_PREFETCHING: usize = 256 << 10;

/// Fails, before it writes anything, if there is no memory for the panels.
///
/// # Safety
///
/// The processor must have the instructions of `V`. No size of the product may be 0.
#[inline]
pub(super) unsafe fn multiply<V: Register, T: Scalar>(
    x: &mut Operands<'_, T>,
) -> Result<(), Error> {
    let is_column_major = x.strides[0][0] == 1;
    let registers = size_of::<T>() * x.rows * x.depth / V::BYTES;
    let is_small = NOT_WORTH_PACKING.iter().any(|most| registers <= most.0 && x.columns <= most.1);
    if is_column_major && is_small {
        // SAFETY: the slab is the whole factor, and the caller vouches for the rest.
        unsafe { sweep::<V, T>(x, 0..x.rows, 0..x.depth, None) };
        return Ok(());
    }
    // Half of the level-2 cache that usually goes with these registers.
    let slab_bytes = V::BYTES << 13;
    let depth = even_share(x.depth, COLUMN_BYTES / size_of::<T>());
    let rows =
        even_share(x.rows, slab_bytes / size_of::<T>() / depth).next_multiple_of(height::<V, T>());
    let is_packed = !is_column_major || x.columns >= WORTH_PACKING;
    let room = if is_packed { (rows + WIDTH) * depth + V::BYTES } else { 0 };
    with_workspace(room, |workspace: &mut [T]| {
        let skipped = workspace.as_ptr().addr().wrapping_neg() % V::BYTES;
        let panels = is_packed.then(|| workspace.as_mut_ptr().wrapping_byte_add(skipped));
        for rows in pieces(0..x.rows, rows) {
            for depths in pieces(0..x.depth, depth) {
                // SAFETY: the slab lies in the factor, and the workspace has room for its panels.
                unsafe {
                    panels.inspect(|&panels| pack::<V, T>(x, rows.clone(), depths.clone(), panels));
                    sweep::<V, T>(x, rows.clone(), depths, panels);
                }
            }
        }
    })
}

/// The rows of a full tile, and of a panel.
const fn height<V: Register, T>() -> usize {
    V::UNROLL * V::BYTES / size_of::<T>()
}

/// The size of the fewest equal pieces of `len` that have at most `most`.
fn even_share(len: usize, most: usize) -> usize {
    len.div_ceil(len.div_ceil(most))
}

#[inline(always)]
fn pieces(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let (mut start, end) = (range.start, range.end);
    std::iter::from_fn(move || {
        let piece = start..end.min(start + size);
        start = piece.end;
        (!piece.is_empty()).then_some(piece)
    })
}

/// Copies a slab of the left factor into column-major panels of full height, end to end.
///
/// # Safety
///
/// The processor must have the instructions of `V`. `rows` and `depths` must lie within the left
/// factor, and not be empty. `panels` must be valid for `rows`, rounded up to whole panels, times
/// `depths`, and overlap no factor.
unsafe fn pack<V: Register, T: Scalar>(
    x: &Operands<'_, T>,
    rows: Range<usize>,
    depths: Range<usize>,
    panels: *mut T,
) {
    let ([down, across], height, depth) = (x.strides[0], height::<V, T>(), depths.len());
    let first = &raw const x.factors[0].entries[rows.start * down + depths.start * across..];
    let first = first.cast::<T>().cast_mut();
    // SAFETY: the slab lies in the factor, and the caller vouches for the panels and the processor.
    unsafe {
        if down == 1 {
            let (slab, shape) = (Plane { first, stride: across }, [rows.len(), depth]);
            return V::enable(
                #[inline(always)]
                move || pack_columns::<V, T>(slab, shape, panels),
            );
        }
        for rows in pieces(0..rows.len(), height) {
            let from = Lines { first: first.add(rows.start * down), starts: (rows.len(), down) };
            let to = Lines { first: panels.add(rows.start * depth), starts: (depth, height) };
            let plain = Update { beta: T::zero(), conjugate: false };
            transpose::<V, T, _>([from, to], T::one(), plain);
        }
    }
}

/// # Safety
///
/// As for `pack`, with `slab` valid for `depth` columns of `rows` entries.
#[inline(always)]
unsafe fn pack_columns<V: Register, T: Scalar>(
    slab: Plane<T>,
    [rows, depth]: [usize; 2],
    panels: *mut T,
) {
    let (height, lanes) = (height::<V, T>(), V::BYTES / size_of::<T>());
    let (whole, last, ahead) = (rows / height, (rows - 1) / lanes, 4 * slab.stride);
    // SAFETY: the registers cover each column exactly, and the caller vouches for slab and panels.
    unsafe {
        let mask = V::mask((rows - last * lanes) * size_of::<T>());
        for k in 0..depth {
            let (from, mut to) = (slab.at(k, 0), panels.add(k * height));
            for row in (0..whole).map(|panel| panel * height) {
                for lane in (0..V::UNROLL).map(|register| register * lanes) {
                    if (lane * size_of::<T>()).is_multiple_of(simd::CACHE_LINE) {
                        simd::prefetch(from.wrapping_add(ahead + row + lane));
                    }
                    V::load(from.add(row + lane)).store(to.add(lane));
                }
                to = to.wrapping_add(height * depth);
            }
            for register in whole * V::UNROLL..last + 1 {
                let from = from.add(register * lanes);
                simd::prefetch(from.wrapping_add(ahead));
                load::<V, T>(from, (register == last).then_some(mask))
                    .store(to.add(register % V::UNROLL * lanes));
            }
        }
    }
}

/// Adds the product of a slab with all columns to the target.
///
/// # Safety
///
/// The processor must have the instructions of `V`. `rows` and `depths` must lie within the left
/// factor, and not be empty. If there are `panels`, `pack` must have filled them from that slab,
/// and they need room for `WIDTH` times `depths` after it. If there are none, the columns of the
/// left factor must be contiguous.
#[inline(always)]
unsafe fn sweep<V: Register, T: Scalar>(
    x: &mut Operands<'_, T>,
    rows: Range<usize>,
    depths: Range<usize>,
    panels: Option<*mut T>,
) {
    let (height, depth, [down, across]) = (height::<V, T>(), depths.len(), x.strides[1]);
    let [left, right] = x.factors.map(|factor| factor.entries.as_ptr().cast_mut());
    let left = Plane { first: left, stride: x.strides[0][1] };
    let target = Plane { first: x.target.entries.as_mut_ptr(), stride: x.target_stride };
    let mut tile = Tile {
        rows: 0,
        depth,
        left,
        right,
        right_strides: [down, across],
        conjugate: x.factors.map(|factor| factor.conjugate),
        target,
        alpha: x.target.alpha,
        beta: if depths.start == 0 { x.target.beta } else { T::one() },
    };
    // While a tile is summed, its share of the next columns comes in from memory. With narrower
    // registers a tile is too short for that to pay.
    let is_far = size_of::<T>() * x.depth * x.columns > WORTH_PREFETCHING;
    let ahead = if panels.is_some() && is_far && V::BYTES > 32 {
        depth.div_ceil(rows.len().div_ceil(height))
    } else {
        0
    };
    let mut column = 0;
    while column < x.columns {
        let width = width_within(x.columns - column);
        let first = right.wrapping_add(depths.start * down + column * across);
        tile.right = first;
        if let (Some(panels), true) = (panels, down != 1) {
            // Rows that lie far apart would crowd each other out of the cache.
            let copy = panels.wrapping_add(rows.len().next_multiple_of(height) * depth);
            for k in 0..depth {
                simd::prefetch(first.wrapping_add(k * down + 2 * WIDTH));
                // SAFETY: the row lies in the factor, and the workspace has room after the panels.
                (0..width)
                    .for_each(|n| unsafe { *copy.add(k * WIDTH + n) = *first.add(k * down + n) });
            }
            (tile.right, tile.right_strides) = (copy, [WIDTH, 1]);
        }
        for (k, tile_rows) in pieces(rows.clone(), height).enumerate() {
            if down == 1 && ahead > 0 {
                let next = Plane { first: first.wrapping_add(k * ahead), stride: across };
                (WIDTH..2 * WIDTH).for_each(|n| simd::prefetch_run(next.at(n, 0), ahead));
            }
            tile.rows = tile_rows.len();
            tile.left = match panels {
                Some(panels) => {
                    Plane { first: panels.wrapping_add(k * height * depth), stride: height }
                }
                None => Plane { first: left.at(depths.start, tile_rows.start), ..left },
            };
            tile.target.first = target.at(column, tile_rows.start);
            // SAFETY: the tile lies within the slab and the columns, and the caller vouches for those.
            unsafe { microkernel::multiply::<V, T>(&tile, width) };
        }
        column += width;
    }
}
