//! The environment of a site in the infinite lattice, by the corner transfer matrix renormalization
//! group. With the symmetry of the square, one corner and one edge stand for all four.
//!
//! The entries are real, so the arrows mean nothing, and are flipped wherever two would clash.

use tensorkit::autodiff::{Convergence, fix_gauge, fixed_point};
use tensorkit::prelude::*;

use crate::site::DoubleLayer;
use crate::{Tensor, Tracked};

const MOST_STEPS: usize = 400;
/// Where there is no fixed point, the gradient flows through so many of the last steps.
const UNROLLED_STEPS: usize = 20;

/// The upper left corner `[down; right]`, and the edge `[left, down; right]` beside it.
pub type Environment = [Tracked; 2];

/// Keeps up to `chi` values. Those below the threshold move the energy by its square at most, and
/// rounding errors would blur their vectors.
pub fn truncation(chi: usize) -> Truncation<Trivial> {
    Truncation::max_dim(chi).relative_threshold(1e-6).whole_multiplets(1e-6)
}

/// The environment in a lattice of one site.
pub fn boundary(site: &DoubleLayer) -> Result<Environment> {
    let corner = Tensor::identity([&Space::unit()])?;
    let edge = tensor!([l, d; r] = corner[l; r] * site.cap[d])?;
    Ok([corner.into(), edge.into()])
}

/// Adds a ring of sites.
pub fn grow(
    [corner, edge]: &Environment,
    site: &DoubleLayer,
    keep: &Truncation<Trivial>,
) -> Result<Environment> {
    let site = site.closed.flip(&[2])?;
    let quadrant = tensor!(
        [a, d; b, r] = edge[a, l; i] * corner[i; j] * edge[j, u; b] * site[; u, l, d, r]
    )?;
    let eigen = quadrant.project_hermitian()?.eigh_truncated(keep.clone())?;
    let (site, basis) = (site.flip(&[1])?, &eigen.vectors);
    let edge = tensor!(
        [x, d; y] = conj(basis[a, l; x]) * edge[a, u; b] * site[; u, l, d, r] * basis[b, r; y]
    )?;
    // Rounding errors would grow into an edge that is not its own mirror image.
    let edge = &edge + tensor!([x, d; y] = edge[y, d; x])?.flip(&[0, 2])?;
    Ok([eigen.values.to_full()? / eigen.values.norm(), &edge / edge.norm()])
}

/// Grows the lattice until the corner's spectrum settles, and says whether it did. No gradient flows
/// through this.
fn settle(site: &DoubleLayer, keep: &Truncation<Trivial>) -> Result<(Environment, bool)> {
    let [open, closed] = [&site.open, &site.closed].map(Tracked::stop_gradient);
    let site = DoubleLayer { open, closed, cap: site.cap.clone() };
    let mut environment = boundary(&site)?;
    for _ in 0..MOST_STEPS {
        let old = environment[0].value().clone();
        environment = grow(&environment, &site, keep)?;
        let new = environment[0].value();
        if new.space() == old.space() && (new - old).norm() < 1e-12 {
            return Ok((environment, true));
        }
    }
    Ok((environment, false))
}

/// The environment in the infinite lattice, with a gradient from one step alone.
///
/// A line search may try a nearly critical state, whose environment does not settle. That gets the
/// environment of a large finite lattice.
pub fn converge(site: &DoubleLayer, keep: &Truncation<Trivial>) -> Result<Environment> {
    let (start, has_settled) = settle(site, keep)?;
    if !has_settled {
        return (0..UNROLLED_STEPS).try_fold(start, |old, _| grow(&old, site, keep));
    }
    fixed_point(&start, Convergence::tolerance(1e-8).max_steps(2 * MOST_STEPS), |old| {
        let new = fix_gauge(&grow(old, site, keep)?, old, &[[0, 0], [0, 0]])?;
        Ok([new[0].clone(), new[1].clone()])
    })
}

/// The density matrix `[ket, ket; bra, bra]` of two neighbours, with any trace.
pub fn two_sites([corner, edge]: &Environment, site: &DoubleLayer) -> Result<Tracked> {
    let half = tensor!(
        [s, t, top, r, bottom] = edge[bottom, d; k] * corner[k; a] * edge[a, l; i] * corner[i; j]
            * edge[j, u; top] * site.open[s; t, u, l, d, r]
    )?;
    let mirrored = half.flip(&[2, 3, 4])?;
    tensor!([s1, s2; t1, t2] = half[s1, t1, a, m, b] * mirrored[s2, t2, a, m, b])
}
