//! Results computed elsewhere.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// The SU(2) example of Devos and Haegeman's paper on TensorKit.jl, with two signs corrected.
#[test]
fn the_example_of_the_paper() {
    let v: Space<Su2> = "0 => 1, 1/2 => 1".parse().unwrap();
    let mut t: TensorMap<Su2> = TensorMap::zeros([&v, &v], [&v, &v]).unwrap();
    // The trees are stored in the paper's order, and blocks column by column.
    let entries @ [t11, t21, t12, t22, t33, t43, t34, t44, t55] =
        [2., 3., 5., 7., 11., 13., 17., 19., 23.];
    t.entries_mut().copy_from_slice(&entries);
    let root = 2_f64.sqrt();
    let transposed = [
        t11,
        root * t44,
        -root * t33,
        -0.5 * t22 - 1.5 * t55,
        t21 / root,
        t34,
        t43,
        -t12 / root,
        -0.5 * t22 + 0.5 * t55,
    ];
    assert_abs_diff_eq!(
        t.transpose(&[1, 3], &[0, 2]).unwrap().entries(),
        &transposed[..],
        epsilon = 1e-13
    );
    let permuted = [t11, -t21, -t12, t22, t44, t34, t43, t33, t55];
    assert_abs_diff_eq!(
        t.permute(&[1, 0], &[3, 2]).unwrap().entries(),
        &permuted[..],
        epsilon = 1e-13
    );
    let traced = [t11 + 2.0 * t44, 0.5 * t22 + t33 + 1.5 * t55];
    assert_abs_diff_eq!(
        t.partial_trace(&[[1, 3]], &[0], &[2]).unwrap().entries(),
        &traced[..],
        epsilon = 1e-13
    );
}

fn chain<S: SymmetricBraiding<Context = ()>>(space: &str, label: fn(&S) -> i64) -> [f64; 7] {
    let v: Space<S> = space.parse().unwrap();
    let [a, b] = [3, 5].map(|seed| {
        TensorMap::from_fn([&v, &v], [&v, &v], |pair, index| {
            let leg = |k: usize| {
                [7, 11, 13, 17][k] * label(pair.uncoupled(k))
                    + [23, 29, 31, 37][k] * (index[k] as i64 + 1)
            };
            ((seed + 19 * label(&pair.coupled()) + (0..4).map(leg).sum::<i64>()).rem_euclid(41)
                - 20) as f64
        })
        .unwrap()
    });
    let e = a.permute(&[1, 0], &[3, 2]).unwrap() * &a * &b;
    // A[a,b;c,d] B[c,e;a,e] A[d,f;f,b]
    let (traced_b, traced_a) =
        (b.partial_trace(&[[1, 3]], &[0], &[2]), a.partial_trace(&[[1, 2]], &[0], &[3]));
    let closed = a
        .contract(&traced_b.unwrap(), &[[2, 0], [0, 1]])
        .unwrap()
        .contract(&traced_a.unwrap(), &[[1, 0], [0, 1]]);
    let largest = |t: &TensorMap<S>| t.svd().unwrap().s.p_norm(f64::INFINITY).unwrap();
    [
        a.norm(),
        a.trace().unwrap(),
        e.norm(),
        e.trace().unwrap(),
        largest(&e),
        largest(&a.permute(&[1, 3], &[0, 2]).unwrap()),
        closed.unwrap().scalar().unwrap(),
    ]
}

/// The first five are TensorKit.jl's output, as published in github.com/Ryo-wtnb11/TeNeT.
#[test]
fn a_chain_of_operations() {
    let u1 = chain::<U1>("-1 => 2, 0 => 3, 1 => 2", |q| q.twice() / 2);
    let expected = [
        288.7628785006827,
        -19.0,
        820953.4152002786,
        103394.0,
        593845.2457943761,
        126.2132751329262,
        -119282.0,
    ];
    assert_relative_eq!(&u1[..], &expected[..], max_relative = 1e-13);
    let su2 = chain::<Su2>("0 => 2, 1/2 => 2, 1 => 1", |j| j.twice());
    let expected = [
        307.5792580783041,
        -224.0,
        717110.8525311829,
        -148189.0,
        411059.295763328,
        121.1813102605588,
        -373083.0,
    ];
    assert_relative_eq!(&su2[..], &expected[..], max_relative = 1e-13);
}

pub fn graded(even: f64, odd: f64) -> TensorMap<FermionParity> {
    let v = "e => 1, o => 1".parse().unwrap();
    TensorMap::from_dense(&ndarray::array![[even, 0.0], [0.0, odd]], [&v], [&v]).unwrap()
}

#[test]
fn fermion_loops() {
    assert_eq!(graded(2.0, 3.0).trace(), Ok(5.0));
    assert_eq!(graded(2.0, 3.0).twist(&[0]).unwrap().trace(), Ok(-1.0));
    let (a, b, c) = (graded(1.0, 4.0), graded(2.0, 1.5), graded(0.5, 2.5));
    let close = |x: &TensorMap<_>, y| x.contract(y, &[[1, 0], [0, 1]]).unwrap().scalar().unwrap();
    assert_eq!(close(&a, &b), -4.0);
    assert_eq!(close(&a.contract(&b, &[[1, 0]]).unwrap(), &c), -14.0);
    assert_eq!(close(&c.contract(&a, &[[1, 0]]).unwrap(), &b), -14.0);
}

fn figure_eight_knot<S: Braided>(anyon: S) -> Complex64 {
    let v = Space::new([(anyon, 1)]).unwrap();
    let strands = TensorMap::<S, Complex64>::identity([&v, &v, &v]).unwrap();
    let cross = |legs: [usize; 3], [a, b, c]: [usize; 3]| {
        strands.braid(&legs, &[3, 4, 5], &[a, b, c, 3, 4, 5]).unwrap()
    };
    let half = cross([1, 0, 2], [0, 1, 2]) * cross([0, 2, 1], [0, 2, 1]);
    (&half * &half).trace().unwrap()
}

#[test]
fn knots() {
    assert!((figure_eight_knot(Fibonacci::Tau) + 2.0).norm() < 1e-13);
    let ising = BraidedTable::from_sector::<Ising>(&()).unwrap();
    let sigma = BraidedTableSector::list(&ising).find(|anyon| anyon.dim() > 1.1).unwrap();
    assert!((figure_eight_knot(sigma) + 2_f64.sqrt()).norm() < 1e-13);
}
