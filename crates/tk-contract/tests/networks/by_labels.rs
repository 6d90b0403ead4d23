//! Random networks, in every order, against dense arrays.

use itertools::Itertools;
use rand::prelude::*;
use tk_contract::search::{Greedy, Optimal};
use tk_contract::{Factor, Network, Operand};
use tk_dense::Scalar;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::{DiagonalTensor, TensorMap};

use crate::draw::{Draw, assert_close, for_seeds, with_unit};
use crate::reference::assert_network;

/// For each tensor, the label and the outgoing space of each leg.
pub type Wiring<S> = Vec<Vec<(i32, Space<S>)>>;

/// Lines between any two tensors, or from one to itself, and open legs.
pub fn wiring<S: Sector>(
    draw: &mut Draw<S>,
    tensors: usize,
    [lines, open]: [usize; 2],
    space: impl Fn(&mut Draw<S>) -> Space<S>,
) -> Wiring<S> {
    let mut wiring = vec![Vec::new(); tensors];
    for label in (1..=lines as i32).chain(-(open as i32)..0) {
        let v = space(draw);
        if label > 0 {
            wiring[draw.below(tensors)].push((label, v.dual()));
        }
        wiring[draw.below(tensors)].push((label, v));
    }
    wiring.iter_mut().for_each(|legs| legs.shuffle(&mut draw.rng));
    wiring
}

pub fn network(labels: &[Vec<i32>], codomain_len: usize) -> Network {
    Network::ncon(labels, codomain_len).unwrap()
}

fn any_order<S: ClebschGordan, T: Scalar>(draw: &mut Draw<S>) {
    let (count, lines) = (1 + draw.below(6), draw.below(6));
    let open = draw.below((7 - lines).min(4));
    let wiring = wiring(draw, count, [lines, open], |draw| with_unit(draw.space(2.0)));
    let (mut labels, legs): (Vec<Vec<i32>>, Vec<Vec<Space<S>>>) =
        wiring.into_iter().map(|legs| legs.into_iter().unzip()).unzip();
    let tensors: Vec<TensorMap<S, T>> = legs.iter().map(|legs| draw.tensor(legs)).collect();
    let codomain_len = draw.below(open + 1);
    let result = network(&labels, codomain_len).contract(&tensors).unwrap();

    let natural = |labels: &[i32]| labels.iter().map(|&label| (label + 10) as usize).collect_vec();
    let labelled =
        tensors.iter().zip(&labels).map(|(tensor, labels)| (tensor, natural(labels))).collect_vec();
    assert_network(&result, &labelled, &natural(&(1..=open as i32).map(|k| -k).collect_vec()));

    // Conjugating an adjoint gives the tensor back.
    let (conjugated, _) = draw.arrange(0..count);
    let mut operands = tensors.clone();
    for &k in &conjugated {
        labels[k].rotate_left(tensors[k].codomain().len());
        operands[k] = tensors[k].adjoint();
    }
    let network = network(&labels, codomain_len).conjugate(conjugated);
    let orders = [(); 3].map(|()| network.clone().order(draw.arrange(1..=lines as i32).0));
    for network in
        orders.into_iter().chain([network.clone().search(Optimal), network.search(Greedy)])
    {
        assert_close(&network.contract(&operands).unwrap(), &result);
    }
}

/// Diagonals on lines, on open legs, in chains, alone and in loops equal their full copies, whichever
/// operands are bound.
fn diagonals<S: SymmetricBraiding, T: Scalar>(draw: &mut Draw<S>) {
    let (count, lines, open) = (1 + draw.below(3), draw.below(4), draw.below(3));
    let mut wiring = wiring(draw, count, [lines, open], |draw| with_unit(draw.space(4.0)));
    let diagonal = |draw: &mut Draw<S>, v: &Space<S>| {
        draw.map::<T>(std::slice::from_ref(v), std::slice::from_ref(v)).diagonal().unwrap()
    };
    let mut diagonals: Vec<DiagonalTensor<S, T>> = Vec::new();
    let v = draw.space(4.0);
    let ends = if draw.below(2) == 0 { [50, 50] } else { [-1 - open as i32, -2 - open as i32] };
    wiring.push(vec![(ends[0], v.clone()), (ends[1], v.dual())]);
    diagonals.push(diagonal(draw, &v));
    for label in 100..100 + draw.below(5) as i32 {
        let tensor = draw.below(wiring.len());
        let leg = draw.below(wiring[tensor].len().max(1));
        if let Some((old, v)) = wiring[tensor].get_mut(leg) {
            let mut legs = vec![(std::mem::replace(old, label), v.clone()), (label, v.dual())];
            legs.shuffle(&mut draw.rng);
            diagonals.push(diagonal(draw, &legs[0].1));
            wiring.push(legs);
        }
    }
    let (labels, legs): (Vec<Vec<i32>>, Vec<Vec<Space<S>>>) =
        wiring.into_iter().map(|legs| legs.into_iter().unzip()).unzip();
    let tensors: Vec<TensorMap<S, T>> =
        legs[..count].iter().map(|legs| draw.tensor(legs)).collect();
    let full =
        tensors.iter().cloned().chain(diagonals.iter().map(|d| d.to_full().unwrap())).collect_vec();
    let factors: Vec<Factor<_>> =
        tensors.iter().map(Operand::factor).chain(diagonals.iter().map(Operand::factor)).collect();
    let mut network = network(&labels, 0);
    if draw.below(2) == 0 {
        network = network.conjugate(0..full.len());
    }
    let expected = network.contract(full).unwrap();
    assert_close(&network.contract(&factors).unwrap(), &expected);

    let (bound, free) = draw.arrange(0..factors.len());
    let free = free.iter().sorted().map(|&k| &factors[k]).collect_vec();
    assert_close(&network.bind(&factors, bound).unwrap().run(free).unwrap(), &expected);
}

fn both<S: ClebschGordan<Context: Default>, T: Scalar>(sectors: usize) {
    for_seeds(80, sectors, any_order::<S, T>);
    for_seeds(60, sectors, diagonals::<S, T>);
}

#[test]
fn u1() {
    both::<U1, f64>(4);
}

#[test]
fn su2() {
    both::<Su2, f64>(2);
}

#[test]
fn fermions() {
    both::<FermionNumber, Complex64>(3);
}
