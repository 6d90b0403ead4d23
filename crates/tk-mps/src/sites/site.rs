//! A site whose states have an order, so that its operators are matrices.

use std::sync::Arc;

use ndarray::{Array2, ArrayRef2};
use tk_dense::{Complex64, Scalar};
use tk_sectors::{ClebschGordan, Result};
use tk_spaces::Space;
use tk_tensors::{Basis, TensorMap};

use super::Operator;

/// The states of one site, in the order in which its matrices list them.
///
/// ```
/// # use {ndarray::array, tk_mps::{sites::Site, *}, tk_sectors::*};
/// // Three levels, of which the outer ones are odd under a Z2 symmetry.
/// let site = Site::new([Z2::new(1), Z2::new(0), Z2::new(1)])?;
/// let lower = site.operator(&array![[0.0, 1.0, 0.0], [0.0, 0.0, 1.5], [0.0, 0.0, 0.0]])?;
///
/// let mut h = Hamiltonian::new([site.space(); 2]);
/// h.add(1.0, lower.adjoint().kron(&lower).plus_adjoint(), [0, 1])?;
/// assert!(h.add(1.0, lower.plus_adjoint(), [0]).is_err()); // it lacks the symmetry
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Site<S: ClebschGordan> {
    basis: Arc<Basis<S>>,
    pub(super) sectors: Arc<[S]>,
}

impl<S: ClebschGordan> Site<S> {
    /// The site whose states have these sectors, as for [`Basis::new`]. States with fermionic
    /// sectors are fermions.
    ///
    /// A multiplet is named once for each of its states, which for SU(2) run from `m = j` down to
    /// `−j`.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Site::new([Su2::spin(0), Su2::half(1), Su2::half(1)])?;
    /// assert_eq!(site.states().len(), 3);
    /// assert_eq!(site.basis().space(), &"0 => 1, 1/2 => 1".parse()?);
    /// assert_eq!(site.identity().to_matrix()?.sum().re, 3.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no state, or a multiplet is not complete.
    pub fn new(states: impl IntoIterator<Item = S>) -> Result<Self> {
        let sectors: Arc<[S]> = states.into_iter().collect();
        if sectors.is_empty() {
            bail!(Argument, "a site needs at least one state");
        }
        Ok(Self { basis: Arc::new(Basis::new(sectors.iter().cloned())?), sectors })
    }

    /// The space that the states span.
    pub fn space(&self) -> &Space<S> {
        self.basis.space()
    }

    /// The sector of each state.
    pub fn states(&self) -> &[S] {
        &self.sectors
    }

    /// The order of the states.
    pub fn basis(&self) -> &Basis<S> {
        &self.basis
    }

    /// The operator with this matrix, real or complex. It need not have the symmetry.
    ///
    /// # Errors
    ///
    /// If the matrix has another size than the site.
    pub fn operator<T: Scalar>(&self, matrix: &ArrayRef2<T>) -> Result<Operator<S>> {
        let (states, (rows, columns)) = (self.sectors.len(), matrix.dim());
        if (rows, columns) != (states, states) {
            bail!(
                SpaceMismatch,
                "the site has {states} states, and the matrix is {rows} × {columns}"
            );
        }
        Ok(Operator::on_site(self, matrix.indexed_iter().map(|(at, x)| (at, x.to_c64()))))
    }

    /// The identity.
    pub fn identity(&self) -> Operator<S> {
        self.diagonal(|_| 1.0)
    }

    /// The state with this number, from 0, for [`Mps::product`](crate::Mps::product).
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Site::new([U1::half(1), U1::half(-1)])?;
    /// let down: Mps<U1> = Mps::product([&site.state(1)?; 4])?;
    /// assert_eq!(down.charge(), U1::new(-2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such state, or it is part of a multiplet.
    pub fn state<T: Scalar>(&self, index: usize) -> Result<TensorMap<S, T>> {
        let Some(sector) = self.sectors.get(index) else {
            bail!(Argument, "there is no state {index} among {}", self.sectors.len());
        };
        if sector.dim() > 1.5 {
            bail!(
                NotSymmetric,
                "state {index} is part of the multiplet {}: it needs an abelian symmetry",
                sector.label()
            );
        }
        let mut column = Array2::zeros((self.sectors.len(), 1));
        column[[index, 0]] = T::one();
        TensorMap::from_dense_in(&column, [self.basis()], [&Basis::new([sector.clone()])?])
    }

    pub(super) fn diagonal(&self, entry: impl Fn(usize) -> f64) -> Operator<S> {
        self.sparse((0..self.sectors.len()).map(|state| ((state, state), entry(state))))
    }

    /// The entries are at `(row, column)`.
    pub(super) fn sparse(
        &self,
        entries: impl IntoIterator<Item = ((usize, usize), f64)>,
    ) -> Operator<S> {
        Operator::on_site(self, entries.into_iter().map(|(at, x)| (at, Complex64::from(x))))
    }
}
