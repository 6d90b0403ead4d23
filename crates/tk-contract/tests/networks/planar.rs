//! Planar diagrams, against composition and outer products of their layers.

use itertools::Itertools;
use rand::prelude::*;
use tk_contract::search::{Greedy, Optimal};
use tk_contract::{Crossing, Factor, Network, Operand, ncon_planar, planar};
use tk_dense::Scalar;
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::by_labels::network;
use crate::draw::{Draw, around, assert_close, for_seeds, with_unit};
use crate::several_units::{Spoiled, three_units};
use crate::space;

type Piece<S, T> = Factor<TensorMap<S, T>>;
type Layer<S, T> = fn(&mut Draw<S>, &[Space<S>]) -> Option<(Piece<S, T>, TensorMap<S, T>)>;

/// So many spaces that lead from one unit to another, or one if it takes that.
fn strands_between<S: Sector>(
    draw: &mut Draw<S>,
    left: S,
    right: &S,
    count: usize,
) -> Vec<Space<S>> {
    let count = count.max(usize::from(left != *right));
    let mut regions = vec![left];
    regions.extend((1..count).map(|_| draw.unit()));
    regions.extend((count > 0).then(|| right.clone()));
    let strand = |(left, right)| {
        let space = draw.space_between(left, right, 2.0);
        // Most random networks are zero, unless every line can be trivial.
        let unit = if space.is_dual() { space.left_unit().dual() } else { space.left_unit() };
        if left == right { space.supremum(&unit).unwrap() } else { space }
    };
    regions.iter().tuple_windows().map(strand).collect()
}

/// Stacks tensors on neighbouring strands, closes some strands, and turns each tensor and the
/// whole. It gives the network, its operands and its value.
fn circuit<S: Sector, T: Scalar>(
    draw: &mut Draw<S>,
    crossing: Layer<S, T>,
) -> (Network, Vec<Piece<S, T>>, TensorMap<S, T>) {
    let leftmost = draw.unit();
    let outside =
        TensorMap::<S, T>::identity([&Space::new([(leftmost.clone(), 1)]).unwrap()]).unwrap();
    let (mut labels, mut operands, mut fresh) = (Vec::<Vec<i32>>::new(), Vec::new(), 1..);
    let (mut value, mut strands, mut inputs) =
        (outside.planar_trace(&[[0, 1]], &[], &[]).unwrap(), Vec::new(), Vec::new());
    for _ in 0..1 + draw.below(6) {
        let start = draw.below(strands.len() + 1);
        let end = start + draw.below((strands.len() - start).min(3) + 1);
        let (old, above) = (
            value.codomain().clone(),
            draw.below(3).min((4 + end - start).saturating_sub(strands.len())),
        );
        // A tensor at the right edge may also have a leg that runs down to the domain.
        let extra = usize::from(end == strands.len() && inputs.len() < 2 && draw.below(2) == 0);
        let (factor, layer, order) = match crossing(draw, &old[start..end]).filter(|_| extra == 0) {
            Some((factor, layer)) => (factor, layer, vec![0, 1, 2, 3]),
            None => {
                let region = |k: usize| match old[..k].last() {
                    Some(strand) => strand.sectors()[0].right_unit(),
                    None => leftmost.clone(),
                };
                let right = if extra == 0 { region(end) } else { draw.unit() };
                let domain = [&old[start..end], &strands_between(draw, region(end), &right, extra)];
                let (codomain, domain) =
                    (strands_between(draw, region(start), &right, above), domain.concat());
                let mut layer = draw.map::<T>(&codomain, &domain);
                if layer.num_legs() == 0 {
                    layer = TensorMap::from_scalar(layer.entries()[0]);
                }
                let (p, q) = draw.rotate(around(&layer));
                (layer.transpose(&p, &q).unwrap().factor(), layer, [p, q].concat())
            }
        };
        let (new, down) = (
            fresh.by_ref().take(layer.codomain().len()).collect_vec(),
            fresh.by_ref().take(extra).collect_vec(),
        );
        let legs = new
            .iter()
            .copied()
            .chain(strands.splice(start..end, new.clone()))
            .chain(down.clone())
            .collect_vec();
        labels.push(order.iter().map(|&leg| legs[leg]).collect());
        operands.push(factor);
        inputs.extend(down);
        let one = |spaces: &[Space<S>]| TensorMap::<S, T>::identity(spaces).unwrap();
        let widened = one(&old[..start]).outer(&layer).unwrap().outer(&one(&old[end..])).unwrap();
        value = widened * value.outer(&one(&layer.domain()[end - start..])).unwrap();
    }
    let (p, q) = draw.rotate(around(&value));
    let open = [strands, inputs].concat();
    let output = p.iter().chain(&q).map(|&leg| open[leg]).collect_vec();
    for label in labels.iter_mut().flatten() {
        *label = output.iter().position(|open| open == label).map_or(*label, |k| -1 - k as i32);
    }
    let mut shuffled = labels.into_iter().zip(operands).collect_vec();
    shuffled.shuffle(&mut draw.rng);
    let (labels, operands): (Vec<_>, Vec<_>) = shuffled.into_iter().unzip();
    (network(&labels, p.len()), operands, value.transpose(&p, &q).unwrap())
}

fn every_order<S: Sector, T: Scalar>(draw: &mut Draw<S>, crossing: Layer<S, T>) {
    let (network, operands, mut expected) = circuit(draw, crossing);
    if expected.num_legs() == 0 {
        // Labels do not say which region is outside, but all orders choose the same.
        let found = network.contract_planar(&operands).unwrap();
        let [number, wanted] = [&found, &expected].map(|t| t.trace().unwrap());
        assert!((number - wanted).modulus() < 1e-12 * (1.0 + wanted.modulus()));
        assert_eq!(found.scalar().unwrap(), number);
        expected = found;
    }
    for network in [network.clone(), network.clone().search(Optimal), network.search(Greedy)] {
        assert_close(&network.contract_planar(&operands).unwrap(), &expected);
        let (bound, free) = draw.arrange(0..operands.len());
        let free = free.iter().sorted().map(|&k| &operands[k]).collect_vec();
        assert_close(&network.bind_planar(&operands, bound).unwrap().run(free).unwrap(), &expected);
    }
}

fn crossing<S: Braided>(
    draw: &mut Draw<S>,
    strands: &[Space<S>],
) -> Option<(Piece<S, Complex64>, TensorMap<S, Complex64>)> {
    let [v, w] = strands else { return None };
    let crossing = if draw.below(2) == 0 { Crossing::over() } else { Crossing::under() };
    Some((Factor::new(&crossing), crossing.of(v, w).to_tensor().unwrap()))
}

#[test]
fn anyons_with_crossings() {
    for_seeds(200, 2, |draw| every_order(draw, crossing::<Fibonacci>));
}

#[test]
fn fermions_with_crossings() {
    for_seeds(100, 3, |draw| every_order(draw, crossing::<FermionNumber>));
}

#[test]
fn a_category_without_braiding() {
    for_seeds(60, 3, |draw| every_order::<TwistedZn<3, 1>, Complex64>(draw, |_, _| None));
}

#[test]
fn categories_with_several_units() {
    let three = TableSector::list(&three_units()).collect_vec();
    for_seeds(200, 6, |draw| every_order::<IsingBimodule, f64>(draw, |_, _| None));
    (0..100)
        .for_each(|seed| every_order::<_, Complex64>(&mut Draw::new(&three, seed), |_, _| None));
}

#[test]
#[should_panic = "off by"]
fn a_wrong_symbol_between_units_shows() {
    for_seeds(200, 6, |draw| every_order::<Spoiled, f64>(draw, |_, _| None));
}

#[test]
fn a_closed_diagram_is_the_sum_over_the_units_of_its_regions() {
    for_seeds(20, 6, |draw: &mut Draw<IsingBimodule>| {
        let v = draw.spaces(3);
        let [a, b, c] = [0, 1, 2].map(|_| draw.map::<f64>(&v[..2], &v[..2]));
        let (beside, trace) = (draw.map::<f64>(&v[2..], &v[2..]), (&a * &b * &c).trace().unwrap());
        let ring = Network::einsum("ijkl,klmn,mnij->").unwrap();
        for network in [ring.clone().search(Optimal), ring] {
            let closed = network.contract_planar([&a, &b, &c]).unwrap();
            assert!((closed.scalar().unwrap() - trace).abs() < 1e-12 * (1.0 + trace.abs()));
            assert_close(&planar!([x; y] = closed[] * beside[x; y]).unwrap(), &(&beside * trace));
        }
        let apart = planar!([x; y] = a[i, j; k, l] * beside[x; y] * b[k, l; m, n] * c[m, n; i, j]);
        assert_close(&apart.unwrap(), &(&beside * trace));

        let (d, two) = (beside.diagonal().unwrap(), TensorMap::<_>::from_scalar(2.0));
        let found = planar!([] = d[i; j] * d[j; i] * two[]).unwrap().scalar().unwrap();
        assert!((found / d.norm().powi(2) - 2.0).abs() < 1e-13);
    });
}

#[test]
fn a_closed_diagram_keeps_to_its_unit_among_hundreds() -> Result<()> {
    let symmetry = Symmetry::product(["IsingBimodule".parse()?; 9]);
    let last = *symmetry.units().last().unwrap();
    let one: TensorMap<AnySector> = TensorMap::identity([&Space::new([(last, 3)])?])?;
    let closed = planar!([] = one[a; a])?;
    assert_eq!((closed.block(&last).unwrap().sum(), closed.trace()?), (3.0, 3.0));
    Ok(())
}

#[test]
fn for_bosons_planar_equals_by_labels() {
    for_seeds(60, 2, |draw| {
        let (network, operands, expected) = circuit::<Su2, f64>(draw, |_, _| None);
        assert_close(&network.contract(&operands).unwrap(), &expected);
        assert_close(&network.contract_planar(&operands).unwrap(), &expected);
    });
}

#[test]
fn a_crossing_acts_as_its_tensor_from_every_side() {
    for_seeds(60, 2, |draw: &mut Draw<Fibonacci>| {
        let [v, w, x] = [(); 3].map(|()| with_unit(draw.space(3.0)));
        let crossing =
            if draw.below(2) == 0 { Crossing::over() } else { Crossing::under() }.of(&v, &w);
        let full: TensorMap<_, Complex64> = crossing.to_tensor().unwrap();
        let (mut ring, shared) = (around(&full), 1 + draw.below(4));
        ring.rotate_left(draw.below(4));
        let mut labels = vec![0; 4];
        ring.iter().zip(0..).for_each(|(&leg, k)| {
            labels[leg] = if k < shared as i32 { k + 1 } else { shared as i32 - k - 2 }
        });
        let legs =
            ring[..shared].iter().rev().map(|&leg| full.leg(leg).dual()).chain([x]).collect_vec();
        let other = draw.map::<Complex64>(&legs, &[]);
        let (p, q) = draw.rotate(around(&other));
        let other_labels = p
            .iter()
            .chain(&q)
            .map(|&leg| if leg < shared { (shared - leg) as i32 } else { -1 })
            .collect_vec();
        let (network, other) =
            (network(&[labels, other_labels], 5 - shared), other.transpose(&p, &q).unwrap());
        assert_close(
            &network.contract_planar((&crossing, &other)).unwrap(),
            &network.contract_planar((&full, &other)).unwrap(),
        );
    });
}

fn figure_eight_knot<S: Braided>(anyon: S) -> Result<Complex64> {
    let v = Space::new([(anyon, 1)])?;
    planar!([] = over(&v, &v)[a, b; d, e] * under[e, c; f, g] * over[d, f; a, h] * under[h, g; b, c])?.scalar()
}

#[test]
fn knots_and_links() {
    assert!((figure_eight_knot(Fibonacci::Tau).unwrap() + 2.0).norm() < 1e-13);
    assert!((figure_eight_knot(Ising::Sigma).unwrap() + 2_f64.sqrt()).norm() < 1e-13);
    let tau = space::<Fibonacci>("tau => 1");
    let unlinked = planar!([] = conj(over(&tau, &tau)[a, b; c, d]) * over[a, b; c, d])
        .unwrap()
        .scalar()
        .unwrap();
    assert!((unlinked - Fibonacci::Tau.dim().powi(2)).norm() < 1e-13);
    let curl = planar!([a; c] = over(&tau, &tau)[a, x; c, x]).unwrap();
    assert!((curl.entries()[0] - Fibonacci::Tau.twist()).norm() < 1e-13);
}

#[test]
fn a_trace_that_is_planar_only_after_a_contraction() {
    let (v, rng) = (space::<Fibonacci>("1 => 2, tau => 1"), &mut StdRng::seed_from_u64(1));
    let t: TensorMap<_> = TensorMap::random([&v, &v], [&v, &v], rng).unwrap();
    let x: TensorMap<_> = TensorMap::random([&v], [], rng).unwrap();
    let absorbed = &t * x.outer(&TensorMap::<_>::identity([&v]).unwrap()).unwrap();
    let expected = absorbed.planar_trace(&[[0, 2]], &[1], &[]).unwrap();
    assert_close(&planar!([o] = t[a, o; i, a] * x[i]).unwrap(), &expected);
    assert_close(&ncon_planar(&[(&t, &[1, -1, 2, 1]), (&x, &[2])], 1).unwrap(), &expected);
}

#[test]
fn lines_that_cross_are_named() {
    let v = space::<Fibonacci>("1 => 1, tau => 1");
    let t: TensorMap<_> = TensorMap::identity([&v, &v]).unwrap();
    let wide: TensorMap<_> = TensorMap::identity([&v, &v, &v]).unwrap();
    for (result, pairs) in [
        (planar!([a, b; c, d] = t[a, b; x, y] * t[y, x; c, d]), &[["x", "y"]][..]),
        (planar!([b, a, c; d, e, f] = wide[a, b, c; d, e, f]), &[["a", "b"]]),
        (planar!([b; c] = t[a, b; c, a]), &[["a", "b"], ["a", "c"]]),
        (planar!([] = t[a, b; b, a]), &[["a", "b"]]),
    ] {
        let error = result.unwrap_err();
        let names = |pair: &[&str; 2]| {
            pair.iter().all(|label| error.to_string().contains(&format!("`{label}`")))
        };
        assert!(error.kind() == ErrorKind::NotPlanar && pairs.iter().any(names), "{error}");
    }
}
