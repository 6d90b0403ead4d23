//! The history of a value, and the walk back through it.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::{FxHashMap, FxHashSet};
use tk_sectors::Result;

use crate::vector::{Erased, Vector};
use crate::walk::Walk;

/// One for each of some values. `None` stands for zero.
pub type Cotangents = Vec<Option<Erased>>;

/// From the cotangents of the outputs to those of the inputs, of which the flags say which are
/// wanted. One output at least has a cotangent.
type Pullback = Box<dyn Fn(Cotangents, &[bool], &Walk) -> Result<Cotangents> + Send + Sync>;

/// One operation that was carried out.
struct Node {
    /// Greater than that of every input.
    time: u64,
    inputs: Vec<History>,
    num_outputs: usize,
    /// A variable has none.
    pullback: Option<Pullback>,
}

/// The operation that gave a value, and which of its outputs that is. A constant has none.
#[derive(Clone, Default)]
pub struct History(Option<(Arc<Node>, usize)>);

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_constant() { "constant" } else { "tracked" })
    }
}

impl History {
    pub fn variable() -> Self {
        Self(Some((Node::new(Vec::new(), 1, None), 0)))
    }

    pub fn is_constant(&self) -> bool {
        self.0.is_none()
    }

    /// The histories of the outputs of an operation. They are constant if all its inputs are.
    pub fn record(inputs: Vec<Self>, num_outputs: usize, pullback: Pullback) -> Vec<Self> {
        if inputs.iter().all(Self::is_constant) {
            return vec![Self::default(); num_outputs];
        }
        let node = Node::new(inputs, num_outputs, Some(pullback));
        (0..num_outputs).map(|k| Self(Some((node.clone(), k)))).collect()
    }

    /// Records an operation with one output.
    pub fn join<Y: Vector>(
        inputs: Vec<Self>,
        pullback: impl Fn(&Y, &[bool]) -> Result<Cotangents> + Send + Sync + 'static,
    ) -> Self {
        let erased = move |cotangents: Cotangents, wanted: &[bool], _: &Walk| {
            pullback(cotangents[0].as_ref().expect("the one output is used").get(), wanted)
        };
        Self::record(inputs, 1, Box::new(erased)).remove(0)
    }

    /// Records a function of this value.
    pub fn then<Y: Vector, X: Vector>(
        &self,
        pullback: impl Fn(&Y) -> Result<X> + Send + Sync + 'static,
    ) -> Self {
        Self::join(vec![self.clone()], move |y, _| Ok(vec![if_wanted(true, || pullback(y))?]))
    }

    /// Records a function of this value and another, with a pullback for each.
    pub fn and<Y: Vector, A: Vector, B: Vector>(
        &self,
        other: &Self,
        first: impl Fn(&Y) -> Result<A> + Send + Sync + 'static,
        second: impl Fn(&Y) -> Result<B> + Send + Sync + 'static,
    ) -> Self {
        Self::join(vec![self.clone(), other.clone()], move |y, wanted| {
            Ok(vec![if_wanted(wanted[0], || first(y))?, if_wanted(wanted[1], || second(y))?])
        })
    }

    fn node(&self) -> Option<&Node> {
        self.0.as_ref().map(|(node, _)| &**node)
    }

    fn key(&self) -> Option<(u64, usize)> {
        self.0.as_ref().map(|(node, output)| (node.time, *output))
    }
}

pub fn if_wanted<X: Vector>(
    wanted: bool,
    compute: impl FnOnce() -> Result<X>,
) -> Result<Option<Erased>> {
    Ok(if wanted { Some(Box::new(compute()?)) } else { None })
}

impl Node {
    fn new(inputs: Vec<History>, num_outputs: usize, pullback: Option<Pullback>) -> Arc<Self> {
        static CLOCK: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self { time: CLOCK.fetch_add(1, Relaxed), inputs, num_outputs, pullback })
    }
}

/// A loop, where the default would recurse once for each operation of a chain.
impl Drop for Node {
    fn drop(&mut self) {
        // A pullback may hold inputs too, so it goes while the list keeps them alive.
        self.pullback = None;
        let mut orphans = std::mem::take(&mut self.inputs);
        while let Some(History(link)) = orphans.pop() {
            if let Some(mut node) = link.and_then(|(node, _)| Arc::into_inner(node)) {
                orphans.append(&mut node.inputs);
            }
        }
    }
}

/// Takes cotangents of `outputs` back to `inputs`. Only operations between the two are visited.
pub fn backward(
    outputs: &[History],
    seeds: Cotangents,
    inputs: &[History],
    walk: &Walk,
) -> Result<Cotangents> {
    let goals: FxHashSet<_> = inputs.iter().filter_map(History::key).collect();
    let nodes = between(outputs, &goals);
    let mut sums = FxHashMap::<(u64, usize), Erased>::default();
    accumulate(&mut sums, outputs, seeds)?;
    for node in nodes.values().rev() {
        let leads_on = |input: &History| {
            input.key().is_some_and(|key| goals.contains(&key) || nodes.contains_key(&key.0))
        };
        let wanted: Vec<bool> = node.inputs.iter().map(leads_on).collect();
        let cotangents: Cotangents = (0..node.num_outputs)
            .map(|k| (node.time, k))
            .map(
                |key| {
                    if goals.contains(&key) { sums.get(&key).cloned() } else { sums.remove(&key) }
                },
            )
            .collect();
        if let Some(pullback) =
            node.pullback.as_ref().filter(|_| cotangents.iter().any(Option::is_some))
        {
            accumulate(&mut sums, &node.inputs, pullback(cotangents, &wanted, walk)?)?;
        }
    }
    Ok(inputs.iter().map(|input| sums.get(&input.key()?).cloned()).collect())
}

/// The operations, by time, that the outputs depend on and that themselves depend on a goal.
fn between<'a>(outputs: &'a [History], goals: &FxHashSet<(u64, usize)>) -> BTreeMap<u64, &'a Node> {
    let start = goals.iter().map(|&(time, _)| time).min().unwrap_or(u64::MAX);
    let mut earlier = BTreeMap::new();
    let mut unseen: Vec<&Node> = outputs.iter().filter_map(History::node).collect();
    while let Some(node) = unseen.pop() {
        if node.time > start && earlier.insert(node.time, node).is_none() {
            unseen.extend(node.inputs.iter().filter_map(History::node));
        }
    }
    let mut nodes = BTreeMap::new();
    for (time, node) in earlier {
        let mut inputs = node.inputs.iter().filter_map(History::key);
        if inputs.any(|key| goals.contains(&key) || nodes.contains_key(&key.0)) {
            nodes.insert(time, node);
        }
    }
    nodes
}

fn accumulate(
    sums: &mut FxHashMap<(u64, usize), Erased>,
    values: &[History],
    cotangents: Cotangents,
) -> Result<()> {
    for (key, cotangent) in
        values.iter().zip(cotangents).filter_map(|(value, x)| value.key().zip(x))
    {
        match sums.get_mut(&key) {
            Some(sum) => sum.add(1.0, &*cotangent)?,
            None => drop(sums.insert(key, cotangent)),
        }
    }
    Ok(())
}
