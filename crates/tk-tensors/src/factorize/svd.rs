//! The singular value decomposition.

use ndarray::{ArrayView1, Axis};
use tk_dense::linalg::{self, Extent};
use tk_dense::{Scalar, vector};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{HomSpace, Space};

use crate::blockwise::BySector;
use crate::{DiagonalTensor, Sampling, TensorMap, Truncation};

const OPERATION: &str = "compute the SVD";

/// A singular value decomposition `t ≈ u * s * vh`, and what its truncation has cost.
#[derive(Clone)]
#[non_exhaustive]
pub struct Svd<S, T: Scalar = f64> {
    /// The left singular vectors `codomain ← bond`, with `u† u = 1`.
    pub u: TensorMap<S, T>,
    /// The singular values, in falling order within each sector. Their space is the bond.
    pub s: DiagonalTensor<S, T::Real>,
    /// The right singular vectors `bond ← domain`, with `vh vh† = 1`.
    pub vh: TensorMap<S, T>,
    /// `‖t − u s vh‖` but for rounding: `√(Σ d_c σ²)` over the dropped values.
    pub error: f64,
    /// The error over `‖t‖`, and 0 for a zero tensor.
    pub relative_error: f64,
    /// The square of the relative error.
    pub discarded_weight: f64,
}

impl<S: Sector, T: Scalar> Svd<S, T> {
    /// The record of factors that were found in another way. `error` is the norm of what they leave out.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 3".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let svd = Svd::new(one.clone(), DiagonalTensor::identity(&v)?, one, 1.0);
    /// assert!((svd.discarded_weight - 0.25).abs() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn new(
        u: TensorMap<S, T>,
        s: DiagonalTensor<S, T::Real>,
        vh: TensorMap<S, T>,
        error: f64,
    ) -> Self {
        let relative_error = if error > 0.0 { error / s.norm().hypot(error) } else { 0.0 };
        Self { u, s, vh, error, relative_error, discarded_weight: relative_error.powi(2) }
    }
}

impl<S: Sector, T: Scalar> std::fmt::Debug for Svd<S, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { u, s, vh, error, .. } = self;
        let mut record = f.debug_struct("Svd");
        record.field("u", u).field("s", s).field("vh", vh).field("error", error);
        record.finish_non_exhaustive()
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The compact singular value decomposition, on the bond of [`qr`](Self::qr).
    ///
    /// In each column of `u`, the first entry whose squared modulus is at least `π/4` of the largest
    /// is real and positive.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
    /// let t: TensorMap<Su2> = TensorMap::random([&v, &v], [&v], rng)?;
    /// // Leg 1 against legs 0 and 2.
    /// let split = t.permute(&[1], &[0, 2])?;
    /// let svd = split.svd()?;
    /// assert!((&svd.u * &svd.s * &svd.vh - split).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn svd(&self) -> Result<Svd<S, T>> {
        self.svd_truncated(Truncation::none())
    }

    /// The part of the [`svd`](Self::svd) that `truncation` keeps.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::{TensorMap, Truncation}};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<Su2> = "0 => 4, 1/2 => 3".parse()?;
    /// let t: TensorMap<Su2> = TensorMap::random([&v], [&v], rng)?;
    /// let svd = t.svd_truncated(Truncation::max_dim(6).relative_error(1e-10))?;
    /// assert!(svd.s.space().dim() <= 6.0);
    /// assert!(((&svd.u * &svd.s * &svd.vh - t).norm() - svd.error).abs() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr), or if the [`Truncation`] is not valid.
    pub fn svd_truncated(&self, truncation: Truncation<S>) -> Result<Svd<S, T>> {
        truncation.check(self.space())?;
        let exact = |sector: &S, a: ndarray::ArrayView2<'_, T>| {
            Ok((linalg::svd_leading(a, truncation.most_copies(sector).unwrap_or(usize::MAX))?, 0.0))
        };
        self.truncate_svd(&self.per_block(OPERATION, Extent::Compact, exact)?, &truncation)
    }

    /// Like [`svd_truncated`](Self::svd_truncated), from a seeded random sample of each block's
    /// range. It is faster where few values of a large block are kept.
    ///
    /// The vectors are orthonormal to rounding, and no value exceeds the true one. The error that
    /// is returned is measured, so it is the true one, and may exceed the least possible. For a
    /// bound, see [`tk_dense::linalg::svd_randomized`].
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{Sampling, TensorMap, Truncation}};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let (v, few): (Space<U1>, Space<U1>) = ("0 => 80".parse()?, "0 => 3".parse()?);
    /// let x: TensorMap<U1> = TensorMap::random([&v], [&few], rng)?;
    /// let svd = (&x * x.adjoint()).svd_randomized(Truncation::max_dim(3), Sampling::with_seed(1))?;
    /// assert!(svd.relative_error < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`svd_truncated`](Self::svd_truncated), or if the truncation has neither
    /// [`max_dim`](Truncation::max_dim) nor [`within`](Truncation::within) to size the sample by.
    pub fn svd_randomized(
        &self,
        truncation: Truncation<S>,
        sampling: Sampling,
    ) -> Result<Svd<S, T>> {
        truncation.check(self.space())?;
        if truncation.most_copies(&S::unit()).is_none() {
            bail!(Argument, "a randomized SVD needs a truncation with `max_dim` or `within`");
        }
        let blocks = self.per_block(OPERATION, Extent::Compact, |sector, a| {
            linalg::svd_randomized(a, sought_rank(&truncation, sector).min(a.nrows()), sampling)
        })?;
        self.truncate_svd(&blocks, &truncation)
    }

    /// The random matrices `domain ← samples` from which [`svd_randomized`](Self::svd_randomized)
    /// has found `svd`. Sectors in which that is exact but for rounding have no samples.
    #[doc(hidden)]
    pub fn samples_behind(
        &self,
        svd: &Svd<S, T>,
        truncation: &Truncation<S>,
        sampling: Sampling,
    ) -> Result<Self> {
        let residual =
            self.compose(&svd.vh.adjoint())? - svd.u.scale_leg(self.codomain().len(), &svd.s)?;
        let samples = residual.space().blocks().filter_map(|block| {
            let own = self.space().block(block.sector)?;
            let count = sought_rank(truncation, own.sector).saturating_add(sampling.oversampling);
            let rounding = 100.0 * T::EPSILON * vector::norm(&self.entries()[own.range()]);
            let is_exact = count >= own.rows.min(own.columns)
                || vector::norm(&residual.entries()[block.range()]) <= rounding;
            (!is_exact).then(|| (own.sector.clone(), count))
        });
        let mut random = Self::zeros(self.domain(), [&Space::new(samples)?])?;
        for (_, block) in random.blocks_mut() {
            let mut entry = sampling.entries();
            block.reversed_axes().iter_mut().for_each(|x| *x = T::nearest(entry()));
        }
        Ok(random)
    }

    /// The singular values of [`svd`](Self::svd) alone.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert!((t.svd_values()?.norm() - t.norm()).abs() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn svd_values(&self) -> Result<DiagonalTensor<S, T::Real>> {
        let operation = "compute singular values";
        self.per_block(operation, Extent::Compact, |_, a| linalg::svd_values(a))?.diagonal(|s| s)
    }

    /// `(u, s, vh)` with `self = u * s * vh` and unitary `u` and `vh`. So `s` maps the fused domain
    /// to the fused codomain, and its blocks are rectangles with the values on their diagonals.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (u, s, vh) = t.svd_full()?;
    /// assert_eq!(s.leg(0), v.fuse(&v)?);
    /// assert!((u * s * vh - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn svd_full(&self) -> Result<(Self, TensorMap<S, T::Real>, Self)> {
        let blocks =
            self.per_block(OPERATION, Extent::Full, |_, a| linalg::svd(a, Extent::Full))?;
        let (left, right) = (blocks.bond(|f| f.u.ncols())?, blocks.bond(|f| f.vh.nrows())?);
        Ok((
            blocks.tensor(&HomSpace::new(self.codomain(), [&left])?, |f| &f.u)?,
            blocks.fill(&HomSpace::new([&left], [&right])?, |_, f, mut s| {
                s.diag_mut().assign(&ArrayView1::from(&f.s));
            })?,
            blocks.tensor(&HomSpace::new([&right], self.domain())?, |f| &f.vh)?,
        ))
    }

    /// Each block comes with the norm of the part that its factors leave out.
    fn truncate_svd(
        &self,
        blocks: &BySector<S, (linalg::Svd<T>, f64)>,
        truncation: &Truncation<S>,
    ) -> Result<Svd<S, T>> {
        let unseen =
            blocks.iter().map(|(c, (_, rest))| c.dim().sqrt() * rest).fold(0.0, f64::hypot);
        let kept = truncation.select(&blocks.diagonal(|(f, _)| &f.s)?, unseen)?;
        let bond = kept.values.space();
        Ok(Svd {
            u: blocks.fill(&HomSpace::new(self.codomain(), [bond])?, |c, (f, _), u| {
                kept.copy(c, Axis(1), &f.u, u);
            })?,
            vh: blocks.fill(&HomSpace::new([bond], self.domain())?, |c, (f, _), vh| {
                kept.copy(c, Axis(0), &f.vh, vh);
            })?,
            error: kept.error,
            relative_error: kept.relative_error,
            discarded_weight: kept.relative_error.powi(2),
            s: kept.values,
        })
    }
}

/// One more than can be kept, since the first value that does not fit decides where the cut falls.
fn sought_rank<S: Sector>(truncation: &Truncation<S>, sector: &S) -> usize {
    truncation.most_copies(sector).map_or(usize::MAX, |n| n.saturating_add(1))
}
