//! A right factor that is read where its sub-blocks lie, in any order of their axes.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Axis, Scalar, Source};

/// A run takes in further axes while it has fewer columns than this.
const SHORT_RUN: usize = 96;

type Axes = SmallVec<[Axis; 4]>;

/// An array that stands for a rectangle of a matrix. Its first axes run fastest through the rows and
/// the columns.
#[derive(Clone, Copy, Debug)]
pub struct SubMatrix<'a> {
    /// The first row of the rectangle.
    pub first_row: usize,
    /// The position of the first entry.
    pub offset: usize,
    /// The axes that make up a row index.
    pub rows: &'a [Axis],
    /// The stride along each axis of the band.
    pub column_strides: &'a [usize],
    /// The factor of the entries. It is not 0.
    pub weight: f64,
}

/// Matrices as *bands* of columns, each a stack of arrays. What no array covers is zero.
///
/// The columns of a band come in *runs* of neighbours. So two short tables give the place of a column:
/// one for its run, and one for its place in that.
#[derive(Debug, Default)]
pub(super) struct Scattered {
    bands: Vec<BandPlaces>,
    pieces: Vec<PiecePlaces>,
    tables: Vec<usize>,
    known: FxHashMap<Axes, Range<usize>>,
    /// How many entries the arrays reach.
    pub reach: usize,
}

#[derive(Debug)]
struct BandPlaces {
    first_column: usize,
    /// The table of the columns at which the runs start, counted from the first.
    runs: Range<usize>,
    run_len: usize,
    pieces: Range<usize>,
    /// How many rows and columns of the matrix it reaches.
    depth: usize,
    end: usize,
}

/// An array, with its tables.
#[derive(Debug)]
struct PiecePlaces {
    offset: usize,
    depth: usize,
    weight: f64,
    rows: Range<usize>,
    is_contiguous: bool,
    columns: Range<usize>,
    runs: Range<usize>,
}

impl Scattered {
    /// Adds a band, whose axes step through the columns of the matrix from `first_column` on. The arrays
    /// must come from the top down.
    pub fn push<'a>(
        &mut self,
        first_column: usize,
        axes: &[Axis],
        arrays: &mut dyn Iterator<Item = SubMatrix<'a>>,
    ) {
        let (mut split, mut run_len) = (0, 1_usize);
        while let Some(axis) = axes.get(split)
            && (axis.extent == 1 || (axis.stride == run_len && run_len < SHORT_RUN))
        {
            (split, run_len) = (split + 1, run_len.strict_mul(axis.extent));
        }
        let (runs, first_piece, mut depth) =
            (self.table(axes[split..].iter().copied()), self.pieces.len(), 0);
        for SubMatrix { first_row, offset, rows, column_strides, weight } in arrays {
            assert!(first_row >= depth && column_strides.len() == axes.len() && weight != 0.0);
            let axis = |k: usize| Axis { extent: axes[k].extent, stride: column_strides[k] };
            let piece = PiecePlaces {
                offset,
                depth: first_row,
                weight,
                rows: self.table(rows.iter().copied()),
                is_contiguous: Axis::are_dense(rows.iter().copied()),
                columns: self.table((0..split).map(axis)),
                runs: self.table((split..axes.len()).map(axis)),
            };
            let lasts = [&piece.rows, &piece.columns, &piece.runs].map(|table| self.last(table));
            let last = lasts.into_iter().fold(offset, usize::strict_add);
            self.reach = self.reach.max(last.strict_add(1));
            depth = first_row.strict_add(piece.rows.len());
            self.pieces.push(piece);
        }
        let end = first_column.strict_add(self.last(&runs)).strict_add(run_len);
        let pieces = first_piece..self.pieces.len();
        self.bands.push(BandPlaces { first_column, runs, run_len, pieces, depth, end });
    }

    /// The offset of every index of these axes, none of which is empty. Equal tables are stored once.
    fn table(&mut self, axes: impl Iterator<Item = Axis>) -> Range<usize> {
        let Self { known, tables, .. } = self;
        let entry = known.entry(axes.filter(|axis| axis.extent != 1).collect());
        let table = entry.or_insert_with_key(|axes| {
            let first = tables.len();
            tables.push(0);
            for &Axis { extent, stride } in axes {
                let len = (tables.len() - first).strict_mul(extent.strict_sub(1));
                (first..first + len).for_each(|k| tables.push(tables[k].strict_add(stride)));
            }
            first..tables.len()
        });
        table.clone()
    }

    /// It is the largest.
    fn last(&self, table: &Range<usize>) -> usize {
        self.tables[table.end - 1]
    }

    pub fn num_bands(&self) -> usize {
        self.bands.len()
    }

    /// The columns of some bands, as their runs.
    pub fn columns(&self, bands: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        self.bands[bands].iter().flat_map(|band| {
            let starts = self.tables[band.runs.clone()].iter().map(|run| band.first_column + run);
            starts.map(|start| start..start + band.run_len)
        })
    }

    /// Frees what is needed only to add bands.
    pub fn shrink_to_fit(&mut self) {
        self.known = FxHashMap::default();
        self.bands.shrink_to_fit();
        self.pieces.shrink_to_fit();
        self.tables.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.bands[..]) + size_of_val(&self.pieces[..]) + size_of_val(&self.tables[..])
    }
}

/// Some bands, with entries within which all their arrays lie.
#[derive(Clone, Copy)]
pub(super) struct Bands<'a, T> {
    all: &'a Scattered,
    bands: &'a [BandPlaces],
    pub source: Source<'a, T>,
}

pub(super) struct Band<'a, T> {
    of: Bands<'a, T>,
    places: &'a BandPlaces,
}

/// Entry `(depth + k, n)` of run `r` is `weight` times that at `first + rows[k] + columns[n] + runs[r]`.
pub(super) struct Piece<'a, T> {
    pub first: *const T,
    pub depth: usize,
    pub weight: f64,
    pub rows: &'a [usize],
    /// Whether `rows[k]` is `k`.
    pub is_contiguous: bool,
    pub columns: &'a [usize],
    pub runs: &'a [usize],
}

impl<'a, T: Scalar> Bands<'a, T> {
    pub fn new(all: &'a Scattered, bands: Range<usize>, source: Source<'a, T>) -> Self {
        assert!(all.reach <= source.entries.len());
        Self { all, bands: &all.bands[bands], source }
    }

    /// Whether they lie within a matrix of this size.
    pub fn fit(&self, depth: usize, columns: usize) -> bool {
        self.bands.iter().all(|band| band.depth <= depth && band.end <= columns)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Band<'a, T>> {
        self.bands.iter().map(|places| Band { of: *self, places })
    }
}

impl<'a, T: Scalar> Band<'a, T> {
    #[inline]
    pub fn run_len(&self) -> usize {
        self.places.run_len
    }

    /// The first column of each run.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = usize> {
        let table = &self.of.all.tables[self.places.runs.clone()];
        table.iter().map(|run| self.places.first_column + run)
    }

    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'a, T>> {
        let Scattered { pieces, tables, .. } = self.of.all;
        pieces[self.places.pieces.clone()].iter().map(|piece| Piece {
            first: self.of.source.entries.as_ptr().wrapping_add(piece.offset),
            depth: piece.depth,
            weight: piece.weight,
            rows: &tables[piece.rows.clone()],
            is_contiguous: piece.is_contiguous,
            columns: &tables[piece.columns.clone()],
            runs: &tables[piece.runs.clone()],
        })
    }

    /// One run as a column-major matrix of so many rows, for kernels that take nothing else.
    pub fn copy_run(&self, run: usize, depth: usize) -> Vec<T> {
        let mut matrix = vec![T::zero(); depth * self.run_len()];
        for piece in self.pieces() {
            for (n, column) in piece.columns.iter().enumerate() {
                for (k, row) in piece.rows.iter().enumerate() {
                    // SAFETY: `Bands::new` has found the entries to reach that far.
                    let entry = unsafe { *piece.first.add(row + column + piece.runs[run]) };
                    matrix[piece.depth + k + n * depth] = entry * T::from_f64(piece.weight);
                }
            }
        }
        matrix
    }
}
