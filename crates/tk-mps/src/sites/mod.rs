//! The spaces of single sites, and their operators.
//!
//! A site with a dense form gives [`Operator`]s, which can be combined freely. Only what becomes a
//! term must have the symmetry: `Sᶻ Sᶻ + ½ (S⁺ S⁻ + S⁻ S⁺)` has SU(2), though its parts do not.
//!
//! ```
//! # use {tk_mps::sites::Spin, tk_sectors::*};
//! let s = Spin::<Su2>::new(0.5)?.spin();
//! let (zz, flips) = (s.z().kron(&s.z()), s.raising().kron(&s.lowering()).plus_adjoint());
//! assert!(zz.to_tensor().is_err() && (zz + 0.5 * flips).to_tensor().is_ok());
//! # Ok::<(), Error>(())
//! ```
//!
//! # Symmetries
//!
//! [`Spin`], [`Boson`], [`Fermion`] and [`Electron`] read a symmetry factor by factor. Beside
//! `FermionParity` there may be two factors: the first is the charge, and the second the spin.
//!
//! | Factor | As the charge | As the spin |
//! |---|---|---|
//! | `U1` | the number of particles | `Sᶻ` |
//! | `Zn<N>` | that number modulo `N` | `S − Sᶻ` modulo `N` |
//! | `Su2` | the pseudospin of electrons | the total spin |
//! | `FermionNumber` | the number of fermions | |
//! | `FermionSpin` | | the total spin |
//! | `Trivial` | not conserved | not conserved |
//!
//! A lone `U1` or `Zn<N>` is the charge, but for a [`Spin`] in a symmetry without fermions. A lone
//! `Su2` is the spin. Fermions need exactly one fermionic factor.

mod anyon;
mod boson;
mod electron;
mod fermion;
mod formula;
mod irrep;
mod labels;
mod operator;
mod site;
mod spin;

pub use anyon::Anyon;
pub use boson::Boson;
pub use electron::{Electron, Flavour};
pub use fermion::Fermion;
pub use irrep::Irrep;
pub use labels::Filling;
pub use operator::Operator;
pub use site::Site;
pub use spin::{Spin, SpinVector};

/// The most states of a spin or a boson. Beyond it an operator on two sites has no dense matrix.
const MAX_STATES: usize = 64;

/// Gives a built-in site the methods of its [`Site`].
macro_rules! is_a_site {
    ($name:ident) => {
        impl<S: ClebschGordan> std::ops::Deref for $name<S> {
            type Target = Site<S>;

            fn deref(&self) -> &Site<S> {
                &self.site
            }
        }
    };
}
use is_a_site;
