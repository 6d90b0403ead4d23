//! The weighted sums of a pattern, in vector registers.
//!
//! # Safety
//!
//! Every function here needs a processor with the instructions of its register type, the tiles and
//! weights of one `Mixing` or `Pruned`, and valid entries for each slot of the pattern.

use std::ops::Range;

use super::mixing::Tile;
use super::plan::Axes;
use crate::Scalar;
use crate::simd::arithmetic::{Factor, Plane, load, update};
use crate::simd::{self, CACHE_LINE, Register};

/// The most targets that one pass over the sources computes.
pub(super) const TILE: usize = 4;
/// The most bytes of a slot that are summed at once.
pub(super) const STRETCH: usize = 4 * CACHE_LINE;

/// The rows of a pattern, with their weights.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a, T> {
    pub tiles: &'a [Tile],
    pub tile_sources: &'a [u32],
    pub weights: &'a [T],
}

/// Sources and targets where they lie.
pub(super) struct InPlace<'a, T> {
    /// The length of a line, and the extents of at least one more axis.
    pub shape: &'a [usize],
    /// Where the current line of each slot starts.
    pub starts: &'a mut [*mut T],
    /// For each further axis and each slot, the wrapping step to the next line when that axis advances.
    pub steps: &'a [usize],
    /// The slots between sources and targets. They have room for one stretch, so their starts move
    /// back after each, and their step is the length of a line.
    pub passed_on: Range<usize>,
    /// Whether to ask for the entries of the next line.
    pub asks_ahead: bool,
}

/// The slots are the lines of the panel, which have whole registers for `len` entries.
pub(super) unsafe fn packed<V: Register, T: Scalar>(
    rows: &Rows<'_, T>,
    panel: Plane<T>,
    len: usize,
) {
    // SAFETY: the stretches cover those registers, for which the caller vouches.
    unsafe {
        V::enable(
            #[inline(always)]
            move || {
                let (rows, panel, mut along) = (*rows, panel, 0);
                while along < len {
                    let count = (len - along).min(longest::<V, T>());
                    stretch::<V, T>(
                        rows,
                        count,
                        None,
                        #[inline(always)]
                        |slot| panel.at(slot, along),
                        || (),
                    );
                    along += count;
                }
            },
        );
    }
}

pub(super) unsafe fn in_place<V: Register, T: Scalar>(
    rows: &Rows<'_, T>,
    job: &mut InPlace<'_, T>,
) {
    let (lanes, per_line) = (V::BYTES / size_of::<T>(), CACHE_LINE / size_of::<T>());
    // SAFETY: the stretches cover each line exactly, and the caller vouches for the lines.
    unsafe {
        V::enable(
            #[inline(always)]
            || {
                let (rows, len, outer) = (*rows, job.shape[0], &job.shape[1..]);
                let (starts, passed_on) = (&mut *job.starts, job.passed_on.clone());
                let (sources, skipped) = (passed_on.start, passed_on.len());
                let asked = if job.asks_ahead { starts.len() - skipped } else { 0 };
                let share = asked.div_ceil(rows.tiles.len());
                let mut index = Axes::from_elem(0, outer.len());
                let index = &mut index[..];
                loop {
                    let axis = index.iter().zip(outer).position(|(i, extent)| i + 1 < *extent);
                    let steps = &job.steps[axis.unwrap_or(0) * starts.len()..][..starts.len()];
                    // A long line asks for more of itself.
                    let is_long = axis.is_none() || len > 4 * STRETCH / size_of::<T>();
                    let mut along = 0;
                    while along < len {
                        let is_whole = len - along >= longest::<V, T>();
                        let most = if is_whole { longest::<V, T>() } else { V::UNROLL * lanes };
                        let (count, now) = ((len - along).min(most), &*starts);
                        // Each tile asks for its share of the next stretches, and sums while they come in.
                        let mut next = 0;
                        let ask = || {
                            let end = asked.min(next + share);
                            while next < end {
                                let slot = if next < sources { next } else { next + skipped };
                                let ahead =
                                    match is_long && along + 4 * STRETCH / size_of::<T>() < len {
                                        true => 4 * STRETCH / size_of::<T>(),
                                        false if is_long => steps
                                            .get_unchecked(slot)
                                            .wrapping_add(4 * STRETCH / size_of::<T>())
                                            .wrapping_sub(len),
                                        false => *steps.get_unchecked(slot),
                                    };
                                let first =
                                    now.get_unchecked(slot).wrapping_add(along).wrapping_add(ahead);
                                for k in 0..longest::<V, T>().div_ceil(per_line) {
                                    simd::prefetch(first.wrapping_add(count.min(k * per_line)));
                                }
                                next += 1;
                            }
                        };
                        let mask = V::mask(((count - 1) % lanes + 1) * size_of::<T>());
                        stretch::<V, T>(
                            rows,
                            count,
                            Some(mask),
                            #[inline(always)]
                            |slot| now.get_unchecked(slot).wrapping_add(along),
                            ask,
                        );
                        along += count;
                        starts[passed_on.clone()]
                            .iter_mut()
                            .for_each(|x| *x = x.wrapping_sub(count));
                    }
                    let Some(axis) = axis else { return };
                    index[..axis].iter_mut().for_each(|i| *i = 0);
                    index[axis] += 1;
                    starts.iter_mut().zip(steps).for_each(|(x, &step)| *x = x.wrapping_add(step));
                }
            },
        );
    }
}

/// The entries of a stretch. The sums of a tile, and one source, must fit the registers.
#[inline(always)]
fn longest<V: Register, T: Scalar>() -> usize {
    (if T::IS_COMPLEX { V::UNROLL } else { V::UNROLL.max(3) }) * V::BYTES / size_of::<T>()
}

/// All sums, for `count` entries from the place of each slot. The mask is for the last register.
/// More than `UNROLL` registers leave no room for it, and must be full.
#[inline(always)]
unsafe fn stretch<V: Register, T: Scalar>(
    rows: Rows<'_, T>,
    count: usize,
    mask: Option<V::Mask>,
    place: impl Fn(usize) -> *mut T + Copy,
    mut before_tile: impl FnMut(),
) {
    macro_rules! tiles {
        ($registers:literal) => {
            for tile in rows.tiles {
                before_tile();
                let mask = mask.filter(|_| $registers <= V::UNROLL);
                match tile.targets {
                    1 => sums::<V, T, 1, $registers>(rows, tile, mask, place),
                    2 => sums::<V, T, 2, $registers>(rows, tile, mask, place),
                    3 => sums::<V, T, 3, $registers>(rows, tile, mask, place),
                    _ => sums::<V, T, TILE, $registers>(rows, tile, mask, place),
                }
            }
        };
    }
    // SAFETY: each kernel is called for the targets and registers that it covers.
    unsafe {
        match (count.min(longest::<V, T>()) * size_of::<T>()).div_ceil(V::BYTES) {
            1 => tiles!(1),
            2 => tiles!(2),
            3 => tiles!(3),
            _ => tiles!(4),
        }
    }
}

/// `N` registers of each of the `R` targets of a tile.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the compiler unrolls these into registers")]
unsafe fn sums<V: Register, T: Scalar, const R: usize, const N: usize>(
    rows: Rows<'_, T>,
    tile: &Tile,
    last_mask: Option<V::Mask>,
    place: impl Fn(usize) -> *mut T,
) {
    let lanes = V::BYTES / size_of::<T>();
    let mask = |n: usize| last_mask.filter(|_| n == N - 1);
    // SAFETY: `Mixing` or `Pruned` made the tile's ranges, and the caller vouches for this stretch of each slot.
    unsafe {
        let (zero, weights) =
            (V::splat(T::zero()), rows.weights.as_ptr().add(tile.first_weight as usize));
        let mut sums = [[zero; N]; R];
        for (k, &source) in rows.tile_sources.get_unchecked(tile.sources()).iter().enumerate() {
            let (from, mut x) = (place(source as usize), [Factor::new::<T>(zero, false); N]);
            for n in 0..N {
                x[n] = Factor::new::<T>(load(from.add(n * lanes), mask(n)), false);
            }
            for r in 0..R {
                for n in 0..N {
                    sums[r][n] = x[n].times_plus(&*weights.add(k * R + r), sums[r][n]);
                }
            }
        }
        for r in 0..R {
            let to = place(tile.first_target as usize + r);
            for n in 0..N {
                update(to.add(n * lanes), mask(n), sums[r][n], None);
            }
        }
    }
}
