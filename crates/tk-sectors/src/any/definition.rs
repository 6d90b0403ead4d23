//! The symmetries that can be chosen at run time.

use std::any::TypeId;

use super::families::{Cyclic, Polygon};
use super::of_type::OfType;
use super::product::Product;
use super::symmetry::{Hashed, Symbols};
use super::time_reversed::Reversed;
use super::unspecified::Unspecified;
use super::{AnySector, Symmetry};
use crate::sectors::su2k::Level;
use crate::{
    A4, BraidedTable, BraidedTableSector, FermionNumber, FermionParity, FermionSpin, Fibonacci,
    Ising, IsingBimodule, O2, PlanarTrivial, Su2, Table, TableSector, Trivial, U1,
};

/// What tells a symmetry from all others. Its numbers are within their limits.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Definition {
    /// A static type, as the layers above see it. Users never meet these.
    Type(TypeId),
    /// Those of its sectors that belong to one category with several units. Unlike the type, this
    /// tells a tensor without legs which blocks it has.
    MultiFusionType {
        of: TypeId,
        first_unit: AnySector,
    },
    /// The default, whose only sector is the unit.
    Unspecified,
    Trivial,
    PlanarTrivial,
    U1,
    O2,
    Su2,
    A4,
    FermionParity,
    FermionNumber,
    FermionSpin,
    Fibonacci,
    Ising,
    IsingBimodule,
    Zn(u32),
    TwistedZn {
        order: u32,
        class: u32,
    },
    Dihedral(u32),
    Su2k(u32),
    #[cfg(feature = "sun")]
    Sun(usize),
    Table(Table),
    BraidedTable(BraidedTable),
    #[cfg(feature = "groups")]
    Group(crate::FiniteGroup),
    TimeReversed(Symmetry),
    Product(Vec<Symmetry>),
}

impl Definition {
    pub fn symmetry(self) -> Symmetry {
        Symmetry::defined_by(&self, &|| self.symbols())
    }

    fn symbols(&self) -> (Symbols, Hashed) {
        match *self {
            Self::Type(_) | Self::MultiFusionType { .. } => unreachable!("`OfType` makes these"),
            Self::Unspecified => Unspecified::symbols(),
            Self::Trivial => OfType::<Trivial>::dense(()),
            Self::PlanarTrivial => OfType::<PlanarTrivial>::planar(()),
            Self::U1 => OfType::<U1>::dense(()),
            Self::O2 => OfType::<O2>::dense(()),
            Self::Su2 => OfType::<Su2>::dense(()),
            Self::A4 => OfType::<A4>::dense(()),
            Self::FermionParity => OfType::<FermionParity>::dense(()),
            Self::FermionNumber => OfType::<FermionNumber>::dense(()),
            Self::FermionSpin => OfType::<FermionSpin>::dense(()),
            Self::Fibonacci => OfType::<Fibonacci>::braided(()),
            Self::Ising => OfType::<Ising>::braided(()),
            Self::IsingBimodule => OfType::<IsingBimodule>::planar(()),
            Self::Zn(order) => Cyclic { order, class: None }.symbols(),
            Self::TwistedZn { order, class } => Cyclic { order, class: Some(class) }.symbols(),
            Self::Dihedral(n) => Polygon(n).symbols(),
            Self::Su2k(k) => Level(k.into()).symbols(),
            #[cfg(feature = "sun")]
            Self::Sun(n) => super::families::SpecialUnitary(n).symbols(),
            Self::Table(table) => OfType::<TableSector>::planar(table),
            Self::BraidedTable(table) => OfType::<BraidedTableSector>::braided(table),
            #[cfg(feature = "groups")]
            Self::Group(group) => OfType::<crate::GroupIrrep>::dense(group),
            Self::TimeReversed(original) => Reversed(original).symbols(),
            Self::Product(ref factors) => Product(factors.clone()).symbols(),
        }
    }
}

/// The symmetry of its [`TableSector`]s, which has no braiding.
impl From<Table> for Symmetry {
    fn from(table: Table) -> Self {
        Definition::Table(table).symmetry()
    }
}

/// The symmetry of its [`BraidedTableSector`]s.
impl From<BraidedTable> for Symmetry {
    fn from(table: BraidedTable) -> Self {
        Definition::BraidedTable(table).symmetry()
    }
}

/// The symmetry of its [`GroupIrrep`](crate::GroupIrrep)s.
#[cfg(feature = "groups")]
impl From<crate::FiniteGroup> for Symmetry {
    fn from(group: crate::FiniteGroup) -> Self {
        Definition::Group(group).symmetry()
    }
}
