//! A product in pieces that fit the caches, after Goto and van de Geijn.
//!
//! A *slab* of the left factor stays in the level-2 cache, while the right factor streams past it a few
//! columns at a time. Where the slab is used often enough, it is packed first.

use std::ops::Range;

use smallvec::SmallVec;

use super::microkernel::{self, Span, Tiles, height, width};
use super::operands::{Left, Operands, Right, Strided};
use super::pack::{Strips, pack};
use super::scattered::Bands;
use crate::buffer::{aligned, with_workspace};
use crate::simd::arithmetic::Plane;
use crate::simd::{self, CACHE_LINE, Register};
use crate::{Error, Scalar};

/// Matrices with no longer side lie in the level-1 cache together.
const TINY: usize = 40;
/// The columns of a tile, of this length, take half of a level-1 cache.
const COLUMN_BYTES: usize = 3 << 10;
/// The columns that meet a slab together take at most so many bytes, and are at most so many.
const CHUNK_BYTES: usize = 12 << 10;
const CHUNK: usize = 96;
/// So many columns of a row-major right factor are copied at once.
const COPIED: usize = 24;
/// That pays if its rows are spread over more bytes than this.
const FAR_BYTES: usize = 64 << 10;
/// A left factor of at most so many registers, that meets at most so many columns, is read where it lies.
const NOT_WORTH_PACKING: [(usize, usize); 3] = [(1 << 10, 192), (4 << 10, 64), (usize::MAX, 17)];

/// Columns a multiple of this apart fall into a few sets of the cache, and crowd each other out.
const CROWDING_BYTES: usize = 2 << 10;
/// A right factor of more bytes is not expected to be cached.
const WORTH_PREFETCHING: usize = 256 << 10;

/// Where the rows of a contiguous column lie.
static CONTIGUOUS: [usize; COLUMN_BYTES / 4] = {
    let (mut places, mut k) = ([0; _], 0);
    while k < places.len() {
        places[k] = k;
        k += 1;
    }
    places
};

/// Fails, before it writes anything, if there is no memory to pack the left factor.
///
/// # Safety
///
/// The processor must have the instructions of `V`, and a packed factor must have been packed for
/// them. No size of the product may be 0.
#[inline(always)]
pub(super) unsafe fn multiply<V: Register, T: Scalar>(x: &Operands<'_, T>) -> Result<(), Error> {
    // A tiny product is one slab and one chunk, and has no time to find that out.
    if let (Left::Strided(left), Right::Strided(right)) = (&x.left, &x.right)
        && [left.strides[0], right.strides[0]] == [1, 1]
        && x.rows.max(x.depth).max(x.columns) <= TINY
    {
        let strips = Strips::in_place::<V>(Plane { first: left.at(0, 0), stride: left.strides[1] });
        let span = whole_span(right.at(0, 0), &CONTIGUOUS[..x.depth], 1);
        let reading = Reading { across: right.strides[1], ..Reading::PLAIN };
        let slab = Slab { x, rows: 0..x.rows, depths: 0..x.depth, strips };
        // SAFETY: the slab and the span are the whole factors, and the caller vouches for the rest.
        unsafe { slab.multiply::<V>(&[span], reading, 0, 0..x.columns) };
        return Ok(());
    }
    // SAFETY: the caller vouches for it.
    unsafe { in_slabs::<V, T>(x) }
}

/// # Safety
///
/// As for [`multiply`].
#[inline(never)]
unsafe fn in_slabs<V: Register, T: Scalar>(x: &Operands<'_, T>) -> Result<(), Error> {
    let registers = size_of::<T>() * x.rows * x.depth / V::BYTES;
    // Half of the level-2 cache that usually goes with these registers.
    let slab_registers = 1 << 13;
    let is_read_seldom =
        || NOT_WORTH_PACKING.iter().any(|most| registers <= most.0 && x.columns <= most.1);
    let is_crowded = |left: &Strided<'_, T>| {
        (left.strides[1] * size_of::<T>()).is_multiple_of(CROWDING_BYTES)
            && x.depth > 8
            && x.columns > width::<T>()
    };
    let in_place = |left: &Strided<'_, T>| {
        Ok(Strips::in_place::<V>(Plane { first: left.at(0, 0), stride: left.strides[1] }))
    };
    let ready = match &x.left {
        Left::Packed(strips) => {
            Ok(Strips::packed::<V>(strips.entries.as_ptr().cast_mut(), x.rows, x.depth))
        }
        Left::Panel(left) if registers <= slab_registers => in_place(left),
        Left::Strided(left) if left.strides[0] == 1 && is_read_seldom() && !is_crowded(left) => {
            in_place(left)
        }
        Left::Panel(left) | Left::Strided(left) => Err(left),
    };
    let longest = COLUMN_BYTES / size_of::<T>();
    if let Ok(strips) = ready
        && registers <= 1 << 10
        && x.depth <= longest
    {
        // SAFETY: the slab is the whole factor, and the caller vouches for the rest.
        unsafe { Slab { x, rows: 0..x.rows, depths: 0..x.depth, strips }.sweep::<V>() };
        return Ok(());
    }
    let depth = even_share(x.depth, longest);
    let rows = even_share(x.rows, slab_registers * V::BYTES / size_of::<T>() / depth)
        .next_multiple_of(height::<V, T>());
    with_workspace(if ready.is_ok() { 0 } else { rows * depth + CACHE_LINE }, |workspace| {
        let room = aligned(workspace).as_mut_ptr();
        for rows in pieces(0..x.rows, rows) {
            for depths in pieces(0..x.depth, depth) {
                // SAFETY: the slab lies in the factor, and the workspace has room for its strips.
                unsafe {
                    let strips = match ready {
                        Ok(all) => {
                            let top = all.get(rows.start / height::<V, T>());
                            Strips { first: Plane { first: top.at(depths.start, 0), ..top }, ..all }
                        }
                        Err(left) => pack::<V, T>(left, rows.clone(), depths.clone(), room),
                    };
                    Slab { x, rows: rows.clone(), depths, strips }.sweep::<V>();
                }
            }
        }
    })
}

/// The one span of a matrix whose `rows` are `down` apart.
#[inline(always)]
fn whole_span<T>(first: *const T, rows: &[usize], down: usize) -> Span<'_, T> {
    Span { first, rows, is_contiguous: down == 1, columns: &CONTIGUOUS, depth: 0, rescale: 1.0 }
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

/// A rectangle of the left factor that is not empty, and no deeper than a column may be long.
///
/// Its methods need a processor with the instructions of `V`, and valid `strips`.
struct Slab<'a, T> {
    x: &'a Operands<'a, T>,
    rows: Range<usize>,
    depths: Range<usize>,
    strips: Strips<T>,
}

impl<T: Scalar> Slab<'_, T> {
    /// Adds the product with all columns to the target.
    ///
    /// # Safety
    ///
    /// As for the type.
    #[inline]
    unsafe fn sweep<V: Register>(&self) {
        // SAFETY: the caller vouches for the slab, and `Operands` for the right factor.
        unsafe {
            match &self.x.right {
                Right::Scattered(bands) => self.sweep_scattered::<V>(bands),
                Right::Strided(right) => {
                    let is_far = size_of::<T>() * self.depths.len() * right.strides[0] > FAR_BYTES;
                    let copied = |room: &mut [T]| self.sweep_copies::<V>(right, room.as_mut_ptr());
                    if !is_far || with_workspace(COPIED * self.depths.len(), copied).is_err() {
                        self.sweep_strided::<V>(right);
                    }
                }
            }
        }
    }

    /// How many columns meet the slab together.
    #[inline(always)]
    fn chunk(&self) -> usize {
        match self.depths.len() * size_of::<T>() {
            bytes if bytes * self.x.columns <= CHUNK_BYTES => CHUNK,
            bytes => (CHUNK_BYTES / bytes / width::<T>()).clamp(1, CHUNK / 6) * width::<T>(),
        }
    }

    #[inline(always)]
    unsafe fn sweep_strided<V: Register>(&self, right: &Strided<'_, T>) {
        let ([down, across], depth, chunk) = (right.strides, self.depths.len(), self.chunk());
        let spread: SmallVec<[usize; 64]>;
        let rows = if down == 1 {
            &CONTIGUOUS[..depth]
        } else {
            spread = (0..depth).map(|k| k * down).collect();
            &spread[..]
        };
        let is_far = size_of::<T>() * self.x.depth * self.x.columns > WORTH_PREFETCHING;
        for part in pieces(0..self.x.columns, chunk) {
            let span = whole_span(right.at(self.depths.start, part.start), rows, down);
            let mut reading = Reading { across, ..Reading::PLAIN };
            if is_far && part.end < self.x.columns {
                reading.ahead = [chunk * across, across];
            }
            // SAFETY: these columns lie in the right factor and in the target.
            unsafe { self.multiply::<V>(&[span], reading, part.start, 0..part.len()) };
        }
    }

    /// Rows that lie far apart would crowd each other out of the cache, so they are copied.
    unsafe fn sweep_copies<V: Register>(&self, right: &Strided<'_, T>, room: *mut T) {
        let depth = self.depths.len();
        let rows: Vec<usize> = (0..depth).map(|k| k * COPIED).collect();
        let span = whole_span(room, &rows, COPIED);
        for part in pieces(0..self.x.columns, COPIED) {
            // SAFETY: each row lies in the factor and fits its place in the room.
            unsafe {
                for k in 0..depth {
                    let from = right.at(self.depths.start + k, part.start);
                    for n in (0..COPIED).step_by(CACHE_LINE / size_of::<T>()) {
                        simd::prefetch(from.wrapping_add(8 * right.strides[0] + n));
                    }
                    match part.len() {
                        COPIED => from.copy_to_nonoverlapping(room.add(k * COPIED), COPIED),
                        len => from.copy_to_nonoverlapping(room.add(k * COPIED), len),
                    }
                }
                self.multiply::<V>(&[span], Reading::PLAIN, part.start, 0..part.len());
            }
        }
    }

    unsafe fn sweep_scattered<V: Register>(&self, bands: &Bands<'_, T>) {
        let (mut spans, mut places) = (SmallVec::<[_; 16]>::new(), SmallVec::<[_; 16]>::new());
        let is_far = size_of_val(bands.source.entries) > WORTH_PREFETCHING;
        let (chunk, ahead) = (self.chunk(), [if is_far { 512 / size_of::<T>() } else { 0 }, 0]);
        for band in bands.iter() {
            // The sums are kept in units of the latest weight.
            let mut weight = 1.0;
            spans.clear();
            places.clear();
            for piece in band.pieces() {
                let start = piece.depth.max(self.depths.start);
                let end = (piece.depth + piece.rows.len()).min(self.depths.end);
                if start < end {
                    spans.push(Span {
                        first: piece.first,
                        rows: &piece.rows[start - piece.depth..end - piece.depth],
                        is_contiguous: piece.is_contiguous,
                        columns: piece.columns,
                        depth: start - self.depths.start,
                        rescale: if spans.is_empty() { 1.0 } else { weight / piece.weight },
                    });
                    places.push((piece.first, piece.runs));
                    weight = piece.weight;
                }
            }
            let reading = Reading { weight, ahead, ..Reading::PLAIN };
            for (run, first_column) in band.runs().enumerate() {
                for (span, (first, runs)) in spans.iter_mut().zip(&places) {
                    span.first = first.wrapping_add(runs[run]);
                }
                for part in pieces(0..band.run_len(), chunk) {
                    // SAFETY: `Bands` has checked the pieces, and `Operands` the columns.
                    unsafe { self.multiply::<V>(&spans, reading, first_column, part) };
                }
            }
        }
    }

    /// The product with some `columns` of the spans, whose column 0 is `first_column` of the target.
    ///
    /// # Safety
    ///
    /// As for the type. The spans and the target must be valid for those columns.
    #[inline(always)]
    unsafe fn multiply<V: Register>(
        &self,
        right: &[Span<'_, T>],
        Reading { across, weight, ahead }: Reading,
        first_column: usize,
        columns: Range<usize>,
    ) {
        let (x, height) = (self.x, height::<V, T>());
        let (whole, rest) = (self.rows.len() / height, self.rows.len() % height);
        let mut tiles = Tiles {
            rows: height,
            strips: whole,
            left: self.strips,
            right,
            across,
            ahead,
            conjugate: [x.left.is_conjugated(), x.right.is_conjugated()],
            target: Plane { first: x.target.at(first_column, self.rows.start), ..x.target },
            asks_for_target: size_of::<T>() * x.target.stride * x.columns > WORTH_PREFETCHING,
            alpha: x.alpha * T::from_f64(weight),
            beta: if self.depths.start == 0 { x.beta } else { T::one() },
        };
        // SAFETY: the tiles lie within the slab and the columns, and the caller vouches for those.
        unsafe {
            if whole > 0 {
                microkernel::multiply::<V, T>(&tiles, columns.clone());
            }
            if rest > 0 {
                (tiles.rows, tiles.strips, tiles.left.first) = (rest, 1, self.strips.get(whole));
                tiles.target.first = tiles.target.at(0, whole * height);
                tiles.ahead[0] += whole % width::<T>() * ahead[1];
                microkernel::multiply::<V, T>(&tiles, columns);
            }
        }
    }
}

/// How the spans of a right factor are read.
#[derive(Clone, Copy)]
struct Reading {
    /// The unit of their tables of columns.
    across: usize,
    /// That of the last span.
    weight: f64,
    /// As for the tiles.
    ahead: [usize; 2],
}

impl Reading {
    const PLAIN: Self = Self { across: 1, weight: 1.0, ahead: [0; 2] };
}
