//! From the matrix of a move to strided copies, on two levels.
//!
//! A [`Transfer`] says which sub-blocks mix with which, and how. It depends on the sectors, and is
//! cached under them. Placing it for given degeneracies needs only integer arithmetic.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use tk_dense::{MixPlan, Mixing, Term};
use tk_fusiontrees::{MAX_COEFFICIENTS, Move, cache};
use tk_sectors::{Complex64, Result, Sector, bail};
use tk_spaces::{HomSpace, SubBlock};

use super::builder::matrix_layout;
use super::{Layout, Legs};

pub(super) type Positions = SmallVec<[u32; 8]>;

/// A sub-block, with its inner legs held at one combined index.
pub(super) type Slice = (SubBlock, usize);

/// The parts that the legs of a source or a target play.
#[derive(Clone)]
pub(super) struct Roles {
    /// The legs that both have, in corresponding order: the axes of a slice.
    pub shared: Legs,
    /// The legs that number the slices, the first fastest. The two ends of a trace count as one.
    pub inner: Vec<Legs>,
}

impl Roles {
    pub fn num_slices<S: Sector>(&self, space: &HomSpace<S>, sub_block: SubBlock) -> usize {
        let positions: Positions = space.positions_of(sub_block).collect();
        self.inner
            .iter()
            .map(|legs| space.factor(legs[0]).degeneracies()[positions[legs[0]] as usize])
            .product()
    }
}

pub(super) struct Transfer {
    pub mixing: Arc<Mixing>,
    /// Of the source, then the target.
    pub roles: [Roles; 2],
    /// The pattern of each group, and its numbers of sources and targets.
    pub groups: Vec<(usize, [usize; 2])>,
    pub slices: Vec<Slice>,
}

/// Slices mix only if they have the same sectors on the shared legs. Those make up a group.
#[derive(Default)]
struct Group {
    slices: [Vec<Slice>; 2],
    terms: Vec<Term>,
}

pub(super) struct TransferBuilder {
    roles: [Roles; 2],
    groups: Vec<Group>,
    /// The group of each target sub-block, and the row of its first slice.
    rows: FxHashMap<SubBlock, (usize, usize)>,
    columns: FxHashMap<Slice, u32>,
    num_terms: usize,
}

impl TransferBuilder {
    /// Every slice of the target gets a row, so that those without terms are set to zero.
    pub fn new<S: Sector>(roles: [Roles; 2], target: &HomSpace<S>) -> Result<Self> {
        check_count(target.num_sub_blocks())?;
        let mut numbers = FxHashMap::<Positions, usize>::default();
        let (mut groups, mut rows) = (Vec::<Group>::new(), FxHashMap::default());
        for sub_block in target.sub_blocks() {
            let positions: Positions = target.positions_of(sub_block).collect();
            let number = *numbers
                .entry(roles[1].shared.iter().map(|&leg| positions[leg]).collect())
                .or_insert_with(|| {
                    groups.push(Group::default());
                    groups.len() - 1
                });
            let targets = &mut groups[number].slices[1];
            rows.insert(sub_block, (number, targets.len()));
            targets.extend(
                (0..roles[1].num_slices(target, sub_block)).map(|index| (sub_block, index)),
            );
        }
        Ok(Self { roles, groups, rows, columns: FxHashMap::default(), num_terms: 0 })
    }

    /// `target += coefficient · operand[entry] · source`.
    pub fn add(
        &mut self,
        target: Slice,
        source: Slice,
        entry: usize,
        coefficient: Complex64,
    ) -> Result<()> {
        self.num_terms += 1;
        check_count(self.num_terms)?;
        let (number, first_row) = self.rows[&target.0];
        let Group { slices: [sources, _], terms } = &mut self.groups[number];
        let column = *self.columns.entry(source).or_insert_with(|| {
            sources.push(source);
            sources.len() as u32 - 1
        });
        terms.push(Term {
            target: (first_row + target.1) as u32,
            source: column,
            entry: entry as u32,
            coefficient,
        });
        Ok(())
    }

    pub fn finish(self) -> Transfer {
        let mut mixing = Mixing::default();
        let (mut groups, mut all_slices) = (Vec::with_capacity(self.groups.len()), Vec::new());
        for Group { slices, terms } in self.groups {
            let counts = [slices[0].len(), slices[1].len()];
            groups.push((mixing.pattern(counts[0], counts[1], terms), counts));
            all_slices.extend(slices.into_iter().flatten());
        }
        mixing.shrink_to_fit();
        all_slices.shrink_to_fit();
        Transfer { mixing: Arc::new(mixing), roles: self.roles, groups, slices: all_slices }
    }
}

impl Transfer {
    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.mixing.bytes() + size_of_val(&self.groups[..]) + size_of_val(&self.slices[..])
    }

    /// The second level: the offsets and strides in these two spaces.
    pub fn place<S: Sector>(&self, source: &Layout<S>, target: &HomSpace<S>) -> MixPlan {
        let mut plan = MixPlan::new(self.mixing.clone());
        plan.reserve(self.groups.len(), self.slices.len(), self.roles[1].shared.len());
        let legs = source.space.num_legs().max(target.num_legs());
        let (mut extents, mut strides): (Legs, Legs) = (smallvec![0; legs], smallvec![0; legs]);
        let (extents, strides) = (&mut extents[..], &mut strides[..]);
        let width = 1 + self.roles[1].shared.len();
        let most = self.groups.iter().map(|(_, counts)| counts[0] + counts[1]).max().unwrap_or(0);
        let (mut shape, mut numbers) = (vec![0; width - 1], vec![0; most * width]);
        let locators = [source.space.locator(source.lazy), target.locator(false)];
        let shared = self.roles.each_ref().map(|roles| &roles.shared[..]);
        let mut slices = self.slices.iter();
        for &(pattern, counts) in &self.groups {
            let mut filled = 0;
            for side in 0..2 {
                let mut located = None;
                for &(sub_block, mut index) in slices.by_ref().take(counts[side]) {
                    let mut offset = match located {
                        Some((previous, offset)) if previous == sub_block => offset,
                        _ => locators[side].locate(sub_block, extents, strides),
                    };
                    located = Some((sub_block, offset));
                    for legs in &self.roles[side].inner {
                        if index == 0 {
                            break;
                        }
                        offset += index % extents[legs[0]]
                            * legs.iter().map(|&leg| strides[leg]).sum::<usize>();
                        index /= extents[legs[0]];
                    }
                    let own = &mut numbers[filled..][..width];
                    own[0] = offset;
                    own[1..].iter_mut().zip(shared[side]).for_each(|(x, &leg)| *x = strides[leg]);
                    filled += width;
                }
            }
            shape.iter_mut().zip(shared[1]).for_each(|(x, &leg)| *x = extents[leg]);
            plan.push(pattern, &shape, &numbers[..filled]);
        }
        plan
    }
}

fn check_count(count: usize) -> Result<()> {
    if count > MAX_COEFFICIENTS {
        bail!(
            TooLarge,
            "moving these legs needs more than the limit of {MAX_COEFFICIENTS} coefficients"
        );
    }
    Ok(())
}

/// Visits each entry of the matrix of a move: the target, the source, and the coefficient.
pub(super) fn for_each_coefficient<S: Sector>(
    source: &HomSpace<S>,
    moved: &Move<S>,
    target: &HomSpace<S>,
    mut visit: impl FnMut(SubBlock, SubBlock, Complex64) -> Result<()>,
) -> Result<()> {
    check_count(source.num_sub_blocks())?;
    // A flip changes where a sector stands in its space. Dualizing does not.
    let renumbering = |(leg, origin)| {
        let (old, new) = (source.leg(origin), target.leg(leg));
        (
            origin,
            old.sectors()
                .iter()
                .filter_map(|sector| Some(new.position(sector)? as u32))
                .collect_vec(),
        )
    };
    let renumberings = moved.origins().enumerate().map(renumbering).collect_vec();
    let [mut sources, mut targets] = [Vec::new(), Vec::new()];
    let mut legs = Vec::new();
    for sub_block in source.sub_blocks() {
        let positions: Positions = source.positions_of(sub_block).collect();
        let mut group = source.sub_blocks_at(&positions).peekable();
        if group.peek() != Some(&sub_block)
            || moved.traced().any(|[i, j]| positions[i] != positions[j])
        {
            continue;
        }
        sources.clear();
        sources.extend(group);
        let positions: Positions =
            renumberings.iter().map(|(origin, new)| new[positions[*origin] as usize]).collect();
        targets.clear();
        targets.extend(target.sub_blocks_at(&positions));
        legs.clear();
        legs.extend(source.trees_of(sub_block).into_iter().flat_map(|tree| tree.legs().cloned()));
        let (codomain, domain) = legs.split_at(source.codomain().len());
        for (row, column, coefficient) in moved.recouple(codomain, domain)?.entries() {
            let Some(&to) = targets.get(row) else {
                bail!(
                    Axiom,
                    "the fusion rules of {} are not consistent at {}",
                    S::name(),
                    source.pair_of(sub_block)
                );
            };
            visit(to, sources[column], coefficient)?;
        }
    }
    Ok(())
}

/// The plan that takes a tensor through a move, into the space `target`.
pub(super) fn plan_move<S: Sector>(
    source: &Layout<S>,
    moved: &Move<S>,
    target: &HomSpace<S>,
) -> Result<MixPlan> {
    let space = &source.space;
    let traced_spaces = moved.traced().map(|[leg, _]| space.leg(leg)).collect_vec();
    let transfer = cache::get_or_build((space.skeleton(), moved.clone(), traced_spaces), |_| {
        let read = Roles {
            shared: moved.origins().collect(),
            inner: moved.traced().map(Legs::from_iter).collect(),
        };
        let written = Roles { shared: (0..target.num_legs()).collect(), inner: Vec::new() };
        let mut builder = TransferBuilder::new([read.clone(), written], target)?;
        for_each_coefficient(space, moved, target, |to, from, coefficient| {
            (0..read.num_slices(space, from))
                .try_for_each(|index| builder.add((to, 0), (from, index), 0, coefficient))
        })?;
        let transfer = builder.finish();
        let bytes = transfer.bytes();
        Ok((transfer, bytes))
    })?;
    Ok(transfer.place(source, target))
}

/// The plan that copies a tensor block by block, from a lazy adjoint if `lazy`.
pub(crate) fn copy_blocks<S: Sector>(space: &HomSpace<S>, lazy: bool) -> MixPlan {
    let mut mixing = Mixing::default();
    let pattern = mixing.pattern(
        1,
        1,
        vec![Term { target: 0, source: 0, entry: 0, coefficient: Complex64::ONE }],
    );
    let mut plan = MixPlan::new(Arc::new(mixing));
    for block in space.blocks() {
        let slices = [lazy, false]
            .map(|lazy| matrix_layout(&block, lazy))
            .map(|m| [m.offset, m.strides[0], m.strides[1]]);
        plan.push(pattern, &[block.rows, block.columns], slices.as_flattened());
    }
    plan
}
