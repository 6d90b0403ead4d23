use std::ops::ControlFlow;

use tk_sectors::{FermionParity, Su2, U1};

use super::models::Model;
use super::*;

const UPDATES: [Update; 2] = [Update::TwoSites, Update::OneSite];

/// The first energy that a sweep repeats. The diagonalization of a short chain only comes later.
fn by_sweeps<S: Sector, T: Scalar>(found: &Eigenstate<S, T>) -> f64 {
    let repeats =
        |two: &&[Sweep]| (two[0].energy - two[1].energy).abs() < 20.0 * T::EPSILON.powf(0.8);
    found.sweeps.windows(2).find(repeats).unwrap()[1].energy
}

#[track_caller]
fn assert_levels<T: Scalar>(model: &Model, charge: &str, expected: &[f64]) {
    let h = model.terms.to_mpo::<T>().unwrap();
    for update in UPDATES {
        let mut lower = Vec::new();
        for (seed, &energy) in (0..).zip(expected) {
            let dmrg = Dmrg::new(Truncation::max_dim(100)).update(update).orthogonal_to(&lower);
            let found = dmrg.run(&h, random_state(&h, charge, seed)).unwrap();
            assert!(found.converged, "{update:?}: {:?}", found.sweeps);
            assert_close(found.energy, energy, 1e-10_f64.max(200.0 * T::EPSILON));
            assert_close(by_sweeps(&found), energy, 100.0 * T::EPSILON.powf(0.75));
            assert_close(
                dense::expect(&model.matrix, &model.vector(&found.state)),
                found.energy,
                1e3 * T::EPSILON,
            );
            lower.push(found.state);
        }
    }
}

#[test]
fn the_lowest_levels_of_random_fermions() {
    let model = models::fermions("fZ2", 7, true, 1);
    assert_levels::<Complex64>(
        &model,
        "odd",
        &dense::levels(&model.matrix, |k| k.count_ones() % 2 == 1)[..2],
    );
    let model = models::fermions("fU1", 7, false, 2);
    let levels = dense::levels(&model.matrix, |k| k.count_ones() == 3);
    assert_levels::<f64>(&model, "3", &levels[..3]);
    assert_levels::<f32>(&model, "3", &levels[..1]);
}

#[test]
fn the_lowest_levels_of_random_spins_by_total_spin() {
    let model = models::spins("SU2", &[2; 6], true, 3);
    let with_downs = |downs| dense::levels(&model.matrix, |k| k.count_ones() == downs);
    let quintets = with_downs(1);
    let mut triplets = with_downs(2);
    triplets.retain(|level| quintets.iter().all(|other| (level - other).abs() > 1e-9));
    assert_levels::<Complex64>(&model, "1", &triplets[..2]);
}

#[test]
fn degenerate_levels_are_found_one_by_one_until_none_is_left() -> Result<()> {
    let h = heisenberg("Trivial", 0.5, 2).1.to_mpo::<f64>()?;
    let mut lower = Vec::new();
    for (seed, energy) in (0..).zip([-0.75, 0.25, 0.25, 0.25]) {
        let found = Dmrg::new(Truncation::none())
            .orthogonal_to(&lower)
            .run(&h, random_state(&h, "0", seed))?;
        assert_close(found.energy, energy, 1e-12);
        lower.push(found.state);
    }
    let error =
        Dmrg::new(Truncation::none()).orthogonal_to(&lower).run(&h, random_state(&h, "0", 9));
    assert!(error.unwrap_err().to_string().contains("orthogonal to the 4 lower"));
    Ok(())
}

/// No term joins two neighbours of the path, so plain sweeps never leave the start.
#[test]
fn a_product_state_does_not_get_stuck() -> Result<()> {
    let site = Fermion::<(FermionParity, U1)>::new()?;
    let mut h = Hamiltonian::new([site.space(); 12]);
    (0..9).try_for_each(|i| h.add(-1.0, site.hopping(), [i, i + 3]))?;
    let states = [site.state(1)?, site.state(0)?];
    let start: Mps<_> = Mps::product((0..12).map(|i| &states[i / 6]))?;
    for update in UPDATES {
        let found =
            Dmrg::new(Truncation::max_dim(64)).update(update).run(&h.to_mpo()?, start.clone())?;
        assert_close(by_sweeps(&found), -3.0 * 5_f64.sqrt(), 1e-10);
    }
    Ok(())
}

#[test]
fn a_cylinder_from_its_neel_state() -> Result<()> {
    let (site, lattice) =
        (Spin::<AnySector>::new_with(0.5, &symmetry("U1"))?, Lattice::square(3, 4)?);
    let mut h = Hamiltonian::new([site.space(); 12]);
    lattice.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    lattice.second_neighbours().try_for_each(|pair| h.add(0.7, site.exchange(), pair))?;
    let states = [site.state(0)?, site.state(1)?];
    let start: State<f64> = Mps::product((0..12).map(|i| &states[(i / 4 + i % 4) % 2]))?;
    for update in UPDATES {
        let found =
            Dmrg::new(Truncation::max_dim(64)).update(update).run(&h.to_mpo()?, start.clone())?;
        assert_close(by_sweeps(&found), -6.427420744078, 1e-10);
    }
    Ok(())
}

/// With equal exchange along the diagonals, the spin of each rung is conserved. Singlets on all rungs
/// are an eigenstate, and triplets make the chain of four spins 1.
#[test]
fn a_short_chain_leaves_a_higher_eigenstate() -> Result<()> {
    let (site, ladder) =
        (Spin::<AnySector>::new_with(0.5, &symmetry("SU2"))?, Lattice::ladder(4, 2)?);
    let mut h = Hamiltonian::new([site.space(); 8]);
    let mut pairs = ladder.neighbours().chain(ladder.second_neighbours());
    pairs.try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    let singlet = TensorMap::isometry([site.space(); 2], [])?;
    let start: State<f64> = Mps::product([&singlet; 4])?;
    for update in UPDATES {
        let dmrg = Dmrg::new(Truncation::max_dim(16).relative_threshold(1e-10)).update(update);
        let found = dmrg.run(&h.to_mpo()?, start.clone())?;
        assert!(found.converged);
        assert_close(by_sweeps(&found), -3.0, 1e-10);
        assert_close(found.energy, 1.0 - 2.0 - 7_f64.sqrt(), 1e-10);
    }
    Ok(())
}

/// The spins at the ends are nearly free, so their triplet lies just above. SU(2) excludes it.
#[test]
fn far_edge_spins_find_their_singlet() -> Result<()> {
    let ends = |name| {
        let site = Spin::<AnySector>::new_with(0.5, &symmetry(name))?;
        let mut h = Hamiltonian::new([site.space(); 20]);
        (1..20).try_for_each(|i| h.add([1.0, 0.45][i % 2], site.exchange(), [i - 1, i]))?;
        let h = h.to_mpo::<f64>()?;
        let dmrg = Dmrg::new(Truncation::max_dim(32)).max_sweeps(16);
        let found = dmrg.run(&h, random_state(&h, "0", 1))?;
        assert!(found.converged, "{:?}", found.sweeps);
        found.state.expect(site.exchange(), [0, 19])
    };
    assert_close(ends("U1")?, ends("SU2")?, 1e-4);
    Ok(())
}

#[test]
fn a_truncated_run_reports_the_state_that_it_returns() -> Result<()> {
    let site = Spin::<Su2>::new(1.0)?;
    let mut h = Hamiltonian::new([site.space(); 10]);
    (1..10).try_for_each(|i| h.add_consecutive(1.0, site.exchange(), i - 1))?;
    let h = h.to_mpo::<f64>()?;
    let start = Mps::random(h.sites(), Su2::spin(0), 100, &mut rng(1))?;
    for (update, sweeps) in UPDATES.into_iter().flat_map(|update| [(update, 1), (update, 50)]) {
        let found = Dmrg::new(Truncation::max_dim(20))
            .update(update)
            .max_sweeps(sweeps)
            .run(&h, start.clone())?;
        let last = found.sweeps[found.sweeps.len() - 1];
        assert_eq!(
            (found.converged, last.energy, last.bond_dim),
            (sweeps > 1, found.energy, found.state.bond_dim())
        );
        assert!(last.bond_dim <= 20.0 && last.discarded_weight > 1e-8);
        assert_close(found.state.expect_mpo(&h)?, found.energy, 1e-12);
        assert!(
            (1e-6..if sweeps > 1 { 2e-3 } else { 1e-1 })
                .contains(&(found.energy + 12.894560132211)),
            "{found:?}"
        );
    }

    // Stopped in the middle of a sweep.
    let found =
        Dmrg::new(Truncation::max_dim(20)).run_with(&h, start, |progress| match progress {
            Progress::Update { done: 5, total: 18, .. } => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        })?;
    assert!(!found.converged && found.sweeps.is_empty());
    assert_close(found.state.expect_mpo(&h)?, found.energy, 1e-12);
    Ok(())
}

#[test]
fn a_threshold_alone_finds_its_bond() -> Result<()> {
    let h = heisenberg("SU2", 1.0, 10).1.to_mpo::<f64>()?;
    for update in UPDATES {
        let dmrg = Dmrg::new(Truncation::none().discarded_weight(1e-10)).update(update);
        let found = dmrg.run(&h, random_state(&h, "0", 1))?;
        assert!(found.converged && found.state.bond_dim() < 150.0);
        assert_close(found.energy, -12.894560132211, 1e-8);
    }
    Ok(())
}

#[test]
fn the_scale_and_the_offset_of_the_energy_do_not_matter() -> Result<()> {
    let site = Spin::<AnySector>::new_with(1.0, &symmetry("SU2"))?;
    for (scale, offset) in [(1e-30, 0.0), (1e30, 0.0), (1.0, 1e5)] {
        let mut h = Hamiltonian::new([site.space(); 10]);
        (1..10).try_for_each(|i| h.add(scale, site.exchange(), [i - 1, i]))?;
        h.add(offset, site.identity(), [4])?;
        let h = h.to_mpo::<f64>()?;
        let found = Dmrg::new(Truncation::max_dim(250)).run(&h, random_state(&h, "0", 1))?;
        assert!(found.converged);
        assert_close((found.energy - offset) / scale, -12.894560132211, 1e-9);
    }
    Ok(())
}

#[test]
fn one_site_and_no_terms_are_ordinary() -> Result<()> {
    let (site, mut h) = heisenberg("Trivial", 1.0, 1);
    h.add(2.0, site.spin().x(), [0])?;
    for (h, energy) in [(h, -2.0), (Hamiltonian::new([site.space(); 3]), 0.0)] {
        let h = h.to_mpo::<f64>()?;
        let found = Dmrg::new(Truncation::max_dim(4)).run(&h, random_state(&h, "0", 1))?;
        assert!(found.converged && (found.energy - energy).abs() < 1e-12);
    }
    Ok(())
}

#[test]
fn the_exact_check_can_be_stopped() -> Result<()> {
    let (h, mut calls) = (heisenberg("SU2", 0.5, 8).1.to_mpo::<f64>()?, 0);
    let dmrg = Dmrg::new(Truncation::max_dim(64));
    let stopped = dmrg.run_with(&h, random_state(&h, "0", 1), |progress| {
        calls += usize::from(calls > 0 || matches!(progress, Progress::Busy));
        if calls > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    assert_eq!((calls, stopped.converged), (1, false));
    assert_close(stopped.energy, stopped.state.expect_mpo(&h)?, 1e-12);
    Ok(())
}
