//! Plans that hold operands. Large ones are tested with the other fast paths.

use rand::prelude::*;
use tk_contract::Network;
use tk_sectors::*;
use tk_tensors::TensorMap;

use crate::draw::assert_close;
use crate::errors::assert_error;
use crate::space;

fn matrices<const N: usize>() -> [TensorMap<Su2>; N] {
    let (v, rng) = (space("0 => 30, 1 => 7"), &mut StdRng::seed_from_u64(0));
    [(); N].map(|()| TensorMap::random([&v], [&v], rng).unwrap())
}

#[test]
fn later_changes_of_an_operand_or_of_the_cache_do_not_reach_the_plan() -> Result<()> {
    let [mut a, x] = matrices();
    let (expected, plan) = (&a * &x, Network::einsum("ij,jk->i;k")?.bind([&a, &x], [0])?);
    a.entries_mut().fill(0.0);
    tk_tensors::cache::clear();
    assert_close(&plan.run([&x])?, &expected);
    Ok(())
}

#[test]
fn a_complex_plan_takes_real_operands_and_adjoints() -> Result<()> {
    let [a, x] = matrices();
    let a = a.to_complex() * Complex64::new(1.0, 2.0);
    let plan = Network::einsum("ij,jk->i;k")?.bind((&a.adjoint(), &x), [0])?;
    assert_close(&plan.run([&x.adjoint()])?, &(x.to_complex() * &a).adjoint());
    assert_close(&plan.run([&a])?, &(a.adjoint() * &a));
    Ok(())
}

#[test]
fn mistakes_are_named_and_leave_the_target_alone() -> Result<()> {
    let ([a, mut target], network) = (matrices(), Network::einsum("ij,jk->i;k")?);
    assert_error(network.bind([&a, &a], [2]), "cannot bind operand 2: there are 2");
    let (plan, before) = (network.bind([&a, &a], [0])?, target.clone());
    let mut other: TensorMap<Su2> = TensorMap::identity([&space("0 => 2")])?;
    assert_error(plan.run_into([&a, &a], 1.0, 0.0, &mut target), "it holds, not 2");
    assert_error(plan.run_into([&other], 1.0, 0.0, &mut target), "as `tensor 1`");
    assert_eq!(target, before);
    let error = plan.run_into([&a], 1.0, 0.0, &mut other).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SpaceMismatch);
    Ok(())
}
