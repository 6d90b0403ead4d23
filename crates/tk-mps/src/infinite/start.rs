//! Small random states of an infinite chain, for each class of bond sectors.
//!
//! Fusing with sites never leads from whole spins to half ones on a chain of spins 1, and only the
//! latter suit the Haldane phase. So each such class needs starts of its own.

use std::any::Any;

use rand::SeedableRng;
use rand::rngs::StdRng;
use tk_dense::Scalar;
use tk_sectors::{AnySector, Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::InfiniteMps;
use super::growth::consistent;
use crate::Mps;
use crate::chain::Chain;

/// So many of the smallest sectors are looked at, and so many starts of each kind are tried.
const SECTORS: usize = 16;
const STARTS: usize = 4;
/// The multiplets on a bond of a wide start. A product state may be stationary, and never grow.
const LEAST_MULTIPLETS: usize = 6;

pub(super) fn starts<S: Sector, T: Scalar>(
    chain: &Chain<S>,
    context: &S::Context,
    left_unit: Option<&S>,
) -> Result<Vec<InfiniteMps<S, T>>> {
    check_charges_can_cancel(chain)?;
    let small = smallest_sectors(&chain.sites[0], context, None);
    let seeds = smallest_sectors(&chain.sites[0], context, left_unit);
    if let Some(unit) = left_unit.filter(|_| seeds.is_empty()) {
        bail!(Fusion, "no bond of these sites has the left unit {}", unit.label());
    }
    // A bond is as good as another if they differ by an abelian charge.
    let abelian = Space::new(
        small.iter().filter(|sector| sector.dim() < 1.001).map(|sector| (sector.clone(), 1)),
    )?;
    // What a bond may differ by comes from the first site that has its unit.
    let spread_at = |site: &Space<S>| {
        let alike = chain.sites.iter().find(|other| other.left_unit() == site.left_unit());
        let alike = alike.unwrap_or(site);
        support(&alike.fuse(&alike.dual())?, 1)
    };
    let spreads = chain.sites.iter().map(spread_at).collect::<Result<Vec<_>>>()?;

    let (mut tried, mut wide, mut narrow) = (Space::new([])?, Vec::new(), Vec::new());
    let rng = &mut StdRng::seed_from_u64(0);
    for sector in seeds {
        let is_new = wide.len() < STARTS && tried.degeneracy(&sector) == 0;
        let may_be_edge = (1.001..=chain.sites[0].dim()).contains(&sector.dim());
        let Some(path) = path_from(&Space::new([(sector, 1)])?, chain, rng)? else { continue };
        let widened = path
            .iter()
            .zip(&spreads)
            .map(|(bond, spread)| widen(bond, spread))
            .collect::<Result<_>>()?;
        if is_new && let Some(bonds) = consistent(widened, chain)? {
            let class = (0..3).try_fold(bonds[0].fuse(&abelian)?, |class, _| {
                support(&class.fuse(&spreads[0])?, 1)
            })?;
            tried = tried.supremum(&class)?;
            wide.push(bonds);
        }
        // A wide start may end with the wrong multiplet on top, so each small one gets a narrow start.
        if may_be_edge && narrow.len() < STARTS {
            let thinned = path.iter().map(smallest_multiplet).collect::<Result<_>>()?;
            narrow.extend(consistent(thinned, chain)?.or(consistent(path, chain)?));
        }
    }
    if wide.is_empty() {
        bail!(
            Fusion,
            "no bond repeats after this unit cell, since that has a charge: use a larger one"
        );
    }
    wide.iter().chain(&narrow).map(|bonds| random_state(bonds, chain, rng)).collect()
}

/// Those that can stand on the bond before a site.
fn smallest_sectors<S: Sector>(
    site: &Space<S>,
    context: &S::Context,
    left_unit: Option<&S>,
) -> Vec<S> {
    // The context of an `AnySector` may be left open, but its sites know their symmetry.
    let symmetry = (site as &dyn Any).downcast_ref::<Space<AnySector>>().map(Space::symmetry);
    let known = symmetry.as_ref().and_then(|symmetry| (symmetry as &dyn Any).downcast_ref());
    let right_unit = site.sectors()[0].left_unit();
    let fits =
        |a: &S| a.right_unit() == right_unit && left_unit.is_none_or(|x| a.left_unit() == *x);
    let pairs = right_unit.units().count().pow(2);
    S::list(known.unwrap_or(context)).take(pairs * SECTORS).filter(fits).take(SECTORS).collect()
}

/// With at most so many copies of each sector.
fn support<S: Sector>(space: &Space<S>, most: usize) -> Result<Space<S>> {
    Space::new(space.iter().map(|(sector, copies)| (sector.clone(), copies.min(most))))
}

/// Bonds along a path of sectors that leads over the cell, from a seed back to it.
fn path_from<S: Sector>(
    seed: &Space<S>,
    chain: &Chain<S>,
    rng: &mut StdRng,
) -> Result<Option<Vec<Space<S>>>> {
    let charges = seed.dual().fuse(seed)?;
    let mut paths = charges
        .sectors()
        .iter()
        .map(|charge| Mps::<S>::random(&chain.sites, charge.clone(), 1, rng));
    let bond = |tensor: &TensorMap<S>| seed.fuse(&tensor.codomain()[0]);
    paths.find_map(Result::ok).map(|path| path.tensors().iter().map(bond).collect()).transpose()
}

/// The sectors near those of a bond, each a few times.
fn widen<S: Sector>(bond: &Space<S>, spread: &Space<S>) -> Result<Space<S>> {
    let near = bond.fuse(spread)?;
    let least = LEAST_MULTIPLETS.div_ceil(near.sectors().len());
    Space::new(near.iter().map(|(sector, copies)| (sector.clone(), copies.min(2).max(least))))
}

fn smallest_multiplet<S: Sector>(bond: &Space<S>) -> Result<Space<S>> {
    let smallest = bond.sectors().iter().min_by(|x, y| x.dim().total_cmp(&y.dim()));
    Space::new(smallest.map(|sector| (sector.clone(), 1)))
}

fn random_state<S: Sector, T: Scalar>(
    bonds: &[Space<S>],
    chain: &Chain<S>,
    rng: &mut StdRng,
) -> Result<InfiniteMps<S, T>> {
    let centre = |(site, space)| {
        TensorMap::random([&bonds[site], space], [&bonds[(site + 1) % bonds.len()]], rng)
    };
    let centres = chain.sites.iter().enumerate().map(centre).collect::<Result<Vec<_>>>()?;
    let identities = bonds.iter().map(|bond| TensorMap::identity([bond])).collect::<Result<_>>()?;
    Ok(InfiniteMps::from_centres(&centres, identities)?.0)
}

/// A cell has no charge. If all charges of its sites have one sign, that leaves only the vacuum.
fn check_charges_can_cancel<S: Sector>(chain: &Chain<S>) -> Result<()> {
    let all = chain
        .sites
        .iter()
        .try_fold(Space::unit(), |all, site| all.supremum(&site.fuse(&Space::unit())?))?;
    let (all, mut reached) = (support(&all, 1)?, Space::unit());
    let lacking = |reached: &Space<S>| {
        all.sectors().iter().find(|sector| reached.degeneracy(&sector.dual()) == 0)
    };
    for _ in 0..1 << 16 {
        reached = support(&reached.fuse(&all)?, 1)?;
        if lacking(&reached).is_none() || reached.sectors().len() > 2000 {
            break;
        }
    }
    match lacking(&reached) {
        None => Ok(()),
        Some(sector) => bail!(
            Fusion,
            "an infinite chain has no charge on average, and no sites make up for one with {}: \
             count the charge from a `Filling`",
            sector.label()
        ),
    }
}
