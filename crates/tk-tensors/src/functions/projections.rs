//! Tests for Hermitian and isometric maps, and projections onto them.

use tk_dense::linalg::{self, Extent};
use tk_dense::{Scalar, vector};
use tk_sectors::{Result, Sector, bail};

use super::cutoff::check_tolerance;
use crate::TensorMap;
use crate::construct::check_fits;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Whether the codomain is the domain, and `‖t − t†‖ / 2 ≤ tolerance · ‖t‖`.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let t: TensorMap<U1> = 1e-20 * TensorMap::<U1>::random([&v], [&v], rng)?;
    /// assert!(!t.is_hermitian(1e-12)? && t.project_hermitian()?.is_hermitian(0.0)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tolerance is negative or not finite, or an entry is not finite.
    pub fn is_hermitian(&self, tolerance: f64) -> Result<bool> {
        check_tolerance("a tolerance", tolerance)?;
        Ok(self.codomain() == self.domain()
            && self.hermiticity_defect("test for a Hermitian map")?.0 <= tolerance)
    }

    /// Whether `‖t† t − 1‖ ≤ tolerance · ‖1‖`. A map is unitary if its adjoint is isometric too.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert!(t.qr()?.0.is_isometric(1e-14)? && !t.is_isometric(1e-14)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`is_hermitian`](Self::is_hermitian).
    pub fn is_isometric(&self, tolerance: f64) -> Result<bool> {
        check_tolerance("a tolerance", tolerance)?;
        self.check_finite("test for an isometry")?;
        if !self.domain().fuse()?.fits_in(&self.codomain().fuse()?) {
            return Ok(false);
        }
        let mut defect = self.adjoint().compose(self)?;
        defect.blocks_mut().for_each(|(_, mut m)| m.diag_mut().map_inplace(|x| *x -= T::one()));
        Ok(defect.norm() <= tolerance * self.domain().dim().sqrt())
    }

    /// The nearest Hermitian map, `(t + t†) / 2`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// assert!((t.project_hermitian()? - (&t + t.adjoint()) / 2.0).norm() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain and the domain differ, or an entry is not finite.
    pub fn project_hermitian(&self) -> Result<Self> {
        self.check_square("take the Hermitian part of")?;
        self.check_finite("take the Hermitian part")?;
        let half = self * 0.5;
        Ok(half.adjoint() + half)
    }

    /// A nearest isometry: the `w` of [`left_polar`](Self::left_polar).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert!(t.project_isometric()?.is_isometric(1e-14)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the domain does not fit in the codomain, or as for [`qr`](Self::qr).
    pub fn project_isometric(&self) -> Result<Self> {
        check_fits(self.domain(), self.codomain(), "isometry")?;
        Ok(self.left_polar()?.0)
    }

    /// `‖t − t†‖ / 2‖t‖` of a square map, and the sector that adds most to it.
    pub(crate) fn hermiticity_defect(&self, operation: &str) -> Result<(f64, Option<&S>)> {
        let own =
            self.per_block(operation, Extent::Compact, |_, a| linalg::hermiticity_defect(a))?;
        let norm = self.norm();
        if norm.is_infinite() {
            bail!(Numerical, "cannot {operation}: the norm of the tensor overflows");
        }
        let shares = self.space().blocks().zip(own.iter()).map(|(block, (c, defect))| {
            let part = c.dim().sqrt() * vector::norm(&self.entries()[block.range()]);
            (if part > 0.0 { defect * (part / norm) } else { 0.0 }, block.sector)
        });
        let shares: Vec<_> = shares.collect();
        let worst = shares.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|&(_, sector)| sector);
        Ok((shares.iter().map(|&(share, _)| share).fold(0.0, f64::hypot), worst))
    }
}
