//! The small arrays that hold F, R and Clebsch-Gordan coefficients.

use std::ops::Index;

use num_complex::Complex64;
use smallvec::SmallVec;

/// An array of complex numbers with `N` indices.
///
/// F and R symbols have one index per vertex, which runs over that vertex's multiplicity. So
/// without multiplicities they hold one number, and for a forbidden channel none.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol<const N: usize> {
    shape: [usize; N],
    /// The last index runs fastest.
    values: SmallVec<[Complex64; 1]>,
}

impl<const N: usize> Symbol<N> {
    /// The array with entries `entry(index)`, which may be real or complex.
    pub fn from_fn<V: Into<Complex64>>(
        shape: [usize; N],
        mut entry: impl FnMut([usize; N]) -> V,
    ) -> Self {
        Self::filled(shape, &mut |index| entry(index).into())
    }

    /// One copy of the loop serves every closure.
    #[inline(never)]
    fn filled(shape: [usize; N], entry: &mut dyn FnMut([usize; N]) -> Complex64) -> Self {
        if shape == [1; N] {
            return Self { shape, values: SmallVec::from_buf([entry([0; N])]) };
        }
        // A `SmallVec` would round its size up to a power of two.
        Self { shape, values: Vec::from_iter(indices(shape).map(entry)).into() }
    }

    /// The extent of each index.
    pub fn shape(&self) -> [usize; N] {
        self.shape
    }

    /// Whether there are no entries, as for a forbidden channel.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Every index with its entry, the last index running fastest.
    pub fn entries(&self) -> impl Iterator<Item = ([usize; N], Complex64)> {
        indices(self.shape).zip(self.values.iter().copied())
    }

    #[inline]
    #[track_caller]
    fn position(&self, index: [usize; N]) -> usize {
        let mut position = 0;
        for (i, extent) in index.into_iter().zip(self.shape) {
            assert!(i < extent, "index {index:?} is outside a symbol of shape {:?}", self.shape);
            position = position * extent + i;
        }
        position
    }

    pub(crate) fn set(&mut self, index: [usize; N], value: f64) {
        let position = self.position(index);
        self.values[position] = value.into();
    }

    /// The memory that its entries take.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.values)
    }

    /// The Kronecker product. In each index, that of `other` runs fastest.
    pub(crate) fn kron(&self, other: &Self) -> Self {
        let inner = other.shape;
        Self::from_fn(std::array::from_fn(|k| self.shape[k] * inner[k]), |index| {
            self[std::array::from_fn(|k| index[k] / inner[k])]
                * other[std::array::from_fn(|k| index[k] % inner[k])]
        })
    }
}

impl Symbol<2> {
    /// The conjugate transpose.
    pub(crate) fn adjoint(&self) -> Self {
        Self::from_fn([self.shape[1], self.shape[0]], |[i, j]| self[[j, i]].conj())
    }

    /// The matrix product.
    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::from_fn([self.shape[0], other.shape[1]], |[i, j]| -> Complex64 {
            (0..self.shape[1]).map(|k| self[[i, k]] * other[[k, j]]).sum()
        })
    }
}

impl<const N: usize> Index<[usize; N]> for Symbol<N> {
    type Output = Complex64;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; N]) -> &Complex64 {
        &self.values[self.position(index)]
    }
}

/// Every index of an array of this shape, the last running fastest.
pub(crate) fn indices<const N: usize>(shape: [usize; N]) -> impl Iterator<Item = [usize; N]> {
    let mut next = [0; N];
    (0..shape.iter().product()).map(move |_: usize| {
        let index = next;
        for k in (0..N).rev() {
            next[k] += 1;
            if next[k] < shape[k] {
                break;
            }
            next[k] = 0;
        }
        index
    })
}
