//! Fermions with spin ½, for the Hubbard and the t-J model.

use tk_dense::Scalar;
use tk_sectors::{ClebschGordan, Result};
use tk_tensors::TensorMap;

use super::labels::{self, Filling, State};
use super::{Operator, Site, SpinVector, is_a_site};

const BOTH: usize = 0;
const UP: usize = 1;
const DOWN: usize = 2;
const EMPTY: usize = 3;

/// The direction of an electron's spin.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*};
/// let site = Electron::<(FermionParity, U1, U1)>::new()?;
/// let c = site.annihilate(Flavour::Up);
/// let state: Mps<_> = Mps::product([&site.occupied(&[Flavour::Up])?, &site.occupied(&[Flavour::Down])?])?;
/// assert_eq!(state.expect_each(c.adjoint() * &c)?, [1.0, 0.0]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    /// `Sᶻ = ½`.
    Up,
    /// `Sᶻ = −½`.
    Down,
}

/// A site with the states `↑↓`, `↑`, `↓` and empty, in that order. See the
/// [symmetries](super#symmetries).
///
/// ```
/// # use {tk_mps::sites::Electron, tk_sectors::*};
/// let site = Electron::<(FermionParity, U1, Su2)>::new()?;
/// assert!(site.hopping().to_tensor().is_ok() && site.spin().z().to_tensor().is_err());
///
/// let t_j = site.without_double_occupancy()?;
/// assert_eq!(t_j.space().dim(), 3.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Electron<S: ClebschGordan> {
    site: Site<S>,
    /// The first state is `pair_sign · c↑† c↓† |0⟩`.
    pair_sign: f64,
}

is_a_site!(Electron);

impl<S: ClebschGordan> Electron<S> {
    /// The site.
    ///
    /// # Errors
    ///
    /// If the symmetry is not one for electrons.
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
    /// let site = Electron::<AnySector>::new_with(&"fZ2xU1xSU2".parse()?)?;
    /// assert_eq!(site.space().sectors().len(), 3);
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
    /// let site = Electron::<(FermionParity, U1)>::at_filling(Filling::new(7, 8), &((), ()))?;
    /// assert_eq!(site.states()[0], (FermionParity::Even, U1::new(2 * 8 - 7)));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if the filling has no sites, or the symmetry has the factor
    /// `FermionNumber`.
    pub fn at_filling(filling: Filling, context: &S::Context) -> Result<Self> {
        let state = |electrons: i64, spin_z: i64| State {
            particles: electrons,
            fermions: electrons,
            spin: electrons % 2,
            spin_z,
            pseudospin: Some(1 - electrons % 2),
        };
        let states = [state(2, 0), state(1, 1), state(1, -1), state(0, 0)];
        Ok(Self { site: labels::site("electrons", &states, filling, context)?, pair_sign: 1.0 })
    }

    /// The site of the t-J model, with the states `↑`, `↓` and empty. Its operators are projected
    /// on those.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Electron::<(FermionParity, U1, Su2)>::new()?.without_double_occupancy()?;
    /// let mut h = Hamiltonian::new([site.space(); 2]);
    /// h.add(-1.0, site.hopping(), [0, 1])?;
    /// h.add(0.4, site.exchange() - 0.25 * site.number().kron(&site.number()), [0, 1])?;
    /// assert!(h.to_mpo::<f64>()?.is_hermitian());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Under a charge SU(2).
    pub fn without_double_occupancy(&self) -> Result<Self> {
        let kept = &self.site.sectors[UP - self.first_state()..];
        let site = Site::new(kept.iter().cloned())
            .map_err(|error| error.context("the t-J model has no charge SU(2)"))?;
        Ok(Self { site, ..*self })
    }

    /// The same space, with the opposite sign of `↑↓`. Hopping has a charge SU(2) only from a site
    /// to one of the other sublattice.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let a = Electron::<(FermionParity, Su2, Su2)>::new()?;
    /// assert!(a.transfer_from(&a.other_sublattice()).plus_adjoint().to_tensor().is_ok());
    /// assert!(a.hopping().to_tensor().is_err());
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn other_sublattice(&self) -> Self {
        Self { site: self.site.clone(), pair_sign: -self.pair_sign }
    }

    fn first_state(&self) -> usize {
        4 - self.site.sectors.len()
    }

    /// From entries among all four states.
    fn projected<const N: usize>(&self, entries: [((usize, usize), f64); N]) -> Operator<S> {
        let first = self.first_state();
        self.site.sparse(entries.into_iter().filter_map(|((row, column), value)| {
            Some(((row.checked_sub(first)?, column.checked_sub(first)?), value))
        }))
    }

    /// `c↑` or `c↓`. Its adjoint creates an electron.
    pub fn annihilate(&self, flavour: Flavour) -> Operator<S> {
        self.projected(match flavour {
            Flavour::Up => [((EMPTY, UP), 1.0), ((DOWN, BOTH), self.pair_sign)],
            Flavour::Down => [((EMPTY, DOWN), 1.0), ((UP, BOTH), -self.pair_sign)],
        })
    }

    /// `n↑ + n↓`.
    pub fn number(&self) -> Operator<S> {
        self.projected([((BOTH, BOTH), 2.0), ((UP, UP), 1.0), ((DOWN, DOWN), 1.0)])
    }

    /// `n↑ n↓`.
    pub fn double_occupancy(&self) -> Operator<S> {
        self.projected([((BOTH, BOTH), 1.0)])
    }

    /// `(n↑ − ½)(n↓ − ½)`, which keeps the charge SU(2).
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Electron::<(FermionParity, Su2, Su2)>::new()?;
    /// assert!(site.symmetric_repulsion().to_tensor().is_ok());
    /// assert!(site.double_occupancy().to_tensor().is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn symmetric_repulsion(&self) -> Operator<S> {
        self.double_occupancy() - 0.5 * self.number() + 0.25 * self.identity()
    }

    /// The components of the spin.
    pub fn spin(&self) -> SpinVector<S> {
        SpinVector { raise: self.projected([((UP, DOWN), 1.0)]) }
    }

    /// `S·S` on two such sites.
    pub fn exchange(&self) -> Operator<S> {
        self.spin().dot(&self.spin())
    }

    /// `Σ_σ c₁σ† c₂σ`, where the second site is `other`. It is not Hermitian.
    pub fn transfer_from(&self, other: &Self) -> Operator<S> {
        let term = |flavour| self.annihilate(flavour).adjoint().kron(&other.annihilate(flavour));
        term(Flavour::Up) + term(Flavour::Down)
    }

    /// `Σ_σ c₁σ† c₂σ + c₂σ† c₁σ` on two such sites.
    pub fn hopping(&self) -> Operator<S> {
        self.transfer_from(self).plus_adjoint()
    }

    /// The state with electrons of these flavours, for [`Mps::product`](crate::Mps::product).
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Electron::<(FermionParity, U1, U1)>::new()?;
    /// let state: Mps<_> = Mps::product([&site.occupied(&[Flavour::Up, Flavour::Down])?, &site.occupied(&[])?])?;
    /// assert_eq!(state.expect_each(site.number())?, [2.0, 0.0]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the site has no such state, or it is part of a multiplet.
    pub fn occupied<T: Scalar>(&self, flavours: &[Flavour]) -> Result<TensorMap<S, T>> {
        let state = match flavours {
            [] => Some(EMPTY),
            [Flavour::Up] => Some(UP),
            [Flavour::Down] => Some(DOWN),
            [first, second] if first != second => Some(BOTH),
            _ => None,
        };
        match state.and_then(|state| state.checked_sub(self.first_state())) {
            Some(index) => self.site.state(index),
            None => bail!(Argument, "this site cannot hold {flavours:?}"),
        }
    }
}
