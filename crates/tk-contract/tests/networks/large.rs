//! Jobs with many legs, many sectors or large spins, against exact results.

use itertools::Itertools;
use rand::prelude::*;
use tk_contract::{Network, ncon, tensor};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::draw::assert_close;
use crate::space;

#[test]
fn the_swap_gate_swaps_two_of_eighteen_spins() -> Result<()> {
    let site = space::<Su2>("1/2 => 1");
    let state: TensorMap<_> = TensorMap::random([&site; 18], [], &mut StdRng::seed_from_u64(0))?;
    let swap = TensorMap::identity([&site; 2])?.permute(&[1, 0], &[2, 3])?;
    let (mut labels, mut order) = ((1..=18).map(|site| -site).collect_vec(), (0..18).collect_vec());
    labels[8..10].copy_from_slice(&[1, 2]);
    order.swap(8, 9);
    let found = ncon(&[(&swap, &[-9, -10, 1, 2]), (&state, &labels)], 18)?;
    assert_close(&found, &state.permute(&order, &[])?);
    Ok(())
}

#[test]
fn a_bond_may_have_thousands_of_sectors() -> Result<()> {
    let bond = Space::new((0..3000).map(|charge| (U1::new(charge), 2)))?;
    let rng = &mut StdRng::seed_from_u64(0);
    let rho: TensorMap<_> = TensorMap::random([&bond], [&bond], rng)?;
    let purity = tensor!([] = rho[i; j] * rho[j; i])?.scalar()?;
    assert!((purity - (&rho * &rho).trace()?).abs() < 1e-9);
    let a: TensorMap<_> = TensorMap::random([&bond, &space("-1 => 1, 1 => 1")], [&bond], rng)?;
    assert_close(&tensor!([q; r] = a[l, s; r] * conj(a[l, s; q]))?, &(a.adjoint() * &a));
    Ok(())
}

#[test]
fn a_large_spin_is_recoupled_as_wigner_says() -> Result<()> {
    // Crossing takes the projector on the singlet to `±1/(2j + 1)` in every sector.
    let v = space::<Su2>("120 => 1");
    let singlet =
        TensorMap::from_fn([&v; 2], [&v; 2], |pair, _| f64::from(pair.coupled() == Su2::unit()))?;
    let crossed = singlet.permute(&[0, 2], &[1, 3])?;
    assert_eq!(crossed.entries().len(), 241);
    assert!(crossed.entries().iter().all(|x| (x.abs() * 241.0 - 1.0).abs() < 1e-12));
    let t: TensorMap<_> = TensorMap::random([&v; 2], [&v; 2], &mut StdRng::seed_from_u64(0))?;
    assert_close(&t.permute(&[0, 2], &[1, 3])?.permute(&[0, 2], &[1, 3])?, &t);
    Ok(())
}

#[test]
fn a_grid_that_no_machine_holds_is_refused() -> Result<()> {
    const SIDE: i32 = 20;
    for bond in ["U1(-1 => 1, 0 => 2, 1 => 1)", "Z2(0 => 2, 1 => 2)", "Trivial(0 => 4)"] {
        // On a torus, site `k` sends the line `2k + 1` to its right, and `2k + 2` down.
        let bond = space::<AnySector>(bond);
        let tensor: TensorMap<_> = TensorMap::identity([&bond; 2])?;
        let lines = |(row, column): (i32, i32)| {
            let first = |row, column| 2 * (row % SIDE * SIDE + column % SIDE) + 1;
            let (own, left) = (first(row, column), first(row, column + SIDE - 1));
            [own, own + 1, left, first(row + SIDE - 1, column) + 1]
        };
        let network = Network::ncon((0..SIDE).cartesian_product(0..SIDE).map(lines), 0)?;
        let error = network.contract(vec![&tensor; 400]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}");
    }
    Ok(())
}

#[test]
fn reversing_a_chain_of_spins_reverses_its_array() -> Result<()> {
    let site = space::<Su2>("1/2 => 1");
    let state: TensorMap<_> = TensorMap::random([&site; 12], [], &mut StdRng::seed_from_u64(0))?;
    let reversed = state.permute(&(0..12).rev().collect_vec(), &[])?.to_dense()?;
    assert!((reversed - state.to_dense()?.t()).iter().all(|x| x.abs() < 1e-12));
    Ok(())
}
