//! Each test starts itself again under `mpirun`, or under the launcher that `MPIEXEC` names.

mod factorizations;
mod faults;
mod networks;
mod sweeps;
mod tensors;

use std::env;
use std::path::PathBuf;
use std::process::{Command, ExitCode, Output};

use rand::prelude::*;
use tk_dense::{Complex64, Scalar};
use tk_mpi::{Ranks, SplitTensor};
use tk_sectors::{AnySector, Error, ErrorKind, Result, Sector, Symmetry};
use tk_spaces::{HomSpace, Space};
use tk_tensors::{TensorMap, Truncation};

/// It names a folder that the ranks share, and tells them that they are ranks.
const FOLDER: &str = "TK_TEST_FOLDER";
const PASSED: &str = "the ranks have passed";

fn shared_folder() -> Option<PathBuf> {
    env::var_os(FOLDER).map(PathBuf::from)
}

/// Runs the present test on so many ranks.
fn launch(size: usize, folder: &tempfile::TempDir) -> Output {
    let mut command = Command::new(env::var_os("MPIEXEC").unwrap_or("mpirun".into()));
    command.args(["-n", &size.to_string()]).arg(env::current_exe().unwrap());
    command.arg(std::thread::current().name().unwrap());
    command.args(["--exact", "--nocapture", "--include-ignored"]).env(FOLDER, folder.path());
    // Open MPI and MPICH both end a job after this many seconds.
    command.env("MPIEXEC_TIMEOUT", "600").env("OMPI_MCA_rmaps_base_oversubscribe", "1");
    command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    command.env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
    command.env("OMPI_MCA_hwloc_base_binding_policy", "none").output().expect("MPI is installed")
}

fn assert_passed(output: &Output, size: usize) {
    let [out, err] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success() && out.contains(&format!("{PASSED}: {size}")), "{out}{err}");
}

/// What a test does if it is a rank. The ranks have different numbers of threads.
fn as_rank(work: impl FnOnce(&Ranks) -> Result<()>) {
    let code = tk_mpi::run(|ranks| {
        tk_dense::set_num_threads((1 + ranks.rank() % 2).try_into().unwrap());
        work(ranks).map(|()| println!("{PASSED}: {}", ranks.size()))
    });
    if code != ExitCode::SUCCESS {
        std::process::exit(1);
    }
}

/// Does the work on each of these numbers of ranks.
fn on(sizes: &[usize], work: impl FnOnce(&Ranks) -> Result<()>) {
    if shared_folder().is_some() {
        return as_rank(work);
    }
    for &size in sizes {
        assert_passed(&launch(size, &tempfile::tempdir().unwrap()), size);
    }
}

/// Random spaces and tensors, which are the same on all ranks.
struct Draw {
    sectors: Vec<AnySector>,
    rng: StdRng,
}

impl Draw {
    /// Some for each kind of symmetry: none, abelian, fermionic, with multiplicities, and anyonic.
    fn each(seeds: u64) -> impl Iterator<Item = Self> {
        let names = ["Trivial", "U1", "SU2", "fZ2xU1xSU2", "SU3", "Fibonacci"];
        itertools::iproduct!(names, 0..seeds).map(|(name, seed)| {
            let symmetry: Symmetry = name.parse().unwrap();
            let sectors = match name {
                "SU3" => ["[0,0]", "[1,0]", "[1,1]"].map(|x| symmetry.sector(x).unwrap()).to_vec(),
                _ => symmetry.sectors().take(4).collect(),
            };
            Self { sectors, rng: StdRng::seed_from_u64(seed) }
        })
    }

    /// It has either arrow, and often fewer copies of a sector than there are ranks.
    fn space(&mut self) -> Space<AnySector> {
        let mut copies = |k| self.rng.random_range(usize::from(k == 0)..5);
        let space = Space::new(self.sectors.iter().enumerate().map(|(k, &c)| (c, copies(k))));
        if self.rng.random() { space.unwrap().dual() } else { space.unwrap() }
    }

    /// Now and then it is stored as its adjoint.
    fn map<T: Scalar>(
        &mut self,
        codomain: &[&Space<AnySector>],
        domain: &[&Space<AnySector>],
    ) -> TensorMap<AnySector, T> {
        let (codomain, domain) = (codomain.iter().copied(), domain.iter().copied());
        match self.rng.random_ratio(1, 3) {
            true => TensorMap::random(domain, codomain, &mut self.rng).unwrap().adjoint(),
            false => TensorMap::random(codomain, domain, &mut self.rng).unwrap(),
        }
    }
}

#[track_caller]
fn assert_close<S: Sector, T: Scalar>(found: &TensorMap<S, T>, expected: &TensorMap<S, T>) {
    assert_eq!(found.space(), expected.space());
    let distance = (found - expected).norm();
    assert!(distance <= 1e4 * T::EPSILON * expected.norm().max(1.0), "they are {distance} apart");
}

#[track_caller]
fn assert_error<X>(outcome: Result<X>, kind: ErrorKind, words: &str) {
    let error = outcome.err().expect("it should fail");
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{:?}: {error}",
        error.kind()
    );
}
