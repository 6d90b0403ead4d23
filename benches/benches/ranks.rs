//! DMRG on a J1-J2 cylinder of 8 × 6 sites over ranks of one thread: the speed of two against one,
//! and the memory and the traffic of up to eight. An argument picks `speed` or `counts`.
//!
//! It starts itself under `mpirun`, which must be allowed more ranks than cores.

use std::ops::ControlFlow::Continue;
use std::process::{Command, ExitCode};
use std::{env, fs};

use tensorkit::mpi::{self, Ranks, SplitEnvironments};
use tensorkit::mps::{Eigenstate, Environments, LocalEnvironments, Mpo, Mps};
use tensorkit::prelude::*;
use tk_benches::{j1j2, setup, timed, with_peak};

type Outcome<X = ()> = std::result::Result<X, Box<dyn std::error::Error>>;

const MAX_DIM: usize = 1800;
/// Those of a sweep at the full bond, for each update.
const APPLICATIONS: f64 = 3.0;

fn main() -> Outcome<ExitCode> {
    tensorkit::set_num_threads(1.try_into()?);
    let words: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    let h = j1j2(8, 6)?.to_mpo()?;
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["alone"] => println!("{:.9}", solve(&mut LocalEnvironments::new(&h), None, 50)?.energy),
        ["together"] => return Ok(mpi::run(|ranks| solve_together(ranks, &h))),
        ["count", folder] => return Ok(mpi::run(|ranks| count(ranks, &h, folder))),
        ["speed"] => speed()?,
        ["counts"] => counts(&h)?,
        [] => speed().and_then(|()| counts(&h))?,
        _ => return Err("the argument is `speed` or `counts`".into()),
    }
    Ok(ExitCode::SUCCESS)
}

fn solve(
    environments: &mut dyn Environments<Su2, f64>,
    start: Option<Mps<Su2>>,
    sweeps: usize,
) -> Result<Eigenstate<Su2>> {
    let (dmrg, random) = setup(environments.mpo(), Su2::spin(0), MAX_DIM)?;
    dmrg.max_sweeps(sweeps).run_in(environments, start.unwrap_or(random), |_| Continue(()))
}

fn solve_together(ranks: &Ranks, h: &Mpo<Su2>) -> Result<Option<()>> {
    SplitEnvironments::new(ranks, LocalEnvironments::new(h))?.lead(|environments| {
        solve(environments, None, 50).map(|found| println!("{:.9}", found.energy))
    })
}

/// The seconds that this program takes with these arguments, from its start, and what it prints.
fn launch(ranks: Option<usize>, arguments: &[&str]) -> Outcome<(f64, String)> {
    let mut command = Command::new(env::current_exe()?);
    if let Some(ranks) = ranks {
        command = Command::new(env::var_os("MPIEXEC").unwrap_or("mpirun".into()));
        command.args(["-n", &ranks.to_string()]).arg(env::current_exe()?);
    }
    let (ms, output) = timed(|| Ok(command.args(arguments).output()))?;
    let output = output?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok((ms / 1e3, String::from_utf8(output.stdout)?.trim().to_owned()))
}

fn speed() -> Outcome {
    for _ in 0..5 {
        let ((one, alone), (two, together)) =
            (launch(None, &["alone"])?, launch(Some(2), &["together"])?);
        println!(
            "one process: {alone} in {one:.1} s, two ranks: {together} in {two:.1} s, ratio {:.2}",
            one / two
        );
    }
    Ok(())
}

/// Writes the peak of the environments, that of the process, and the bytes received in a sweep.
fn count(ranks: &Ranks, h: &Mpo<Su2>, folder: &str) -> Outcome {
    let mut split = SplitEnvironments::new(ranks, LocalEnvironments::new(h))?;
    let mut received_in = |sweeps| -> Result<u64> {
        let before = ranks.bytes_received();
        split.lead(|environments| {
            let found = solve(environments, Some(Mps::load(format!("{folder}/state"))?), sweeps)?;
            assert_eq!(found.sweeps.len(), sweeps);
            Result::Ok(())
        })?;
        Ok(ranks.bytes_received() - before)
    };
    // Both runs first build the environments, so their difference is one sweep.
    let (received, process) = with_peak(|| Result::<u64>::Ok(received_in(2)? - received_in(1)?));
    let figures = [split.peak_bytes() as f64, process.unwrap_or(f64::NAN), received? as f64];
    Ok(fs::write(format!("{folder}/{}", ranks.rank()), serde_json::to_string(&figures)?)?)
}

/// The counts beside the formulas of `docs/clusters.md`, in MB.
fn counts(h: &Mpo<Su2>) -> Outcome {
    let (folder, mut whole) = (tempfile::tempdir()?, LocalEnvironments::new(h));
    let state = solve(&mut whole, None, 7)?.state;
    state.save(folder.path().join("state"))?;
    let s =
        8e-6 * state.tensors().iter().map(|tensor| tensor.entries().len()).sum::<usize>() as f64;
    let (e, d, sites) = (1e-6 * whole.resident_bytes() as f64, 2.0, state.num_sites() as f64);
    println!("E = {e:.0}, S = {s:.0}");
    println!("| ranks | environments | of E | rank 0 | others | formula | sent | formula |");
    for ranks in [1, 2, 3, 4, 6, 8] {
        launch(Some(ranks), &["count", folder.path().to_str().ok_or("the path is not text")?])?;
        let read = |rank: usize| -> Outcome<[f64; 3]> {
            let figures = serde_json::from_slice(&fs::read(folder.path().join(rank.to_string()))?);
            Ok(<[f64; 3]>::map(figures?, |bytes| 1e-6 * bytes))
        };
        let all = (0..ranks).map(read).collect::<Outcome<Vec<_>>>()?;
        let environments = all.iter().map(|[environments, ..]| *environments).fold(0.0, f64::max);
        let others = all[1..].iter().map(|[_, process, _]| *process).fold(f64::NAN, f64::max);
        let sent: f64 = all.iter().map(|[.., received]| received).sum();

        let (p, vectors) = (ranks as f64, (APPLICATIONS + 1.0) * d * s);
        let memory = e / p + 10.0 * e / sites;
        let traffic = 2.0 * (p - 1.0) * (e + s + vectors + (vectors + 2.0 * s) / p);
        println!(
            "| {ranks} | {environments:.0} | {:.2} | {:.0} | {others:.0} | {memory:.0} | {sent:.0} | {traffic:.0} |",
            environments / e,
            all[0][1]
        );
    }
    Ok(())
}
