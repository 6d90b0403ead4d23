//! A finished plan: kernels, and where they find their tensors.

use std::ops::Range;

use smallvec::SmallVec;
use tk_dense::{BlockProduct, MixPlan};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_spaces::AnyHomSpace;

use super::storage::Storage;
use super::transfer::measure_mixing;
use super::workspace::{self, Need};

/// Calls that take input tensors, through a workspace, to one output.
#[derive(Debug)]
pub struct Program {
    pub(super) inputs: Vec<Storage>,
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
    /// Reads a source, and perhaps the one or two local operators that give its weights.
    Mix(MixPlan),
    /// Reads the two factors.
    Multiply(Vec<BlockProduct>),
}

/// Where a tensor is while a program runs.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Input(usize),
    Workspace(Range<usize>),
    Output,
}

impl Program {
    /// Gives each of the numbered `tensors` its place. The last call writes the output.
    pub(super) fn new(tensors: &[Storage], inputs: &[usize], calls: Vec<Call<usize>>) -> Self {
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
        for (call, range) in earlier.iter().zip(&ranges) {
            places[call.target] = Place::Workspace(range.clone());
        }
        let placed = |Call { kernel, sources, target }: Call<usize>| Call {
            kernel,
            sources: sources.into_iter().map(|tensor| places[tensor].clone()).collect(),
            target: places[target].clone(),
        };
        let is_complex = |call: &Call<usize>| matches!(&call.kernel, Kernel::Mix(plan) if !plan.mixing().is_real());
        Self {
            inputs: inputs.iter().map(|&tensor| tensors[tensor].clone()).collect(),
            output: tensors[last.target].space.clone(),
            workspace: ranges.iter().map(|range| range.end).max().unwrap_or(0),
            is_real: !calls.iter().any(is_complex),
            calls: calls.into_iter().map(placed).collect(),
        }
    }

    /// The space of the result.
    pub fn output(&self) -> &AnyHomSpace {
        &self.output
    }

    /// The number of entries that intermediate results take at the peak.
    pub fn workspace(&self) -> usize {
        self.workspace
    }
}

impl Measure for Program {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add_list(&self.inputs);
        self.inputs.iter().for_each(|input| input.measure(footprint));
        self.output.measure(footprint);
        footprint.add_list(&self.calls);
        for call in &self.calls {
            match &call.kernel {
                Kernel::Mix(plan) => {
                    footprint.add(plan.bytes());
                    measure_mixing(plan.mixing(), footprint);
                }
                Kernel::Multiply(products) => footprint.add_list(products),
            }
        }
    }
}
