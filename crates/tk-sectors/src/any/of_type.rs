//! The sectors of any static type as [`AnySector`]s, and back.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use num_complex::Complex64;
use smallvec::smallvec;

use super::symbols::{Braiding, Fusion, FusionTensors, Labels, List, Outputs};
use super::symmetry::{Hashed, Symbols};
use super::{AnyBraiding, AnyFusionTensors, AnySector, Capability, Definition, Symmetry};
use crate::amplitudes::Amplitudes;
use crate::{Braided, ClebschGordan, FusionStyle, Result, Sector, Symbol, bail};

/// The same value, if `X` is `Y`. The compiler decides that.
#[inline]
fn same<X: Any, Y: Any>(value: &X) -> Option<&Y> {
    (value as &dyn Any).downcast_ref()
}

#[inline]
fn is_any<S: Sector>() -> bool {
    TypeId::of::<S>() == TypeId::of::<AnySector>()
}

/// A type that wraps an `AnySector` could not tell what its symmetry lacks.
#[inline]
pub(crate) fn check_is_static<S: Sector>() -> Result<()> {
    if is_any::<S>() {
        bail!(
            Unsupported,
            "an AnySector cannot be a part of another sector type: use `Symmetry::product` or \
             `Symmetry::time_reversed`"
        );
    }
    Ok(())
}

#[doc(hidden)]
impl Symmetry {
    /// The symmetry of a static type, and for `AnySector` the default. It can be joined with that
    /// of any of its sectors.
    #[inline]
    pub fn of_type<S: Sector>() -> Self {
        Self::open::<S>().narrowed_to(&S::unit())
    }

    /// The same, but with one unit whatever the type. That stands for all units of a symmetry that
    /// it is joined with.
    pub fn open<S: Sector>() -> Self {
        if is_any::<S>() {
            return Self::default();
        }
        // The compiler checks what a static type can do.
        let make = || {
            let (symbols, unit) = OfType::symbols(S::unit(), Capability::DenseForm);
            (Symbols { has_several_units: false, ..symbols }, unit)
        };
        Self::defined_by(&Definition::Type(TypeId::of::<S>()), &make)
    }

    /// The one symmetry of these sectors.
    pub fn of_sectors<'a, S: Sector>(sectors: impl IntoIterator<Item = &'a S>) -> Result<Self> {
        let open = Self::of_type::<S>();
        sectors.into_iter().try_fold(open, |symmetry, sector| {
            let own = same::<S, AnySector>(sector).map(|sector| sector.symmetry());
            symmetry.join(own.unwrap_or_else(|| open.narrowed_to(sector)))
        })
    }

    /// A sector of this symmetry, which must be that of `S` unless `S` is `AnySector`.
    #[inline]
    pub fn erase<S: Sector>(self, sector: S) -> AnySector {
        same(&sector).copied().unwrap_or_else(|| self.narrowed_to(&sector).intern(sector))
    }

    /// Of the symmetry of a type, the part that a sector belongs to.
    #[inline]
    fn narrowed_to<S: Sector>(self, sector: &S) -> Self {
        match *self.definition() {
            Definition::Type(of) if has_several_units(sector) => {
                let first = || sector.units().next().unwrap_or_else(S::unit);
                let definition =
                    Definition::MultiFusionType { of, first_unit: self.intern(first()) };
                Self::defined_by(&definition, &|| OfType::symbols(first(), Capability::Planar))
            }
            _ => self,
        }
    }
}

#[inline]
fn has_several_units<S: Sector>(sector: &S) -> bool {
    S::FUSION != FusionStyle::Abelian && sector.units().nth(1).is_some()
}

#[doc(hidden)]
impl AnySector {
    /// The inverse of [`Symmetry::erase`]. A unit must be that of the symmetry.
    #[inline]
    pub fn typed<S: Sector>(&self) -> &S {
        same(self).unwrap_or_else(|| self.value())
    }
}

impl AnyBraiding {
    /// The braiding of `S`.
    #[inline]
    pub fn of<S: Braided>() -> Self {
        Self(&OfType::<S>(PhantomData))
    }
}

impl AnyFusionTensors {
    /// The fusion tensors of `S`.
    #[inline]
    pub fn of<S: ClebschGordan>() -> Self {
        Self(&OfType::<S>(PhantomData))
    }
}

/// The context of any sector type.
pub struct AnyContext<'a> {
    symmetry: Symmetry,
    /// The same, but for a static type whose context says which group is meant.
    meant: Symmetry,
    /// A static type parses its own labels.
    parse: Option<Parse<'a>>,
}

type Parse<'a> = Box<dyn Fn(&str) -> Result<AnySector> + 'a>;

impl<'a> AnyContext<'a> {
    /// That of `S`.
    pub fn of<S: Sector>(context: &'a S::Context) -> Self {
        if let Some(&symmetry) = same::<_, Symmetry>(context).filter(|_| is_any::<S>()) {
            return Self::from(symmetry);
        }
        let symmetry = Symmetry::of_type::<S>();
        let symmetry = S::list(context).next().map_or(symmetry, |a| symmetry.narrowed_to(&a));
        let parse = move |label: &str| Ok(symmetry.erase(S::parse(label, context)?));
        let meant = symmetry;
        #[cfg(feature = "groups")]
        let meant = same::<_, crate::FiniteGroup>(context)
            .filter(|_| TypeId::of::<S>() == TypeId::of::<crate::GroupIrrep>())
            .map_or(meant, |&group| group.into());
        Self { symmetry, meant, parse: Some(Box::new(parse)) }
    }

    /// The symmetry of its sectors.
    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// The symmetry of its type, as [`Symmetry::open`].
    pub fn open(&self) -> Symmetry {
        match self.symmetry.definition() {
            Definition::MultiFusionType { first_unit, .. } => first_unit.symmetry(),
            Definition::Type(_) => self.symmetry,
            _ => Symmetry::default(),
        }
    }

    /// Its symmetry, shown as the [`Symmetry`] that stands for the same would be.
    pub fn name(&self) -> String {
        self.meant.to_string()
    }

    /// As [`Sector::parse`].
    pub fn sector(&self, label: &str) -> Result<AnySector> {
        self.parse.as_ref().map_or_else(|| self.symmetry.sector(label), |parse| parse(label))
    }
}

impl From<Symmetry> for AnyContext<'_> {
    fn from(symmetry: Symmetry) -> Self {
        Self { symmetry, meant: symmetry, parse: None }
    }
}

impl std::fmt::Debug for AnyContext<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.symmetry.fmt(f)
    }
}

/// Forwards every symbol to the type `S`.
pub(super) struct OfType<S>(PhantomData<S>);

impl<S: Sector> OfType<S> {
    fn symbols(unit: S, capability: Capability) -> (Symbols, Hashed) {
        let symbols = Symbols {
            name: S::name(),
            style: S::FUSION,
            capability,
            has_several_units: has_several_units(&unit),
            fusion: &Self(PhantomData),
            labels: None,
            braiding: None,
            fusion_tensors: None,
        };
        (symbols, Hashed::new(unit))
    }

    /// The symbols of `S`, as a symmetry for users.
    pub fn planar(context: S::Context) -> (Symbols, Hashed)
    where
        S::Context: Sync,
    {
        let unit = S::list(&context).next().unwrap_or_else(S::unit);
        let (symbols, unit) = Self::symbols(unit, Capability::Planar);
        let labels = Box::leak(Box::new(InContext::<S>(context)));
        (Symbols { labels: Some(labels), ..symbols }, unit)
    }

    pub fn braided(context: S::Context) -> (Symbols, Hashed)
    where
        S: Braided<Context: Sync>,
    {
        let (symbols, unit) = Self::planar(context);
        let braiding = Some(AnyBraiding::of::<S>().0);
        (Symbols { capability: Capability::Braiding, braiding, ..symbols }, unit)
    }

    pub fn dense(context: S::Context) -> (Symbols, Hashed)
    where
        S: ClebschGordan<Context: Sync>,
    {
        let (symbols, unit) = Self::braided(context);
        let fusion_tensors = Some(AnyFusionTensors::of::<S>().0);
        (Symbols { capability: Capability::DenseForm, fusion_tensors, ..symbols }, unit)
    }
}

impl<S: Sector> Fusion for OfType<S> {
    fn dual(&self, a: AnySector) -> AnySector {
        a.symmetry().intern(a.typed::<S>().dual())
    }

    fn units(&self, a: AnySector) -> Outputs {
        match a.symmetry().has_several_units() {
            true => a.typed::<S>().units().map(|unit| a.symmetry().intern(unit)).collect(),
            false => smallvec![a.symmetry().unit()],
        }
    }

    fn left_unit(&self, a: AnySector) -> AnySector {
        a.symmetry().intern(a.typed::<S>().left_unit())
    }

    fn outputs(&self, a: AnySector, b: AnySector) -> Outputs {
        let mut outputs = Outputs::new();
        for c in a.typed::<S>().fusion_outputs(b.typed()) {
            outputs.push(a.symmetry().intern(c));
        }
        outputs
    }

    fn f_symbol(&self, [a, b, c, d, e, f]: [AnySector; 6]) -> Symbol<4> {
        S::f_symbol(a.typed(), b.typed(), c.typed(), d.typed(), e.typed(), f.typed())
    }

    fn dim(&self, a: AnySector) -> f64 {
        a.typed::<S>().dim()
    }

    fn label(&self, a: AnySector) -> String {
        a.typed::<S>().label()
    }

    fn n_symbol(&self, [a, b, c]: [AnySector; 3]) -> usize {
        S::n_symbol(a.typed(), b.typed(), c.typed())
    }

    fn check_fusion(&self, a: AnySector, b: AnySector) -> Result<()> {
        a.typed::<S>().check_fusion(b.typed())
    }

    fn frobenius_schur(&self, a: AnySector) -> Complex64 {
        a.typed::<S>().frobenius_schur()
    }

    fn a_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        S::a_symbol(a.typed(), b.typed(), c.typed())
    }

    fn b_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        S::b_symbol(a.typed(), b.typed(), c.typed())
    }

    fn gauge(&self, sectors: &[AnySector]) -> String {
        S::gauge(&sectors.iter().map(|a| a.typed::<S>().clone()).collect::<Vec<_>>())
    }
}

impl<S: Braided> Braiding for OfType<S> {
    fn r_symbol(&self, [a, b, c]: [AnySector; 3]) -> Symbol<2> {
        S::r_symbol(a.typed(), b.typed(), c.typed())
    }

    fn twist(&self, a: AnySector) -> Complex64 {
        a.typed::<S>().twist()
    }

    fn exchange_phase(&self, a: AnySector, b: AnySector) -> Complex64 {
        if is_any::<S>() {
            return a.symmetry().braiding().exchange_phase(a, b);
        }
        let (a, b) = (a.typed::<S>(), b.typed());
        a.fusion_outputs(b).next().map_or(Complex64::ZERO, |c| S::r_symbol(a, b, &c)[[0, 0]])
    }
}

impl<S: ClebschGordan> FusionTensors for OfType<S> {
    fn fusion_tensor(&self, [a, b, c]: [AnySector; 3]) -> Symbol<4> {
        S::fusion_tensor(a.typed(), b.typed(), c.typed())
    }

    fn fusion_amplitudes(&self, [a, b, c]: [AnySector; 3]) -> Amplitudes {
        S::fusion_amplitudes(a.typed(), b.typed(), c.typed())
    }

    fn swap_sign(&self, a: AnySector, b: AnySector) -> f64 {
        S::swap_sign(a.typed(), b.typed())
    }
}

struct InContext<S: Sector>(S::Context);

impl<S: Sector<Context: Sync>> Labels for InContext<S> {
    fn list(&'static self, symmetry: Symmetry) -> List {
        Box::new(S::list(&self.0).map(move |sector| symmetry.erase(sector)))
    }

    fn parse(&self, text: &str, symmetry: Symmetry) -> Result<AnySector> {
        Ok(symmetry.erase(S::parse(text, &self.0)?))
    }
}
