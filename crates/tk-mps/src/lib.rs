//! Matrix product states, from a Hamiltonian to a result, for every symmetry.
//!
//! ```
//! # use {rand::prelude::*, tk_mps::*, tk_sectors::*, tk_tensors::Truncation};
//! let site = sites::Spin::<Su2>::new(1.0)?;
//! let mut h = Hamiltonian::new([site.space(); 10]);
//! for pair in Lattice::chain(10)?.neighbours() {
//!     h.add(1.0, site.exchange(), pair)?;
//! }
//! let h: Mpo<Su2> = h.to_mpo()?;
//!
//! let start = Mps::random(h.sites(), Su2::spin(0), 16, &mut StdRng::seed_from_u64(1))?;
//! let ground = Dmrg::new(Truncation::max_dim(250)).run(&h, start)?;
//! assert!(ground.converged && (ground.energy + 12.894560132211).abs() < 1e-9);
//! # Ok::<(), Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | describe a model | [`sites`], [`Lattice`], [`Hamiltonian`] |
//! | make, change and measure a state | [`Mps`] |
//! | find ground states and excited states | [`Dmrg`] |
//! | evolve in real or imaginary time | [`Tdvp`], [`Tebd`] |
//! | solve an infinite chain | [`Vumps`] |
//! | run for long, or with little memory | [`Checkpoint`], [`LocalEnvironments`] |

macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        tk_sectors::Error::new(tk_sectors::ErrorKind::$kind, format!($($message)+))
    };
}

macro_rules! bail {
    ($($error:tt)+) => {
        return Err(error!($($error)+))
    };
}

mod chain;
mod checkpoint;
mod dmrg;
mod environments;
mod evolution;
mod files;
mod hamiltonian;
mod infinite;
mod lattice;
mod measure;
mod mpo;
mod progress;
mod side;
pub mod sites;
mod state;
mod sweeper;
mod term;

pub use checkpoint::Checkpoint;
pub use dmrg::{Dmrg, Eigenstate, Sweep, Update};
pub use environments::{Environments, LocalEnvironments, Split};
pub use evolution::{Evolved, Tdvp, Tebd, Time, TimeStep};
pub use hamiltonian::Hamiltonian;
pub use infinite::{InfiniteGroundState, InfiniteMps, Iteration, Vumps};
pub use lattice::Lattice;
pub use mpo::Mpo;
pub use progress::Progress;
pub use side::Side;
pub use state::Mps;
pub use term::Term;
