//! DMRG and TDVP over ranks, against exact diagonalization.

use std::ops::ControlFlow::{self, Break, Continue};

use tk_mpi::SplitEnvironments;
use tk_mps::sites::{Anyon, Electron, Flavour, Irrep, Spin};
use tk_mps::*;
use tk_sectors::{Braided, ClebschGordan, FermionParity, Fibonacci, Su2, Su3, U1};

use super::*;

fn go_on<Report, State>(_: Progress<'_, Report, State>) -> ControlFlow<()> {
    Continue(())
}

pub fn j1j2(length: usize, width: usize, j2: f64) -> Result<Mpo<Su2>> {
    let (site, lattice) = (Spin::<Su2>::new(0.5)?, Lattice::square(length, width)?);
    let mut h = Hamiltonian::new(vec![site.space(); lattice.num_sites()]);
    lattice.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    lattice.second_neighbours().try_for_each(|pair| h.add(j2, site.exchange(), pair))?;
    h.to_mpo()
}

fn chain<S: Braided>(bond: &TensorMap<S, Complex64>, len: usize) -> Result<Mpo<S>> {
    let mut h = Hamiltonian::new(vec![&bond.codomain()[0]; len]);
    Lattice::chain(len)?.neighbours().try_for_each(|pair| h.add(1.0, bond, pair))?;
    h.to_mpo()
}

pub fn start<S: Sector>(h: &Mpo<S>, charge: S, seed: u64) -> Result<Mps<S>> {
    Mps::random(h.sites(), charge, 16, &mut StdRng::seed_from_u64(seed))
}

/// Each level is the lowest of its charge above those before it.
fn assert_levels<S: Sector<Context: Default>>(
    ranks: &Ranks,
    h: &Mpo<S>,
    update: Update,
    levels: &[(S, f64)],
) -> Result<()> {
    let spilled = LocalEnvironments::new(h).memory_budget(20_000, shared_folder().unwrap())?;
    let led = SplitEnvironments::new(ranks, spilled)?.lead(|environments| {
        let mut lower = Vec::new();
        for (seed, (charge, exact)) in (0..).zip(levels) {
            let dmrg = Dmrg::new(Truncation::max_dim(500)).update(update).orthogonal_to(&lower);
            // Rank 0's exact check of a short chain would cover up a fault of the sweeps.
            let stop_there = |progress: Progress<'_, _, _>| match progress {
                Progress::Busy => Break(()),
                _ => Continue(()),
            };
            let found = dmrg.run_in(environments, start(h, charge.clone(), seed)?, stop_there)?;
            assert!((found.energy - exact).abs() < 1e-9, "{} is not {exact}", found.energy);
            lower.push(found.state);
        }
        Result::Ok(())
    })?;
    assert_eq!(led.is_some(), ranks.rank() == 0);
    Ok(())
}

fn small_models(ranks: &Ranks) -> Result<()> {
    let levels = [(Su2::spin(0), -6.427420744078), (Su2::spin(1), -5.657311725587)];
    assert_levels(ranks, &j1j2(3, 4, 0.7)?, Update::OneSite, &levels)?;

    let adjoint = Irrep::new(Su3::parse("[1,1]", &())?)?.exchange().to_complex();
    assert_levels(
        ranks,
        &chain(&adjoint, 4)?,
        Update::TwoSites,
        &[(Su3::unit(), -6.464101615138)],
    )?;

    let golden = -Anyon::new(Fibonacci::Tau)?.projector(&Fibonacci::unit())?.to_complex();
    let levels = [(Fibonacci::unit(), -11.652132947914)];
    assert_levels(ranks, &chain(&golden, 16)?, Update::TwoSites, &levels)?;
    bonds_in_a_module(ranks)
}

fn bonds_in_a_module(ranks: &Ranks) -> Result<()> {
    let sector = |label| "IsingBimodule".parse::<tk_sectors::Symmetry>()?.sector(label);
    let site: Space<AnySector> = "IsingBimodule(1[1,1] => 1, ψ[1,1] => 1)".parse()?;
    let (sigma, rng) = (sector("σ[0,1]")?, &mut StdRng::seed_from_u64(1));
    let h = chain(
        &TensorMap::<_>::random([&site; 2], [&site; 2], rng)?.project_hermitian()?.to_complex(),
        8,
    )?;
    let start = Mps::random_with_boundary(h.sites(), sigma, sigma, 8, rng)?;
    let dmrg = Dmrg::new(Truncation::none());
    let alone = dmrg.run(&h, start.clone())?.energy;
    let mut split =
        SplitEnvironments::new_with(ranks, LocalEnvironments::new(&h), sigma.symmetry())?;
    let led = split.lead(|environments| dmrg.run_in(environments, start, go_on))?;
    assert!(led.is_none_or(|found| (found.energy - alone).abs() < 1e-9));
    Ok(())
}

fn hubbard<S: ClebschGordan, T: Scalar>(
    site: &Electron<S>,
    on_site: sites::Operator<S>,
    len: usize,
) -> Result<Mpo<S, T>> {
    let mut h = Hamiltonian::new(vec![site.space(); len]);
    Lattice::square(len / 2, 2)?
        .neighbours()
        .try_for_each(|pair| h.add(-1.0, site.hopping(), pair))?;
    (0..len).try_for_each(|i| h.add(4.0, &on_site, [i]))?;
    h.to_mpo()
}

fn cylinders(ranks: &Ranks) -> Result<()> {
    let site = Electron::<(FermionParity, U1, Su2)>::new()?;
    let charge = |spin| (FermionParity::Even, U1::new(6), Su2::spin(spin));
    let levels = [(charge(0), -10.841437816842), (charge(1), -10.722739695118)];
    assert_levels(
        ranks,
        &hubbard(&site, site.symmetric_repulsion(), 8)?,
        Update::TwoSites,
        &levels,
    )?;

    let levels = [(Su2::spin(0), -8.261232563030), (Su2::spin(0), -7.498302842576)];
    assert_levels(ranks, &j1j2(4, 4, 0.5)?, Update::TwoSites, &levels)
}

/// The mean double occupancy of a ladder at time 1, from a Néel state.
fn quench(environments: &mut dyn Environments<AnySector, Complex64>) -> Result<f64> {
    let len = environments.mpo().sites().len();
    let site = Electron::new_with(&environments.mpo().sites()[0].symmetry())?;
    let spins = [site.occupied(&[Flavour::Up])?, site.occupied(&[Flavour::Down])?];
    let start = Mps::product((0..len).map(|i| &spins[(i / 2 + i % 2) % 2]))?;
    let tdvp = Tdvp::new(Truncation::max_dim(500).relative_threshold(1e-10), 0.05);
    let end = tdvp.run_in(environments, start, Time::Real(1.0), go_on)?;
    Ok(end.state.expect_each(site.double_occupancy())?.iter().map(|x| x.re).sum::<f64>()
        / len as f64)
}

/// Without an exact value, it compares with one process.
fn assert_quench(ranks: &Ranks, len: usize, exact: Option<f64>) -> Result<()> {
    let symmetry = "fZ2xU1xU1".parse()?;
    let site = Electron::<AnySector>::new_with(&symmetry)?;
    let h = hubbard(&site, site.double_occupancy(), len)?;
    let mut split = SplitEnvironments::new_with(ranks, LocalEnvironments::new(&h), symmetry)?;
    if let Some(found) = split.lead(quench)? {
        let expected = exact.map_or_else(|| quench(&mut LocalEnvironments::new(&h)), Ok)?;
        assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
    }
    Ok(())
}

#[test]
fn small_models_have_their_exact_energies() {
    on(&[3], small_models);
}

#[test]
fn a_small_quench_is_that_of_one_process() {
    on(&[2], |ranks| assert_quench(ranks, 4, None));
}

#[test]
#[ignore = "it takes minutes without optimization"]
fn all_models_are_exact_on_any_number_of_ranks() {
    on(&[1, 2, 3, 5], |ranks| {
        small_models(ranks)?;
        cylinders(ranks)?;
        assert_quench(ranks, 8, Some(0.133663960519))
    });
}

#[test]
fn truncated_sweeps_are_those_of_one_process_in_a_part_of_its_memory() {
    on(&[4], |ranks| {
        let (h, dmrg) = (j1j2(12, 3, 0.5)?, Dmrg::new(Truncation::max_dim(60)).max_sweeps(3));
        let mut whole = LocalEnvironments::new(&h);
        let alone = dmrg.run_in(&mut whole, start(&h, Su2::spin(0), 0)?, go_on)?;
        let mut split = SplitEnvironments::new(ranks, LocalEnvironments::new(&h))?;
        if let Some(found) =
            split.lead(|all| dmrg.run_in(all, start(&h, Su2::spin(0), 0)?, go_on))?
        {
            for (found, alone) in itertools::zip_eq(&found.sweeps, &alone.sweeps) {
                assert!((found.energy - alone.energy).abs() < 1e-8, "{found:?} {alone:?}");
                assert!((found.discarded_weight / alone.discarded_weight - 1.0).abs() < 1e-4);
            }
        }
        let share = split.peak_bytes() as f64 / whole.resident_bytes() as f64;
        assert!((0.2..0.5).contains(&share), "{share}");
        Ok(())
    });
}

#[test]
fn a_run_goes_on_from_the_checkpoint_of_killed_ranks() {
    let h = j1j2(3, 4, 0.7).unwrap();
    let solve = |environments: &mut dyn Environments<Su2, f64>, folder: PathBuf, stop_after| {
        let dmrg =
            Dmrg::new(Truncation::max_dim(64)).checkpoint(Checkpoint::new(folder.join("run")));
        let mut made = 0;
        dmrg.run_in(environments, start(&h, Su2::spin(0), 0)?, |progress| {
            made += usize::from(matches!(progress, Progress::Report { .. }));
            if Some(made) == stop_after && matches!(progress, Progress::Update { done: 7, .. }) {
                let last_rank = std::fs::read_to_string(folder.join("process")).unwrap();
                Command::new("sh")
                    .args(["-c", &format!("kill -KILL {last_rank}")])
                    .status()
                    .unwrap();
            }
            Continue(())
        })
    };
    if let Some(folder) = shared_folder() {
        return as_rank(|ranks| {
            if ranks.rank() == ranks.size() - 1 {
                std::fs::write(folder.join("process"), std::process::id().to_string()).unwrap();
            }
            let mut split = SplitEnvironments::new(ranks, LocalEnvironments::new(&h))?;
            split.lead(|environments| solve(environments, folder, Some(1))).map(drop)
        });
    }

    // Three ranks make one sweep, and two make the next. One process does the rest.
    let folder = tempfile::tempdir().unwrap();
    for (size, sweeps) in [(3, 1), (2, 2)] {
        assert!(!launch(size, &folder).status.success());
        let saved = tk_tensors::TensorSet::<Su2>::load(folder.path().join("run")).unwrap();
        assert_eq!(saved.metadata("history").unwrap().lines().count(), sweeps);
    }
    let found = solve(&mut LocalEnvironments::new(&h), folder.path().into(), None).unwrap();
    assert!(found.converged && (found.energy + 6.427420744078).abs() < 1e-9);
}
