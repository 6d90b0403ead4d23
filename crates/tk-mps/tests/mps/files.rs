use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tk_sectors::{IsingBimodule, Su2};
use tk_tensors::TensorSet;

use super::*;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[test]
fn states_and_mpos_come_back_as_they_were() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [state_path, mpo_path] = ["state", "mpo"].map(|name| folder.path().join(name));
    let h = models::electrons("fZ2xU1xSU2", 3, true, 1).terms.to_mpo::<Complex64>()?;
    let mut state = random_state(&h, "(odd, 3, 1/2)", 1);
    state.move_centre(1)?;
    state.save(&state_path)?;
    h.save(&mpo_path)?;
    let loaded = State::load(&state_path)?;
    assert_eq!((loaded.tensors(), loaded.centre()), (state.tensors(), 1));
    assert_eq!(loaded.expect_mpo(&Mpo::load(&mpo_path)?)?, state.expect_mpo(&h)?);

    assert!(
        State::<Complex64>::load(&mpo_path)
            .unwrap_err()
            .to_string()
            .contains("holds an MPO, and not an MPS")
    );
    assert!(State::<f64>::load(&state_path).unwrap_err().to_string().contains("scalar type"));
    for (key, value, message) in [
        ("version", "2", "newer version"),
        ("sites", "99999999999", "site3"),
        ("centre", "3", "out of range"),
    ] {
        let mut file = TensorSet::<AnySector>::load(&state_path)?;
        file.set_metadata(key, value);
        file.save(&mpo_path)?;
        assert!(
            State::<Complex64>::load(&mpo_path).unwrap_err().to_string().contains(message),
            "{key}"
        );
    }
    Ok(())
}

/// These files must open for ever. They are from four spins 1, and from the infinite AKLT chain.
#[test]
fn files_of_version_1_open() -> Result<()> {
    let h = Mpo::<Su2>::load(fixture("mpo.npz"))?;
    let state = Mps::<Su2>::load(fixture("dmrg.npz"))?;
    assert_close(state.expect_mpo(&h)?, -2.0 - 7_f64.sqrt(), 1e-12);
    assert_close(
        InfiniteMps::<Su2>::load(fixture("infinite.npz"))?.correlation_length(&Su2::spin(1))?,
        1.0 / 3_f64.ln(),
        1e-8,
    );

    let folder = tempfile::tempdir().unwrap();
    let copy = |name: &str| {
        std::fs::copy(fixture(name), folder.path().join(name)).unwrap();
        Checkpoint::new(folder.path().join(name))
    };
    let singlet = TensorMap::isometry([&h.sites()[0]; 2], [])?;
    let start = Mps::product([&singlet; 2])?;
    let found =
        Dmrg::new(Truncation::max_dim(9)).checkpoint(copy("dmrg.npz")).run(&h, start.clone())?;
    assert!(found.converged && found.state.tensors() == state.tensors());
    let tdvp = Tdvp::new(Truncation::max_dim(9), 0.5);
    let plain = tdvp.run(&h, start.clone(), Time::Imaginary(1.5))?;
    let mut steps = 0;
    let resumed = tdvp.checkpoint(copy("tdvp.npz")).run_with(
        &h,
        start,
        Time::Imaginary(1.5),
        |progress| {
            steps += usize::from(matches!(progress, Progress::Report { .. }));
            ControlFlow::Continue(())
        },
    )?;
    assert_eq!(steps, 1);
    assert_close(resumed.log_growth, plain.log_growth, 1e-9);
    Ok(())
}

/// It has two steps of ½ in imaginary time, from two singlets of those four spins.
#[test]
fn a_checkpoint_of_tebd_of_version_1_goes_on() -> Result<()> {
    let (h, folder) = (Mpo::<Su2>::load(fixture("mpo.npz"))?, tempfile::tempdir().unwrap());
    let path = folder.path().join("tebd.npz");
    std::fs::copy(fixture("tebd.npz"), &path).unwrap();
    let start = Mps::product([&TensorMap::isometry([&h.sites()[0]; 2], [])?; 2])?;
    let (tebd, time) = (Tebd::new(Truncation::max_dim(9), 0.5), Time::Imaginary(1.5));
    let plain = tebd.run(&h, start.clone(), time)?;
    let mut steps = 0;
    let resumed = tebd.checkpoint(Checkpoint::new(path)).run_with(&h, start, time, |progress| {
        steps += usize::from(matches!(progress, Progress::Report { .. }));
        ControlFlow::Continue(())
    })?;
    assert_eq!(steps, 1);
    assert_close(resumed.log_growth, plain.log_growth, 1e-9);
    Ok(())
}

/// The ground state of `−XX − Z₁ − Z₂` in the module, whose energy is `−√5`.
#[test]
fn a_state_of_version_1_with_a_boundary_opens() -> Result<()> {
    let state = Mps::<IsingBimodule>::load(fixture("boundary.npz"))?;
    assert_eq!([state.boundary(), state.charge()].map(|c| c.label()), ["σ[0,1]"; 2]);
    let site = &state.tensors()[0].codomain()[1];
    let z =
        TensorMap::from_fn([site], [site], |x, _| if x.coupled().is_unit() { 1.0 } else { -1.0 })?;
    assert_close(state.expect_each(&z)?[1], 2.0 / 5_f64.sqrt(), 1e-10);
    Ok(())
}

#[test]
fn a_stopped_dmrg_goes_on_to_the_same_result() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (path, (site, mut terms)) = (folder.path().join("run.npz"), heisenberg("SU2", 1.0, 12));
    let h = terms.to_mpo::<f64>()?;
    let (plain, start) = (Dmrg::new(Truncation::max_dim(60)), random_state(&h, "0", 1));
    let whole = plain.run(&h, start.clone())?;

    // Each of these runs ends in the middle of its second sweep.
    let saving = plain.checkpoint(Checkpoint::new(&path));
    for sweeps in 1..=whole.sweeps.len() {
        let mut has_swept = false;
        let found = saving.run_with(&h, start.clone(), |progress| match progress {
            Progress::Update { done: 7, .. } if has_swept => ControlFlow::Break(()),
            progress => {
                has_swept |= matches!(progress, Progress::Report { .. });
                ControlFlow::Continue(())
            }
        })?;
        assert_eq!(found.sweeps.len(), sweeps);
        assert_close(found.sweeps[sweeps - 1].energy, whole.sweeps[sweeps - 1].energy, 1e-11);
    }
    let settled = saving.run(&h, start.clone())?;
    assert!(settled.converged && settled.sweeps.len() == whole.sweeps.len());

    // Another problem is refused, and the file stays.
    let saved = std::fs::read(&path).unwrap();
    terms.add(0.1, site.exchange(), [0, 5])?;
    let tdvp = Tdvp::new(Truncation::none(), 0.1).checkpoint(Checkpoint::new(&path));
    for (error, cause) in [
        (saving.run(&terms.to_mpo()?, start.clone()).err(), "another Hamiltonian"),
        (saving.run(&h, random_state(&h, "1", 1)).err(), "the charge 0, not 1"),
        (
            saving.clone().orthogonal_to([&start]).run(&h, start.clone()).err(),
            "above 0 others, not 1",
        ),
        (tdvp.run(&h, start.clone(), Time::Imaginary(1.0)).err(), "no checkpoint of TDVP"),
    ] {
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
    assert_eq!(std::fs::read(&path).unwrap(), saved);

    // Other settings sweep again.
    let narrow = Dmrg::new(Truncation::max_dim(10))
        .max_sweeps(2)
        .checkpoint(Checkpoint::new(&path))
        .run(&h, start)?;
    assert!(narrow.state.bond_dim() <= 10.0 && narrow.sweeps.len() == whole.sweeps.len() + 2);
    Ok(())
}

#[test]
fn an_evolution_goes_on_to_a_later_time() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let h = heisenberg("U1", 0.5, 6).1.to_mpo::<Complex64>()?;
    let (plain, start) = (Tebd::new(Truncation::max_dim(4), 0.25), random_state(&h, "0", 1));
    let whole = plain.run(&h, start.clone(), Time::Real(1.0))?;
    let saving = plain.checkpoint(Checkpoint::new(folder.path().join("run.npz")));
    saving.run(&h, start.clone(), Time::Real(0.5))?;
    assert!(saving.run(&h, random_state(&h, "0", 2), Time::Real(1.0)).is_err());
    assert!(saving.run(&h, start.clone(), Time::Imaginary(1.0)).is_err());
    assert!(saving.run(&h, start.clone(), Time::Real(0.25)).is_err());
    let resumed = saving.run(&h, start, Time::Real(1.0))?;
    assert_close(resumed.state.inner(&whole.state)?, 1.0, 1e-12);
    assert_close(resumed.discarded_weight, whole.discarded_weight, 1e-12);
    Ok(())
}

#[test]
fn a_memory_budget_is_kept_and_changes_no_bit() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let h = heisenberg("U1", 0.5, 24).1.to_mpo::<f64>()?;
    for update in [Update::OneSite, Update::TwoSites] {
        let (dmrg, start) = (
            Dmrg::new(Truncation::max_dim(16)).update(update).max_sweeps(2),
            random_state(&h, "0", 1),
        );
        let run = |environments: &mut LocalEnvironments<'_, AnySector>| {
            dmrg.run_in(environments, start.clone(), |_| ControlFlow::Continue(()))
        };
        let mut free = LocalEnvironments::new(&h);
        let mut bound = LocalEnvironments::new(&h).memory_budget(4000, folder.path())?;
        assert_eq!(run(&mut bound)?.state.tensors(), run(&mut free)?.state.tensors());
        assert!(bound.resident_bytes() <= 4000 && free.resident_bytes() > 20_000);
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
    }
    Ok(())
}

#[test]
fn a_scratch_folder_that_fails_leaves_the_checkpoint_whole() -> Result<()> {
    let [folder, scratch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (path, h) = (folder.path().join("run.npz"), heisenberg("SU2", 0.5, 8).1.to_mpo::<f64>()?);
    let (dmrg, start) = (
        Dmrg::new(Truncation::max_dim(16)).checkpoint(Checkpoint::new(&path)),
        random_state(&h, "0", 1),
    );
    let first = dmrg.clone().max_sweeps(1).run(&h, start.clone())?;

    let mut environments = LocalEnvironments::new(&h).memory_budget(0, scratch.path())?;
    drop(scratch);
    let error = dmrg.run_in(&mut environments, start, |_| ControlFlow::Continue(())).unwrap_err();
    assert!(error.to_string().contains("cannot write an environment"), "{error}");
    assert_eq!(State::<f64>::load(&path)?.tensors(), first.state.tensors());
    Ok(())
}
