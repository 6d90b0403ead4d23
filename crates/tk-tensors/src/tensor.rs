//! The tensor and its storage.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use tk_dense::{Scalar, Source, Target, vector};
use tk_sectors::erased::get_or_make;
use tk_sectors::{Result, Sector, bail, memory};
use tk_spaces::{AnyHomSpace, HomSpace, ProductSpace, Space};

use crate::from_dense_error;
use crate::operators::or_panic;
use crate::plan::Storage;
use crate::pool::Entries;

/// A linear map `codomain ← domain` between products of graded spaces that respects the symmetry
/// `S`, with entries of type `T`.
///
/// It is stored as one matrix for each coupled sector. Legs are numbered from 0, codomain first.
///
/// [`clone`](Clone::clone) and [`adjoint`](Self::adjoint) take constant time: they share the
/// entries, which are copied only when one of the sharers is changed.
///
/// The operators `+`, `-`, `*` and `/` add, compose and scale. Where the method of the same meaning
/// would return an error, they panic with its text. So does any method without a `Result`, if it
/// cannot allocate a copy of the entries.
///
/// ```
/// use rand::prelude::*;
/// use tk_sectors::Su2;
/// use tk_spaces::Space;
/// use tk_tensors::TensorMap;
///
/// let site: Space<Su2> = "1 => 1".parse()?;
/// let bond: Space<Su2> = "1/2 => 4, 3/2 => 2".parse()?;
/// let a: TensorMap<Su2> = TensorMap::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(1))?;
/// let density = a.adjoint() * &a / a.norm().powi(2);
/// assert!((density.trace()? - 1.0).abs() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone)]
pub struct TensorMap<S, T = f64> {
    space: HomSpace<S>,
    stored: Arc<Entries<T>>,
    /// If present, `stored` holds the adjoint. Plans read that in place. Everything else asks for
    /// `entries`, which are then made once and kept here.
    plain_copy: Option<OnceLock<Arc<Entries<T>>>>,
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The tensor with these entries, in the order of [`entries`](Self::entries).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let space = HomSpace::new([&spin, &spin], [&spin, &spin])?;
    /// let exchange = TensorMap::from_entries(&space, vec![-0.75, 0.25])?; // singlet, triplet
    /// assert_eq!(exchange.trace()?, 0.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are not `space.dim()` of them.
    pub fn from_entries(space: &HomSpace<S>, entries: Vec<T>) -> Result<Self> {
        if entries.len() != space.dim() {
            bail!(
                SpaceMismatch,
                "a tensor {space:#} has {} entries, not {}",
                space.dim(),
                entries.len()
            );
        }
        Ok(Self::holding(space, entries.into()))
    }

    fn holding(space: &HomSpace<S>, entries: Entries<T>) -> Self {
        Self { space: space.clone(), stored: Arc::new(entries), plain_copy: None }
    }

    /// A tensor whose entries are all to be overwritten.
    #[doc(hidden)]
    pub fn unspecified_in(space: &HomSpace<S>) -> Result<Self> {
        Ok(Self::holding(space, allocated(space.erased(), Entries::unspecified)?))
    }

    /// The zero tensor in a given space.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(TensorMap::zeros_in(t.space())?, &t - &t);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn zeros_in(space: &HomSpace<S>) -> Result<Self> {
        Ok(Self::holding(space, allocated(space.erased(), Entries::zeros)?))
    }

    /// The space that the tensor lives in.
    pub fn space(&self) -> &HomSpace<S> {
        &self.space
    }

    /// The spaces that the tensor maps to.
    pub fn codomain(&self) -> &ProductSpace<S> {
        self.space.codomain()
    }

    /// The spaces that the tensor maps from.
    pub fn domain(&self) -> &ProductSpace<S> {
        self.space.domain()
    }

    /// The number of legs.
    pub fn num_legs(&self) -> usize {
        self.space.num_legs()
    }

    /// The space of a leg, read as outgoing: for a domain leg `W` it is `W*`. Two legs contract if
    /// one is the dual of the other.
    ///
    /// # Panics
    ///
    /// If there is no such leg.
    #[track_caller]
    pub fn leg(&self, leg: usize) -> Space<S> {
        self.space.leg(leg)
    }

    /// The adjoint `domain ← codomain`, in constant time. Products, contractions and permutations
    /// read it in place.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(t.adjoint().space(), &HomSpace::new([&v], [&v, &v])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn adjoint(&self) -> Self {
        let plain_copy = self.plain_copy.is_none().then(OnceLock::new);
        Self { space: self.space.adjoint(), stored: self.stored.clone(), plain_copy }
    }

    /// The adjoint, with its entries laid out at once. Those of [`adjoint`](Self::adjoint) are laid
    /// out when they are first asked for, which panics if memory runs out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2".parse()?;
    /// let t = TensorMap::from_entries(&HomSpace::new([&v], [&v])?, vec![1.0, 2.0, 3.0, 4.0])?;
    /// assert_eq!(t.try_adjoint()?.entries(), [1.0, 3.0, 2.0, 4.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_adjoint(&self) -> Result<Self> {
        self.adjoint().stored_as(false)
    }

    /// All stored entries: the column-major blocks, end to end, in ascending order of sector.
    pub fn entries(&self) -> &[T] {
        or_panic(self.try_entries())
    }

    /// Once it has succeeded, reading entries and blocks allocates none.
    #[doc(hidden)]
    pub fn try_entries(&self) -> Result<&[T]> {
        Ok(self.shared_entries()?)
    }

    /// All stored entries, to be changed.
    pub fn entries_mut(&mut self) -> &mut [T] {
        or_panic(self.try_entries_mut())
    }

    /// Once it has succeeded, changing entries and blocks allocates none until they are shared.
    #[doc(hidden)]
    pub fn try_entries_mut(&mut self) -> Result<&mut [T]> {
        Ok(self.space_and_entries_mut()?.1)
    }

    pub(crate) fn space_and_entries_mut(&mut self) -> Result<(&HomSpace<S>, &mut [T])> {
        if self.plain_copy.is_some() {
            self.stored = self.shared_entries()?.clone();
            self.plain_copy = None;
        }
        if Arc::get_mut(&mut self.stored).is_none() {
            let mut copy = Entries::unspecified(self.stored.len())
                .map_err(|error| from_dense_error(error).context(COPY_TOO_LARGE))?;
            vector::copy(&self.stored, &mut copy);
            self.stored = Arc::new(copy);
        }
        Ok((&self.space, Arc::get_mut(&mut self.stored).expect("nothing shares a new copy")))
    }

    #[inline]
    fn shared_entries(&self) -> Result<&Arc<Entries<T>>> {
        let Some(copy) = &self.plain_copy else {
            return Ok(&self.stored);
        };
        if let Some(entries) = copy.get() {
            return Ok(entries);
        }
        let mut entries = allocated(self.space.erased(), Entries::unspecified)?;
        let target = Target::overwrite(&mut entries);
        self.storage()
            .copy()
            .run(self.source(), &[&[T::one()]], target)
            .map_err(from_dense_error)?;
        Ok(get_or_make(copy, || Arc::new(entries)))
    }

    /// Whether the stored blocks are those of the adjoint.
    pub(crate) fn stores_adjoint(&self) -> bool {
        self.plain_copy.is_some()
    }

    /// The entries as they are stored.
    pub(crate) fn source(&self) -> Source<'_, T> {
        Source { entries: &self.stored, conjugate: self.stores_adjoint() }
    }

    /// The same, shared.
    pub(crate) fn stored(&self) -> Arc<Entries<T>> {
        self.stored.clone()
    }

    /// The same tensor, stored as itself or as its adjoint.
    pub(crate) fn stored_as(&self, as_adjoint: bool) -> Result<Self> {
        if as_adjoint {
            Ok(self.try_adjoint()?.adjoint())
        } else {
            self.in_space(self.space.clone())
        }
    }

    /// The same entries in a space with blocks of the same shapes.
    pub(crate) fn in_space(&self, space: HomSpace<S>) -> Result<Self> {
        debug_assert!(space.blocks().eq(self.space.blocks()));
        Ok(Self { space, stored: self.shared_entries()?.clone(), plain_copy: None })
    }

    /// Applies `function` to every stored entry.
    ///
    /// Those are the reduced entries. With a non-abelian symmetry a function that is not linear
    /// therefore differs from the same function on the dense array.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let single: TensorMap<U1, f32> = one.map(|x| 2.0 * x as f32);
    /// assert_eq!(single.trace()?, 6.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn map<U: Scalar>(&self, function: impl FnMut(T) -> U) -> TensorMap<S, U> {
        TensorMap::holding(&self.space, or_panic(mapped(self.entries(), function)).into())
    }

    /// The real part of each stored entry. That is the real part of the dense array if the
    /// Clebsch-Gordan coefficients are real. They are, but for a few groups from generators.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one = TensorMap::<U1>::identity([&v])?;
    /// let t = &one * Complex64::new(2.0, -1.0);
    /// assert_eq!([t.re(), t.im()], [&one * 2.0, -one]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn re(&self) -> TensorMap<S, T::Real> {
        self.convert()
    }

    /// The imaginary part, as [`re`](Self::re) is the real one.
    pub fn im(&self) -> TensorMap<S, T::Real> {
        self.map(|x| Scalar::from_f64(x.to_c64().im))
    }

    /// The same tensor with complex entries.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.to_complex().trace()?, Complex64::new(3.0, 0.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn to_complex(&self) -> TensorMap<S, T::Complex> {
        self.convert()
    }

    /// As [`to_complex`](Self::to_complex), which panics if memory runs out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let one = TensorMap::<U1>::from_scalar(1.0);
    /// assert_eq!(one.try_to_complex()?.scalar()?, Complex64::ONE);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn try_to_complex(&self) -> Result<TensorMap<S, T::Complex>> {
        self.try_convert()
    }

    /// The same tensor with another type of entries, rounded if that is narrower.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert_eq!(one.to_complex().cast()?, one);
    /// assert!((one * Complex64::I).cast::<f64>().is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the type is real and an entry is not, or the result is too large to allocate. To drop
    /// imaginary parts use [`map`](Self::map).
    pub fn cast<U: Scalar>(&self) -> Result<TensorMap<S, U>> {
        check_can_cast::<T, U>(|| self.try_entries())?;
        self.try_convert()
    }

    /// As `cast`, for callers that know that no imaginary part is lost. It is free if `U` is `T`.
    #[doc(hidden)]
    pub fn convert<U: Scalar>(&self) -> TensorMap<S, U> {
        or_panic(self.try_convert())
    }

    /// The same, with an error if memory runs out.
    #[doc(hidden)]
    pub fn try_convert<U: Scalar>(&self) -> Result<TensorMap<S, U>> {
        if let Some(same) = (self as &dyn Any).downcast_ref::<TensorMap<S, U>>() {
            return Ok(same.clone());
        }
        Ok(TensorMap {
            space: self.space.clone(),
            stored: Arc::new(mapped(&self.stored, |x| U::nearest(x.to_c64()))?.into()),
            plain_copy: self.stores_adjoint().then(OnceLock::new),
        })
    }

    /// Checks that `operation` may combine this tensor with one in `other`.
    pub(crate) fn check_space(&self, other: &HomSpace<S>, operation: &str) -> Result<()> {
        check_spaces_agree(self.space.erased(), other.erased(), operation)
    }

    /// All that a plan knows of the tensor.
    #[doc(hidden)]
    pub fn storage(&self) -> Storage {
        Storage { space: self.space.erased().clone(), as_adjoint: self.stores_adjoint() }
    }
}

/// Refuses to drop an imaginary part. The entries are asked for only if there may be one.
pub(crate) fn check_can_cast<'a, T: Scalar, U: Scalar>(
    entries: impl FnOnce() -> Result<&'a [T]>,
) -> Result<()> {
    if T::IS_COMPLEX
        && !U::IS_COMPLEX
        && let Some(x) = entries()?.iter().find(|x| x.to_c64().im != 0.0)
    {
        bail!(NotReal, "the entry {x} is not real, so the tensor cannot be cast to {}", U::NAME);
    }
    Ok(())
}

const COPY_TOO_LARGE: &str = "a copy of the tensor is too large";

fn allocated<T>(
    space: &AnyHomSpace,
    allocate: fn(usize) -> Result<Entries<T>, tk_dense::Error>,
) -> Result<Entries<T>> {
    allocate(space.dim()).map_err(|error| {
        from_dense_error(error).context(format_args!("a tensor {space:#} is too large"))
    })
}

pub(crate) fn mapped<T: Copy, U>(entries: &[T], function: impl FnMut(T) -> U) -> Result<Vec<U>> {
    memory::collect(entries.len(), entries.iter().copied().map(function))
        .map_err(|error| error.context(COPY_TOO_LARGE))
}

/// As `Arc::make_mut`, with an error if memory runs out.
pub(crate) fn unshared<T: Copy>(entries: &mut Arc<Vec<T>>) -> Result<&mut [T]> {
    if Arc::strong_count(entries) > 1 {
        *entries = Arc::new(mapped(entries, |x| x)?);
    }
    Ok(Arc::<Vec<T>>::make_mut(entries))
}

pub(crate) fn check_spaces_agree(
    ours: &AnyHomSpace,
    other: &AnyHomSpace,
    operation: &str,
) -> Result<()> {
    ours.symmetry().join(other.symmetry())?;
    if ours == other {
        return Ok(());
    }
    let counts = [ours, other].map(|space| (space.codomain().len(), space.domain().len()));
    if counts[0] != counts[1] {
        let [(a, b), (c, d)] = counts;
        bail!(
            SpaceMismatch,
            "cannot {operation}: one tensor has {a} ← {b} legs, and the other {c} ← {d}"
        );
    }
    let Some(leg) = (0..ours.num_legs()).find(|&k| ours.factor(k) != other.factor(k)) else {
        bail!(
            SpaceMismatch,
            "cannot {operation}: one tensor is a plain number, and the other has one for each unit"
        );
    };
    let (ours, theirs) = (ours.factor(leg), other.factor(leg));
    bail!(
        SpaceMismatch,
        "cannot {operation}: leg {leg} has the space {ours} in one tensor, and {theirs} in the other"
    )
}

/// Equal spaces and exactly equal entries.
impl<S: Sector, T: Scalar> PartialEq for TensorMap<S, T> {
    fn eq(&self, other: &Self) -> bool {
        self.space == other.space && self.entries() == other.entries()
    }
}
