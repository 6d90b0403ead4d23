//! Every operation equals the same operation on dense arrays.

use itertools::Itertools;
use rand::prelude::*;
use tk_dense::{Complex32, Scalar};
use tk_fusiontrees::{AnyRules, Sides};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;
use tk_tensors::plan::{Cut, Joint, Method, Operation, Pairing, Program};

use crate::draw::{Draw, around, assert_close, for_seeds};
use crate::reference::assert_network;
use crate::user_sectors::Regauged;

fn own_labels<S: Sector, T: Scalar>(t: &TensorMap<S, T>) -> (&TensorMap<S, T>, Vec<usize>) {
    (t, (0..t.num_legs()).collect())
}

fn one_tensor<S: ClebschGordan, T: Scalar>(draw: &mut Draw<S>) {
    let t: TensorMap<S, T> = draw.any_tensor(5);
    let (array, tolerance) = (t.to_dense().unwrap(), 1e3 * T::EPSILON * (1.0 + t.norm().powi(2)));
    assert_close(&TensorMap::from_dense(&array, t.codomain(), t.domain()).unwrap(), &t);

    let other: TensorMap<S, T> = draw.map(t.codomain(), t.domain());
    let overlap: T = array.iter().zip(&other.to_dense().unwrap()).map(|(x, &y)| x.conj() * y).sum();
    assert!((t.inner(&other).unwrap() - overlap).modulus() < tolerance);
    assert!(
        (t.norm().powi(2) - array.iter().map(|x| x.modulus().powi(2)).sum::<f64>()).abs()
            < tolerance
    );

    let swapped = (t.codomain().len()..t.num_legs()).chain(0..t.codomain().len()).collect_vec();
    let adjoint = array.permuted_axes(swapped).mapv(Scalar::conj);
    assert_close(&TensorMap::from_dense(&adjoint, t.domain(), t.codomain()).unwrap(), &t.adjoint());

    let (p, q) = draw.arrange(0..t.num_legs());
    let permuted = t.permute(&p, &q).unwrap();
    assert_network(&permuted, &[own_labels(&t)], &[&p[..], &q].concat());
    let before: TensorMap<S, T> = draw.map(permuted.codomain(), permuted.domain());
    let (mut sum, [alpha, beta]) =
        (before.clone(), [0.5, -2.0].map(|x| T::nearest(Complex64::new(x, 1.0))));
    t.permute_into(&p, &q, alpha, beta, &mut sum).unwrap();
    assert_close(&sum, &(permuted * alpha + before * beta));

    // A leg that folds around the left side differs from one that is permuted there by its twist.
    let (p, q) = draw.rotate(around(&t));
    let start = p.first().or(q.last()).copied();
    let folded = around(&t).into_iter().take_while(|&leg| Some(leg) != start).collect_vec();
    assert_network(
        &t.transpose(&p, &q).unwrap(),
        &[own_labels(&t.twist(&folded).unwrap())],
        &[p, q].concat(),
    );
}

fn traces<S: ClebschGordan, T: Scalar>(draw: &mut Draw<S>) {
    let (loops, open) = (1 + draw.below(2), draw.below(3));
    let spaces = draw.spaces(4);
    let mut legs = (0..loops + open).map(|k| (k, spaces[k].clone())).collect_vec();
    legs.extend((0..loops).map(|k| (k, spaces[k].dual())));
    legs.shuffle(&mut draw.rng);
    let (labels, legs): (Vec<usize>, Vec<Space<S>>) = legs.into_iter().unzip();
    let t: TensorMap<S, T> = draw.tensor(&legs);
    let at = |label| labels.iter().positions(move |&l| l == label);
    let pairs = (0..loops).map(|label| at(label).collect_array().unwrap()).collect_vec();
    let (p, q) = draw.arrange((loops..loops + open).flat_map(at));
    let output = p.iter().chain(&q).map(|&leg| labels[leg]).collect_vec();
    assert_network(&t.partial_trace(&pairs, &p, &q).unwrap(), &[(&t, labels.clone())], &output);

    let square: TensorMap<S, T> = draw.map(&spaces[..open], &spaces[..open]);
    let size = square.codomain().dim().round() as usize;
    let diagonal: T = square.to_dense().unwrap().into_iter().step_by(size + 1).sum();
    assert!(
        (square.trace().unwrap() - diagonal).modulus() < 1e3 * T::EPSILON * (1.0 + square.norm())
    );
}

fn two_tensors<S: ClebschGordan, T: Scalar>(draw: &mut Draw<S>) {
    let [joined, left, right] = [(); 3].map(|()| draw.below(3));
    let spaces = draw.spaces(6);
    let mut labels =
        [(0..joined + left).collect_vec(), (0..joined).chain(4..4 + right).collect_vec()];
    labels.iter_mut().for_each(|labels| labels.shuffle(&mut draw.rng));
    let a: TensorMap<S, T> =
        draw.tensor(&labels[0].iter().map(|&l| spaces[l].clone()).collect_vec());
    let b: TensorMap<S, T> =
        draw.tensor(&labels[1].iter().map(|&l| spaces[l].dual()).collect_vec());
    let network = [(&a, labels[0].clone()), (&b, labels[1].clone())];
    let pairs = (0..joined)
        .map(|label| labels.each_ref().map(|l| l.iter().position(|&l| l == label).unwrap()))
        .collect_vec();
    let open = labels.concat().into_iter().filter(|&label| label >= joined).collect_vec();
    let plain = a.contract(&b, &pairs).unwrap();
    assert_network(&plain, &network, &open);

    // Every way to do it gives the same: by either method, and with either tensor on the left.
    let (p, q) = draw.arrange(0..left + right);
    let cut = |k: usize| Cut {
        open: labels[k].iter().positions(|&label| label >= joined).collect(),
        closed: pairs.iter().map(|pair| pair[k]).collect(),
    };
    for (method, swapped) in
        [(Method::LocalOperator, false), (Method::LocalOperator, true), (Method::Product, true)]
    {
        let pairing = Pairing {
            joint: Joint { left: cut(0), right: cut(1) },
            result: Sides { codomain: p[..].into(), domain: q[..].into() },
            method,
        };
        let (x, y, pairing) = if swapped { (&b, &a, pairing.swapped()) } else { (&a, &b, pairing) };
        let operation = Operation::Contract(AnyRules::by_labels::<S>(), pairing.into());
        let program = Program::combining(x.storage(), y.storage(), operation).unwrap();
        assert_close(&program.run(&[x, y]).unwrap(), &plain.permute(&p, &q).unwrap());
    }
}

fn products<S: ClebschGordan, T: Scalar>(draw: &mut Draw<S>) {
    let [u, v, w] = [(); 3].map(|()| (0..draw.below(3)).map(|_| draw.space(4.0)).collect_vec());
    let (a, b): (TensorMap<S, T>, TensorMap<S, T>) = (draw.map(&u, &v), draw.map(&v, &w));
    let matrix = |t: &TensorMap<S, T>| {
        let shape = [t.codomain(), t.domain()].map(|side| side.dim().round() as usize);
        t.to_dense().unwrap().mapv(Scalar::to_c64).into_shape_with_order(shape).unwrap()
    };
    let (x, y) = (matrix(&a), matrix(&b));
    let entry = |(i, j)| T::nearest((0..x.ncols()).map(|k| x[[i, k]] * y[[k, j]]).sum());
    let product = ndarray::Array2::from_shape_fn((x.nrows(), y.ncols()), entry);
    assert_close(&(&a * &b), &TensorMap::project_dense(&product, &u, &w).unwrap().tensor);

    let c: TensorMap<S, T> = draw.map(&w[..w.len().min(1)], &u[..u.len().min(1)]);
    let both = a.outer(&c).unwrap();
    let kron = ndarray::linalg::kron(&x, &matrix(&c)).mapv(T::nearest);
    assert_close(&both, &TensorMap::from_dense(&kron, both.codomain(), both.domain()).unwrap());
}

pub fn everything<S: ClebschGordan<Context: Default>, T: Scalar>(seeds: u64, sectors: usize) {
    for operations in [one_tensor::<S, T>, traces::<S, T>, two_tensors::<S, T>, products::<S, T>] {
        for_seeds(seeds, sectors, operations);
    }
}

/// Random cases over two small irreps, then the adjoint irrep, which its own square holds twice.
fn special_unitary<const N: usize>(labels: [&str; 3]) {
    let sectors = labels.map(|label| label.parse::<Sun<N>>().unwrap());
    for seed in 0..4 {
        for operations in [one_tensor::<_, f64>, traces::<_, f64>, two_tensors::<_, f64>] {
            operations(&mut Draw::new(&sectors[..2], seed));
        }
    }
    let v = Space::new([(sectors[2], 1)]).unwrap();
    let draw = &mut Draw::new(&sectors, 0);
    let [a, b]: [TensorMap<_>; 2] =
        [(); 2].map(|()| draw.tensor(&[v.clone(), v.dual(), v.clone()]));
    assert_eq!(a.entries().len(), 2);
    for order in (0..3).permutations(3) {
        assert_network(&a.permute(&order[..1], &order[1..]).unwrap(), &[own_labels(&a)], &order);
    }
    let network = [(&a, vec![0, 1, 2]), (&b, vec![1, 3, 4])];
    let both = a.contract(&b, &[[1, 0]]).unwrap().permute(&[2, 0], &[1, 3]).unwrap();
    assert_network(&both, &network, &[3, 0, 2, 4]);
}

/// Between two large irreps, inner lines are found from the side of the small ones.
fn large_beside_small(large: &str, small: &str) {
    let [large, small] = [large, small].map(|text| text.parse::<Space<AnySector>>().unwrap());
    let rng = &mut StdRng::seed_from_u64(0);
    let t: TensorMap<_> = TensorMap::random([&large, &small], [&large, &small], rng).unwrap();
    for (order, above) in (0..4).permutations(4).zip((0..=4).cycle()) {
        let permuted = t.permute(&order[..above], &order[above..]).unwrap();
        assert_network(&permuted, &[own_labels(&t)], &order);
        let mut turned = around(&permuted);
        turned.rotate_left(1);
        assert_network(
            &permuted.transpose(&turned, &[]).unwrap(),
            &[own_labels(&permuted)],
            &turned,
        );
    }
}

#[test]
fn large_irreps() {
    large_beside_small("SU2(17/2 => 1, 9 => 1)", "SU2(1/2 => 1, 1 => 1)");
    large_beside_small("SU3([3,1] => 1)", "SU3([1,0] => 1)");
}

#[test]
fn su3() {
    special_unitary::<3>(["[1,0]", "[0,1]", "[1,1]"]);
}

#[test]
fn su4() {
    special_unitary::<4>(["[1,0,0]", "[0,1,0]", "[1,0,1]"]);
}

macro_rules! tests {
    ($($name:ident: $sector:ty, $scalar:ty, $sectors:literal;)+) => {$(
        #[test]
        fn $name() {
            everything::<$sector, $scalar>(60, $sectors);
        }
    )+};
}

tests! {
    trivial: Trivial, f64, 1;
    z3: Z3, Complex64, 3;
    u1: U1, f64, 4;
    u1_single_complex: U1, Complex32, 4;
    su2: Su2, Complex64, 3;
    su2_single: Su2, f32, 4;
    a4: A4, f64, 4;
    a4_in_a_complex_gauge: Regauged<A4>, Complex64, 4;
    fermion_parity: FermionParity, f64, 2;
    fermions_with_charge_and_spin: (FermionParity, U1, Su2), Complex64, 8;
}
