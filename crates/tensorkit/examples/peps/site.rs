//! The one tensor of the PEPS, and the double layer that it makes with its mirror image.

use tensorkit::prelude::*;

use crate::{Tensor, Tracked};

/// A site `[spin, up, left, down, right]` with entries between 0 and 1. That is near a product state.
pub fn random(bond: usize, seed: u64) -> Result<Tensor> {
    let (spin, bond) = (Space::new([(Trivial, 2)])?, Space::new([(Trivial, bond)])?);
    let mut rng = StdRng::seed_from_u64(seed);
    Ok(Tensor::zeros([&spin, &bond, &bond, &bond, &bond], [])?.map(|_| rng.random::<f64>()))
}

/// The part of a site that rotations and reflections of the square leave alone, with norm 1.
fn symmetrize(a: &Tracked) -> Result<Tracked> {
    let a = a + tensor!([s, u, l, d, r] = a[s, u, r, d, l])?;
    let a = &a + tensor!([s, u, l, d, r] = a[s, d, l, u, r])?;
    let a = &a + tensor!([s, u, l, d, r] = a[s, l, u, r, d])?;
    Ok(&a / a.norm())
}

/// Ket and bra of a site, with their bonds fused. All four of those are in the domain.
pub struct DoubleLayer {
    /// `[ket; bra, up, left, down, right]`
    pub open: Tracked,
    /// `[; up, left, down, right]`
    pub closed: Tracked,
    /// What closes a bond at the boundary.
    pub cap: Tensor,
}

impl DoubleLayer {
    pub fn of(site: &Tracked) -> Result<Self> {
        let (a, bond) = (symmetrize(site)?, site.leg(1));
        let fuser = Tensor::isomorphism([&bond.dual(), &bond], [&bond.fuse(&bond)?])?;
        let open = tensor!(
            [s; t, u, l, d, r] = a[s, u1, l1, d1, r1] * conj(a[t, u2, l2, d2, r2])
                * fuser[u1, u2; u] * fuser[l1, l2; l] * fuser[d1, d2; d] * fuser[r1, r2; r]
        )?;
        let closed = tensor!([; u, l, d, r] = open[s; s, u, l, d, r])?;
        Ok(Self { open, closed, cap: tensor!([p] = conj(fuser[k, k; p]))? })
    }
}
