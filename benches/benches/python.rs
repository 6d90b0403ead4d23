//! The same jobs in Rust and in `benches/python.py`, in turns, each in a new process on one thread.
//!
//! `PYTHON` names an interpreter that has the package.

use std::env;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use tensorkit::mps::sites::{Electron, Spin};
use tensorkit::mps::{Dmrg, Hamiltonian, Lattice, Mps};
use tensorkit::prelude::*;
use tk_benches::timed;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python.py");
const ROUNDS: usize = 9;
const CALLS: usize = 2000;

/// It gives its seconds.
type Job = fn() -> Result<f64>;

const JOBS: [(&str, Job); 5] = [
    ("chain", chain),
    ("cylinder", cylinder),
    ("compose", || warm(|_, a, m| a.compose(m))),
    ("einsum", || warm(|_, a, m| tensor!([r; q] = conj(a[l, s; r]) * m[l; k] * a[k, s; q]))),
    ("ncon", || warm(|network, a, m| network.contract([a, m, a]))),
];

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    if let Some((_, job)) = JOBS.iter().find(|job| env::args().any(|word| word == job.0)) {
        println!("{}", job()?);
        return Ok(());
    }
    let seconds = |command: &mut Command| -> std::result::Result<f64, Box<dyn std::error::Error>> {
        let output = command.env("RAYON_NUM_THREADS", "1").output()?;
        let failure = String::from_utf8(output.stderr)?;
        Ok(String::from_utf8(output.stdout)?.trim().parse().map_err(|_| failure)?)
    };
    let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    println!("| Job | Rust, µs | Python, µs | Difference | Ratio |\n|---|--:|--:|--:|--:|");
    for (name, _) in JOBS {
        let (mut in_rust, mut in_python) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            in_rust = in_rust.min(1e6 * seconds(Command::new(env::current_exe()?).arg(name))?);
            in_python = in_python.min(1e6 * seconds(Command::new(&python).args([SCRIPT, name]))?);
        }
        let (difference, ratio) = (in_python - in_rust, in_python / in_rust);
        println!("| {name} | {in_rust:.2} | {in_python:.2} | {difference:.2} | {ratio:.3} |");
    }
    let import = seconds(Command::new(&python).args([SCRIPT, "import"]))?;
    println!("\n`import tensorkit` takes {:.0} ms beyond NumPy.", 1e3 * import);
    Ok(())
}

fn solve<S: Sector>(h: &Hamiltonian<S>, charge: S, max_dim: usize) -> Result<f64> {
    let (ms, _) = timed(|| {
        let start = Mps::random(h.sites(), charge, 16, &mut StdRng::seed_from_u64(0))?;
        Dmrg::new(Truncation::max_dim(max_dim)).run(&h.to_mpo::<f64>()?, start)
    })?;
    Ok(ms / 1e3)
}

fn chain() -> Result<f64> {
    let site = Spin::<Su2>::new(1.0)?;
    let mut h = Hamiltonian::new([site.space(); 100]);
    Lattice::chain(100)?.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
    solve(&h, Su2::spin(0), 200)
}

fn cylinder() -> Result<f64> {
    let site = Electron::new()?;
    let mut h = Hamiltonian::new([site.space(); 16]);
    Lattice::square(4, 4)?.neighbours().try_for_each(|pair| h.add(-1.0, site.hopping(), pair))?;
    (0..16).try_for_each(|i| h.add(8.0, site.double_occupancy(), [i]))?;
    solve(&h, (FermionParity::Even, U1::new(14), Su2::spin(0)), 600)
}

type Tensor = TensorMap<Su2>;

/// One call on small tensors, in the best of some runs of calls.
fn warm(call: fn(&Network, &Tensor, &Tensor) -> Result<Tensor>) -> Result<f64> {
    let (bond, site): (Space<Su2>, _) = ("1/2 => 2, 3/2 => 1".parse()?, "1 => 1".parse()?);
    let rng = &mut StdRng::seed_from_u64(0);
    let (a, m) =
        (Tensor::random([&bond, &site], [&bond], rng)?, Tensor::random([&bond], [&bond], rng)?);
    let network = Network::ncon([&[2, 3, -1][..], &[2, 1], &[1, 3, -2]], 1)?.conjugate([0]);
    (0..20).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        (0..CALLS)
            .try_for_each(|_| call(&network, &a, &m).map(|result| drop(black_box(result))))?;
        Ok(best.min(start.elapsed().as_secs_f64() / CALLS as f64))
    })
}
