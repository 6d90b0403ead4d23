//! Tensors placed in larger spaces.

use itertools::Itertools;
use ndarray::Slice;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{HomSpace, Space};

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
        let mut whole = Self::zeros(codomain, domain)?;
        for (k, part) in tensors.iter().enumerate() {
            let before = tensors[..k].iter().map(|tensor| tensor.space().factor(leg));
            whole.place(part, |axis, sector| match axis == leg {
                true => before.clone().map(|space| space.degeneracy(sector)).sum(),
                false => 0,
            })?;
        }
        Ok(whole)
    }

    /// Copies `part` so that the states of a sector on a leg start at `first(leg, sector)`.
    fn place(&mut self, part: &Self, first: impl Fn(usize, &S) -> usize) -> Result<()> {
        const FITS: &str = "a larger space has every tree of a smaller one";
        part.try_entries()?;
        let space = part.space();
        for sub_block in space.erased().sub_blocks() {
            let larger = self.space().erased().sub_block_of(&space.erased().pair_of(sub_block));
            let (source, mut target) = (part.view(sub_block), self.view_mut(larger.expect(FITS)));
            for (leg, position) in space.erased().positions_of(sub_block).enumerate() {
                let start = first(leg, &space.factor(leg).sectors()[position as usize]);
                let states = Slice::from(start..start + source.shape()[leg]);
                target.slice_axis_inplace(ndarray::Axis(leg), states);
            }
            // `assign` runs along the last axis, and the entries lie along the first.
            target.reversed_axes().assign(&source.t());
        }
        Ok(())
    }
}

fn check_legs<S: Sector>(
    operation: &str,
    [ours, theirs]: [&HomSpace<S>; 2],
    agree: impl Fn(usize, &Space<S>, &Space<S>) -> bool,
) -> Result<()> {
    ours.erased().symmetry().join(theirs.erased().symmetry())?;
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
