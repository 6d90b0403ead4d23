//! The search for an order of contraction, from an empty cache.

use std::hash::Hash;
use std::time::Instant;

use tensorkit::prelude::*;
use tensorkit::search::{Auto, Graph, Optimal, Part, Strategy};

/// Lines as pairs of tensors.
type Lines = Vec<[usize; 2]>;

/// The norm of a PEPS: two layers of `width × height` tensors.
fn peps_norm(width: usize, height: usize) -> Lines {
    let sites = width * height;
    let layer = |first| grid(width, height).into_iter().map(move |line| line.map(|k| first + k));
    layer(0).chain(layer(sites)).chain((0..sites).map(|k| [k, sites + k])).collect()
}

fn grid(width: usize, height: usize) -> Lines {
    let sites = 0..width * height;
    let across = sites.clone().filter(|k| (k + 1) % width > 0).map(|k| [k, k + 1]);
    across.chain(sites.skip(width).map(|k| [k - width, k])).collect()
}

/// The expectation value of an operator on `sites` neighbours, through one layer of a binary MERA.
/// Tensor 0 is the operator, and tensor 1 the density matrix above the layer.
fn mera(sites: usize) -> Lines {
    let gates = sites.div_ceil(2);
    let gate = |layer: usize, k: usize| 2 + layer * (2 * gates + 1) + k;
    let isometry = |layer: usize, k: usize| gate(layer, gates + k);
    let mut lines =
        vec![[isometry(0, 0), isometry(1, 0)], [isometry(0, gates), isometry(1, gates)]];
    lines.extend((sites..2 * gates).map(|site| [gate(0, site / 2), gate(1, site / 2)]));
    for layer in 0..2 {
        lines.extend((0..sites).map(|site| [0, gate(layer, site / 2)]));
        lines.extend((0..2 * gates).map(|k| [gate(layer, k / 2), isometry(layer, k.div_ceil(2))]));
        lines.extend((0..=gates).map(|k| [isometry(layer, k), 1]));
    }
    lines
}

/// Reports the time of another strategy. Then it finds nothing, so that no plan is compiled.
#[derive(PartialEq, Eq, Hash)]
struct Timed<X>(X, String);

impl<X: Strategy> Strategy for Timed<X> {
    fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
        let start = Instant::now();
        self.0.search(graph, parts).expect("the network is within the strategy's reach");
        println!("| {} | {} | {:.3} |", self.1, parts.len(), start.elapsed().as_secs_f64());
        None
    }
}

fn time<S>(name: &str, lines: &Lines, bond: &str, strategy: impl Strategy + Eq + Hash)
where
    S: SymmetricBraiding<Context: Default>,
{
    let bond: Space<S> = bond.parse().unwrap();
    let count = lines.iter().flatten().max().unwrap() + 1;
    let (mut labels, mut legs) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (&[from, to], label) in lines.iter().zip(1..) {
        for (tensor, space) in [(from, bond.clone()), (to, bond.dual())] {
            labels[tensor].push(label);
            legs[tensor].push(space);
        }
    }
    let zeros = |legs: &Vec<Space<S>>| TensorMap::<S, f32>::zeros(legs, []).unwrap();
    let tensors: Vec<_> = legs.iter().map(zeros).collect();
    let network = Network::ncon(labels, 0).unwrap();
    tensorkit::cache::clear();
    network.search(Timed(strategy, format!("{name} | {bond}"))).plan(&tensors).unwrap_err();
}

fn main() {
    println!("| Network | Bond | Tensors | Seconds |\n|---|---|--:|--:|");
    for (name, lines) in [
        ("MERA, exact", mera(5)),
        ("MERA, exact", mera(7)),
        ("PEPS norm, exact", peps_norm(3, 3)),
        ("PEPS norm, exact", peps_norm(5, 2)),
        ("grid, exact", grid(5, 4)),
    ] {
        time::<Trivial>(name, &lines, "0 => 4", Optimal);
        time::<Su2>(name, &lines, "0 => 1, 1/2 => 1", Optimal);
    }
    for (name, lines) in
        [("grid, heuristic", grid(20, 10)), ("PEPS norm, heuristic", peps_norm(20, 5))]
    {
        time::<Trivial>(name, &lines, "0 => 2", Auto);
        time::<Su2>(name, &lines, "0 => 1, 1/2 => 1", Auto);
    }
}
