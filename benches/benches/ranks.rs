//! DMRG on a J1-J2 cylinder of width 6, over ranks of one thread.
//!
//! It starts itself under `mpirun`, which must be allowed more ranks than cores.

use std::ops::ControlFlow::Continue;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use clap::{Parser, ValueEnum};
use tensorkit::mpi::{self, Ranks, SplitEnvironments};
use tensorkit::mps::{Eigenstate, Environments, LocalEnvironments, Mpo, Mps};
use tensorkit::prelude::*;
use tk_benches::{j1j2, setup, timed, with_peak};

type Outcome<X = ()> = std::result::Result<X, Box<dyn std::error::Error>>;

const CACHE: usize = 16 << 20;
/// Those of a sweep at the full bond, for each update.
const APPLICATIONS: f64 = 3.0;

#[derive(Parser)]
struct Options {
    #[arg(default_value = "speed")]
    job: Job,
    /// The length of the cylinder
    #[arg(long, default_value_t = 8)]
    length: usize,
    #[arg(long, default_value_t = 1800)]
    max_dim: usize,
    /// How often to time each of the two
    #[arg(long, default_value_t = 5)]
    pairs: usize,
    /// Where the ranks find the state, and leave their counts
    #[arg(long, hide = true, default_value = ".")]
    folder: PathBuf,
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Job {
    /// Two ranks against one process, over the whole run
    Speed,
    /// The memory and the traffic of up to eight ranks
    Counts,
    #[value(hide = true)]
    Alone,
    #[value(hide = true)]
    Together,
    #[value(hide = true)]
    Count,
}

fn main() -> Outcome<ExitCode> {
    tensorkit::set_num_threads(1.try_into()?);
    let options = Options::parse();
    let h = j1j2(options.length, 6)?.to_mpo()?;
    let print_energy = |environments: &mut dyn Environments<Su2, f64>| {
        options.solve(environments, None, 50).map(|found| println!("{:.9}", found.energy))
    };
    match options.job {
        Job::Speed => options.speed()?,
        Job::Counts => options.counts(&h)?,
        Job::Alone => print_energy(&mut LocalEnvironments::new(&h))?,
        Job::Together => {
            let split = |ranks: &Ranks| {
                SplitEnvironments::new(ranks, LocalEnvironments::new(&h))?.lead(print_energy)
            };
            return Ok(mpi::run(split));
        }
        Job::Count => return Ok(mpi::run(|ranks| options.count(ranks, &h))),
    }
    Ok(ExitCode::SUCCESS)
}

impl Options {
    fn solve(
        &self,
        environments: &mut dyn Environments<Su2, f64>,
        start: Option<Mps<Su2>>,
        sweeps: usize,
    ) -> Result<Eigenstate<Su2>> {
        let (dmrg, random) = setup(environments.mpo(), Su2::spin(0), self.max_dim)?;
        dmrg.max_sweeps(sweeps).run_in(environments, start.unwrap_or(random), |_| Continue(()))
    }

    /// The seconds that this program takes for a job, from its start, and what it prints.
    fn launch(&self, ranks: Option<usize>, job: &[&str]) -> Outcome<(f64, String)> {
        let mut command = Command::new(env::current_exe()?);
        if let Some(ranks) = ranks {
            command = Command::new(env::var_os("MPIEXEC").unwrap_or("mpirun".into()));
            command.args(["-n", &ranks.to_string()]).arg(env::current_exe()?);
        }
        command.args([format!("--length={}", self.length), format!("--max-dim={}", self.max_dim)]);
        let (ms, output) = timed(|| Ok(command.args(job).output()))?;
        let output = output?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        Ok((ms / 1e3, String::from_utf8(output.stdout)?.trim().to_owned()))
    }

    fn speed(&self) -> Outcome {
        for _ in 0..self.pairs {
            let (one, alone) = self.launch(None, &["alone"])?;
            let (two, together) = self.launch(Some(2), &["together"])?;
            let ratio = one / two;
            println!("{alone} alone in {one:.1} s, {together} on two in {two:.1} s: {ratio:.2}");
        }
        Ok(())
    }

    /// Writes the peak of the environments, that of the process, and the bytes received in a sweep.
    fn count(&self, ranks: &Ranks, h: &Mpo<Su2>) -> Outcome {
        // The default would hide what grows with the bond.
        tensorkit::cache::set_budget(CACHE);
        let mut split = SplitEnvironments::new(ranks, LocalEnvironments::new(h))?;
        let mut received_in = |sweeps| -> Result<u64> {
            let before = ranks.bytes_received();
            split.lead(|environments| {
                let start = Mps::load(self.folder.join("state"))?;
                assert_eq!(self.solve(environments, Some(start), sweeps)?.sweeps.len(), sweeps);
                Result::<()>::Ok(())
            })?;
            Ok(ranks.bytes_received() - before)
        };
        // Both runs first build the environments, so their difference is one sweep.
        let (received, process) =
            with_peak(|| Result::<u64>::Ok(received_in(2)? - received_in(1)?));
        let figures = [split.peak_bytes() as f64, process.unwrap_or(f64::NAN), received? as f64];
        Ok(fs::write(self.folder.join(ranks.rank().to_string()), serde_json::to_string(&figures)?)?)
    }

    /// The counts beside the formulas of `docs/clusters.md`, in MB.
    fn counts(&self, h: &Mpo<Su2>) -> Outcome {
        let (folder, mut whole) = (tempfile::tempdir()?, LocalEnvironments::new(h));
        let state = self.solve(&mut whole, None, 6)?.state;
        state.save(folder.path().join("state"))?;
        let entries: usize = state.tensors().iter().map(|tensor| tensor.entries().len()).sum();
        let (e, s) = (1e-6 * whole.resident_bytes() as f64, 8e-6 * entries as f64);
        let (sites, states_of_a_site) = (state.num_sites() as f64, 2.0);
        println!("E = {e:.0}, S = {s:.0}, width {}", h.width());
        println!(
            "| ranks | environments over E | rank 0 | formula | others | formula | sent | formula |"
        );
        for ranks in [2, 3, 4, 6, 8] {
            self.launch(Some(ranks), &["count", &format!("--folder={}", folder.path().display())])?;
            let read = |rank: usize| -> Outcome<[f64; 3]> {
                let figures =
                    serde_json::from_slice(&fs::read(folder.path().join(rank.to_string()))?);
                Ok(<[f64; 3]>::map(figures?, |bytes| 1e-6 * bytes))
            };
            let all = (0..ranks).map(read).collect::<Outcome<Vec<_>>>()?;
            let share = all.iter().map(|[environments, ..]| environments / e).fold(0.0, f64::max);
            let first = all[0][1];
            let others = all[1..].iter().map(|[_, process, _]| *process).fold(0.0, f64::max);
            let sent: f64 = all.iter().map(|[.., received]| received).sum();

            let (p, pairs) = (ranks as f64, (APPLICATIONS + 1.0) * states_of_a_site * s);
            let memory = 1.4 * e / p + (16.0 + 15.0 / p) * e / sites + 1e-6 * CACHE as f64;
            let traffic = 2.0 * (p - 1.0) * (e + s + pairs + (pairs + 2.0 * s) / p);
            let figures =
                [first, memory + 1.5 * s, others, memory, sent, traffic].map(|x| format!("{x:.0}"));
            println!("| {ranks} | {share:.2} | {} |", figures.join(" | "));
        }
        Ok(())
    }
}
