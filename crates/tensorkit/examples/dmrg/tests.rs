//! Energies from exact diagonalization.

use super::*;

fn energy(flags: &str) -> Outcome<f64> {
    run(&Options::try_parse_from(["dmrg"].into_iter().chain(flags.split(' ')))?)
}

fn assert_energy(model: ModelName, flags: &str, expected: f64) {
    for symmetry in model.symmetries() {
        let found = energy(&format!("{flags} --symmetry {symmetry}")).unwrap();
        assert!((found - expected).abs() < 1e-9, "{flags} under {symmetry}: {found}");
    }
}

#[test]
fn heisenberg() {
    assert_energy(ModelName::Heisenberg, "--sites 2", -2.0);
    assert_energy(ModelName::Heisenberg, "--sites 4", -4.645751311065);
    assert_energy(ModelName::Heisenberg, "--sites 10 --max-dim 243", -12.894560132211);
}

#[test]
fn hubbard() {
    assert_energy(ModelName::Hubbard, "--model hubbard --sites 6", -9.092565319505);
    assert_energy(ModelName::Hubbard, "--model hubbard --sites 2 --u -3", -2.5);
    // Free electrons on four sites fill the levels −2 cos(π/5) and −2 cos(2π/5) twice.
    assert_energy(ModelName::Hubbard, "--model hubbard --sites 4 --u 0", -2.0 * 5_f64.sqrt());
}

#[test]
fn su3() {
    assert_energy(ModelName::Su3, "--model su3 --sites 2", -3.0);
    assert_energy(ModelName::Su3, "--model su3 --sites 4", -6.464101615138);
}

#[test]
fn a_checkpoint_goes_on_with_its_own_problem_only() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.npz");
    let resumed = |flags: &str| {
        let mut options = Options::parse_from(["dmrg"].into_iter().chain(flags.split(' ')));
        options.checkpoint = Some(path.clone());
        run(&options)
    };
    let (flags, early) =
        ("--sites 12 --max-dim 20", resumed("--sites 12 --max-dim 20 --sweeps 1").unwrap());
    let saved = std::fs::read(&path).unwrap();
    for other in ["--sites 10", "--sites 12 --symmetry U1", "--sites 12 --model golden"] {
        assert!(resumed(other).unwrap_err().to_string().contains("another --checkpoint"));
    }
    assert_eq!(std::fs::read(&path).unwrap(), saved);
    let uninterrupted = energy(flags).unwrap();
    assert!(early > uninterrupted);
    assert_eq!([resumed(flags).unwrap(), resumed(flags).unwrap()], [uninterrupted; 2]);
}

/// `⟨ψ|H|ψ⟩`, from left to right.
fn expectation(
    state: &sweep::State,
    mpo::Mpo { sites, ends: [start, end] }: mpo::Mpo,
) -> Result<f64> {
    let edge: Tensor = TensorMap::identity([&Space::unit()])?;
    let mut left = planar!([a; l, w] = edge[a; l] * conj(start[w]))?;
    for (a, w) in state.iter().zip(sites) {
        left = planar!([q; r, y] = left[k; l, x] * a[l, s; r] * w[x, u; s, y] * conj(a[k, u; q]))?;
    }
    planar!([] = left[r; r, w] * end[w])?.scalar()
}

/// The first release saved these after one sweep, with static sector types and complete bonds.
#[test]
fn the_checkpoints_of_the_first_release_hold_the_same_states() -> Outcome<()> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/dmrg/checkpoints");
    for (model, sites) in [("heisenberg", "4"), ("hubbard", "4"), ("su3", "2"), ("golden", "6")] {
        let options = Options::parse_from(["dmrg", "--model", model, "--sites", sites]);
        for name in options.model.symmetries() {
            let (path, symmetry) = (folder.join(format!("{model}-{name}.npz")), name.parse()?);
            let (state, progress) = checkpoint::load(&path, &options.problem(), symmetry)?;
            let found =
                expectation(&state, mpo::hamiltonian(&options.model(symmetry)?, options.sites)?)?;
            assert!((found - progress.energy).abs() < 1e-10, "{model} under {name}: {found}");
        }
    }
    Ok(())
}

#[test]
fn a_plot_names_the_energy_and_the_sectors() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::parse_from(["dmrg", "--model", "golden", "--sites", "4"]);
    let path = options.plot.insert(folder.path().join("run.svg")).clone();
    run(&options).unwrap();
    let picture = std::fs::read_to_string(path).unwrap();
    assert!(picture.contains("energy -2.506941916") && picture.contains("τ"));
}

#[test]
fn golden() {
    assert_energy(ModelName::Golden, "--model golden --sites 4", -2.506941916150);
    assert_energy(ModelName::Golden, "--model golden --sites 16", -11.652132947914);
    // Three τ with no total charge fuse in pairs to τ.
    assert_energy(ModelName::Golden, "--model golden --sites 3", 0.0);
}

#[test]
fn senseless_flags_say_what_would_work() {
    for (flags, advice) in [
        ("--symmetry fZ2", "use --symmetry SU2 or U1 or Trivial"),
        ("--sites 7", "even number"),
        ("--u 2", "add --model hubbard"),
        ("--model hubbard --u nan", "use --u with a number"),
        ("--sites 4 --max-dim 2", "larger --max-dim"),
        ("--plot run.png", "ends in .svg"),
        ("--plot no/such/folder/run.svg", "a folder that exists"),
        ("--threads 0", "1 or more"),
    ] {
        assert!(energy(flags).unwrap_err().to_string().contains(advice), "{flags}");
    }
}
