//! A finished plan, and its execution.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use tk_dense::{BlockProduct, MixPlan, Scalar, Source, Target, buffer};
use tk_fusiontrees::cache;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;

use super::{Builder, Value};
use crate::{TensorMap, from_dense_error};

/// All that a plan knows of a tensor: its space, and whether it is stored as its adjoint.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout<S: Sector> {
    pub(super) space: HomSpace<S>,
    pub(super) lazy: bool,
}

impl<S: Sector> Layout<S> {
    /// The layout of a tensor that is stored as itself.
    pub fn plain(space: HomSpace<S>) -> Self {
        Self { space, lazy: false }
    }

    /// The space of the tensor.
    pub fn space(&self) -> &HomSpace<S> {
        &self.space
    }

    /// The layout of the tensor's adjoint.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self { space: self.space.adjoint(), lazy: !self.lazy }
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    #[doc(hidden)]
    pub fn layout(&self) -> Layout<S> {
        Layout { space: self.space().clone(), lazy: self.is_lazy() }
    }
}

/// Where a tensor is while a program runs.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Input(usize),
    Workspace(Range<usize>),
    Output,
}

#[derive(Debug)]
pub(super) enum Kernel {
    /// Reads a source, and perhaps the one or two thin operands that give its weights.
    Mix(MixPlan),
    /// Reads the two factors.
    Multiply(Vec<BlockProduct>),
}

#[derive(Debug)]
pub(super) struct Step<At, K = Kernel> {
    pub kernel: K,
    pub sources: SmallVec<[At; 3]>,
    pub target: At,
}

/// Steps that take input tensors, through a workspace, to one output.
#[derive(Debug)]
pub struct Program<S: Sector> {
    pub(super) inputs: Vec<Layout<S>>,
    pub(super) output: HomSpace<S>,
    pub(super) steps: Vec<Step<Place>>,
    pub(super) workspace: usize,
    pub(super) is_real: bool,
}

impl<S: Sector> Program<S> {
    /// The program for `operation` on these inputs. If the cache lacks it, `build` makes it.
    pub fn cached<K: Hash + Eq + Send + Sync + 'static, const N: usize>(
        inputs: [Layout<S>; N],
        operation: K,
        build: impl FnOnce(&mut Builder<S>, [Value; N], &K) -> Result<Value>,
    ) -> Result<Arc<Self>> {
        cache::get_or_build((inputs, operation), |(inputs, operation)| {
            let mut builder = Builder::default();
            let inputs = inputs.clone().map(|layout| builder.input(layout));
            let output = build(&mut builder, inputs, operation)?;
            let program = builder.finish(output);
            let bytes = program.bytes();
            Ok((program, bytes))
        })
    }

    /// The space of the result.
    pub fn output(&self) -> &HomSpace<S> {
        &self.output
    }

    /// The number of entries that intermediate results take at the peak.
    pub fn workspace(&self) -> usize {
        self.workspace
    }

    /// The memory that the program keeps alive.
    pub fn bytes(&self) -> usize {
        let kernel = |step: &Step<Place>| match &step.kernel {
            Kernel::Mix(plan) => plan.bytes(),
            Kernel::Multiply(products) => size_of_val(&products[..]),
        };
        let spaces =
            self.inputs.iter().map(Layout::space).chain([&self.output]).map(HomSpace::bytes);
        size_of_val(&self.steps[..]) + self.steps.iter().map(kernel).chain(spaces).sum::<usize>()
    }

    /// The result for these inputs.
    ///
    /// # Errors
    ///
    /// If they have other spaces than were planned for, they are real and the coefficients are
    /// not, or memory runs out.
    pub fn run<T: Scalar>(&self, inputs: &[&TensorMap<S, T>]) -> Result<TensorMap<S, T>> {
        let mut result = TensorMap::zeros_in(&self.output)?;
        self.run_into(inputs, T::one(), T::zero(), &mut result)?;
        Ok(result)
    }

    /// Sets `target` to `alpha · result + beta · target`.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if `target` has another space than the result.
    pub fn run_into<T: Scalar>(
        &self,
        inputs: &[&TensorMap<S, T>],
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()> {
        if inputs.len() != self.inputs.len() {
            bail!(Argument, "the plan takes {} tensors, not {}", self.inputs.len(), inputs.len());
        }
        let planned = || inputs.iter().zip(&self.inputs);
        planned().try_for_each(|(input, layout)| {
            input.check_space(&layout.space, "run a plan on other spaces")
        })?;
        target.check_space(&self.output, "add the result to the target")?;
        if !self.is_real && !T::IS_COMPLEX {
            bail!(
                NotReal,
                "this needs complex symbols of {}, and the tensor is real: call `to_complex` first",
                S::name()
            );
        }
        if planned().any(|(input, layout)| input.is_lazy() != layout.lazy) {
            let copies: Vec<_> =
                planned().map(|(input, layout)| input.stored_as(layout.lazy)).collect();
            return self.run_into(&copies.iter().collect::<Vec<_>>(), alpha, beta, target);
        }
        let inputs: SmallVec<[Source<'_, T>; 8]> =
            inputs.iter().map(|input| input.source()).collect();
        let output = Target { entries: target.entries_mut(), alpha, beta };
        buffer::with_workspace(self.workspace, |workspace| {
            execute(&self.steps, &inputs, workspace, output)
        })
        .flatten()
        .map_err(|error| from_dense_error(error).context("an intermediate result is too large"))
    }
}

fn execute<T: Scalar>(
    steps: &[Step<Place>],
    inputs: &[Source<'_, T>],
    workspace: &mut [T],
    output: Target<'_, T>,
) -> Result<(), tk_dense::Error> {
    for step in steps {
        let written = if let Place::Workspace(range) = &step.target { range.clone() } else { 0..0 };
        let (before, rest) = workspace.split_at_mut(written.start);
        let (entries, after) = rest.split_at_mut(written.len());
        let target = match step.target {
            Place::Output => Target { entries: &mut *output.entries, ..output },
            _ => Target::overwrite(entries),
        };
        let source = |k: usize| match &step.sources[k] {
            Place::Input(input) => inputs[*input],
            Place::Workspace(range) => {
                let entries = before
                    .get(range.clone())
                    .unwrap_or_else(|| &after[range.start - written.end..][..range.len()]);
                Source { entries, conjugate: false }
            }
            Place::Output => unreachable!("the output is written last"),
        };
        match &step.kernel {
            Kernel::Mix(plan) => match step.sources.len() {
                1 => plan.run(source(0), &[&[T::one()]], target)?,
                2 => plan.run(source(0), &[source(1).entries], target)?,
                _ => plan.run(source(0), &[source(1).entries, source(2).entries], target)?,
            },
            Kernel::Multiply(products) => {
                tk_dense::multiply(products, [source(0), source(1)], target)
            }
        }
    }
    Ok(())
}
