//! Blocks and sub-blocks as `ndarray` views.

use ndarray::{
    ArrayView2, ArrayViewD, ArrayViewMut2, ArrayViewMutD, IxDyn, ShapeBuilder, StrideShape,
};
use tk_dense::Scalar;
use tk_fusiontrees::TreePair;
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{Block, SubBlock};

use crate::TensorMap;
use crate::operators::or_panic;

const WITHIN: &str = "blocks lie within the entries";

fn matrix<'a, S, T>(block: &Block<'_, S>, entries: &'a [T]) -> ArrayView2<'a, T> {
    ArrayView2::from_shape((block.rows, block.columns).f(), &entries[block.range()]).expect(WITHIN)
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The matrix of a coupled sector, if the codomain and the domain both hold that sector.
    ///
    /// Its rows run through the splitting trees, and within each through the degeneracy indices,
    /// the first leg's fastest. Its columns do the same for the fusion trees.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(t.block(&U1::new(1)).unwrap().dim(), (4, 1));
    /// assert!(t.block(&U1::new(2)).is_none());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn block(&self, sector: &S) -> Option<ArrayView2<'_, T>> {
        Some(matrix(&self.space().block(sector)?, self.entries()))
    }

    /// The matrix of a coupled sector, to be changed.
    pub fn block_mut(&mut self, sector: &S) -> Option<ArrayViewMut2<'_, T>> {
        let block = self.space().block(sector)?;
        let (shape, range) = ((block.rows, block.columns).f(), block.range());
        Some(ArrayViewMut2::from_shape(shape, &mut self.entries_mut()[range]).expect(WITHIN))
    }

    /// Each coupled sector with its matrix, in ascending order.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (&S, ArrayView2<'_, T>)> {
        self.space().blocks().map(|block| (block.sector, matrix(&block, self.entries())))
    }

    /// Each coupled sector with its matrix, to be changed.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let mut casimir: TensorMap<Su2> = TensorMap::identity([&spin, &spin])?;
    /// for (total, mut block) in casimir.blocks_mut() {
    ///     block *= total.j() * (total.j() + 1.0);
    /// }
    /// assert_eq!(casimir.entries(), [0.0, 2.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn blocks_mut(&mut self) -> impl ExactSizeIterator<Item = (&S, ArrayViewMut2<'_, T>)> {
        let (space, mut entries) = or_panic(self.space_and_entries_mut());
        space.blocks().map(move |block| {
            let entries = entries.split_off_mut(..block.range().len()).expect(WITHIN);
            (
                block.sector,
                ArrayViewMut2::from_shape((block.rows, block.columns).f(), entries).expect(WITHIN),
            )
        })
    }

    /// The entries of one tree pair, with an axis for each leg's degeneracy.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<U1> = "0 => 2, 1 => 3".parse()?;
    /// let mut t: TensorMap<U1> = TensorMap::zeros([&v, &v], [&v])?;
    /// let pair = t.space().tree_pair(&[U1::new(0), U1::new(1)], &[U1::new(1)])?;
    /// t.sub_block_mut(&pair)?.fill(1.0);
    /// assert_eq!(t.sub_block(&pair)?.shape(), [2, 3, 3]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the pair is not among the [`tree_pairs`](tk_spaces::HomSpace::tree_pairs) of the space.
    pub fn sub_block(&self, pair: &TreePair<S>) -> Result<ArrayViewD<'_, T>> {
        let sub_block = self.find(pair)?;
        self.try_entries()?;
        Ok(self.view(sub_block))
    }

    /// The entries of one tree pair, to be changed.
    ///
    /// # Errors
    ///
    /// As for [`sub_block`](Self::sub_block).
    pub fn sub_block_mut(&mut self, pair: &TreePair<S>) -> Result<ArrayViewMutD<'_, T>> {
        let sub_block = self.find(pair)?;
        self.try_entries_mut()?;
        Ok(self.view_mut(sub_block))
    }

    /// The stored entry with these sectors on the legs of the codomain and the domain, and this
    /// copy of its sector on each leg. For a non-abelian symmetry it is a reduced matrix element.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let (mut t, [zero, one]) = (TensorMap::<U1>::zeros([&v, &v], [&v])?, [0, 1].map(U1::new));
    /// t.set_entry(&[zero, one], &[one], &[1, 0, 0], 2.5)?;
    /// assert_eq!(t.entry(&[zero, one], &[one], &[1, 0, 0])?, 2.5);
    /// assert_eq!(t.to_dense()?[[1, 2, 2]], 2.5);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is out of range, or the sectors fuse in no way or in several. For several, take
    /// the [`sub_block`](Self::sub_block) of a tree pair.
    pub fn entry(&self, codomain: &[S], domain: &[S], index: &[usize]) -> Result<T> {
        let sub_block = self.sub_block(&self.space().tree_pair(codomain, domain)?)?;
        check_index(index, sub_block.shape()).map(|()| sub_block[index])
    }

    /// Sets one [`entry`](Self::entry).
    ///
    /// # Errors
    ///
    /// As for that. The tensor is then unchanged.
    pub fn set_entry(
        &mut self,
        codomain: &[S],
        domain: &[S],
        index: &[usize],
        value: T,
    ) -> Result<()> {
        let mut sub_block = self.sub_block_mut(&self.space().tree_pair(codomain, domain)?)?;
        check_index(index, sub_block.shape()).map(|()| sub_block[index] = value)
    }

    pub(crate) fn view(&self, sub_block: SubBlock) -> ArrayViewD<'_, T> {
        let (offset, shape) = self.place_of(sub_block);
        ArrayViewD::from_shape(shape, &self.entries()[offset..]).expect(WITHIN)
    }

    pub(crate) fn view_mut(&mut self, sub_block: SubBlock) -> ArrayViewMutD<'_, T> {
        let (offset, shape) = self.place_of(sub_block);
        ArrayViewMutD::from_shape(shape, &mut self.entries_mut()[offset..]).expect(WITHIN)
    }

    fn find(&self, pair: &TreePair<S>) -> Result<SubBlock> {
        match self.space().sub_block_of(pair) {
            Some(sub_block) => Ok(sub_block),
            None => bail!(SpaceMismatch, "a tensor {:#} has no sub-block {pair}", self.space()),
        }
    }

    fn place_of(&self, sub_block: SubBlock) -> (usize, StrideShape<IxDyn>) {
        let [mut extents, mut strides] = [(); 2].map(|()| vec![0; self.num_legs()]);
        let offset =
            self.space().erased().locator(false).locate(sub_block, &mut extents, &mut strides);
        (offset, IxDyn(&extents).strides(IxDyn(&strides)))
    }
}

fn check_index(index: &[usize], shape: &[usize]) -> Result<()> {
    if index.len() != shape.len() || index.iter().zip(shape).any(|(i, n)| i >= n) {
        bail!(Argument, "there is no entry {index:?}: the legs hold these sectors {shape:?} times");
    }
    Ok(())
}
