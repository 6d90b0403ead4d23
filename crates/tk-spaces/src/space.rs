//! The space of one leg.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use tk_fusiontrees::{Leg, MAX_TREES};
use tk_sectors::{Result, Sector, bail};

/// A direct sum of sectors, each repeated by its *degeneracy*, or the dual of such a sum.
///
/// A space and its dual are never equal, even if they hold the same sectors: they are lines with
/// opposite arrows. Cloning is cheap.
#[derive(Clone)]
pub struct Space<S> {
    graded: Arc<Graded<S>>,
    is_dual: bool,
}

struct Graded<S> {
    /// The sectors in ascending order, and their duals in the same order.
    sectors: [Box<[S]>; 2],
    degeneracies: Box<[usize]>,
    hash_of_sectors: u64,
    hash: u64,
}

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
    /// If a sector is listed twice, or is past the limit of its type.
    pub fn new(sectors: impl IntoIterator<Item = (S, usize)>) -> Result<Self> {
        let sorted = sectors.into_iter().sorted_unstable().collect_vec();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            bail!(Argument, "sector {} is listed twice in one space", pair[0].0.label());
        }
        sorted.iter().try_for_each(|(sector, _)| sector.check_fusion(&S::unit()))?;
        Ok(Self::with_arrow(sorted, false))
    }

    /// The space whose [`sectors`](Self::sectors) are these distinct ones.
    fn with_arrow(sectors: impl IntoIterator<Item = (S, usize)>, is_dual: bool) -> Self {
        let present = sectors.into_iter().filter(|&(_, n)| n > 0);
        let undualized = present.map(|(s, n)| (if is_dual { s.dual() } else { s }, n));
        let (sectors, degeneracies): (Vec<S>, Vec<usize>) = undualized.sorted_unstable().unzip();
        let hash_of_sectors = FxBuildHasher.hash_one(&sectors);
        let hash = FxBuildHasher.hash_one((hash_of_sectors, &degeneracies));
        let duals = sectors.iter().map(S::dual).collect();
        let (sectors, degeneracies) = ([sectors.into(), duals], degeneracies.into());
        Self { graded: Arc::new(Graded { sectors, degeneracies, hash_of_sectors, hash }), is_dual }
    }

    /// One copy of the unit sector: the space of a leg that carries nothing.
    pub fn unit() -> Self {
        Self::with_arrow([(S::unit(), 1)], false)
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
        Self { graded: self.graded.clone(), is_dual: !self.is_dual }
    }

    /// Whether this is the dual of a space made by [`new`](Self::new).
    pub fn is_dual(&self) -> bool {
        self.is_dual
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
        Self::with_arrow(self.owned(), !self.is_dual)
    }

    /// The sectors, in the order of the dense basis. That is ascending, and for a dual space it
    /// is the order of their duals.
    pub fn sectors(&self) -> &[S] {
        &self.graded.sectors[usize::from(self.is_dual)]
    }

    /// The degeneracy of each of the [`sectors`](Self::sectors).
    pub fn degeneracies(&self) -> &[usize] {
        &self.graded.degeneracies
    }

    /// The most that a sub-block extends along a leg of this space.
    #[doc(hidden)]
    pub fn largest_degeneracy(&self) -> usize {
        self.degeneracies().iter().copied().max().unwrap_or(0)
    }

    /// Each sector with its degeneracy.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&S, usize)> + Clone {
        self.sectors().iter().zip(self.degeneracies().iter().copied())
    }

    /// Where `sector` stands among the [`sectors`](Self::sectors).
    pub fn position(&self, sector: &S) -> Option<usize> {
        let ascending = &self.graded.sectors[0];
        if self.is_dual {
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
        self.iter().fold(0.0, |sum, (sector, n)| sum + n as f64 * sector.dim())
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
    /// If the sectors cannot be fused, a degeneracy overflows, or there are too many channels.
    pub fn fuse(&self, other: &Self) -> Result<Self> {
        let mut fused = BTreeMap::<S, usize>::new();
        let mut channels = 0;
        for ((a, m), (b, n)) in self.iter().cartesian_product(other.iter()) {
            a.check_fusion(b)?;
            for c in a.fusion_outputs(b) {
                channels += 1;
                if channels > MAX_TREES {
                    bail!(
                        TooLarge,
                        "fusing {self:#} with {other:#} has more than the limit of {MAX_TREES} fusion trees"
                    );
                }
                let copies = m.checked_mul(n).and_then(|mn| mn.checked_mul(S::n_symbol(a, b, &c)));
                let total = fused.entry(c).or_default();
                let Some(sum) = copies.and_then(|copies| total.checked_add(copies)) else {
                    bail!(TooLarge, "a degeneracy overflows when {self:#} is fused with {other:#}");
                };
                *total = sum;
            }
        }
        Ok(Self::with_arrow(fused, false))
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
        self.combine(other, "direct sum", usize::checked_add)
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
        self.combine(other, "infimum", |m, n| Some(m.min(n)))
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
        self.combine(other, "supremum", |m, n| Some(m.max(n)))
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
        self.iter().all(|(sector, n)| n <= other.degeneracy(sector))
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
        self.fits_in(other) && other.fits_in(self)
    }

    fn combine(
        &self,
        other: &Self,
        name: &str,
        rule: fn(usize, usize) -> Option<usize>,
    ) -> Result<Self> {
        if self.is_dual != other.is_dual {
            bail!(
                SpaceMismatch,
                "the {name} of {self} and {other} needs equal arrows: `flip` one of them"
            );
        }
        let sectors = self.sectors().iter().chain(other.sectors()).unique();
        let combined =
            sectors.map(|s| Some((s.clone(), rule(self.degeneracy(s), other.degeneracy(s))?)));
        let Some(combined) = combined.collect::<Option<Vec<_>>>() else {
            bail!(TooLarge, "a degeneracy overflows in the {name} of {self:#} and {other:#}");
        };
        Ok(Self::with_arrow(combined, self.is_dual))
    }

    fn owned(&self) -> impl Iterator<Item = (S, usize)> {
        self.iter().map(|(sector, n)| (sector.clone(), n))
    }

    /// The leg of a fusion tree that ends in the sector at `position`.
    #[doc(hidden)]
    pub fn tree_leg(&self, position: usize) -> Leg<S> {
        let leg = Leg::new(self.graded.sectors[0][position].clone());
        if self.is_dual { leg.dual() } else { leg }
    }

    pub(crate) fn has_sectors_of(&self, other: &Self) -> bool {
        self.is_dual == other.is_dual
            && (Arc::ptr_eq(&self.graded, &other.graded) || self.sectors() == other.sectors())
    }

    pub(crate) fn hash_sectors(&self, state: &mut impl Hasher) {
        (self.graded.hash_of_sectors, self.is_dual).hash(state);
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of::<Graded<S>>()
            + self.sectors().len() * size_of::<(S, S, usize)>()
    }
}

impl<S: Sector> PartialEq for Space<S> {
    fn eq(&self, other: &Self) -> bool {
        self.graded.hash == other.graded.hash
            && self.has_sectors_of(other)
            && (Arc::ptr_eq(&self.graded, &other.graded)
                || self.degeneracies() == other.degeneracies())
    }
}

impl<S: Sector> Eq for Space<S> {}

impl<S> Hash for Space<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.graded.hash, self.is_dual).hash(state);
    }
}
