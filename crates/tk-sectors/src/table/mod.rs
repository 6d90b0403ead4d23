//! Categories made at run time, from files or in memory.

mod builder;
mod data;
mod files;
mod first_release;
mod folder;
mod graded;
mod lines;
mod rows;
mod rules;
mod sector;

use std::fmt;
use std::path::{Path, PathBuf};

pub use self::builder::TableBuilder;
use self::data::Data;
pub use self::first_release::{has_earlier_gauge, is_earlier_gauge};
pub use self::sector::{BraidedTableSector, TableSector};
use crate::{Braided, Error, Result, Sector, bail};

/// The N, F and perhaps R symbols of a unitary fusion category. Its sectors are [`TableSector`]s.
///
/// A table has passed the axioms, to 1e-10. This is a handle to it: the same numbers always give
/// the same table, which stays in memory until the process ends.
///
/// Label 1 is a unit. So is each other sector that fuses with itself to just itself, and not with
/// label 1. A table with several units is a multi-fusion category, and has no R symbols.
///
/// A table has at most 32 sectors, multiplicities of at most 16, and 262,144 entries of F. More is
/// refused from the fusion rules alone, as [`ErrorKind::TooLarge`](crate::ErrorKind).
///
/// ```
/// use tk_sectors::{A4, Sector, Table, TableSector};
///
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let written = Table::from_sector::<A4>(&())?.write(folder)?;
/// let triplet = Table::read(written)?.sector(4)?;
/// assert_eq!(TableSector::n_symbol(&triplet, &triplet, &triplet), 2);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Table(&'static Data);

impl Table {
    /// Reads a table in the format of Jacob Bridgeman's
    /// [smallRankUnitaryFusionData](https://github.com/JCBridgeman/smallRankUnitaryFusionData).
    ///
    /// `path` is an `F.txt`, an `R.txt`, or a folder that holds one. The `F.txt` of an `R.txt`, and
    /// the `Nabc.txt` of an `F.txt`, lie beside it or one folder up.
    ///
    /// | File | Columns, with all labels counted from 1 |
    /// |---|---|
    /// | `Nabc.txt` | `a b c N` |
    /// | `F.txt` | `a b c d α e β μ f ν Re Im`: entry `[α, β, μ, ν]` of [`Sector::f_symbol`] |
    /// | `R.txt` | `a b c α μ Re Im`: entry `[α, μ]` of [`Braided::r_symbol`] for `(b, a, c)` |
    ///
    /// Release 0.1.0 wrote `R.txt` with `a` and `b` exchanged. Its files are known by their
    /// spelling, and give the table that was written.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, a row is damaged or missing, an axiom fails or a limit is passed.
    /// The message names the file, and the line or the equation and labels.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        files::read(path.as_ref())
    }

    /// Writes `Nabc.txt`, `0/F.txt` and, with a braiding, `0/0/R.txt` under `folder`. Returns the
    /// path from which [`read`](Self::read) gives this same table.
    ///
    /// # Errors
    ///
    /// If one of these files exists, or cannot be written. A write that fails or is killed leaves
    /// no cut file, and can be tried again.
    pub fn write(self, folder: impl AsRef<Path>) -> Result<PathBuf> {
        files::write(self.0, folder.as_ref())
    }

    /// Starts a table of `rank` sectors, to be given entry by entry.
    pub fn builder(rank: usize) -> TableBuilder {
        TableBuilder::new(rank)
    }

    /// The N and F symbols of a finite symmetry. Labels count through [`Sector::list`] from 1.
    ///
    /// # Errors
    ///
    /// If the symmetry passes a limit, as an endless one does, or an axiom fails.
    pub fn from_sector<S: Sector>(context: &S::Context) -> Result<Self> {
        builder::tabulate::<S>(context, None)
    }

    /// The multi-fusion category of a grading, as [`MultiFusion`](crate::MultiFusion) makes it.
    /// `grades` has the grade of each sector, from 0 for the unit on. Their group follows from the
    /// fusion rules.
    ///
    /// With `n` grades, sector `a` with grade `g` on its left gets the label `n (a − 1) + g + 1`. So
    /// the labels 1 to `n` are the units.
    ///
    /// ```
    /// use tk_sectors::{Ising, IsingBimodule, Table};
    ///
    /// let bimodule = Table::from_sector::<Ising>(&())?.multi_fusion(&[0, 1, 0])?;
    /// assert_eq!(bimodule, Table::from_sector::<IsingBimodule>(&())?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the table has several units already, fusion does not respect the grades, or the result
    /// passes a limit.
    pub fn multi_fusion(self, grades: &[usize]) -> Result<Self> {
        graded::multi_fusion(self, grades)
    }

    #[inline]
    fn has_several_units(self) -> bool {
        self.0.rules.units.len() > 1
    }

    /// The number of sectors.
    pub fn rank(self) -> usize {
        self.0.rules.rank
    }

    /// The sector with this label. Labels count from 1, which is the unit.
    ///
    /// # Errors
    ///
    /// If the label is 0 or above the rank.
    pub fn sector(self, label: usize) -> Result<TableSector> {
        if !(1..=self.rank()).contains(&label) {
            bail!(Argument, "{self:?} has no sector {label}: labels run from 1 to the rank");
        }
        Ok(TableSector::new(self, label - 1))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "table {:016x} of rank {}", self.0.fingerprint, self.rank())
    }
}

/// A [`Table`] that is known to have R symbols. Its sectors are [`BraidedTableSector`]s.
///
/// ```
/// use tk_sectors::{Braided, BraidedTable, Ising, Table};
///
/// let ising = BraidedTable::from_sector::<Ising>(&())?;
/// assert_eq!(ising.sector(3)?.twist().re, -1.0);
/// assert!(BraidedTable::try_from(Table::from_sector::<Ising>(&())?).is_err());
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BraidedTable(Table);

impl BraidedTable {
    /// Reads an `R.txt`, or the folder that holds it, as [`Table::read`] does.
    ///
    /// # Errors
    ///
    /// As for [`Table::read`], and if `path` is a category without its braiding.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::try_from(Table::read(path)?).map_err(|error| error.context(path.display()))
    }

    /// The N, F and R symbols of a finite symmetry. Labels count through [`Sector::list`] from 1.
    ///
    /// # Errors
    ///
    /// As for [`Table::from_sector`].
    pub fn from_sector<S: Braided>(context: &S::Context) -> Result<Self> {
        builder::tabulate(context, Some(S::r_symbol)).map(Self)
    }

    /// The same table, R symbols included, as the context of planar sectors.
    pub fn table(self) -> Table {
        self.0
    }

    /// The sector with this label. Labels count from 1, which is the unit.
    ///
    /// # Errors
    ///
    /// If the label is 0 or above the rank.
    pub fn sector(self, label: usize) -> Result<BraidedTableSector> {
        self.0.sector(label)?.try_into()
    }
}

impl TryFrom<Table> for BraidedTable {
    type Error = Error;

    fn try_from(table: Table) -> Result<Self> {
        if table.0.r.is_none() {
            bail!(Argument, "{table:?} has no braiding: read an R.txt, or build it with R symbols");
        }
        Ok(Self(table))
    }
}
