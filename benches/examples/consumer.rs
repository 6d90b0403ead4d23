//! A user's program, which `cargo xtask package` builds outside the checkout.

use tensorkit::prelude::*;

fn main() -> Result<()> {
    let (bond, site): (Space<Su2>, Space<Su2>) = ("1/2 => 8, 3/2 => 6".parse()?, "1 => 1".parse()?);
    let rng = &mut StdRng::seed_from_u64(1);
    let a: TensorMap<Su2> = TensorMap::random([&bond, &site], [&bond], rng)?;
    let theta = tensor!([l, s; r, t] = a[l, s; m] * a[m, t; r])?;
    let svd = theta.svd_truncated(Truncation::max_dim(20))?;
    let distance = (svd.u * svd.s * svd.vh - theta).norm();
    assert!((distance - svd.error).abs() < 1e-10 * distance);
    println!("truncation error: {distance:.6}");
    Ok(())
}
