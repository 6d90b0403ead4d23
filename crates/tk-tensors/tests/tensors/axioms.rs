//! What must hold in every category, also where there are no dense arrays.

use itertools::Itertools;
use tk_sectors::*;
use tk_spaces::{ProductSpace, Space};

use crate::draw::{Draw, around, assert_close, for_seeds};
use crate::user_sectors::Regauged;

type Tensor<S> = tk_tensors::TensorMap<S, Complex64>;

fn transposes<S: Sector>(draw: &mut Draw<S>) {
    let t: Tensor<S> = draw.any_tensor(5);
    let (p, q) = draw.rotate(around(&t));
    let turned = t.transpose(&p, &q).unwrap();
    assert!((turned.norm() - t.norm()).abs() < 1e-12 * (1.0 + t.norm()));
    let back = [p, q]
        .concat()
        .into_iter()
        .enumerate()
        .sorted_by_key(|&(_, old)| old)
        .map(|(new, _)| new)
        .collect_vec();
    let (p, q) = back.split_at(t.codomain().len());
    assert_close(&turned.transpose(p, q).unwrap(), &t);

    let mut cycled = t.clone();
    for _ in 0..t.num_legs() {
        let mut legs = around(&cycled);
        legs.rotate_left(1);
        let (p, q) = legs.split_at_mut(t.codomain().len());
        q.reverse();
        cycled = cycled.transpose(p, q).unwrap();
    }
    assert_close(&cycled, &t);
}

/// Turning a diagram upside down reverses compositions and outer products.
fn half_turns<S: Sector>(draw: &mut Draw<S>) {
    let turn = |t: &Tensor<S>| {
        let legs = (0..t.num_legs()).rev().collect_vec();
        t.transpose(&legs[..t.domain().len()], &legs[t.domain().len()..]).unwrap()
    };
    let v = draw.spaces(5);
    let (a, b): (Tensor<S>, Tensor<S>) =
        (draw.map(&v[..1], &v[1..3]), draw.map(&v[1..3], &v[3..4]));
    assert_close(&turn(&(&a * &b)), &(turn(&b) * turn(&a)));
    let c: Tensor<S> = draw.map(&v[4..], &v[4..]);
    assert_close(&turn(&a.outer(&c).unwrap()), &turn(&c).outer(&turn(&a)).unwrap());
    assert_close(
        &(a.outer(&c).unwrap() * b.outer(&c).unwrap()),
        &(&a * &b).outer(&(&c * &c)).unwrap(),
    );

    let loop_value = c.trace().unwrap();
    assert_close(
        &a.outer(&c).unwrap().planar_trace(&[[1, 4]], &[0], &[2, 3]).unwrap(),
        &(&a * loop_value),
    );
    assert_close(
        &c.outer(&a).unwrap().planar_trace(&[[0, 2]], &[1], &[3, 4]).unwrap(),
        &(&a * loop_value),
    );
}

fn grouping<S: Sector>(draw: &mut Draw<S>) {
    let v = draw.spaces(5);
    let t: Tensor<S> = draw.map(&v[..4], &v[4..]);
    let start = draw.below(3);
    let pair = &v[start..start + 2];
    let fuser = Tensor::isomorphism([&ProductSpace::new(pair).fuse().unwrap()], pair).unwrap();
    let [before, after] =
        [&v[..start], &v[start + 2..4]].map(|spaces| Tensor::identity(spaces).unwrap());
    let expected = before.outer(&fuser).unwrap().outer(&after).unwrap() * &t;
    assert_close(&t.fuse_legs(start..start + 2).unwrap(), &expected);
    assert_close(&t.adjoint().fuse_legs(start + 1..start + 3).unwrap(), &expected.adjoint());
    assert_close(&expected.split_leg(start, pair).unwrap(), &t);

    let unit = Tensor::<S>::isometry([&Space::unit()], []).unwrap();
    let [before, after] =
        [&v[..start], &v[start..4]].map(|spaces| Tensor::identity(spaces).unwrap());
    let expected = before.outer(&unit).unwrap().outer(&after).unwrap() * &t;
    assert_close(&t.insert_unit_in_codomain(start).unwrap(), &expected);
    assert_close(&t.adjoint().insert_unit_in_domain(start).unwrap(), &expected.adjoint());
    assert_close(&expected.remove_unit(start).unwrap(), &t);
}

/// Crosses codomain legs `i` and `i + 1`.
pub fn cross<S: Braided>(t: &Tensor<S>, i: usize, inverse: bool) -> Tensor<S> {
    let [mut legs, mut levels] = [(); 2].map(|()| (0..t.num_legs()).collect_vec());
    legs.swap(i, i + 1);
    levels.swap(i, i + usize::from(inverse));
    let (p, q) = legs.split_at(t.codomain().len());
    t.braid(p, q, &levels).unwrap()
}

fn braids<S: Braided>(draw: &mut Draw<S>) {
    let v = draw.spaces(5);
    let t: Tensor<S> = draw.map(&v[..4], &v[4..]);
    let (i, inverse) = (draw.below(2), draw.below(2) == 1);
    let word = |letters: [usize; 3]| letters.iter().fold(t.clone(), |t, &k| cross(&t, k, inverse));
    assert_close(&word([i, i + 1, i]), &word([i + 1, i, i + 1]));
    assert_close(&cross(&cross(&t, i, inverse), i, !inverse), &t);

    // A line that crosses itself is twisted, whichever way its arrow points.
    let one = Tensor::identity([&v[0]]).unwrap();
    let curl =
        cross(&one.outer(&one).unwrap(), 0, inverse).planar_trace(&[[1, 3]], &[0], &[2]).unwrap();
    assert_close(&curl, &if inverse { one.untwist(&[0]) } else { one.twist(&[0]) }.unwrap());

    let (legs, _) = draw.arrange(0..5);
    assert_close(&t.flip(&legs).unwrap().unflip(&legs).unwrap(), &t);
    assert_close(&t.unflip(&legs).unwrap().flip(&legs).unwrap(), &t);
}

fn flipped_bonds<S: SymmetricBraiding>(draw: &mut Draw<S>) {
    let v = draw.spaces(3);
    let a: Tensor<S> = draw.tensor(&[v[0].clone(), v[1].clone(), v[2].clone()]);
    let b: Tensor<S> = draw.tensor(&[v[0].dual(), v[1].dual(), v[2].dual()]);
    let flipped = a.flip(&[1]).unwrap().contract(&b.flip(&[1]).unwrap(), &[[1, 1]]).unwrap();
    assert_close(&flipped, &a.contract(&b, &[[1, 1]]).unwrap());
}

fn planar<S: Sector<Context: Default>>(sectors: usize) {
    for axioms in [transposes::<S>, half_turns::<S>, grouping::<S>] {
        for_seeds(25, sectors, axioms);
    }
}

fn braided<S: Braided<Context: Default>>(sectors: usize) {
    planar::<S>(sectors);
    for_seeds(25, sectors, braids::<S>);
}

#[test]
fn fibonacci() {
    braided::<Fibonacci>(2);
}

#[test]
fn ising_in_a_complex_gauge() {
    braided::<Regauged<Ising>>(3);
}

#[test]
fn a4_in_a_complex_gauge() {
    braided::<Regauged<A4>>(4);
    for_seeds(40, 4, flipped_bonds::<Regauged<A4>>);
}

#[test]
fn fermions_with_charge_and_spin() {
    braided::<(FermionParity, U1, Su2)>(8);
    for_seeds(40, 8, flipped_bonds::<(FermionParity, U1, Su2)>);
}

#[test]
fn z3_with_a_cocycle() {
    planar::<TwistedZn<3, 1>>(3);
}

#[test]
fn the_abelian_shortcut_equals_the_general_algorithm() {
    type General = Regauged<FermionNumber, false>;
    fn operations<S: SymmetricBraiding>(t: &Tensor<S>, p: &[usize], q: &[usize]) -> Vec<Complex64> {
        let t = t.flip(p).unwrap().twist(q).unwrap().permute(p, q).unwrap();
        let legs = around(&t);
        let t = t.transpose(&legs[1..], &legs[..1]).unwrap().unflip(q).unwrap();
        let square = &t * t.adjoint();
        square
            .partial_trace(&[[0, 3], [5, 2]], &[4], &[1])
            .unwrap()
            .entries()
            .iter()
            .chain(t.entries())
            .copied()
            .collect()
    }
    for_seeds(40, 5, |draw: &mut Draw<FermionNumber>| {
        let legs = draw.spaces(4);
        let t: Tensor<_> = draw.tensor(&legs);
        let general = |space: &Space<FermionNumber>| {
            let plain = if space.is_dual() { space.dual() } else { space.clone() };
            let general = Space::new(plain.iter().map(|(&s, n)| (General::new(s), n))).unwrap();
            if space.is_dual() { general.dual() } else { general }
        };
        let [codomain, domain] =
            [t.codomain(), t.domain()].map(|side| side.iter().map(general).collect_vec());
        let mut twin = Tensor::zeros(&codomain, &domain).unwrap();
        twin.entries_mut().copy_from_slice(t.entries());
        let (p, q) = draw.arrange(0..4);
        assert_eq!(operations(&t, &p, &q), operations(&twin, &p, &q));
    });
}
