//! Cutting the rows or the columns of a product into tasks.
//!
//! A pass mixes the trees that have the same sectors on the sliced legs. Those form a *class*, and a
//! task takes the same box of degeneracies from all of them.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tk_dense::Axis;
use tk_fusiontrees::Side;
use tk_spaces::AnyHomSpace;

use super::Fusion;
use super::arrays::extents_of;
use crate::plan::legs::{Legs, Positions};
use crate::plan::storage::Storage;

/// What the panels of a task should hold together, which leaves room in the level-2 cache.
pub(super) const PANEL_ENTRIES: usize = 48_000;

/// The streamed side, whose trees the factor and the result share where both have their block.
pub(super) struct Streamed {
    pub sliced: Legs,
    pub blocks: Vec<Block>,
    pub trees: Vec<Tree>,
    /// The trees of each class.
    pub classes: Vec<Vec<usize>>,
    /// The number here of each tree of the factor, and of the result.
    pub in_factor: Vec<usize>,
    pub in_result: Vec<usize>,
}

/// A coupled sector.
pub(super) struct Block {
    /// Its number among the blocks of the factor, and of the result.
    pub in_factor: Option<usize>,
    pub in_result: Option<usize>,
    /// The size of those on the side that is not streamed, or 0.
    pub depth: usize,
    pub breadth: usize,
}

pub(super) struct Tree {
    pub block: usize,
    pub class: usize,
    /// Its number among the trees of the factor.
    pub in_factor: Option<u32>,
    /// Its first line within the block.
    pub start: usize,
    pub extents: Legs,
}

/// Some of the copies of a sector.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub start: usize,
    pub extent: usize,
}

/// A box of a class, with a cut for each sliced leg.
pub(super) struct Class {
    pub class: usize,
    pub cuts: Vec<Cut>,
}

#[derive(Default)]
pub(super) struct Task {
    /// No class comes twice.
    pub classes: Vec<Class>,
    /// In the order of their trees.
    pub members: Vec<Member>,
    pub stacks: Vec<Stack>,
}

/// The lines of one tree in a task.
pub(super) struct Member {
    pub tree: usize,
    /// Their first index and their number on each streamed leg.
    pub corner: Legs,
    pub extents: Legs,
    pub stack: usize,
    /// The first of them within the stack.
    pub line: usize,
}

/// The members of one block, end to end.
pub(super) struct Stack {
    pub block: usize,
    pub lines: usize,
}

impl Member {
    pub fn lines(&self) -> usize {
        self.extents.iter().product()
    }

    /// The first of its lines within the block, and the step between them along each leg.
    pub fn within_block(&self, tree: &Tree) -> (usize, Legs) {
        let steps: Legs = Axis::dense(tree.extents.iter().copied(), 1).map(|x| x.stride).collect();
        (tree.start + self.corner.iter().zip(&steps).map(|(k, n)| k * n).sum::<usize>(), steps)
    }
}

impl Task {
    pub fn member(&self, tree: usize) -> &Member {
        &self.members[self.members.partition_point(|member| member.tree < tree)]
    }
}

impl Streamed {
    pub fn new(fusion: &Fusion<'_>) -> Self {
        let (side, factor, result) = (fusion.side, &fusion.factor().space, fusion.product.result);
        let width = |space: &AnyHomSpace, block: Option<usize>| {
            let block = block.map(|block| space.block_at(block));
            block.map_or(0, |x| if side == Side::Codomain { x.columns } else { x.rows })
        };
        let mut streamed = Self {
            sliced: fusion.sliced_legs(),
            blocks: Vec::new(),
            trees: Vec::new(),
            classes: Vec::new(),
            in_factor: vec![0; factor.trees(side).count()],
            in_result: vec![0; result.trees(side).count()],
        };
        // A pass gathers the blocks that the result lacks too.
        let unused = factor.coupled().iter().filter(|&&c| result.block_number(c).is_none());
        let mut classes = FxHashMap::<Positions, usize>::default();
        for (block, &sector) in result.coupled().iter().chain(unused).enumerate() {
            let (in_factor, in_result) = (factor.block_number(sector), result.block_number(sector));
            let (depth, breadth) = (width(factor, in_factor), width(result, in_result));
            streamed.blocks.push(Block { in_factor, in_result, depth, breadth });

            let mut of_factor = in_factor.map_or(0..0, |k| factor.trees(side).in_block(k));
            let mut of_result = in_result.map_or(0..0, |k| result.trees(side).in_block(k));
            loop {
                let (in_factor, in_result) = (of_factor.next(), of_result.next());
                let known = in_result.map(|k| (result, k)).or(in_factor.map(|k| (factor, k)));
                let Some((space, tree)) = known else { break };
                let (number, positions) = (streamed.trees.len(), space.trees(side).positions(tree));
                in_factor.inspect(|&k| streamed.in_factor[k as usize] = number);
                in_result.inspect(|&k| streamed.in_result[k as usize] = number);

                let key = streamed.sliced.iter().map(|&leg| positions[leg]).collect();
                let class = *classes.entry(key).or_insert(streamed.classes.len());
                streamed.classes.resize_with(classes.len(), Vec::new);
                streamed.classes[class].push(number);
                let (start, extents) =
                    (space.starts(side)[tree as usize], extents_of(space, side, tree).collect());
                streamed.trees.push(Tree { block, class, in_factor, start, extents });
            }
        }
        streamed
    }

    pub fn of_factor(&self, tree: u32) -> &Tree {
        &self.trees[self.in_factor[tree as usize]]
    }

    pub fn of_result(&self, tree: u32) -> &Tree {
        &self.trees[self.in_result[tree as usize]]
    }

    /// Small classes share a task, and large ones are cut into boxes.
    pub fn for_each_task(&self, fusion: &Fusion<'_>, mut visit: impl FnMut(&Task)) {
        let (spans, budget) = (self.spans(fusion), PANEL_ENTRIES);
        let width = |block: &Block| match (fusion.gather, fusion.scatter) {
            (Some(_), None) => block.depth,
            (None, Some(_)) => block.breadth,
            _ => block.depth + block.breadth,
        };
        let (mut task, mut entries, mut lines) = (Task::default(), 0, 0);
        let mut flush = |task: &mut Task| {
            if !task.classes.is_empty() {
                visit(&self.with_members(std::mem::take(task)));
            }
        };
        for (class, trees) in self.classes.iter().enumerate() {
            // What each index of the sliced legs brings: entries of the panels, and lines of a block.
            let trees = trees.iter().map(|&tree| &self.trees[tree]);
            let first = &self.trees[self.classes[class][0]];
            let whole: Legs = self.sliced.iter().map(|&leg| first.extents[leg]).collect();
            let volume: usize = whole.iter().product();
            let lines_of = |tree: &Tree| tree.extents.iter().product::<usize>() / volume;
            let entries_each: usize =
                trees.clone().map(|tree| lines_of(tree) * width(&self.blocks[tree.block])).sum();
            let blocks = trees.clone().map(|tree| tree.block).dedup().count();
            let lines_each = (trees.map(lines_of).sum::<usize>() / blocks).max(1);
            // Rows that are read or written where they lie make a product only with their neighbours.
            let is_direct = fusion.side == Side::Codomain
                && (fusion.gather.is_none() || fusion.scatter.is_none());

            let most = (budget / entries_each.max(1))
                .max(fusion.least_lines.div_ceil(if is_direct { 1 } else { lines_each }));
            let is_full = entries + volume * entries_each > budget && lines >= fusion.least_lines;
            if is_full || volume > most {
                flush(&mut task);
                (entries, lines) = (0, 0);
            }
            let size = box_size(&whole, &spans, most, fusion.side == Side::Codomain);
            for cuts in boxes(&whole, &size) {
                task.classes.push(Class { class, cuts });
                if volume > most {
                    flush(&mut task);
                } else {
                    (entries, lines) =
                        (entries + volume * entries_each, lines + volume * lines_each);
                }
            }
        }
        flush(&mut task);
    }

    fn with_members(&self, mut task: Task) -> Task {
        for Class { class, cuts } in &task.classes {
            for &tree in &self.classes[*class] {
                let mut extents = self.trees[tree].extents.clone();
                let mut corner = Legs::from_elem(0, extents.len());
                for (&leg, cut) in self.sliced.iter().zip(cuts) {
                    (corner[leg], extents[leg]) = (cut.start, cut.extent);
                }
                task.members.push(Member { tree, corner, extents, stack: 0, line: 0 });
            }
        }
        task.members.sort_unstable_by_key(|member| member.tree);
        for member in &mut task.members {
            let block = self.trees[member.tree].block;
            if task.stacks.last().is_none_or(|stack| stack.block != block) {
                task.stacks.push(Stack { block, lines: 0 });
            }
            member.stack = task.stacks.len() - 1;
            member.line = task.stacks[member.stack].lines;
            task.stacks[member.stack].lines += member.lines();
        }
        task
    }

    /// For each sliced leg, about the least memory that a step along it spans in what is read and in
    /// what is written.
    fn spans(&self, fusion: &Fusion<'_>) -> Vec<f64> {
        let (factor, result) = (fusion.factor(), &Storage::plain(fusion.product.result.clone()));
        let source = fusion.gather.or(fusion.in_place.filter(|_| fusion.side == Side::Domain));
        let span = |&leg: &usize| {
            let read = source.and_then(|x| Some((x.tensor, fusion.source_leg(x, leg)?)));
            let written = fusion.scatter.and_then(|x| Some((x.tensor, fusion.target_leg(x, leg)?)));
            let read = read.unwrap_or((factor, fusion.first_leg(&factor.space) + leg));
            let written = written.unwrap_or((result, fusion.first_leg(&result.space) + leg));
            read.0.largest_stride(read.1).min(written.0.largest_stride(written.1))
        };
        self.sliced.iter().map(span).collect()
    }
}

/// A box of about `most` indices. It cuts the legs that span the most memory, which keeps long lines
/// whole. If the first leg `fills_registers`, it is cut into whole ones.
fn box_size(whole: &[usize], spans: &[f64], most: usize, fills_registers: bool) -> Legs {
    let mut size = Legs::from_slice(whole);
    while let volume = size.iter().product::<usize>()
        && volume > most
    {
        let span = |&leg: &usize| size[leg] as f64 * spans[leg];
        let legs = (0..size.len()).filter(|&leg| size[leg] > 1);
        let leg = legs.max_by(|x, y| span(x).total_cmp(&span(y))).expect("a box can be cut");
        size[leg] = (most / (volume / size[leg])).max(size[leg] / 2);
    }
    // Equal boxes leave no sliver.
    for (leg, (size, whole)) in size.iter_mut().zip(whole).enumerate() {
        *size = whole.div_ceil(whole.div_ceil(*size));
        if leg == 0 && fills_registers && *size > 8 {
            *size = size.next_multiple_of(8);
        }
    }
    size
}

/// The boxes of this size that cover the whole. The first leg runs fastest.
fn boxes(whole: &[usize], size: &[usize]) -> impl Iterator<Item = Vec<Cut>> {
    let counts: Legs = whole.iter().zip(size).map(|(whole, &size)| whole.div_ceil(size)).collect();
    (0..counts.iter().product()).map(move |mut number: usize| {
        let cut = |leg: usize| {
            let start = number % counts[leg] * size[leg];
            number /= counts[leg];
            Cut { start, extent: size[leg].min(whole[leg] - start) }
        };
        (0..whole.len()).map(cut).collect()
    })
}
