//! A network, run one instruction at a time so that it can be run backwards.

use tk_contract::internal::{Instruction, Schedule};
use tk_dense::Scalar;
use tk_fusiontrees::AnyMove;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::pairing::{self, Contraction};
use super::rearrange;

const ONCE: &str = "a schedule uses each tensor once, after it is made";

/// An [`Instruction`], with what its pullback needs.
#[expect(clippy::large_enum_variant, reason = "the large ones are the common ones")]
enum Record<S: Sector, T: Scalar> {
    Input,
    Move { source: usize, space: HomSpace<S>, moved: AnyMove },
    Contract { left: Kept<S, T>, right: Kept<S, T>, contraction: Contraction },
}

/// A tensor of the schedule, and its number there.
struct Kept<S: Sector, T: Scalar> {
    number: usize,
    tensor: TensorMap<S, T>,
}

/// A network that has been run.
pub struct Recording<S: Sector, T: Scalar>(Vec<Record<S, T>>);

impl<S: Sector, T: Scalar> Recording<S, T> {
    pub fn run(
        schedule: &Schedule,
        inputs: Vec<TensorMap<S, T>>,
    ) -> Result<(TensorMap<S, T>, Self)> {
        let (mut inputs, mut records) = (inputs.into_iter(), Vec::new());
        let mut tensors = Vec::<Option<TensorMap<S, T>>>::new();
        for instruction in &schedule.instructions {
            let mut take =
                |number: usize| Kept { number, tensor: tensors[number].take().expect(ONCE) };
            let (result, record) = match instruction {
                Instruction::Input => (inputs.next().expect(ONCE), Record::Input),
                Instruction::Move { source, moved } => {
                    let Kept { number: source, tensor } = take(*source);
                    let result = pairing::moved(&tensor, moved.clone())?;
                    (
                        result,
                        Record::Move {
                            source,
                            space: tensor.space().clone(),
                            moved: moved.clone(),
                        },
                    )
                }
                Instruction::Contract { left, right, pairing } => {
                    let (left, right) = (take(*left), take(*right));
                    let contraction =
                        Contraction { rules: schedule.rules, pairing: pairing.clone() };
                    let result = contraction.run(&left.tensor, &right.tensor)?;
                    (result, Record::Contract { left, right, contraction })
                }
            };
            tensors.push(Some(result));
            records.push(record);
        }
        Ok((tensors.pop().flatten().expect(ONCE), Self(records)))
    }

    /// The cotangent of each input that is wanted.
    pub fn pullback(
        &self,
        cotangent: &TensorMap<S, T>,
        wanted: &[bool],
    ) -> Result<Vec<Option<TensorMap<S, T>>>> {
        // Forwards: which tensors depend on a wanted input.
        let (mut inputs, mut needed) = (wanted.iter(), Vec::<bool>::new());
        for record in &self.0 {
            needed.push(match record {
                Record::Input => *inputs.next().expect(ONCE),
                Record::Move { source, .. } => needed[*source],
                Record::Contract { left, right, .. } => needed[left.number] || needed[right.number],
            });
        }
        // Backwards: each record hands its cotangent to the tensors that it was made from.
        let mut cotangents: Vec<Option<TensorMap<S, T>>> = self.0.iter().map(|_| None).collect();
        cotangents[self.0.len() - 1] = Some(cotangent.clone());
        let mut found = Vec::new();
        for record in self.0.iter().rev() {
            match (record, cotangents.pop().flatten()) {
                (Record::Input, y) => found.push(y),
                (_, None) => {}
                (Record::Move { source, space, moved }, Some(y)) => {
                    cotangents[*source] = Some(rearrange::moved(space, moved, &y)?);
                }
                (Record::Contract { left, right, contraction }, Some(y)) => {
                    let wanted = [needed[left.number], needed[right.number]];
                    [cotangents[left.number], cotangents[right.number]] =
                        contraction.pullback([&left.tensor, &right.tensor], &y, wanted)?;
                }
            }
        }
        found.reverse();
        Ok(found)
    }
}
