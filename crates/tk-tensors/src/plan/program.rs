//! A finished plan: kernels, and where they find their tensors.

use std::ops::Range;

use smallvec::SmallVec;
use tk_dense::{BlockProduct, MixPlan, PanelPlan};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_spaces::AnyHomSpace;

use super::batches::Batches;
use super::storage::Storage;
use super::transfer::measure_mixing;
use super::workspace::{self, Need};

/// Calls that take input tensors, through a workspace, to one output.
#[derive(Debug)]
pub struct Program {
    /// Those of each run.
    pub(super) inputs: Vec<Storage>,
    /// Those that are given once. They are the first of the held tensors.
    pub(super) bound_inputs: Vec<Storage>,
    /// The calls that make the other held tensors, each with the entries that it writes.
    pub(super) binding: Vec<(Call<Place>, usize)>,
    pub(super) output: AnyHomSpace,
    pub(super) calls: Vec<Call<Place>>,
    pub(super) workspace: usize,
    pub(super) is_real: bool,
}

/// A kernel, and the tensors that it reads and writes.
#[derive(Debug)]
pub(super) struct Call<Tensor, K = Kernel> {
    pub kernel: K,
    pub sources: SmallVec<[Tensor; 3]>,
    pub target: Tensor,
}

#[derive(Debug)]
pub(super) enum Kernel {
    /// Reads a source, and perhaps the local operators that give its weights.
    Mix(MixPlan),
    /// Reads the two factors.
    Multiply(Vec<BlockProduct>),
    /// Reads the two factors or their sources, and the local operators of its passes.
    Panels {
        plan: Box<PanelPlan>,
        /// How many of those belong to the first pass.
        gathering: usize,
    },
    /// Reads the tensors that it takes portions of, and then those that its programs share.
    Batches(Box<Batches>),
}

impl Kernel {
    fn passes(&self) -> impl Iterator<Item = &MixPlan> {
        let (alone, panels) = match self {
            Self::Mix(plan) => (Some(plan), None),
            Self::Multiply(_) | Self::Batches(_) => (None, None),
            Self::Panels { plan, .. } => (None, Some(plan)),
        };
        alone.into_iter().chain(panels.into_iter().flat_map(|plan| plan.passes()))
    }

    fn batches(&self) -> Option<&Batches> {
        if let Self::Batches(batches) = self { Some(batches) } else { None }
    }

    fn is_real(&self) -> bool {
        let mut kinds = self.batches().into_iter().flat_map(|batches| &batches.kinds);
        self.passes().all(|pass| pass.mixing().is_real()) && kinds.all(|kind| kind.program.is_real)
    }
}

/// Where a tensor is while a program runs.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Input(usize),
    /// It is kept between runs.
    Held(usize),
    Workspace(Range<usize>),
    Output,
}

impl Program {
    /// Gives each of the numbered `tensors` its place. The last call writes the output.
    pub(super) fn new(
        tensors: &[Storage],
        held: &[bool],
        inputs: &[usize],
        mut calls: Vec<Call<usize>>,
    ) -> Self {
        let is_real = calls.iter().all(|call| call.kernel.is_real());
        let binding: Vec<_> = calls.extract_if(.., |call| held[call.target]).collect();
        let (bound_inputs, inputs): (Vec<usize>, Vec<usize>) =
            inputs.iter().partition(|&&k| held[k]);

        let (last, earlier) = calls.split_last().expect("a program makes a call");
        // An intermediate result is needed from the call that writes it to the last that reads it.
        let mut last_use = vec![0; tensors.len()];
        for (number, call) in calls.iter().enumerate() {
            call.sources.iter().chain([&call.target]).for_each(|&tensor| last_use[tensor] = number);
        }
        let need = |(number, call): (usize, &Call<usize>)| Need {
            entries: tensors[call.target].space.dim(),
            calls: number..=last_use[call.target],
        };
        let ranges = workspace::allocate(&earlier.iter().enumerate().map(need).collect::<Vec<_>>());

        let mut places = vec![Place::Output; tensors.len()];
        inputs.iter().zip(0..).for_each(|(&tensor, number)| places[tensor] = Place::Input(number));
        let made = binding.iter().map(|call| &call.target);
        for (&tensor, number) in bound_inputs.iter().chain(made).zip(0..) {
            places[tensor] = Place::Held(number);
        }
        for (call, range) in earlier.iter().zip(&ranges) {
            places[call.target] = Place::Workspace(range.clone());
        }
        let placed = |Call { kernel, sources, target }: Call<usize>| Call {
            kernel,
            sources: sources.into_iter().map(|tensor| places[tensor].clone()).collect(),
            target: places[target].clone(),
        };
        let with_entries = |call: Call<usize>| {
            let entries = tensors[call.target].space.dim();
            (placed(call), entries)
        };
        Self {
            inputs: inputs.iter().map(|&tensor| tensors[tensor].clone()).collect(),
            bound_inputs: bound_inputs.iter().map(|&tensor| tensors[tensor].clone()).collect(),
            binding: binding.into_iter().map(with_entries).collect(),
            output: tensors[last.target].space.clone(),
            workspace: ranges.iter().map(|range| range.end).max().unwrap_or(0),
            is_real,
            calls: calls.into_iter().map(placed).collect(),
        }
    }

    /// The space of the result.
    pub fn output(&self) -> &AnyHomSpace {
        &self.output
    }

    /// The number of entries that intermediate results take at the peak, on one thread.
    pub fn workspace(&self) -> usize {
        let of_call = |call: &Call<Place>| match &call.kernel {
            Kernel::Mix(_) | Kernel::Multiply(_) => 0,
            Kernel::Panels { plan, .. } => plan.room().iter().sum(),
            Kernel::Batches(batches) => batches.workspace(),
        };
        self.workspace + self.calls.iter().map(of_call).max().unwrap_or(0)
    }
}

impl Measure for Program {
    fn measure(&self, footprint: &mut Footprint) {
        for inputs in [&self.inputs, &self.bound_inputs] {
            footprint.add_list(inputs);
            inputs.iter().for_each(|input| input.measure(footprint));
        }
        self.output.measure(footprint);
        footprint.add_list(&self.binding);
        footprint.add_list(&self.calls);
        for Call { kernel, .. } in self.binding.iter().map(|(call, _)| call).chain(&self.calls) {
            for pass in kernel.passes() {
                footprint.add(pass.bytes());
                measure_mixing(pass.mixing(), footprint);
            }
            match kernel {
                Kernel::Mix(_) => {}
                Kernel::Multiply(products) => footprint.add_list(products),
                Kernel::Panels { plan, .. } => footprint.add(size_of::<PanelPlan>() + plan.bytes()),
                Kernel::Batches(batches) => batches.measure(footprint),
            }
        }
    }
}
