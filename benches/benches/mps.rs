//! Whole runs of DMRG, and the making of MPOs, on one thread. An argument picks jobs by name.

use std::ops::ControlFlow;
use std::time::Instant;

use tensorkit::mps::sites::{Electron, Fermion, Spin};
use tensorkit::mps::{Hamiltonian, Lattice, LocalEnvironments, Mpo, Progress};
use tensorkit::prelude::*;
use tensorkit::rand::seq::index::sample;
use tensorkit::sectors::ClebschGordan;
use tk_benches::{j1j2, setup, timed, with_peak};

type Job = fn() -> Result<String>;

/// A cylinder has the last energy of a peer, and 1.25 times the peer's bond.
const JOBS: [(&str, Job); 11] = [
    ("cylinder_j1j2_su2", || race(&j1j2(8, 6)?, Su2::spin(0), 2055, -23.866135956226)),
    ("cylinder_hubbard_su2", || {
        let charge = (FermionParity::Even, U1::new(14), Su2::spin(0));
        race(&hubbard(4, 4, 8.0)?, charge, 1323, -35.231581007710)
    }),
    ("cylinder_j1j2_u1", || race(&j1j2(8, 4)?, U1::new(0), 500, -16.618748714426)),
    ("chain_80_u1", || chain::<U1>(80)),
    ("chain_100_u1", || chain::<U1>(100)),
    ("chain_80_su2", || chain::<Su2>(80)),
    ("chain_100_su2", || chain::<Su2>(100)),
    ("ten_times_the_sites", ten_times_the_sites),
    ("mpo_of_all_pairs", || inverse_square(448, 1e-6)),
    ("mpo_of_64_sites", || inverse_square(64, 1e-6)),
    ("mpo_of_four_fermions", four_fermions),
];

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("it is the first pool");
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for (name, job) in JOBS.iter().filter(|job| wanted.iter().all(|part| job.0.contains(part))) {
        tensorkit::cache::clear();
        println!("{name}: {}", job()?);
    }
    Ok(())
}

fn hubbard(length: usize, width: usize, u: f64) -> Result<Hamiltonian<(FermionParity, U1, Su2)>> {
    let (site, lattice) = (Electron::new()?, Lattice::square(length, width)?);
    let mut h = Hamiltonian::new(vec![site.space(); lattice.num_sites()]);
    lattice.neighbours().try_for_each(|pair| h.add(-1.0, site.hopping(), pair))?;
    (0..lattice.num_sites()).try_for_each(|i| h.add(u, site.symmetric_repulsion(), [i]))?;
    Ok(h)
}

fn heisenberg<S: ClebschGordan<Context = ()>>(sites: usize) -> Result<Mpo<S>> {
    let site = Spin::<S>::new(1.0)?;
    let mut h = Hamiltonian::new(vec![site.space(); sites]);
    Lattice::chain(sites)?.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    h.to_mpo()
}

/// The time to the first sweep within 1e-6 of a peer's energy.
fn race<S: Sector>(h: &Hamiltonian<S>, charge: S, max_dim: usize, peer: f64) -> Result<String> {
    let goal = peer + 1e-6 * peer.abs();
    let (ms, found) = timed(|| {
        let h = h.to_mpo()?;
        let (dmrg, start) = setup(&h, charge, max_dim)?;
        dmrg.run_with(&h, start, |progress| match progress {
            Progress::Report { report, .. } if report.energy <= goal => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        })
    })?;
    let verdict = if found.energy <= goal { "reached" } else { "**not reached**" };
    let (sweeps, bond) = (found.sweeps.len(), found.state.bond_dim());
    Ok(format!("{:.9} {verdict} in {:.2} s, by sweep {sweeps} at bond {bond}", goal, ms / 1e3))
}

fn chain<S: ClebschGordan<Context = ()>>(sites: usize) -> Result<String> {
    let (ms, found) = timed(|| {
        let h = heisenberg::<S>(sites)?;
        let (dmrg, start) = setup(&h, S::unit(), 200)?;
        dmrg.run(&h, start)
    })?;
    Ok(format!("{:.9} after {:.2} s and {} sweeps", found.energy, ms / 1e3, found.sweeps.len()))
}

/// The last sweep on 100 and 1000 sites, and the memory with 20 MB for environments.
fn ten_times_the_sites() -> Result<String> {
    let run = |sites| {
        let h = heisenberg::<Su2>(sites)?;
        let (dmrg, start) = setup(&h, Su2::spin(0), 200)?;
        let mut environments =
            LocalEnvironments::new(&h).memory_budget(20 << 20, std::env::temp_dir())?;
        let (mut since, mut seconds) = (Instant::now(), 0.0);
        let (found, peak) = with_peak(|| {
            dmrg.run_in(&mut environments, start, |progress| {
                if let Progress::Report { .. } = progress {
                    seconds = std::mem::replace(&mut since, Instant::now()).elapsed().as_secs_f64();
                }
                ControlFlow::Continue(())
            })
        });
        let entries: usize = found?.state.tensors().iter().map(|t| t.entries().len()).sum();
        let (state, peak) = (8e-6 * entries as f64, 1e-6 * peak.unwrap_or(f64::NAN));
        Ok(format!("{seconds:.3} s a sweep, {peak:.0} MB for a state of {state:.0} MB"))
    };
    Ok(format!("{}, and {}", run(100)?, run(1000)?))
}

fn make_mpo<S: Sector>(
    error: f64,
    terms: impl FnOnce() -> Result<Hamiltonian<S>>,
) -> Result<String> {
    let (ms, mpo) = timed(|| terms()?.to_mpo_within::<f64>(error))?;
    Ok(format!("width {} with error {:.1e}, in {:.3} s", mpo.width(), mpo.error(), ms / 1e3))
}

/// `Σ S·S / r²`, which has 100,128 terms on 448 sites.
fn inverse_square(sites: usize, error: f64) -> Result<String> {
    make_mpo(error, || {
        let site = Spin::<Su2>::new(0.5)?;
        let mut h = Hamiltonian::new(vec![site.space(); sites]);
        for (i, j) in (0..sites).flat_map(|j| (0..j).map(move |i| (i, j))) {
            h.add(((j - i) as f64).powi(-2), site.exchange(), [i, j])?;
        }
        Ok(h)
    })
}

/// 100,000 random terms `c†c†cc + h.c.` on 24 sites, of which half have a site twice.
fn four_fermions() -> Result<String> {
    make_mpo(0.0, || {
        let (site, rng) = (Fermion::<FermionNumber>::new()?, &mut StdRng::seed_from_u64(0));
        let (c, dagger) = (site.annihilate(), site.annihilate().adjoint());
        let term = dagger.kron(&dagger).kron(&c).kron(&c).plus_adjoint();
        let mut h = Hamiltonian::new(vec![site.space(); 24]);
        for count in 0..100_000 {
            let mut sites = sample(rng, 24, 4).into_vec();
            sites[3] = sites[3 * (count % 2)];
            h.add(rng.random_range(-1.0..1.0), &term, sites)?;
        }
        Ok(h)
    })
}
