//! Tensors placed in larger spaces, and taken out of them.

use std::ops::Range;

use itertools::Itertools;
use ndarray::{ArrayBase, Axis, IxDyn, RawData};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{HomSpace, Space, SubBlock};

use crate::TensorMap;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The same tensor with larger spaces on its legs. On each leg the old states of a sector come
    /// first, and all new entries are zero.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 1".parse()?, "0 => 2, 1 => 1".parse()?);
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.embed([&w], [&v])?, TensorMap::isometry([&w], [&v])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the numbers of legs differ, a leg changes its arrow or does not fit in its new space, or
    /// as for [`zeros`](Self::zeros).
    pub fn embed<'a>(
        &self,
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let space = HomSpace::new(codomain, domain)?;
        check_legs("embed a tensor", [self.space(), &space], |_, old, new| {
            old.is_dual() == new.is_dual() && old.fits_in(new)
        })?;
        let mut larger = Self::zeros_in(&space)?;
        larger.place(self, |_, _| 0)?;
        Ok(larger)
    }

    /// This tensor with the entries of `other` wherever both have one. The other's spaces may be
    /// larger or smaller, and of each sector its first copies go to the first.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2".parse()?, "0 => 1, 1 => 3".parse()?);
    /// let t = TensorMap::<U1>::identity([&v])?.absorb(&(TensorMap::<U1>::identity([&w])? * 5.0))?;
    /// assert_eq!(t.entries(), [5.0, 0.0, 0.0, 1.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the numbers of legs or their arrows differ.
    pub fn absorb(&self, other: &Self) -> Result<Self> {
        check_legs("absorb a tensor", [self.space(), other.space()], |_, v, w| {
            v.is_dual() == w.is_dual()
        })?;
        let mut filled = self.clone();
        filled.try_entries_mut()?;
        other.try_entries()?;
        for source in other.space().erased().sub_blocks() {
            let pair = other.space().erased().pair_of(source);
            let Some(target) = self.space().erased().sub_block_of(&pair) else { continue };
            let (mut source, mut target) = (other.view(source), filled.view_mut(target));
            source.slice_each_axis_inplace(|x| (..x.len.min(target.len_of(x.axis))).into());
            target.slice_each_axis_mut(|x| (..source.len_of(x.axis)).into()).assign(&source);
        }
        Ok(filled)
    }

    /// Joins tensors along one leg, whose space becomes the direct sum of theirs. Within each sector
    /// their states follow each other in order, as for [`injections`](Self::injections).
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 1".parse()?, "0 => 2, 1 => 1".parse()?);
    /// let parts: Vec<TensorMap<U1>> = TensorMap::injections([&v, &w])?;
    /// assert_eq!(TensorMap::concatenate(1, &parts)?, TensorMap::identity([&v.direct_sum(&w)?])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no tensor or no such leg, the arrows on that leg differ, any other leg differs,
    /// or as for [`zeros`](Self::zeros).
    pub fn concatenate<'a>(
        leg: usize,
        tensors: impl IntoIterator<Item = &'a Self>,
    ) -> Result<Self> {
        let tensors = tensors.into_iter().collect_vec();
        let Some((first, others)) = tensors.split_first() else {
            bail!(Argument, "cannot concatenate an empty list of tensors");
        };
        first.check_leg(leg)?;
        let mut legs = first.codomain().iter().chain(first.domain()).cloned().collect_vec();
        for other in others {
            check_legs("concatenate", [first.space(), other.space()], |k, v, w| {
                k == leg || v == w
            })?;
            legs[leg] = legs[leg].direct_sum(other.space().factor(leg))?;
        }
        let (codomain, domain) = legs.split_at(first.codomain().len());
        let mut whole = Self::unspecified_in(&HomSpace::new(codomain, domain)?)?;
        for (k, part) in tensors.iter().enumerate() {
            let before = tensors[..k].iter().map(|tensor| tensor.space().factor(leg));
            whole.place(part, |axis, sector| match axis == leg {
                true => before.clone().map(|space| space.degeneracy(sector)).sum(),
                false => 0,
            })?;
        }
        Ok(whole)
    }

    /// The part with only some copies of each sector on one leg. It undoes
    /// [`concatenate`](Self::concatenate). Sectors are those of the codomain or of the domain.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let second = one.slice(1, |&charge| if charge == U1::new(0) { 1..2 } else { 0..0 })?;
    /// assert_eq!(second.entries(), [0.0, 1.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, a range runs backwards or past the copies of its sector, or as for
    /// [`zeros`](Self::zeros).
    pub fn slice(&self, leg: usize, copies: impl Fn(&S) -> Range<usize>) -> Result<Self> {
        self.check_leg(leg)?;
        if self.stores_adjoint() {
            return Ok(self.adjoint().sliced(self.leg_of_adjoint(leg), &copies)?.adjoint());
        }
        self.sliced(leg, &copies)
    }

    fn sliced(&self, leg: usize, copies: &dyn Fn(&S) -> Range<usize>) -> Result<Self> {
        let mut legs = self.codomain().iter().chain(self.domain()).cloned().collect_vec();
        let whole = self.space().factor(leg);
        let ranges = whole.sectors().iter().map(copies).collect_vec();
        for (sector, range) in whole.sectors().iter().zip(&ranges) {
            check_copies(whole, sector, range.clone())?;
        }
        legs[leg] = whole.with_degeneracies(|sector| copies(sector).len())?;
        let (codomain, domain) = legs.split_at(self.codomain().len());
        let space = HomSpace::new(codomain, domain)?;
        if &space == self.space() {
            return Ok(self.clone());
        }
        let mut part = Self::unspecified_in(&space)?;
        let first = |axis, sector: &S| match axis == leg {
            true => whole.position(sector).map_or(0, |position| ranges[position].start),
            false => 0,
        };
        for sub_block in space.erased().sub_blocks() {
            let source = self.view(among(self.space(), &space, sub_block));
            let source = window(source, &space, sub_block, first);
            part.view_mut(sub_block).reversed_axes().assign(&source.t());
        }
        Ok(part)
    }

    /// Copies `part` so that the states of a sector on a leg start at `first(leg, sector)`.
    fn place(&mut self, part: &Self, first: impl Fn(usize, &S) -> usize) -> Result<()> {
        part.try_entries()?;
        for sub_block in part.space().erased().sub_blocks() {
            let target = self.view_mut(among(self.space(), part.space(), sub_block));
            let target = window(target, part.space(), sub_block, &first);
            // `assign` runs along the last axis, and the entries lie along the first.
            target.reversed_axes().assign(&part.view(sub_block).t());
        }
        Ok(())
    }
}

/// The sub-block of the larger space that has the trees of this one of the smaller.
fn among<S: Sector>(larger: &HomSpace<S>, smaller: &HomSpace<S>, sub_block: SubBlock) -> SubBlock {
    let found = larger.erased().sub_block_of(&smaller.erased().pair_of(sub_block));
    found.expect("a larger space has every tree of a smaller one")
}

/// The entries of `larger` that correspond to a sub-block of the smaller space.
fn window<S: Sector, Entries: RawData>(
    mut larger: ArrayBase<Entries, IxDyn>,
    smaller: &HomSpace<S>,
    sub_block: SubBlock,
    first: impl Fn(usize, &S) -> usize,
) -> ArrayBase<Entries, IxDyn> {
    for (leg, position) in smaller.erased().positions_of(sub_block).enumerate() {
        let start = first(leg, &smaller.factor(leg).sectors()[position as usize]);
        let end = start + smaller.erased().extent_of(sub_block, leg);
        larger.slice_axis_inplace(Axis(leg), (start..end).into());
    }
    larger
}

fn check_copies<S: Sector>(space: &Space<S>, sector: &S, copies: Range<usize>) -> Result<()> {
    if copies.start > copies.end || copies.end > space.degeneracy(sector) {
        bail!(Argument, "{space:#} has no copies {copies:?} of the sector {}", sector.label());
    }
    Ok(())
}

fn check_legs<S: Sector>(
    operation: &str,
    [ours, theirs]: [&HomSpace<S>; 2],
    agree: impl Fn(usize, &Space<S>, &Space<S>) -> bool,
) -> Result<()> {
    ours.erased().check_blocks_join(theirs.erased())?;
    let [(a, b), (c, d)] = [ours, theirs].map(|x| (x.codomain().len(), x.domain().len()));
    if (a, b) != (c, d) {
        bail!(SpaceMismatch, "cannot {operation}: {a} ← {b} legs do not match {c} ← {d}");
    }
    if let Some(leg) = (0..a + b).find(|&k| !agree(k, ours.factor(k), theirs.factor(k))) {
        let (v, w) = (ours.factor(leg), theirs.factor(leg));
        bail!(SpaceMismatch, "cannot {operation}: on leg {leg}, {v} does not match {w}");
    }
    Ok(())
}
