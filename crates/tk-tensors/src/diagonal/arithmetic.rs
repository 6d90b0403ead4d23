//! Sums, products, norms and traces of diagonal tensors.

use tk_dense::{Promote, Scalar, Target, Times, vector};
use tk_sectors::{Complex64, Result, Sector, bail};
use tk_spaces::{ProductSpace, Space};

use crate::{DiagonalTensor, Promoted};

impl<S: Sector, T: Scalar> DiagonalTensor<S, T> {
    /// Multiplies by `factor`, in place.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let mut s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// s.scale(2.0);
    /// assert_eq!(s.entries(), [6.0, 8.0]);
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
    /// let one = DiagonalTensor::<U1>::identity(&v)?;
    /// assert_eq!(one.try_scaled(Complex64::I)?.trace(), Complex64::new(0.0, 3.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_scaled<F: Scalar>(
        &self,
        factor: F,
    ) -> Result<DiagonalTensor<S, <T as Times<F>>::Output>>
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
    /// let mut s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// s.add_scaled(-3.0, &s.map(|_| 1.0))?;
    /// assert_eq!(s.entries(), [0.0, 1.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spaces differ, or shared entries are too large to copy. The tensor is then unchanged.
    pub fn add_scaled<F: Scalar, U: Scalar>(
        &mut self,
        factor: F,
        other: &DiagonalTensor<S, U>,
    ) -> Result<()>
    where
        T: Times<F, Output = T> + Promote<U, Output = T>,
    {
        self.check_space(other.space(), "add")?;
        let (alpha, beta) = (T::nearest(factor.to_c64()), T::one());
        vector::add(
            other.try_convert()?.entries(),
            Target { entries: self.try_entries_mut()?, alpha, beta },
        );
        Ok(())
    }

    /// The composition `self ∘ other`, which is also `self * other`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// assert_eq!(s.compose(&s)?.entries(), [9.0, 16.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spaces differ.
    pub fn compose<U: Scalar>(
        &self,
        other: &DiagonalTensor<S, U>,
    ) -> Result<DiagonalTensor<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.check_space(other.space(), "compose")?;
        let (mut product, other) = (self.try_convert()?, other.try_convert::<Promoted<T, U>>()?);
        product.try_entries_mut()?.iter_mut().zip(other.entries()).for_each(|(x, &y)| *x *= y);
        Ok(product)
    }

    /// The inner product `tr(self† other)`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// assert_eq!(s.inner(&s)?, 25.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the spaces differ.
    pub fn inner<U: Scalar>(&self, other: &DiagonalTensor<S, U>) -> Result<Promoted<T, U>>
    where
        T: Promote<U>,
    {
        self.check_space(other.space(), "take an inner product")?;
        Ok(self.try_adjoint()?.compose(other)?.trace())
    }

    /// The norm `√tr(self† self)`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// assert_eq!(s.norm(), 5.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn norm(&self) -> f64 {
        self.blocks()
            .fold(0.0, |norm, (c, values)| norm.hypot(c.dim().sqrt() * vector::norm(values)))
    }

    /// The trace, in which an entry of sector `c` counts `d_c` times. It has no fermion sign.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// assert_eq!(s.trace(), 7.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn trace(&self) -> T {
        let sum = |values: &[T]| values.iter().map(|x| x.to_c64()).sum::<Complex64>();
        T::nearest(self.blocks().map(|(c, values)| c.dim() * sum(values)).sum())
    }

    fn check_space(&self, other: &Space<S>, operation: &str) -> Result<()> {
        self.space().erased().symmetry().join(other.erased().symmetry())?;
        if self.space() != other {
            bail!(
                SpaceMismatch,
                "cannot {operation}: one diagonal tensor is on {}, and the other on {other}",
                self.space()
            );
        }
        Ok(())
    }

    /// Checks that this can be composed with that side of a tensor.
    pub(crate) fn check_is_all_of(&self, side: &ProductSpace<S>, name: &str) -> Result<()> {
        if !side.iter().eq([self.space()]) {
            bail!(
                SpaceMismatch,
                "cannot compose a diagonal tensor on {} with a tensor whose {name} is {side}",
                self.space()
            );
        }
        Ok(())
    }
}
