//! The search for an order of contraction, from an empty cache.

use std::hash::Hash;
use std::time::Instant;

use itertools::Itertools;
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

/// The expectation value of an operator on a cube of `side` sites, through one layer of a MERA that
/// halves a lattice of so many `axes`. Tensor 0 is the operator, and tensor 1 the density matrix above.
fn mera(side: usize, axes: u32) -> Lines {
    let gates = side.div_ceil(2);
    let (num_gates, num_isometries) = (gates.pow(axes), (gates + 1).pow(axes));
    let layers = [2, 2 + num_gates + num_isometries];
    let mut lines = Lines::new();
    // The isometries take the sites from 0 on in pairs along each axis, and the gates those from 1 on.
    for site in (0..axes).map(|_| 0..2 * gates + 2).multi_cartesian_product() {
        let is_within = |len: usize| site.iter().all(|x| (1..=len).contains(x));
        let isometry = num_gates + site.iter().fold(0, |k, x| k * (gates + 1) + x / 2);
        let gate =
            is_within(2 * gates).then(|| site.iter().fold(0, |k, x| k * gates + (x - 1) / 2));
        lines.extend(gate.iter().flat_map(|gate| layers.map(|k| [k + gate, k + isometry])));
        let lowest = layers.map(|k| k + gate.unwrap_or(isometry));
        if is_within(side) { lines.extend(lowest.map(|k| [0, k])) } else { lines.push(lowest) }
    }
    lines.extend((0..num_isometries).flat_map(|k| layers.map(|first| [first + num_gates + k, 1])));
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
        ("MERA, exact", mera(5, 1)),
        ("MERA, exact", mera(7, 1)),
        ("PEPS norm, exact", peps_norm(3, 3)),
        ("PEPS norm, exact", peps_norm(5, 2)),
        ("grid, exact", grid(5, 4)),
    ] {
        time::<Trivial>(name, &lines, "0 => 4", Optimal);
        time::<Su2>(name, &lines, "0 => 1, 1/2 => 1", Optimal);
    }
    time::<Trivial>("2D MERA, exact", &mera(3, 2), "0 => 3", Optimal);
    time::<Z2>("2D MERA, exact", &mera(3, 2), "0 => 2, 1 => 1", Optimal);
    for (name, lines) in
        [("grid, heuristic", grid(20, 10)), ("PEPS norm, heuristic", peps_norm(20, 5))]
    {
        time::<Trivial>(name, &lines, "0 => 2", Auto);
        time::<Su2>(name, &lines, "0 => 1, 1/2 => 1", Auto);
    }
}
