//! Changing the bonds of an infinite state.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use super::InfiniteMps;
use super::iteration::Embedded;
use crate::Side;
use crate::chain::Chain;
use crate::environments::Effective;
use crate::state::cut;

/// The same state, with those states on each bond that the Hamiltonian of two sites leads to most.
/// `dim` gives the dimension that may be added to one.
pub(super) fn expand<S: Sector, T: Scalar>(
    embedded: &Embedded<'_, S, T>,
    dim: impl Fn(f64) -> f64,
) -> Result<InfiniteMps<S, T>> {
    let (old, len) = (&embedded.state, embedded.state.num_sites());
    let mut state = old.clone();
    for (site, next) in (0..len).map(|site| (site, (site + 1) % len)) {
        let (left, right) = (old.isometry(Side::Left, site), old.isometry(Side::Right, next));
        let pair = old.centre(site)?.compose(&right.adjoint())?;
        let effective = Effective::two_sites(
            &embedded.enlarged(Side::Left, site)?,
            &embedded.enlarged(Side::Right, next)?,
            &pair,
            &(),
        )?;
        let image = effective.apply(&pair, &())?;
        let [beside_left, beside_right] =
            [left, right].map(|x| x.left_null(tk_tensors::Cutoff::Rounding));
        let (beside_left, beside_right) = (beside_left?, beside_right?);
        let strongest = Truncation::max_dim(dim(left.domain().dim()) as usize)
            .threshold(1e3 * T::EPSILON * image.norm());
        let svd = beside_left
            .adjoint()
            .compose(&image)?
            .compose(&beside_right)?
            .svd_truncated(strongest)?;
        state.isometries[0][site] =
            TensorMap::concatenate(2, [left, &beside_left.compose(&svd.u)?])?;
        state.isometries[1][next] =
            TensorMap::concatenate(2, [right, &beside_right.compose(&svd.vh.adjoint())?])?;
    }

    // Everything else is zero on the new states.
    let bonds: Vec<Space<S>> =
        state.isometries[1].iter().map(|right| right.domain()[0].clone()).collect();
    for (site, [before, after]) in
        (0..len).map(|site| (site, [&bonds[site], &bonds[(site + 1) % len]]))
    {
        for (isometries, [near, far]) in
            state.isometries.iter_mut().zip([[before, after], [after, before]])
        {
            isometries[site] =
                isometries[site].embed([near, &isometries[site].codomain()[1]], [far])?;
        }
        state.bonds[site] = state.bonds[site].embed([before], [before])?;
    }
    Ok(state)
}

/// Beside the state, the largest weight that was discarded.
pub(super) fn truncate<S: Sector, T: Scalar>(
    state: &InfiniteMps<S, T>,
    truncation: &Truncation<S>,
) -> Result<(InfiniteMps<S, T>, f64)> {
    let len = state.num_sites();
    let kept = state.bonds.iter().map(|bond| Ok(cut(bond, truncation)?.values.space().clone()));
    let Some(spaces) = consistent(kept.collect::<Result<_>>()?, &state.chain())? else {
        bail!(
            Argument,
            "the multiplets that are kept on the bonds do not join: use a larger `max_dim`"
        );
    };
    let svds = state
        .bonds
        .iter()
        .zip(&spaces)
        .map(|(bond, space)| bond.svd_truncated(Truncation::none().within(space)));
    let svds = svds.collect::<Result<Vec<_>>>()?;
    let centre = |site: usize| {
        let (before, after, centre) =
            (&svds[site].u, &svds[(site + 1) % len].vh, state.centre(site)?);
        tk_contract::planar!([k, s; q] = conj(before[l; k]) * centre[l, s; r] * conj(after[q; r]))
    };
    let centres = (0..len).map(centre).collect::<Result<Vec<_>>>()?;
    let bonds = svds.iter().map(|svd| svd.s.to_full()?.cast()).collect::<Result<_>>()?;
    let discarded_weight = svds.iter().map(|svd| svd.discarded_weight).fold(0.0, f64::max);
    Ok((InfiniteMps::from_centres(&centres, bonds)?.0, discarded_weight))
}

/// The largest parts of these bonds between which every site can be an isometry both ways, unless
/// nothing is left.
pub(super) fn consistent<S: Sector>(
    mut bonds: Vec<Space<S>>,
    chain: &Chain<S>,
) -> Result<Option<Vec<Space<S>>>> {
    loop {
        let before = bonds.clone();
        for (site, space) in chain.sites.iter().enumerate() {
            let next = (site + 1) % bonds.len();
            bonds[next] = bonds[next].infimum(&bonds[site].fuse(space)?)?;
            bonds[site] = bonds[site].infimum(&bonds[next].fuse(&space.dual())?)?;
        }
        if bonds == before {
            return Ok(Some(bonds).filter(|bonds| !bonds[0].sectors().is_empty()));
        }
    }
}
