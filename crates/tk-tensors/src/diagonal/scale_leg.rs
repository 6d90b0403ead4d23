//! A diagonal tensor applied to one leg of a full one.

use std::iter::repeat_n;

use itertools::Itertools;
use smallvec::smallvec;
use tk_dense::{Promote, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;

use crate::plan::Legs;
use crate::{DiagonalTensor, Promoted, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Multiplies along one leg by a diagonal tensor, in one pass and with no fermion sign.
    ///
    /// The diagonal's space is that of the leg, or its dual. Entry `k` of a sector multiplies state
    /// `k` of that sector, or of its dual.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{DiagonalTensor, TensorMap}};
    /// let v: Space<U1> = "0 => 1, 1 => 2".parse()?;
    /// let weights = DiagonalTensor::from_entries(&v, vec![2.0, 3.0, 5.0])?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.outer(&one)?.scale_leg(1, &weights)?, one.outer(&weights.to_full()?)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, or the diagonal has another space.
    pub fn scale_leg<U: Scalar>(
        &self,
        leg: usize,
        diagonal: &DiagonalTensor<S, U>,
    ) -> Result<TensorMap<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.check_leg(leg)?;
        let (ours, theirs) = (self.leg(leg), diagonal.space());
        if ours != *theirs && ours.dual() != *theirs {
            bail!(
                SpaceMismatch,
                "cannot scale leg {leg}, which is {ours}, by a diagonal tensor on {theirs}"
            );
        }
        self.convert().scaled_along(leg, &diagonal.convert())
    }

    pub(crate) fn check_leg(&self, leg: usize) -> Result<()> {
        let legs = self.num_legs();
        if leg >= legs {
            bail!(Legs, "there is no leg {leg}: the tensor has {legs}, numbered from 0");
        }
        Ok(())
    }

    /// As `scale_leg`, with the arguments checked.
    pub(crate) fn scaled_along(&self, leg: usize, diagonal: &DiagonalTensor<S, T>) -> Result<Self> {
        let (space, above) = (self.space(), self.codomain().len());
        if self.is_lazy() {
            let mirrored = if leg < above { leg + self.domain().len() } else { leg - above };
            return Ok(self.adjoint().scaled_along(mirrored, &diagonal.adjoint())?.adjoint());
        }
        let values = diagonal.blocks().map(|(_, values)| values).collect_vec();
        let mut result = Self::zeros_in(space)?;
        let (source, target) = (self.entries(), result.entries_mut());
        let mut weights = Vec::new();
        for block in space.blocks() {
            list_weights(space, block.sector, leg, &values, &mut weights);
            let sources = source[block.range()].chunks_exact(block.rows);
            let columns = target[block.range()].chunks_exact_mut(block.rows).zip(sources);
            for (j, (target, source)) in columns.enumerate() {
                let entries = target.iter_mut().zip(source);
                if leg < above {
                    entries.zip(&weights).for_each(|((y, &x), &weight)| *y = weight * x);
                } else {
                    let weight = weights[j];
                    entries.for_each(|(y, &x)| *y = weight * x);
                }
            }
        }
        Ok(result)
    }
}

/// Sets `weights` to the factor of each row of a block, or of each column if `leg` is in the domain.
fn list_weights<S: Sector, T: Scalar>(
    space: &HomSpace<S>,
    sector: &S,
    leg: usize,
    values: &[&[T]],
    weights: &mut Vec<T>,
) {
    let (above, legs) = (space.codomain().len(), space.num_legs());
    let ([rows, columns], at) = space.grid(sector).expect("the sector has a block");
    let (trees, side) = if leg < above { (rows, 0..above) } else { (columns, above..legs) };
    let [mut extents, mut strides]: [Legs; 2] = [smallvec![0; legs], smallvec![0; legs]];
    let locator = space.locator(false);
    weights.clear();
    for tree in 0..trees {
        let sub_block = if leg < above { at(tree, 0) } else { at(0, tree) };
        locator.locate(sub_block, &mut extents, &mut strides);
        let position = space.positions_of(sub_block).nth(leg).expect("the leg exists");
        let [faster, slower] = [side.start..leg, leg + 1..side.end]
            .map(|legs| extents[legs].iter().product::<usize>());
        for _ in 0..slower {
            weights.extend(values[position as usize].iter().flat_map(|&x| repeat_n(x, faster)));
        }
    }
}
