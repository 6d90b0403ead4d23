//! Symmetric tensors for tensor networks: non-abelian groups, fermions and anyons.
//!
//! ```
//! use tensorkit::prelude::*;
//!
//! let site = Space::new([(Su2::spin(1), 1)])?;
//! let bond: Space<Su2> = "1/2 => 40, 3/2 => 48, 5/2 => 28".parse()?;
//! let mut rng = StdRng::seed_from_u64(1);
//! let a: TensorMap<Su2> = TensorMap::random([&bond, &site], [&bond], &mut rng)?;
//!
//! let theta = tensor!([l, s; r, t] = a[l, s; m] * a[m, t; r])?;
//! let svd = theta.svd_truncated(Truncation::max_dim(200).relative_error(1e-10))?;
//! assert!(svd.s.space().dim() <= 200.0);
//! # Ok::<(), tensorkit::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | solve a Hamiltonian on a chain or a cylinder | [`mps`] |
//! | choose a symmetry, or add one | [`sectors`] |
//! | choose it at run time | [`sectors::Symmetry`], [`sectors::AnySector`] |
//! | describe a leg | [`Space`] |
//! | make, rearrange and factorize a tensor | [`TensorMap`] |
//! | contract a network | [`tensor!`], [`planar!`], [`ncon`], [`Network`] |
//! | find eigenvectors, or solve equations, of a large operator | [`krylov`] |
//! | take a gradient | [`autodiff`] |
//! | use several machines | `mpi`, with the feature of that name |
//!
//! [`ndarray`] 0.17, [`rand`] 0.10 and the complex numbers of `num-complex` 0.4 are part of this API,
//! so use them through these re-exports. The stream of `StdRng` is not portable: one seed may give
//! other numbers on another platform, or with another version of `rand`.

pub use ndarray;
pub use rand;
#[doc(inline)]
pub use tk_autodiff as autodiff;
pub use tk_contract::{
    BoundPlan, Crossing, Factor, Label, Network, Operand, Operands, Output, Plan, Step, einsum,
    ncon, ncon_planar, planar, search, tensor,
};
pub use tk_dense::{
    Complex32, Complex64, PermuteKernel, Promote, Real, Scalar, Times, backend, num_threads,
    set_num_threads, set_permute_kernel,
};
pub use tk_fusiontrees::{FusionTree, Leg, MAX_COEFFICIENTS, MAX_LEGS, MAX_TREES, TreePair};
#[doc(inline)]
pub use tk_krylov as krylov;
#[cfg(feature = "mpi")]
#[doc(inline)]
pub use tk_mpi as mpi;
#[doc(inline)]
pub use tk_mps as mps;
#[doc(inline)]
pub use tk_sectors as sectors;
pub use tk_sectors::{Error, ErrorKind, Result, check_sector};
pub use tk_spaces::{Block, HomSpace, ProductSpace, Space};
pub use tk_tensors::{
    Basis, Cutoff, DiagonalTensor, Double, Eigen, Kept, Projection, Promoted, Sampling, Storable,
    Svd, TensorMap, TensorSet, Truncation, cache, check, check_tensors, read_npy, write_npy,
};

/// What most programs need: `use tensorkit::prelude::*`.
pub mod prelude {
    pub use rand::rngs::StdRng;
    pub use rand::{Rng, RngExt, SeedableRng};
    pub use tk_autodiff::{TrackedDiagonal, TrackedScalar, TrackedTensor};
    pub use tk_sectors::restrict::{Branch, Keep, Restriction, ToTrivial, ToU1, ToZn};
    pub use tk_sectors::{
        A4, Braided, BraidedTable, BraidedTableSector, ClebschGordan, Dihedral, FermionNumber,
        FermionParity, FermionSpin, Fibonacci, FusionStyle, Ising, IsingBimodule, O2,
        PlanarTrivial, Sector, Su2, Su2k, Symbol, SymmetricBraiding, Table, TableSector,
        TimeReversed, Trivial, TwistedZn, U1, Z2, Z3, Z4, Zn,
    };
    #[cfg(feature = "groups")]
    pub use tk_sectors::{FiniteGroup, GroupIrrep};
    #[cfg(feature = "sun")]
    pub use tk_sectors::{Su3, Sun};

    pub use crate::{
        Basis, Complex32, Complex64, Crossing, Cutoff, DiagonalTensor, Double, Eigen, HomSpace,
        Network, ProductSpace, Result, Sampling, Scalar, Space, Svd, TensorMap, TensorSet,
        Truncation, check_sector, check_tensors, einsum, ncon, ncon_planar, planar, read_npy,
        tensor,
    };
}

/// The Rust blocks of the manual run as doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../../README.md")]
    mod readme {}
    #[doc = include_str!("../../../docs/anyons.md")]
    mod anyons {}
    #[cfg(feature = "mpi")]
    #[doc = include_str!("../../../docs/clusters.md")]
    mod clusters {}
    #[doc = include_str!("../../../docs/conventions.md")]
    mod conventions {}
    #[doc = include_str!("../../../docs/factorizations.md")]
    mod factorizations {}
    #[doc = include_str!("../../../docs/fermions.md")]
    mod fermions {}
    #[doc = include_str!("../../../docs/files.md")]
    mod files {}
    #[doc = include_str!("../../../docs/gradients.md")]
    mod gradients {}
    #[doc = include_str!("../../../docs/krylov.md")]
    mod krylov {}
    #[doc = include_str!("../../../docs/mps.md")]
    mod mps {}
    #[doc = include_str!("../../../docs/multi-fusion.md")]
    mod multi_fusion {}
    #[doc = include_str!("../../../docs/networks.md")]
    mod networks {}
    #[doc = include_str!("../../../docs/running.md")]
    mod running {}
    #[doc = include_str!("../../../docs/symmetries.md")]
    mod symmetries {}
    #[doc = include_str!("../../../docs/tutorial.md")]
    mod tutorial {}
}
