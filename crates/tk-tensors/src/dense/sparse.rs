//! Products of sparse matrices, applied to one index of an array.

use tk_dense::buffer;
use tk_sectors::{Complex64, Result};

use crate::from_dense_error;

#[derive(Default)]
pub(super) struct Sparse {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: Complex64,
}

/// A row-major array `[outer, middle, inner]`, on whose middle index a matrix acts.
pub(super) struct Batch {
    pub entries: Vec<Complex64>,
    pub outer: usize,
}

impl Sparse {
    pub fn is_identity(&self) -> bool {
        [self.rows, self.entries.len()] == [self.columns; 2]
            && self.entries.iter().all(|x| x.row == x.column && x.value == Complex64::ONE)
    }

    /// The product with the matrix, or with its complex conjugate.
    pub fn apply(&self, batch: Batch, conjugate: bool) -> Result<Batch> {
        batch.times(self.entries.iter().copied(), [self.rows, self.columns], conjugate)
    }

    /// The adjoint of [`apply`](Self::apply).
    pub fn apply_adjoint(&self, batch: Batch, conjugate: bool) -> Result<Batch> {
        let transposed = self.entries.iter().map(|&x| Entry { row: x.column, column: x.row, ..x });
        batch.times(transposed, [self.columns, self.rows], !conjugate)
    }
}

impl Batch {
    fn times(
        self,
        matrix: impl Iterator<Item = Entry> + Clone,
        [rows, columns]: [usize; 2],
        conjugate: bool,
    ) -> Result<Self> {
        let inner = self.entries.len() / (self.outer * columns);
        let mut entries = zeros(self.outer * rows * inner)?;
        for (target, source) in
            entries.chunks_mut(rows * inner).zip(self.entries.chunks(columns * inner))
        {
            for Entry { row, column, value } in matrix.clone() {
                let value = if conjugate { value.conj() } else { value };
                let pairs =
                    target[row * inner..][..inner].iter_mut().zip(&source[column * inner..]);
                pairs.for_each(|(sum, x)| *sum += value * x);
            }
        }
        Ok(Self { entries, outer: self.outer })
    }
}

pub(super) fn zeros(len: usize) -> Result<Vec<Complex64>> {
    buffer::zeroed(len).map_err(from_dense_error)
}
