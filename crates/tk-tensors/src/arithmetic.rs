//! Tensors as vectors: sums, inner products, norms and traces.

use std::any::Any;

use itertools::{Either, Itertools};
use tk_dense::{Promote, Scalar, Target, Times, vector};
use tk_sectors::{Complex64, Result, Sector, bail};
use tk_spaces::AnyHomSpace;

use crate::TensorMap;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Multiplies by `factor`, in place.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let mut t: TensorMap<U1> = TensorMap::identity([&v])?;
    /// t.scale(2.0);
    /// assert_eq!(t.trace()?, 6.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn scale<F: Scalar>(&mut self, factor: F)
    where
        T: Times<F, Output = T>,
    {
        vector::scale(self.entries_mut(), T::nearest(factor.to_c64()));
    }

    /// A copy that is multiplied by `factor`. That is `&self * factor`, which panics if memory runs
    /// out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one = TensorMap::<U1>::identity([&v])?;
    /// assert_eq!(one.try_scaled(Complex64::I)?.trace()?, Complex64::new(0.0, 3.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_scaled<F: Scalar>(&self, factor: F) -> Result<TensorMap<S, <T as Times<F>>::Output>>
    where
        T: Times<F>,
    {
        let mut copy = self.try_convert()?;
        vector::scale(copy.try_entries_mut()?, Scalar::nearest(factor.to_c64()));
        Ok(copy)
    }

    /// Adds `factor · other`, in place.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let mut t = one.clone();
    /// t.add_scaled(0.5, &one)?;
    /// assert_eq!(t, one * 1.5);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spaces differ, or shared entries are too large to copy. The tensor is then unchanged.
    pub fn add_scaled<F: Scalar, U: Scalar>(
        &mut self,
        factor: F,
        other: &TensorMap<S, U>,
    ) -> Result<()>
    where
        T: Times<F, Output = T> + Promote<U, Output = T>,
    {
        self.check_space(other.space(), "add")?;
        // Even a clone would show in the time of a small sum.
        let mut converted = None;
        let source = match (other as &dyn Any).downcast_ref::<Self>() {
            Some(same) => same.try_entries()?,
            None => converted.insert(other.try_convert()?).try_entries()?,
        };
        let target = Target {
            entries: self.try_entries_mut()?,
            alpha: T::nearest(factor.to_c64()),
            beta: T::one(),
        };
        vector::add(source, target);
        Ok(())
    }

    /// The inner product `tr(self† other) = Σ_c d_c tr(self_c† other_c)`. It has no fermion sign.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&spin])?;
    /// assert_eq!(one.inner(&(&one * Complex64::I))?, Complex64::new(0.0, 2.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spaces differ.
    pub fn inner<U: Scalar>(&self, other: &TensorMap<S, U>) -> Result<Promoted<T, U>>
    where
        T: Promote<U>,
    {
        self.check_space(other.space(), "take an inner product")?;
        let (x, y) = (self.try_convert::<Promoted<T, U>>()?, other.try_convert()?);
        let (x, y) = (x.try_entries()?, y.try_entries()?);
        let blocks = self.space().blocks().zip(block_dots(self.space().erased(), x, y));
        Ok(Scalar::nearest(blocks.map(|(block, dot)| block.sector.dim() * dot).sum()))
    }

    /// The norm `√tr(self† self)`, which is that of the dense array.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&spin, &spin])?;
    /// assert!((one.norm() - 2.0).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn norm(&self) -> f64 {
        let entries = self.source().entries;
        let squares = block_dots(self.space().erased(), entries, entries);
        let blocks = self.space().blocks().zip(squares).map(|(block, squares)| {
            block.sector.dim().sqrt() * vector::norm_from(&entries[block.range()], squares.re)
        });
        vector::norm(&blocks.collect::<smallvec::SmallVec<[f64; 32]>>())
    }

    /// The trace `Σ_c d_c tr(self_c)` of a map from a space to itself.
    ///
    /// It has no fermion sign. A loop closed by labels, as in
    /// [`partial_trace`](Self::partial_trace), is a supertrace instead.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&spin])?;
    /// assert_eq!(one.trace()?, 2.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain and the domain differ.
    pub fn trace(&self) -> Result<T> {
        self.check_square("take the trace of")?;
        self.try_entries()?;
        let traces = self
            .blocks()
            .map(|(c, block)| c.dim() * block.diag().iter().map(|x| x.to_c64()).sum::<Complex64>());
        Ok(T::nearest(traces.sum()))
    }

    /// The number that a tensor without legs holds. Legs of one trivial state may remain.
    ///
    /// Where there are several units it holds a number for each, and this gives the one that is not
    /// zero. [`trace`](Self::trace) gives their sum.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let one: TensorMap<Su2> = TensorMap::identity([&spin])?;
    /// assert!((one.planar_trace(&[[0, 1]], &[], &[])?.scalar()? - 2.0).abs() < 1e-15);
    /// assert!(one.scalar().is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it has another leg, or the numbers of two units are not zero.
    pub fn scalar(&self) -> Result<T> {
        if let Some(leg) = (0..self.num_legs()).find(|&leg| !self.is_unit(leg)) {
            bail!(SpaceMismatch, "the tensor is not a number: its leg {leg} is {}", self.leg(leg));
        }
        let values = self.space().erased().coupled().iter().zip(self.entries());
        let mut nonzero = values.filter(|(_, x)| !x.is_zero());
        match (nonzero.next(), nonzero.next()) {
            (Some((a, x)), Some((b, y))) => bail!(
                Numerical,
                "the tensor is not one number, but {x} for the unit {a} and {y} for {b}: take a \
                 `block`, or the `trace` for their sum"
            ),
            (Some((_, &x)), None) => Ok(x),
            (None, _) => Ok(self.entries().first().copied().unwrap_or_else(T::zero)),
        }
    }

    pub(crate) fn check_square(&self, operation: &str) -> Result<()> {
        if self.codomain() != self.domain() {
            bail!(
                SpaceMismatch,
                "cannot {operation} {}: its codomain and domain must be equal",
                self.space()
            );
        }
        Ok(())
    }
}

/// `Σ conj(x) y` over each block. Threads share the blocks of a large tensor.
#[inline]
fn block_dots<'a, T: Scalar>(
    space: &'a AnyHomSpace,
    x: &'a [T],
    y: &'a [T],
) -> impl Iterator<Item = Complex64> {
    let ranges = || space.blocks().map(|block| block.range());
    match vector::is_long(x) {
        true => Either::Left(
            vector::dots(x, y, &ranges().map(|range| range.len()).collect_vec()).into_iter(),
        ),
        false => Either::Right(ranges().map(|range| vector::dot(&x[range.clone()], &y[range]))),
    }
}

/// The type that holds entries of both `T` and `U`: complex if either is.
pub type Promoted<T, U> = <T as Promote<U>>::Output;
