//! Crossing two neighbouring legs.

use std::hash::{Hash, Hasher};

use itertools::iproduct;
use tk_sectors::{Braided, Complex64, Sector, Symbol};

use crate::tree::Branch;
use crate::{Combination, FusionTree};

/// The methods of [`Braided`] as a value, so that one code path serves sectors with and without.
#[derive(Clone, Debug)]
pub(crate) struct Braiding<S> {
    r_symbol: fn(&S, &S, &S) -> Symbol<2>,
    pub twist: fn(&S) -> Complex64,
}

impl<S: Braided> Braiding<S> {
    pub fn new() -> Self {
        Self { r_symbol: S::r_symbol, twist: S::twist }
    }
}

impl<S> Braiding<S> {
    /// Takes `X(a,b;c)` to `X(b,a;c)`: by `R(a,b)`, or by the inverse of `R(b,a)`.
    pub fn crossing(&self, [a, b, c]: [&S; 3], inverse: bool) -> Symbol<2> {
        if !inverse {
            return (self.r_symbol)(a, b, c);
        }
        let r = (self.r_symbol)(b, a, c);
        Symbol::from_fn(r.shape(), |[mu, nu]| r[[nu, mu]].conj())
    }
}

// A sector type has one braiding, so all values of this type are equal.
impl<S> PartialEq for Braiding<S> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<S> Eq for Braiding<S> {}

impl<S> Hash for Braiding<S> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<S: Sector> FusionTree<S> {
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
    pub(crate) fn swap(
        &self,
        i: usize,
        inverse: bool,
        braiding: &Braiding<S>,
    ) -> Combination<Self> {
        let (first, second) = (&self.branches[i], &self.branches[i + 1]);
        let (x, a, b) = (&self.fused(i), &first.leg.sector, &second.leg.sector);
        let (d, e) = (&second.fused, &first.fused);
        let (mu, nu) = (first.vertex as usize, second.vertex as usize);
        let across = braiding.crossing([e, b, d], inverse);
        let mut terms = Vec::new();
        for f in x.fusion_outputs(b).filter(|f| S::n_symbol(f, a, d) > 0) {
            let recoupling = S::f_symbol(b, x, a, d, &f, e);
            let back = braiding.crossing([b, x, &f], !inverse);
            let [n_kappa, n_sigma, _, n_rho] = recoupling.shape();
            for (lambda, sigma) in iproduct!(0..n_kappa, 0..n_sigma) {
                let path = |(rho, kappa)| {
                    across[[nu, rho]]
                        * recoupling[[kappa, sigma, mu, rho]].conj()
                        * back[[kappa, lambda]]
                };
                let mut tree = self.clone();
                tree.branches[i] =
                    Branch { leg: second.leg.clone(), fused: f.clone(), vertex: lambda as u32 };
                tree.branches[i + 1] =
                    Branch { leg: first.leg.clone(), fused: d.clone(), vertex: sigma as u32 };
                terms.push((tree, iproduct!(0..n_rho, 0..n_kappa).map(path).sum()));
            }
        }
        terms
    }
}
