//! The fourth step of planning: the moves and contractions that evaluate a diagram, by the numbers
//! of legs.

use itertools::Itertools;
use tk_fusiontrees::{AnyMove, AnyRules, Sides};
use tk_sectors::Result;
use tk_spaces::AnyHomSpace;
use tk_tensors::plan::{
    BatchedLeg, Cut, Joint, Legs, Method, Pairing, Storage, cyclic_order, into_sides, places,
};

use crate::batching::{Portion, Run};
use crate::crossing::AnyCrossing;
use crate::diagram::{Diagram, Node, Preparation, Shape};
use crate::layout::{Arrangement, Destination, Layout, in_place};
use crate::search::{Order, Origin};

/// How a tensor comes about. Tensors are numbered as the instructions that give them.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "the large ones are the common ones")]
pub enum Instruction {
    /// The next input.
    Input,
    /// An earlier tensor, after a move.
    Move {
        /// That tensor.
        source: usize,
        /// It starts from that tensor's legs.
        moved: AnyMove,
    },
    /// The contraction of two earlier tensors.
    Contract {
        /// The left one.
        left: usize,
        /// The right one.
        right: usize,
        /// How they are contracted.
        pairing: Pairing,
    },
}

/// Instructions whose last tensor is the result.
#[derive(Debug)]
pub struct Schedule {
    /// The rules of every contraction.
    pub rules: AnyRules,
    /// The instructions, in order.
    pub instructions: Vec<Instruction>,
    pub(crate) inputs: Vec<Input>,
    /// Those of each tensor.
    pub(crate) ends: Vec<Sides<Legs>>,
    pub(crate) batched: Vec<Batched>,
}

/// Instructions that are carried out in batches.
#[derive(Debug)]
pub(crate) struct Batched {
    /// The first is a contraction, whose two factors have the legs. Each other takes the one before.
    pub instructions: Vec<usize>,
    pub legs: Vec<BatchedLeg>,
}

impl Instruction {
    /// The tensors that it reads.
    pub(crate) fn sources(&self) -> Legs {
        match *self {
            Self::Input => Legs::new(),
            Self::Move { source, .. } => Legs::from_slice(&[source]),
            Self::Contract { left, right, .. } => Legs::from_slice(&[left, right]),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Input {
    pub operand: usize,
    pub storage: Storage,
}

impl Schedule {
    /// It adds the `preparations` that crossings need.
    pub(crate) fn new(
        diagram: &Diagram,
        rules: AnyRules,
        order: &Order,
        layout: &Layout,
        preparations: &mut Vec<Preparation>,
    ) -> Result<Self> {
        let (instructions, inputs, ends, batched) = Default::default();
        let schedule = Self { rules, instructions, inputs, ends, batched };
        let mut numbers = Vec::with_capacity(order.0.len());
        let mut writer = Writer { diagram, preparations, schedule };
        let mut made = Vec::<Option<Pending>>::with_capacity(order.0.len());
        for (tensor, arrangement) in order.0.iter().zip(&layout.products) {
            let mut take =
                |place: usize| made[place].take().expect("an order uses each tensor once");
            let mut pending = match (&tensor.origin, arrangement) {
                (_, Some(product)) => {
                    let (mut left, mut right) = (take(product.left), take(product.right));
                    // Many batches read each portion of these two, so they are moved beforehand.
                    let cuts = layout.runs.iter().find(|run| run.products[0] == numbers.len());
                    let is_cut = |open: &Legs| {
                        cuts.is_some_and(|run| run.cuts.iter().any(|cut| open.contains(&cut.end)))
                    };
                    let Joint { left: first, right: second } = &product.joint;
                    if product.method == Method::Product
                        && is_cut(&first.open)
                        && is_cut(&second.open)
                    {
                        left = writer.arrange(left, &first.open, &first.closed)?;
                        right = writer.arrange(right, &second.closed, &second.open)?;
                    }
                    writer.contract(left, right, product)?
                }
                (&Origin::Braid { tensor, node }, _) => {
                    writer.braid(take(tensor), &diagram.nodes[node])?
                }
                (&Origin::Node(node), _) => writer.input(&diagram.nodes[node])?,
                (Origin::Product { .. }, None) => unreachable!("a layout arranges every product"),
            };
            numbers.push(pending.tensor);
            let is_number = pending.has_no_legs() && is_made_of_numbers(diagram, &tensor.origin);
            // Trace the lines that now start and end on this tensor.
            let open = pending
                .ends
                .map(|side| side.iter().copied().filter(|end| tensor.ends.contains(end)).collect());
            if open != pending.ends {
                pending = writer.rearrange(pending, open)?;
            }
            // Labels do not say in which region a closed part lies, so it counts as a number.
            if diagram.symmetry.has_several_units() && pending.has_no_legs() && !is_number {
                pending.moved = pending.moved.sum_over_units();
            }
            made.push(Some(pending));
        }
        let mut last = made.pop().flatten().expect("the result comes last");
        if last.has_no_legs() && diagram.symmetry.has_several_units() {
            last.moved = last.moved.keep_unit(diagram.outer_unit())?;
        }
        writer.carry_out(writer.rearrange(last, diagram.result_sides())?);
        let mut schedule = writer.schedule;
        schedule.batched =
            layout.runs.iter().map(|run| schedule.in_batches(run, &numbers)).collect();
        Ok(schedule)
    }

    /// `numbers` has the instruction for each place in the order.
    fn in_batches(&self, run: &Run, numbers: &[usize]) -> Batched {
        let [first, last] = [0, run.products.len() - 1].map(|k| numbers[run.products[k]]);
        let mut instructions = vec![first];
        for number in first + 1..=last {
            if self.instructions[number].sources().contains(&instructions[instructions.len() - 1]) {
                instructions.push(number);
            }
        }
        let factors = self.instructions[first].sources();
        let leg = |&Portion { end, copies }: &Portion| {
            let input = usize::from(!self.ends[factors[0]].both().iter().any(|x| x.contains(&end)));
            let [leg, in_result] = [factors[input], last].map(|k| places(&self.ends[k], &[end])[0]);
            BatchedLeg { input, leg, in_result, copies }
        };
        Batched { instructions, legs: run.cuts.iter().map(leg).collect() }
    }
}

/// Whether a tensor without legs that comes about so has the same value for every unit.
fn is_made_of_numbers(diagram: &Diagram, origin: &Origin) -> bool {
    match origin {
        Origin::Node(node) => match &diagram.nodes[*node].shape {
            Shape::Tensor(storage) => storage.space.spreads_in(diagram.symmetry),
            _ => false,
        },
        Origin::Product { joint, .. } => joint.left.closed.is_empty(),
        Origin::Braid { .. } => false,
    }
}

/// A tensor, and the moves that it still has to go through. They are made in one pass.
struct Pending {
    tensor: usize,
    moved: AnyMove,
    /// Where its ends are after them.
    ends: Sides<Legs>,
}

impl Pending {
    fn has_no_legs(&self) -> bool {
        self.ends.codomain.is_empty() && self.ends.domain.is_empty()
    }

    /// The numbers that its legs have, for ends that are to be on these sides.
    fn legs(&self, ends: &Sides<Legs>) -> Sides<Legs> {
        ends.map(|side| places(&self.ends, side))
    }

    /// Crosses two neighbouring ends, the `first` and the one after it, which become `new`.
    fn cross(
        mut self,
        crossing: &AnyCrossing,
        inverse: bool,
        first: usize,
        new: [usize; 2],
    ) -> Result<Self> {
        let (mut cyclic, above) = (cyclic_order(&self.ends), self.ends.codomain.len());
        // A braid cannot reach around the left side, so such a pair is turned to the front.
        if cyclic.last() == Some(&first) {
            cyclic.rotate_right(1);
            let turned = into_sides(&cyclic, above);
            let legs = self.legs(&turned);
            (self.moved, self.ends) = (self.moved.transpose(&legs.codomain, &legs.domain)?, turned);
        }
        // The levels of the two say which goes over.
        let at = cyclic.iter().take_while(|&&end| end != first).count();
        let (pair, mut levels) =
            (places(&self.ends, &cyclic[at..at + 2]), Legs::from_iter(0..cyclic.len()));
        if (pair[0] > pair[1]) != (inverse != crossing.is_under) {
            levels.swap(pair[0], pair[1]);
        }
        cyclic.swap(at, at + 1);
        let legs = self.legs(&into_sides(&cyclic, above));
        let moved = self.moved.braid(crossing.braiding, &legs.codomain, &legs.domain, &levels)?;
        cyclic[at..at + 2].copy_from_slice(&new);
        Ok(Self { moved, ends: into_sides(&cyclic, above), ..self })
    }
}

struct Writer<'a> {
    diagram: &'a Diagram,
    preparations: &'a mut Vec<Preparation>,
    schedule: Schedule,
}

impl Writer<'_> {
    fn push(&mut self, instruction: Instruction, ends: Sides<Legs>) -> Pending {
        self.schedule.instructions.push(instruction);
        self.schedule.ends.push(ends.clone());
        let moved = AnyMove::identity(ends.codomain.len(), ends.domain.len());
        Pending { tensor: self.schedule.ends.len() - 1, moved, ends }
    }

    fn push_input(&mut self, node: &Node, storage: Storage, ends: Sides<Legs>) -> Pending {
        self.schedule.inputs.push(Input { operand: node.operand, storage });
        self.push(Instruction::Input, ends)
    }

    fn input(&mut self, node: &Node) -> Result<Pending> {
        let storage = match &node.shape {
            Shape::Tensor(storage) => storage.clone(),
            Shape::Crossing(crossing) => return self.filled(node, crossing),
            Shape::Diagonal(_) => unreachable!("the diagram has absorbed its diagonals"),
        };
        let (mut input, rules) =
            (self.push_input(node, storage, node.sides()), self.schedule.rules);
        for &end in self.diagram.graded.iter().filter(|end| node.ends.contains(end)) {
            if self.diagram.spaces[end].sectors().iter().any(|&sector| rules.is_graded(sector)) {
                input.moved = input.moved.grade(rules, end - node.ends.start)?;
            }
        }
        Ok(input)
    }

    /// A crossing as a tensor: it acts on the identity of its domain.
    fn filled(&mut self, node: &Node, crossing: &AnyCrossing) -> Result<Pending> {
        let mut ends = node.sides();
        let crossed = [ends.codomain[0], ends.codomain[1]];
        ends.codomain.reverse();
        let factors = self.diagram.factors(&ends).codomain;
        let space = AnyHomSpace::new(self.diagram.symmetry, Sides::from_fn(|_| factors.clone()))?;
        self.preparations
            .push(Preparation::Identity { crossing: node.operand, space: space.clone() });
        self.push_input(node, Storage::plain(space), ends)
            .cross(crossing, false, crossed[1], crossed)
    }

    fn braid(&self, tensor: Pending, node: &Node) -> Result<Pending> {
        let Shape::Crossing(crossing) = &node.shape else { unreachable!("only a crossing braids") };
        let (around_tensor, around) = (cyclic_order(&tensor.ends), cyclic_order(&node.sides()));
        let corner = |k: usize| around[k % 4];
        // Find the side of the crossing that faces the tensor.
        let faces = |&k: &usize| {
            let facing = (&self.diagram.partner[corner(k + 1)], &self.diagram.partner[corner(k)]);
            around_tensor.iter().circular_tuple_windows().any(|pair: (_, _)| pair == facing)
        };
        let k = (0..4).find(faces).expect("the two share neighbouring lines");
        // A crossing that is turned by a quarter is the other crossing.
        tensor.cross(
            crossing,
            k % 2 == 1,
            self.diagram.partner[corner(k + 1)],
            [corner(k + 2), corner(k + 3)],
        )
    }

    /// Puts the ends on these sides, and traces those that are not among them.
    fn rearrange(&self, pending: Pending, ends: Sides<Legs>) -> Result<Pending> {
        let partner = &self.diagram.partner;
        let is_traced = |&&end: &&usize| {
            end < partner[end] && !ends.both().iter().any(|side| side.contains(&end))
        };
        let traced = pending.ends.both().into_iter().flatten().filter(is_traced);
        let pairs = traced
            .map(|&end| places(&pending.ends, &[end, partner[end]]))
            .map(|pair| [pair[0], pair[1]])
            .collect_vec();
        let legs = pending.legs(&ends);
        let moved =
            pending.moved.rearrange(self.schedule.rules, &pairs, &legs.codomain, &legs.domain)?;
        Ok(Pending { moved, ends, ..pending })
    }

    fn carry_out(&mut self, pending: Pending) -> Pending {
        if pending.moved.is_identity() {
            return pending;
        }
        self.push(Instruction::Move { source: pending.tensor, moved: pending.moved }, pending.ends)
    }

    /// A pass that is due anyway also brings its tensor into the form that a product reads.
    fn settle(&mut self, factor: Pending, codomain: &Legs, domain: &Legs) -> Result<Pending> {
        if factor.moved.is_identity() {
            return Ok(factor);
        }
        self.arrange(factor, codomain, domain)
    }

    fn arrange(&mut self, factor: Pending, codomain: &Legs, domain: &Legs) -> Result<Pending> {
        let ends = Sides { codomain: codomain.clone(), domain: domain.clone() };
        Ok(self.carry_out(self.rearrange(factor, ends)?))
    }

    fn contract(
        &mut self,
        left: Pending,
        right: Pending,
        product: &Arrangement,
    ) -> Result<Pending> {
        let Arrangement { joint, method, result, .. } = product;
        let left = match result {
            Destination::InPlace => self.carry_out(left),
            Destination::Sides(_) => self.settle(left, &joint.left.open, &joint.left.closed)?,
        };
        let right = self.settle(right, &joint.right.closed, &joint.right.open)?;
        let ends = match result {
            Destination::InPlace => in_place(&left.ends, joint),
            Destination::Sides(ends) => ends.clone(),
        };
        let legs = |factor: &Pending, cut: &Cut| Cut {
            open: places(&factor.ends, &cut.open),
            closed: places(&factor.ends, &cut.closed),
        };
        let pairing = Pairing {
            joint: Joint { left: legs(&left, &joint.left), right: legs(&right, &joint.right) },
            result: ends.map(|side| places(&joint.open(), side)),
            method: *method,
        };
        Ok(self
            .push(Instruction::Contract { left: left.tensor, right: right.tensor, pairing }, ends))
    }
}
