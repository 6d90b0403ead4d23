//! Ising anyons as a multi-fusion category.

use crate::{Grading, Ising, MultiFusion};

/// The grading of [`Ising`] by Z2 in which only σ is odd.
///
/// ```
/// # use tk_sectors::*;
/// assert_eq!(IsingGrading::grade(&"σ".parse()?), 1);
/// assert_eq!(IsingGrading::product(1, 1), 0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct IsingGrading;

impl Grading for IsingGrading {
    type Sector = Ising;

    const ORDER: usize = 2;

    fn name() -> String {
        "IsingBimodule".to_owned()
    }

    fn grade(sector: &Ising) -> usize {
        usize::from(*sector == Ising::Sigma)
    }
}

/// Two copies of the irreps of Z2, and the module between them, which is Kramers-Wannier duality.
///
/// | Sector | Dimension | In TensorKit.jl |
/// |---|---|---|
/// | `1[0,0]`, `ψ[0,0]` | 1 | `(1, 1, 0)`, `(1, 1, 1)` |
/// | `1[1,1]`, `ψ[1,1]` | 1 | `(2, 2, 0)`, `(2, 2, 1)` |
/// | `σ[0,1]`, `σ[1,0]` | √2 | `(1, 2, 0)`, `(2, 1, 0)` |
///
/// ```
/// use tk_sectors::{Ising, IsingBimodule, Sector};
///
/// let sigma = IsingBimodule::new(0, Ising::Sigma)?;
/// let pairs: Vec<String> = sigma.fusion_outputs(&sigma.dual()).map(|c| c.label()).collect();
/// assert_eq!(pairs, ["1[0,0]", "ψ[0,0]"]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// Its lines cannot cross:
///
/// ```compile_fail
/// use tk_sectors::{Braided, IsingBimodule, Sector};
///
/// IsingBimodule::unit().twist();
/// ```
pub type IsingBimodule = MultiFusion<IsingGrading>;
