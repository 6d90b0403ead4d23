//! Running a dense kernel on every block, and putting its results together.

use std::sync::OnceLock;

use itertools::Itertools;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use tk_dense::linalg::Extent;
use tk_dense::{Scalar, parallel};
use tk_fusiontrees::Sides;
use tk_sectors::{Error, Result, Sector, memory};
use tk_spaces::{HomSpace, Space};

use crate::{DiagonalTensor, TensorMap, from_dense_error};

pub(crate) type DenseResult<R> = Result<R, tk_dense::Error>;

/// One result for each of some sectors, in ascending order.
pub(crate) struct BySector<S, R>(Vec<(S, R)>);

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Runs `kernel` on each block, across threads. With the full extent, it also gets a matrix
    /// without entries for each sector that only one side holds.
    ///
    /// `operation` completes "cannot …" in an error.
    pub(crate) fn per_block<R: Send + Sync>(
        &self,
        operation: &str,
        extent: Extent,
        kernel: impl Fn(&S, ArrayView2<'_, T>) -> DenseResult<R> + Sync,
    ) -> Result<BySector<S, R>> {
        let blocks = self.matrices(extent)?;
        let results = blocks.iter().map(|_| OnceLock::new()).collect_vec();
        let shapes = blocks.iter().map(|(_, matrix)| matrix.dim()).collect();
        across_threads(shapes, &|k| {
            let (sector, matrix) = &blocks[k];
            let _ = results[k].set(kernel(sector, matrix.view()));
        });
        let results = blocks.into_iter().zip(results).map(|((sector, _), result)| {
            let result = result.into_inner().expect("every block has been worked on");
            let result = result.map_err(|error| failure(operation, &sector, error))?;
            Ok((sector, result))
        });
        results.try_collect().map(BySector)
    }

    /// The tensor in `space` whose blocks `kernel` makes from the blocks of this one.
    pub(crate) fn map_blocks(
        &self,
        operation: &str,
        space: &HomSpace<S>,
        kernel: impl Fn(&S, ArrayView2<'_, T>) -> DenseResult<Array2<T>> + Sync,
    ) -> Result<Self> {
        self.per_block(operation, Extent::Compact, kernel)?.tensor(space, |matrix| matrix)
    }

    fn matrices(&self, extent: Extent) -> Result<Vec<(S, ArrayView2<'_, T>)>> {
        self.try_entries()?;
        if extent == Extent::Compact {
            return Ok(self.blocks().map(|(sector, matrix)| (sector.clone(), matrix)).collect());
        }
        let Sides { codomain: rows, domain: columns } = self.space().fused()?;
        let sectors = rows.sectors().iter().merge(columns.sectors()).dedup();
        let matrix = |c| self.block_or_empty(c, (rows.degeneracy(c), columns.degeneracy(c)));
        sectors.map(|c| Ok((c.clone(), matrix(c)?))).collect()
    }

    fn block_or_empty(&self, sector: &S, shape: (usize, usize)) -> Result<ArrayView2<'_, T>> {
        self.block(sector).map_or_else(|| ArrayView2::from_shape(shape, &[]), Ok).map_err(|_| {
            let message = format!("sector {} has too many states", sector.label());
            Error::new(tk_sectors::ErrorKind::TooLarge, message)
        })
    }

    /// Refuses a NaN or an infinity, where no kernel sees every entry.
    pub(crate) fn check_finite(&self, operation: &str) -> Result<()> {
        let (entries, mut blocks) = (self.try_entries()?, self.space().blocks());
        blocks.try_for_each(|b| check_finite(operation, b.sector, &entries[b.range()]))
    }
}

/// It is not generic, so it is not compiled in the user's crate.
fn across_threads(shapes: Vec<(usize, usize)>, work: &(dyn Fn(usize) + Sync)) {
    // A rough cost of a factorization, as the flops of a matrix product that would take as long.
    let flops = |&(_, (m, n)): &(usize, (usize, usize))| {
        m as f64 * n as f64 * (40.0 * m.min(n) as f64 + 500.0)
    };
    parallel::heaviest_first(shapes.into_iter().enumerate().collect(), flops, |(k, _)| work(k));
}

pub(crate) fn failure<S: Sector>(operation: &str, sector: &S, error: tk_dense::Error) -> Error {
    from_dense_error(error).context(format_args!("cannot {operation} in sector {}", sector.label()))
}

pub(crate) fn is_finite<T: Scalar>(x: T) -> bool {
    x.to_c64().is_finite()
}

pub(crate) fn check_finite<S: Sector, T: Scalar>(
    operation: &str,
    sector: &S,
    entries: &[T],
) -> Result<()> {
    match entries.iter().all(|&x| is_finite(x)) {
        true => Ok(()),
        false => Err(failure(operation, sector, tk_dense::Error::NotFinite)),
    }
}

impl<S: Sector, R> BySector<S, R> {
    pub fn iter(&self) -> impl Iterator<Item = (&S, &R)> {
        self.0.iter().map(|(sector, result)| (sector, result))
    }

    pub fn get(&self, sector: &S) -> Option<&R> {
        Some(&self.0[self.0.binary_search_by(|(c, _)| c.cmp(sector)).ok()?].1)
    }

    /// The space, never dual, that holds each sector `size` times.
    pub fn bond(&self, size: impl Fn(&R) -> usize) -> Result<Space<S>> {
        Space::new(self.iter().map(|(sector, result)| (sector.clone(), size(result))))
    }

    /// The diagonal tensor with these values, on a new bond.
    pub fn diagonal<V: Scalar>(&self, values: impl Fn(&R) -> &[V]) -> Result<DiagonalTensor<S, V>> {
        let entries = self.iter().flat_map(|(_, result)| values(result)).copied();
        let entries =
            memory::collect(self.iter().map(|(_, result)| values(result).len()).sum(), entries)?;
        DiagonalTensor::from_entries(&self.bond(|result| values(result).len())?, entries)
    }

    /// The tensor with these blocks. Those without a result are zero.
    pub fn tensor<T: Scalar>(
        &self,
        space: &HomSpace<S>,
        matrix: impl Fn(&R) -> &Array2<T>,
    ) -> Result<TensorMap<S, T>> {
        self.fill(space, |_, result, mut block| block.assign(matrix(result)))
    }

    /// The tensor whose blocks start as zeros, and are given to `write` with their result.
    pub fn fill<T: Scalar>(
        &self,
        space: &HomSpace<S>,
        write: impl Fn(&S, &R, ArrayViewMut2<'_, T>),
    ) -> Result<TensorMap<S, T>> {
        let mut tensor = TensorMap::zeros_in(space)?;
        for (sector, block) in tensor.blocks_mut() {
            if let Some(result) = self.get(sector) {
                write(sector, result, block);
            }
        }
        Ok(tensor)
    }
}
