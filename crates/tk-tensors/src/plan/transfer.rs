//! From the matrix of a move to strided copies, on two levels.
//!
//! A [`Transfer`] says which sub-blocks mix with which, and how. It depends on the sectors, and is
//! cached under them. Placing it for given degeneracies needs only integer arithmetic.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use tk_dense::{MixPlan, Mixing, Term};
use tk_fusiontrees::{Move, cache};
use tk_sectors::{Complex64, Result, Sector};
use tk_spaces::{HomSpace, SubBlock};

use super::builder::matrix_layout;
use super::coefficients::{Coefficients, check_count};
use super::{Layout, Legs, Positions};

/// A sum that is this much smaller than its terms is what rounding left of a zero.
const CANCELLED: f64 = 1e-14;

/// A sub-block, with its inner legs held at one combined index.
pub(super) type Slice = (SubBlock, usize);

/// A pattern, with its sources and its targets.
pub(super) type Group<'a> = (usize, [&'a [Slice]; 2]);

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

    pub fn shared_sectors<S: Sector>(&self, space: &HomSpace<S>, sub_block: SubBlock) -> Positions {
        let positions: Positions = space.positions_of(sub_block).collect();
        self.shared.iter().map(|&leg| positions[leg]).collect()
    }

    /// Slices mix only if they have the same sectors on the shared legs. These are the sub-blocks of
    /// each such *group*.
    fn groups<S: Sector>(&self, space: &HomSpace<S>) -> Result<Vec<SmallVec<[SubBlock; 2]>>> {
        check_count(space.num_sub_blocks())?;
        let (mut numbers, mut groups) = (FxHashMap::<Positions, usize>::default(), Vec::new());
        for sub_block in space.sub_blocks() {
            let sectors = self.shared_sectors(space, sub_block);
            let number = *numbers.entry(sectors).or_insert(groups.len());
            groups.resize_with(numbers.len(), SmallVec::new);
            groups[number].push(sub_block);
        }
        Ok(groups)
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

/// Slice `index` of a target gains `coefficient · operand[entry] · source`.
pub(super) struct Contribution {
    pub index: usize,
    pub source: Slice,
    pub entry: usize,
    pub coefficient: Complex64,
}

/// Takes the contributions, and appends in order the sums of those that differ only in their
/// coefficients.
fn merge(contributions: &mut Vec<Contribution>, sums: &mut Vec<Contribution>) {
    let key = |x: &Contribution| (x.index, x.source, x.entry);
    contributions.sort_by_key(key);
    for terms in contributions.chunk_by(|x, y| key(x) == key(y)) {
        let coefficient: Complex64 = terms.iter().map(|x| x.coefficient).sum();
        let size: f64 = terms.iter().map(|x| x.coefficient.l1_norm()).sum();
        if coefficient.l1_norm() > CANCELLED * size || !coefficient.is_finite() {
            sums.push(Contribution { coefficient, ..terms[0] });
        }
    }
    contributions.clear();
}

impl Transfer {
    /// `contribute` lists the contributions to a sub-block of the target. Slices that get none are
    /// set to zero.
    pub fn new<S: Sector>(
        roles: [Roles; 2],
        target: &HomSpace<S>,
        mut contribute: impl FnMut(SubBlock, &mut Vec<Contribution>) -> Result<()>,
    ) -> Result<Self> {
        let (mut mixing, mut groups, mut slices) = (Mixing::default(), Vec::new(), Vec::new());
        let (mut found, mut sums, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut columns, mut count) = (FxHashMap::<Slice, u32>::default(), 0);
        for members in roles[1].groups(target)? {
            for sub_block in members {
                contribute(sub_block, &mut found)?;
                count += found.len();
                check_count(count)?;
                let mut first = sums.len();
                merge(&mut found, &mut sums);
                for index in 0..roles[1].num_slices(target, sub_block) {
                    let end = first + sums[first..].partition_point(|x| x.index == index);
                    rows.push(((sub_block, index), first..end));
                    first = end;
                }
            }
            // Rows with the same sources become neighbours, which are summed together.
            rows.sort_by_key(|(_, row)| sums[row.clone()].first().map(|x| x.source));
            let mut terms = Vec::with_capacity(sums.len());
            for ((_, row), target) in rows.iter().zip(0..) {
                for &Contribution { source, entry, coefficient, .. } in &sums[row.clone()] {
                    let next = columns.len() as u32;
                    let source = *columns.entry(source).or_insert_with(|| {
                        slices.push(source);
                        next
                    });
                    terms.push(Term { target, source, entry: entry as u32, coefficient });
                }
            }
            groups.push((
                mixing.pattern(columns.len(), rows.len(), terms),
                [columns.len(), rows.len()],
            ));
            slices.extend(rows.drain(..).map(|(slice, _)| slice));
            columns.clear();
            sums.clear();
        }
        mixing.shrink_to_fit();
        groups.shrink_to_fit();
        slices.shrink_to_fit();
        Ok(Self { mixing: Arc::new(mixing), roles, groups, slices })
    }

    /// The pattern of each group, its sources and its targets.
    pub fn each_group(&self) -> impl Iterator<Item = Group<'_>> {
        let mut slices = &self.slices[..];
        self.groups.iter().map(move |&(pattern, counts)| {
            (
                pattern,
                counts.map(|count| slices.split_off(..count).expect("a group has its slices")),
            )
        })
    }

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
        for (pattern, slices) in self.each_group() {
            let mut filled = 0;
            for side in 0..2 {
                let mut located = None;
                for &(sub_block, mut index) in slices[side] {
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
        let coefficients = Coefficients::new(space, moved, target)?;
        let transfer = Transfer::new([read.clone(), written], target, |to, list| {
            for &(from, coefficient) in coefficients.row(to) {
                let slices = read.num_slices(space, from);
                check_count(list.len().saturating_add(slices))?;
                list.extend((0..slices).map(|i| Contribution {
                    index: 0,
                    source: (from, i),
                    entry: 0,
                    coefficient,
                }));
            }
            Ok(())
        })?;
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

#[test]
fn only_what_rounding_leaves_of_a_zero_is_dropped() {
    let v = tk_spaces::Space::<tk_sectors::Trivial>::unit();
    let source = (HomSpace::new([&v], [&v]).unwrap().sub_blocks().next().unwrap(), 0);
    let merged = |terms: &[f64]| {
        let term = |&x: &f64| Contribution { index: 0, source, entry: 0, coefficient: x.into() };
        let mut sums = Vec::new();
        merge(&mut terms.iter().map(term).collect(), &mut sums);
        sums.first().map(|sum| sum.coefficient.re)
    };
    assert_eq!(merged(&[0.1, 0.2, -0.3]), None);
    assert_eq!(merged(&[1e-30]), Some(1e-30));
    assert_eq!(merged(&[1.0, 2_f64.powi(-40), -1.0]), Some(2_f64.powi(-40)));
    assert!(merged(&[1.0, f64::NAN]).unwrap().is_nan());
}
