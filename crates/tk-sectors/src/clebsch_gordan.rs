//! Symmetries whose vertices are arrays, and the symbols that follow from those.

use itertools::iproduct;
use num_complex::Complex64;

use crate::amplitudes::{self, Amplitudes};
use crate::symbol::indices;
use crate::{Symbol, SymmetricBraiding};

/// A sector that is a vector space, so that tensors have a dense form.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no Clebsch-Gordan tensors, so its tensors have no dense form",
    note = "read and write them through `block`, `sub_block` and `from_fn`"
)]
pub trait ClebschGordan: SymmetricBraiding {
    /// The isometries `X(a,b;c,μ)`, with indices `[m_a, m_b, m_c, μ]`.
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4>;

    /// The entries of that which are not zero.
    #[doc(hidden)]
    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        amplitudes::from_dense(amplitudes::shape([a, b, c]), &|| Self::fusion_tensor(a, b, c))
    }

    /// The sign of the graded swap of a state of `a` with one of `b`: −1 if both are fermions.
    ///
    /// In a product it goes factor by factor, so fermions of different factors commute.
    fn swap_sign(a: &Self, b: &Self) -> f64 {
        if a.twist().re < 0.0 && b.twist().re < 0.0 { -1.0 } else { 1.0 }
    }

    /// Computes [`Sector::f_symbol`](crate::Sector::f_symbol) as the overlap of two trees of fusion
    /// tensors.
    fn f_from_fusion_tensors(
        a: &Self,
        b: &Self,
        c: &Self,
        d: &Self,
        e: &Self,
        f: &Self,
    ) -> Symbol<4> {
        let shape = Self::f_shape(a, b, c, d, e, f);
        if shape.contains(&0) {
            return Symbol::from_fn(shape, |_| 0.0);
        }
        let (abe, ecd) = (Self::fusion_tensor(a, b, e), Self::fusion_tensor(e, c, d));
        let (bcf, afd) = (Self::fusion_tensor(b, c, f), Self::fusion_tensor(a, f, d));
        let ([da, db, de, _], [_, dc, df, _]) = (abe.shape(), bcf.shape());
        // By Schur's lemma the overlap is the same for every state of `d`, so the first will do.
        let trees = |[upper, lower]: [usize; 2], entry: &dyn Fn([usize; 5]) -> Complex64| {
            let tree =
                |(x, y)| indices([da, db, dc]).map(|[i, j, k]| entry([x, y, i, j, k])).collect();
            iproduct!(0..upper, 0..lower).map(tree).collect::<Vec<Vec<_>>>()
        };
        let left = trees([shape[0], shape[1]], &|[mu, nu, i, j, k]| {
            (0..de).map(|m| abe[[i, j, m, mu]] * ecd[[m, k, 0, nu]]).sum()
        });
        let right = trees([shape[2], shape[3]], &|[kappa, lambda, i, j, k]| {
            (0..df).map(|m| bcf[[j, k, m, kappa]] * afd[[i, m, 0, lambda]]).sum()
        });
        Symbol::from_fn(shape, |[mu, nu, kappa, lambda]| -> Complex64 {
            let (left, right) = (&left[mu * shape[1] + nu], &right[kappa * shape[3] + lambda]);
            right.iter().zip(left).map(|(x, y)| x.conj() * y).sum()
        })
    }

    /// Computes [`Braided::r_symbol`](crate::Braided::r_symbol) of a bosonic symmetry from its fusion
    /// tensors.
    fn r_from_fusion_tensors(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        let (ab, ba) = (Self::fusion_tensor(a, b, c), Self::fusion_tensor(b, a, c));
        let [da, db, _, n] = ab.shape();
        Symbol::from_fn([n, n], |[mu, nu]| -> Complex64 {
            iproduct!(0..da, 0..db).map(|(i, j)| ba[[j, i, 0, nu]].conj() * ab[[i, j, 0, mu]]).sum()
        })
    }
}
