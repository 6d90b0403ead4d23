//! Networks so large that they run in place, in panels and in batches, against one move and one
//! composition at a time.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::prelude::*;
use tk_contract::Network;
use tk_dense::Scalar;
use tk_sectors::*;
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::by_labels::network;
use crate::draw::{Draw, around, with_unit};
use crate::space;

type Tensor<T> = TensorMap<AnySector, T>;
/// A label, and the outgoing space.
type Leg = (i32, Space<AnySector>);

/// A network in which each tensor joins the product of all before it.
struct Growing<T: Scalar> {
    draw: Draw<AnySector>,
    is_planar: bool,
    operands: Vec<Tensor<T>>,
    labels: Vec<Vec<i32>>,
    value: Tensor<T>,
    /// Those of the value's legs.
    open: Vec<i32>,
    lines: Vec<i32>,
    fresh: std::ops::RangeFrom<i32>,
}

fn hom_space(sides: [&[Leg]; 2]) -> HomSpace<AnySector> {
    let [above, below] = sides.map(|legs| legs.iter().map(|leg| leg.1.clone()));
    HomSpace::new(&above.collect_vec(), &below.map(|v| v.dual()).collect_vec()).unwrap()
}

impl<T: Scalar> Growing<T> {
    fn moved(&self, t: &Tensor<T>, codomain: &[usize], domain: &[usize]) -> Tensor<T> {
        if self.is_planar { t.transpose(codomain, domain) } else { t.permute(codomain, domain) }
            .unwrap()
    }

    /// Its entries repeat after a prime number, since an unoptimized generator is slow.
    fn random(&mut self, space: &HomSpace<AnySector>) -> Tensor<T> {
        let period = self.draw.map::<T>(&[crate::space("Trivial(0 => 5003)")], &[]);
        let as_adjoint = self.draw.below(3) == 0;
        let mut t =
            TensorMap::zeros_in(&if as_adjoint { space.adjoint() } else { space.clone() }).unwrap();
        for entries in t.entries_mut().chunks_mut(period.entries().len()) {
            entries.copy_from_slice(&period.entries()[..entries.len()]);
        }
        if as_adjoint { t.adjoint() } else { t }
    }

    /// A codomain and a domain that can be made of a ring of legs.
    fn arrange<X>(&mut self, ring: Vec<X>) -> (Vec<X>, Vec<X>) {
        let keeps_ring = self.is_planar || self.draw.below(3) == 0;
        if keeps_ring { self.draw.rotate(ring) } else { self.draw.arrange(ring) }
    }

    /// New legs, which are widened until the product with the `kept` ones has about `goal` entries.
    fn new_legs(&mut self, [kept, closed]: [&[Leg]; 2], goal: usize) -> Vec<Leg> {
        let count = if kept.len() < 2 { 3 } else { 1 + self.draw.below(3) }.min(6 - kept.len());
        let mut new = self
            .fresh
            .by_ref()
            .take(count)
            .map(|k| (k, with_unit(self.draw.space(5.0))))
            .collect_vec();
        let wide = 1 + self.draw.below(count);
        while hom_space([kept, &new]).dim() < goal && hom_space([closed, &new]).dim() < 400_000 {
            let v = &mut new[self.draw.below(wide)].1;
            let wider =
                v.iter().map(|(c, n)| (if v.is_dual() { c.dual() } else { *c }, n + 1 + n / 8));
            let wider = Space::new(wider).unwrap();
            *v = if v.is_dual() { wider.dual() } else { wider };
        }
        new.shuffle(&mut self.draw.rng);
        new
    }

    fn add_tensor(&mut self, goal: usize) {
        // Choose the legs to close.
        let mut ring = around(&self.value);
        if self.is_planar {
            let shift = self.draw.below(ring.len().max(1));
            ring.rotate_left(shift);
        } else {
            ring.shuffle(&mut self.draw.rng);
        }
        let count = (1 + self.draw.below(2)).min(ring.len());
        let closed = ring.split_off(ring.len() - count).into_iter().rev().collect_vec();
        let kept = ring.iter().map(|&k| (self.open[k], self.value.leg(k))).collect_vec();
        let joined = closed.iter().map(|&k| (self.open[k], self.value.leg(k).dual())).collect_vec();
        let new = self.new_legs([&kept, &joined], goal);

        // Draw the operand, with its legs in any order.
        let (above, below) = self.arrange([&joined[..], &new].concat());
        let operand = self.random(&hom_space([&above, &below]));
        let labels = above.iter().chain(&below).map(|leg| leg.0).collect_vec();

        // Compose. By labels, a line that runs against the composition gets a twist.
        let place = |leg: &Leg| labels.iter().position(|&label| label == leg.0).unwrap();
        let (p, q) =
            (joined.iter().map(place).collect_vec(), new.iter().rev().map(place).collect_vec());
        let mut right = self.moved(&operand, &p, &q);
        if !self.is_planar {
            right =
                right.twist(&joined.iter().positions(|leg| leg.1.is_dual()).collect_vec()).unwrap();
        }
        self.value = self.moved(&self.value, &ring, &closed) * right;
        self.open = kept.iter().chain(new.iter().rev()).map(|leg| leg.0).collect();
        self.lines.extend(joined.iter().map(|leg| leg.0));
        self.operands.push(operand);
        self.labels.push(labels);
    }

    /// The network in the order of its growth, and its value.
    fn finish(&mut self) -> (Network, Tensor<T>) {
        let (p, q) = self.arrange(around(&self.value));
        let output = p.iter().chain(&q).map(|&leg| self.open[leg]).collect_vec();
        for label in self.labels.iter_mut().flatten() {
            *label = output.iter().position(|open| open == label).map_or(*label, |k| -1 - k as i32);
        }
        (network(&self.labels, p.len()).order(self.lines.clone()), self.moved(&self.value, &p, &q))
    }
}

#[track_caller]
fn assert_equal<T: Scalar>(found: &Tensor<T>, expected: &Tensor<T>, context: &str) {
    let error = (found - expected).norm() / expected.norm();
    assert!(error < 1e3 * T::EPSILON, "{context}: off by {error:e}");
}

/// What each way of running shows in the debug form of a plan.
const PATHS: [(&str, &str); 5] = [
    ("in place", "right: Bands("),
    ("left panels", "gather: Some((Left"),
    ("right panels", "gather: Some((Right"),
    ("panels of results", "scatter: Some("),
    ("batches", "kernel: Batches("),
];

/// It gives the paths that the plan takes.
fn check_one<T: Scalar>(sectors: &[AnySector], is_planar: bool, seed: u64) -> Vec<&'static str> {
    let (operands, labels, open, lines) = Default::default();
    let (draw, value) = (Draw::new(sectors, seed), TensorMap::from_scalar(T::one()));
    let mut growing = Growing { draw, is_planar, operands, labels, value, open, lines, fresh: 1.. };
    for _ in 0..2 + growing.draw.below(4) {
        let goal = [20_000, 300_000, 500_000][growing.draw.below(3)];
        growing.add_tensor(goal);
    }
    let (network, expected) = growing.finish();
    let (Growing { operands, mut draw, .. }, context) = (growing, format!("seed {seed}"));

    let plan =
        if is_planar { network.plan_planar(&operands) } else { network.plan(&operands) }.unwrap();
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let found = on(1).install(|| plan.run(&operands)).unwrap();
    assert_equal(&found, &expected, &context);
    assert_equal(&on(3).install(|| plan.run(&operands)).unwrap(), &expected, &context);
    let (mut sum, [alpha, beta]) = (expected.clone(), [3.0, -2.0].map(T::from_f64));
    plan.run_into(&operands, alpha, beta, &mut sum).unwrap();
    assert_equal(&sum, &expected, &context);

    // The plan must not hold what it is shown of the free operands.
    let (bound, free) = draw.arrange(0..operands.len());
    let mut shown = operands.clone();
    free.iter().for_each(|&k| shown[k] = TensorMap::zeros_in(operands[k].space()).unwrap());
    let bound =
        if is_planar { network.bind_planar(shown, bound) } else { network.bind(shown, bound) };
    let (bound, free) = (bound.unwrap(), free.iter().sorted().map(|&k| &operands[k]).collect_vec());
    assert_equal(&bound.run(free.clone()).unwrap(), &expected, &context);
    let mut sum = expected.clone();
    bound.run_into(free, alpha, beta, &mut sum).unwrap();
    assert_equal(&sum, &expected, &context);

    let text = format!("{plan:?}");
    PATHS.iter().filter(|(_, sign)| text.contains(sign)).map(|&(name, _)| name).collect()
}

fn check<T: Scalar>(sectors: &str, is_planar: bool) {
    let sectors = space::<AnySector>(sectors).iter().map(|(&c, _)| c).collect_vec();
    let taken: BTreeSet<_> =
        (0..20).flat_map(|seed| check_one::<T>(&sectors, is_planar, seed)).collect();
    assert_eq!(taken.len(), PATHS.len(), "the seeds reach only {taken:?}");
}

#[test]
fn dense() {
    check::<f32>("Trivial(0 => 1)", false);
}

#[test]
fn abelian() {
    check::<f64>("U1(-1 => 1, 0 => 1, 1 => 1)", false);
}

#[test]
fn fermions() {
    check::<Complex64>("FermionParity(even => 1, odd => 1)", false);
}

#[test]
fn spins() {
    check::<f64>("Su2(0 => 1, 1/2 => 1, 1 => 1)", false);
}

#[test]
fn anyons() {
    check::<Complex64>("Fibonacci(1 => 1, tau => 1)", true);
}
