//! The last step of planning: from a schedule to a program. It also runs those before, and
//! caches what they give.

use std::sync::Arc;

use smallvec::SmallVec;
use tk_fusiontrees::AnyRules;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_sectors::erased::Capability;
use tk_sectors::{Result, Symmetry, bail};
use tk_tensors::plan::{Builder, Program};

use crate::diagram::{Diagram, Preparation, Shape};
use crate::layout::Layout;
use crate::network::Network;
use crate::schedule::{Instruction, Schedule};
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
    pub(crate) program: Program,
    /// Those of each tensor of the schedule.
    pub(crate) entries: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    network: Network,
    rules: AnyRules,
    shapes: Shapes,
}

impl Compiled {
    pub(crate) fn cached(
        network: &Network,
        rules: AnyRules,
        shapes: Shapes,
        purpose: Purpose,
    ) -> Result<Arc<Self>> {
        let symmetry =
            shapes.iter().try_fold(Symmetry::default(), |symmetry, shape| shape.join(symmetry))?;
        let key = Key { network: network.clone(), rules, shapes };
        cache::get_or_build(symmetry, key, |key| Self::new(symmetry, key, purpose))
    }

    fn new(
        symmetry: Symmetry,
        Key { network, rules, shapes }: &Key,
        purpose: Purpose,
    ) -> Result<Self> {
        symmetry.require(rules.needs())?;
        if shapes.iter().any(|shape| matches!(shape, Shape::Crossing(_))) {
            symmetry.require(Capability::Braiding)?;
        }
        let mut diagram = Diagram::new(network.indices(), symmetry, shapes)?;
        let mut preparations = diagram.absorb_diagonals(*rules)?;
        let order = Order::find(&diagram, rules.is_planar(), network.options())?;
        let layout = Layout::choose(&diagram, &order, rules.is_planar())?;
        layout.demand.check(purpose == Purpose::Run)?;
        let schedule = Schedule::new(&diagram, *rules, &order, &layout, &mut preparations)?;
        let (program, entries) = program(symmetry, &schedule)?;
        Ok(Self { shapes: shapes.clone(), diagram, preparations, schedule, program, entries })
    }

    /// Checks that it can run on operands of these shapes.
    pub(crate) fn check(&self, shapes: &mut dyn ExactSizeIterator<Item = Shape>) -> Result<()> {
        if shapes.len() != self.shapes.len() {
            bail!(Argument, "the plan takes {} operands, not {}", self.shapes.len(), shapes.len());
        }
        let mut symmetry = self.diagram.symmetry;
        for (k, (planned, given)) in self.shapes.iter().zip(shapes).enumerate() {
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

/// The program of a schedule, and the entries of each of its tensors.
fn program(symmetry: Symmetry, schedule: &Schedule) -> Result<(Program, Vec<usize>)> {
    let (mut builder, mut inputs) = (Builder::new(symmetry), schedule.inputs.iter());
    let mut tensors = Vec::with_capacity(schedule.instructions.len());
    for instruction in &schedule.instructions {
        tensors.push(match instruction {
            Instruction::Input => {
                builder.input(&inputs.next().expect("each input is listed").storage)?
            }
            Instruction::Move { source, moved } => builder.moved(tensors[*source], moved)?,
            Instruction::Contract { left, right, pairing } => {
                builder.contract(schedule.rules, tensors[*left], tensors[*right], pairing)?
            }
        });
    }
    let entries = tensors.iter().map(|&tensor| builder.space(tensor).dim()).collect();
    Ok((builder.finish(tensors[tensors.len() - 1]), entries))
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
