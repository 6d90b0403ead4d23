//! A tensor of which each rank has a part.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use tk_dense::Scalar;
use tk_krylov::Vector;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use crate::Ranks;
use crate::layout::Layout;

/// A tensor with one leg split over the ranks. Each has some copies of each sector of that leg, and
/// about as many entries as the others.
///
/// Its fallible methods are [collective](Ranks), and so is [`scale`](Self::scale). Numbers that they give
/// are the same on all ranks, bit for bit. It is a [`Vector`], so the Krylov solvers take it.
///
/// ```
/// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// # fn main() -> ExitCode { run(|ranks| {
/// let v: Space<Su2> = "0 => 5, 1/2 => 4, 1 => 1".parse()?;
/// let space = HomSpace::new([&v, &v], [&v])?;
/// let rng = &mut StdRng::seed_from_u64(1);
/// let whole: Option<TensorMap<Su2>> =
///     (ranks.rank() == 0).then(|| TensorMap::random([&v, &v], [&v], rng)).transpose()?;
///
/// let by_rows = SplitTensor::scatter(ranks, 0, whole.as_ref(), &space, 0)?;
/// let mut sum = by_rows.split_along(2)?;
/// sum.add_scaled(2.0, &by_rows)?;
/// sum.scale(0.5);
/// assert!((sum.inner(&by_rows)? - 1.5 * by_rows.norm()?.powi(2)).abs() < 1e-10);
/// assert_eq!(by_rows.gather_to(0)?, whole);
/// # Ok::<(), Error>(()) }) }
/// ```
#[derive(Clone)]
pub struct SplitTensor<'r, S: Sector, T: Scalar = f64> {
    pub(crate) ranks: &'r Ranks,
    pub(crate) layout: Rc<Layout<S>>,
    pub(crate) part: TensorMap<S, T>,
}

impl<S: Sector, T: Scalar> fmt::Debug for SplitTensor<'_, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", T::NAME, self.layout)
    }
}

impl<'r, S: Sector, T: Scalar> SplitTensor<'r, S, T> {
    pub(crate) fn new(ranks: &'r Ranks, layout: Layout<S>, part: TensorMap<S, T>) -> Self {
        Self { ranks, layout: Rc::new(layout), part }
    }

    /// The tensor that only `root` has.
    pub(crate) fn on(
        ranks: &'r Ranks,
        root: usize,
        whole: Option<&TensorMap<S, T>>,
        space: &HomSpace<S>,
        leg: usize,
    ) -> Result<Self> {
        let layout = Layout::on(ranks, root, space, leg)?;
        let part = match whole {
            _ if ranks.rank() != root => TensorMap::zeros_in(&layout.space_of(ranks.rank())?)?,
            Some(whole) if whole.space() == space => whole.clone(),
            Some(whole) => bail!(SpaceMismatch, "the tensor is {:#}, not {space:#}", whole.space()),
            None => bail!(Argument, "rank {root} is to scatter a tensor, and has none"),
        };
        Ok(Self::new(ranks, layout, part))
    }

    /// The tensor whose parts each rank makes by itself. `part` gets the space of this rank's part,
    /// and which copies of a sector that has on the split leg.
    ///
    /// ```
    /// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # fn main() -> ExitCode { run(|ranks| {
    /// let v: Space<U1> = "0 => 5, 1 => 4".parse()?;
    /// let rng = &mut StdRng::seed_from_u64(ranks.rank() as u64);
    /// let random = SplitTensor::<U1>::from_parts(ranks, &HomSpace::new([&v], [&v])?, 0, |space, _| {
    ///     TensorMap::random(space.codomain(), space.domain(), rng)
    /// })?;
    /// assert!(random.part().norm() <= random.norm()?);
    /// # Ok::<(), Error>(()) }) }
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg, or `part` fails or gives another space.
    pub fn from_parts(
        ranks: &'r Ranks,
        space: &HomSpace<S>,
        leg: usize,
        part: impl FnOnce(&HomSpace<S>, &dyn Fn(&S) -> Range<usize>) -> Result<TensorMap<S, T>>,
    ) -> Result<Self> {
        ranks.together(format_args!("splits leg {leg} of {} {space}", T::NAME), || {
            let layout = Layout::balanced(ranks, space, leg)?;
            let own = layout.space_of(ranks.rank())?;
            let part = part(&own, &|sector| layout.shares.copies(ranks.rank(), sector))?;
            if part.space() != &own {
                bail!(SpaceMismatch, "the part is {:#}, not {own:#}", part.space());
            }
            Ok(Self::new(ranks, layout, part))
        })
    }

    /// Splits a tensor that every rank has. Nothing is sent.
    ///
    /// ```
    /// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # fn main() -> ExitCode { run(|ranks| {
    /// let v: Space<U1> = "0 => 5, 1 => 4".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// let split = SplitTensor::from_whole(ranks, &t, 1)?;
    /// assert_eq!(split.part(), &t.slice(split.leg(), |sector| split.copies(sector))?);
    /// assert_eq!((split.space(), &split.gather()?), (t.space(), &t));
    /// # Ok::<(), Error>(()) }) }
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn from_whole(ranks: &'r Ranks, whole: &TensorMap<S, T>, leg: usize) -> Result<Self> {
        Self::from_parts(ranks, whole.space(), leg, |_, copies| whole.slice(leg, copies))
    }

    /// Splits a tensor in `space` that `root` has. What the other ranks give as `whole` is not read.
    ///
    /// # Errors
    ///
    /// If there is no such rank or leg, or `root` has no tensor in that space.
    pub fn scatter(
        ranks: &'r Ranks,
        root: usize,
        whole: Option<&TensorMap<S, T>>,
        space: &HomSpace<S>,
        leg: usize,
    ) -> Result<Self> {
        let work = format_args!("scatters leg {leg} of {} {space} from rank {root}", T::NAME);
        ranks.together(work, || {
            Self::on(ranks, root, whole, space, leg)?.moved(Layout::balanced(ranks, space, leg)?)
        })
    }

    /// The space of the whole tensor.
    pub fn space(&self) -> &HomSpace<S> {
        &self.layout.space
    }

    /// The number of the leg that is split.
    pub fn leg(&self) -> usize {
        self.layout.leg
    }

    /// This rank's [`slice`](TensorMap::slice) along that leg.
    pub fn part(&self) -> &TensorMap<S, T> {
        &self.part
    }

    /// Which copies of a sector the [`part`](Self::part) has.
    pub fn copies(&self, sector: &S) -> Range<usize> {
        self.layout.shares.copies(self.ranks.rank(), sector)
    }

    /// The whole tensor, on every rank.
    ///
    /// # Errors
    ///
    /// If it is too large to allocate.
    pub fn gather(&self) -> Result<TensorMap<S, T>> {
        let gather = || self.layout.gather(self.ranks, &self.part);
        self.ranks.together(format_args!("gathers {self:?}"), gather)
    }

    /// The whole tensor on `root`, and `None` on the others.
    ///
    /// # Errors
    ///
    /// If there is no such rank, or the tensor is too large to allocate.
    pub fn gather_to(&self, root: usize) -> Result<Option<TensorMap<S, T>>> {
        self.ranks.together(format_args!("gathers {self:?} to rank {root}"), || {
            let moved = self.moved(Layout::on(self.ranks, root, self.space(), self.leg())?)?;
            Ok((self.ranks.rank() == root).then_some(moved.part))
        })
    }

    /// The same tensor, with another leg split.
    ///
    /// # Errors
    ///
    /// If there is no such leg.
    pub fn split_along(&self, leg: usize) -> Result<Self> {
        let moved = || self.moved(Layout::balanced(self.ranks, self.space(), leg)?);
        self.ranks.together(format_args!("splits leg {leg} of {self:?}"), moved)
    }

    pub(crate) fn moved(&self, layout: Layout<S>) -> Result<Self> {
        let part = self.layout.move_to(&layout, self.ranks, &self.part)?;
        Ok(Self::new(self.ranks, layout, part))
    }

    /// The part of another tensor that goes with ours.
    fn matching_part(&self, other: &Self) -> Result<TensorMap<S, T>> {
        other.check_on(self.ranks)?;
        if self.space() != other.space() {
            bail!(SpaceMismatch, "cannot combine {:#} with {:#}", self.space(), other.space());
        }
        other.layout.move_to(&self.layout, self.ranks, &other.part)
    }

    pub(crate) fn check_on(&self, ranks: &Ranks) -> Result<()> {
        if !std::ptr::eq(self.ranks, ranks) {
            bail!(Argument, "the tensors are split over different ranks");
        }
        Ok(())
    }

    /// As [`TensorMap::norm`].
    ///
    /// # Errors
    ///
    /// If another rank has failed.
    pub fn norm(&self) -> Result<f64> {
        let norm = || self.ranks.norm_of_all(self.part.norm());
        self.ranks.together(format_args!("takes the norm of {self:?}"), norm)
    }

    /// As [`TensorMap::inner`]. The two may be split along different legs.
    ///
    /// # Errors
    ///
    /// If the spaces differ.
    pub fn inner(&self, other: &Self) -> Result<T> {
        self.ranks.together(format_args!("takes the product of {self:?} and {other:?}"), || {
            let own = self.part.inner(&self.matching_part(other)?)?;
            Ok(self.ranks.all_gather(own)?.into_iter().sum())
        })
    }

    /// Adds `factor · other`, which may be split along another leg. The factor is that of rank 0, so
    /// the parts fit together even if the ranks have rounded it differently.
    ///
    /// # Errors
    ///
    /// If the spaces differ.
    pub fn add_scaled(&mut self, factor: T, other: &Self) -> Result<()> {
        self.ranks.together(format!("adds {other:?} to {self:?}"), || {
            let (part, factor) = (self.matching_part(other)?, &mut [factor]);
            self.ranks.adopt_first(factor)?;
            self.part.add_scaled(factor[0], &part)
        })
    }

    /// Multiplies by the factor of rank 0. If another rank has failed, the next call tells of that.
    pub fn scale(&mut self, factor: T) {
        let factor = &mut [factor];
        self.ranks.for_good(format_args!("scales {self:?}"), || self.ranks.adopt_first(factor));
        self.part.scale(factor[0]);
    }
}

impl<S: Sector, T: Scalar> Vector for SplitTensor<'_, S, T> {
    type Scalar = T;

    fn inner(&self, other: &Self) -> Result<T> {
        SplitTensor::inner(self, other)
    }

    fn add_scaled(&mut self, factor: T, other: &Self) -> Result<()> {
        SplitTensor::add_scaled(self, factor, other)
    }

    fn scale(&mut self, factor: T) {
        SplitTensor::scale(self, factor);
    }

    /// Each rank draws all the numbers, and keeps a stretch of its own.
    fn fill(&mut self, next: &mut dyn FnMut() -> T) {
        let mut lens = Vec::new();
        self.ranks.for_good(format_args!("fills {self:?}"), || {
            self.ranks.all_gather(self.part.space().dim()).map(|all| lens = all)
        });
        for (rank, len) in lens.into_iter().enumerate() {
            match rank == self.ranks.rank() {
                true => self.part.entries_mut().fill_with(&mut *next),
                false => (0..len).for_each(|_| _ = next()),
            }
        }
    }

    fn norm(&self) -> Result<f64> {
        SplitTensor::norm(self)
    }
}
