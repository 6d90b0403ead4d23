//! What a plan does, as numbers, as text and as a drawing.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use itertools::Itertools;
use tk_fusiontrees::Sides;
use tk_sectors::Sector;
use tk_tensors::plan::{BlockSizes, Legs, Method, ProductLegs};

use crate::compile::Compiled;
use crate::diagram::Preparation;
use crate::indices::Indices;
use crate::plan::Plan;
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
        steps(&self.compiled)
    }

    /// The floating-point operations of all steps, for real entries.
    pub fn flops(&self) -> f64 {
        total_flops(&self.steps())
    }

    /// The entries that intermediate results and copies take at their peak.
    pub fn workspace(&self) -> usize {
        self.compiled.program.workspace()
    }

    /// The network in the DOT language, which Graphviz draws: `neato -Tsvg`.
    pub fn to_dot(&self) -> String {
        to_dot(&self.compiled.diagram.indices)
    }
}

/// Shows each step with its flops and the entries of its result.
impl<S: Sector> fmt::Display for Plan<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(&self.compiled, f)
    }
}

fn steps(Compiled { diagram, schedule, entries, .. }: &Compiled) -> Vec<Step> {
    let (mut inputs, mut sizes) = (schedule.inputs.iter(), BlockSizes::new(&diagram.spaces));
    let (mut names, mut steps) = (Vec::<String>::new(), Vec::new());
    for ((instruction, ends), &entries) in
        schedule.instructions.iter().zip(&schedule.ends).zip(entries)
    {
        let Sides { codomain, domain } =
            ends.map(|side| side.iter().map(|&end| &diagram.labels[end]).join(", "));
        let labels = format!("[{codomain}; {domain}]");
        let (formula, flops) = match instruction {
            Instruction::Input => {
                let name = inputs.next().map(|input| diagram.indices.name(input.operand));
                names.push(name.unwrap_or_default() + &labels);
                continue;
            }
            Instruction::Move { source, .. } => (names[*source].clone(), 0.0),
            Instruction::Contract { left, right, pairing } => {
                let ends_at = |tensor: usize, legs: &[usize]| -> Legs {
                    let all = schedule.ends[tensor].both().into_iter().flatten().collect_vec();
                    legs.iter().map(|&leg| *all[leg]).collect()
                };
                let mut columns = ends_at(*right, &pairing.joint.right.open);
                columns.iter_mut().for_each(|end| *end = diagram.partner[*end]);
                let legs = ProductLegs {
                    rows: &ends_at(*left, &pairing.joint.left.open),
                    inner: &ends_at(*right, &pairing.joint.right.closed),
                    columns: &columns,
                };
                let note =
                    if pairing.method == Method::LocalOperator { ", in one pass" } else { "" };
                let flops = 2.0 * sizes.work(legs, 0.0).multiplications;
                (format!("{} * {}{note}", names[*left], names[*right]), flops)
            }
        };
        let name = format!("#{}{labels}", steps.len() + 1);
        steps.push(Step { formula: format!("{name} = {formula}"), flops, entries });
        names.push(name);
    }
    steps
}

fn total_flops(steps: &[Step]) -> f64 {
    steps.iter().fold(0.0, |sum, step| sum + step.flops)
}

fn write_table(compiled: &Compiled, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "{:>10} {:>10}  step", "flops", "entries")?;
    for preparation in &compiled.preparations {
        if let Preparation::ScaleLeg { tensor, leg, diagonal } = *preparation {
            let [tensor, diagonal] = [tensor, diagonal].map(|k| compiled.diagram.indices.name(k));
            writeln!(f, "{:21}  scale leg {leg} of {tensor} by {diagonal}", "")?;
        }
    }
    let steps = steps(compiled);
    for Step { formula, flops, entries } in &steps {
        writeln!(f, "{flops:>10.2e} {entries:>10}  {formula}")?;
    }
    let (flops, workspace) = (total_flops(&steps), compiled.program.workspace());
    write!(f, "{flops:>10.2e} {workspace:>10}  total flops, and entries of workspace")
}

fn to_dot(indices: &Indices) -> String {
    let mut dot = String::from("graph network {\n");
    let mut lines = BTreeMap::<_, Vec<String>>::new();
    for (k, tensor) in indices.tensors.iter().enumerate() {
        let _ = writeln!(dot, "  t{k} [shape=box, label={}];", dot_string(&indices.name(k)));
        tensor
            .labels
            .iter()
            .for_each(|label| lines.entry(label).or_default().push(format!("t{k}")));
    }
    for (k, label) in indices.of_result().enumerate() {
        let _ = writeln!(dot, "  out{k} [shape=point];");
        lines.entry(label).or_default().push(format!("out{k}"));
    }
    for (label, ends) in lines {
        let _ =
            writeln!(dot, "  {} [label={}];", ends.join(" -- "), dot_string(&label.to_string()));
    }
    dot + "}\n"
}

/// DOT is UTF-8, and has no escape for a character by its number. Graphviz expands HTML entities.
fn dot_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' => quoted.push_str("&amp;"),
            '\n' => quoted.push_str("\\n"),
            _ => quoted.push(if character.is_control() { ' ' } else { character }),
        }
    }
    quoted + "\""
}

#[test]
fn labels_are_valid_dot() {
    use crate::Network;

    // A vowel sign is a letter, which Rust's `Debug` would escape.
    let dot = to_dot(Network::einsum("α\u{941},\u{941}中").unwrap().indices());
    assert!(
        dot.contains("t0 -- t1 [label=\"\u{941}\"]") && dot.contains("[label=\"中\"]"),
        "{dot}"
    );
    assert_eq!(dot_string("e\u{301}\t&m[\"\\N\"]\n"), "\"e\u{301} &amp;m[\\\"\\\\N\\\"]\\n\"");
}
