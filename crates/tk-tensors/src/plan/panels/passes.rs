//! The part of the gather and of the scatter that belongs to each task.

use tk_dense::PanelPlan;
use tk_spaces::{Locator, SubBlock};

use super::tasks::{Class, Cut, Streamed, Task};
use super::{Attached, Fusion};
use crate::plan::legs::Legs;
use crate::plan::placement::{Locate, Placer};
use crate::plan::transfer::Group;

/// The groups of the two passes, sorted by the class that they belong to.
pub(super) struct Passes<'a> {
    gather: Option<Sorted<'a>>,
    scatter: Option<Sorted<'a>>,
    /// Groups of the scatter without a source.
    zeros: Vec<Group<'a>>,
}

struct Sorted<'a> {
    placer: Placer<'a>,
    by_class: Vec<Vec<Group<'a>>>,
    /// The tensor that is not in a panel, and its sliced legs.
    whole: Locator<'a>,
    legs: Legs,
}

impl<'a> Passes<'a> {
    pub fn new(fusion: &Fusion<'a>, streamed: &Streamed) -> Self {
        let sorted = |pass: Attached<'a>, target, legs| Sorted {
            placer: Placer::new(pass.transfer, target),
            by_class: vec![Vec::new(); streamed.classes.len()],
            whole: pass.tensor.locator(),
            legs,
        };
        let (sliced, side, mut zeros) = (streamed.sliced.iter(), fusion.side, Vec::new());
        let gather = fusion.gather.map(|pass| {
            let legs = sliced.clone().filter_map(|&leg| fusion.source_leg(pass, leg));
            let mut sorted = sorted(pass, &fusion.factor().space, legs.collect());
            for group in pass.transfer.groups.iter() {
                let tree = group.targets[0].sub_block.tree(side);
                sorted.by_class[streamed.of_factor(tree).class].push(group);
            }
            sorted
        });
        let scatter = fusion.scatter.map(|pass| {
            let legs = sliced.filter_map(|&leg| fusion.target_leg(pass, leg));
            let mut sorted = sorted(pass, &pass.tensor.space, legs.collect());
            for group in pass.transfer.groups.iter() {
                match group.sources.first().map(|source| source.sub_block.tree(side)) {
                    Some(tree) => sorted.by_class[streamed.of_result(tree).class].push(group),
                    None => zeros.push(group),
                }
            }
            sorted
        });
        Self { gather, scatter, zeros }
    }

    /// Adds the groups of a task, given where its panels have the factor and the result.
    pub fn add(
        &mut self,
        task: &Task,
        factor: &impl Locate,
        result: &impl Locate,
        plan: &mut PanelPlan,
    ) {
        for Class { class, cuts } in &task.classes {
            if let (Some(pass), Some((_, plan))) = (&mut self.gather, &mut plan.gather) {
                let source = Within { whole: &pass.whole, legs: &pass.legs, cuts };
                for &group in &pass.by_class[*class] {
                    pass.placer.place(group, &source, factor, plan);
                }
            }
            if let (Some(pass), Some(plan)) = (&mut self.scatter, &mut plan.scatter) {
                let target = Within { whole: &pass.whole, legs: &pass.legs, cuts };
                for &group in &pass.by_class[*class] {
                    pass.placer.place(group, result, &target, plan);
                }
            }
        }
    }

    /// A last task sets what no result contributes to.
    pub fn add_zeros(&mut self, plan: &mut PanelPlan) {
        if let (Some(pass), Some(scatter)) = (&mut self.scatter, &mut plan.scatter)
            && !self.zeros.is_empty()
        {
            for &group in &self.zeros {
                pass.placer.place(group, &pass.whole, &pass.whole, scatter);
            }
            plan.end_task();
        }
    }
}

/// A tensor, with some of its legs cut.
struct Within<'a, 'b> {
    whole: &'a Locator<'b>,
    legs: &'a [usize],
    cuts: &'a [Cut],
}

impl Locate for Within<'_, '_> {
    fn locate(&self, sub_block: SubBlock, extents: &mut [usize], strides: &mut [usize]) -> usize {
        let mut offset = self.whole.locate(sub_block, extents, strides);
        for (&leg, cut) in self.legs.iter().zip(self.cuts) {
            offset += cut.start * strides[leg];
            extents[leg] = cut.extent;
        }
        offset
    }
}
