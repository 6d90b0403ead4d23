//! The Hamiltonian as a matrix product operator.

use tensorkit::prelude::*;

use crate::Tensor;
use crate::models::Model;

pub struct Mpo {
    /// `W ⊗ site ← site ⊗ W`, one for each site.
    pub sites: Vec<Tensor>,
    /// The states of `W` at the left and the right end of the chain.
    pub ends: [Tensor; 2],
}

/// The space `W` on one bond tells whether the term of `H` is yet to `start`, is in the `middle` of
/// that bond, or has come to its `end`.
struct Bond {
    start: Tensor,
    middle: Tensor,
    end: Tensor,
    /// The halves of the bond's term that act on its left and its right site.
    halves: [Tensor; 2],
}

impl Bond {
    fn new(term: &Tensor) -> Result<Self> {
        let by_site = planar!([t, s; v, u] = term[s, u; t, v])?;
        let svd = by_site.svd_truncated(Truncation::none().relative_threshold(1e-12))?;
        let into = TensorMap::injections([&Space::unit(), svd.s.space(), &Space::unit()])?;
        let (start, middle, end) =
            (into[0].remove_unit(1)?, into[1].clone(), into[2].remove_unit(1)?);
        Ok(Self { start, middle, end, halves: [svd.u, svd.s * svd.vh] })
    }
}

pub fn hamiltonian(model: &Model, length: usize) -> Result<Mpo> {
    let bonds = model.bonds.iter().map(Bond::new).collect::<Result<Vec<_>>>()?;
    let one: Tensor = TensorMap::identity([&model.site])?;
    let before = |site: usize| &bonds[(site + bonds.len() - 1) % bonds.len()];
    let tensor = |site: usize| {
        let (left, right) = (before(site), before(site + 1));
        planar!([w, s; t, x] =
            left.start[w] * one[s; t] * conj(right.start[x])
            + left.start[w] * right.halves[0][t, s; m] * conj(right.middle[x; m])
            + left.start[w] * model.on_site[s; t] * conj(right.end[x])
            + left.middle[w; m] * left.halves[1][m; t, s] * conj(right.end[x])
            + left.end[w] * one[s; t] * conj(right.end[x])
        )
    };
    Ok(Mpo {
        sites: (0..length).map(tensor).collect::<Result<_>>()?,
        ends: [before(0).start.clone(), before(length).end.clone()],
    })
}
