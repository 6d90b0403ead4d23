//! What may cross threads, and what threads must not change.

use tensorkit::prelude::*;
use tensorkit::*;

/// It compiles only if they are `Send` and `Sync`, for every symmetry and type of entries.
#[expect(dead_code, reason = "the compiler does the checking")]
fn public_types<S: ClebschGordan, T: Scalar>() {
    macro_rules! shared {
        ($($type:ty),+) => {{
            fn check<X: Send + Sync + std::fmt::Debug>() {}
            $(check::<$type>();)+
        }};
    }
    shared!(Space<S>, ProductSpace<S>, HomSpace<S>, Block<S>, Basis<S>);
    shared!(FusionTree<S>, TreePair<S>, Leg<S>, Table, BraidedTable, Error);
    shared!(TensorMap<S, T>, DiagonalTensor<S, T>, TensorSet<S>, Projection<S, T>);
    shared!(Svd<S, T>, Eigen<S, T>, Truncation<S>, Cutoff, Sampling, backend::Product<T>);
    shared!(Network, Plan<S>, BoundPlan<S, T>, Step, Label, Crossing<S>, Factor<TensorMap<S, T>>, search::Graph);
    shared!(TrackedTensor<S, T>, TrackedDiagonal<S, T>, TrackedScalar<T>, cache::Stats);
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let (bond, site): (Space<U1>, Space<U1>) = (
        "-1 => 40, 0 => 150, 1 => 60".parse().unwrap(),
        "-1 => 1, 0 => 2, 1 => 1".parse().unwrap(),
    );
    let rng = &mut StdRng::seed_from_u64(1);
    let a: TensorMap<U1> = TensorMap::random([&bond, &site], [&bond], rng).unwrap();
    let gate: TensorMap<U1> = TensorMap::random([&site; 2], [&site; 2], rng).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let theta = tensor!([r, s; l, t] = gate[s, t; u, v] * a[l, u; m] * a[m, v; r]).unwrap();
            (theta, a.qr().unwrap())
        })
    };
    assert!(on(1) == on(3));
}

#[test]
fn threads_within_one_block_change_no_bit() {
    let (v, rng) = ("0 => 530".parse::<Space<U1>>().unwrap(), &mut StdRng::seed_from_u64(1));
    let [a, b]: [TensorMap<U1>; 2] = [(); 2].map(|()| TensorMap::random([&v], [&v], rng).unwrap());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let (h, keep) = (a.project_hermitian().unwrap(), Truncation::max_dim(100));
            let (svd, (q, r)) = (a.svd().unwrap(), a.qr().unwrap());
            let (all, some) = (h.eigh().unwrap(), h.eigh_truncated(keep).unwrap());
            let tensors =
                [svd.u, svd.vh, q, r, all.vectors, some.vectors, (&a * 0.01).exp().unwrap()];
            (tensors, a.eig().unwrap().vectors, &a * &b - &b * 0.3, a.inner(&b).unwrap(), a.norm())
        })
    };
    assert!(on(1) == on(3));
}
