//! Moving the centre, and truncating the bonds that it crosses.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::{DiagonalTensor, Svd, TensorMap, Truncation};

use super::Mps;
use crate::Side;

/// `matrix ≈ isometry · rest`, where the rest has been scaled to the norm of the matrix.
pub(crate) struct Cut<S: Sector, T: Scalar> {
    pub isometry: TensorMap<S, T>,
    pub rest: TensorMap<S, T>,
    /// The singular values of the rest.
    pub values: DiagonalTensor<S, T::Real>,
    pub discarded_weight: f64,
}

/// Beside what the truncation drops, it drops rounding errors.
pub(crate) fn cut<S: Sector, T: Scalar>(
    matrix: &TensorMap<S, T>,
    truncation: &Truncation<S>,
) -> Result<Cut<S, T>> {
    cut_by(matrix, truncation, TensorMap::svd_truncated)
}

/// As [`cut`], with this way to make the SVD.
pub(crate) fn cut_by<S: Sector, T: Scalar>(
    matrix: &TensorMap<S, T>,
    truncation: &Truncation<S>,
    svd_truncated: impl FnOnce(&TensorMap<S, T>, Truncation<S>) -> Result<Svd<S, T>>,
) -> Result<Cut<S, T>> {
    let norm = matrix.norm();
    let svd = svd_truncated(matrix, truncation.clone().relative_threshold(8.0 * T::EPSILON))?;
    if norm == 0.0 {
        bail!(Numerical, "the state is zero");
    } else if svd.s.entries().is_empty() {
        bail!(Argument, "not even one multiplet of a bond is kept: use a larger `max_dim`");
    }
    let values = &svd.s * (norm / svd.s.norm());
    let rest = svd.vh.scale_leg(0, &values)?;
    Ok(Cut { isometry: svd.u, rest, values, discarded_weight: svd.discarded_weight })
}

impl<S: Sector, T: Scalar> Mps<S, T> {
    /// Changes the gauge, so that this site is the centre. With the last site all others are
    /// left-canonical, and with site 0 right-canonical.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let mut state: Mps<U1> = Mps::product([&up, &down])?;
    /// state.move_centre(0)?;
    /// assert_eq!(state.centre(), 0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such site.
    pub fn move_centre(&mut self, site: usize) -> Result<()> {
        if site >= self.num_sites() {
            let len = self.num_sites();
            bail!(Argument, "site {site} is out of range: there are {len}, counted from 0");
        }
        let side = if site > self.centre { Side::Left } else { Side::Right };
        while self.centre != site {
            let (isometry, rest) = side.view(&self.tensors[self.centre])?.qr()?;
            self.advance(side, &isometry, &rest)?;
        }
        Ok(())
    }

    /// Truncates every bond, and keeps the norm. It gives the sum of the discarded weights, which
    /// bounds the squared error of the state as a fraction.
    ///
    /// ```
    /// # use {tk_mps::{sites::*, *}, tk_sectors::*, tk_tensors::*};
    /// let site = Spin::<U1>::new(0.5)?;
    /// let [up, down] = [site.state(0)?, site.state(1)?];
    /// let mut state: Mps<U1> = Mps::product([&up, &down])?;
    /// state.add_scaled(0.5, &Mps::product([&down, &up])?)?;
    /// assert!((state.compress(Truncation::max_dim(1))? - 0.2).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the state is zero, or a bond would be empty. The state is then as it was.
    pub fn compress(&mut self, truncation: Truncation<S>) -> Result<f64> {
        let mut state = self.clone();
        state.move_centre(self.num_sites() - 1)?;
        let discarded_weight = state.truncate_back_to(0, &truncation)?;
        *self = state;
        Ok(discarded_weight)
    }

    /// Moves the centre left to this site. It gives the sum of the discarded weights.
    pub(super) fn truncate_back_to(
        &mut self,
        site: usize,
        truncation: &Truncation<S>,
    ) -> Result<f64> {
        let mut discarded_weight = 0.0;
        while self.centre > site {
            let cut = cut(&Side::Right.view(&self.tensors[self.centre])?, truncation)?;
            self.advance(Side::Right, &cut.isometry, &cut.rest)?;
            discarded_weight += cut.discarded_weight;
        }
        Ok(discarded_weight)
    }

    /// The centre and its neighbour away from `side`, as `[l, s; r, t]`.
    pub(crate) fn pair(&self, side: Side) -> Result<TensorMap<S, T>> {
        let left = self.centre.min(side.after(self.centre));
        self.tensors[left].compose(&self.tensors[left + 1].repartition(1)?)
    }

    /// Moves the centre one site away from `side`. `isometry · rest` is the centre or its pair, seen
    /// from there.
    pub(crate) fn advance(
        &mut self,
        side: Side,
        isometry: &TensorMap<S, T>,
        rest: &TensorMap<S, T>,
    ) -> Result<()> {
        let (next, far) = (side.after(self.centre), side.opposite());
        let mut seen = rest.adjoint();
        if rest.domain().len() == 1 {
            seen = far.view(&self.tensors[next])?.compose(&seen)?;
        }
        (self.tensors[self.centre], self.tensors[next]) = (side.view(isometry)?, far.view(&seen)?);
        self.centre = next;
        Ok(())
    }
}
