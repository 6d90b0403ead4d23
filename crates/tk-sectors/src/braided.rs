//! Symmetries whose lines may cross.

use num_complex::Complex64;

use crate::{Sector, Symbol};

/// A sector of a braided category.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no braiding, so its lines cannot cross",
    note = "use `transpose`, or `planar!` without crossings"
)]
pub trait Braided: Sector {
    /// The R symbol, with indices `[μ, ν]`: crossing the legs of `X(a,b;c,μ)` gives
    /// `Σ_ν R[μ,ν] X(b,a;c,ν)`.
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2>;

    /// The twist `θ = Σ_c (d_c / d_a) tr R(a,a;c)`: 1 for bosons and −1 for fermions.
    fn twist(&self) -> Complex64 {
        let weighted_trace = |c: Self| -> Complex64 {
            let r = Self::r_symbol(self, self, &c);
            (0..r.shape()[0]).map(|mu| c.dim() * r[[mu, mu]]).sum()
        };
        self.fusion_outputs(self).map(weighted_trace).sum::<Complex64>() / self.dim()
    }
}

/// Marks a braiding in which crossing over equals crossing under, as for bosons and fermions.
#[diagnostic::on_unimplemented(
    message = "legs of `{Self}` cannot be permuted: it matters which one crosses over the other",
    note = "use `braid`, which takes a level for each leg, or `transpose`",
    note = "in a network use `planar!`, with `over` and `under` for crossings"
)]
pub trait SymmetricBraiding: Braided {}
