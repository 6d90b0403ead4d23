//! The prices of moving entries, for each entry. Their numbers are fitted to measured times.
//!
//! A pass is quick where its source and its target have long *lines* in common: runs of entries that are
//! neighbours in both.

use tk_fusiontrees::Sides;
use tk_sectors::{Result, Symmetry};
use tk_spaces::{AnyHomSpace, AnySpace, Size};

use super::{Outline, prefers_cyclic_order};
use crate::plan::legs::Legs;

/// What a pass spends on each sub-block, and on being called.
const PER_SUB_BLOCK: f64 = 25.0;
const PER_CALL: f64 = 300.0;
/// A tensor with no more entries is expected in the level-2 cache.
const CACHED_ENTRIES: f64 = 130_000.0;
/// A left factor with more rows reads the right one so often that only whole columns are fast enough.
pub(in crate::plan) const MANY_ROWS: usize = 128;
/// So many neighbouring entries are read as fast as a whole column.
const LONG_RUN: f64 = 16.0;

/// The degeneracy that most entries of a tensor have on a leg.
pub fn typical_degeneracy(space: &AnySpace) -> f64 {
    let sum = |power| space.degeneracies().iter().map(|&n| (n as f64).powi(power)).sum::<f64>();
    (sum(2) / sum(1)).max(1.0)
}

/// The legs of a tensor as they lie in memory. Those of one side run on without a gap.
#[derive(Clone, Copy, Debug)]
pub struct Memory<'a> {
    contiguous: &'a [usize],
    others: &'a [usize],
}

/// How a source and a target lie beside each other.
#[derive(Clone, Copy, Debug)]
pub enum Lines {
    /// They share lines of so many entries.
    Shared(f64),
    /// Each has lines of its own, which are transposed in squares.
    Crossed([f64; 2]),
    /// Neighbouring entries belong to different slices.
    Interleaved,
}

impl<'a> Memory<'a> {
    /// That of a tensor with these legs, which may be stored as its adjoint.
    pub fn of(Sides { codomain, domain }: &'a Sides<Legs>, as_adjoint: bool) -> Self {
        let (contiguous, others) = if as_adjoint { (domain, codomain) } else { (codomain, domain) };
        Self { contiguous, others }
    }

    /// The legs with more than one state that run on without a gap.
    fn leading(self, extent: &dyn Fn(usize) -> f64) -> impl Iterator<Item = usize> + Clone {
        let is_long = move |leg: &usize| extent(*leg) > 1.0;
        let side = if self.contiguous.iter().any(is_long) { self.contiguous } else { self.others };
        side.iter().copied().filter(is_long)
    }

    fn has(self, leg: usize) -> bool {
        self.contiguous.contains(&leg) || self.others.contains(&leg)
    }

    /// The lines of a pass from here to `target`, given the extent of each leg.
    pub fn lines_to(self, target: Self, extent: &dyn Fn(usize) -> f64) -> Lines {
        let (read, written) = (self.leading(extent), target.leading(extent));
        let (Some(x), Some(y)) = (read.clone().next(), written.clone().next()) else {
            return Lines::Shared(1.0);
        };
        if x == y {
            let shared = read.zip(written).take_while(|(x, y)| x == y);
            return Lines::Shared(shared.map(|(leg, _)| extent(leg)).product());
        }
        if !target.has(x) || !self.has(y) {
            return Lines::Interleaved;
        }
        let read = read.take_while(|&leg| leg != y && target.has(leg));
        let written = written.take_while(|&leg| leg != x && self.has(leg));
        Lines::Crossed([read.map(extent).product(), written.map(extent).product()])
    }
}

impl Lines {
    fn price(self) -> f64 {
        match self {
            Self::Shared(len) => 0.25 + 5.0 / len.max(2.0),
            Self::Crossed([x, y]) => 0.5 + 4.0 / x.max(3.0) + 4.0 / y.max(3.0),
            Self::Interleaved => 3.5,
        }
    }

    /// Most sub-blocks of some tensors are too small to have lines.
    fn within(self, size: Size) -> Self {
        if size.entries < 3.0 * size.sub_blocks { Self::Shared(1.0) } else { self }
    }

    /// Lines that are not shared are listed anew for each sub-block.
    fn loops(self) -> f64 {
        if matches!(self, Self::Shared(_)) { 1.0 } else { 3.0 }
    }
}

fn of_loops(size: Size) -> f64 {
    (PER_SUB_BLOCK * size.sub_blocks + PER_CALL) / size.entries.max(1.0)
}

/// Trees that mix go through a panel, so they are moved twice.
fn with_recoupling(symmetry: Symmetry, price: f64) -> f64 {
    if prefers_cyclic_order(symmetry) { 1.5 * price + 0.2 } else { price }
}

/// That of a move.
pub fn of_move(symmetry: Symmetry, size: Size, lines: Lines) -> f64 {
    let lines = lines.within(size);
    with_recoupling(symmetry, lines.price()) + lines.loops() * of_loops(size)
}

/// That of a move with short lines.
pub fn of_slow_pass(size: Size) -> f64 {
    2.0 + of_loops(size)
}

/// That of a local operator, beyond the arithmetic of a product with it.
pub fn of_local_pass(symmetry: Symmetry, size: Size, lines: Lines, operator: &Outline) -> f64 {
    // Each entry goes into about so many sums. The product's kernel does those faster.
    let blocks = operator.size.sub_blocks.sqrt().max(1.0);
    let sums = (operator.size.entries / blocks).sqrt();
    let slower = match (has_long_sub_blocks(size), sums > 32.0) {
        (false, _) => 0.0,
        (true, false) => 0.015,
        (true, true) => 0.1,
    };
    let recoupled =
        if prefers_cyclic_order(symmetry) && has_long_sub_blocks(size) { 0.05 * sums } else { 0.0 };
    let lines = lines.within(size);
    let of_lines = match lines {
        Lines::Shared(len) if len >= 12.0 => 0.2 + 5.0 / len + sums * (slower + 0.3 / len),
        _ => lines.price() * 1.5 + sums * slower,
    };
    of_lines + recoupled + lines.loops() * of_loops(size)
}

/// The whole price of a product beside its arithmetic, given the size of its result.
pub fn of_product(result: Size) -> f64 {
    PER_CALL + 0.2 * result.entries
}

/// Whether the kernel that reads sub-blocks in place spends little on finding them.
pub fn has_long_sub_blocks(size: Size) -> bool {
    size.entries >= 2048.0 && size.entries >= 64.0 * size.sub_blocks
}

/// Whether a tensor is so large that reading it in place repays the planning of that.
pub fn repays_planning(entries: f64) -> bool {
    entries >= 16384.0
}

/// That of a right factor that is read as it lies, given its `closed` legs and the rows that it meets.
pub fn of_reading(
    symmetry: Symmetry,
    size: Size,
    rows: Rows,
    memory: Memory<'_>,
    closed: &[usize],
    extent: &dyn Fn(usize) -> f64,
) -> f64 {
    let leading = memory.leading(extent);
    let run: f64 = leading.clone().take_while(|leg| closed.contains(leg)).map(extent).product();
    let copy = Lines::Shared(leading.map(extent).product()).price() + of_loops(size);
    if rows.most > MANY_ROWS && run < LONG_RUN {
        f64::INFINITY
    } else if prefers_cyclic_order(symmetry) {
        // Trees that mix are recoupled first, with their legs left in their order.
        0.3 + copy
    } else if reads_in_place(size, [rows.most, rows.depth], run) {
        0.1 + 0.5 * of_loops(size)
    } else {
        0.1 + copy
    }
}

/// Whether a right factor is read at full speed in the source of its move. It meets a left factor of at
/// most this `shape`, and `run` entries of a column are neighbours.
pub(in crate::plan) fn reads_in_place(size: Size, [rows, depth]: [usize; 2], run: f64) -> bool {
    // The processor follows only so many streams through memory.
    let is_followed = depth as f64 <= 100.0 * run || size.entries <= CACHED_ENTRIES;
    // Beside a product with many rows, the move of a small tensor takes less than the planning.
    let is_worth_it = rows <= 64 || size.entries >= 65536.0;
    has_long_sub_blocks(size)
        && is_worth_it
        && (run >= LONG_RUN || (rows <= MANY_ROWS && is_followed))
}

/// The rows of a left factor, as the kernel sees them.
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    /// The most rows in a block, and the most columns.
    most: usize,
    depth: usize,
    /// The price of the lanes of the registers that stay empty, for each entry of the right factor.
    pub waste: f64,
}

impl Rows {
    /// Those of the maps between these spaces.
    ///
    /// # Errors
    ///
    /// As for [`Outline::new`].
    pub fn new(symmetry: Symmetry, spaces: Sides<Vec<AnySpace>>) -> Result<Self> {
        let Sides { codomain: rows, domain: columns } =
            AnyHomSpace::block_sizes_of(symmetry, spaces)?;
        let weights = || rows.iter().zip(&columns).map(|(&m, &k)| m as f64 * k as f64);
        // A tile of one register waits for its loads.
        let empty = |&m: &usize| (m.next_multiple_of(8).max(11) - m) as f64 / 16.0;
        let waste: f64 = rows.iter().map(empty).zip(weights()).map(|(x, weight)| x * weight).sum();
        let [most, depth] = [&rows, &columns].map(|sizes| sizes.iter().copied().max().unwrap_or(0));
        Ok(Self { most, depth, waste: waste / weights().sum::<f64>().max(1.0) })
    }
}
