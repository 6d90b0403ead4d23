//! Single operations: permute, contract, SVD and tree moves.

use criterion::Criterion;
use tensorkit::prelude::*;
use tensorkit::{Leg, TreePair, cache};
use tk_fusiontrees::Move;

fn tensors<S: SymmetricBraiding>(criterion: &mut Criterion, name: &str, site: &str, bond: &str)
where
    S::Context: Default,
{
    let (site, bond): (Space<S>, Space<S>) = (site.parse().unwrap(), bond.parse().unwrap());
    let rng = &mut StdRng::seed_from_u64(0);
    let theta: TensorMap<S> = TensorMap::random([&bond, &site], [&bond, &site], rng).unwrap();
    let mut group = criterion.benchmark_group(name);
    group.bench_function("permute", |b| b.iter(|| theta.permute(&[2, 1], &[3, 0]).unwrap()));
    group.bench_function("contract", |b| {
        b.iter(|| theta.contract(&theta, &[[2, 0], [1, 3]]).unwrap());
    });
    group.bench_function("svd", |b| b.iter(|| theta.svd().unwrap()));
    group.finish();
}

/// The matrix of a move over all trees of six equal legs, with nothing cached.
fn tree_moves<S: Braided>(criterion: &mut Criterion, name: &str, sector: S) {
    let legs = vec![Leg::new(sector); 3];
    let pairs = TreePair::all(&legs, &legs).unwrap().len();
    let unmoved = || Move::<S>::identity(3, 3);
    let mut group = criterion.benchmark_group(format!("{name}, {pairs} tree pairs"));
    for (name, moved) in [
        ("repartition", unmoved().transpose(&[0], &[3, 4, 5, 2, 1])),
        ("transpose", unmoved().transpose(&[1, 2, 5], &[0, 3, 4])),
        ("braid", unmoved().braid(&[2, 4, 0], &[5, 1, 3], &[0, 1, 2, 3, 4, 5])),
    ] {
        let moved = moved.unwrap();
        group.bench_function(name, |b| {
            b.iter(|| {
                cache::clear();
                moved.recouple(&legs, &legs).unwrap()
            });
        });
    }
    group.finish();
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().unwrap();
    tensors::<Su2>(criterion, "small SU(2)", "1 => 1", "1/2 => 4, 3/2 => 3, 5/2 => 1");
    tensors::<Su2>(criterion, "large SU(2)", "1 => 1", "1/2 => 80, 3/2 => 96, 5/2 => 56");
    let site = "-1 => 1, 0 => 1, 1 => 1";
    tensors::<U1>(criterion, "small U(1)", site, "-1 => 4, 0 => 6, 1 => 3");
    tensors::<U1>(criterion, "large U(1)", site, "-1 => 80, 0 => 120, 1 => 60");
    tree_moves(criterion, "SU(2) spin 1", Su2::spin(1));
    tree_moves(criterion, "SU(3) octet", Su3::new([1, 1]));
    tree_moves(criterion, "Fibonacci", Fibonacci::Tau);
    criterion.final_summary();
}
