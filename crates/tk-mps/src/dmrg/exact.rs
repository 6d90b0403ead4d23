//! Exact diagonalization of a short chain, as a check of the sweeps.
//!
//! Sweeps cannot leave a state that is an eigenstate already. They end in a higher one if, say, the
//! spin of each rung is conserved, and has taken the wrong value on some rungs.

use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_krylov::{Options, Which, lanczos};
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use super::Dmrg;
use super::penalty::Penalized;
use crate::sweeper::Sweeper;
use crate::{Environments, LocalEnvironments, Mps, Side};

/// Up to so many multiplets of the total charge, and so many states of half the chain, it takes
/// seconds at most.
const MAX_MULTIPLETS: usize = 1 << 16;
const MAX_BOND: f64 = 1024.0;

/// A state within the truncation that lies clearly below `energy`, if the chain is short enough to
/// tell. Both energies include the penalty. It gives up once it `is_stopped`.
pub(super) fn lower_state<S: Sector, T: Scalar>(
    dmrg: &Dmrg<S, T>,
    sweeper: &Sweeper<'_, S, T, Penalized<'_, S, T>>,
    energy: f64,
    is_stopped: &mut dyn FnMut() -> bool,
) -> Result<Option<Mps<S, T>>> {
    let (mpo, state) = (sweeper.environments.mpo(), &sweeper.state);
    let (first_bond, last_bond) = (state.first_bond(), state.last_bond());
    let Some((centre, bases)) = complete_bases(first_bond, mpo.sites(), last_bond)? else {
        return Ok(None);
    };
    let mut local = LocalEnvironments::new(mpo);
    let mut environments = sweeper.environments.around(&mut local);

    // Between complete bases, the centre is the whole state.
    environments.start(first_bond, last_bond)?;
    let mut isometries = [Vec::new(), Vec::new()];
    for (side, space) in bases {
        let isometry = TensorMap::unitary(space.codomain(), space.domain())?;
        environments.push(side, &isometry)?;
        isometries[side as usize].push(side.view(&isometry)?);
    }
    let start =
        TensorMap::random(centre.codomain(), centre.domain(), &mut StdRng::seed_from_u64(0))?;
    let residual = T::EPSILON.sqrt() * mpo.norm;
    let options =
        Options::new().assume_hermitian().absolute_tolerance(residual).max_applications(2000);
    let mut has_given_up = false;
    let apply = |x: &_| {
        has_given_up = is_stopped();
        if has_given_up { Err(error!(Argument, "stopped")) } else { environments.apply(x) }
    };
    let found = match lanczos(apply, start, Which::Lowest(1), options) {
        Err(_) if has_given_up => return Ok(None),
        found => found?,
    };

    let [left, right] = isometries;
    let centre = left.len();
    let tensors = left.into_iter().chain(found.vectors).chain(right.into_iter().rev());
    let mut state = Mps::with_centre(tensors.collect(), centre)?;
    state.compress(dmrg.truncation.clone())?;
    state.normalize()?;

    let sweeper = Sweeper::new(state, &mut environments)?;
    let gain = energy - sweeper.environments.energy(sweeper.state.tensors[0].clone())?.with_penalty;
    let scale = mpo.total_energy().max(0.1 * energy.abs());
    let margin = 10.0 * dmrg.tolerance.max(T::EPSILON.powf(0.8)) * scale;
    Ok((gain > margin).then_some(sweeper.state))
}

/// The space of a site near the middle, and those of the others as seen from their sides, from the
/// ends inwards.
type Bases<S> = (HomSpace<S>, Vec<(Side, HomSpace<S>)>);

fn complete_bases<S: Sector>(
    first_bond: &Space<S>,
    sites: &[Space<S>],
    last_bond: &Space<S>,
) -> Result<Option<Bases<S>>> {
    let (mut left, mut right, mut open) = (first_bond.clone(), last_bond.clone(), sites);
    let mut bases = Vec::new();
    while let [first, .., last] = open {
        let (side, bond, site, rest) = if left.dim() <= right.dim() {
            (Side::Left, &mut left, first.clone(), &open[1..])
        } else {
            (Side::Right, &mut right, last.dual(), &open[..open.len() - 1])
        };
        let next = bond.fuse(&site)?;
        if next.dim() > MAX_BOND {
            return Ok(None);
        }
        bases.push((side, HomSpace::new([&*bond, &site], [&next])?));
        (*bond, open) = (next, rest);
    }
    let centre = HomSpace::new([&left, &open[0]], [&right])?;
    Ok((centre.dim() <= MAX_MULTIPLETS).then_some((centre, bases)))
}
