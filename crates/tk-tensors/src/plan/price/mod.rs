//! What the ways to carry out a contraction cost. The planner of networks chooses by these prices,
//! and knows nothing of storage itself.

mod batches;
mod passes;

use smallvec::SmallVec;
use tk_dense::buffer;
use tk_fusiontrees::{MAX_COEFFICIENTS, Side, Sides};
use tk_sectors::{FusionStyle, Result, Symmetry, bail};
use tk_spaces::{AnyHomSpace, AnySpace, Size};

pub use self::batches::{BatchedTensor, is_worth_batching, least_saving, of_batches};
pub use self::passes::{
    Lines, Memory, Rows, has_long_sub_blocks, of_local_pass, of_move, of_product, of_reading,
    of_slow_pass, repays_planning, typical_degeneracy,
};
pub(super) use self::passes::{MANY_ROWS, reads_in_place};
use super::coefficients::check_count;

/// With more entries than this, an operator gives a product that is fast enough by itself.
const MAX_OPERATOR_ENTRIES: f64 = 8192.0;
/// With more than this many terms, planning a pass takes longer than it can save.
const MAX_TERMS: f64 = 1e6;
/// A gate meets each sub-block with no more than this many of its entries.
const MAX_GATE_TERMS: f64 = 64.0;
/// Fewer entries do not fill a vector register.
pub(super) const MIN_SLICE: usize = 8;
/// About what a program takes for each sub-block that it moves.
const PLAN_BYTES: f64 = 100.0;

/// What prices depend on. Unlike a space, it is made without listing a tree.
#[derive(Clone, Debug)]
pub struct Outline {
    factors: SmallVec<[AnySpace; 8]>,
    /// How large the tensor is.
    pub size: Size,
}

impl Outline {
    /// That of a space that exists.
    pub fn of(space: &AnyHomSpace) -> Self {
        Self {
            factors: space.codomain().iter().chain(space.domain()).cloned().collect(),
            size: space.size(),
        }
    }

    /// That of the maps between these spaces.
    ///
    /// # Errors
    ///
    /// If their sectors cannot be fused, or there are too many legs or trees.
    pub fn new(symmetry: Symmetry, spaces: Sides<Vec<AnySpace>>) -> Result<Self> {
        let factors = spaces.codomain.iter().chain(&spaces.domain).cloned().collect();
        Ok(Self { factors, size: AnyHomSpace::size_of(symmetry, spaces)? })
    }
}

/// Whether legs are cheapest to move in their cyclic order, and not in that of memory. A
/// non-abelian leg that passes others mixes their trees.
pub fn prefers_cyclic_order(symmetry: Symmetry) -> bool {
    symmetry.fusion_style() != FusionStyle::Abelian
}

/// Whether a tensor with this many open legs is cheapest left as it is by a local operator. Others
/// are worth turning, so that a long leg runs fastest.
pub fn prefers_legs_in_place(open_legs: usize) -> bool {
    open_legs >= 5
}

/// Whether `operator`, which joins `large` on the legs `closed`, is best applied in one pass.
pub fn is_local(large: &Outline, closed: &[usize], operator: &Outline) -> bool {
    if operator.size.entries > MAX_OPERATOR_ENTRIES.min(large.size.entries) {
        return false;
    }
    let open = (0..large.factors.len()).filter(|leg| !closed.contains(leg));
    let extents = open.map(|leg| large.factors[leg].largest_degeneracy());
    // A sub-block meets only the part of the operator that has its sectors on the joined legs.
    let parts: f64 = closed.iter().map(|&leg| large.factors[leg].sectors().len() as f64).product();
    let terms_each = operator.size.entries / parts;

    // A gate on a state of many sites. To multiply, its legs would have to pass all the others.
    if prefers_legs_in_place(extents.clone().count())
        && terms_each <= MAX_GATE_TERMS
        && large.size.entries < MIN_SLICE as f64 * large.size.sub_blocks
        && large.size.sub_blocks > MAX_GATE_TERMS
    {
        return large.size.sub_blocks * terms_each <= MAX_COEFFICIENTS as f64;
    }
    // The first level of the plan depends on the operator's degeneracies, so it should have no leg
    // like a bond, whose size keeps changing.
    let widest = operator.factors.iter().map(AnySpace::largest_degeneracy).max().unwrap_or(0);
    let has_no_bond = extents.clone().any(|extent| extent >= 2 * widest)
        || large.size.entries >= 256.0 * operator.size.entries;
    has_no_bond
        && extents.fold(1, usize::saturating_mul) >= MIN_SLICE
        && large.size.sub_blocks * terms_each <= MAX_TERMS
}

/// The most crossings that one pass over a tensor should make, if there is a bound. Each may double
/// the trees that a tree mixes with, so among many trees several sparse passes beat a dense one.
pub(super) fn max_crossings(space: &AnyHomSpace) -> Option<usize> {
    let group = || Side::BOTH.iter().map(|&side| space.trees(side).mean_group()).product::<f64>();
    (space.num_legs() >= 10 && group() > 256.0).then_some(4)
}

/// What the intermediate results of a network need, added up before any is planned.
#[derive(Debug, Default)]
pub struct Demand {
    most_entries: f64,
    most_sub_blocks: f64,
    all_sub_blocks: f64,
}

impl Demand {
    /// Adds a result, which a pass may have to move.
    pub fn add(&mut self, result: &Outline, is_moved: bool) {
        let moved = if is_moved { result.size.sub_blocks } else { 0.0 };
        self.most_entries = self.most_entries.max(result.size.entries);
        self.most_sub_blocks = self.most_sub_blocks.max(moved);
        self.all_sub_blocks += moved;
    }

    /// Refuses at once what would be refused after seconds of planning. A plan that is only to be
    /// looked at may have results that no memory holds.
    ///
    /// # Errors
    ///
    /// If a move has too many coefficients, or the system would not give the memory.
    pub fn check(&self, will_run: bool) -> Result<()> {
        check_count(self.most_sub_blocks as usize)?;
        let plan = PLAN_BYTES * self.all_sub_blocks;
        // Pages that are never touched cost nothing.
        let fits = |bytes: f64| buffer::zeroed::<u8>(bytes as usize).is_ok();
        let entries = if will_run { self.most_entries } else { 0.0 };
        if plan > 1e6 && !fits(plan + entries * size_of::<f32>() as f64) {
            bail!(
                TooLarge,
                "the network is too large for the memory: an intermediate result has {:.1e} entries, \
                 and its plan would take {plan:.1e} bytes",
                self.most_entries
            );
        }
        Ok(())
    }
}
