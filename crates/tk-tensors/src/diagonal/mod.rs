//! Maps from one space to itself that store only their diagonal.

mod arithmetic;
mod functions;
mod scale_leg;

use std::any::Any;
use std::sync::Arc;

use ndarray::ArrayView1;
use tk_dense::{Scalar, buffer};
use tk_sectors::{AnySector, Result, Sector, bail, memory};
use tk_spaces::Space;

use crate::operators::or_panic;
use crate::tensor::{check_can_cast, mapped, unshared};
use crate::{TensorMap, from_dense_error};

/// A map `V ← V` on one space, of either arrow, that stores only its diagonal. Singular values and
/// eigenvalues come in this form.
///
/// Every operation gives what it gives on the [full copy](Self::to_full), at the cost of the
/// diagonal alone. `*` composes it with a [`TensorMap`] on either side, and
/// [`scale_leg`](TensorMap::scale_leg) applies it to any leg. Cloning shares the entries.
///
/// ```
/// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::DiagonalTensor};
/// let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
/// let s = DiagonalTensor::from_entries(&v, vec![9.0, 4.0, 1.0])?;
/// assert_eq!(s.trace(), 9.0 + 4.0 + 2.0 * 1.0);
/// assert_eq!(s.sqrt()?.entries(), [3.0, 2.0, 1.0]);
/// assert_eq!(&s * s.to_full()?, (&s * &s).to_full()?);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct DiagonalTensor<S, T = f64> {
    space: Space<S>,
    entries: Arc<Vec<T>>,
}

/// The number of copies of all sectors together, unless that overflows.
fn num_entries<S: Sector>(space: &Space<S>) -> usize {
    space.degeneracies().iter().fold(0, |sum, &n| sum.saturating_add(n))
}

impl<S: Sector, T: Scalar> DiagonalTensor<S, T> {
    /// The map with this diagonal, in the order of [`entries`](Self::entries).
    ///
    /// # Errors
    ///
    /// If there is not one entry for each copy of each sector.
    pub fn from_entries(space: &Space<S>, entries: Vec<T>) -> Result<Self> {
        let (expected, found) = (num_entries(space), entries.len());
        if found != expected {
            bail!(
                SpaceMismatch,
                "a diagonal tensor on {space:#} has {expected} entries, not {found}"
            );
        }
        Ok(Self { space: space.clone(), entries: Arc::new(entries) })
    }

    /// The identity on a space.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// assert_eq!(DiagonalTensor::<U1>::identity(&v)?.entries(), [1.0; 3]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn identity(space: &Space<S>) -> Result<Self> {
        let mut entries = buffer::zeroed(num_entries(space)).map_err(from_dense_error)?;
        entries.fill(T::one());
        Self::from_entries(space, entries)
    }

    /// The space `V` of the map `V ← V`.
    pub fn space(&self) -> &Space<S> {
        &self.space
    }

    /// The diagonal: one entry for each copy of each sector, in the order of [`Space::sectors`].
    /// So the same entries on the dual space make the transposed map.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// The diagonal, to be changed.
    pub fn entries_mut(&mut self) -> &mut [T] {
        or_panic(self.try_entries_mut())
    }

    /// The same, with an error if shared entries are too large to copy.
    #[doc(hidden)]
    pub fn try_entries_mut(&mut self) -> Result<&mut [T]> {
        unshared(&mut self.entries)
    }

    /// The diagonal of one sector, if the space holds that sector.
    pub fn block(&self, sector: &S) -> Option<&[T]> {
        Some(self.block_at(self.space.position(sector)?))
    }

    /// The same for a sector that the space holds.
    pub(crate) fn block_of(&self, sector: AnySector) -> &[T] {
        self.block_at(self.space.erased().position(sector).expect("the space holds the sector"))
    }

    fn block_at(&self, position: usize) -> &[T] {
        &self.entries[self.space.erased().copies_at(position)]
    }

    /// Each sector with its diagonal, in the order of [`Space::sectors`].
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = (&S, &[T])> {
        let mut rest = self.entries();
        self.space.iter().map(move |(sector, n)| {
            (sector, rest.split_off(..n).expect("each copy of a sector has an entry"))
        })
    }

    /// The same map, with its zeros stored.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let s = DiagonalTensor::from_entries(&v, vec![3.0, 2.0, 1.0])?;
    /// assert_eq!(s.to_full()?.entries(), [3.0, 0.0, 0.0, 2.0, 1.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn to_full(&self) -> Result<TensorMap<S, T>> {
        let mut full = TensorMap::zeros([&self.space], [&self.space])?;
        for (sector, values) in self.blocks() {
            let mut block = full.block_mut(sector).expect("both sides hold the sector");
            block.diag_mut().assign(&ArrayView1::from(values));
        }
        Ok(full)
    }

    /// The adjoint: every entry is conjugated.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![3.0, 4.0])?;
    /// assert_eq!((&s * Complex64::I).adjoint(), s * -Complex64::I);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn adjoint(&self) -> Self {
        or_panic(self.try_adjoint())
    }

    /// As [`adjoint`](Self::adjoint), which panics if memory runs out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1, _>::from_entries(&"0 => 1".parse()?, vec![Complex64::I])?;
    /// assert_eq!(s.try_adjoint()?.entries(), [-Complex64::I]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_adjoint(&self) -> Result<Self> {
        if T::IS_COMPLEX { self.mapped(T::conj) } else { Ok(self.clone()) }
    }

    /// The real part.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let d = DiagonalTensor::<U1, _>::from_entries(&"0 => 1".parse()?, vec![Complex64::new(3.0, 4.0)])?;
    /// assert_eq!([d.re().entries(), d.im().entries()], [[3.0], [4.0]]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn re(&self) -> DiagonalTensor<S, T::Real> {
        self.convert()
    }

    /// The imaginary part.
    pub fn im(&self) -> DiagonalTensor<S, T::Real> {
        self.map(|x| Scalar::from_f64(x.to_c64().im))
    }

    /// As [`TensorMap::cast`].
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let weights = DiagonalTensor::<U1>::from_entries(&"0 => 2".parse()?, vec![0.5, 0.25])?;
    /// assert_eq!(weights.cast::<f32>()?.entries(), [0.5, 0.25]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn cast<U: Scalar>(&self) -> Result<DiagonalTensor<S, U>> {
        check_can_cast::<T, U>(|| Ok(self.entries()))?;
        self.try_convert()
    }

    /// Applies `function` to every entry of the diagonal, which gives that function of the map.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![-3.0, 4.0])?;
    /// assert_eq!(s.map(f64::abs).entries(), [3.0, 4.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn map<U: Scalar>(&self, function: impl FnMut(T) -> U) -> DiagonalTensor<S, U> {
        or_panic(self.mapped(function))
    }

    fn mapped<U: Scalar>(&self, function: impl FnMut(T) -> U) -> Result<DiagonalTensor<S, U>> {
        let entries = Arc::new(mapped(&self.entries, function)?);
        Ok(DiagonalTensor { space: self.space.clone(), entries })
    }

    /// The same map with complex entries.
    pub fn to_complex(&self) -> DiagonalTensor<S, T::Complex> {
        self.convert()
    }

    /// As [`to_complex`](Self::to_complex), which panics if memory runs out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1, _>::from_entries(&"0 => 1".parse()?, vec![1.0])?;
    /// assert_eq!(s.try_to_complex()?.entries(), [Complex64::ONE]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_to_complex(&self) -> Result<DiagonalTensor<S, T::Complex>> {
        self.try_convert()
    }

    /// For callers that know that no imaginary part is lost. It is free if `U` is `T`.
    #[doc(hidden)]
    pub fn convert<U: Scalar>(&self) -> DiagonalTensor<S, U> {
        or_panic(self.try_convert())
    }

    /// The same, with an error if memory runs out.
    #[doc(hidden)]
    pub fn try_convert<U: Scalar>(&self) -> Result<DiagonalTensor<S, U>> {
        match (self as &dyn Any).downcast_ref::<DiagonalTensor<S, U>>() {
            Some(same) => Ok(same.clone()),
            None => self.mapped(|x| U::nearest(x.to_c64())),
        }
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The diagonal of a map `V ← V` on one space. The other entries are left out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.diagonal()?, DiagonalTensor::identity(&v)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tensor is not such a map.
    pub fn diagonal(&self) -> Result<DiagonalTensor<S, T>> {
        self.check_square("take the diagonal of")?;
        let [space] = &self.codomain()[..] else {
            bail!(Legs, "cannot take the diagonal of {}: it needs one leg a side", self.space());
        };
        self.try_entries()?;
        let blocks = space.sectors().iter().filter_map(|sector| self.block(sector));
        let entries = blocks.flat_map(|m| m.into_diag()).copied();
        DiagonalTensor::from_entries(space, memory::collect(num_entries(space), entries)?)
    }
}

/// Equal spaces and exactly equal entries.
impl<S: Sector, T: Scalar> PartialEq for DiagonalTensor<S, T> {
    fn eq(&self, other: &Self) -> bool {
        self.space == other.space && self.entries == other.entries
    }
}
