//! Writing the programs of [batches](crate::plan::batches).

use itertools::Itertools;
use tk_sectors::Result;

use super::{Builder, Draft, Scope, Variable};
use crate::plan::batches::{BatchedLeg, Batches, Kind, Portioned, PortionedLeg, Portions};
use crate::plan::program::Kernel;
use crate::plan::storage::Storage;

/// Makes the calls of a batch, given the inputs or their portions.
type Body<'a> = &'a dyn Fn(&mut Builder, &[Variable]) -> Result<Variable>;

impl Builder {
    /// What `body` makes of the `inputs`, computed in batches. It may read earlier tensors too, and what
    /// it does to those alone is done once. The `legs` must stay open throughout.
    ///
    /// # Errors
    ///
    /// Those of `body`.
    pub fn in_batches(
        &mut self,
        inputs: &[Variable],
        legs: &[BatchedLeg],
        body: Body<'_>,
    ) -> Result<Variable> {
        let wholes = inputs.iter().map(|input| self.tensors[input.0].clone()).collect_vec();
        let space_of = |leg: &BatchedLeg| wholes[leg.input].space.leg(leg.leg);
        let batched = legs.iter().map(|leg| leg.input).unique().collect_vec();
        let mut sources = batched.iter().map(|&input| inputs[input]).collect_vec();
        let (mut batches, mut whole_result) = (Batches::new(), None);

        self.moves = Some(Default::default());
        let kinds = legs.iter().map(|leg| Portions::of(&space_of(leg), leg.copies));
        for portions in kinds.multi_cartesian_product() {
            let portioned = |&input: &usize| {
                let own = legs.iter().zip(0..).filter(|(leg, _)| leg.input == input);
                Portioned::new(
                    &wholes[input],
                    own.map(|(leg, number)| PortionedLeg { leg: leg.leg, number }).collect(),
                    &portions,
                )
            };
            let portioned: Vec<_> = batched.iter().map(portioned).try_collect()?;
            let (first_tensor, first_call) = (self.tensors.len(), self.calls.len());
            let mut variables = inputs.to_vec();
            for (&input, tensor) in batched.iter().zip(&portioned) {
                variables[input] = self.push(Storage::plain(tensor.portion.clone()), Scope::Batch);
            }
            let output = body(self, &variables)?;

            // The batch's own calls leave the program. What else they read becomes their input.
            let scopes = &self.scopes;
            let calls =
                self.calls.extract_if(first_call.., |call| scopes[call.target] == Scope::Batch);
            let calls = calls.collect_vec();
            let read = calls.iter().flat_map(|call| call.sources.iter().copied());
            let shared =
                read.filter(|&tensor| scopes[tensor] != Scope::Batch).unique().collect_vec();
            let own_inputs = (first_tensor..).take(batched.len()).chain(shared.iter().copied());
            let program =
                self.program(&own_inputs.collect_vec(), calls, &vec![false; scopes.len()]);
            let mut number = |tensor| {
                sources.iter().position(|source| source.0 == tensor).unwrap_or_else(|| {
                    sources.push(Variable(tensor));
                    sources.len() - 1
                })
            };
            let kind = Kind { program, shared: shared.into_iter().map(&mut number).collect() };

            let part = self.space(output);
            let mut spaces = (0..part.num_legs()).map(|leg| part.leg(leg)).collect_vec();
            legs.iter().for_each(|leg| spaces[leg.in_result] = space_of(leg));
            let whole = Storage::plain(part.with_legs(spaces.into_iter(), part.codomain().len())?);
            if part.dim() > 0 {
                let in_result = legs.iter().map(|leg| leg.in_result).zip(0..);
                let legs = in_result.map(|(leg, number)| PortionedLeg { leg, number }).collect();
                batches.push(kind, &portioned, &Portioned::new(&whole, legs, &portions)?);
            }
            whole_result = Some(whole.space);
        }
        self.moves = None;
        batches.insertion.shrink_to_fit();
        let space = whole_result.expect("a batched leg has a sector");
        Ok(self.call(Draft::Placed(Kernel::Batches(Box::new(batches))), &sources, space))
    }
}
