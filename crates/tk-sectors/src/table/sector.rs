//! The sectors of a table.

use itertools::Itertools;

use super::data::Data;
use super::rules::Multiplicities;
use super::{BraidedTable, Table};
use crate::check::FusionRules;
use crate::delegate::fusion_of;
use crate::text::print_label;
use crate::{Braided, Error, Result, Sector, Symbol, bail};

/// A sector of a [`Table`], for planar operations. Its label is its number, from 1.
///
/// The unit belongs to every table that has just one. Other sectors fuse only with those of their own.
///
/// ```
/// use tk_sectors::{Fibonacci, Ising, Sector, Table, TableSector};
///
/// let tau = TableSector::parse("2", &Table::from_sector::<Fibonacci>(&())?)?;
/// let sigma = Table::from_sector::<Ising>(&())?.sector(2)?;
/// assert!(tau.check_fusion(&TableSector::unit()).is_ok());
/// assert!(tau.check_fusion(&sigma).is_err());
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TableSector {
    /// Counted from 0.
    index: u8,
    /// `None` for a sole unit alone.
    table: Option<Table>,
}

impl TableSector {
    #[inline]
    pub(super) fn new(table: Table, index: usize) -> Self {
        Self {
            index: index as u8,
            table: (index > 0 || table.has_several_units()).then_some(table),
        }
    }

    /// The sector of the same table that a rule gives for this one.
    fn by_rule(self, rule: fn(&Multiplicities, usize) -> usize) -> Self {
        self.table.map_or(self, |table| Self::new(table, rule(&table.0.rules, self.index.into())))
    }

    /// The table of this sector, or `None` for the unit of a table that has just one.
    pub fn table(self) -> Option<Table> {
        self.table
    }
}

/// Where the symbols of some sectors are found.
enum Home<const L: usize> {
    /// All are the unit.
    Everywhere,
    In(&'static Data, [u8; L]),
    /// They come from different tables, so every channel is forbidden.
    Nowhere,
}

#[inline]
fn home<const L: usize>(sectors: [&TableSector; L]) -> Home<L> {
    let mut tables = sectors.iter().filter_map(|sector| sector.table);
    match tables.next() {
        None => Home::Everywhere,
        Some(first) if tables.all(|table| table == first) => {
            Home::In(first.0, sectors.map(|sector| sector.index))
        }
        Some(_) => Home::Nowhere,
    }
}

impl Sector for TableSector {
    type Context = Table;

    fn name() -> String {
        "TableSector".to_owned()
    }

    fn list(table: &Table) -> impl Iterator<Item = Self> {
        (0..table.rank()).map(|index| Self::new(*table, index))
    }

    fn unit() -> Self {
        Self { index: 0, table: None }
    }

    #[inline]
    fn units(&self) -> impl Iterator<Item = Self> {
        let table = self.table.filter(|table| table.has_several_units());
        let units = table.map_or(&[0][..], |table| &table.0.rules.units);
        units.iter().map(move |&index| Self { index, table })
    }

    fn left_unit(&self) -> Self {
        self.by_rule(Multiplicities::left_unit)
    }

    fn right_unit(&self) -> Self {
        self.by_rule(Multiplicities::right_unit)
    }

    #[inline]
    fn dual(&self) -> Self {
        self.table
            .map_or(*self, |table| Self { index: table.0.duals[usize::from(self.index)], ..*self })
    }

    #[inline]
    fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
        let outputs: &[u8] = match home([self, other]) {
            Home::Everywhere => &[0],
            Home::In(data, [a, b]) => data.rules.outputs(a, b),
            Home::Nowhere => &[],
        };
        let table = self.table.or(other.table);
        outputs.iter().map(move |&c| table.map_or(Self::unit(), |table| Self::new(table, c.into())))
    }

    #[inline]
    fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
        match home([a, b, c]) {
            Home::Everywhere => 1,
            Home::In(data, labels) => data.rules.n(labels),
            Home::Nowhere => 0,
        }
    }

    fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
        if let Home::In(data, labels) = home([a, b, c, d, e, f])
            && let Some(symbol) = data.f.get(&labels)
        {
            return symbol.clone();
        }
        // All are the unit, or the channel is forbidden.
        Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| 1.0)
    }

    fn check_fusion(&self, other: &Self) -> Result<()> {
        match (self.table, other.table) {
            (Some(x), Some(y)) if x != y => bail!(
                Fusion,
                "sectors of different tables cannot fuse: {self} is of {x:?}, and {other} of {y:?}"
            ),
            (Some(table), None) | (None, Some(table)) if table.has_several_units() => bail!(
                Fusion,
                "{table:?} has several units: take one of its own, and not `TableSector::unit`"
            ),
            _ => Ok(()),
        }
    }

    #[inline]
    fn dim(&self) -> f64 {
        self.table.map_or(1.0, |table| table.0.dims[usize::from(self.index)])
    }

    fn label(&self) -> String {
        (self.index + 1).to_string()
    }

    fn parse(text: &str, table: &Table) -> Result<Self> {
        match text.trim().parse().map(|label| table.sector(label)) {
            Ok(Ok(sector)) => Ok(sector),
            _ => bail!(
                Parse,
                "`{:.40}` is not a sector of {table:?}: write a number from 1 to the rank",
                text.trim()
            ),
        }
    }

    /// A fingerprint of N, F and R, rounded to 2⁻³⁰. The unit alone has the same gauge everywhere.
    fn gauge(sectors: &[Self]) -> String {
        let tables = sectors.iter().filter_map(|sector| sector.table).sorted().dedup();
        let fingerprints = tables.map(|table| format!("{:016x}", table.0.fingerprint)).join(" ");
        if fingerprints.is_empty() { "1".to_owned() } else { fingerprints }
    }
}

/// A sector of a [`BraidedTable`]. It converts to a [`TableSector`] by `into`, and back by
/// `try_into`, which fails if the table has no R symbols.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BraidedTableSector(TableSector);

impl Sector for BraidedTableSector {
    type Context = BraidedTable;

    fusion_of!(TableSector);

    fn name() -> String {
        "BraidedTableSector".to_owned()
    }

    fn list(table: &BraidedTable) -> impl Iterator<Item = Self> {
        TableSector::list(&table.0).map(Self)
    }

    fn parse(text: &str, table: &BraidedTable) -> Result<Self> {
        TableSector::parse(text, &table.0).map(Self)
    }
}

impl Braided for BraidedTableSector {
    fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
        if let Home::In(data, labels) = home([&a.0, &b.0, &c.0])
            && let Some(symbol) = data.r.as_ref().and_then(|r| r.get(&labels))
        {
            return symbol.clone();
        }
        // All are the unit, or the channel is forbidden.
        Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| 1.0)
    }
}

impl From<BraidedTableSector> for TableSector {
    fn from(sector: BraidedTableSector) -> Self {
        sector.0
    }
}

impl TryFrom<TableSector> for BraidedTableSector {
    type Error = Error;

    fn try_from(sector: TableSector) -> Result<Self> {
        sector.table.map(BraidedTable::try_from).transpose()?;
        Ok(Self(sector))
    }
}

print_label!(TableSector);
print_label!(BraidedTableSector);
