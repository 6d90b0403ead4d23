//! Ways to make a tensor.

use ndarray::Dimension;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use tk_dense::Scalar;
use tk_fusiontrees::TreePair;
use tk_sectors::{Complex64, Result, Sector, Symmetry, bail};
use tk_spaces::{AnyHomSpace, HomSpace, ProductSpace, Space};

use crate::TensorMap;

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// The zero map `codomain ← domain`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::zeros([&v, &v], [&v])?;
    /// assert_eq!(t.entries(), [0.0; 4 * 2 + 4 * 1]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tensor is too large to allocate, or as for [`HomSpace::new`].
    pub fn zeros<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        Self::zeros_in(&HomSpace::new(codomain, domain)?)
    }

    /// The tensor without legs that holds this number. Where there are several units it still has
    /// one entry, which counts for each of them in a product.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let t: TensorMap<U1> = TensorMap::from_scalar(-3.0);
    /// assert_eq!((t.num_legs(), t.norm()), (0, 3.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    pub fn from_scalar(value: T) -> Self {
        let space = AnyHomSpace::new(Symmetry::open::<S>(), Default::default());
        let tensor =
            space.and_then(|space| Self::from_entries(&HomSpace::typed(space), vec![value]));
        tensor.expect("a tensor without legs has one entry")
    }

    /// The identity on the product of these spaces.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// assert_eq!(&t * TensorMap::<U1>::identity(t.domain())?, t);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`zeros`](Self::zeros).
    pub fn identity<'a>(spaces: impl IntoIterator<Item = &'a Space<S>>) -> Result<Self> {
        let spaces = ProductSpace::new(spaces);
        Ok(Self::zeros(&spaces, &spaces)?.with_unit_diagonal())
    }

    /// A map whose stored entries are independent and normal, with mean 0 and variance 1.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1, Complex64> = TensorMap::random([&v, &v.dual()], [], rng)?;
    /// assert_eq!(t.entries().len(), 2 * 2 + 1);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`zeros`](Self::zeros).
    pub fn random<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
        rng: &mut (impl Rng + ?Sized),
    ) -> Result<Self> {
        let mut tensor = Self::zeros(codomain, domain)?;
        let mut normal = || rng.sample::<f64, _>(StandardNormal);
        tensor.entries_mut().fill_with(|| match T::IS_COMPLEX {
            true => {
                T::nearest(Complex64::new(normal(), normal()) * std::f64::consts::FRAC_1_SQRT_2)
            }
            false => T::from_f64(normal()),
        });
        Ok(tensor)
    }

    /// The map with `entry(pair, index)` in the sub-block of each tree pair. The index has one
    /// number for each leg, which counts from 0 through the degeneracy of that leg's sector.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// // S·S = (J(J + 1) − 3/2) / 2 for two spins ½ with total spin J.
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let exchange = TensorMap::from_fn([&spin, &spin], [&spin, &spin], |pair, _| {
    ///     let j = pair.coupled().j();
    ///     (j * (j + 1.0) - 1.5) / 2.0
    /// })?;
    /// assert_eq!(exchange.entries(), [-0.75, 0.25]);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`zeros`](Self::zeros).
    pub fn from_fn<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
        mut entry: impl FnMut(&TreePair<S>, &[usize]) -> T,
    ) -> Result<Self> {
        let space = HomSpace::new(codomain, domain)?;
        let mut tensor = Self::zeros_in(&space)?;
        for sub_block in space.erased().sub_blocks() {
            let pair = space.pair_of(sub_block);
            for (index, x) in tensor.view_mut(sub_block).indexed_iter_mut() {
                *x = entry(&pair, index.slice());
            }
        }
        Ok(tensor)
    }

    /// The isometry `w` with `w† w = 1` whose blocks have ones on their diagonals. It puts the
    /// domain first among the states of the codomain.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let w: TensorMap<U1> = TensorMap::isometry([&v, &v], [&v])?;
    /// assert_eq!(w.adjoint() * w, TensorMap::identity([&v])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the domain does not fit in the codomain, or as for [`zeros`](Self::zeros).
    pub fn isometry<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let space = HomSpace::new(codomain, domain)?;
        check_fits(space.domain(), space.codomain(), "isometry")?;
        Ok(Self::zeros_in(&space)?.with_unit_diagonal())
    }

    /// An isometry drawn from the Haar measure, independently in each sector. Between isomorphic
    /// products it is a random unitary.
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<Su2> = "0 => 2, 1/2 => 1".parse()?;
    /// let w: TensorMap<_> = TensorMap::random_isometry([&v, &v], [&v], rng)?;
    /// assert!(w.is_isometric(1e-14)?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`isometry`](Self::isometry).
    pub fn random_isometry<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
        rng: &mut (impl Rng + ?Sized),
    ) -> Result<Self> {
        let (codomain, domain) = (ProductSpace::new(codomain), ProductSpace::new(domain));
        check_fits(&domain, &codomain, "isometry")?;
        // The positive diagonal of R makes Q unique, so it is as invariant as the Gaussian is.
        let (q, _) = Self::random(&codomain, &domain, rng)?.qr()?;
        q.reshape(&codomain, &domain)
    }

    /// The isomorphism whose blocks are identities. With one space on a side, it groups or splits
    /// the legs of the other side. For fermions see [`fuse_legs`](Self::fuse_legs).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let fuser: TensorMap<Su2> = TensorMap::isomorphism([&spin.fuse(&spin)?], [&spin, &spin])?;
    /// assert_eq!(fuser.adjoint() * fuser, TensorMap::identity([&spin, &spin])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the two products are not isomorphic, or as for [`zeros`](Self::zeros).
    pub fn isomorphism<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        let space = HomSpace::new(codomain, domain)?;
        check_isomorphic(space.codomain(), space.domain())?;
        Ok(Self::zeros_in(&space)?.with_unit_diagonal())
    }

    /// A unitary map between isomorphic products. Every space here has an inner product, so it is
    /// the same map as [`isomorphism`](Self::isomorphism).
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let spin: Space<Su2> = "1/2 => 1".parse()?;
    /// let u: TensorMap<Su2> = TensorMap::unitary([&spin.dual()], [&spin])?;
    /// assert_eq!(u.inverse()?, u.adjoint());
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`isomorphism`](Self::isomorphism).
    pub fn unitary<'a>(
        codomain: impl IntoIterator<Item = &'a Space<S>>,
        domain: impl IntoIterator<Item = &'a Space<S>>,
    ) -> Result<Self> {
        Self::isomorphism(codomain, domain)
    }

    /// The isometries from each of the spaces into their direct sum, in which they follow each
    /// other in this order. Their adjoints are the projections.
    ///
    /// ```
    /// # use {tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
    /// let (v, w): (Space<U1>, Space<U1>) = ("0 => 1".parse()?, "0 => 2, 1 => 1".parse()?);
    /// let into: Vec<TensorMap<U1>> = TensorMap::injections([&v, &w])?;
    /// let sum = &into[0] * into[0].adjoint() + &into[1] * into[1].adjoint();
    /// assert_eq!(sum, TensorMap::identity([&v.direct_sum(&w)?])?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If their arrows differ, or as for [`zeros`](Self::zeros).
    pub fn injections<'a>(summands: impl IntoIterator<Item = &'a Space<S>>) -> Result<Vec<Self>> {
        let summands = ProductSpace::new(summands);
        let Some((first, others)) = summands.split_first() else {
            return Ok(Vec::new());
        };
        let sum = others.iter().try_fold(first.clone(), |sum, next| sum.direct_sum(next))?;
        let injection = |(k, summand): (usize, &Space<S>)| {
            let mut tensor = Self::zeros([&sum], [summand])?;
            for (sector, block) in tensor.blocks_mut() {
                let before = summands[..k].iter().map(|space| space.degeneracy(sector)).sum();
                block.split_at(ndarray::Axis(0), before).1.diag_mut().fill(T::one());
            }
            Ok(tensor)
        };
        summands.iter().enumerate().map(injection).collect()
    }

    fn with_unit_diagonal(mut self) -> Self {
        self.blocks_mut().for_each(|(_, mut block)| block.diag_mut().fill(T::one()));
        self
    }
}

pub(crate) fn check_fits<S: Sector>(
    small: &ProductSpace<S>,
    large: &ProductSpace<S>,
    map: &str,
) -> Result<()> {
    let (room, needed) = (large.fuse()?, small.fuse()?);
    let symmetry = room.erased().symmetry().join(needed.erased().symmetry())?;
    let [room, needed] =
        [room, needed].map(|v| Space::<S>::typed(v.erased().in_symmetry(symmetry)));
    if let Some((sector, n)) = needed.iter().find(|&(sector, n)| n > room.degeneracy(sector)) {
        let (label, m) = (sector.label(), room.degeneracy(sector));
        bail!(
            SpaceMismatch,
            "there is no {map} from {small} to {large}: they hold sector {label} {n} and {m} times"
        );
    }
    Ok(())
}

pub(crate) fn check_isomorphic<S: Sector>(x: &ProductSpace<S>, y: &ProductSpace<S>) -> Result<()> {
    check_fits(x, y, "isomorphism").and_then(|()| check_fits(y, x, "isomorphism"))
}
