//! The space of one leg, for sectors of any type.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use std::any::Any;
use std::hash::{BuildHasher, Hash, Hasher};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tk_fusiontrees::cache::{Footprint, Measure};
use tk_fusiontrees::{Leg, MAX_TREES};
use tk_sectors::erased::get_or_make;
use tk_sectors::{AnySector, Result, Sector, Symmetry, bail};

/// A [`Space`](crate::Space) for sectors of any type, whose methods it has.
#[derive(Clone)]
pub struct AnySpace {
    graded: Arc<Graded>,
    is_dual: bool,
}

struct Graded {
    symmetry: Symmetry,
    /// The sectors in ascending order, and their duals in the same order.
    sectors: [Box<[AnySector]>; 2],
    typed_sectors: Typed,
    degeneracies: Box<[usize]>,
    /// The copies of all sectors before each. It saturates.
    copies_before: Box<[usize]>,
    hash_of_sectors: u64,
    hash: u64,
}

/// A copy of something in the user's sector type, made when it is first lent out. Each symmetry has
/// one such type.
#[derive(Default)]
pub(crate) struct Typed(AssertUnwindSafe<OnceLock<Box<dyn Any + Send + Sync>>>);

impl Typed {
    #[inline]
    pub fn get_or_init<X: Any + Send + Sync>(&self, make: impl FnOnce() -> X) -> &X {
        let held = get_or_make(&self.0, || Box::new(make()));
        held.downcast_ref().expect("a symmetry has one sector type")
    }
}

/// The unit that all symmetries share stands for each unit of this one.
fn with_every_unit(
    symmetry: Symmetry,
    mut sectors: Vec<(AnySector, usize)>,
) -> Vec<(AnySector, usize)> {
    if symmetry.has_several_units()
        && let Some(k) = sectors.iter().position(|(sector, _)| sector.is_sole_unit())
    {
        let (_, copies) = sectors.remove(k);
        sectors.extend(symmetry.units().iter().map(|&unit| (unit, copies)));
    }
    sectors
}

fn check_belongs(sector: AnySector, symmetry: Symmetry) -> Result<()> {
    sector.check_fusion(&symmetry.unit())?;
    let unit = sector.left_unit();
    if !symmetry.units().contains(&unit) {
        bail!(Axiom, "{unit} is the left unit of {sector}, so `units` of {symmetry} must list it");
    }
    Ok(())
}

impl AnySpace {
    /// The sectors must be able to join `symmetry`.
    pub fn new(symmetry: Symmetry, sectors: Vec<(AnySector, usize)>) -> Result<Self> {
        let symmetry =
            symmetry.join(Symmetry::of_sectors(sectors.iter().map(|(sector, _)| sector))?)?;
        let mut sectors = with_every_unit(symmetry, sectors);
        sectors.sort_unstable();
        if let Some(pair) = sectors.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            bail!(Argument, "sector {} is listed twice in one space", pair[0].0);
        }
        sectors.iter().try_for_each(|&(sector, _)| check_belongs(sector, symmetry))?;
        Ok(Self::with_arrow(symmetry, sectors, false))
    }

    /// The space whose `sectors` are these distinct ones.
    fn with_arrow(symmetry: Symmetry, mut sectors: Vec<(AnySector, usize)>, is_dual: bool) -> Self {
        sectors.retain(|&(_, n)| n > 0);
        for (sector, _) in &mut sectors {
            *sector = symmetry.adopt(if is_dual { sector.dual() } else { *sector });
        }
        sectors.sort_unstable();
        let degeneracies: Box<[usize]> = sectors.iter().map(|&(_, n)| n).collect();
        let sectors: Box<[AnySector]> = sectors.iter().map(|&(sector, _)| sector).collect();
        let hash_of_sectors = FxBuildHasher.hash_one(&sectors);
        let hash = FxBuildHasher.hash_one((hash_of_sectors, &degeneracies));
        let duals = sectors.iter().map(AnySector::dual).collect();
        let (sectors, typed_sectors) = ([sectors, duals], Typed::default());
        let running =
            |sum: &mut usize, &n: &usize| Some(std::mem::replace(sum, sum.saturating_add(n)));
        let copies_before = degeneracies.iter().scan(0, running).collect();
        let graded = Graded {
            symmetry,
            sectors,
            typed_sectors,
            degeneracies,
            copies_before,
            hash_of_sectors,
            hash,
        };
        Self { graded: Arc::new(graded), is_dual }
    }

    /// So many copies of the sector at this position, with the same arrow.
    #[must_use]
    pub fn portion(&self, position: usize, copies: usize) -> Self {
        Self::with_arrow(self.symmetry(), vec![(self.sectors()[position], copies)], self.is_dual)
    }

    /// The same space, as one of a symmetry that its own has been joined with.
    #[must_use]
    pub fn in_symmetry(&self, symmetry: Symmetry) -> Self {
        if self.symmetry() == symmetry {
            return self.clone();
        }
        Self::with_arrow(symmetry, with_every_unit(symmetry, self.iter().collect()), self.is_dual)
    }

    /// The most that a sub-block extends along a leg of this space.
    pub fn largest_degeneracy(&self) -> usize {
        self.degeneracies().iter().copied().max().unwrap_or(0)
    }

    /// Where the copies of the sector at this position stand among those of all.
    #[inline]
    pub fn copies_at(&self, position: usize) -> std::ops::Range<usize> {
        let first = self.graded.copies_before[position];
        first..first + self.degeneracies()[position]
    }

    /// The legs of fusion trees that end in its sectors.
    pub fn tree_legs(&self) -> Vec<Leg<AnySector>> {
        let leg = |&sector| if self.is_dual { Leg::new(sector).dual() } else { Leg::new(sector) };
        self.graded.sectors[0].iter().map(leg).collect()
    }

    /// Whether it is one copy of the unit, or of each of some units.
    pub fn is_unit(&self) -> bool {
        !self.sectors().is_empty() && self.iter().all(|(sector, n)| n == 1 && sector.is_unit())
    }

    /// Checks that this space can stand to the left of `next`.
    pub(crate) fn check_meets(&self, next: &Self) -> Result<()> {
        if !self.symmetry().has_several_units() {
            return Ok(());
        }
        let (right, left) = (self.right_unit(), next.left_unit());
        let (right, left) = (right.sectors(), left.sectors());
        if right.is_empty() || left.is_empty() || right.iter().any(|unit| left.contains(unit)) {
            return Ok(());
        }
        let [right, left] = [right, left].map(|units| units.iter().join(" or "));
        bail!(
            Fusion,
            "{self:#} cannot stand before {next:#}: its right unit is {right}, and the left unit of \
             the other is {left}"
        )
    }

    /// The sectors of the space that is not dual, and their duals.
    #[inline]
    pub(crate) fn typed_sectors<S: Sector>(&self) -> &[Box<[S]>; 2] {
        let Graded { sectors, typed_sectors, .. } = &*self.graded;
        let typed =
            |list: &[AnySector]| list.iter().map(|sector| sector.typed::<S>().clone()).collect();
        (sectors as &dyn Any).downcast_ref().unwrap_or_else(|| {
            typed_sectors.get_or_init(|| [typed(&sectors[0]), typed(&sectors[1])])
        })
    }

    pub(crate) fn has_sectors_of(&self, other: &Self) -> bool {
        self.is_dual == other.is_dual
            && (Arc::ptr_eq(&self.graded, &other.graded) || self.sectors() == other.sectors())
    }

    pub(crate) fn hash_sectors(&self, state: &mut impl Hasher) {
        (self.graded.hash_of_sectors, self.is_dual).hash(state);
    }
}

#[doc(hidden)]
impl AnySpace {
    pub fn unit(symmetry: Symmetry) -> Self {
        Self::with_arrow(symmetry, symmetry.units().iter().map(|&unit| (unit, 1)).collect(), false)
    }

    #[must_use]
    pub fn left_unit(&self) -> Self {
        if !self.symmetry().has_several_units() {
            return Self::unit(self.symmetry());
        }
        let units = self.sectors().iter().map(AnySector::left_unit).unique();
        Self::with_arrow(self.symmetry(), units.map(|unit| (unit, 1)).collect(), false)
    }

    #[must_use]
    pub fn right_unit(&self) -> Self {
        self.dual().left_unit()
    }

    #[inline]
    pub fn symmetry(&self) -> Symmetry {
        self.graded.symmetry
    }

    #[must_use]
    #[inline]
    pub fn dual(&self) -> Self {
        Self { graded: self.graded.clone(), is_dual: !self.is_dual }
    }

    #[inline]
    pub fn is_dual(&self) -> bool {
        self.is_dual
    }

    #[must_use]
    pub fn flip(&self) -> Self {
        Self::with_arrow(self.symmetry(), self.iter().collect(), !self.is_dual)
    }

    #[inline]
    pub fn sectors(&self) -> &[AnySector] {
        &self.graded.sectors[usize::from(self.is_dual)]
    }

    #[inline]
    pub fn degeneracies(&self) -> &[usize] {
        &self.graded.degeneracies
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (AnySector, usize)> + Clone {
        self.sectors().iter().copied().zip(self.degeneracies().iter().copied())
    }

    pub fn position(&self, sector: AnySector) -> Option<usize> {
        self.graded.sectors[0]
            .binary_search(&if self.is_dual { sector.dual() } else { sector })
            .ok()
    }

    pub fn degeneracy(&self, sector: AnySector) -> usize {
        self.position(sector).map_or(0, |k| self.degeneracies()[k])
    }

    pub fn dim(&self) -> f64 {
        self.iter().fold(0.0, |sum, (sector, n)| sum + n as f64 * sector.dim())
    }

    pub fn fuse(&self, other: &Self) -> Result<Self> {
        let symmetry = self.symmetry().join(other.symmetry())?;
        let [left, right] = [self, other].map(|space| space.in_symmetry(symmetry));
        left.check_meets(&right)?;
        let mut fused = FxHashMap::<AnySector, usize>::default();
        let mut channels = 0;
        for ((a, m), (b, n)) in left.iter().cartesian_product(right.iter()) {
            a.check_fusion(&b)?;
            for c in a.fusion_outputs(&b) {
                channels += 1;
                if channels > MAX_TREES {
                    bail!(
                        TooLarge,
                        "fusing {self:#} with {other:#} has more than the limit of {MAX_TREES} fusion trees"
                    );
                }
                let multiplicity = AnySector::n_symbol(&a, &b, &c);
                let copies = m.checked_mul(n).and_then(|mn| mn.checked_mul(multiplicity));
                let total = fused.entry(c).or_default();
                let Some(sum) = copies.and_then(|copies| total.checked_add(copies)) else {
                    bail!(TooLarge, "a degeneracy overflows when {self:#} is fused with {other:#}");
                };
                *total = sum;
            }
        }
        Ok(Self::with_arrow(symmetry, fused.into_iter().collect(), false))
    }

    pub fn fuse_all(symmetry: Symmetry, factors: &[Self]) -> Result<Self> {
        factors.iter().try_fold(Self::unit(symmetry), |fused, factor| fused.fuse(factor))
    }

    pub fn direct_sum(&self, other: &Self) -> Result<Self> {
        self.combine(other, "direct sum", usize::checked_add)
    }

    pub fn direct_difference(&self, other: &Self) -> Result<Self> {
        let rest = self.combine(other, "direct difference", |m, n| Some(m.saturating_sub(n)))?;
        if !other.fits_in(self) {
            bail!(SpaceMismatch, "cannot take {other:#} out of {self:#}: it does not fit in that");
        }
        Ok(rest)
    }

    pub fn infimum(&self, other: &Self) -> Result<Self> {
        self.combine(other, "infimum", |m, n| Some(m.min(n)))
    }

    pub fn supremum(&self, other: &Self) -> Result<Self> {
        self.combine(other, "supremum", |m, n| Some(m.max(n)))
    }

    pub fn fits_in(&self, other: &Self) -> bool {
        let [ours, theirs] = match self.symmetry().join(other.symmetry()) {
            Ok(symmetry) => [self, other].map(|space| space.in_symmetry(symmetry)),
            Err(_) => [self.clone(), other.clone()],
        };
        ours.iter().all(|(sector, n)| n <= theirs.degeneracy(sector))
    }

    pub fn is_isomorphic(&self, other: &Self) -> bool {
        self.fits_in(other) && other.fits_in(self)
    }

    fn combine(
        &self,
        other: &Self,
        name: &str,
        rule: fn(usize, usize) -> Option<usize>,
    ) -> Result<Self> {
        let symmetry = self.symmetry().join(other.symmetry())?;
        if self.is_dual != other.is_dual {
            bail!(
                SpaceMismatch,
                "the {name} of {self} and {other} needs equal arrows: `flip` one of them"
            );
        }
        let [v, w] = [self, other].map(|space| space.in_symmetry(symmetry));
        let sectors = v.sectors().iter().chain(w.sectors()).unique();
        let combined = sectors.map(|&s| Some((s, rule(v.degeneracy(s), w.degeneracy(s))?)));
        let Some(combined) = combined.collect() else {
            bail!(TooLarge, "a degeneracy overflows in the {name} of {self:#} and {other:#}");
        };
        Ok(Self::with_arrow(symmetry, combined, self.is_dual))
    }
}

impl Measure for AnySpace {
    fn measure(&self, footprint: &mut Footprint) {
        // A sector and its dual, erased and typed, and two counts.
        footprint.share_bytes(&self.graded, self.sectors().len() * 6 * size_of::<usize>());
    }
}

impl PartialEq for AnySpace {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.graded, &other.graded) {
            return self.is_dual == other.is_dual;
        }
        self.graded.hash == other.graded.hash
            && self.has_sectors_of(other)
            && self.degeneracies() == other.degeneracies()
    }
}

impl Eq for AnySpace {}

impl Hash for AnySpace {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.graded.hash, self.is_dual).hash(state);
    }
}
