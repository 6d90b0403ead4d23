//! Factorizations with one isometric factor, and null spaces.

use ndarray::{Array2, ArrayView2};
use tk_dense::Scalar;
use tk_dense::linalg::{self, Extent};
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;

use crate::blockwise::DenseResult;
use crate::{Cutoff, TensorMap};

type Kernel<T> = fn(ArrayView2<'_, T>, Extent) -> DenseResult<(Array2<T>, Array2<T>)>;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// `(q, r)` with `self = q * r` and `q† q = 1`. The blocks of `r` are upper triangular, with a
    /// real diagonal that is not negative.
    ///
    /// The new bond is not dual, and holds each sector as often as the side that has fewer of it.
    /// Like every factorization, this one splits the codomain from the domain. For another split,
    /// [`permute`](Self::permute) or [`transpose`](Self::transpose) first.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (q, r) = t.qr()?;
    /// assert!(q.is_isometric(1e-14)? && (q * r - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry is not finite, or a factor overflows or is too large to allocate.
    pub fn qr(&self) -> Result<(Self, Self)> {
        self.two_factors("compute QR", linalg::qr, Extent::Compact)
    }

    /// [`qr`](Self::qr) with a unitary `q`: the bond is the fused codomain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (q, r) = t.qr_full()?;
    /// assert!(q.adjoint().is_isometric(1e-14)? && (q * r - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn qr_full(&self) -> Result<(Self, Self)> {
        self.two_factors("compute QR", linalg::qr, Extent::Full)
    }

    /// `(l, q)` with `self = l * q` and `q q† = 1`. The blocks of `l` are lower triangular, with a
    /// real diagonal that is not negative. The bond is that of [`qr`](Self::qr).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let (l, q) = t.lq()?;
    /// assert!(q.adjoint().is_isometric(1e-14)? && (l * q - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn lq(&self) -> Result<(Self, Self)> {
        self.two_factors("compute LQ", linalg::lq, Extent::Compact)
    }

    /// [`lq`](Self::lq) with a unitary `q`: the bond is the fused domain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let (l, q) = t.lq_full()?;
    /// assert!(q.is_isometric(1e-14)? && (l * q - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn lq_full(&self) -> Result<(Self, Self)> {
        self.two_factors("compute LQ", linalg::lq, Extent::Full)
    }

    /// `(q, l)` with `self = q * l` and `q† q = 1`. Each block of `l` is zero above the diagonal
    /// that ends in its last entry, and that diagonal is real and not negative.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (q, l) = t.ql()?;
    /// assert!(q.is_isometric(1e-14)? && (q * l - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn ql(&self) -> Result<(Self, Self)> {
        self.two_factors("compute QL", linalg::ql, Extent::Compact)
    }

    /// [`ql`](Self::ql) with a unitary `q`: the bond is the fused codomain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (q, l) = t.ql_full()?;
    /// assert!(q.adjoint().is_isometric(1e-14)? && (q * l - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn ql_full(&self) -> Result<(Self, Self)> {
        self.two_factors("compute QL", linalg::ql, Extent::Full)
    }

    /// `(r, q)` with `self = r * q` and `q q† = 1`. Each block of `r` is zero below the diagonal
    /// that ends in its last entry, and that diagonal is real and not negative.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let (r, q) = t.rq()?;
    /// assert!(q.adjoint().is_isometric(1e-14)? && (r * q - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn rq(&self) -> Result<(Self, Self)> {
        self.two_factors("compute RQ", linalg::rq, Extent::Compact)
    }

    /// [`rq`](Self::rq) with a unitary `q`: the bond is the fused domain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let (r, q) = t.rq_full()?;
    /// assert!(q.is_isometric(1e-14)? && (r * q - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn rq_full(&self) -> Result<(Self, Self)> {
        self.two_factors("compute RQ", linalg::rq, Extent::Full)
    }

    /// `(w, p)` with `self = w * p` and `p = √(self† self)`. There is no new bond: `w` has the
    /// space of `self`. It is an isometry if the domain fits in the codomain, and else a partial
    /// isometry of the highest rank.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let (w, p) = t.left_polar()?;
    /// assert!(w.is_isometric(1e-14)? && (&p * &p - t.adjoint() * &t).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn left_polar(&self) -> Result<(Self, Self)> {
        let blocks = self.per_block(POLAR, Extent::Compact, |_, a| linalg::left_polar(a))?;
        let square = self.space().between(self.domain(), self.domain())?;
        Ok((blocks.tensor(self.space(), |(w, _)| w)?, blocks.tensor(&square, |(_, p)| p)?))
    }

    /// `(p, w)` with `self = p * w` and `p = √(self self†)`. `w` is that of
    /// [`left_polar`](Self::left_polar), so `w w† = 1` if the codomain fits in the domain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let (p, w) = t.right_polar()?;
    /// assert!(p.is_hermitian(1e-14)? && (p * w - t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr).
    pub fn right_polar(&self) -> Result<(Self, Self)> {
        let blocks = self.per_block(POLAR, Extent::Compact, |_, a| linalg::right_polar(a))?;
        let square = self.space().between(self.codomain(), self.codomain())?;
        Ok((blocks.tensor(&square, |(p, _)| p)?, blocks.tensor(self.space(), |(_, w)| w)?))
    }

    /// The largest isometry `n: codomain ← bond` with `n† self = 0`, where singular values up to
    /// the cutoff count as zero. A relative cutoff refers to the largest of the whole tensor.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::{Cutoff, TensorMap}};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 2, 1 => 3".parse()?, "0 => 1".parse()?);
    /// let t: TensorMap<U1> = TensorMap::isometry([&v], [&w])?;
    /// assert_eq!(t.left_null(Cutoff::Rounding)?.domain()[0], "0 => 1, 1 => 3".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`qr`](Self::qr), or if the cutoff is negative or not finite.
    pub fn left_null(&self, cutoff: Cutoff) -> Result<Self> {
        let cutoff = self.absolute(cutoff)?;
        let blocks = self.per_block(NULL, Extent::Full, |_, a| linalg::left_null(a, cutoff))?;
        blocks.tensor(&HomSpace::new(self.codomain(), [&blocks.bond(Array2::ncols)?])?, |n| n)
    }

    /// The largest `n: bond ← domain` with `n n† = 1` and `self n† = 0`. The cutoff acts as in
    /// [`left_null`](Self::left_null).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v, &v], rng)?;
    /// let n = t.right_null(Cutoff::Rounding)?;
    /// assert_eq!(n.leg(0).dim(), 9.0 - 3.0);
    /// assert!((t * n.adjoint()).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`left_null`](Self::left_null).
    pub fn right_null(&self, cutoff: Cutoff) -> Result<Self> {
        let cutoff = self.absolute(cutoff)?;
        let blocks = self.per_block(NULL, Extent::Full, |_, a| linalg::right_null(a, cutoff))?;
        blocks.tensor(&HomSpace::new([&blocks.bond(Array2::nrows)?], self.domain())?, |n| n)
    }

    fn two_factors(&self, name: &str, kernel: Kernel<T>, extent: Extent) -> Result<(Self, Self)> {
        let blocks = self.per_block(name, extent, |_, a| kernel(a, extent))?;
        let bond = blocks.bond(|(left, _)| left.ncols())?;
        Ok((
            blocks.tensor(&HomSpace::new(self.codomain(), [&bond])?, |(left, _)| left)?,
            blocks.tensor(&HomSpace::new([&bond], self.domain())?, |(_, right)| right)?,
        ))
    }
}

const POLAR: &str = "compute a polar decomposition";
const NULL: &str = "compute a null space";
