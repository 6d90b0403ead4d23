//! Crossing two neighbouring legs.

use itertools::iproduct;
use tk_sectors::erased::AnyBraiding;
use tk_sectors::{AnySector, Sector, Symbol};

use crate::f_move::inner_lines;
use crate::tree::Branch;
use crate::{Combination, FusionTree};

/// Takes `X(a,b;c)` to `X(b,a;c)`: by `R(a,b)`, or by the inverse of `R(b,a)`.
fn crossing(braiding: AnyBraiding, [a, b, c]: [&AnySector; 3], inverse: bool) -> Symbol<2> {
    if !inverse {
        return braiding.r_symbol([*a, *b, *c]);
    }
    let r = braiding.r_symbol([*b, *a, *c]);
    Symbol::from_fn(r.shape(), |[mu, nu]| r[[nu, mu]].conj())
}

impl FusionTree<AnySector> {
    /// Crosses legs `i` and `i + 1`.
    ///
    /// By the hexagon equation, `b` crosses `a` if it crosses `x ⊗ a` as a whole, and then crosses
    /// back over `x`:
    ///
    /// ```text
    ///  x   a   b                                                   x   b   a
    ///   \ /   /                                                     \ /   /
    ///    μ   /     →  Σ R(e,b;d)[ν,ρ] F(b,x,a,d;f,e)*[κ,σ,μ,ρ]       λ   /
    ///   e \ /           R(x,b;f)*[λ,κ]                              f \ /
    ///      ν                                                           σ
    ///      |                                                           |
    ///      d                                                           d
    /// ```
    pub(crate) fn swap(&self, i: usize, inverse: bool, braiding: AnyBraiding) -> Combination<Self> {
        let (first, second) = (&self.branches[i], &self.branches[i + 1]);
        let (x, a, b) = (&self.fused(i), &first.leg.sector, &second.leg.sector);
        let (d, e) = (&second.fused, &first.fused);
        let (mu, nu) = (first.vertex as usize, second.vertex as usize);
        let across = crossing(braiding, [e, b, d], inverse);
        let mut terms = Vec::new();
        let lines = inner_lines([x, b], || [*d, a.dual()]);
        for f in lines.into_iter().filter(|f| AnySector::n_symbol(f, a, d) > 0) {
            let recoupling = AnySector::f_symbol(b, x, a, d, &f, e);
            let back = crossing(braiding, [b, x, &f], !inverse);
            let [n_kappa, n_sigma, _, n_rho] = recoupling.shape();
            for (lambda, sigma) in iproduct!(0..n_kappa, 0..n_sigma) {
                let path = |(rho, kappa)| {
                    across[[nu, rho]]
                        * recoupling[[kappa, sigma, mu, rho]].conj()
                        * back[[kappa, lambda]]
                };
                let mut tree = self.clone();
                tree.branches[i] = Branch { leg: second.leg, fused: f, vertex: lambda as u32 };
                tree.branches[i + 1] = Branch { leg: first.leg, fused: *d, vertex: sigma as u32 };
                terms.push((tree, iproduct!(0..n_rho, 0..n_kappa).map(path).sum()));
            }
        }
        terms
    }
}
