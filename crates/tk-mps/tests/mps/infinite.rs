use std::f64::consts::PI;
use std::ops::ControlFlow;

use super::*;

/// The mean over the Brillouin zone of a smooth function.
fn mean(function: impl Fn(f64) -> Complex64) -> Complex64 {
    (0..400).map(|k| function(PI * f64::from(k) / 200.0)).sum::<Complex64>() / 400.0
}

#[test]
fn the_transverse_ising_chain() -> Result<()> {
    let site = Spin::<AnySector>::new_with(0.5, &symmetry("Z2"))?;
    let mut h = Hamiltonian::infinite([site.space()]);
    h.add(-4.0, site.spin().x().kron(&site.spin().x()), [0, 1])?;
    h.add(-4.0, site.spin().z(), [0])?;
    let found = Vumps::new(Truncation::max_dim(10)).run(&h.to_mpo::<f64>()?)?;
    let mode = |k: f64| (5.0 - 4.0 * k.cos()).sqrt();
    assert!(found.converged);
    assert_close(-found.energy_per_site, mean(|k| mode(k).into()), 1e-10);
    assert_close(
        found.state.expect_each(site.spin().z())?[0],
        mean(|k| ((2.0 - k.cos()) / mode(k) / 2.0).into()),
        1e-7,
    );
    // A finite bond gives a little less than 1 / ln 2.
    assert!((1.2..1.443).contains(&found.state.correlation_length(&symmetry("Z2").sector("1")?)?));
    Ok(())
}

/// Two bands with a gap, from hoppings between the sublattices that reach three sites far.
#[test]
fn free_fermions_with_complex_and_far_hopping() -> Result<()> {
    let site = Fermion::<AnySector>::at_filling(Filling::new(1, 2), &symmetry("fZ2xU1"))?;
    let (transfer, far) =
        (site.annihilate().adjoint().kron(&site.annihilate()), Complex64::new(0.1, 0.15));
    let mut h = Hamiltonian::infinite([site.space(); 4]);
    for (hopping, [i, j]) in [(Complex64::ONE, [0, 1]), (0.2.into(), [2, 1]), (far, [0, 3])] {
        (0..2).try_for_each(|cell| {
            h.add(1.0, (hopping * &transfer).plus_adjoint(), [i + 2 * cell, j + 2 * cell])
        })?;
    }
    let found =
        Vumps::new(Truncation::max_dim(24)).tolerance(1e-6).run(&h.to_mpo::<Complex64>()?)?;
    let coupling = |k: f64| 1.0 + 0.2 * Complex64::cis(-k) + far * Complex64::cis(k);
    assert!(found.converged);
    assert_close(-2.0 * found.energy_per_site, mean(|k| coupling(k).norm().into()), 1e-7);

    let matrix = found.state.correlations(&transfer, 0..8)?;
    for cell in 0..4 {
        let exact = mean(|k| {
            -0.5 * Complex64::cis(k * cell as f64) * coupling(k).conj() / coupling(k).norm()
        });
        assert_close(matrix[[0, 2 * cell + 1]], exact, 1e-5);
        assert_close(found.state.expect(&transfer, [2 * cell + 5, 4])?, exact.conj(), 1e-5);
    }
    Ok(())
}

#[test]
fn the_majumdar_ghosh_chain_is_made_of_singlets() -> Result<()> {
    let site = Spin::<AnySector>::new_with(0.5, &symmetry("SU2"))?;
    let mut h = Hamiltonian::infinite([site.space(); 2]);
    for i in 0..2 {
        h.add(1.0, site.exchange(), [i, i + 1])?;
        h.add(0.5, site.exchange(), [i, i + 2])?;
    }
    let found = Vumps::new(Truncation::max_dim(12).threshold(1e-6)).run(&h.to_mpo::<f64>()?)?;
    assert!(found.converged);
    assert_close(found.energy_per_site, -0.375, 1e-10);
    assert_close(found.state.entropies()?.iter().sum::<f64>(), 2_f64.ln(), 1e-6);
    Ok(())
}

#[test]
fn the_haldane_chain_finds_half_spins_and_goes_on_from_a_file() -> Result<()> {
    let site = Spin::<AnySector>::new_with(1.0, &symmetry("SU2"))?;
    let mut h = Hamiltonian::infinite([site.space()]);
    h.add(1.0, site.exchange(), [0, 1])?;
    let (h, vumps) = (h.to_mpo::<f64>()?, Vumps::new(Truncation::max_dim(64)));
    let stopped = vumps.run_with(
        &h,
        vumps.start(&h, &Symmetry::default(), |_| ControlFlow::Continue(()))?,
        |progress| match progress {
            Progress::Report { report, .. } if report.bond_dim > 64.0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        },
    )?;
    assert!(!stopped.converged && stopped.state.bond_dim() <= 64.0);

    let folder = tempfile::tempdir().unwrap();
    stopped.state.save(folder.path().join("state.npz"))?;
    let found = vumps.run_with(&h, InfiniteMps::load(folder.path().join("state.npz"))?, |_| {
        ControlFlow::Continue(())
    })?;
    assert!(
        found.converged
            && found.state.schmidt_values()?[0]
                .space()
                .sectors()
                .iter()
                .all(|c| c.dim() % 2.0 < 0.5)
    );
    assert_close(found.energy_per_site, -1.401484039, 2e-8);
    assert_close(found.state.expect(site.exchange(), [7, 8])?, found.energy_per_site, 1e-7);
    Ok(())
}

#[test]
fn a_critical_chain_converges() -> Result<()> {
    let tau = sites::Anyon::new(symmetry("Fibonacci").sector("τ")?)?;
    let mut h = Hamiltonian::infinite([tau.space(); 2]);
    let projector = tau.projector(&symmetry("Fibonacci").unit())?;
    (0..2).try_for_each(|i| h.add_consecutive(-1.0, &projector, i))?;
    let vumps = Vumps::new(Truncation::max_dim(60)).max_iterations(300);
    let found = vumps.run(&h.to_mpo::<f64>()?)?;
    assert!(found.converged);
    assert_close(found.energy_per_site, 5_f64.sqrt() - 3.0, 5e-7);
    Ok(())
}

/// Dimerized states are stationary too. The energies are those of White and Huse, and of Todo and Kato.
#[test]
fn whole_spins_find_their_valence_bonds_in_any_cell() -> Result<()> {
    for (spin, energy, tolerance) in [(1.0, -1.401484039, 1e-6), (2.0, -4.76125, 1e-3)] {
        let site = Spin::<AnySector>::new_with(spin, &symmetry("SU2"))?;
        for cell in 2..=3 {
            let mut h = Hamiltonian::infinite(vec![site.space(); cell]);
            (0..cell).try_for_each(|i| h.add(1.0, site.exchange(), [i, i + 1]))?;
            let found = Vumps::new(Truncation::max_dim(40)).run(&h.to_mpo::<f64>()?)?;
            assert_close(found.energy_per_site, energy, tolerance);
        }
    }
    Ok(())
}

#[test]
fn a_stopped_start_is_a_state_of_either_type() -> Result<()> {
    let (site, mut calls) = (Spin::<AnySector>::new_with(1.0, &symmetry("SU2"))?, 0);
    let mut h = Hamiltonian::infinite([site.space()]);
    h.add(1.0, site.exchange(), [0, 1])?;
    let (h, vumps) = (h.to_mpo::<f64>()?, Vumps::new(Truncation::max_dim(32)));
    let start = vumps.start(&h, &symmetry("SU2"), |_| {
        calls += 1;
        ControlFlow::Break(())
    })?;
    assert_eq!(calls, 1);

    let (complex, energy) = (start.cast::<Complex64>()?, start.expect(site.exchange(), [0, 1])?);
    let back = InfiniteMps::<_, Complex64>::from_set(&complex.to_set())?;
    assert_close(back.expect(site.exchange(), [0, 1])?, energy, 1e-12);
    Ok(())
}
