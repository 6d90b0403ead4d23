//! Running a program on the entries of tensors.

use smallvec::SmallVec;
use tk_dense::{LeftFactor, Packed, PanelInputs, Scalar, Source, Target, buffer};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{AnyHomSpace, HomSpace};

use super::bound::Held;
use super::program::{Call, Kernel, Place, Program};
use crate::tensor::check_spaces_agree;
use crate::{TensorMap, from_dense_error};

impl Program {
    /// The result for these inputs.
    ///
    /// # Errors
    ///
    /// If they have other spaces than were planned for, they are real and the coefficients are
    /// not, or memory runs out.
    pub fn run<S: Sector, T: Scalar>(
        &self,
        inputs: &[&TensorMap<S, T>],
    ) -> Result<TensorMap<S, T>> {
        let mut result = TensorMap::unspecified_in(&HomSpace::typed(self.output.clone()))?;
        self.run_into(inputs, T::one(), T::zero(), &mut result)?;
        Ok(result)
    }

    /// Sets `target` to `alpha · result + beta · target`.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if `target` has another space than the result.
    pub fn run_into<S: Sector, T: Scalar>(
        &self,
        inputs: &[&TensorMap<S, T>],
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()> {
        self.run_holding(&Held::NOTHING, inputs, alpha, beta, target)
    }

    pub(super) fn run_holding<S: Sector, T: Scalar>(
        &self,
        held: &Held<T>,
        inputs: &[&TensorMap<S, T>],
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()> {
        let mut spaces = inputs.iter().map(|input| input.space().erased());
        self.check(&mut spaces, target.space().erased(), T::IS_COMPLEX)?;
        let planned = || inputs.iter().zip(&self.inputs);
        if planned().any(|(input, storage)| input.stores_adjoint() != storage.as_adjoint) {
            let copies: Vec<_> = planned()
                .map(|(input, storage)| input.stored_as(storage.as_adjoint))
                .collect::<Result<_>>()?;
            return self.run_holding(held, &copies.iter().collect::<Vec<_>>(), alpha, beta, target);
        }
        let inputs: SmallVec<[Source<'_, T>; 8]> =
            inputs.iter().map(|input| input.source()).collect();
        self.execute(held, &inputs, Target { entries: target.try_entries_mut()?, alpha, beta })
    }

    fn check(
        &self,
        inputs: &mut dyn ExactSizeIterator<Item = &AnyHomSpace>,
        target: &AnyHomSpace,
        is_complex: bool,
    ) -> Result<()> {
        if inputs.len() != self.inputs.len() {
            bail!(Argument, "the plan takes {} tensors, not {}", self.inputs.len(), inputs.len());
        }
        for (input, planned) in inputs.zip(&self.inputs) {
            check_spaces_agree(input, &planned.space, "run a plan on other spaces")?;
        }
        check_spaces_agree(target, &self.output, "add the result to the target")?;
        self.check_scalar(is_complex)
    }

    pub(super) fn check_scalar(&self, is_complex: bool) -> Result<()> {
        if !self.is_real && !is_complex {
            bail!(
                NotReal,
                "this needs complex symbols of {}, and the tensor is real: call `to_complex` first",
                self.output.symmetry()
            );
        }
        Ok(())
    }

    fn execute<T: Scalar>(
        &self,
        held: &Held<T>,
        inputs: &[Source<'_, T>],
        output: Target<'_, T>,
    ) -> Result<()> {
        buffer::with_workspace(self.workspace, |workspace| {
            self.make_calls(held, inputs, workspace, output)
        })
        .flatten()
        .map_err(|error| from_dense_error(error).context("an intermediate result is too large"))
    }

    pub(super) fn make_calls<T: Scalar>(
        &self,
        held: &Held<T>,
        inputs: &[Source<'_, T>],
        workspace: &mut [T],
        output: Target<'_, T>,
    ) -> Result<(), tk_dense::Error> {
        for (number, call) in self.calls.iter().enumerate() {
            // The sources of a call lie before or after its target.
            let written =
                if let Place::Workspace(range) = &call.target { range.clone() } else { 0..0 };
            let (before, rest) = workspace.split_at_mut(written.start);
            let (entries, after) = rest.split_at_mut(written.len());
            let target = match call.target {
                Place::Output => Target { entries: &mut *output.entries, ..output },
                _ => Target::overwrite(entries),
            };
            let source = |place: &Place| match place {
                Place::Input(input) => inputs[*input],
                Place::Held(tensor) => held.source(*tensor),
                Place::Workspace(range) => {
                    let entries = before
                        .get(range.clone())
                        .unwrap_or_else(|| &after[range.start - written.end..][..range.len()]);
                    Source { entries, conjugate: false }
                }
                Place::Output => unreachable!("the output is written last"),
            };
            call.make(source, held.packed(number), target)?;
        }
        Ok(())
    }
}

impl Call<Place> {
    /// A left factor that is `packed` is not looked for in its place.
    #[inline]
    pub(super) fn make<'a, T: Scalar>(
        &self,
        source: impl Fn(&Place) -> Source<'a, T>,
        packed: Option<&'a Packed<T>>,
        target: Target<'_, T>,
    ) -> Result<(), tk_dense::Error> {
        let (sources, one) = (&self.sources[..], [T::one()]);
        let left =
            || packed.map_or_else(|| LeftFactor::Plain(source(&sources[0])), LeftFactor::Packed);
        // A move has the number 1 for its operator.
        let operators = |places: &[Place]| -> SmallVec<[&[T]; 4]> {
            match places {
                [] => smallvec::smallvec![&one[..]],
                _ => places.iter().map(|place| source(place).entries).collect(),
            }
        };
        match &self.kernel {
            Kernel::Mix(plan) => plan.run(source(&sources[0]), &operators(&sources[1..]), target),
            Kernel::Multiply(products) => {
                tk_dense::multiply(products, left(), source(&sources[1]), target);
                Ok(())
            }
            Kernel::Batches(batches) => {
                batches.run(&sources.iter().map(&source).collect::<Vec<_>>(), target)
            }
            Kernel::Panels { plan, gathering } => {
                let (first, second) = sources[2..].split_at(*gathering);
                let (gathering, scattering) = (&operators(first)[..], &operators(second)[..]);
                let right = source(&sources[1]);
                plan.run(PanelInputs { left: left(), right, gathering, scattering }, target)
            }
        }
    }
}
