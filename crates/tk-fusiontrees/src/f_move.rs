//! The F-move on two neighbouring legs, and its inverse.

use smallvec::SmallVec;
use tk_sectors::{Complex64, Sector};

use crate::tree::Branch;
use crate::{Combination, FusionTree, Leg};

/// Up to this dimension, a sector has few outputs with any other.
const SMALL: f64 = 16.0;

/// Sectors of `a ⊗ b`, among them all that are also in the `other` product.
///
/// A product has no more outputs than the dimension of either factor. So between two large spins, it
/// is far quicker to go through the other product, if that has a small one.
pub(crate) fn inner_lines<S: Sector>(
    [a, b]: [&S; 2],
    other: impl FnOnce() -> [S; 2],
) -> SmallVec<[S; 4]> {
    if a.dim().min(b.dim()) > SMALL
        && let [c, d] = other()
        && c.dim().min(d.dim()) <= SMALL
        && c.check_fusion(&d).is_ok()
    {
        return c.fusion_outputs(&d).filter(|x| S::n_symbol(a, b, x) > 0).collect();
    }
    a.fusion_outputs(b).collect()
}

impl<S: Sector> FusionTree<S> {
    /// Makes legs `i` and `i + 1` fuse with each other first.
    ///
    /// ```text
    ///  a   b   c                        a   b   c
    ///   \ /   /                          \   \ /
    ///    μ   /                            \   κ
    ///   e \ /    =  Σ F(a,b,c,d;e,f)       \ / f
    ///      ν                                λ
    ///      |                                |
    ///      d                                d
    /// ```
    ///
    /// Each term is the tree with `f` in place of the two legs, and the vertex label `κ`.
    ///
    /// # Panics
    ///
    /// If there is no leg `i + 1`.
    pub fn f_move(&self, i: usize) -> Combination<(Self, usize)> {
        let (b, c) = (self.uncoupled(i), self.uncoupled(i + 1));
        let lines = inner_lines([b, c], || [self.fused(i).dual(), self.fused(i + 2)]);
        lines.into_iter().flat_map(|f| self.f_move_to(i, f)).collect()
    }

    /// The terms of [`f_move`](Self::f_move) with this `f`.
    pub(crate) fn f_move_to(&self, i: usize, f: S) -> Combination<(Self, usize)> {
        let (first, second) = (&self.branches[i], &self.branches[i + 1]);
        let (a, d, e) = (self.fused(i), &second.fused, &first.fused);
        if S::n_symbol(&a, &f, d) == 0 {
            return Vec::new();
        }
        let symbol = S::f_symbol(&a, &first.leg.sector, &second.leg.sector, d, e, &f);
        let row = [first.vertex as usize, second.vertex as usize];
        let entries =
            symbol.entries().filter(|(index, x)| index[..2] == row && *x != Complex64::ZERO);
        let term = |([.., kappa, lambda], x): ([usize; 4], Complex64)| {
            let mut tree = self.clone();
            tree.branches.remove(i);
            tree.branches[i] =
                Branch { leg: Leg::new(f.clone()), fused: d.clone(), vertex: lambda as u32 };
            ((tree, kappa), x)
        };
        entries.map(term).collect()
    }

    /// Splits leg `i` into `b` and `c` by the vertex `kappa`: the inverse of an F-move.
    pub(crate) fn split_leg(
        &self,
        i: usize,
        b: &Leg<S>,
        c: &Leg<S>,
        kappa: usize,
    ) -> Combination<Self> {
        let Branch { leg: Leg { sector: f, .. }, fused: d, vertex: lambda } = &self.branches[i];
        let a = self.fused(i);
        let mut terms = Vec::new();
        let lines = inner_lines([&a, &b.sector], || [d.clone(), c.sector.dual()]);
        for e in lines.into_iter().filter(|e| S::n_symbol(e, &c.sector, d) > 0) {
            for ([mu, nu, column @ ..], x) in
                S::f_symbol(&a, &b.sector, &c.sector, d, &e, f).entries()
            {
                if column == [kappa, *lambda as usize] && x != Complex64::ZERO {
                    let mut tree = self.clone();
                    tree.branches[i] =
                        Branch { leg: c.clone(), fused: d.clone(), vertex: nu as u32 };
                    tree.branches
                        .insert(i, Branch { leg: b.clone(), fused: e.clone(), vertex: mu as u32 });
                    terms.push((tree, x.conj()));
                }
            }
        }
        terms
    }
}
