//! A run of contractions, made for a few indices of some open legs at a time.
//!
//! A leg is a direct sum of *portions*, each a few copies of one sector. The result for a portion needs
//! only that portion of the inputs. So a *batch*, with one portion of each such leg, is an ordinary
//! small network, whose intermediate results stay in the cache. Batches of equal spaces share a program.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};
use tk_dense::{MixPlan, Mixing, Scalar, Source, Target, buffer};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_sectors::Result;
use tk_spaces::{AnyHomSpace, AnySpace};

use super::bound::Held;
use super::legs::{Legs, Positions};
use super::program::Program;
use super::storage::Storage;

/// A leg that is cut into portions.
#[derive(Clone, Copy, Debug)]
pub struct BatchedLeg {
    /// Which of the inputs has it.
    pub input: usize,
    /// Its number there.
    pub leg: usize,
    /// Its number on the result.
    pub in_result: usize,
    /// The most copies in a portion.
    pub copies: usize,
}

/// The kernel. Its first sources are the tensors that have batched legs.
#[derive(Debug)]
pub(super) struct Batches {
    pub kinds: Vec<Kind>,
    pub batches: Vec<Batch>,
    /// The copies of the batches' results into the target.
    pub insertion: MixPlan,
    /// Where the groups of each batch end.
    pub ends: Vec<usize>,
}

/// What batches of equal spaces share.
#[derive(Debug)]
pub(super) struct Kind {
    /// Its first inputs are the portions.
    pub program: Program,
    /// Its other inputs, by their numbers among the kernel's sources.
    pub shared: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Batch {
    pub kind: usize,
    /// For each tensor with batched legs, the copy of its portion.
    pub extractions: SmallVec<[MixPlan; 2]>,
}

/// Portions of one size of one sector.
#[derive(Clone)]
pub(super) struct Portions {
    /// Where the sector stands in the leg's space.
    position: usize,
    copies: usize,
    /// The first copy of each.
    starts: std::iter::StepBy<Range<usize>>,
}

impl Portions {
    /// The fewest that cover a space, with at most `most` copies each.
    pub fn of(space: &AnySpace, most: usize) -> Vec<Self> {
        let of_sector = |(position, &all): (usize, &usize)| {
            let count = all.div_ceil(most);
            let (copies, middle) = (all / count, all % count * (all / count + 1));
            let sizes = [(copies + 1, 0..middle), (copies, middle..all)].into_iter();
            sizes.map(move |(copies, range)| Self {
                position,
                copies,
                starts: range.step_by(copies),
            })
        };
        let all = space.degeneracies().iter().enumerate().flat_map(of_sector);
        all.filter(|portions| portions.starts.len() > 0).collect()
    }
}

/// A tensor, and the portion that the batches of one kind have of it.
pub(super) struct Portioned<'a> {
    whole: &'a Storage,
    pub portion: AnyHomSpace,
    legs: Vec<PortionedLeg>,
    /// One for each batched leg of the run.
    portions: &'a [Portions],
}

#[derive(Clone, Copy)]
pub(super) struct PortionedLeg {
    /// Its number on the tensor.
    pub leg: usize,
    /// Its number among the batched legs.
    pub number: usize,
}

impl<'a> Portioned<'a> {
    pub fn new(
        whole: &'a Storage,
        legs: Vec<PortionedLeg>,
        portions: &'a [Portions],
    ) -> Result<Self> {
        let mut spaces = (0..whole.space.num_legs()).map(|leg| whole.space.leg(leg)).collect_vec();
        for &PortionedLeg { leg, number } in &legs {
            spaces[leg] = spaces[leg].portion(portions[number].position, portions[number].copies);
        }
        let portion = whole.space.with_legs(spaces.into_iter(), whole.space.codomain().len())?;
        Ok(Self { whole, portion, legs, portions })
    }

    /// Gives `visit` the shape of each sub-block of the portion that begins at `starts`, and then its
    /// offset and strides in the whole and in the portion.
    fn for_each_sub_block(&self, starts: &[usize], mut visit: impl FnMut(&[usize], [&[usize]; 2])) {
        let (count, locators) =
            (self.portion.num_legs(), [self.whole.locator(), self.portion.locator(false)]);
        let mut shape: Legs = smallvec![0; count];
        let mut places: [Legs; 2] = [(); 2].map(|()| smallvec![0; 1 + count]);
        for first in self.portion.sub_blocks() {
            if self.portion.group_of(first).next() != Some(first) {
                continue;
            }
            // The same uncoupled sectors have the same trees in both.
            let mut positions: Positions = self.portion.positions_of(first).collect();
            for &PortionedLeg { leg, number } in &self.legs {
                positions[leg] = self.portions[number].position as u32;
            }
            for pair in self.whole.space.group_at(&positions).zip_eq(self.portion.group_of(first)) {
                for ((locator, sub_block), place) in
                    locators.iter().zip([pair.0, pair.1]).zip(&mut places)
                {
                    place[0] = locator.locate(sub_block, &mut shape, &mut place[1..]);
                }
                let corner = self.legs.iter().map(|x| starts[x.number] * places[0][1 + x.leg]);
                places[0][0] += corner.sum::<usize>();
                visit(&shape, [&places[0], &places[1]]);
            }
        }
    }
}

impl Batches {
    pub fn new() -> Self {
        let insertion = MixPlan::new(Arc::new(Mixing::copy()));
        Self { kinds: Vec::new(), batches: Vec::new(), insertion, ends: Vec::new() }
    }

    /// Adds all batches of a kind.
    pub fn push(&mut self, kind: Kind, inputs: &[Portioned<'_>], result: &Portioned<'_>) {
        let mut slices = Vec::new();
        let mut copy = |plan: &mut MixPlan, shape: &[usize], [from, to]: [&[usize]; 2]| {
            slices.clear();
            slices.extend(from.iter().chain(to));
            plan.push(0, shape, &slices);
        };
        // The first leg runs fastest.
        let all_starts = result.portions.iter().rev().map(|portions| portions.starts.clone());
        for mut starts in all_starts.multi_cartesian_product() {
            starts.reverse();
            let extraction = |input: &Portioned<'_>| {
                let mut plan = MixPlan::new(self.insertion.mixing().clone());
                input.for_each_sub_block(&starts, |shape, places| copy(&mut plan, shape, places));
                plan.shrink_to_fit();
                plan
            };
            let extractions = inputs.iter().map(extraction).collect();
            result.for_each_sub_block(&starts, |shape, [whole, portion]| {
                copy(&mut self.insertion, shape, [portion, whole])
            });
            self.ends.push(self.insertion.num_groups());
            self.batches.push(Batch { kind: self.kinds.len(), extractions });
        }
        self.kinds.push(kind);
    }

    /// The entries that a batch takes at its peak.
    pub fn workspace(&self) -> usize {
        let of_kind = |Kind { program, shared }: &Kind| {
            let portions = &program.inputs[..program.inputs.len() - shared.len()];
            let inputs: usize = portions.iter().map(|portion| portion.space.dim()).sum();
            inputs + program.workspace() + program.output.dim()
        };
        self.kinds.iter().map(of_kind).max().unwrap_or(0)
    }

    pub fn run<T: Scalar>(
        &self,
        sources: &[Source<'_, T>],
        target: Target<'_, T>,
    ) -> Result<(), tk_dense::Error> {
        self.insertion.run_in_parts(&self.ends, target, &|number, result| {
            let Batch { kind, extractions } = &self.batches[number];
            let Kind { program, shared } = &self.kinds[*kind];
            let lens = program.inputs[..extractions.len()].iter().map(|input| input.space.dim());
            buffer::with_workspace(lens.clone().sum::<usize>() + program.workspace, |mut room| {
                let mut inputs = SmallVec::<[Source<'_, T>; 8]>::new();
                for ((plan, &whole), len) in extractions.iter().zip(sources).zip(lens) {
                    let entries = room.split_off_mut(..len).expect("the portions were added up");
                    plan.run(whole, &[&[T::one()]], Target::overwrite(entries))?;
                    inputs.push(Source { entries, conjugate: false });
                }
                inputs.extend(shared.iter().map(|&source| sources[source]));
                let result = Target::overwrite(&mut result[..program.output.dim()]);
                program.make_calls(&Held::NOTHING, &inputs, room, result)
            })?
        })
    }
}

impl Measure for Batches {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add_list(&self.kinds);
        self.kinds.iter().for_each(|kind| kind.program.measure(footprint));
        footprint.add_list(&self.batches);
        footprint.add_list(&self.ends);
        let extractions = self.batches.iter().flat_map(|batch| &batch.extractions);
        footprint.add(extractions.chain([&self.insertion]).map(MixPlan::bytes).sum());
    }
}
