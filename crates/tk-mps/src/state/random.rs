//! Random states with a given total charge.
//!
//! A long chain has too many sectors on a bond to list them. So only a beam of them is followed,
//! along the straight line from the first bond to the total charge. It is widened if it misses.

use itertools::{Itertools, izip};
use rand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

use super::Mps;
use crate::Side;
use crate::chain::Chain;

/// The search gives up when its beams would hold more sectors in all.
const MAX_SEARCH: usize = 1 << 21;

impl<S: Sector, T: Scalar> Mps<S, T> {
    /// A normalized random state with this total charge, spread evenly along the chain. Its bonds
    /// have at most the dimension `max_dim`, or one multiplet if that is larger.
    ///
    /// ```
    /// # use {rand::prelude::*, tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let triplet: Mps<Su2> = Mps::random([site.space(); 20], Su2::spin(1), 16, &mut StdRng::seed_from_u64(1))?;
    /// assert!(triplet.bond_dim() <= 16.0 && triplet.charge() == Su2::spin(1));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no sites, or no state of theirs has the charge.
    pub fn random<'a>(
        sites: impl IntoIterator<Item = &'a Space<S>>,
        charge: S,
        max_dim: usize,
        rng: &mut (impl Rng + ?Sized),
    ) -> Result<Self> {
        let sites = sites.into_iter().collect_vec();
        let first = sites.first().and_then(|site| site.sectors().first());
        Self::random_with_boundary(
            sites,
            first.map_or_else(S::unit, S::left_unit),
            charge,
            max_dim,
            rng,
        )
    }

    /// As [`random`](Self::random), with this sector on the first bond. In a multi-fusion category
    /// all bonds then lie in the module of that sector.
    ///
    /// ```
    /// # use {rand::prelude::*, tk_mps::*, tk_sectors::*, tk_spaces::Space};
    /// let site: Space<IsingBimodule> = "1[1,1] => 1, ψ[1,1] => 1".parse()?;
    /// let (sigma, rng) = ("σ[0,1]".parse()?, &mut StdRng::seed_from_u64(1));
    /// let state: Mps<_> = Mps::random_with_boundary([&site; 8], sigma, sigma, 16, rng)?;
    /// assert!(state.tensors().iter().all(|tensor| tensor.leg(0).sectors() == [sigma]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no sites, or they and the boundary do not fuse to the charge.
    pub fn random_with_boundary<'a>(
        sites: impl IntoIterator<Item = &'a Space<S>>,
        boundary: S,
        charge: S,
        max_dim: usize,
        rng: &mut (impl Rng + ?Sized),
    ) -> Result<Self> {
        let chain = Chain { sites: sites.into_iter().cloned().collect(), is_infinite: false };
        chain.check_sites()?;
        let mut right = Space::new([(charge.clone(), 1)])?;
        right.fuse(&chain.sites[chain.sites.len() - 1].dual())?;
        if boundary.left_unit() != charge.left_unit() {
            let [charge, own, other] =
                [charge.clone(), charge.left_unit(), boundary.left_unit()].map(|a| a.label());
            bail!(
                Fusion,
                "the charge {charge} has the left unit {own}, and the first bond {other}: give a \
                 boundary with that of the charge"
            );
        }
        let reached = reachable(&boundary, &chain.sites, &right, max_dim)?;

        // From the right, so that each bond leads to the total charge.
        let mut tensors = Vec::new();
        for (site, reached) in chain.sites.iter().zip(&reached).rev() {
            let possible = right.fuse(&site.dual())?;
            let left = within(
                reached.iter().map(|(c, n)| (c, (*n).min(possible.degeneracy(c)))),
                max_dim,
            )?;
            let isometry = TensorMap::random_isometry([&right, &site.dual()], [&left], rng)?;
            tensors.push(Side::Right.view(&isometry)?);
            right = left;
        }
        tensors.reverse();
        tensors[0] /= boundary.dim().sqrt();
        Self::with_centre(tensors, 0)
    }
}

/// Sectors in the order of preference, each with the number of its states, up to a bound.
type Beam<S> = Vec<(S, usize)>;

/// The beam to the left of each site.
fn reachable<S: Sector>(
    boundary: &S,
    sites: &[Space<S>],
    total: &Space<S>,
    max_dim: usize,
) -> Result<Vec<Beam<S>>> {
    let mut coordinates = FxHashMap::default();
    let charge = &total.sectors()[0];
    let [origin, goal] = [boundary, charge].map(|sector| numbers_in(&sector.label()));
    let mut width = 8.max(2 * max_dim.min(1 << 20).isqrt());
    loop {
        let (mut beams, mut is_whole) = (vec![vec![(boundary.clone(), 1)]], true);
        for (k, site) in sites.iter().enumerate() {
            let next = Space::new(beams[k].iter().cloned())?.fuse(site)?;
            let share = (k + 1) as f64 / sites.len() as f64;
            let mut distance = |sector: &S| -> f64 {
                let at = coordinates
                    .entry(sector.clone())
                    .or_insert_with(|| numbers_in(&sector.label()));
                let off = |(x, from, to): (&f64, &f64, &f64)| x - from - share * (to - from);
                izip!(&*at, &origin, &goal).map(|numbers| off(numbers).powi(2)).sum()
            };
            let ranked = next.iter().map(|(sector, n)| {
                (distance(sector), sector, n.clamp(1, max_dim.clamp(1, 1 << 20)))
            });
            let ranked = ranked.sorted_by(|x, y| x.0.total_cmp(&y.0));
            let width = if k + 1 == sites.len() { usize::MAX } else { width };
            is_whole &= next.sectors().len() <= width;
            beams.push(ranked.take(width).map(|(_, sector, n)| (sector.clone(), n)).collect());
        }
        let ends: FxHashSet<S> =
            beams.pop().into_iter().flatten().map(|(sector, _)| sector).collect();
        if ends.contains(charge) {
            return Ok(beams);
        }
        width *= 4;
        if is_whole || width * sites.len() > MAX_SEARCH {
            let verdict = if is_whole { "has" } else { "was found with" };
            bail!(
                Fusion,
                "no state of these {} sites {verdict} the charge {}",
                sites.len(),
                charge.label()
            );
        }
    }
}

/// Sectors have no distance of their own. The numbers in their labels serve as a guide.
fn numbers_in(label: &str) -> Vec<f64> {
    let number = |text: &str| match text.split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => text.parse().ok(),
    };
    label.split(|c: char| !c.is_ascii_digit() && !"-/.".contains(c)).filter_map(number).collect()
}

/// Deals out copies of the sectors in turn, for as long as they fit.
fn within<'a, S: Sector>(
    available: impl Iterator<Item = (&'a S, usize)>,
    max_dim: usize,
) -> Result<Space<S>> {
    let available = available.filter(|&(_, copies)| copies > 0).collect_vec();
    let (mut taken, mut dim) = (vec![0; available.len()], 0.0);
    loop {
        let before = dim;
        for (&(sector, copies), taken) in available.iter().zip(&mut taken) {
            if *taken < copies && (dim == 0.0 || dim + sector.dim() <= max_dim as f64) {
                (*taken, dim) = (*taken + 1, dim + sector.dim());
            }
        }
        if dim == before {
            return Space::new(available.iter().map(|&(sector, _)| sector.clone()).zip(taken));
        }
    }
}
