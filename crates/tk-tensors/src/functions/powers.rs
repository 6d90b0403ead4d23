//! The exponential, the logarithm and powers of a map from a space to itself.

use ndarray::{Array2, ArrayView2};
use tk_dense::Error::{NoRealResult, Singular};
use tk_dense::Scalar;
use tk_dense::linalg::{self, Analytic, Extent};
use tk_sectors::{Result, Sector, bail};

use super::cutoff::{check_exponent, rounding};
use crate::blockwise::DenseResult;
use crate::{Cutoff, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The exponential.
    ///
    /// ```
    /// # use {tk_sectors::{Complex64, Su2}, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let swap = TensorMap::<Su2>::identity([&spin, &spin])?.permute(&[1, 0], &[2, 3])?;
    /// let gate = (swap * Complex64::new(0.0, -0.1)).exp()?;
    /// assert!(gate.is_isometric(1e-14)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the codomain and the domain differ, an entry is not finite, or the result overflows or
    /// would be decided by rounding errors.
    pub fn exp(&self) -> Result<Self> {
        self.apply("take the exponential", linalg::exp)
    }

    /// The principal logarithm, whose eigenvalues have imaginary parts in `(−π, π]`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// let h = t.project_hermitian()?;
    /// assert!((h.exp()?.log()? - h).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`exp`](Self::exp), or if the map is singular, or real with a negative eigenvalue.
    pub fn log(&self) -> Result<Self> {
        self.apply("take the logarithm", linalg::log)
    }

    /// The principal square root: the [`power`](Self::power) ½.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// assert!(((t.adjoint() * &t).sqrt()? - t.left_polar()?.1).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`power`](Self::power).
    pub fn sqrt(&self) -> Result<Self> {
        self.power(0.5)
    }

    /// The principal power. A whole exponent needs only products and the inverse.
    ///
    /// For a root of a real Hermitian map, negative eigenvalues within [`Cutoff::Rounding`] of the
    /// whole tensor count as zero. So a density matrix always has a real square root.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 3, 1 => 2".parse()?, "0 => 2".parse()?);
    /// let x: TensorMap<U1> = TensorMap::random([&v], [&w], rng)?;
    /// let density = &x * x.adjoint();
    /// assert!((density.sqrt()?.power(2.0)? - density).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`exp`](Self::exp), or if the exponent is not finite, or negative for a singular map,
    /// or not whole for a real map with a negative eigenvalue.
    pub fn power(&self, exponent: f64) -> Result<Self> {
        check_exponent(exponent)?;
        self.apply(POWER, |a| linalg::power(a, exponent)).or_else(|error| {
            // A block that holds nothing but rounding errors cannot tell so by itself.
            let is_root = exponent > 0.0 && exponent.fract() != 0.0;
            if !is_root || self.is_hermitian(rounding::<T>(self.size())) != Ok(true) {
                return Err(error);
            }
            let eigen = self.eigh()?;
            let roots = eigen.values.convert::<T>().power(exponent)?;
            eigen
                .vectors
                .scale_leg(self.codomain().len(), &roots)?
                .compose(&eigen.vectors.adjoint())
        })
    }

    /// Like [`power`](Self::power), but eigenvalues whose modulus is at most the cutoff give zero.
    /// A relative cutoff refers to the largest singular value of the whole tensor.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t = DiagonalTensor::<U1>::from_entries(&v, vec![4.0, 0.0, 1.0])?.to_full()?;
    /// let whitener = t.power_with_cutoff(-0.5, Cutoff::Rounding)?;
    /// assert!((whitener.trace()? - 1.5).abs() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`power`](Self::power), or if the cutoff is negative or not finite.
    pub fn power_with_cutoff(&self, exponent: f64, cutoff: Cutoff) -> Result<Self> {
        check_exponent(exponent)?;
        let cutoff = self.absolute(cutoff)?;
        self.apply(POWER, |a| linalg::power_with_cutoff(a, exponent, cutoff))
    }

    /// The derivative of a function at this map, in a `direction` of the same space.
    #[doc(hidden)]
    pub fn derivative(&self, function: Analytic, direction: &Self) -> Result<Self> {
        // A block that holds nothing but rounding errors cannot tell so by itself.
        let noise = rounding::<T>(self.size()) * self.norm();
        let is_flat_at_zero = matches!(function, Analytic::Power(1.0..));
        let blocks = self.per_block(DERIVATIVE, Extent::Compact, |sector, a| {
            let e = direction.block(sector).expect("both have the same space");
            match linalg::derivative(function, a, e) {
                Err(NoRealResult) if is_flat_at_zero && a.iter().all(|x| x.modulus() <= noise) => {
                    Ok(Some(Array2::zeros(e.dim())))
                }
                Err(Singular | NoRealResult) => Ok(None),
                result => result.map(Some),
            }
        })?;
        if let Some((sector, _)) = blocks.iter().find(|(_, block)| block.is_none()) {
            bail!(
                Numerical,
                "the function has no derivative here: a root, a logarithm or an inverse has one only \
                 at an invertible map off its branch cut, and sector {} is not",
                sector.label()
            );
        }
        blocks.tensor(self.space(), |block| block.as_ref().expect("each was looked at"))
    }

    fn apply(
        &self,
        operation: &str,
        function: impl Fn(ArrayView2<'_, T>) -> DenseResult<Array2<T>> + Sync,
    ) -> Result<Self> {
        self.check_square(&format!("{operation} of"))?;
        self.map_blocks(operation, self.space(), |_, a| function(a))
    }
}

const POWER: &str = "take a power";
const DERIVATIVE: &str = "differentiate a function";
