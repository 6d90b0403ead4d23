//! The last step of planning: from a schedule to a program. It also runs those before, and
//! caches what they give.

use std::sync::Arc;

use smallvec::SmallVec;
use tk_fusiontrees::AnyRules;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_sectors::erased::Capability;
use tk_sectors::{Result, Symmetry, bail};
use tk_spaces::AnyHomSpace;
use tk_tensors::plan::{Builder, Program, Stream, Variable};

use crate::diagram::{Diagram, Preparation, Shape};
use crate::layout::Layout;
use crate::network::Network;
use crate::schedule::{Batched, Input, Instruction, Schedule};
use crate::search::Order;

type Shapes = SmallVec<[Shape; 6]>;

/// Why a plan is asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Run,
    /// It may only be looked at.
    Keep,
}

/// A network for operands of given shapes.
#[derive(Debug)]
pub struct Compiled {
    shapes: Shapes,
    pub(crate) diagram: Diagram,
    pub(crate) preparations: Vec<Preparation>,
    /// What the program does, one contraction at a time.
    pub schedule: Schedule,
    pub(crate) program: Arc<Program>,
    /// For each operand, whether it is bound and goes into an input with bound ones alone. It is empty
    /// if none is bound.
    constants: Vec<bool>,
    /// Those of each tensor of the schedule.
    pub(crate) entries: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    network: Network,
    rules: AnyRules,
    shapes: Shapes,
    bound: Vec<bool>,
    stream: Stream,
}

impl Compiled {
    /// `bound` has a flag for each operand, or none at all.
    pub(crate) fn cached(
        network: &Network,
        rules: AnyRules,
        shapes: Shapes,
        bound: &[bool],
        purpose: Purpose,
    ) -> Result<Arc<Self>> {
        let symmetry =
            shapes.iter().try_fold(Symmetry::default(), |symmetry, shape| shape.join(symmetry))?;
        let key = Key {
            network: network.clone(),
            rules,
            shapes,
            bound: bound.to_vec(),
            stream: Stream::current(),
        };
        cache::get_or_build(symmetry, key, |key| Self::new(symmetry, key, purpose))
    }

    fn new(
        symmetry: Symmetry,
        Key { network, rules, shapes, bound, stream }: &Key,
        purpose: Purpose,
    ) -> Result<Self> {
        symmetry.require(rules.needs())?;
        if shapes.iter().any(|shape| matches!(shape, Shape::Crossing(_))) {
            symmetry.require(Capability::Braiding)?;
        }
        let mut diagram = Diagram::new(network.indices(), symmetry, shapes)?;
        let mut preparations = diagram.absorb_diagonals(*rules)?;
        let constants = constants(bound, &preparations);
        let is_constant = |operand: usize| constants.get(operand) == Some(&true);
        let order = Order::find(&diagram, rules.is_planar(), network.options())?;
        let layout = Layout::choose(&diagram, &order, rules.is_planar(), &is_constant)?;
        layout.demand.check(purpose == Purpose::Run)?;
        let schedule = Schedule::new(&diagram, *rules, &order, &layout, &mut preparations)?;
        let (program, entries) =
            program(Builder::new(symmetry, *stream), &diagram, &schedule, &is_constant)?;
        let program = Arc::new(program);
        Ok(Self {
            shapes: shapes.clone(),
            diagram,
            preparations,
            schedule,
            program,
            constants,
            entries,
        })
    }

    #[inline]
    pub(crate) fn is_constant(&self, operand: usize) -> bool {
        self.constants.get(operand) == Some(&true)
    }

    /// Checks that it can run on operands of these shapes.
    pub(crate) fn check(&self, shapes: &mut dyn ExactSizeIterator<Item = Shape>) -> Result<()> {
        if shapes.len() != self.shapes.len() {
            bail!(Argument, "the plan takes {} operands, not {}", self.shapes.len(), shapes.len());
        }
        self.check_each(&mut shapes.enumerate())
    }

    /// The same for the operands with these numbers.
    pub(crate) fn check_each(
        &self,
        shapes: &mut dyn Iterator<Item = (usize, Shape)>,
    ) -> Result<()> {
        let mut symmetry = self.diagram.symmetry;
        for (k, given) in shapes {
            let planned = &self.shapes[k];
            symmetry = given.join(symmetry)?;
            if !planned.admits(&given) {
                let name = self.diagram.indices.name(k);
                bail!(
                    SpaceMismatch,
                    "the plan was made for {planned} as `{name}`, and is given {given}"
                );
            }
        }
        Ok(())
    }
}

/// Operands that are joined before the program starts are constant only if all of them are bound.
fn constants(bound: &[bool], preparations: &[Preparation]) -> Vec<bool> {
    let mut constants = bound.to_vec();
    let preparations = if bound.is_empty() { &[] } else { preparations };
    for preparation in preparations {
        constants[preparation.target()] &= preparation.absorbed().iter().all(|&k| bound[k]);
    }
    for preparation in preparations {
        let is_constant = constants[preparation.target()];
        preparation.absorbed().iter().for_each(|&k| constants[k] = is_constant);
    }
    constants
}

/// The program of a schedule, and the entries of each of its tensors.
fn program(
    mut builder: Builder,
    diagram: &Diagram,
    schedule: &Schedule,
    is_constant: &dyn Fn(usize) -> bool,
) -> Result<(Program, Vec<usize>)> {
    let (mut inputs, count) = (schedule.inputs.iter(), schedule.instructions.len());
    let (mut tensors, mut entries) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for (number, instruction) in schedule.instructions.iter().enumerate() {
        let batched = schedule.batched.iter().find(|run| run.instructions.contains(&number));
        let tensor = match (instruction, batched) {
            (Instruction::Input, _) => {
                let Input { operand, storage } = inputs.next().expect("each input is listed");
                let declare =
                    if is_constant(*operand) { Builder::bound_input } else { Builder::input };
                Some(declare(&mut builder, storage)?)
            }
            (_, None) => Some(carry_out(&mut builder, schedule, number, &tensors)?),
            (_, Some(run)) if run.instructions.last() == Some(&number) => {
                Some(in_batches(&mut builder, schedule, run, &tensors)?)
            }
            (_, Some(_)) => None,
        };
        entries.push(match tensor {
            Some(tensor) => builder.space(tensor).dim(),
            None => {
                let factors = diagram.factors(&schedule.ends[number]);
                AnyHomSpace::size_of(diagram.symmetry, factors)?.entries as usize
            }
        });
        tensors.push(tensor);
    }
    Ok((builder.finish(tensors[count - 1].expect(MADE)), entries))
}

const MADE: &str = "only its own batches read a tensor that is never whole";

/// Writes the calls of an instruction that is no input.
fn carry_out(
    builder: &mut Builder,
    schedule: &Schedule,
    number: usize,
    tensors: &[Option<Variable>],
) -> Result<Variable> {
    let tensor = |&number: &usize| tensors[number].expect(MADE);
    match &schedule.instructions[number] {
        Instruction::Input => unreachable!("an input needs no call"),
        Instruction::Move { source, moved } => builder.moved(tensor(source), moved),
        Instruction::Contract { left, right, pairing } => {
            builder.contract(schedule.rules, tensor(left), tensor(right), pairing)
        }
    }
}

fn in_batches(
    builder: &mut Builder,
    schedule: &Schedule,
    Batched { instructions, legs }: &Batched,
    tensors: &[Option<Variable>],
) -> Result<Variable> {
    let factors = schedule.instructions[instructions[0]].sources();
    let inputs: Vec<_> = factors.iter().map(|&factor| tensors[factor].expect(MADE)).collect();
    builder.in_batches(&inputs, legs, &|builder, portions| {
        let mut tensors = [tensors, &[None]].concat();
        factors.iter().zip(portions).for_each(|(&k, &portion)| tensors[k] = Some(portion));
        instructions.iter().try_fold(portions[0], |_, &number| {
            let result = carry_out(builder, schedule, number, &tensors)?;
            Ok(*tensors[number].insert(result))
        })
    })
}

impl Measure for Key {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.add(size_of_val(&self.shapes[..]));
        self.shapes.iter().for_each(|shape| shape.measure(footprint));
    }
}

impl Measure for Compiled {
    fn measure(&self, footprint: &mut Footprint) {
        let Self { diagram, schedule, .. } = self;
        footprint.add_list(&diagram.nodes);
        footprint.add_list(&diagram.partner);
        footprint.add_list(&diagram.labels);
        footprint.add_list(&diagram.spaces);
        footprint.add_list(&schedule.instructions);
        footprint.add_list(&schedule.ends);
        self.program.measure(footprint);
    }
}
