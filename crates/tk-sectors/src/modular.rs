//! The S and T matrices of a braided category.
//!
//! Where S is unitary the category is modular, and `(ST)³ = exp(2πi c/8) S²` with `c` its central
//! charge.

use itertools::{Itertools, iproduct};
use num_complex::Complex64;

use crate::any::Capability;
use crate::memory::check_room;
use crate::{Braided, Result, Symbol, Symmetry, bail};

/// The S matrix `S[a,b] = Σ_c N(ā,b;c) d_c θ_c / (θ_a θ_b D)`, with `D² = Σ_a d_a²`, in the order
/// of `sectors`. It is the Hopf link over `D`.
///
/// ```
/// use tk_sectors::{Ising, Sector, s_matrix};
///
/// let anyons: Vec<Ising> = Ising::list(&()).collect();
/// assert!((s_matrix(&anyons)?[[1, 2]] + 0.5_f64.sqrt()).norm() < 1e-15);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// Unless `sectors` holds, once each, all that they fuse to: `D` is a sum over a whole category.
pub fn s_matrix<S: Braided>(sectors: &[S]) -> Result<Symbol<2>> {
    Symmetry::of_sectors(sectors)?.require(Capability::Braiding)?;
    if let Some(a) = sectors.iter().duplicates().next() {
        bail!(Argument, "an S matrix needs each sector once, and {} is repeated", a.label());
    }
    check_room((sectors.len() as f64).powi(2) * size_of::<Complex64>() as f64)?;
    for (a, b) in iproduct!(sectors, sectors) {
        a.check_fusion(b)?;
        if let Some(c) = a.fusion_outputs(b).find(|c| !sectors.contains(c)) {
            let [a, b, c] = [a, b, &c].map(S::label);
            bail!(Argument, "an S matrix needs a whole category, and {c} in {a} ⊗ {b} is missing");
        }
    }
    let total_dim = sectors.iter().map(|a| a.dim().powi(2)).sum::<f64>().sqrt();
    Ok(Symbol::from_fn([sectors.len(); 2], |[i, j]| {
        let (a, b) = (&sectors[i].dual(), &sectors[j]);
        let channel = |c: S| S::n_symbol(a, b, &c) as f64 * c.dim() * c.twist();
        a.fusion_outputs(b).map(channel).sum::<Complex64>() / (a.twist() * b.twist() * total_dim)
    }))
}

/// The T matrix: the twists of `sectors` on the diagonal.
///
/// ```
/// use tk_sectors::{Ising, t_matrix};
///
/// assert!((t_matrix(&[Ising::One, Ising::Psi])[[1, 1]] + 1.0).norm() < 1e-15);
/// ```
///
/// # Panics
///
/// For an [`AnySector`](crate::AnySector) whose symmetry has no braiding.
pub fn t_matrix<S: Braided>(sectors: &[S]) -> Symbol<2> {
    Symbol::from_fn(
        [sectors.len(); 2],
        |[i, j]| if i == j { sectors[i].twist() } else { Complex64::ZERO },
    )
}
