//! Fermions without spin.

use tk_sectors::{ClebschGordan, Result};

use super::labels::{self, Filling, State};
use super::{Operator, Site, is_a_site};

/// A site that is empty in state 0, and holds a fermion in state 1. See the
/// [symmetries](super#symmetries).
///
/// ```
/// # use {tk_mps::sites::Fermion, tk_sectors::*};
/// let c = Fermion::<FermionParity>::new()?.annihilate();
/// assert!(c.kron(&c).plus_adjoint().to_tensor().is_ok()); // pairing keeps the parity
/// assert!(Fermion::<U1>::new().is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fermion<S: ClebschGordan> {
    site: Site<S>,
}

is_a_site!(Fermion);

impl<S: ClebschGordan> Fermion<S> {
    /// The site.
    ///
    /// # Errors
    ///
    /// If the symmetry is not one for spinless fermions.
    pub fn new() -> Result<Self>
    where
        S::Context: Default,
    {
        Self::new_with(&Default::default())
    }

    /// As [`new`](Self::new), for a symmetry that is chosen at run time.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Fermion::<AnySector>::new_with(&"fU1".parse()?)?;
    /// assert_eq!(site.number().to_tensor()?.trace()?.re, 1.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn new_with(context: &S::Context) -> Result<Self> {
        Self::at_filling(Filling::EMPTY, context)
    }

    /// As [`new_with`](Self::new_with), with the charge counted from a filling.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Fermion::<(FermionParity, U1)>::at_filling(Filling::new(1, 2), &((), ()))?;
    /// assert_eq!(site.states()[0], (FermionParity::Even, U1::new(-1)));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if the filling has no sites, or the symmetry has the factor
    /// `FermionNumber`.
    pub fn at_filling(filling: Filling, context: &S::Context) -> Result<Self> {
        let states = [0, 1].map(|n| State { particles: n, fermions: n, ..State::default() });
        Ok(Self { site: labels::site("fermions", &states, filling, context)? })
    }

    /// `c`. Its adjoint creates a fermion.
    pub fn annihilate(&self) -> Operator<S> {
        self.site.sparse([((0, 1), 1.0)])
    }

    /// `n = c† c`.
    pub fn number(&self) -> Operator<S> {
        self.site.diagonal(|n| n as f64)
    }

    /// `c₁† c₂ + c₂† c₁`.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let hopping = Fermion::<FermionNumber>::new()?.hopping().to_tensor()?;
    /// assert!((hopping.eigh_values()?.norm() - 2_f64.sqrt()).abs() < 1e-14); // ±1 for one fermion
    /// # Ok::<(), Error>(())
    /// ```
    pub fn hopping(&self) -> Operator<S> {
        self.annihilate().adjoint().kron(&self.annihilate()).plus_adjoint()
    }
}
