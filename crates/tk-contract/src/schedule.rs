//! The moves and contractions that evaluate a diagram, in order.

use itertools::Itertools;
use tk_fusiontrees::{Move, Rules};
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::plan::{self, Builder, Layout, Legs, Pairing, Program};

use crate::Label;
use crate::diagonals::Preparation;
use crate::diagram::{Diagram, Node, Shape};
use crate::layout::{Arrangement, Sides, arrange, cut, from_far_end, ring};
use crate::search::{Graph, Origin, Part, find_order};

/// How a value comes about. Values are numbered as the instructions that give them.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "the large ones are the common ones")]
pub enum Instruction<S> {
    /// The next input.
    Input,
    /// An earlier value, after a move.
    Move(usize, Move<S>),
    /// The contraction of two earlier values.
    Contract([usize; 2], Pairing),
}

/// Instructions whose last value is the result, and the program that runs them all at once.
#[derive(Debug)]
pub struct Schedule<S: Sector> {
    /// The rules of every contraction.
    pub rules: Rules<S>,
    /// The instructions, in order.
    pub instructions: Vec<Instruction<S>>,
    pub(crate) program: Program<S>,
    /// The operand that each input is.
    pub(crate) inputs: Vec<usize>,
    /// The space and the labels of each value.
    pub(crate) values: Vec<(HomSpace<S>, Vec<Label>)>,
}

/// A value, and the moves that it still has to go through. They are made in one pass.
struct Pending<S> {
    value: usize,
    moved: Move<S>,
    /// Where its ends are after them.
    sides: Sides,
}

impl<S: Sector> Pending<S> {
    fn new(value: usize, sides: Sides) -> Self {
        Self { value, moved: Move::identity(sides[0].len(), sides[1].len()), sides }
    }

    /// Puts the ends on these sides, and traces those that are not among them.
    fn rearrange(self, rules: &Rules<S>, partner: &[usize], sides: Sides) -> Result<Self> {
        let traced =
            self.sides.iter().flatten().filter(|&&end| {
                end < partner[end] && !sides.iter().any(|side| side.contains(&end))
            });
        let pairs =
            traced.map(|&end| [end, partner[end]].map(|end| leg(&self.sides, end))).collect_vec();
        let [codomain, domain] = sides.each_ref().map(|ends| legs(&self.sides, ends));
        Ok(Self { moved: self.moved.rearrange(rules, &pairs, &codomain, &domain)?, sides, ..self })
    }

    /// Crosses two neighbouring ends, the `first` and the one after it, which become `new`.
    fn cross(
        mut self,
        crossing: &Node<S>,
        inverse: bool,
        first: usize,
        new: [usize; 2],
    ) -> Result<Self> {
        let Shape::Crossing(crossing) = &crossing.shape else {
            unreachable!("only a crossing braids")
        };
        let (mut ends, above) = (ring(&self.sides), self.sides[0].len());
        if ends.last() == Some(&first) {
            ends.rotate_right(1);
            let sides = cut(&ends, above);
            self.moved = self
                .moved
                .transpose(&legs(&self.sides, &sides[0]), &legs(&self.sides, &sides[1]))?;
            self.sides = sides;
        }
        let at = ends.iter().take_while(|&&end| end != first).count();
        let mut levels: Legs = (0..ends.len()).collect();
        let [left, right] = [at, at + 1].map(|k| leg(&self.sides, ends[k]));
        if (left > right) != (inverse != crossing.is_under) {
            levels.swap(left, right);
        }
        ends.swap(at, at + 1);
        let [codomain, domain] = cut(&ends, above).map(|side| legs(&self.sides, &side));
        ends[at..at + 2].copy_from_slice(&new);
        Ok(Self {
            moved: (crossing.braid)(self.moved, &codomain, &domain, &levels)?,
            sides: cut(&ends, above),
            ..self
        })
    }
}

/// The number of the leg that an end is.
fn leg(sides: &Sides, end: usize) -> usize {
    sides.iter().flatten().take_while(|&&other| other != end).count()
}

fn legs(sides: &Sides, ends: &[usize]) -> Legs {
    ends.iter().map(|&end| leg(sides, end)).collect()
}

struct Writer<'a, S: Sector> {
    diagram: &'a Diagram<'a, S>,
    rules: &'a Rules<S>,
    preparations: &'a mut Vec<Preparation<S>>,
    builder: Builder<S>,
    instructions: Vec<Instruction<S>>,
    inputs: Vec<usize>,
    values: Vec<(plan::Value, Vec<Label>)>,
}

impl<S: Sector> Schedule<S> {
    pub(crate) fn new(
        diagram: &Diagram<'_, S>,
        rules: &Rules<S>,
        preparations: &mut Vec<Preparation<S>>,
    ) -> Result<Self> {
        let mut graph = Graph::new(diagram, rules.is_planar());
        let history = find_order(diagram, &mut graph)?;
        let arrangements = arrange(diagram, &graph, &history)?;
        let (instructions, inputs, values) = (Vec::new(), Vec::new(), Vec::new());
        let mut writer = Writer {
            diagram,
            rules,
            preparations,
            builder: Builder::default(),
            instructions,
            inputs,
            values,
        };

        let braiding = |part: &Part| {
            if let Origin::Braid(_, crossing) = graph.part(*part).origin {
                Some(crossing)
            } else {
                None
            }
        };
        let applied = history.iter().filter_map(braiding).sorted().collect_vec();
        let mut pending: Vec<Option<Pending<S>>> = (0..graph.num_parts()).map(|_| None).collect();
        for &part in history.iter().filter(|part| applied.binary_search(part).is_err()) {
            let mut take = |half: Part| pending[half.0].take().expect("halves come before wholes");
            let made = match (&graph.part(part).origin, &arrangements[part.0]) {
                (_, Some(arrangement)) => {
                    writer.contract(arrangement.halves.map(take), arrangement)?
                }
                (Origin::Braid(tensor, crossing), _) => {
                    writer.braid(take(*tensor), &diagram.nodes[crossing.0])?
                }
                _ => writer.input(&diagram.nodes[part.0])?,
            };
            let open = made.sides.clone().map(|side| {
                side.into_iter().filter(|end| graph.part(part).ends.contains(end)).collect()
            });
            pending[part.0] = Some(if open == made.sides {
                made
            } else {
                made.rearrange(rules, &diagram.partner, open)?
            });
        }
        let last = pending.into_iter().flatten().next().expect("the result is left");
        let result =
            writer.carry_out(last.rearrange(rules, &diagram.partner, diagram.result_sides())?)?;

        let Writer { builder, instructions, inputs, values, .. } = writer;
        let output = values[result.value].0;
        let values = values
            .into_iter()
            .map(|(value, labels)| (builder.space(value).clone(), labels))
            .collect();
        Ok(Self {
            rules: rules.clone(),
            instructions,
            program: builder.finish(output),
            inputs,
            values,
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        let values =
            self.values.iter().map(|(space, labels)| space.bytes() + size_of_val(&labels[..]));
        size_of_val(&self.instructions[..]) + self.program.bytes() + values.sum::<usize>()
    }
}

impl<S: Sector> Writer<'_, S> {
    fn push(
        &mut self,
        instruction: Instruction<S>,
        value: plan::Value,
        sides: Sides,
    ) -> Pending<S> {
        self.instructions.push(instruction);
        self.values.push((
            value,
            sides.iter().flatten().map(|&end| self.diagram.labels[end].clone()).collect(),
        ));
        Pending::new(self.values.len() - 1, sides)
    }

    fn input(&mut self, node: &Node<S>) -> Result<Pending<S>> {
        self.inputs.push(node.operand);
        let mut sides = node.sides();
        let Shape::Tensor(layout) = &node.shape else {
            // The crossing acts on the identity of its domain.
            let spaces = [1, 0].map(|leg| &self.diagram.spaces[sides[0][leg]]);
            let space = HomSpace::new(spaces, spaces)?;
            self.preparations.push(Preparation::Identity(node.operand, space.clone()));
            let new = [sides[0][0], sides[0][1]];
            sides[0].reverse();
            let value = self.builder.input(Layout::plain(space));
            return self.push(Instruction::Input, value, sides).cross(node, false, new[1], new);
        };
        let value = self.builder.input(layout.clone());
        let mut input = self.push(Instruction::Input, value, sides);
        for &end in self.diagram.graded.iter().filter(|end| node.ends.contains(end)) {
            if self.diagram.spaces[end].sectors().iter().any(|sector| self.rules.is_graded(sector))
            {
                input.moved = input.moved.grade(self.rules, end - node.ends.start)?;
            }
        }
        Ok(input)
    }

    fn braid(&self, tensor: Pending<S>, crossing: &Node<S>) -> Result<Pending<S>> {
        let (ends, around, partner) =
            (ring(&tensor.sides), ring(&crossing.sides()), &self.diagram.partner);
        let faces = |k: usize| {
            let expected = (partner[around[(k + 1) % 4]], partner[around[k]]);
            ends.iter()
                .copied()
                .circular_tuple_windows()
                .any(|pair: (usize, usize)| pair == expected)
        };
        let k = (0..4).find(|&k| faces(k)).expect("the two share neighbouring lines");
        // A crossing that is turned by a quarter is the other crossing.
        tensor.cross(
            crossing,
            k % 2 == 1,
            partner[around[(k + 1) % 4]],
            [2, 3].map(|step| around[(k + step) % 4]),
        )
    }

    fn carry_out(&mut self, pending: Pending<S>) -> Result<Pending<S>> {
        if pending.moved.is_identity() {
            return Ok(pending);
        }
        let value = self.builder.moved(self.values[pending.value].0, &pending.moved)?;
        Ok(self.push(Instruction::Move(pending.value, pending.moved), value, pending.sides))
    }

    fn contract(
        &mut self,
        [left, right]: [Pending<S>; 2],
        Arrangement { joint, fused, result, .. }: &Arrangement,
    ) -> Result<Pending<S>> {
        // A pass that is due anyway also brings its tensor into the form that the product reads.
        let mut settle = |half: Pending<S>, sides: [&Legs; 2]| match half.moved.is_identity() {
            true => Ok(half),
            false => self.carry_out(half.rearrange(
                self.rules,
                &self.diagram.partner,
                sides.map(Legs::clone),
            )?),
        };
        let halves = [
            settle(left, [&joint.open[0], &joint.closed[0]])?,
            settle(right, [&joint.closed[1], &joint.open[1]])?,
        ];
        let sides = result.clone().unwrap_or_else(|| joint.open.clone());
        let mut open = joint.open.clone();
        if *fused && !self.rules.is_planar() {
            open[0] = from_far_end(&halves[0].sides, &open[0]);
        }
        let pairing = Pairing {
            open: [0, 1].map(|k| legs(&halves[k].sides, &open[k])),
            closed: [0, 1].map(|k| legs(&halves[k].sides, &joint.closed[k])),
            codomain: legs(&open, &sides[0]),
            domain: legs(&open, &sides[1]),
            fused: *fused,
        };
        let sources = halves.map(|half| half.value);
        let value = self.builder.contract(
            self.rules,
            self.values[sources[0]].0,
            self.values[sources[1]].0,
            &pairing,
        )?;
        Ok(self.push(Instruction::Contract(sources, pairing), value, sides))
    }
}
