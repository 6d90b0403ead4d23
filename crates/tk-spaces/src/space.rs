//! The space of one leg.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use tk_sectors::{AnySector, Result, Sector, Symmetry};

use crate::AnySpace;

/// A direct sum of sectors, each repeated by its *degeneracy*, or the dual of such a sum.
///
/// A space and its dual are never equal, even if they hold the same sectors: they are lines with
/// opposite arrows. Cloning is cheap.
#[derive(Clone)]
pub struct Space<S>(AnySpace, PhantomData<fn() -> S>);

impl<S: Sector> Space<S> {
    /// The space with these sectors and degeneracies, in any order. Those of size 0 are dropped.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v = Space::new([(Su2::spin(0), 2), (Su2::half(1), 1)])?;
    /// assert_eq!((v.dim(), v), (4.0, "0 => 2, 1/2 => 1".parse()?));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a sector is listed twice, is past the limit of its type, or is of another symmetry.
    pub fn new(sectors: impl IntoIterator<Item = (S, usize)>) -> Result<Self> {
        let symmetry = Symmetry::of_type::<S>();
        let erased = sectors.into_iter().map(|(sector, n)| (symmetry.erase(sector), n));
        AnySpace::new(symmetry, erased.collect()).map(Self::typed)
    }

    /// One copy of the unit sector: the space of a leg that carries nothing. Where there are several
    /// units, it has one copy of each.
    pub fn unit() -> Self {
        Self::typed(AnySpace::unit(Symmetry::of_type::<S>()))
    }

    /// One copy of the left unit of each of its sectors: the least space `U` with `U ⊗ V ≅ V`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<IsingBimodule> = "σ[0,1] => 3".parse()?;
    /// assert_eq!(v.left_unit(), "1[0,0] => 1".parse()?);
    /// assert_eq!(v.left_unit().direct_sum(&v.right_unit())?, Space::unit());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn left_unit(&self) -> Self {
        Self::typed(self.0.left_unit())
    }

    /// As [`left_unit`](Self::left_unit), for its other side.
    #[must_use]
    pub fn right_unit(&self) -> Self {
        Self::typed(self.0.right_unit())
    }

    /// The dual space `V*`, which holds the dual of each sector.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// assert_eq!(v.dual().sectors(), [U1::new(0), U1::new(-1)]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn dual(&self) -> Self {
        Self::typed(self.0.dual())
    }

    /// Whether this is the dual of a space made by [`new`](Self::new).
    pub fn is_dual(&self) -> bool {
        self.0.is_dual()
    }

    /// The space with the same sectors and the opposite arrow.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// assert_eq!(v.flip().dual(), "0 => 2, -1 => 1".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[must_use]
    pub fn flip(&self) -> Self {
        Self::typed(self.0.flip())
    }

    /// The space with the same arrow, and so many copies of each of its sectors.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<U1> = "(0 => 4, 1 => 1)'".parse()?;
    /// assert_eq!(v.with_degeneracies(|c| v.degeneracy(c) / 2)?, "(0 => 2)'".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn with_degeneracies(&self, copies: impl Fn(&S) -> usize) -> Result<Self> {
        let plain = Self::new(self.sectors().iter().map(|c| (c.clone(), copies(c))))?;
        Ok(if self.is_dual() { plain.flip() } else { plain })
    }

    /// The sectors, in the order of the dense basis. That is ascending, and for a dual space it
    /// is the order of their duals.
    pub fn sectors(&self) -> &[S] {
        &self.0.typed_sectors()[usize::from(self.is_dual())]
    }

    /// The degeneracy of each of the [`sectors`](Self::sectors).
    pub fn degeneracies(&self) -> &[usize] {
        self.0.degeneracies()
    }

    /// Each sector with its degeneracy.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&S, usize)> + Clone {
        self.sectors().iter().zip(self.degeneracies().iter().copied())
    }

    /// Where `sector` stands among the [`sectors`](Self::sectors).
    pub fn position(&self, sector: &S) -> Option<usize> {
        let ascending = &self.0.typed_sectors::<S>()[0];
        if self.is_dual() {
            ascending.binary_search(&sector.dual())
        } else {
            ascending.binary_search(sector)
        }
        .ok()
    }

    /// How often the space holds `sector`.
    pub fn degeneracy(&self, sector: &S) -> usize {
        self.position(sector).map_or(0, |k| self.degeneracies()[k])
    }

    /// The dimension, which counts `d_c` for each copy of sector `c`. For anyons it is no integer.
    pub fn dim(&self) -> f64 {
        self.0.dim()
    }

    /// The single space that is isomorphic to `self ⊗ other`. It is not dual.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// assert_eq!(spin.fuse(&spin)?, "0 => 1, 1 => 1".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sectors cannot be fused, their units cannot meet, a degeneracy overflows, or there
    /// are too many channels.
    pub fn fuse(&self, other: &Self) -> Result<Self> {
        self.0.fuse(&other.0).map(Self::typed)
    }

    /// `self ⊕ other`: degeneracies add.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 1".parse()?, "0 => 1, 2 => 3".parse()?);
    /// assert_eq!(v.direct_sum(&w)?, "0 => 3, 1 => 1, 2 => 3".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If only one of the two is dual, or a degeneracy overflows.
    pub fn direct_sum(&self, other: &Self) -> Result<Self> {
        self.0.direct_sum(&other.0).map(Self::typed)
    }

    /// `self ⊖ other`: what is left of this space without the other.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 1".parse()?, "0 => 1, 2 => 3".parse()?);
    /// assert_eq!(v.direct_sum(&w)?.direct_difference(&w)?, v);
    /// assert!(v.direct_difference(&w).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If only one of the two is dual, or the other does not fit in this one.
    pub fn direct_difference(&self, other: &Self) -> Result<Self> {
        self.0.direct_difference(&other.0).map(Self::typed)
    }

    /// The largest space that fits in both: the smaller degeneracy of each sector.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 1".parse()?, "0 => 1, 2 => 3".parse()?);
    /// assert_eq!(v.infimum(&w)?, "0 => 1".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If only one of the two is dual.
    pub fn infimum(&self, other: &Self) -> Result<Self> {
        self.0.infimum(&other.0).map(Self::typed)
    }

    /// The smallest space that holds both: the larger degeneracy of each sector.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 1".parse()?, "0 => 1, 2 => 3".parse()?);
    /// assert_eq!(v.supremum(&w)?, "0 => 2, 1 => 1, 2 => 3".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If only one of the two is dual.
    pub fn supremum(&self, other: &Self) -> Result<Self> {
        self.0.supremum(&other.0).map(Self::typed)
    }

    /// Whether there is an isometry from this space into `other`. Arrows do not matter.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// assert!(v.fits_in(&v.fuse(&v)?) && !v.fits_in(&v.dual()));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn fits_in(&self, other: &Self) -> bool {
        self.0.fits_in(&other.0)
    }

    /// Whether both hold each sector equally often. Arrows do not matter.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// assert!(spin.is_isomorphic(&spin.dual()) && spin != spin.dual());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn is_isomorphic(&self, other: &Self) -> bool {
        self.0.is_isomorphic(&other.0)
    }
}

impl Space<AnySector> {
    /// The symmetry of its sectors. That of [`unit`](Self::unit) is the default, until it is the leg
    /// of a tensor beside others.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*};
    /// assert_eq!("SU2(1/2 => 3)".parse::<Space<AnySector>>()?.symmetry().name(), "Su2");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn symmetry(&self) -> Symmetry {
        self.0.symmetry()
    }
}

#[doc(hidden)]
impl<S> Space<S> {
    /// Its sectors must be of the type `S`.
    pub fn typed(space: AnySpace) -> Self {
        Self(space, PhantomData)
    }

    pub fn erased(&self) -> &AnySpace {
        &self.0
    }
}

impl<S: Sector> PartialEq for Space<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: Sector> Eq for Space<S> {}

impl<S> Hash for Space<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
