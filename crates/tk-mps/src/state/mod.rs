//! States of a finite chain.

mod apply;
mod canonical;
mod observables;
mod product;
mod random;

pub(crate) use canonical::{Cut, cut, cut_by};
use ndarray::{Array1, Axis};
use tk_dense::Scalar;
use tk_sectors::{ClebschGordan, Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Basis, TensorMap};

use crate::chain::Chain;

/// The most states of a chain that is contracted to one tensor.
const MAX_STATES: f64 = (1 << 24) as f64;

/// A matrix product state of a finite chain, in canonical form.
///
/// Each site has a tensor `left bond ⊗ site ← right bond`. The first bond carries nothing, unless
/// the state has a [`boundary`](Self::boundary), and the last the total charge. Tensors before the
/// *centre* are isometries from their right bond, and those after it from their left bond. If the
/// charge is a multiplet, the state stands for an even mixture of its members.
///
/// ```
/// # use {tk_mps::{sites::Spin, *}, tk_sectors::*};
/// let site = Spin::<U1>::new(0.5)?;
/// let neel: Mps<U1> = Mps::product([&site.state(0)?, &site.state(1)?, &site.state(0)?])?;
/// assert_eq!((neel.num_sites(), neel.bond_dim()), (3, 1.0));
/// assert_eq!((neel.boundary(), neel.charge()), (U1::new(0), U1::half(1)));
/// assert_eq!(neel.expect_each(site.spin().z())?, [0.5, -0.5, 0.5]);
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("state.npz");
/// neel.save(&path)?;
/// assert_eq!(Mps::load(&path)?.tensors(), neel.tensors());
/// assert_eq!(Mps::load_with(&path, &())?.inner(&Mps::<U1>::from_set(&neel.to_set())?)?, 1.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mps<S: Sector, T: Scalar = f64> {
    pub(crate) tensors: Vec<TensorMap<S, T>>,
    pub(crate) centre: usize,
}

impl<S: Sector, T: Scalar> Mps<S, T> {
    /// The state with these tensors, in any gauge. It keeps its norm.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let state: Mps<U1> = Mps::product([&up, &down])?;
    /// let doubled = Mps::from_tensors(state.tensors().iter().map(|tensor| tensor * 2.0))?;
    /// assert!((doubled.norm() - 4.0).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are none, they are not as described [above](Self), or an entry is not finite.
    pub fn from_tensors(tensors: impl IntoIterator<Item = TensorMap<S, T>>) -> Result<Self> {
        let mut state = Self::with_centre(tensors.into_iter().collect(), 0)?;
        state.centre = state.num_sites() - 1;
        state.move_centre(0)?;
        Ok(state)
    }

    /// Checks the spaces, and trusts the gauge.
    pub(crate) fn with_centre(tensors: Vec<TensorMap<S, T>>, centre: usize) -> Result<Self> {
        let first = tensors.first().and_then(|tensor| tensor.codomain().first());
        let first = first.cloned().unwrap_or_else(Space::unit);
        let last = check_bonds(&tensors, &first)?;
        if first.degeneracies() != [1] || first.is_dual() {
            bail!(
                SpaceMismatch,
                "the left bond of site 0 must be one copy of a sector, and is {first}"
            );
        } else if last.degeneracies() != [1] || last.is_dual() {
            bail!(
                SpaceMismatch,
                "the last bond must be one copy of the total charge, and is {last}"
            );
        } else if centre >= tensors.len() {
            bail!(Argument, "site {centre} is out of range: there are {}", tensors.len());
        }
        let state = Self { tensors, centre };
        state.chain().check_sites().map(|()| state)
    }

    /// The number of sites.
    pub fn num_sites(&self) -> usize {
        self.tensors.len()
    }

    /// The tensor of each site.
    pub fn tensors(&self) -> &[TensorMap<S, T>] {
        &self.tensors
    }

    /// The one site whose tensor need not be an isometry.
    pub fn centre(&self) -> usize {
        self.centre
    }

    /// The total charge.
    pub fn charge(&self) -> S {
        self.last_bond().sectors()[0].clone()
    }

    /// The sector of the first bond. It is a unit, unless the state was made with another. The
    /// [`charge`](Self::charge) is what it and all sites fuse to.
    pub fn boundary(&self) -> S {
        self.first_bond().sectors()[0].clone()
    }

    /// The largest dimension of a bond between two sites.
    pub fn bond_dim(&self) -> f64 {
        largest_bond(&self.tensors)
    }

    /// The norm.
    pub fn norm(&self) -> f64 {
        self.tensors[self.centre].norm()
    }

    /// Multiplies by a number.
    pub fn scale(&mut self, factor: T) {
        self.tensors[self.centre].scale(factor);
    }

    /// Divides by the norm, and gives that.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let mut state: Mps<U1> = Mps::product([&up, &down])?;
    /// state.scale(3.0);
    /// assert_eq!((state.normalize()?, state.norm()), (3.0, 1.0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the norm is zero or not finite.
    pub fn normalize(&mut self) -> Result<f64> {
        let norm = self.norm();
        if norm == 0.0 || !norm.is_finite() {
            bail!(Numerical, "the state has the norm {norm}");
        }
        self.tensors[self.centre] /= norm;
        Ok(norm)
    }

    /// The same state with another type of entries, such as `Complex64` for real time.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let state: Mps<U1> = Mps::product([&up, &down])?;
    /// assert_eq!(state.cast::<Complex64>()?.norm(), 1.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an imaginary part would be lost.
    pub fn cast<U: Scalar>(&self) -> Result<Mps<S, U>> {
        let tensors = self.tensors.iter().map(TensorMap::cast).collect::<Result<_>>()?;
        // Isometries of single precision are none in double.
        if U::EPSILON < T::EPSILON {
            return Mps::from_tensors(tensors);
        }
        Ok(Mps { tensors, centre: self.centre })
    }

    /// The whole state as one tensor, `sites ← charge`. A boundary that is no unit is its first leg.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<Su2>::new(0.5)?;
    /// let singlet: TensorMap<Su2> = TensorMap::isometry([site.space(); 2], [])?;
    /// let dimers = Mps::product([&singlet; 2])?;
    /// assert!((dimers.to_tensor()?.remove_unit(4)? - singlet.outer(&singlet)?).norm() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sites have more than 2²⁴ states in all, or pass a limit of tensors.
    pub fn to_tensor(&self) -> Result<TensorMap<S, T>> {
        let states: f64 = self.tensors.iter().map(|tensor| tensor.codomain()[1].dim()).product();
        if states > MAX_STATES {
            bail!(
                TooLarge,
                "the sites have {states:.1e} states, and one tensor is made of at most 2²⁴"
            );
        }
        let first = &self.tensors[0];
        let mut whole =
            if self.boundary().is_unit() { first.remove_unit(0)? } else { first.clone() };
        for tensor in &self.tensors[1..] {
            whole = whole.compose(&tensor.repartition(1)?)?.repartition(whole.num_legs())?;
        }
        Ok(whole)
    }

    /// The amplitudes in these bases, one for each site. The state of the first site runs slowest,
    /// and fermions are created in the order of their sites. Of a multiplet it is the first member.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let state: Mps<U1> = Mps::product([&up, &down])?;
    /// assert_eq!(state.to_dense([site.basis(); 2])?.to_vec(), [0.0, 1.0, 0.0, 0.0]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bases have other spaces than the sites, the state has a boundary, or as for [`to_tensor`](Self::to_tensor).
    pub fn to_dense<'a>(&self, bases: impl IntoIterator<Item = &'a Basis<S>>) -> Result<Array1<T>>
    where
        S: ClebschGordan,
    {
        if !self.boundary().is_unit() {
            bail!(Argument, "a state with a boundary has more amplitudes: use `to_tensor`");
        }
        let members = self.charge().dim().round();
        let charge = Basis::new(vec![self.charge(); members as usize])?;
        let array =
            self.to_tensor()?.to_dense_in(bases.into_iter().collect::<Vec<_>>(), [&charge])?;
        let first = array.index_axis(Axis(self.num_sites()), 0);
        Ok(first.iter().map(|&x| x * T::from_f64(members.sqrt())).collect())
    }

    /// Whether both have the same boundary and charge. Otherwise they are orthogonal.
    pub(crate) fn has_ends_of(&self, other: &Self) -> bool {
        self.boundary() == other.boundary() && self.charge() == other.charge()
    }

    /// The charge and any boundary, for a message.
    pub(crate) fn show_ends(&self) -> String {
        match (self.charge().label(), self.boundary()) {
            (charge, boundary) if boundary.is_unit() => charge,
            (charge, boundary) => format!("{charge} (from the boundary {})", boundary.label()),
        }
    }

    pub(crate) fn first_bond(&self) -> &Space<S> {
        &self.tensors[0].codomain()[0]
    }

    pub(crate) fn last_bond(&self) -> &Space<S> {
        &self.tensors[self.num_sites() - 1].domain()[0]
    }

    pub(crate) fn chain(&self) -> Chain<S> {
        let sites = self.tensors.iter().map(|tensor| tensor.codomain()[1].clone()).collect();
        Chain { sites, is_infinite: false }
    }
}

pub(crate) fn largest_bond<S: Sector, T: Scalar>(tensors: &[TensorMap<S, T>]) -> f64 {
    tensors.iter().map(|tensor| tensor.codomain()[0].dim()).fold(0.0, f64::max)
}

/// Checks that the tensors of some sites join, from the bond `first` on. Gives the last bond.
pub(crate) fn check_bonds<'a, S: Sector, T: Scalar>(
    tensors: &'a [TensorMap<S, T>],
    first: &'a Space<S>,
) -> Result<&'a Space<S>> {
    if tensors.is_empty() {
        bail!(Argument, "a chain needs at least one site");
    }
    let mut bond = first;
    for (site, tensor) in tensors.iter().enumerate() {
        let space = tensor.space();
        let ([left, _], [right]) = (&space.codomain()[..], &space.domain()[..]) else {
            bail!(Legs, "site {site} must be `left bond ⊗ site ← right bond`, and is {space}");
        };
        if left != bond {
            bail!(SpaceMismatch, "the left bond of site {site} must be {bond}, and is {left}");
        } else if !tensor.norm().is_finite() {
            bail!(Numerical, "the tensor of site {site} holds a NaN or an infinity");
        }
        bond = right;
    }
    Ok(bond)
}
