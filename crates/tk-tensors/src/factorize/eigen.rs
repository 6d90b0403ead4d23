//! Eigendecompositions, Hermitian and general.

use ndarray::{Array2, ArrayView2, Axis};
use tk_dense::Scalar;
use tk_dense::linalg::{self, Extent};
use tk_sectors::precision::{is_single_rounding, single_precision_advice};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;

use crate::blockwise::DenseResult;
use crate::truncation::Kept;
use crate::{DiagonalTensor, TensorMap, Truncation};

const OPERATION: &str = "diagonalize";

/// Eigenvalues of type `V` and eigenvectors with entries of type `T`, such that
/// `t * vectors = vectors * values`, and what their truncation has cost.
#[derive(Clone)]
#[non_exhaustive]
pub struct Eigen<S, V = f64, T = V> {
    /// The eigenvalues. Their space is the bond.
    pub values: DiagonalTensor<S, V>,
    /// The eigenvectors `codomain ← bond`, as unit columns with the phases of [`TensorMap::svd`].
    pub vectors: TensorMap<S, T>,
    /// `√(Σ d_c |λ|²)` over the dropped values. For a Hermitian map that is its distance from
    /// `vectors * values * vectors†`.
    pub error: f64,
    /// The error over the norm of all the values, and 0 if that is zero.
    pub relative_error: f64,
    /// The square of the relative error.
    pub discarded_weight: f64,
}

impl<S, V, T> Eigen<S, V, T> {
    fn new(
        Kept { values, error, relative_error, .. }: Kept<S, V>,
        vectors: TensorMap<S, T>,
    ) -> Self {
        Self { values, vectors, error, relative_error, discarded_weight: relative_error.powi(2) }
    }
}

impl<S: Sector, V: Scalar, T: Scalar> std::fmt::Debug for Eigen<S, V, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { values, vectors, error, .. } = self;
        let mut record = f.debug_struct("Eigen");
        record.field("values", values).field("vectors", vectors).field("error", error);
        record.finish_non_exhaustive()
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The real eigenvalues of a Hermitian map, lowest first within each sector, and its unitary
    /// map of eigenvectors. The bond is the fused domain.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let swap = TensorMap::<Su2>::identity([&spin, &spin])?.permute(&[1, 0], &[2, 3])?;
    /// let energies = swap.eigh()?.values;
    /// assert!((energies.block(&Su2::spin(0)).unwrap()[0] + 1.0).abs() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain and the domain differ, or as for [`qr`](Self::qr). Also unless the map
    /// [`is_hermitian`](Self::is_hermitian) to `ε^(2/3)`, which is 4e-11 in double precision: use
    /// [`project_hermitian`](Self::project_hermitian) to allow more.
    pub fn eigh(&self) -> Result<Eigen<S, T::Real, T>> {
        self.eigh_truncated(Truncation::none())
    }

    /// The part of [`eigh`](Self::eigh) that `truncation` keeps. It ranks the values by modulus,
    /// and forms only the vectors that are kept.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t = DiagonalTensor::from_entries(&v, vec![1.0, -4.0, 2.0])?.to_full()?;
    /// let eigen = t.eigh_truncated(Truncation::max_dim(2))?;
    /// assert_eq!((eigen.values.entries(), eigen.error), (&[-4.0, 2.0][..], 1.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`eigh`](Self::eigh), or if the [`Truncation`] is not valid.
    pub fn eigh_truncated(&self, truncation: Truncation<S>) -> Result<Eigen<S, T::Real, T>> {
        self.check_hermitian()?;
        if truncation.keeps_all() {
            return self.eigen(linalg::eigh, &truncation);
        }
        truncation.check(self.space())?;
        let spectra =
            self.per_block(OPERATION, Extent::Compact, |_, a| linalg::eigh_spectrum(a))?;
        let kept = truncation.select(&spectra.diagonal(|spectrum| &spectrum.values)?, 0.0)?;
        let space = HomSpace::new(self.codomain(), [kept.values.space()])?;
        let vectors = self.map_blocks(OPERATION, &space, |c, a| match kept.numbers(c) {
            chosen if chosen.is_empty() => Ok(Array2::zeros((0, 0))),
            chosen => spectra.get(c).expect("each block has a spectrum").vectors(a, &chosen),
        })?;
        Ok(Eigen::new(kept, vectors))
    }

    /// The eigenvalues of [`eigh`](Self::eigh) alone.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t = DiagonalTensor::from_entries(&v, vec![1.0, -4.0, 2.0])?.to_full()?;
    /// assert_eq!(t.eigh_values()?.entries(), [-4.0, 1.0, 2.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`eigh`](Self::eigh).
    pub fn eigh_values(&self) -> Result<DiagonalTensor<S, T::Real>> {
        self.check_hermitian()?;
        self.per_block(OPERATION, Extent::Compact, |_, a| linalg::eigh_values(a))?.diagonal(|x| x)
    }

    /// The complex eigenvalues and right eigenvectors of any map from a space to itself.
    ///
    /// Within a sector the values fall in modulus, and on a tie in their real and then imaginary
    /// part. For a defective map, some of the vectors are nearly or exactly parallel.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// let eigen = t.eig()?;
    /// assert!((t * &eigen.vectors - &eigen.vectors * &eigen.values).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain and the domain differ, or as for [`qr`](Self::qr).
    pub fn eig(&self) -> Result<Eigen<S, T::Complex>> {
        self.eig_truncated(Truncation::none())
    }

    /// The part of [`eig`](Self::eig) that `truncation` keeps. It ranks the values by modulus.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// let leading = t.eig_truncated(Truncation::max_dim(1))?;
    /// assert!((t * &leading.vectors - &leading.vectors * &leading.values).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`eig`](Self::eig), or if the [`Truncation`] is not valid.
    pub fn eig_truncated(&self, truncation: Truncation<S>) -> Result<Eigen<S, T::Complex>> {
        self.check_square(OPERATION)?;
        self.eigen(linalg::eig, &truncation)
    }

    /// The eigenvalues of [`eig`](Self::eig) alone.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// assert!((t.eig_values()?.trace() - t.trace()?).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`eig`](Self::eig).
    pub fn eig_values(&self) -> Result<DiagonalTensor<S, T::Complex>> {
        self.check_square(OPERATION)?;
        self.per_block(OPERATION, Extent::Compact, |_, a| linalg::eig_values(a))?.diagonal(|x| x)
    }

    fn check_hermitian(&self) -> Result<()> {
        self.check_square(OPERATION)?;
        let (defect, tolerance) = (self.hermiticity_defect(OPERATION)?, T::EPSILON.powf(2.0 / 3.0));
        if let (defect, Some(sector)) = defect
            && defect > tolerance
        {
            bail!(
                Numerical,
                "the map is not Hermitian, least so in sector {}: ‖t − t†‖ / 2‖t‖ is {defect:.1e}, \
                 above {tolerance:.1e}. Use `eig`, or `project_hermitian` first{}.",
                sector.label(),
                single_precision_advice(T::EPSILON < 1e-10 && is_single_rounding(defect))
            );
        }
        Ok(())
    }

    fn eigen<V: Scalar, U: Scalar>(
        &self,
        kernel: fn(ArrayView2<'_, T>) -> DenseResult<linalg::Eigen<V, U>>,
        truncation: &Truncation<S>,
    ) -> Result<Eigen<S, V, U>> {
        truncation.check(self.space())?;
        let blocks = self.per_block(OPERATION, Extent::Compact, |_, a| kernel(a))?;
        let kept = truncation.select(&blocks.diagonal(|eigen| &eigen.values)?, 0.0)?;
        let space = HomSpace::new(self.codomain(), [kept.values.space()])?;
        let vectors =
            blocks.fill(&space, |c, eigen, v| kept.copy(c, Axis(1), &eigen.vectors, v))?;
        Ok(Eigen::new(kept, vectors))
    }
}
