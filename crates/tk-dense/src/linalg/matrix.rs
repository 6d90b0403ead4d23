//! The owned column-major matrix that the algorithms work on.

use std::ops::{Index, IndexMut, Range};

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use num_complex::Complex64;

use super::Result;
use super::guard::PROBES;
use crate::buffer::advise_huge_pages;
use crate::simd::transpose::copy_transposed;
use crate::simd::vectorized;
use crate::{Error, Scalar};

const TILE: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Matrix<T> {
    pub rows: usize,
    pub cols: usize,
    pub data: Vec<T>,
}

/// The side of a square matrix.
pub(super) fn square_side((rows, cols): (usize, usize)) -> Result<usize> {
    if rows == cols { Ok(rows) } else { Err(Error::NotSquare { rows, cols }) }
}

/// Refuses a right-hand side of another shape than `expected`.
pub(super) fn check_right_hand_side(expected: (usize, usize), found: (usize, usize)) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::RightHandSide { expected, found }) }
}

/// `|x|²`, in double precision.
#[inline]
pub(super) fn squared<T: Scalar>(x: T) -> f64 {
    if T::IS_COMPLEX { x.to_c64().norm_sqr() } else { x.re() * x.re() }
}

/// `Σ |x|²`, for entries whose squares do not overflow.
pub(super) fn sum_of_squares<T: Scalar>(entries: &[T]) -> f64 {
    // Independent partial sums vectorize, and gather less rounding error than one long sum.
    let parts: &[T::Real] = bytemuck::cast_slice(entries);
    let sum = |run: &[T::Real]| {
        let (groups, rest) = run.as_chunks::<8>();
        let mut sums = [0.0; 8];
        for group in groups {
            sums = std::array::from_fn(|i| sums[i] + squared(group[i]));
        }
        sums.into_iter().chain(rest.iter().map(|&x| squared(x))).sum::<f64>()
    };
    parts.chunks(1024).map(sum).sum()
}

/// Multiplies every entry.
pub(super) fn multiply_all<T: Scalar>(entries: &mut [T], factor: T) {
    if factor != T::one() {
        vectorized(move || entries.iter_mut().for_each(|x| *x *= factor));
    }
}

impl<T: Scalar> Matrix<T> {
    pub fn zeros(rows: usize, cols: usize) -> Self {
        let mut data = Self::with_room(rows * cols);
        data.resize(rows * cols, T::zero());
        Self { rows, cols, data }
    }

    /// Like `zeros`, for a shape that may be far larger than the caller's input.
    pub fn try_zeros(rows: usize, cols: usize) -> Result<Self> {
        let mut data = Self::reserve(rows, cols)?;
        data.resize(rows * cols, T::zero());
        Ok(Self { rows, cols, data })
    }

    /// Refuses a shape that cannot be allocated, ahead of a product that would have it.
    pub fn check_fits(rows: usize, cols: usize) -> Result<()> {
        // Without `black_box` the compiler may drop an allocation that is not used.
        Self::reserve(rows, cols).map(|data| drop(std::hint::black_box(data)))
    }

    fn reserve(rows: usize, cols: usize) -> Result<Vec<T>> {
        let mut data = Vec::new();
        data.try_reserve_exact(rows.saturating_mul(cols)).map_err(|_| Error::OutOfMemory {
            bytes: (rows as u128 * cols as u128).saturating_mul(size_of::<T>() as u128),
        })?;
        advise_huge_pages(data.spare_capacity_mut());
        Ok(data)
    }

    fn with_room(len: usize) -> Vec<T> {
        let mut data = Vec::with_capacity(len);
        advise_huge_pages(data.spare_capacity_mut());
        data
    }

    pub fn identity(n: usize) -> Self {
        let mut identity = Self::zeros(n, n);
        identity.add_to_diagonal(T::one());
        identity
    }

    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = Self::with_room(rows * cols);
        for j in 0..cols {
            data.extend((0..rows).map(|i| entry(i, j)));
        }
        Self { rows, cols, data }
    }

    pub fn copy_of(a: ArrayView2<T>) -> Result<Self> {
        let (rows, cols) = a.dim();
        if a.is_empty() {
            // It costs nothing to hold, however long it is, but vectors of its length do.
            Self::check_fits(rows.max(cols), PROBES)?;
        }
        let mut data = Self::reserve(rows, cols)?;
        match a.t().to_slice() {
            Some(entries) => data.extend_from_slice(entries),
            None => a.t().iter().for_each(|&x| data.push(x)),
        }
        Ok(Self { rows, cols, data })
    }

    pub fn view(&self) -> ArrayView2<'_, T> {
        ArrayView2::from_shape((self.rows, self.cols).f(), &self.data).expect("rows × cols entries")
    }

    pub fn into_array(self) -> Array2<T> {
        Array2::from_shape_vec((self.rows, self.cols).f(), self.data).expect("rows × cols entries")
    }

    /// The nearest matrix of another scalar type.
    pub fn cast<U: Scalar>(&self) -> Matrix<U> {
        let mut data = Matrix::with_room(self.data.len());
        data.extend(self.data.iter().map(|x| U::nearest(x.to_c64())));
        Matrix { rows: self.rows, cols: self.cols, data }
    }

    pub fn col(&self, j: usize) -> &[T] {
        &self.data[j * self.rows..][..self.rows]
    }

    pub fn col_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.data[j * self.rows..][..self.rows]
    }

    /// Columns `i < j`.
    pub fn two_cols_mut(&mut self, i: usize, j: usize) -> (&mut [T], &mut [T]) {
        let (left, right) = self.data.split_at_mut(j * self.rows);
        (&mut left[i * self.rows..][..self.rows], &mut right[..self.rows])
    }

    pub fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let mut data = Self::with_room(rows.len() * cols.len());
        cols.clone().for_each(|j| data.extend_from_slice(&self.col(j)[rows.clone()]));
        Self { rows: rows.len(), cols: cols.len(), data }
    }

    /// Overwrites the rectangle whose first entry is `(top, left)`.
    pub fn set_block(&mut self, top: usize, left: usize, block: &Self) {
        for j in 0..block.cols {
            self.col_mut(left + j)[top..][..block.rows].copy_from_slice(block.col(j));
        }
    }

    /// Every `(row, column)`, in the order of storage.
    pub fn indices(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let rows = self.rows;
        (0..self.cols).flat_map(move |j| (0..rows).map(move |i| (i, j)))
    }

    pub fn select_cols(&self, order: &[usize]) -> Self {
        let mut data = Self::with_room(self.rows * order.len());
        order.iter().for_each(|&j| data.extend_from_slice(self.col(j)));
        Self { rows: self.rows, cols: order.len(), data }
    }

    pub fn truncate_cols(&mut self, cols: usize) {
        self.cols = cols;
        self.data.truncate(self.rows * cols);
    }

    pub fn transpose(&self) -> Self {
        self.transposed(false)
    }

    pub fn adjoint(&self) -> Self {
        self.transposed(true)
    }

    fn transposed(&self, conjugate: bool) -> Self {
        let (rows, cols) = (self.rows, self.cols);
        let mut result = Self::zeros(cols, rows);
        copy_transposed((&self.data, rows), [rows, cols], (&mut result.data, cols), conjugate);
        result
    }

    pub fn conjugate(&mut self) {
        self.data.iter_mut().for_each(|x| *x = x.conj());
    }

    /// Replaces `A` by `(A + A†)/2`.
    pub fn make_hermitian(&mut self) {
        let (n, data) = (self.rows, self.data.as_mut_slice());
        for start in (0..n).step_by(TILE) {
            for i in start..n {
                for j in start..(start + TILE).min(i + 1) {
                    let mean = (data[i + j * n] + data[j + i * n].conj()) * T::from_f64(0.5);
                    data[j + i * n] = mean.conj();
                    data[i + j * n] = mean;
                }
            }
        }
    }

    pub fn scale(&mut self, factor: T) {
        multiply_all(&mut self.data, factor);
    }

    /// Multiplies by a diagonal matrix from the right.
    pub fn scale_cols(&mut self, factor: impl Fn(usize) -> T) {
        for j in 0..self.cols {
            multiply_all(self.col_mut(j), factor(j));
        }
    }

    /// Multiplies by a diagonal matrix from the left.
    pub fn scale_rows(&mut self, factor: impl Fn(usize) -> T) {
        for j in 0..self.cols {
            self.col_mut(j).iter_mut().enumerate().for_each(|(i, x)| *x *= factor(i));
        }
    }

    pub fn add_scaled(&mut self, factor: T, other: &Self) {
        vectorized(|| self.data.iter_mut().zip(&other.data).for_each(|(x, &y)| *x += factor * y));
    }

    pub fn add_to_diagonal(&mut self, shift: T) {
        (0..self.rows).for_each(|i| self[(i, i)] += shift);
    }

    pub fn diagonal(&self) -> impl Iterator<Item = Complex64> {
        (0..self.rows).map(|i| self[(i, i)].to_c64())
    }

    pub fn is_real(&self) -> bool {
        self.data.iter().all(|x| x.to_c64().im == 0.0)
    }

    pub fn is_upper_triangular(&self) -> bool {
        (0..self.cols).all(|j| self.col(j)[j + 1..].iter().all(T::is_zero))
    }

    pub fn is_lower_triangular(&self) -> bool {
        (0..self.cols).all(|j| self.col(j)[..j].iter().all(T::is_zero))
    }

    pub fn is_diagonal(&self) -> bool {
        self.is_upper_triangular() && self.is_lower_triangular()
    }

    pub fn is_triangular(&self) -> bool {
        self.is_upper_triangular() || self.is_lower_triangular()
    }

    /// The Frobenius norm, for entries whose squares do not overflow.
    pub fn norm(&self) -> f64 {
        sum_of_squares(&self.data).sqrt()
    }

    /// The largest sum of moduli in a column, or NaN if one of the sums is.
    pub fn one_norm(&self) -> f64 {
        let quick = |x: &T| if T::IS_COMPLEX { squared(*x).sqrt() } else { x.modulus() };
        let sums = (0..self.cols).map(|j| match self.col(j).iter().map(quick).sum() {
            sum @ 1e-100..1e100 => sum,
            _ => self.col(j).iter().map(|x| x.modulus()).sum::<f64>(),
        });
        sums.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// `‖A − B‖`.
    pub fn distance(mut self, other: &Self) -> f64 {
        self.add_scaled(-T::one(), other);
        self.norm()
    }

    /// `A diag(value) A†`.
    pub fn with_spectrum(&self, value: impl Fn(usize) -> T) -> Self {
        let mut weighted = self.clone();
        weighted.scale_cols(value);
        weighted.times_adjoint(self)
    }

    /// `A B`.
    pub fn times(&self, other: &Self) -> Self {
        self.whole().times(other.whole())
    }

    /// `A† B`.
    pub fn adjoint_times(&self, other: &Self) -> Self {
        self.whole().adjoint().times(other.whole())
    }

    /// `A B†`.
    pub fn times_adjoint(&self, other: &Self) -> Self {
        self.whole().times(other.whole().adjoint())
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.data[i + j * self.rows]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.data[i + j * self.rows]
    }
}
