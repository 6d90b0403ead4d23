//! Tensors, DMRG and TDVP over the ranks of MPI, for every symmetry.
//!
//! One leg of a tensor is split as a direct sum `V = ⊕ V_r`, with a share of each sector's copies on
//! each rank. A part is an ordinary tensor, so all that works on one machine works on it.
//!
//! ```
//! # use {rand::prelude::*, std::ops::ControlFlow, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
//! # use {std::process::ExitCode, tk_mpi::SplitEnvironments};
//! fn main() -> ExitCode {
//!     tk_mpi::run(|ranks| {
//!         let site = sites::Spin::<Su2>::new(1.0)?;
//!         let mut h = Hamiltonian::new([site.space(); 10]);
//!         Lattice::chain(10)?.neighbours().try_for_each(|pair| h.add(1.0, site.exchange(), pair))?;
//!         let h: Mpo<Su2> = h.to_mpo()?;
//!
//!         // Rank 0 sweeps, and all ranks hold the environments and do the products.
//!         SplitEnvironments::new(ranks, LocalEnvironments::new(&h))?.lead(|environments| {
//!             let start = Mps::random(h.sites(), Su2::spin(0), 16, &mut StdRng::seed_from_u64(1))?;
//!             let dmrg = Dmrg::new(Truncation::max_dim(250));
//!             let ground = dmrg.run_in(environments, start, |_| ControlFlow::Continue(()))?;
//!             assert!((ground.energy + 12.894560132211).abs() < 1e-9);
//!             Ok::<(), Error>(())
//!         })
//!     })
//! }
//! ```
//!
//! | To | See |
//! |---|---|
//! | start, on all ranks or on a communicator of your own | [`run`], [`run_on`] |
//! | run DMRG or TDVP | [`SplitEnvironments`] |
//! | hold, add and factorize a large tensor | [`SplitTensor`] |
//! | contract a network of such tensors | [`Ranks::contract`] |

macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        tk_sectors::Error::new(tk_sectors::ErrorKind::$kind, format!($($message)+))
    };
}

macro_rules! bail {
    ($($error:tt)+) => {
        return Err(error!($($error)+).into())
    };
}

mod environments;
mod factorize;
mod layout;
mod network;
mod ranks;
mod shares;
mod tensor;

pub use environments::SplitEnvironments;
pub use factorize::{SplitEigen, SplitSvd};
/// The `mpi` crate, whose communicators [`run_on`] takes.
pub use mpi as rsmpi;
pub use network::SplitOperand;
pub use ranks::{Ranks, run, run_on};
pub use tensor::SplitTensor;
