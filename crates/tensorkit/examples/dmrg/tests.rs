//! Energies from exact diagonalization.

use std::io;
use std::path::PathBuf;

use clap::Parser;

use super::*;

fn run(options: &Options, output: Output<'_>) -> Outcome<f64> {
    Ok(super::run(options, Cluster::default(), output)?.expect("this process is the first"))
}

fn parse(flags: &str) -> Outcome<Options> {
    Ok(Options::try_parse_from(["dmrg"].into_iter().chain(flags.split(' ')))?)
}

fn energy(flags: &str) -> Outcome<f64> {
    run(&parse(flags)?, &mut io::sink())
}

/// The energy, and the number of each sweep that was printed.
fn resume(flags: &str, checkpoint: &Path) -> Outcome<(f64, Vec<usize>)> {
    let (mut options, mut output) = (parse(flags)?, Vec::new());
    options.checkpoint = Some(checkpoint.to_owned());
    let energy = run(&options, &mut output)?;
    let number = |row: &str| row.split_whitespace().next()?.parse().ok();
    Ok((energy, String::from_utf8(output)?.lines().filter_map(number).collect()))
}

fn assert_energy(flags: &str, expected: f64) {
    for symmetry in parse(flags).unwrap().symmetries() {
        let found = energy(&format!("{flags} --symmetry {symmetry}")).unwrap();
        assert!((found - expected).abs() < 1e-9, "{flags} under {symmetry}: {found}");
    }
}

#[test]
fn heisenberg() {
    assert_energy("--sites 2", -2.0);
    assert_energy("--sites 4", -4.645751311065);
    assert_energy("--sites 10 --max-dim 243", -12.894560132211);
}

#[test]
fn hubbard() {
    assert_energy("--model hubbard --sites 6", -9.092565319505);
    assert_energy("--model hubbard --sites 2 --u -3", -2.5);
    // Free electrons on four sites fill the levels −2 cos(π/5) and −2 cos(2π/5) twice.
    assert_energy("--model hubbard --sites 4 --u 0", -2.0 * 5_f64.sqrt());
    // On a ring of three the levels are −2, 1 and 1.
    assert_energy("--model hubbard --sites 3 --width 3 --u 0 --electrons 3", -3.0);
}

#[test]
fn su3() {
    assert_energy("--model su3 --sites 2", -3.0);
    assert_energy("--model su3 --sites 4", -6.464101615138);
}

#[test]
fn golden() {
    assert_energy("--model golden --sites 4", -2.506941916150);
    assert_energy("--model golden --sites 16", -11.652132947914);
    // Three τ with no total charge fuse in pairs to τ.
    assert_energy("--model golden --sites 3", 0.0);
}

#[test]
fn cylinders() {
    assert_energy("--model j1j2 --sites 12 --width 4 --j2 0.7", -6.427420744078);
    assert_energy("--model j1j2 --sites 3 --j2 0", -1.0);
    let doped = "--model hubbard --sites 8 --width 2 --electrons 6 --max-dim 256";
    assert_energy(doped, -10.841437816842);
}

#[test]
fn an_excited_state_may_have_another_spin() {
    assert_energy("--model j1j2 --sites 12 --width 4 --j2 0.7 --excited 1", -5.657311725587);
    // Two spins 1 have the levels −2, −1 and 1.
    for symmetry in ["SU2", "U1"] {
        let level = |k| energy(&format!("--sites 2 --symmetry {symmetry} --excited {k}"));
        assert!((level(2).unwrap() - 1.0).abs() < 1e-9 && level(3).is_err());
    }
}

#[test]
fn a_checkpoint_goes_on_with_its_own_problem_only() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let (path, flags) = (folder.path().join("run.npz"), "--sites 12 --max-dim 20");
    let (early, _) = resume(&format!("{flags} --sweeps 1"), &path)?;
    let saved = std::fs::read(&path)?;
    for other in ["--sites 10", "--sites 12 --symmetry U1", "--sites 12 --model golden"] {
        assert!(resume(other, &path).unwrap_err().to_string().contains("another --checkpoint"));
    }
    assert_eq!(std::fs::read(&path)?, saved);

    let (settled, sweeps) = resume(flags, &path)?;
    assert!(sweeps[0] == 2 && settled < early && (settled - energy(flags)?).abs() < 1e-5);
    let (again, none) = resume(flags, &path)?;
    assert!((again - settled).abs() < 1e-12 && none.is_empty());

    // Another bond is swept again, however many sweeps the checkpoint has made.
    let (wider, more) = resume("--sites 12 --max-dim 50 --sweeps 2", &path)?;
    assert!(wider < settled - 1e-5 && more == [sweeps.len() + 2, sweeps.len() + 3], "{more:?}");
    Ok(())
}

/// The first release saved these after one sweep, with static sector types and complete bonds.
#[test]
fn the_checkpoints_of_the_first_release_hold_the_same_states_and_go_on() -> Outcome<()> {
    let (saved, folder) = (PathBuf::from(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    for (model, sites) in [("heisenberg", 4), ("hubbard", 4), ("su3", 2), ("golden", 6)] {
        let problem = format!("--model {model} --sites {sites}");
        let (options, lowest) = (parse(&problem)?, energy(&problem)?);
        for name in options.symmetries() {
            let (path, symmetry) = (folder.path().join(name), name.parse()?);
            let original = saved.join(format!("examples/dmrg/checkpoints/{model}-{name}.npz"));
            std::fs::copy(original, &path)?;

            let file = TensorSet::<AnySector>::load_with(&path, &symmetry)?;
            let noted: f64 = file.metadata("energy").unwrap().parse()?;
            let state = State::load_with(&path, &symmetry)?;
            let found = state.expect_mpo(&options.hamiltonian(symmetry)?)?;
            assert!((found - noted).abs() < 1e-10, "{model} under {name}: {found}");

            let (found, sweeps) = resume(&format!("{problem} --symmetry {name}"), &path)?;
            assert!((found - lowest).abs() < 1e-10 && sweeps[0] == 2, "{model} under {name}");
        }
    }
    Ok(())
}

#[test]
fn a_plot_is_drawn_from_a_settled_checkpoint_and_never_over_it() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let [picture, checkpoint] = ["run.svg", "state.svg"].map(|name| folder.path().join(name));
    let plot_to = |path: &Path| {
        let mut options = parse("--model golden --sites 4")?;
        options.checkpoint = Some(checkpoint.clone());
        options.common.plot = Some(path.to_owned());
        run(&options, &mut io::sink())
    };
    assert!(plot_to(&checkpoint).unwrap_err().to_string().contains("would overwrite"));
    resume("--model golden --sites 4", &checkpoint)?;
    let saved = std::fs::read(&checkpoint)?;
    assert!(plot_to(&folder.path().join("./state.svg")).is_err());

    plot_to(&picture)?;
    let picture = std::fs::read_to_string(picture)?;
    assert!(picture.contains("Fibonacci, bond 3, energy -2.506941916") && picture.contains("τ"));
    assert_eq!(std::fs::read(&checkpoint)?, saved);
    Ok(())
}

#[test]
fn a_reader_that_has_left_ends_the_run_quietly() -> Outcome<()> {
    let (reader, mut writer) = io::pipe()?;
    drop(reader);
    let outcome = run(&parse("--sites 4")?, &mut writer);
    assert!(outcome.is_err() && flags::exit_code(outcome) == ExitCode::SUCCESS);
    Ok(())
}

#[test]
fn senseless_flags_say_what_would_work() {
    for (flags, advice) in [
        ("--symmetry fZ2", "use --symmetry SU2 or U1 or Trivial"),
        ("--sites 7", "even number"),
        ("--u 2", "add --model hubbard"),
        ("--j2 1", "add --model j1j2"),
        ("--electrons 4", "add --model hubbard"),
        ("--model hubbard --u nan", "use --u with a number"),
        ("--model hubbard --sites 4 --electrons 9", "at most two"),
        ("--model hubbard --electrons 90 --symmetry fZ2", "fZ2xU1xSU2 or fZ2xU1xU1"),
        ("--sites 10 --width 4", "divides"),
        ("--sites 4 --max-dim 2", "larger --max-dim"),
        ("--memory 12", "with a unit"),
        ("--plot run.png", "ends in .svg"),
        ("--plot no/such/folder/run.svg", "a folder that exists"),
        ("--threads 0", "1..=4096"),
    ] {
        assert!(energy(flags).unwrap_err().to_string().contains(advice), "{flags}");
    }
}
