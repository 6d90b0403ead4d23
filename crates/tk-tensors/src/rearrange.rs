//! Moving the legs of one tensor.

use std::sync::Arc;

use tk_dense::Scalar;
use tk_fusiontrees::{AnyMove, AnyRules};
use tk_sectors::erased::AnyBraiding;
use tk_sectors::{Braided, Result, Sector, SymmetricBraiding, bail};

use crate::TensorMap;
use crate::plan::{Legs, Program, legs_around};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Turns the legs around the tensor, so that those in `codomain` and `domain` stand there. No
    /// legs cross: their cyclic order, along the codomain and back along the domain, must be kept.
    /// A leg that changes sides has its space dualized.
    ///
    /// ```
    /// # use {tk_sectors::Fibonacci, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<Fibonacci> = "1 => 1, tau => 2".parse()?;
    /// let t: TensorMap<_> = TensorMap::identity([&v, &v])?;
    /// assert_eq!(t.transpose(&[1, 3], &[0, 2])?.codomain()[..], [v.clone(), v.dual()]);
    /// assert!(t.transpose(&[1, 0], &[2, 3]).is_err());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, in cyclic order. Like all operations on legs, it also fails
    /// if a real tensor would need complex coefficients, or the result is too large.
    pub fn transpose(&self, codomain: &[usize], domain: &[usize]) -> Result<Self> {
        self.moved(self.unmoved().transpose(codomain, domain)?)
    }

    /// Sets `target` to `alpha` times the [`transpose`](Self::transpose), plus `beta · target`. If
    /// `beta` is 0, its old entries are not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let mut turned = t.transpose(&[1, 2], &[0])?;
    /// t.transpose_into(&[1, 2], &[0], -1.0, 1.0, &mut turned)?;
    /// assert_eq!(turned.norm(), 0.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`transpose`](Self::transpose), or if `target` has another space than the result. It
    /// is then unchanged.
    pub fn transpose_into(
        &self,
        codomain: &[usize],
        domain: &[usize],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        self.program(self.unmoved().transpose(codomain, domain)?)?.run_into(
            &[self],
            alpha,
            beta,
            target,
        )
    }

    /// Bends legs around the right side until the codomain has `codomain_len` of them. The last
    /// leg of one side becomes the last leg of the other.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(t.repartition(1)?.space(), &HomSpace::new([&v], [&v, &v.dual()])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are fewer legs, or as for [`transpose`](Self::transpose).
    pub fn repartition(&self, codomain_len: usize) -> Result<Self> {
        let around = self.legs_around();
        let Some((codomain, rest)) = around.split_at_checked(codomain_len) else {
            bail!(
                Legs,
                "cannot put {codomain_len} legs in the codomain: the tensor has {}",
                around.len()
            );
        };
        self.transpose(codomain, &rest.iter().rev().copied().collect::<Legs>())
    }

    /// Joins the legs of each pair, and [`transpose`](Self::transpose)s the others. No lines may
    /// cross, and the loops have no fermion sign.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let tau: Space<Fibonacci> = "tau => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&tau, &tau])?;
    /// let with_loop = one.planar_trace(&[[1, 3]], &[0], &[2])?;
    /// assert!((with_loop.entries()[0] - Fibonacci::Tau.dim()).abs() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, joined legs are dual to each other, and the diagram is planar.
    pub fn planar_trace(
        &self,
        pairs: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self> {
        self.moved(self.unmoved().rearrange(AnyRules::Planar, pairs, codomain, domain)?)
    }

    /// The legs along the codomain, and back along the domain.
    pub(crate) fn legs_around(&self) -> Legs {
        legs_around(self.space().erased())
    }

    fn unmoved(&self) -> AnyMove {
        self.space().erased().unmoved()
    }

    /// The tensor after a move that starts from its space's `unmoved`.
    #[doc(hidden)]
    pub fn moved(&self, moved: AnyMove) -> Result<Self> {
        self.space().erased().symmetry().require(moved.needs())?;
        if moved.is_identity() { Ok(self.clone()) } else { self.program(moved)?.run(&[self]) }
    }

    fn program(&self, moved: AnyMove) -> Result<Arc<Program>> {
        Program::moving(self.storage(), moved)
    }
}

impl<S: Braided, T: Scalar> TensorMap<S, T> {
    /// Puts the legs in any order, with `levels` to say how they cross.
    ///
    /// All legs are bent up around the right side. There, neighbours `i` and `i + 1` cross by R if
    /// the level of `i` is the lower, and by its inverse otherwise.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
    /// let tau: Space<Fibonacci> = "tau => 1".parse()?;
    /// let one: TensorMap<_, Complex64> = TensorMap::identity([&tau, &tau])?;
    /// let over = one.braid(&[1, 0], &[2, 3], &[0, 1, 2, 3])?;
    /// let under = one.braid(&[1, 0], &[2, 3], &[1, 0, 2, 3])?;
    /// assert!((over * under - one).norm() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless each leg is named once and has a level of its own, or if a real tensor would need
    /// complex coefficients.
    pub fn braid(&self, codomain: &[usize], domain: &[usize], levels: &[usize]) -> Result<Self> {
        self.moved(self.unmoved().braid(AnyBraiding::of::<S>(), codomain, domain, levels)?)
    }

    /// Sets `target` to `alpha` times the [`braid`](Self::braid), plus `beta · target`. If `beta`
    /// is 0, its old entries are not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let tau: Space<Fibonacci> = "tau => 1".parse()?;
    /// let one: TensorMap<_, Complex64> = TensorMap::identity([&tau, &tau])?;
    /// let mut sum = one.clone();
    /// one.braid_into(&[1, 0], &[2, 3], &[0, 1, 2, 3], Complex64::ONE, Complex64::ONE, &mut sum)?;
    /// assert!((sum - &one - one.braid(&[1, 0], &[2, 3], &[0, 1, 2, 3])?).norm() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`braid`](Self::braid), or if `target` has another space than the result. It is then
    /// unchanged.
    pub fn braid_into(
        &self,
        codomain: &[usize],
        domain: &[usize],
        levels: &[usize],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        self.program(self.unmoved().braid(AnyBraiding::of::<S>(), codomain, domain, levels)?)?
            .run_into(&[self], alpha, beta, target)
    }

    /// Multiplies by the twist `θ` of the sector on each of these legs: −1 for an odd fermion.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<FermionParity> = "even => 1, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// assert_eq!(one.twist(&[0])?.entries(), [1.0, -1.0]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a leg does not exist, or a real tensor would need complex coefficients.
    pub fn twist(&self, legs: &[usize]) -> Result<Self> {
        self.on_legs(legs, AnyMove::twist, false)
    }

    /// The inverse of [`twist`](Self::twist).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<FermionParity> = "even => 1, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// assert_eq!(one.twist(&[0])?.untwist(&[0])?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`twist`](Self::twist).
    pub fn untwist(&self, legs: &[usize]) -> Result<Self> {
        self.on_legs(legs, AnyMove::twist, true)
    }

    /// Reverses the arrows of these legs, and keeps their sectors. Flipping both ends of a bond
    /// leaves its contraction by labels unchanged.
    ///
    /// With `χ` and `θ` the Frobenius-Schur phase and the twist, a codomain leg gives `χθ` if it
    /// was dual and 1 if not. A domain leg gives `χ*` if it was dual and `θ` if not. So a second
    /// flip does not undo the first: [`unflip`](Self::unflip) does.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let flipped = one.flip(&[0])?.leg(0);
    /// assert!(flipped.is_dual() && flipped.is_isomorphic(&v));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`twist`](Self::twist).
    pub fn flip(&self, legs: &[usize]) -> Result<Self> {
        self.on_legs(legs, AnyMove::flip, false)
    }

    /// The inverse of [`flip`](Self::flip).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<FermionParity> = "even => 1, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// assert_eq!(one.flip(&[0])?.unflip(&[0])?, one);
    /// assert_ne!(one.flip(&[0])?.flip(&[0])?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`twist`](Self::twist).
    pub fn unflip(&self, legs: &[usize]) -> Result<Self> {
        self.on_legs(legs, AnyMove::flip, true)
    }

    fn on_legs(
        &self,
        legs: &[usize],
        step: fn(AnyMove, AnyBraiding, usize, bool) -> Result<AnyMove>,
        inverse: bool,
    ) -> Result<Self> {
        let on_leg = |moved, &leg: &usize| step(moved, AnyBraiding::of::<S>(), leg, inverse);
        self.moved(legs.iter().try_fold(self.unmoved(), on_leg)?)
    }
}

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// Puts the legs in `codomain` and `domain` there, in that order. A leg that changes sides has
    /// its space dualized, and odd fermions that cross give −1.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let swap = TensorMap::<_>::identity([&spin, &spin])?.permute(&[1, 0], &[2, 3])?;
    /// assert_eq!(swap.entries(), [-1.0, 1.0]); // singlet, triplet
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, or if the result is too large.
    pub fn permute(&self, codomain: &[usize], domain: &[usize]) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        self.partial_trace(&[], codomain, domain)
    }

    /// Sets `target` to `alpha` times the [`permute`](Self::permute)d tensor, plus `beta · target`.
    /// If `beta` is 0, its old entries are not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let mut symmetrized = t.clone();
    /// t.permute_into(&[1, 0], &[2], 0.5, 0.5, &mut symmetrized)?;
    /// assert_eq!(symmetrized.permute(&[1, 0], &[2])?, symmetrized);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`permute`](Self::permute), or if `target` has another space than the result. It is
    /// then unchanged.
    pub fn permute_into(
        &self,
        codomain: &[usize],
        domain: &[usize],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()>
    where
        S: SymmetricBraiding,
    {
        self.partial_trace_into(&[], codomain, domain, alpha, beta, target)
    }

    /// Joins the legs of each pair, and [`permute`](Self::permute)s the others.
    ///
    /// For fermions each loop is a supertrace, as in a contraction by labels. For loops without a
    /// sign see [`trace`](Self::trace) and [`planar_trace`](Self::planar_trace).
    ///
    /// ```
    /// # use {tk_sectors::FermionParity, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<FermionParity> = "even => 2, odd => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// assert_eq!(one.partial_trace(&[[0, 1]], &[], &[])?.scalar()?, 1.0);
    /// assert_eq!(one.trace()?, 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless each leg is named once, and joined legs are dual to each other.
    pub fn partial_trace(
        &self,
        pairs: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
    ) -> Result<Self>
    where
        S: SymmetricBraiding,
    {
        self.moved(self.unmoved().rearrange(AnyRules::by_labels::<S>(), pairs, codomain, domain)?)
    }

    /// Sets `target` to `alpha` times the [`partial_trace`](Self::partial_trace), plus
    /// `beta · target`. If `beta` is 0, its old entries are not read.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let mut sum = one.clone();
    /// one.outer(&one)?.partial_trace_into(&[[1, 3]], &[0], &[2], 1.0, 1.0, &mut sum)?;
    /// assert_eq!(sum, one * (v.dim() + 1.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`partial_trace`](Self::partial_trace), or if `target` has another space than the
    /// result. It is then unchanged.
    pub fn partial_trace_into(
        &self,
        pairs: &[[usize; 2]],
        codomain: &[usize],
        domain: &[usize],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()>
    where
        S: SymmetricBraiding,
    {
        let moved =
            self.unmoved().rearrange(AnyRules::by_labels::<S>(), pairs, codomain, domain)?;
        self.program(moved)?.run_into(&[self], alpha, beta, target)
    }
}
