//! A run on the ranks of a `tensorkit.mps._team.Team`.

use tensorkit::mps::{Environments, LocalEnvironments};
use tensorkit::{Result, Scalar};

use crate::error::bail;
use crate::types::{AnySector, Object};

#[cfg(feature = "mpi")]
pub fn lead<T: Scalar, R>(
    team: &Object,
    own: LocalEnvironments<'_, AnySector, T>,
    work: impl FnOnce(&mut dyn Environments<AnySector, T>) -> Result<R>,
) -> Result<Option<R>> {
    use tensorkit::mpi::rsmpi::topology::SimpleCommunicator;
    use tensorkit::mpi::rsmpi::traits::{Communicator, Group};
    use tensorkit::mpi::{SplitEnvironments, rsmpi, run_on};

    if !rsmpi::environment::is_initialized() {
        bail!(Unsupported, "mpi4py uses another MPI library than tensorkit: build both with one");
    }
    // The numbers of the ranks make the communicator anew, so no raw handle is passed.
    let members: Vec<i32> =
        crate::calls::call_back(|py| Ok(team.call_method0(py, "assemble")?.extract(py)?))?;
    let world = SimpleCommunicator::world();
    let Some(communicator) = world.split_by_subgroup(&world.group().include(&members)) else {
        bail!(Argument, "this process is no rank of `comm`");
    };
    let symmetry = own.mpo().sites()[0].symmetry();
    run_on(&communicator, |ranks| SplitEnvironments::new_with(ranks, own, symmetry)?.lead(work))
}

#[cfg(not(feature = "mpi"))]
pub fn lead<T: Scalar, R>(
    _: &Object,
    _: LocalEnvironments<'_, AnySector, T>,
    _: impl FnOnce(&mut dyn Environments<AnySector, T>) -> Result<R>,
) -> Result<Option<R>> {
    bail!(
        Unsupported,
        "`comm` needs a build with MPI: install tensorkit from its source, with \
         MATURIN_PEP517_ARGS='--features mpi'"
    );
}
