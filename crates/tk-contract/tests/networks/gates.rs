//! A small operator on a few legs of a tensor that has many.

use itertools::Itertools;
use rand::prelude::*;
use tk_contract::{ncon, ncon_planar};
use tk_sectors::{AnySector, Complex64, Symmetry};
use tk_spaces::Space;

use crate::draw::{Draw, around, assert_close, with_unit};

type Tensor = tk_tensors::TensorMap<AnySector, Complex64>;

const LEGS: usize = 6;

fn for_each_case(names: &[&str], case: fn(&mut Draw<AnySector>)) {
    for (name, seed) in names.iter().cartesian_product(0..12) {
        let sectors = name.parse::<Symmetry>().unwrap().sectors().take(4).collect_vec();
        println!("{name}, seed {seed}");
        case(&mut Draw::new(&sectors, seed));
    }
}

fn sites(draw: &mut Draw<AnySector>, count: usize) -> Vec<Space<AnySector>> {
    (0..count).map(|_| with_unit(draw.space(1.0))).collect()
}

/// The labels of a tensor that was made from a state by bending all but `above` legs down.
fn bent(labels: &[i32], above: usize) -> Vec<i32> {
    labels[..above].iter().chain(labels[above..].iter().rev()).copied().collect()
}

/// Against a turn that leaves only the joined legs in the codomain, and a plain product.
fn on_neighbours(draw: &mut Draw<AnySector>) {
    let (taken, given) = (1 + draw.below(3), 1 + draw.below(3));
    let (legs, new, start) = (sites(draw, LEGS), sites(draw, given), draw.below(LEGS - taken + 1));
    let (state, gate): (Tensor, Tensor) =
        (draw.map(&legs, &[]), draw.map(&new, &legs[start..start + taken]));
    let others = (start + taken..LEGS).chain(0..start).rev().collect_vec();
    let turned = state.transpose(&(start..start + taken).collect_vec(), &others).unwrap();
    let (applied, count) = (&gate * turned, LEGS - taken + given);
    let mut back = around(&applied);
    back.rotate_right(start);
    let expected = applied.transpose(&back, &[]).unwrap();

    let (above, above_after) = (draw.below(LEGS + 1), draw.below(count + 1));
    let mut labels = bent(&(1..=count as i32).map(|leg| -leg).collect_vec(), above_after);
    let joined = 1..=taken as i32;
    let of_gate = labels.splice(start..start + given, joined.clone()).chain(joined).collect_vec();
    let (tensor, labels) = (state.repartition(above).unwrap(), bent(&labels, above));
    let found = ncon_planar(&[(&gate, &of_gate), (&tensor, &labels)], above_after).unwrap();
    assert_close(&found, &expected.repartition(above_after).unwrap());
}

/// Against a permutation of the joined legs to the front, and a plain product.
fn on_any_legs(draw: &mut Draw<AnySector>) {
    let legs = sites(draw, LEGS);
    let tensor: Tensor = draw.tensor(&legs);
    let mut order = (0..LEGS).collect_vec();
    order.shuffle(&mut draw.rng);
    let front = tensor.permute(&order[..2], &order[2..]).unwrap();
    let gate: Tensor = draw.map(front.codomain(), front.codomain());
    let duals = (0..2).filter(|&leg| front.leg(leg).is_dual()).collect_vec();
    let back = (0..LEGS).sorted_by_key(|&place| order[place]).collect_vec();
    let (codomain, domain) = back.split_at(tensor.codomain().len());
    let expected = (&gate * front.twist(&duals).unwrap()).permute(codomain, domain).unwrap();

    let mut labels = (1..=LEGS as i32).map(|leg| -leg).collect_vec();
    let of_gate = [labels[order[0]], labels[order[1]], 1, 2];
    (labels[order[0]], labels[order[1]]) = (1, 2);
    assert_close(
        &ncon(&[(&gate, &of_gate), (&tensor, &labels)], codomain.len()).unwrap(),
        &expected,
    );
}

#[test]
fn a_gate_on_neighbouring_legs() {
    for_each_case(
        &["U1", "SU2", "A4", "fSU2", "Fibonacci", "SU2_4", "TwistedZn<3,1>"],
        on_neighbours,
    );
}

#[test]
fn a_gate_on_any_two_legs() {
    for_each_case(&["U1", "SU2", "A4", "fZ2", "fSU2"], on_any_legs);
}
