//! The matrix of one coupled sector.

use std::ops::Range;

use tk_sectors::{AnySector, Sector};

/// The matrix of one coupled sector.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block<'a, S> {
    /// The coupled sector.
    pub sector: &'a S,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub columns: usize,
    /// Where the matrix starts among the entries of a tensor.
    pub offset: usize,
}

impl<S> Block<'_, S> {
    /// Where the matrix lies among the entries of a tensor.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.rows * self.columns
    }
}

impl<'a> Block<'a, AnySector> {
    pub(crate) fn typed<S: Sector>(self) -> Block<'a, S> {
        let Self { sector, rows, columns, offset } = self;
        Block { sector: sector.typed(), rows, columns, offset }
    }
}
