//! A network, run step by step so that it can be run backwards.

use tk_contract::internal::{Instruction, Schedule};
use tk_dense::Scalar;
use tk_fusiontrees::Move;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use super::pairing::{self, Contraction};
use super::rearrange;
use crate::scratch::Scratch;

const ONCE: &str = "a schedule uses each value once, after it is made";

/// An [`Instruction`], with what its pullback needs.
enum Step<S: Sector, T: Scalar> {
    Input,
    Move(usize, HomSpace<S>, Move<S>),
    Contract([usize; 2], [Scratch<S, T>; 2], Box<Contraction<S>>),
}

/// The steps of a network that has been run.
pub struct Steps<S: Sector, T: Scalar>(Vec<Step<S, T>>);

impl<S: Sector, T: Scalar> Steps<S, T> {
    pub fn run(
        schedule: &Schedule<S>,
        inputs: Vec<TensorMap<S, T>>,
    ) -> Result<(TensorMap<S, T>, Self)> {
        let (mut inputs, mut steps) = (inputs.into_iter(), Vec::new());
        let mut values = Vec::<Option<Scratch<S, T>>>::new();
        for instruction in &schedule.instructions {
            let mut take = |k: usize| values[k].take().expect(ONCE);
            let (value, step) = match instruction {
                Instruction::Input => (inputs.next().expect(ONCE).into(), Step::Input),
                Instruction::Move(k, moved) => {
                    let x = take(*k);
                    (
                        pairing::moved(&x, moved.clone())?,
                        Step::Move(*k, x.space().clone(), moved.clone()),
                    )
                }
                Instruction::Contract(sources, pairing) => {
                    let [a, b] = sources.map(take);
                    let contraction =
                        Contraction { rules: schedule.rules.clone(), pairing: pairing.clone() };
                    (
                        contraction.run([&a, &b])?,
                        Step::Contract(*sources, [a, b], contraction.into()),
                    )
                }
            };
            values.push(Some(value));
            steps.push(step);
        }
        Ok((values.pop().flatten().expect(ONCE).keep(), Self(steps)))
    }

    /// The cotangent of each input that is wanted.
    pub fn pullback(
        &self,
        cotangent: &TensorMap<S, T>,
        wanted: &[bool],
    ) -> Result<Vec<Option<TensorMap<S, T>>>> {
        let (mut inputs, mut needed) = (wanted.iter(), Vec::<bool>::new());
        for step in &self.0 {
            needed.push(match step {
                Step::Input => *inputs.next().expect(ONCE),
                Step::Move(k, ..) => needed[*k],
                Step::Contract([a, b], ..) => needed[*a] || needed[*b],
            });
        }
        let mut cotangents: Vec<Option<Scratch<S, T>>> = self.0.iter().map(|_| None).collect();
        cotangents[self.0.len() - 1] = Some(cotangent.clone().into());
        let mut found = Vec::new();
        for step in self.0.iter().rev() {
            match (step, cotangents.pop().flatten()) {
                (Step::Input, y) => found.push(y.map(Scratch::keep)),
                (_, None) => {}
                (Step::Move(k, space, moved), Some(y)) => {
                    cotangents[*k] = Some(rearrange::moved(space, moved, &y)?.into());
                }
                (Step::Contract([i, j], [a, b], contraction), Some(y)) => {
                    [cotangents[*i], cotangents[*j]] =
                        contraction.pullback([a, b], &y, [needed[*i], needed[*j]])?;
                }
            }
        }
        found.reverse();
        Ok(found)
    }
}
