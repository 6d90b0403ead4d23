//! Bending a leg around the right side of a pair.

use tk_sectors::{AnySector, Sector};

use crate::{Combination, TreePair};

impl TreePair<AnySector> {
    /// Bends the last leg of the splitting tree down, to be the last of the fusion tree.
    ///
    /// ```text
    ///  a   b                                        a
    ///   \ /                                         |
    ///    μ    =  √(d_c / d_a) Σ_ν B(a,b,c)[μ,ν]     ν
    ///    |                                         / \
    ///    c                                        c   b̄
    /// ```
    ///
    /// A leg that was dual also gives the Frobenius-Schur phase `χ(b)`.
    pub(crate) fn bend_down(&self) -> Combination<Self> {
        let mut splitting = self.splitting.clone();
        let last = splitting.branches.pop().expect("a move bends only legs that exist");
        let (a, b, c) = (splitting.coupled(), &last.leg.sector, &last.fused);
        let phase = if last.leg.is_dual { b.frobenius_schur() } else { 1.0.into() };
        let scale = (c.dim() / a.dim()).sqrt() * phase;
        let symbol = AnySector::b_symbol(&a, b, c);
        let term = |nu| {
            let fusion = self.fusion.clone().with(last.leg.dual(), a, nu);
            (
                Self { splitting: splitting.clone(), fusion },
                scale * symbol[[last.vertex as usize, nu]],
            )
        };
        (0..symbol.shape()[1]).map(term).collect()
    }

    /// The inverse of [`bend_down`](Self::bend_down).
    pub(crate) fn bend_up(&self) -> Combination<Self> {
        self.mirrored(Self::bend_down)
    }
}
