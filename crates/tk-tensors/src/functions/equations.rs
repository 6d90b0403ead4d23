//! Inverses and linear equations.

use ndarray::{Array2, ArrayView2};
use tk_dense::Scalar;
use tk_dense::linalg;
use tk_sectors::{Result, Sector, bail};

use crate::blockwise::DenseResult;
use crate::construct::check_isomorphic;
use crate::{Cutoff, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The inverse `domain ← codomain`.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let fuser: TensorMap<_> = TensorMap::isomorphism([&spin.fuse(&spin)?], [&spin, &spin])?;
    /// assert_eq!((&fuser * 2.0).inverse()?, fuser.adjoint() / 2.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the two sides are not isomorphic, an entry is not finite, or the result overflows. Also if
    /// a block is singular: its condition number exceeds about `0.1/ε` once its rows and columns
    /// are scaled to equal size.
    pub fn inverse(&self) -> Result<Self> {
        self.check_invertible("invert")?;
        self.map_blocks("invert", &self.space().adjoint(), |_, a| linalg::inverse(a))
    }

    /// The Moore-Penrose inverse `domain ← codomain`, where singular values up to the cutoff count
    /// as zero. A relative cutoff refers to the largest of the whole tensor.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// assert!((t.pseudo_inverse(Cutoff::Rounding)? * t - one).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the cutoff is negative or not finite, an entry is not finite, or the result overflows.
    pub fn pseudo_inverse(&self, cutoff: Cutoff) -> Result<Self> {
        let (cutoff, space) = (self.absolute(cutoff)?, self.space().adjoint());
        self.map_blocks("invert", &space, |_, a| linalg::pseudo_inverse(a, cutoff))
    }

    /// The `x` with `self * x = right`. For `x * self = right`, take the adjoints of all three.
    ///
    /// ```
    /// # use {rand::prelude::*, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut StdRng::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let a: TensorMap<U1> = TensorMap::random([&v], [&v], rng)?;
    /// let b = TensorMap::random([&v], [&v, &v], rng)?;
    /// assert!((&a * a.solve(&b)? - b).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the two codomains differ, or as for [`inverse`](Self::inverse).
    pub fn solve(&self, right: &Self) -> Result<Self> {
        self.check_invertible(SOLVE)?;
        self.solve_by(right, |a, b| linalg::solve(a, b))
    }

    /// The smallest `x` that minimizes `‖self * x − right‖`. The cutoff acts as in
    /// [`pseudo_inverse`](Self::pseudo_inverse).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let b = TensorMap::random([&v, &v], [&v], rng)?;
    /// let x = t.least_squares(&b, Cutoff::Rounding)?;
    /// assert!((t.adjoint() * (&t * x - b)).norm() < 1e-12);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the two codomains differ, or as for [`pseudo_inverse`](Self::pseudo_inverse).
    pub fn least_squares(&self, right: &Self, cutoff: Cutoff) -> Result<Self> {
        let cutoff = self.absolute(cutoff)?;
        self.solve_by(right, |a, b| linalg::least_squares(a, b, cutoff))
    }

    /// The `x` with `a * x + x * b = c`.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let x = TensorMap::sylvester(&one, &(&one * 3.0), &one)?;
    /// assert!((x - one / 4.0).norm() < 1e-15);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless `a` maps the codomain of `c` to itself, and `b` its domain. Also if an entry is not
    /// finite, or `a` and `−b` share an eigenvalue in one sector to working precision.
    pub fn sylvester(a: &Self, b: &Self, c: &Self) -> Result<Self> {
        let operation = "solve the Sylvester equation";
        for (name, map, side) in [("a", a, c.codomain()), ("b", b, c.domain())] {
            if map.codomain() != side || map.domain() != side {
                bail!(
                    SpaceMismatch,
                    "cannot {operation}: `{name}` must map {side} to itself, and is {}",
                    map.space()
                );
            }
            map.space().erased().check_blocks_join(c.space().erased())?;
            map.check_finite(operation)?;
        }
        c.map_blocks(operation, c.space(), |sector, c| {
            let [a, b] = [a, b].map(|map| map.block(sector).expect("both sides hold the sector"));
            linalg::sylvester(a, b, c)
        })
    }

    fn check_invertible(&self, operation: &str) -> Result<()> {
        check_isomorphic(self.codomain(), self.domain())
            .map_err(|error| error.context(format_args!("cannot {operation}")))
    }

    fn solve_by(
        &self,
        right: &Self,
        kernel: impl Fn(ArrayView2<'_, T>, ArrayView2<'_, T>) -> DenseResult<Array2<T>> + Sync,
    ) -> Result<Self> {
        if self.codomain() != right.codomain() {
            bail!(
                SpaceMismatch,
                "cannot {SOLVE}: the map has the codomain {}, and the right-hand side {}",
                self.codomain(),
                right.codomain()
            );
        }
        self.space().erased().check_blocks_join(right.space().erased())?;
        right.check_finite(SOLVE)?;
        let space = self.space().between(self.domain(), right.domain())?;
        // A block without a right-hand side is still factorized: it may be singular.
        self.map_blocks(SOLVE, &space, |sector, a| match right.block(sector) {
            Some(b) => kernel(a, b),
            None => kernel(a, Array2::zeros((a.nrows(), 0)).view()),
        })
    }
}

const SOLVE: &str = "solve the equation";
