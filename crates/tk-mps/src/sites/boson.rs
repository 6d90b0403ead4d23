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
    pub fn new(most: usize) -> Result<Self>
    where
        S::Context: Default,
    {
        Self::new_with(most, &Default::default())
    }

    /// As [`new`](Self::new), for a symmetry that is chosen at run time.
    pub fn new_with(most: usize, context: &S::Context) -> Result<Self> {
        Self::at_filling(most, Filling::EMPTY, context)
    }

    /// As [`new_with`](Self::new_with), with the charge counted from a filling.
    pub fn at_filling(most: usize, filling: Filling, context: &S::Context) -> Result<Self> {
        if !(1..MAX_STATES).contains(&most) {
            bail!(Argument, "a site holds from 1 to 63 bosons at most, and not {most}");
        }
        let state = |particles| State { particles, ..State::default() };
        let states: Vec<State> = (0..=most as i64).map(state).collect();
        Ok(Self { site: labels::site("bosons", &states, filling, context)? })
    }

    /// `b`. Its adjoint creates a boson.
    pub fn annihilate(&self) -> Operator<S> {
        self.site.sparse((1..self.site.sectors.len()).map(|n| ((n - 1, n), (n as f64).sqrt())))
    }

    /// `n = b† b`.
    pub fn number(&self) -> Operator<S> {
        self.site.diagonal(|n| n as f64)
    }

    /// `b₁† b₂ + b₂† b₁`.
    pub fn hopping(&self) -> Operator<S> {
        self.annihilate().adjoint().kron(&self.annihilate()).plus_adjoint()
    }
}
