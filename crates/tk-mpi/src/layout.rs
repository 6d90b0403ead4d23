//! Which part of a tensor each rank has, and how the parts move to another layout.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::Ranks;
use crate::ranks::fingerprint;
use crate::shares::Shares;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout<S: Sector> {
    /// That of the whole tensor.
    pub space: HomSpace<S>,
    pub leg: usize,
    pub shares: Shares<S>,
}

/// The space of a leg, as the codomain or the domain lists it.
pub(crate) fn factor<S: Sector>(space: &HomSpace<S>, leg: usize) -> Result<&Space<S>> {
    space.codomain().iter().chain(space.domain()).nth(leg).ok_or_else(|| {
        error!(Legs, "there is no leg {leg}: the tensor has {}, numbered from 0", space.num_legs())
    })
}

/// The same space, but for one leg.
pub(crate) fn with_factor<S: Sector>(
    space: &HomSpace<S>,
    leg: usize,
    factor: &Space<S>,
) -> Result<HomSpace<S>> {
    let mut legs = space.codomain().iter().chain(space.domain()).collect_vec();
    legs[leg] = factor;
    let domain = legs.split_off(space.codomain().len());
    HomSpace::new(legs, domain)
}

impl<S: Sector> Layout<S> {
    /// Each rank has about as many entries.
    pub fn balanced(ranks: &Ranks, space: &HomSpace<S>, leg: usize) -> Result<Self> {
        let whole = factor(space, leg)?;
        let entries = |sector: &S| {
            let one_copy = whole.with_degeneracies(|other| usize::from(other == sector))?;
            Result::Ok(with_factor(space, leg, &one_copy)?.dim())
        };
        let costs: Vec<usize> = whole.sectors().iter().map(entries).try_collect()?;
        let shares = Shares::balanced(whole, &costs, ranks.size());
        Ok(Self { space: space.clone(), leg, shares })
    }

    /// One rank has the whole tensor.
    pub fn on(ranks: &Ranks, root: usize, space: &HomSpace<S>, leg: usize) -> Result<Self> {
        ranks.check_rank(root)?;
        let shares = Shares::on(root, factor(space, leg)?, ranks.size());
        Ok(Self { space: space.clone(), leg, shares })
    }

    pub fn space_of(&self, rank: usize) -> Result<HomSpace<S>> {
        with_factor(&self.space, self.leg, &self.shares.space(rank)?)
    }

    pub fn part_of<T: Scalar>(
        &self,
        rank: usize,
        whole: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        whole.slice(self.leg, |sector| self.shares.copies(rank, sector))
    }

    /// The whole tensor, on every rank.
    pub fn gather<T: Scalar>(
        &self,
        ranks: &Ranks,
        part: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        let others = || (0..ranks.size()).filter(|&rank| rank != ranks.rank());
        let zeros = |rank| TensorMap::zeros_in(&self.space_of(rank)?);
        let mut parts: Vec<TensorMap<S, T>> = others().map(zeros).try_collect()?;
        let incoming = others().zip(parts.iter_mut().map(TensorMap::entries_mut));
        ranks.exchange(others().map(|rank| (rank, part.entries())), incoming)?;
        parts.insert(ranks.rank(), part.clone());
        TensorMap::concatenate(self.leg, &parts)
    }

    /// This rank's part in another layout of the same space.
    pub fn move_to<T: Scalar>(
        &self,
        target: &Self,
        ranks: &Ranks,
        part: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        if self == target {
            return Ok(part.clone());
        }
        let (own, is_same_leg) = (ranks.rank(), self.leg == target.leg);
        // The copies that two ranks have in common, as the first counts them on the leg of the second.
        let common = |(ours, we): (&Self, usize), (theirs, they): (&Self, usize), sector: &S| {
            let wanted = theirs.shares.copies(they, sector);
            if is_same_leg { within(ours.shares.copies(we, sector), wanted) } else { wanted }
        };
        let (leaving, arriving) = (
            |rank, sector: &S| common((self, own), (target, rank), sector),
            |rank, sector: &S| common((target, own), (self, rank), sector),
        );

        let space = target.space_of(own)?;
        let others = || (0..ranks.size()).filter(|&rank| rank != own);
        let piece = |rank| part.slice(target.leg, |sector| leaving(rank, sector));
        let room = |rank| {
            let copies =
                self.shares.whole().with_degeneracies(|sector| arriving(rank, sector).len())?;
            TensorMap::zeros_in(&with_factor(&space, self.leg, &copies)?)
        };
        let outgoing: Vec<TensorMap<S, T>> = others().map(piece).try_collect()?;
        let mut pieces: Vec<TensorMap<S, T>> = others().map(room).try_collect()?;
        ranks.exchange(
            others().zip(outgoing.iter().map(TensorMap::entries)),
            others().zip(pieces.iter_mut().map(TensorMap::entries_mut)),
        )?;
        drop(outgoing);
        pieces.insert(own, piece(own)?);
        TensorMap::concatenate(self.leg, &pieces)
    }
}

/// The part of `inner` that lies within `outer`, counted from the start of that.
fn within(outer: Range<usize>, inner: Range<usize>) -> Range<usize> {
    let place = |copy: usize| copy.clamp(outer.start, outer.end) - outer.start;
    place(inner.start)..place(inner.end)
}

/// It tells any two layouts apart.
impl<S: Sector> fmt::Display for Layout<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shares = fingerprint(self.shares.starts()) as u32;
        write!(f, "{} (leg {} in the shares {shares:08x})", self.space, self.leg)
    }
}
