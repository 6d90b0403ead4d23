//! From the operands of a network to the inputs of its program.

use smallvec::SmallVec;
use tk_sectors::Result;
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use crate::compile::Compiled;
use crate::diagram::Preparation;
use crate::factor::{Factor, Form};
use crate::value::Value;

const PLANNED: &str = "the operands are those that were planned for";

impl Compiled {
    /// The inputs that are `constant`, or else the others, given the operands that go into them. Those
    /// come with their numbers, which rise.
    #[inline]
    pub(crate) fn inputs<V: Value>(
        &self,
        factors: impl Iterator<Item = (usize, Factor<V>)>,
        constant: bool,
    ) -> Result<SmallVec<[V; 6]>> {
        // Conjugate the operands, and set the diagonal ones aside.
        let written = &self.diagram.indices.tensors;
        let (mut tensors, mut diagonals) = (SmallVec::<[Option<V>; 6]>::new(), Vec::new());
        tensors.resize_with(written.len(), || None);
        for (k, Factor(form)) in factors {
            match (form, written[k].conjugate) {
                (Form::Tensor(tensor), false) => tensors[k] = Some(tensor),
                (Form::Tensor(tensor), true) => tensors[k] = Some(tensor.adjoint()),
                (Form::Diagonal(diagonal), false) => diagonals.push((k, diagonal)),
                (Form::Diagonal(diagonal), true) => {
                    diagonals.push((k, V::diagonal_adjoint(&diagonal)))
                }
                (Form::Crossing(_), _) => {}
                (Form::Refused(refused), _) => return Err(refused.1),
            }
        }
        // Only full tensors are left for the program.
        let is_wanted = |operand: usize| self.is_constant(operand) == constant;
        for preparation in self.preparations.iter().filter(|x| is_wanted(x.target())) {
            tensors[preparation.target()] = Some(prepared(preparation, &tensors, &diagonals)?);
        }
        let operands = self.schedule.inputs.iter().map(|input| input.operand);
        Ok(operands.filter(|&k| is_wanted(k)).map(|k| tensors[k].take().expect(PLANNED)).collect())
    }
}

fn prepared<V: Value>(
    preparation: &Preparation,
    tensors: &[Option<V>],
    diagonals: &[(usize, V::Diagonal)],
) -> Result<V> {
    let diagonal_at =
        |k: &usize| &diagonals[diagonals.partition_point(|diagonal| diagonal.0 < *k)].1;
    match preparation {
        Preparation::ScaleLeg { tensor, leg, diagonal } => {
            tensors[*tensor].as_ref().expect(PLANNED).scale_leg(*leg, diagonal_at(diagonal))
        }
        Preparation::Fill { diagonal } => V::full(diagonal_at(diagonal)),
        Preparation::Trace { diagonals, rules } => V::trace_of_product(
            &diagonals.iter().map(diagonal_at).cloned().collect::<Vec<_>>(),
            *rules,
        ),
        Preparation::Identity { space, .. } => {
            TensorMap::identity(HomSpace::typed(space.clone()).domain()).map(V::constant)
        }
    }
}
