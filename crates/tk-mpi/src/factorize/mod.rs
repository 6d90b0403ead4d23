//! Factorizations of split tensors. Each block is factorized whole, by one rank.

mod dealing;
mod selection;

use std::fmt;

use dealing::Dealing;
use ndarray::Axis;
use selection::{Selection, compact_bond};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::{DiagonalTensor, TensorMap, Truncation};

use crate::layout::Layout;
use crate::{Ranks, SplitTensor};

/// The [`Svd`](tk_tensors::Svd) of a split tensor, with the same fields.
///
/// ```
/// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// # fn main() -> ExitCode { run(|ranks| {
/// let v: Space<U1> = "0 => 5, 1 => 4".parse()?;
/// let t: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let svd = SplitTensor::from_whole(ranks, &t, 0)?.svd_truncated(Truncation::max_dim(4))?;
/// assert!(((svd.u.gather()? * &svd.s * svd.vh.gather()? - &t).norm() - svd.error).abs() < 1e-12);
/// # Ok::<(), Error>(()) }) }
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct SplitSvd<'r, S: Sector, T: Scalar = f64> {
    /// The left singular vectors.
    pub u: SplitTensor<'r, S, T>,
    /// The singular values. Every rank has them all.
    pub s: DiagonalTensor<S, T::Real>,
    /// The right singular vectors.
    pub vh: SplitTensor<'r, S, T>,
    /// `‖t − u s vh‖` but for rounding.
    pub error: f64,
    /// The error over `‖t‖`, and 0 for a zero tensor.
    pub relative_error: f64,
    /// The square of the relative error.
    pub discarded_weight: f64,
}

/// The [`Eigen`](tk_tensors::Eigen) of a Hermitian split tensor, with the same fields.
///
/// ```
/// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// # fn main() -> ExitCode { run(|ranks| {
/// let v: Space<U1> = "0 => 5, 1 => 4".parse()?;
/// let t: TensorMap<U1> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let h = t.project_hermitian()?;
/// let eigen = SplitTensor::from_whole(ranks, &h, 0)?.eigh()?;
/// let vectors = eigen.vectors.gather()?;
/// assert!((&h * &vectors - &vectors * &eigen.values).norm() < 1e-12);
/// # Ok::<(), Error>(()) }) }
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct SplitEigen<'r, S: Sector, T: Scalar = f64> {
    /// The eigenvalues. Every rank has them all.
    pub values: DiagonalTensor<S, T::Real>,
    /// The eigenvectors.
    pub vectors: SplitTensor<'r, S, T>,
    /// `√(Σ d_c λ²)` over the dropped values.
    pub error: f64,
    /// The error over the norm of all the values, and 0 if that is zero.
    pub relative_error: f64,
    /// The square of the relative error.
    pub discarded_weight: f64,
}

impl<S: Sector, T: Scalar> fmt::Debug for SplitSvd<'_, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { u, s, vh, error, .. } = self;
        let mut record = f.debug_struct("SplitSvd");
        record.field("u", u).field("s", s).field("vh", vh).field("error", error);
        record.finish_non_exhaustive()
    }
}

impl<S: Sector, T: Scalar> fmt::Debug for SplitEigen<'_, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { values, vectors, error, .. } = self;
        let mut record = f.debug_struct("SplitEigen");
        record.field("values", values).field("vectors", vectors).field("error", error);
        record.finish_non_exhaustive()
    }
}

/// How a factor in a space is split along a leg.
pub(crate) type Placing<S> = fn(&Ranks, &HomSpace<S>, usize) -> Result<Layout<S>>;

impl<'r, S: Sector, T: Scalar> SplitTensor<'r, S, T> {
    /// As [`TensorMap::svd_truncated`], with one truncation for all ranks.
    ///
    /// The blocks are dealt out by cost, and each must fit its rank. Ranks beyond the number of blocks
    /// stay idle. The factor that has the split leg is split along that, and the other along the bond.
    ///
    /// ```
    /// # use {rand::prelude::*, std::process::ExitCode, tk_mpi::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # fn main() -> ExitCode { run(|ranks| {
    /// let v: Space<Su2> = "0 => 5, 1/2 => 4, 1 => 1".parse()?;
    /// let t: TensorMap<Su2> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
    /// let split = SplitTensor::from_whole(ranks, &t, 0)?;
    ///
    /// let svd = split.svd_truncated(Truncation::max_dim(8))?;
    /// assert!(((svd.u.gather()? * &svd.s * svd.vh.gather()? - &t).norm() - svd.error).abs() < 1e-12);
    /// let (q, r) = split.qr()?;
    /// assert!((q.gather()? * r.gather()? - &t).norm() < 1e-12);
    /// let square = SplitTensor::from_whole(ranks, &(&t * t.adjoint()), 0)?;
    /// assert_eq!(square.eigh_truncated(Truncation::max_dim(8))?.values.space(), svd.s.space());
    /// # Ok::<(), Error>(()) }) }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::svd_truncated`].
    pub fn svd_truncated(&self, truncation: Truncation<S>) -> Result<SplitSvd<'r, S, T>> {
        let work = format!("takes the SVD of {self:?} with {truncation:?}");
        self.ranks.together(work, || self.svd_placed(truncation, Layout::balanced))
    }

    pub(crate) fn svd_placed(
        &self,
        truncation: Truncation<S>,
        placing: Placing<S>,
    ) -> Result<SplitSvd<'r, S, T>> {
        let dealing = Dealing::new(self.ranks, self.space());
        let own = dealing.deal(self)?.svd()?;
        let kept = Selection::new(self.ranks, self.space(), &own.s, truncation)?;
        let bond = kept.values.space();
        Ok(SplitSvd {
            u: self.left_factor(&dealing, &kept.vectors(&own.u, Axis(1))?, bond, placing)?,
            vh: self.right_factor(&dealing, &kept.vectors(&own.vh, Axis(0))?, bond, placing)?,
            error: kept.error,
            relative_error: kept.relative_error,
            discarded_weight: kept.relative_error.powi(2),
            s: kept.values,
        })
    }

    /// As [`TensorMap::qr`], in the way of [`svd_truncated`](Self::svd_truncated).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::qr`].
    pub fn qr(&self) -> Result<(Self, Self)> {
        self.ranks
            .together(format_args!("takes the QR of {self:?}"), || self.qr_placed(Layout::balanced))
    }

    pub(crate) fn qr_placed(&self, placing: Placing<S>) -> Result<(Self, Self)> {
        let (dealing, bond) = (Dealing::new(self.ranks, self.space()), compact_bond(self.space())?);
        let (q, r) = dealing.deal(self)?.qr()?;
        Ok((
            self.left_factor(&dealing, &q, &bond, placing)?,
            self.right_factor(&dealing, &r, &bond, placing)?,
        ))
    }

    /// As [`TensorMap::eigh`], in the way of [`svd_truncated`](Self::svd_truncated).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eigh`].
    pub fn eigh(&self) -> Result<SplitEigen<'r, S, T>> {
        self.eigh_truncated(Truncation::none())
    }

    /// As [`TensorMap::eigh_truncated`], in the way of [`svd_truncated`](Self::svd_truncated).
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::eigh_truncated`].
    pub fn eigh_truncated(&self, truncation: Truncation<S>) -> Result<SplitEigen<'r, S, T>> {
        let (ranks, space) = (self.ranks, self.space());
        ranks.together(format!("diagonalizes {self:?} with {truncation:?}"), || {
            if space.codomain() != space.domain() {
                bail!(SpaceMismatch, "cannot diagonalize {space:#}: its two sides differ");
            }
            // The defect counts against the whole norm, since some blocks may be all rounding errors.
            let dealing = Dealing::new(ranks, space);
            let dealt = dealing.deal(self)?;
            let hermitian = dealt.project_hermitian()?;
            let defect = ranks.norm_of_all((&dealt - &hermitian).norm())? / self.norm()?;
            let tolerance = T::EPSILON.powf(2.0 / 3.0);
            if defect > tolerance {
                bail!(
                    Numerical,
                    "the map is not Hermitian: ‖t − t†‖ / 2‖t‖ is {defect:.1e}, above {tolerance:.1e}"
                );
            }
            let own = hermitian.eigh()?;
            let kept = Selection::new(ranks, space, &own.values, truncation)?;
            let vectors = kept.vectors(&own.vectors, Axis(1))?;
            Ok(SplitEigen {
                vectors: self.left_factor(&dealing, &vectors, kept.values.space(), Layout::balanced)?,
                error: kept.error,
                relative_error: kept.relative_error,
                discarded_weight: kept.relative_error.powi(2),
                values: kept.values,
            })
        })
    }

    /// The factor `codomain ← bond`, from each rank's blocks of it.
    fn left_factor(
        &self,
        dealing: &Dealing<'r, S>,
        own: &TensorMap<S, T>,
        bond: &Space<S>,
        placing: Placing<S>,
    ) -> Result<Self> {
        let codomain = self.space().codomain();
        let leg = self.leg().min(codomain.len());
        dealing.split(own, placing(self.ranks, &HomSpace::new(codomain, [bond])?, leg)?)
    }

    /// Likewise `bond ← domain`.
    fn right_factor(
        &self,
        dealing: &Dealing<'r, S>,
        own: &TensorMap<S, T>,
        bond: &Space<S>,
        placing: Placing<S>,
    ) -> Result<Self> {
        let leg = (self.leg() + 1).saturating_sub(self.space().codomain().len());
        dealing
            .split(own, placing(self.ranks, &HomSpace::new([bond], self.space().domain())?, leg)?)
    }
}
