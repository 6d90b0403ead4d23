//! Bosons, up to a largest number on a site.

use tk_sectors::{ClebschGordan, Result};

use super::labels::{self, Filling, State};
use super::{MAX_STATES, Operator, Site, is_a_site};

/// A site whose state `n` holds `n` bosons. See the [symmetries](super#symmetries).
///
/// ```
/// # use {tk_mps::sites::Boson, tk_sectors::*};
/// let site = Boson::<U1>::new(3)?;
/// assert_eq!(site.number().to_tensor()?.trace()?.re, 6.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Boson<S: ClebschGordan> {
    site: Site<S>,
}

is_a_site!(Boson);

impl<S: ClebschGordan> Boson<S> {
    /// The site for at most so many bosons.
    ///
    /// # Errors
    ///
    /// If that is not from 1 to 63, or the symmetry is not one for bosons.
    pub fn new(max_occupation: usize) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::new_with(max_occupation, &Default::default())
    }

    /// As [`new`](Self::new), for a symmetry that is chosen at run time.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Boson::<AnySector>::new_with(3, &"Z2".parse()?)?;
    /// assert_eq!(site.space().degeneracies(), [2, 2]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn new_with(max_occupation: usize, context: &S::Context) -> Result<Self> {
        Self::at_filling(max_occupation, Filling::EMPTY, context)
    }

    /// As [`new_with`](Self::new_with), with the charge counted from a filling.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Boson::<U1>::at_filling(2, Filling::new(1, 1), &())?;
    /// assert_eq!(site.states(), [-1, 0, 1].map(U1::new));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if the filling has no sites.
    pub fn at_filling(
        max_occupation: usize,
        filling: Filling,
        context: &S::Context,
    ) -> Result<Self> {
        if !(1..MAX_STATES).contains(&max_occupation) {
            bail!(Argument, "a site holds from 1 to 63 bosons at most, and not {max_occupation}");
        }
        let state = |particles| State { particles, ..State::default() };
        let states: Vec<State> = (0..=max_occupation as i64).map(state).collect();
        Ok(Self { site: labels::site("bosons", &states, filling, context)? })
    }

    /// `b`. Its adjoint creates a boson.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let b = Boson::<U1>::new(4)?.annihilate();
    /// assert_eq!(b.to_matrix()?[[3, 4]].re, 2.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn annihilate(&self) -> Operator<S> {
        self.site.sparse((1..self.site.sectors.len()).map(|n| ((n - 1, n), (n as f64).sqrt())))
    }

    /// `n = b† b`.
    pub fn number(&self) -> Operator<S> {
        self.site.diagonal(|n| n as f64)
    }

    /// `b₁† b₂ + b₂† b₁`.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let hopping = Boson::<U1>::new(1)?.hopping().to_matrix()?;
    /// assert_eq!([hopping[[1, 2]].re, hopping[[2, 1]].re], [1.0; 2]); // between |01⟩ and |10⟩
    /// # Ok::<(), Error>(())
    /// ```
    pub fn hopping(&self) -> Operator<S> {
        self.annihilate().adjoint().kron(&self.annihilate()).plus_adjoint()
    }
}
