//! The sectors of a symmetry that is a value.

use std::any::Any;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use num_complex::Complex64;

use super::symbols::{Fusion, Outputs};
use super::{Definition, Symmetry, recent};
use crate::amplitudes::Amplitudes;
use crate::lock::get_or_make;
use crate::text::print_label;
use crate::{Braided, ClebschGordan, FusionStyle, Result, Sector, Symbol, SymmetricBraiding};

/// A sector of a [`Symmetry`] that is chosen at run time.
///
/// It has the labels, the order, the gauge and the shortcuts of the static type, so both give the
/// same entries and read each other's files.
///
/// ```
/// use tk_sectors::{Sector, Symmetry};
///
/// let symmetry: Symmetry = "fZ2xU1xSU2".parse()?;
/// let electron = symmetry.sector("(odd, 1, 1/2)")?;
/// let pairs: Vec<String> = electron.fusion_outputs(&electron).map(|c| c.label()).collect();
/// assert_eq!(pairs, ["(even, 2, 0)", "(even, 2, 1)"]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// The units of all symmetries are equal, and [`AnySector::unit`](Sector::unit) fuses with every
/// sector. Others fuse only within their own symmetry. So do the units of a symmetry that has
/// several. There `AnySector::unit` fuses as the first does, and in a space stands for all.
///
/// # Panics
///
/// The type has every trait of a sector, though its symmetry may lack a braiding or a dense form.
/// Operations on tensors then return [`ErrorKind::Unsupported`](crate::ErrorKind). The methods of
/// [`Braided`] and [`ClebschGordan`] themselves panic with that text.
#[derive(Clone, Copy)]
pub struct AnySector(pub(super) &'static Entry);

/// There is one for each sector that the process has met.
pub(super) struct Entry {
    pub symmetry: Symmetry,
    pub value: &'static dyn Comparable,
    /// Whether it is the unit of a symmetry that has no other.
    pub is_sole_unit: bool,
    /// Of the value, and 0 for a sole unit.
    pub hash: u64,
    /// It never falls as the value rises, and is far quicker to compare.
    pub rank: u64,
    pub dual: OnceLock<AnySector>,
    pub left_unit: OnceLock<AnySector>,
    pub dim: OnceLock<f64>,
    pub frobenius_schur: OnceLock<Complex64>,
}

/// How a symmetry tells its sectors apart: by a sector of a static type, or by plain numbers.
pub(super) trait Comparable: Any + Send + Sync {
    fn compare(&self, other: &dyn Any) -> Ordering;
}

impl<V: Ord + Any + Send + Sync> Comparable for V {
    fn compare(&self, other: &dyn Any) -> Ordering {
        self.cmp(other.downcast_ref().expect("the values of a symmetry have one type"))
    }
}

impl AnySector {
    /// The symmetry that it belongs to. That of [`unit`](Sector::unit) is the
    /// [default](Symmetry::default).
    #[inline]
    pub fn symmetry(self) -> Symmetry {
        self.0.symmetry
    }

    /// The sector of the [product](Symmetry::product) of these sectors' symmetries.
    ///
    /// ```
    /// use tk_sectors::{AnySector, Symmetry};
    ///
    /// let (u1, su2): (Symmetry, Symmetry) = ("U1".parse()?, "SU2".parse()?);
    /// let sector = AnySector::product([u1.sector("-1")?, su2.unit()]);
    /// assert_eq!(sector, "U1xSU2".parse::<Symmetry>()?.sector("(-1, 0)")?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let factors: Vec<Self> = factors.into_iter().collect();
        let symmetry = Symmetry::product(factors.iter().map(|factor| factor.symmetry()));
        match factors[..] {
            [] => symmetry.unit(),
            [only] => symmetry.adopt(only),
            _ => {
                let own = factors.iter().zip(symmetry.factors()).map(|(&a, own)| own.adopt(a));
                symmetry.of_factors(&own.collect::<Vec<_>>())
            }
        }
    }

    /// Its sector in each of the [factors](Symmetry::factors) of its symmetry.
    ///
    /// ```
    /// let electron = "fZ2xSU2".parse::<tk_sectors::Symmetry>()?.sector("(odd, 1/2)")?;
    /// assert_eq!(electron.factors()[1].to_string(), "1/2");
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn factors(&self) -> &[Self] {
        match self.symmetry().definition() {
            Definition::Product(_) => self.value::<Box<[Self]>>(),
            _ => std::slice::from_ref(self),
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_sole_unit(self) -> bool {
        self.0.is_sole_unit
    }

    #[inline]
    pub(crate) fn value<V: Any>(self) -> &'static V {
        let value: &dyn Any = self.0.value;
        value.downcast_ref().expect("the values of a symmetry have one type")
    }

    pub(super) fn fusion(self) -> &'static dyn Fusion {
        self.symmetry().symbols().fusion
    }

    #[cold]
    fn compare_slowly(self, other: Self) -> Ordering {
        if self.symmetry() == other.symmetry() {
            return self.0.value.compare(other.0.value);
        }
        // All symmetries share the unit, so the side of it on which a sector lies comes first.
        let side = |a: Self| (a.cmp(&a.symmetry().unit()), a.is_sole_unit());
        side(self).cmp(&side(other)).then_with(|| self.symmetry().cmp(&other.symmetry()))
    }
}

/// The same sectors, with each unit taken from the symmetry of the others. `None` if they have no
/// symmetry in common.
#[inline]
pub(super) fn in_one_symmetry<const N: usize>(sectors: [AnySector; N]) -> Option<[AnySector; N]> {
    if sectors.iter().all(|a| a.symmetry() == sectors[0].symmetry()) {
        return Some(sectors);
    }
    let leader = sectors.iter().max_by_key(|a| (!a.is_sole_unit(), a.symmetry().is_specified()))?;
    let symmetry = leader.symmetry();
    let own = sectors.map(|a| if a.is_sole_unit() { symmetry.unit() } else { a });
    own.iter().all(|a| a.symmetry() == symmetry).then_some(own)
}

fn forbidden<const N: usize>() -> Symbol<N> {
    Symbol::from_fn([0; N], |_| 0.0)
}

impl Sector for AnySector {
    type Context = Symmetry;

    fn name() -> String {
        "AnySector".to_owned()
    }

    fn name_in(symmetry: &Symmetry) -> String {
        symmetry.name().to_owned()
    }

    #[inline]
    fn fusion_style(&self) -> FusionStyle {
        self.symmetry().fusion_style()
    }

    fn list(symmetry: &Symmetry) -> impl Iterator<Item = Self> {
        symmetry.sectors()
    }

    fn unit() -> Self {
        Symmetry::default().unit()
    }

    fn units(&self) -> impl Iterator<Item = Self> {
        self.symmetry().units().iter().copied()
    }

    #[inline]
    fn left_unit(&self) -> Self {
        *get_or_make(&self.0.left_unit, || self.fusion().left_unit(*self))
    }

    #[inline]
    fn right_unit(&self) -> Self {
        self.dual().left_unit()
    }

    #[inline]
    fn dual(&self) -> Self {
        *get_or_make(&self.0.dual, || self.fusion().dual(*self))
    }

    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        in_one_symmetry([*self, *other]).map_or_else(Outputs::new, recent::outputs).into_iter()
    }

    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        in_one_symmetry([*a, *b, *c]).map_or(0, |own| own[0].fusion().n_symbol(own))
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        in_one_symmetry([*a, *b, *c, *d, *e, *f])
            .map_or_else(forbidden, |own| own[0].fusion().f_symbol(own))
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        let symmetry = self.symmetry().join(other.symmetry())?;
        recent::check([*self, *other].map(|a| symmetry.adopt(a)))
    }

    #[inline]
    fn dim(&self) -> f64 {
        *get_or_make(&self.0.dim, || self.fusion().dim(*self))
    }

    fn frobenius_schur(&self) -> Complex64 {
        *get_or_make(&self.0.frobenius_schur, || self.fusion().frobenius_schur(*self))
    }

    fn b_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        in_one_symmetry([*a, *b, *c]).map_or_else(forbidden, |own| own[0].fusion().b_symbol(own))
    }

    fn a_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        in_one_symmetry([*a, *b, *c]).map_or_else(forbidden, |own| own[0].fusion().a_symbol(own))
    }

    fn label(&self) -> String {
        self.fusion().label(*self)
    }

    fn parse(text: &str, symmetry: &Symmetry) -> Result<Self> {
        symmetry.sector(text)
    }

    fn gauge(sectors: &[Self]) -> String {
        Symmetry::of_sectors(sectors)
            .map_or_else(|error| error.to_string(), |symmetry| symmetry.gauge(sectors))
    }
}

impl Braided for AnySector {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        in_one_symmetry([*a, *b, *c])
            .map_or_else(forbidden, |own| own[0].symmetry().braiding().r_symbol(own))
    }

    fn twist(&self) -> Complex64 {
        self.symmetry().braiding().twist(*self)
    }
}

impl SymmetricBraiding for AnySector {}

impl ClebschGordan for AnySector {
    fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
        in_one_symmetry([*a, *b, *c])
            .map_or_else(forbidden, |own| own[0].symmetry().fusion_tensors().fusion_tensor(own))
    }

    fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
        in_one_symmetry([*a, *b, *c])
            .map_or(Ok(Vec::new()), |own| own[0].symmetry().fusion_tensors().fusion_amplitudes(own))
    }

    fn swap_sign(a: &Self, b: &Self) -> f64 {
        in_one_symmetry([*a, *b])
            .map_or(1.0, |[a, b]| a.symmetry().fusion_tensors().swap_sign(a, b))
    }
}

/// The [`product`](AnySector::product) of the two.
impl From<(Self, Self)> for AnySector {
    fn from((first, second): (Self, Self)) -> Self {
        Self::product([first, second])
    }
}

impl PartialEq for AnySector {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0) || (self.is_sole_unit() && other.is_sole_unit())
    }
}

impl Eq for AnySector {}

impl Hash for AnySector {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for AnySector {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.symmetry() == other.symmetry() && self.0.rank != other.0.rank {
            return self.0.rank.cmp(&other.0.rank);
        }
        if self == other { Ordering::Equal } else { self.compare_slowly(*other) }
    }
}

impl PartialOrd for AnySector {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl UnwindSafe for AnySector {}
impl RefUnwindSafe for AnySector {}

print_label!(AnySector);
