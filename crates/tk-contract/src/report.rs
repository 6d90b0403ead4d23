//! What a plan does, as numbers, as text and as a drawing.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use itertools::Itertools;
use tk_sectors::Sector;
use tk_spaces::{HomSpace, ProductSpace};
use tk_tensors::plan::Pairing;

use crate::Plan;
use crate::diagonals::Preparation;
use crate::schedule::Instruction;

/// One step of a [`Plan`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The step in index notation. Its result is called `#n`, if it is the `n`-th step.
    pub formula: String,
    /// `2 Σ m·k·n` over its block products: the floating-point operations, for real entries.
    pub flops: f64,
    /// The stored entries of its result.
    pub entries: usize,
}

impl<S: Sector> Plan<S> {
    /// The contractions, traces and braids, in order.
    pub fn steps(&self) -> Vec<Step> {
        let schedule = &self.0.schedule;
        let mut inputs = schedule.inputs.iter();
        let (mut names, mut steps) = (Vec::<String>::new(), Vec::new());
        for (instruction, (space, labels)) in schedule.instructions.iter().zip(&schedule.values) {
            let (codomain, domain) = labels.split_at(space.codomain().len());
            let labels = format!("[{}; {}]", codomain.iter().join(", "), domain.iter().join(", "));
            let (formula, flops) = match instruction {
                Instruction::Input => {
                    names.push(
                        inputs.next().map(|&k| self.0.network.name(k)).unwrap_or_default()
                            + &labels,
                    );
                    continue;
                }
                Instruction::Move(source, _) => (names[*source].clone(), 0.0),
                Instruction::Contract([a, b], pairing) => {
                    let note = if pairing.fused { ", in one pass" } else { "" };
                    (
                        format!("{} * {}{note}", names[*a], names[*b]),
                        flops(&schedule.values[*a].0, pairing, &schedule.values[*b].0),
                    )
                }
            };
            names.push(format!("#{}{labels}", steps.len() + 1));
            steps.push(Step {
                formula: format!("{} = {formula}", names[names.len() - 1]),
                flops,
                entries: space.dim(),
            });
        }
        steps
    }

    /// The floating-point operations of all steps, for real entries.
    pub fn flops(&self) -> f64 {
        self.steps().iter().fold(0.0, |sum, step| sum + step.flops)
    }

    /// The entries that intermediate results and copies take at their peak.
    pub fn workspace(&self) -> usize {
        self.0.schedule.program.workspace()
    }

    /// The network in the DOT language, which Graphviz draws: `neato -Tsvg`.
    pub fn to_dot(&self) -> String {
        let network = &self.0.network;
        let mut dot = String::from("graph network {\n");
        let mut lines = BTreeMap::<_, Vec<String>>::new();
        for (k, tensor) in network.description().tensors.iter().enumerate() {
            let _ = writeln!(dot, "  t{k} [shape=box, label={:?}];", network.name(k));
            tensor
                .labels
                .iter()
                .for_each(|label| lines.entry(label).or_default().push(format!("t{k}")));
        }
        for (k, label) in network.description().output.iter().flatten().enumerate() {
            let _ = writeln!(dot, "  out{k} [shape=point];");
            lines.entry(label).or_default().push(format!("out{k}"));
        }
        for (label, ends) in lines {
            let _ = writeln!(dot, "  {} [label={:?}];", ends.join(" -- "), label.to_string());
        }
        dot + "}\n"
    }
}

fn flops<S: Sector>(left: &HomSpace<S>, pairing: &Pairing, right: &HomSpace<S>) -> f64 {
    let rows = pairing.open[0].iter().map(|&leg| left.leg(leg)).collect::<ProductSpace<S>>().fuse();
    let inner =
        pairing.closed[1].iter().map(|&leg| right.leg(leg)).collect::<ProductSpace<S>>().fuse();
    let columns = pairing.open[1]
        .iter()
        .map(|&leg| right.leg(leg).dual())
        .collect::<ProductSpace<S>>()
        .fuse();
    let (Ok(rows), Ok(inner), Ok(columns)) = (rows, inner, columns) else {
        return f64::INFINITY;
    };
    rows.iter().fold(0.0, |sum, (c, m)| {
        sum + 2.0 * m as f64 * inner.degeneracy(c) as f64 * columns.degeneracy(c) as f64
    })
}

/// Shows each step with its flops and the entries of its result.
impl<S: Sector> fmt::Display for Plan<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>10} {:>10}  step", "flops", "entries")?;
        for preparation in &self.0.preparations {
            if let Preparation::ScaleLeg { tensor, leg, diagonal } = *preparation {
                let [tensor, diagonal] = [tensor, diagonal].map(|k| self.0.network.name(k));
                writeln!(f, "{:21}  scale leg {leg} of {tensor} by {diagonal}", "")?;
            }
        }
        for Step { formula, flops, entries } in self.steps() {
            writeln!(f, "{flops:>10.2e} {entries:>10}  {formula}")?;
        }
        write!(
            f,
            "{:>10.2e} {:>10}  total flops, and entries of workspace",
            self.flops(),
            self.workspace()
        )
    }
}
