//! Folding a leg around the left side of a pair.

use tk_sectors::{AnySector, Complex64, Sector};

use crate::{Combination, FusionTree, TreePair};

impl FusionTree<AnySector> {
    /// Makes the first leg fuse last. Each term is the tree of the other legs, and the label of
    /// the vertex that joins the first leg to it.
    fn detach_first_leg(&self) -> Combination<(Self, usize)> {
        let Some(second) = self.branches.get(1) else {
            return vec![((Self::empty(self.coupled().right_unit()), 0), Complex64::ONE)];
        };
        // Each F-move hands one more leg from the shrinking tree to the tree on its second leg.
        let mut terms = vec![(self.clone(), Self::of_leg(second.leg), Complex64::ONE)];
        for next in &self.branches[2..] {
            let mut moved = Vec::new();
            for (tree, others, x) in terms {
                for ((tree, kappa), y) in tree.f_move(1) {
                    let others = others.clone().with(next.leg, *tree.uncoupled(1), kappa);
                    moved.push((tree, others, x * y));
                }
            }
            terms = moved;
        }
        let term =
            |(tree, others, x): (Self, _, _)| ((others, tree.branches[1].vertex as usize), x);
        terms.into_iter().map(term).collect()
    }
}

impl TreePair<AnySector> {
    /// Folds the first leg of the splitting tree down, to be the first of the fusion tree.
    ///
    /// ```text
    ///  a   b                                        b
    ///   \ /                                         |
    ///    μ    =  √(d_c / d_b) Σ_ν A(a,b,c)[μ,ν]     ν
    ///    |                                         / \
    ///    c                                        ā   c
    /// ```
    ///
    /// Here `b` is what the other legs fuse to. A leg that was dual also gives `χ(a)`.
    pub(crate) fn fold_down(&self) -> Combination<Self> {
        let first = &self.splitting.branches[0].leg;
        let (a, c) = (&first.sector, self.coupled());
        let phase = if first.is_dual { a.frobenius_schur() } else { Complex64::ONE };
        let folded = FusionTree::of_leg(first.dual());
        let mut terms = Vec::new();
        for ((splitting, mu), x) in self.splitting.detach_first_leg() {
            let b = splitting.coupled();
            let scale = x * phase * (c.dim() / b.dim()).sqrt();
            let symbol = AnySector::a_symbol(a, &b, &c);
            for nu in 0..symbol.shape()[1] {
                for (fusion, y) in folded.merge(&self.fusion, &b, nu) {
                    let pair = Self { splitting: splitting.clone(), fusion };
                    terms.push((pair, scale * symbol[[mu, nu]] * y.conj()));
                }
            }
        }
        terms
    }

    /// The inverse of [`fold_down`](Self::fold_down).
    pub(crate) fn fold_up(&self) -> Combination<Self> {
        self.mirrored(Self::fold_down)
    }
}
