//! Spins of any size.

use tk_dense::Complex64;
use tk_sectors::{ClebschGordan, Result};

use super::labels::{self, Filling, State};
use super::{MAX_STATES, Operator, Site, is_a_site};

/// A spin `S`, with its states from `Sᶻ = S` down to `−S`. See the [symmetries](super#symmetries).
///
/// ```
/// # use {tk_mps::sites::Spin, tk_sectors::*};
/// let (small, large) = (Spin::<Su2>::new(0.5)?, Spin::<Su2>::new(1.0)?);
/// let energies = small.spin().dot(&large.spin()).to_tensor()?.eigh_values()?;
/// assert!((energies.entries()[0] + 1.0).abs() < 1e-14);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spin<S: ClebschGordan> {
    site: Site<S>,
}

is_a_site!(Spin);

impl<S: ClebschGordan> Spin<S> {
    /// The spin of this size, such as 0.5.
    ///
    /// # Errors
    ///
    /// If it is no multiple of ½ from 0 to 31.5, or the symmetry is not one for spins.
    pub fn new(spin: f64) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::new_with(spin, &Default::default())
    }

    /// As [`new`](Self::new), for a symmetry that is chosen at run time.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<AnySector>::new_with(1.0, &"U1".parse()?)?;
    /// assert_eq!(site.exchange().to_matrix()?.dim(), (9, 9));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn new_with(spin: f64, context: &S::Context) -> Result<Self> {
        let twice = 2.0 * spin;
        if twice.fract() != 0.0 || !(0.0..MAX_STATES as f64).contains(&twice) {
            bail!(Argument, "a spin must be a multiple of ½ from 0 to 31.5, and is {spin}");
        }
        let spin = twice as i64;
        let state =
            |k| State { spin, spin_z: spin - 2 * k, pseudospin: Some(0), ..State::default() };
        let states: Vec<State> = (0..=spin).map(state).collect();
        Ok(Self { site: labels::site("spins", &states, Filling::EMPTY, context)? })
    }

    /// The components of the spin.
    pub fn spin(&self) -> SpinVector<S> {
        let twice = self.site.sectors.len() - 1;
        let raise = (1..=twice).map(|k| ((k - 1, k), ((k * (twice + 1 - k)) as f64).sqrt()));
        SpinVector { raise: self.site.sparse(raise) }
    }

    /// `S·S` on two such sites.
    pub fn exchange(&self) -> Operator<S> {
        self.spin().dot(&self.spin())
    }
}

/// The components of the spin of one site.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*};
/// let s = Spin::<Trivial>::new(1.0)?.spin();
/// let vanishes = |x: Operator<Trivial>| x.to_tensor().is_ok_and(|x| x.norm() < 1e-14);
/// assert!(vanishes(s.x() * s.y() - s.y() * s.x() - Complex64::I * s.z()));
/// assert!(vanishes(s.raising() + s.lowering() - 2.0 * s.x()));
/// assert!(vanishes(s.x().kron(&s.x()) + s.y().kron(&s.y()) + s.z().kron(&s.z()) - s.dot(&s)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpinVector<S: ClebschGordan> {
    pub(super) raise: Operator<S>,
}

impl<S: ClebschGordan> SpinVector<S> {
    /// `S⁺`.
    pub fn raising(&self) -> Operator<S> {
        self.raise.clone()
    }

    /// `S⁻`.
    pub fn lowering(&self) -> Operator<S> {
        self.raise.adjoint()
    }

    /// `Sˣ`.
    pub fn x(&self) -> Operator<S> {
        0.5 * self.raise.plus_adjoint()
    }

    /// `Sʸ`.
    pub fn y(&self) -> Operator<S> {
        (Complex64::new(0.0, -0.5) * &self.raise).plus_adjoint()
    }

    /// `Sᶻ`.
    pub fn z(&self) -> Operator<S> {
        0.5 * (&self.raise * self.lowering() - self.lowering() * &self.raise)
    }

    /// `S·S` on two sites: this one, and then that of `other`.
    pub fn dot(&self, other: &Self) -> Operator<S> {
        let flips = self.raise.kron(&other.lowering()) + self.lowering().kron(&other.raise);
        self.z().kron(&other.z()) + 0.5 * flips
    }
}
