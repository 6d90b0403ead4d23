//! The Krylov decomposition `A V = V H + v bᵀ`, with orthonormal vectors `V` and `v`.

use ndarray::{Array2, ArrayView1, ArrayView2, s};
use tk_dense::Scalar;
use tk_sectors::Result;

use crate::Vector;
use crate::basis::{adjoint, rotate, split};
use crate::operator::Operator;

pub(crate) struct Decomposition<V: Vector> {
    /// `V`, and then `v` unless `V` spans an invariant subspace.
    pub vectors: Vec<V>,
    /// `H`, and `bᵀ` as a last row.
    pub matrix: Array2<V::Scalar>,
}

impl<V: Vector> Decomposition<V> {
    /// The start has norm 1.
    pub fn new(start: V) -> Self {
        Self { vectors: vec![start], matrix: Array2::zeros((1, 0)) }
    }

    /// The number of vectors in `V`.
    pub fn len(&self) -> usize {
        self.matrix.ncols()
    }

    pub fn is_invariant(&self) -> bool {
        self.vectors.len() == self.len()
    }

    /// `H`, without its first rows and columns.
    pub fn projection(&self, first: usize) -> ArrayView2<'_, V::Scalar> {
        self.matrix.slice(s![first..self.len(), first..])
    }

    /// `b`, without its first entries.
    pub fn coupling(&self, first: usize) -> ArrayView1<'_, V::Scalar> {
        self.matrix.slice(s![self.len(), first..])
    }

    /// Applies the operator to `v`, which then joins `V`.
    pub fn expand(&mut self, operator: &mut Operator<'_, V>) -> Result<()> {
        let len = self.len();
        let image = operator.apply(&self.vectors[len])?;
        let image = split(image, &self.vectors, operator.noise())?;
        let mut matrix = Array2::zeros((len + 2, len + 1));
        matrix.slice_mut(s![..=len, ..len]).assign(&self.matrix);
        matrix.slice_mut(s![..=len, len]).assign(&image.coordinates);
        matrix[[len + 1, len]] = Scalar::from_f64(image.distance);
        self.matrix = matrix;
        self.vectors.extend(image.direction);
        Ok(())
    }

    /// Replaces the vectors from `first` on by the combinations `kept`, which are orthonormal and
    /// span an invariant subspace of their block of `H`.
    pub fn shrink(&mut self, first: usize, kept: ArrayView2<'_, V::Scalar>) -> Result<()> {
        let (len, new_len) = (self.len(), first + kept.ncols());
        let rotated = rotate(&self.vectors[first..len], kept)?;
        self.vectors.splice(first..len, rotated);

        let mut change = Array2::zeros((len + 1, new_len + 1));
        change.slice_mut(s![..first, ..first]).assign(&Array2::eye(first));
        change.slice_mut(s![first..len, first..new_len]).assign(&kept);
        change[[len, new_len]] = Scalar::from_f64(1.0);
        self.matrix =
            adjoint(change.view()).dot(&self.matrix).dot(&change.slice(s![..len, ..new_len]));
        Ok(())
    }

    /// Takes `V` to be invariant: drops `v`, and sets `b` to zero.
    pub fn close(&mut self) {
        let len = self.len();
        self.vectors.truncate(len);
        self.matrix.row_mut(len).fill(Scalar::from_f64(0.0));
    }
}
