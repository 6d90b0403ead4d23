//! Maps one after another, and side by side.

use std::sync::Arc;

use tk_dense::{Promote, Scalar};
use tk_sectors::{Result, Sector};

use crate::plan::{Operation, Program};
use crate::{Promoted, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The composition `self ∘ other`: `codomain(self) ← domain(other)`. It is also `self * other`,
    /// and has no fermion sign.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(t.adjoint().compose(&t)?.space(), &HomSpace::new([&v], [&v])?);
    /// assert!(t.compose(&t).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the domain of `self` is not the codomain of `other`, or the result is too large.
    pub fn compose<U: Scalar>(
        &self,
        other: &TensorMap<S, U>,
    ) -> Result<TensorMap<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        self.composition(other)?.run(&[&self.try_convert()?, &other.try_convert()?])
    }

    /// Sets `target` to `alpha · self ∘ other + beta · target`. If `beta` is 0, its old entries are
    /// not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let mut sum = one.clone();
    /// one.compose_into(&one, 2.0, 1.0, &mut sum)?;
    /// assert_eq!(sum, one * 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`compose`](Self::compose), or if `target` has another space than the result. It is
    /// then unchanged.
    pub fn compose_into(&self, other: &Self, alpha: T, beta: T, target: &mut Self) -> Result<()> {
        self.composition(other)?.run_into(&[self, other], alpha, beta, target)
    }

    fn composition<U: Scalar>(&self, other: &TensorMap<S, U>) -> Result<Arc<Program>> {
        Program::combining(self.storage(), other.storage(), Operation::Compose)
    }

    /// The outer product `self ⊗ other`: the two maps side by side, so that the codomains are
    /// joined, and the domains too. No legs cross, and there is no fermion sign.
    ///
    /// ```
    /// # use {tk_sectors::Fibonacci, tk_spaces::Space, tk_tensors::TensorMap};
    /// let tau: Space<Fibonacci> = "tau => 1".parse()?;
    /// let one: TensorMap<Fibonacci> = TensorMap::identity([&tau])?;
    /// assert!((one.outer(&one)? - TensorMap::<_>::identity([&tau, &tau])?).norm() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the result is too large, or is complex for real tensors.
    pub fn outer<U: Scalar>(&self, other: &TensorMap<S, U>) -> Result<TensorMap<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        let program = Program::combining(self.storage(), other.storage(), Operation::Outer)?;
        program.run(&[&self.try_convert()?, &other.try_convert()?])
    }
}
