//! The part of a block structure that does not depend on degeneracies: its trees.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;

use itertools::Itertools;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_fusiontrees::{Channels, Side, Sides, TreeTable};
use tk_sectors::{AnySector, Result, Sector, Symmetry};

use crate::AnySpace;

/// The sectors and arrows of a [`HomSpace`](crate::HomSpace), without its degeneracies.
///
/// It is the key under which recouplings are cached, since a sweep changes degeneracies far more
/// often than sectors.
#[derive(Clone)]
pub struct Skeleton<S>(Arc<Factors>, PhantomData<fn() -> S>);

impl<S: Sector> std::fmt::Debug for Skeleton<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sectors = self.0.0.map(|side| side.iter().map(AnySpace::sectors).collect::<Vec<_>>());
        f.debug_list().entries(sectors.both()).finish()
    }
}

/// The spaces of a codomain and a domain.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Factors(pub Sides<Vec<AnySpace>>);

impl Factors {
    pub fn iter(&self) -> impl Iterator<Item = &AnySpace> {
        self.0.codomain.iter().chain(&self.0.domain)
    }

    fn check_units_meet(&self) -> Result<()> {
        let below = self.0.domain.iter().rev().map(AnySpace::dual);
        let around = self.0.codomain.iter().cloned().chain(below).collect_vec();
        let outcome =
            around.iter().circular_tuple_windows().try_for_each(|(v, w)| v.check_meets(w));
        outcome.map_err(|error| {
            let Sides { codomain, domain } = self.0.map(|side| AnySpace::show_product(side));
            error.context(format_args!("around a tensor {codomain:#} ← {domain:#}"))
        })
    }
}

/// The trees of a codomain and a domain, for the coupled sectors that they have in common.
pub(crate) struct Trees {
    pub channels: Arc<Channels>,
    pub tables: Sides<TreeTable>,
}

impl Skeleton<AnySector> {
    pub(crate) fn new(factors: Arc<Factors>) -> Self {
        Self(factors, PhantomData)
    }

    pub(crate) fn channels(&self, symmetry: Symmetry) -> Result<Arc<Channels>> {
        cache::get_or_build(symmetry, self.clone(), |Self(factors, _)| {
            if symmetry.has_several_units() {
                factors.check_units_meet()?;
            }
            Channels::new(
                symmetry,
                factors.0.map(|side| side.iter().map(AnySpace::tree_legs).collect()),
            )
        })
    }

    pub(crate) fn trees(&self, symmetry: Symmetry) -> Result<Arc<Trees>> {
        cache::get_or_build(symmetry, self.clone(), |_| {
            let channels = self.channels(symmetry)?;
            Ok(Trees { tables: Sides::from_fn(|side| TreeTable::new(&channels, side)), channels })
        })
    }
}

impl<S: Sector> PartialEq for Skeleton<S> {
    fn eq(&self, other: &Self) -> bool {
        Side::BOTH.iter().all(|&side| self.0.0[side].len() == other.0.0[side].len())
            && self.0.iter().zip(other.0.iter()).all(|(v, w)| v.has_sectors_of(w))
    }
}

impl<S: Sector> Eq for Skeleton<S> {}

impl<S: Sector> Hash for Skeleton<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.0.codomain.len().hash(state);
        self.0.iter().for_each(|space| space.hash_sectors(state));
    }
}

impl Measure for Skeleton<AnySector> {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.share(&self.0);
    }
}

impl Measure for Factors {
    fn measure(&self, footprint: &mut Footprint) {
        self.0.both().into_iter().for_each(|side| footprint.add_list(side));
        self.iter().for_each(|space| space.measure(footprint));
    }
}

impl Measure for Trees {
    fn measure(&self, footprint: &mut Footprint) {
        footprint.share(&self.channels);
        self.tables.both().into_iter().for_each(|table| table.measure(footprint));
    }
}
