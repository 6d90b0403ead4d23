//! A program that holds some of its inputs, in the form in which its kernels read them.

use std::sync::Arc;

use tk_dense::{Gathered, Packed, Scalar, Source, Target};
use tk_sectors::{Result, Sector, bail};

use super::program::{Call, Kernel, Place, Program};
use crate::pool::Entries;
use crate::tensor::check_spaces_agree;
use crate::{TensorMap, from_dense_error};

/// A [`Program`] whose bound inputs have been given.
#[derive(Debug)]
pub struct BoundProgram<T> {
    program: Arc<Program>,
    held: Held<T>,
}

/// What a program keeps between runs.
#[derive(Debug)]
pub(super) struct Held<T> {
    /// Those that no call reads any more are dropped.
    tensors: Vec<Option<Stored<T>>>,
    /// The left factor of each call, if it is packed.
    packed: Vec<Option<Packed<T>>>,
}

#[derive(Debug)]
struct Stored<T> {
    stored: Arc<Entries<T>>,
    conjugate: bool,
}

impl<T: Scalar> Held<T> {
    pub const NOTHING: Self = Self { tensors: Vec::new(), packed: Vec::new() };

    pub fn source(&self, tensor: usize) -> Source<'_, T> {
        let entries = self.tensors[tensor].as_ref().expect("it is held while a call reads it");
        Source { entries: &entries.stored, conjugate: entries.conjugate }
    }

    pub fn packed(&self, call: usize) -> Option<&Packed<T>> {
        self.packed.get(call)?.as_ref()
    }

    /// Computes what follows from the inputs, which are the tensors so far, and packs left factors.
    fn complete(&mut self, program: &Program) -> Result<(), tk_dense::Error> {
        let mut readers = vec![0; self.tensors.len() + program.binding.len()];
        let calls = program.binding.iter().map(|(call, _)| call).chain(&program.calls);
        calls.flat_map(held_sources).for_each(|tensor| readers[tensor] += 1);
        let mut release = |tensors: &mut [Option<Stored<T>>], tensor: usize| {
            readers[tensor] -= 1;
            tensors[tensor].take_if(|_| readers[tensor] == 0);
        };
        for (call, len) in &program.binding {
            let mut entries = Entries::unspecified(*len)?;
            let source = |place: &Place| match place {
                Place::Held(tensor) => self.source(*tensor),
                _ => unreachable!("what is held follows from what is held"),
            };
            call.make(source, None, Target::overwrite(&mut entries))?;
            self.tensors.push(Some(Stored { stored: Arc::new(entries), conjugate: false }));
            held_sources(call).for_each(|tensor| release(&mut self.tensors, tensor));
        }
        for call in &program.calls {
            let packed = match (&call.kernel, &call.sources[0]) {
                (Kernel::Multiply(products), &Place::Held(left)) => {
                    Packed::new(products, self.source(left))?.map(|packed| (packed, left))
                }
                (Kernel::Panels { plan, .. }, &Place::Held(left))
                    if !matches!(plan.gather, Some((Gathered::Left, _))) =>
                {
                    Packed::new(&plan.left_factors(), self.source(left))?.map(|x| (x, left))
                }
                _ => None,
            };
            packed.iter().for_each(|&(_, left)| release(&mut self.tensors, left));
            self.packed.push(packed.map(|(packed, _)| packed));
        }
        Ok(())
    }
}

fn held_sources(call: &Call<Place>) -> impl Iterator<Item = usize> {
    call.sources.iter().filter_map(|place| match *place {
        Place::Held(tensor) => Some(tensor),
        _ => None,
    })
}

impl<T: Scalar> BoundProgram<T> {
    /// Gives a program its bound inputs.
    ///
    /// # Errors
    ///
    /// As for [`Program::run`].
    pub fn new<S: Sector>(program: Arc<Program>, inputs: &[&TensorMap<S, T>]) -> Result<Self> {
        if inputs.len() != program.bound_inputs.len() {
            bail!(
                Argument,
                "the plan binds {} tensors, not {}",
                program.bound_inputs.len(),
                inputs.len()
            );
        }
        program.check_scalar(T::IS_COMPLEX)?;
        let mut held = Held::NOTHING;
        for (&input, planned) in inputs.iter().zip(&program.bound_inputs) {
            check_spaces_agree(input.space().erased(), &planned.space, "bind other spaces")?;
            let conjugate = planned.as_adjoint;
            let stored = match input.stores_adjoint() == conjugate {
                true => input.stored(),
                false => input.stored_as(conjugate)?.stored(),
            };
            held.tensors.push(Some(Stored { stored, conjugate }));
        }
        held.complete(&program)
            .map_err(|error| from_dense_error(error).context("a bound operand is too large"))?;
        Ok(Self { program, held })
    }

    /// As [`Program::run_into`], given the inputs that are not bound.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn run_into<S: Sector>(
        &self,
        inputs: &[&TensorMap<S, T>],
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()> {
        self.program.run_holding(&self.held, inputs, alpha, beta, target)
    }
}
