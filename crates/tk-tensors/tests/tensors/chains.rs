//! Local operators that are applied in one pass, against one product at a time.

use std::cell::Cell;

use itertools::Itertools;
use rand::prelude::*;
use tk_dense::Scalar;
use tk_fusiontrees::{AnyRules, Rules, Sides};
use tk_sectors::*;
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;
use tk_tensors::plan::{Builder, Cut, Joint, Legs, Method, Pairing, Stream};

use crate::draw::{Draw, assert_close, for_seeds, with_unit};

/// An operator on some legs after the first, which stays the first.
fn operator<S: Sector, T: Scalar>(
    draw: &mut Draw<S>,
    large: &HomSpace<S>,
    is_planar: bool,
) -> (TensorMap<S, T>, Pairing) {
    let mut legs = around(large.codomain().len(), large.num_legs());
    if !is_planar {
        legs[1..].shuffle(&mut draw.rng);
    }
    let (joined, new) = (1 + draw.below(2), 1 + draw.below(2));
    let joined = joined.min(legs.len() - 1);
    let first = 1 + draw.below(legs.len() - joined);
    legs.rotate_left(first);
    let (closed, open): (Legs, Legs) =
        (legs[..joined].iter().rev().copied().collect(), legs[joined..].into());
    let codomain = closed.iter().map(|&leg| large.leg(leg).dual()).collect_vec();
    let domain = (0..new).map(|_| with_unit(draw.space(2.0))).collect_vec();

    let mut result = around(open.len(), open.len() + new);
    result.rotate_left(open.len() - first);
    if !is_planar {
        result[1..].shuffle(&mut draw.rng);
    }
    let (above, below) = result.split_at(1 + draw.below(result.len()));
    let pairing = Pairing {
        joint: Joint {
            left: Cut { open, closed },
            right: Cut { open: (joined..joined + new).collect(), closed: (0..joined).collect() },
        },
        result: Sides { codomain: above.into(), domain: below.iter().rev().copied().collect() },
        method: Method::Product,
    };
    (draw.map(&codomain, &domain), pairing)
}

fn around(codomain_len: usize, legs: usize) -> Vec<usize> {
    (0..codomain_len).chain((codomain_len..legs).rev()).collect()
}

/// Says whether two operators went without a tensor between them.
fn compare<S: Sector, T: Scalar>(draw: &mut Draw<S>, rules: AnyRules) -> bool {
    let long = with_unit(draw.space(3.0));
    let long = Space::new(long.iter().map(|(c, n)| (c.clone(), 8 + 9 * (n - 1)))).unwrap();
    let [above, below] =
        [(); 2].map(|()| (0..1 + draw.below(2)).map(|_| with_unit(draw.space(2.0))).collect_vec());
    let mut inputs: Vec<TensorMap<S, T>> = vec![draw.map(&[vec![long], above].concat(), &below)];
    let mut builders =
        [(); 2].map(|()| Builder::new(inputs[0].space().erased().symmetry(), Stream::ByPrice));
    let mut values =
        builders.each_mut().map(|builder| builder.input(&inputs[0].storage()).unwrap());
    let (count, mut between) = (2 + usize::from(draw.below(4) == 0), 0);
    for _ in 0..count {
        between = builders[0].space(values[0]).dim();
        let (operator, pairing) = operator(
            draw,
            &HomSpace::typed(builders[0].space(values[0]).clone()),
            rules.is_planar(),
        );
        let methods = [Method::Product, Method::LocalOperator];
        for ((builder, value), method) in builders.iter_mut().zip(&mut values).zip(methods) {
            let small = builder.input(&operator.storage()).unwrap();
            let pairing = Pairing { method, ..pairing.clone() };
            *value = builder.contract(rules, *value, small, &pairing).unwrap();
        }
        inputs.push(operator);
    }
    let [plain, local] = builders
        .into_iter()
        .zip(values)
        .map(|(builder, value)| builder.finish(value))
        .collect_array()
        .unwrap();
    let inputs = inputs.iter().collect_vec();
    let expected = plain.run(&inputs).unwrap();
    assert!(expected.norm() > 0.0);
    assert_close(&local.run(&inputs).unwrap(), &expected);

    let (mut sum, [alpha, beta]) = (expected.clone(), [-3.0, 2.0].map(T::from_f64));
    local.run_into(&inputs, alpha, beta, &mut sum).unwrap();
    assert_close(&-sum, &expected);
    count == 2 && local.workspace() < between
}

fn check<S: Sector<Context: Default>, T: Scalar>(sectors: usize, rules: &Rules<S>) {
    let chained = Cell::new(0);
    for_seeds(40, sectors, |draw| {
        chained.set(chained.get() + usize::from(compare::<S, T>(draw, rules.erased())))
    });
    assert!(chained.get() >= 15, "only {} chains", chained.get());
}

#[test]
fn with_groups() {
    check::<U1, f64>(4, &Rules::by_labels());
    check::<Su2, Complex64>(3, &Rules::by_labels());
    check::<A4, f64>(4, &Rules::by_labels());
}

#[test]
fn with_fermions() {
    check::<FermionParity, f64>(2, &Rules::by_labels());
}

#[test]
fn with_anyons() {
    check::<Fibonacci, Complex64>(2, &Rules::planar());
}
