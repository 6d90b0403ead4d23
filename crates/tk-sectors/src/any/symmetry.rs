//! A symmetry as a value, and the sectors of it that have been met.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

use super::met::Met;
use super::sector::Comparable;
use super::symbols::{Braiding, Fusion, FusionTensors, Labels};
use super::{AnySector, Definition};
use crate::lock::{Lock, get_or_make};
use crate::{FusionStyle, Result, bail};

/// A symmetry that is chosen at run time. Its sectors are [`AnySector`]s.
///
/// It is parsed from a name, or made `from` a [`Table`](crate::Table), a
/// [`BraidedTable`](crate::BraidedTable) or a finite group. This is a handle: the same symmetry is
/// made once, and stays in memory until the process ends.
///
/// ```
/// use tk_sectors::Symmetry;
///
/// let hubbard: Symmetry = "fZ2xU1xSU2".parse()?;
/// assert_eq!(hubbard, "(FermionParity, U1, Su2)".parse()?);
/// assert!(hubbard.has_dense_form() && !"Fibonacci".parse::<Symmetry>()?.has_dense_form());
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// | Name | Static type |
/// |---|---|
/// | `Trivial`, `U1`, `SU2`, `O2`, `A4`, `Fibonacci`, `Ising`, `IsingBimodule`, `PlanarTrivial` | the type of that name |
/// | `fZ2`, `fU1`, `fSU2` | `FermionParity`, `FermionNumber`, `FermionSpin` |
/// | `Z3`, `D4`, `SU3`, `SU2_3`, with any number | `Zn<3>`, `Dihedral<4>`, `Sun<3>`, `Su2k<3>` |
/// | `TwistedZn<3, 1>`, `TimeReversed<Ising>` | as written |
/// | `Oh`, `C4v`, `PointGroup<D4>` | `GroupIrrep`, of that point group |
/// | `fZ2xU1`, `(fZ2, U1)` | the tuple |
///
/// The name of every static type is understood too, and so are TensorKit.jl's, such as
/// `Rep[U₁ × SU₂]`. Case and spaces do not matter.
///
/// The [default](Default) leaves the symmetry open. As the context of a file, or of a space as it
/// prints, it takes the one that is named there.
#[derive(Clone, Copy)]
pub struct Symmetry(&'static Data);

struct Data {
    definition: Definition,
    symbols: Symbols,
    unit: OnceLock<AnySector>,
    units: OnceLock<Vec<AnySector>>,
    met: Lock<Met>,
}

/// All that a symmetry is made from.
pub(super) struct Symbols {
    pub name: String,
    pub style: FusionStyle,
    pub capability: Capability,
    pub has_several_units: bool,
    pub fusion: &'static dyn Fusion,
    /// The traits of a static type are known only where it is used, so it lacks these three.
    pub labels: Option<&'static dyn Labels>,
    pub braiding: Option<&'static dyn Braiding>,
    pub fusion_tensors: Option<&'static dyn FusionTensors>,
}

impl Symbols {
    /// Those of a value that has all but fusion tensors.
    pub fn braided(
        all: &'static (impl Fusion + Labels + Braiding),
        name: String,
        style: FusionStyle,
    ) -> Self {
        Self {
            name,
            style,
            capability: Capability::Braiding,
            has_several_units: false,
            fusion: all,
            labels: Some(all),
            braiding: Some(all),
            fusion_tensors: None,
        }
    }

    /// Those of a value that has them all.
    pub fn of(
        all: impl Fusion + Labels + Braiding + FusionTensors + 'static,
        name: String,
        style: FusionStyle,
    ) -> Self {
        let all = Box::leak(Box::new(all));
        let braided = Self::braided(all, name, style);
        Self { capability: Capability::DenseForm, fusion_tensors: Some(all), ..braided }
    }

    /// The same, where those past this capability do not hold.
    pub fn up_to(self, capability: Capability) -> Self {
        Self { capability, ..self }
    }
}

/// The traits of a sector, each of which includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Capability {
    /// [`Sector`](crate::Sector).
    Planar,
    /// [`Braided`](crate::Braided).
    Braiding,
    /// [`SymmetricBraiding`](crate::SymmetricBraiding).
    SymmetricBraiding,
    /// [`ClebschGordan`](crate::ClebschGordan).
    DenseForm,
}

/// The value of a sector, with its hash.
pub(super) struct Hashed {
    pub hash: u64,
    pub value: Box<dyn Comparable>,
}

impl Hashed {
    pub fn new<V: Comparable + Hash>(value: V) -> Self {
        Self { hash: FxBuildHasher.hash_one(&value), value: Box::new(value) }
    }
}

impl Symmetry {
    /// The product of these symmetries. That of one is itself, and that of none is `Trivial`.
    ///
    /// ```
    /// use tk_sectors::{BraidedTable, Ising, Symmetry};
    ///
    /// let table = Symmetry::from(BraidedTable::from_sector::<Ising>(&())?);
    /// let product = Symmetry::product([table, "U1".parse()?]);
    /// assert_eq!(product.name(), "(BraidedTableSector, U1)");
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let or_trivial =
            |x: Self| if x.is_specified() { x } else { Definition::Trivial.symmetry() };
        let factors: Vec<Self> = factors.into_iter().map(or_trivial).collect();
        match factors[..] {
            [] => Definition::Trivial.symmetry(),
            [only] => only,
            _ => Definition::Product(factors).symmetry(),
        }
    }

    /// The factors of a product. Any other symmetry is its own only factor.
    ///
    /// ```
    /// # use tk_sectors::*;
    /// let hubbard: Symmetry = "fZ2xU1".parse()?;
    /// assert_eq!(hubbard.factors()[1].name(), "U1");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn factors(&self) -> &[Self] {
        match self.definition() {
            Definition::Product(factors) => factors,
            _ => std::slice::from_ref(self),
        }
    }

    /// The same symmetry with over and under exchanged, as [`TimeReversed`](crate::TimeReversed).
    ///
    /// ```
    /// # use tk_sectors::*;
    /// let ising: Symmetry = "Ising".parse()?;
    /// let twists = [ising.sector("σ")?.twist(), ising.time_reversed()?.sector("σ")?.twist()];
    /// assert!((twists[0] - twists[1].conj()).norm() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it has no braiding.
    pub fn time_reversed(self) -> Result<Self> {
        self.require(Capability::Braiding)?;
        Ok(Definition::TimeReversed(Self::product([self])).symmetry())
    }

    /// The group whose irreps its sectors are, if it is a point group or was made `from` a group.
    ///
    /// ```
    /// let cube: tk_sectors::Symmetry = "Oh".parse()?;
    /// assert_eq!(cube.finite_group().map(|group| group.order()), Some(48));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    #[cfg(feature = "groups")]
    pub fn finite_group(self) -> Option<crate::FiniteGroup> {
        if let Definition::Group(group) = self.definition() { Some(*group) } else { None }
    }

    /// The name of the static type, which files store.
    pub fn name(self) -> &'static str {
        &self.0.symbols.name
    }

    /// The sector with this label.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn sector(self, label: &str) -> Result<AnySector> {
        self.labels().parse(label, self)
    }

    /// Every sector once, the unit first and small ones early. The list may be endless.
    ///
    /// ```
    /// # use tk_sectors::*;
    /// let su2: Symmetry = "SU2".parse()?;
    /// assert!(su2.sectors().take(2).eq([su2.unit(), su2.sector("1/2")?]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sectors(self) -> impl Iterator<Item = AnySector> {
        self.labels().list(self)
    }

    /// The trivial sector, with the label that it has in this symmetry. Of several it is the first.
    #[inline]
    pub fn unit(self) -> AnySector {
        *self.0.unit.get().expect("a symmetry is made with its unit")
    }

    /// Its units. Only a multi-fusion category has more than one.
    ///
    /// ```
    /// let bimodule: tk_sectors::Symmetry = "IsingBimodule".parse()?;
    /// assert_eq!(bimodule.units(), [bimodule.sector("1[0,0]")?, bimodule.sector("1[1,1]")?]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn units(self) -> &'static [AnySector] {
        let list = || self.symbols().fusion.units(self.unit()).into_vec();
        get_or_make(&self.0.units, list).as_slice()
    }

    /// What it promises about its fusion.
    ///
    /// ```
    /// # use tk_sectors::*;
    /// assert_eq!("U1xZ3".parse::<Symmetry>()?.fusion_style(), FusionStyle::Abelian);
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn fusion_style(self) -> FusionStyle {
        self.0.symbols.style
    }

    /// Whether lines can cross, as for [`Braided`](crate::Braided).
    pub fn has_braiding(self) -> bool {
        self.has(Capability::Braiding)
    }

    /// Whether legs can be permuted, as for [`SymmetricBraiding`](crate::SymmetricBraiding).
    ///
    /// ```
    /// # use tk_sectors::*;
    /// let anyons: Symmetry = "Fibonacci".parse()?;
    /// assert!(anyons.has_braiding() && !anyons.has_symmetric_braiding());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn has_symmetric_braiding(self) -> bool {
        self.has(Capability::SymmetricBraiding)
    }

    /// Whether tensors are arrays, as for [`ClebschGordan`](crate::ClebschGordan).
    pub fn has_dense_form(self) -> bool {
        self.has(Capability::DenseForm)
    }
}

/// What the layers above plan with.
#[doc(hidden)]
impl Symmetry {
    #[inline]
    pub fn has(self, capability: Capability) -> bool {
        self.0.symbols.capability >= capability
    }

    /// Says what the compiler would of a static type that lacks the trait.
    #[inline]
    pub fn require(self, capability: Capability) -> Result<()> {
        if self.has(capability) { Ok(()) } else { self.lacks(capability) }
    }

    #[cold]
    fn lacks(self, capability: Capability) -> Result<()> {
        match capability {
            Capability::DenseForm => bail!(
                Unsupported,
                "{self} has no Clebsch-Gordan tensors, so its tensors have no dense form: \
                 read and write them through `block`, `sub_block` and `from_fn`"
            ),
            _ if self.has_braiding() => bail!(
                Unsupported,
                "the braiding of {self} is not symmetric, so it matters which leg crosses over the \
                 other: use `braid` or `transpose`, or a planar network with `over` and `under`"
            ),
            _ => bail!(
                Unsupported,
                "{self} has no braiding, so its lines cannot cross: use `transpose`, or a planar \
                 network without crossings"
            ),
        }
    }

    #[inline]
    pub fn has_several_units(self) -> bool {
        self.0.symbols.has_several_units
    }

    /// Whether it is another than the default.
    #[inline]
    pub fn is_specified(self) -> bool {
        !matches!(self.0.definition, Definition::Unspecified)
    }

    /// The symmetry of something that is made of parts with these two.
    #[inline]
    pub fn join(self, other: Self) -> Result<Self> {
        if self == other { Ok(self) } else { self.join_another(other) }
    }

    fn join_another(self, other: Self) -> Result<Self> {
        let leaves_open = |open: Self, known: Self| match (open.definition(), known.definition()) {
            (Definition::Unspecified, _) => true,
            (Definition::Type(own), Definition::MultiFusionType { of, .. }) => own == of,
            _ => false,
        };
        if leaves_open(self, other) {
            Ok(other)
        } else if leaves_open(other, self) {
            Ok(self)
        } else {
            bail!(Fusion, "the symmetries {self:#} and {other:#} cannot be mixed")
        }
    }

    /// A sector of a symmetry that has been joined with this one, as one of its own.
    #[inline]
    pub fn adopt(self, sector: AnySector) -> AnySector {
        if sector.is_sole_unit() { self.unit() } else { sector }
    }

    /// As [`Sector::gauge`](crate::Sector::gauge).
    pub fn gauge(self, sectors: &[AnySector]) -> String {
        let own: Vec<AnySector> = sectors.iter().map(|&sector| self.adopt(sector)).collect();
        self.symbols().fusion.gauge(&own)
    }
}

impl Symmetry {
    /// The one symmetry with this definition. `make` gives its symbols and its unit, if it is new.
    pub(super) fn defined_by(
        definition: &Definition,
        make: &dyn Fn() -> (Symbols, Hashed),
    ) -> Self {
        static ALL: Lock<BTreeMap<&Definition, Symmetry>> = Lock::new(BTreeMap::new());
        if let Some(&known) = ALL.read().get(definition) {
            return known;
        }
        let ((symbols, unit), definition) = (make(), definition.clone());
        let (first, units, met) = Default::default();
        let data = Data { definition, symbols, unit: first, units, met };
        let new = Self(Box::leak(Box::new(data)));
        new.0.unit.get_or_init(|| new.insert(unit));
        // Another thread may have come first while the lock was free.
        *ALL.write().entry(new.definition()).or_insert(new)
    }

    #[inline]
    pub(crate) fn definition(self) -> &'static Definition {
        &self.0.definition
    }

    #[inline]
    pub(super) fn symbols(self) -> &'static Symbols {
        &self.0.symbols
    }

    fn labels(self) -> &'static dyn Labels {
        self.symbols().labels.expect("a static type is listed and parsed with its own context")
    }

    pub(super) fn braiding(self) -> &'static dyn Braiding {
        self.require(Capability::Braiding).unwrap_or_else(|error| panic!("{error}"));
        self.symbols().braiding.expect("a static type braids through an `AnyBraiding`")
    }

    pub(super) fn fusion_tensors(self) -> &'static dyn FusionTensors {
        self.require(Capability::DenseForm).unwrap_or_else(|error| panic!("{error}"));
        self.symbols().fusion_tensors.expect("a static type has an `AnyFusionTensors`")
    }

    /// The sector with this value.
    pub(crate) fn intern<V: Ord + Hash + Any + Send + Sync>(self, value: V) -> AnySector {
        self.find(FxBuildHasher.hash_one(&value), &|known| *known.value::<V>() == value)
            .unwrap_or_else(|| self.insert(Hashed::new(value)))
    }

    pub(super) fn find(
        self,
        hash: u64,
        is_wanted: &dyn Fn(AnySector) -> bool,
    ) -> Option<AnySector> {
        let met = self.0.met.read();
        met.with_hash(hash).iter().copied().find(|&known| is_wanted(known))
    }

    fn insert(self, value: Hashed) -> AnySector {
        self.0.met.write().insert(self, value)
    }
}

impl Default for Symmetry {
    #[inline]
    fn default() -> Self {
        static UNSPECIFIED: OnceLock<Symmetry> = OnceLock::new();
        *get_or_make(&UNSPECIFIED, || Definition::Unspecified.symmetry())
    }
}

impl PartialEq for Symmetry {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symmetry {}

impl Ord for Symmetry {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.definition().cmp(other.definition())
    }
}

impl PartialOrd for Symmetry {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Symmetry {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl UnwindSafe for Symmetry {}
impl RefUnwindSafe for Symmetry {}

impl fmt::Debug for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
