//! A user's program that contracts and factorizes under five symmetries. `cargo xtask build-times`
//! compiles each of its two halves alone.

use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

const SITES: [&str; 5] = [
    "U1(-1 => 1, 0 => 1, 1 => 1)",
    "Su2(0 => 1, 1 => 1)",
    "Sun<3>([0,0] => 1, [1,1] => 1)",
    "(FermionParity, U1, U1)((even, 0, 0) => 1, (odd, 1, 1/2) => 1, (odd, 1, -1/2) => 1)",
    "(FermionParity, U1, Su2)((even, 0, 0) => 1, (odd, 1, 1/2) => 1)",
];

fn main() -> Result<()> {
    with_five_types()?;
    at_run_time()?;
    Ok(())
}

fn with_five_types() -> Result<()> {
    update::<U1>(SITES[0].parse()?)?;
    update::<Su2>(SITES[1].parse()?)?;
    update::<Su3>(SITES[2].parse()?)?;
    update::<(FermionParity, U1, U1)>(SITES[3].parse()?)?;
    update::<(FermionParity, U1, Su2)>(SITES[4].parse()?)
}

fn at_run_time() -> Result<()> {
    SITES.iter().try_for_each(|site| update::<AnySector>(site.parse()?))
}

/// One step of TEBD on a random state.
fn update<S: SymmetricBraiding>(site: Space<S>) -> Result<()> {
    let (bond, rng) = (site.fuse(&site)?, &mut StdRng::seed_from_u64(1));
    let (a, _) = TensorMap::<S>::random([&bond, &site], [&bond], rng)?.qr()?;
    let h: TensorMap<S> = TensorMap::random([&site; 2], [&site; 2], rng)?;
    let gate = ((&h + h.adjoint()) * -0.05).exp()?;
    let theta = tensor!([l, s; r, t] = gate[s, t; u, v] * a[l, u; m] * a[m, v; r])?;
    let svd = theta.svd_truncated(Truncation::max_dim(20))?;
    let right = (&svd.s * &svd.vh).permute(&[0, 2], &[1])?;
    let weights = tensor!([l; k] = right[l, s; r] * conj(right[k, s; r]))?.eigh()?.values;
    println!("error {:.6}, weights on {}", svd.error, weights.space());
    Ok(())
}
