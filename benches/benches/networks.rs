//! Networks of other shapes than DMRG's. The throughput is in floating-point operations.

use criterion::{Criterion, Throughput};
use tensorkit::prelude::*;

/// `spaces` are each tensor's codomain and domain.
fn time<S: Sector, T: Scalar>(
    criterion: &mut Criterion,
    name: &str,
    spaces: &[[&[&Space<S>]; 2]],
    plan: impl Fn(&[TensorMap<S, T>]) -> Result<tensorkit::Plan<S>>,
) {
    let rng = &mut StdRng::seed_from_u64(0);
    let draw = |[codomain, domain]: &[&[&Space<S>]; 2]| {
        TensorMap::random(codomain.iter().copied(), domain.iter().copied(), rng)
    };
    let tensors: Vec<TensorMap<S, T>> = spaces.iter().map(draw).collect::<Result<_>>().unwrap();
    let plan = plan(&tensors).unwrap();
    let flops = plan.flops() * if T::IS_COMPLEX { 4.0 } else { 1.0 };
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(flops as u64));
    group.bench_function(T::NAME, |b| b.iter(|| plan.run(&tensors).unwrap()));
    group.finish();
}

/// A corner of CTMRG takes up two edges and the two layers of a PEPS tensor.
fn peps_corner<S: SymmetricBraiding, T: Scalar>(
    criterion: &mut Criterion,
    name: &str,
    [chi, bond, site]: &[Space<S>; 3],
) {
    let network = Network::einsum("ab,bcde,fgha,scgik,sdhjl->fij;ekl").unwrap().conjugate([4]);
    let (x, d, dual) = (chi, bond, &bond.dual());
    let peps: [&[_]; 2] = [&[site], &[d, d, dual, dual]];
    let spaces: &[[&[_]; 2]] =
        &[[&[x], &[x]], [&[x, d, dual], &[x]], [&[x, d, dual], &[x]], peps, peps];
    time::<S, T>(criterion, &format!("PEPS corner, {name}"), spaces, |t| network.plan(t));
}

/// An operator on three sites ascends through a layer of a binary MERA.
fn mera_ascent<S: SymmetricBraiding>(criterion: &mut Criterion, name: &str, v: &Space<S>) {
    let network = "abcdef,degh,fijk,lgm,hjn,kop,abqr,cist,lqu,rsv,tow->uvw;mnp";
    let network = Network::einsum(network).unwrap().conjugate(6..11);
    let (gate, isometry): ([&[_]; 2], [&[_]; 2]) = ([&[v, v], &[v, v]], [&[v, v], &[v]]);
    let layer = [gate, gate, isometry, isometry, isometry];
    let operator: [&[_]; 2] = [&[v, v, v], &[v, v, v]];
    let spaces = [&[operator][..], &layer, &layer].concat();
    time::<S, f64>(criterion, &format!("MERA ascent, {name}"), &spaces, |t| network.plan(t));
}

/// The two-site Hamiltonian of a chain, drawn in the plane.
fn planar_chain<S: Sector, T: Scalar>(
    criterion: &mut Criterion,
    name: &str,
    [bond, site, mpo]: &[Space<S>; 3],
) {
    let network = Network::einsum("lsrt,klw,wusx,xvty,yqr->ku;qv").unwrap();
    let (l, p, w, r) = (bond, site, mpo, &bond.dual());
    let operator: [&[_]; 2] = [&[w, p], &[p, w]];
    let spaces: &[[&[_]; 2]] =
        &[[&[l, p], &[l, &p.dual()]], [&[l], &[l, w]], operator, operator, [&[w, r], &[r]]];
    time::<S, T>(criterion, &format!("planar chain, {name}"), spaces, |t| network.plan_planar(t));
}

fn spaces<S: Sector<Context: Default>, const N: usize>(texts: [&str; N]) -> [Space<S>; N] {
    texts.map(|text| text.parse().unwrap())
}

fn main() {
    let criterion = &mut Criterion::default().sample_size(10).configure_from_args();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().unwrap();

    let peps = spaces::<U1, 3>([
        "-1 => 12, -1/2 => 20, 0 => 32, 1/2 => 20, 1 => 12",
        "-1/2 => 2, 0 => 3, 1/2 => 2",
        "-1/2 => 1, 1/2 => 1",
    ]);
    peps_corner::<_, f64>(criterion, "U(1)", &peps);
    peps_corner::<_, Complex64>(criterion, "U(1)", &peps);
    let peps = spaces::<Su2, 3>(["0 => 20, 1/2 => 24, 1 => 14", "0 => 3, 1/2 => 3", "1/2 => 1"]);
    peps_corner::<_, f64>(criterion, "SU(2)", &peps);

    let [bond] = spaces::<U1, 1>(["-1 => 2, 0 => 4, 1 => 2"]);
    mera_ascent(criterion, "U(1)", &bond);
    let [bond] = spaces::<Su2, 1>(["0 => 4, 1 => 3"]);
    mera_ascent(criterion, "SU(2)", &bond);

    let chain = spaces::<Fibonacci, 3>(["1 => 150, tau => 240", "tau => 1", "1 => 2, tau => 1"]);
    planar_chain::<_, f64>(criterion, "Fibonacci", &chain);
    planar_chain::<_, Complex64>(criterion, "Fibonacci", &chain);
    criterion.final_summary();
}
