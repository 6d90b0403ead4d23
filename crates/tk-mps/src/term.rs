//! An operator on a few sites, put in the order of the chain.

use itertools::Itertools;
use tk_contract::Crossing;
use tk_dense::{Complex64, Scalar};
use tk_sectors::{Braided, ClebschGordan, Error, Result, Sector};
use tk_spaces::Space;
use tk_tensors::{TensorMap, Truncation};

use crate::chain::Chain;
use crate::sites::Operator;

mod sealed {
    pub trait Sealed {}
}

/// An operator on a few sites: an [`Operator`], or any [`TensorMap`] from those sites to
/// themselves. It is sealed.
///
/// ```
/// # use {tk_mps::{sites::*, *}, tk_sectors::*};
/// let site = Spin::<Su2>::new(0.5)?;
/// let mut h = Hamiltonian::new([site.space(); 2]);
/// h.add(1.0, site.exchange(), [0, 1])?;
/// h.add(-1.0, site.exchange().to_tensor()?, [0, 1])?;
/// assert_eq!(h.to_mpo::<f64>()?.channels(1).dim(), 0.0); // the two terms cancel
/// # Ok::<(), Error>(())
/// ```
pub trait Term<S: Sector>: sealed::Sealed {
    #[doc(hidden)]
    fn tensor(&self) -> Result<TensorMap<S, Complex64>>;

    /// A tensor and the site of each of its legs, which stand for this operator on `sites`.
    #[doc(hidden)]
    fn placed(&self, sites: &[usize]) -> Result<(TensorMap<S, Complex64>, Vec<usize>)> {
        Ok((self.tensor()?, sites.to_vec()))
    }
}

impl<S: Sector, T: Scalar> sealed::Sealed for TensorMap<S, T> {}
impl<S: Sector, T: Scalar> Term<S> for TensorMap<S, T> {
    fn tensor(&self) -> Result<TensorMap<S, Complex64>> {
        if self.codomain() != self.domain() || self.num_legs() == 0 {
            bail!(
                SpaceMismatch,
                "an operator must map sites to themselves, and is {}",
                self.space()
            );
        } else if !self.norm().is_finite() {
            bail!(Numerical, "the operator holds a NaN or an infinity");
        }
        self.cast()
    }
}

impl<S: ClebschGordan> sealed::Sealed for Operator<S> {}
impl<S: ClebschGordan> Term<S> for Operator<S> {
    fn tensor(&self) -> Result<TensorMap<S, Complex64>> {
        self.to_tensor().map_err(|error| error.context("cannot use this operator"))
    }

    fn placed(&self, sites: &[usize]) -> Result<(TensorMap<S, Complex64>, Vec<usize>)> {
        let (distinct, places) = ranked(sites);
        if distinct.len() == sites.len() || sites.len() != self.num_legs() {
            return Ok((self.tensor()?, sites.to_vec()));
        }
        let context =
            |error: Error| error.context(format!("cannot use this operator on {sites:?}"));
        Ok((self.tensor_on(&places).map_err(context)?, distinct))
    }
}

impl<X: sealed::Sealed> sealed::Sealed for &X {}
impl<S: Sector, X: Term<S>> Term<S> for &X {
    fn tensor(&self) -> Result<TensorMap<S, Complex64>> {
        X::tensor(self)
    }

    fn placed(&self, sites: &[usize]) -> Result<(TensorMap<S, Complex64>, Vec<usize>)> {
        X::placed(self, sites)
    }
}

/// The distinct sites in ascending order, and the place of each site among those.
pub(crate) fn ranked(sites: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let distinct = sites.iter().copied().sorted().dedup().collect_vec();
    let places = sites.iter().map(|site| distinct.partition_point(|x| x < site)).collect();
    (distinct, places)
}

/// The same operator with its legs in ascending order of their sites, each once. Legs on one site
/// are multiplied, the first on the left.
pub(crate) fn in_order<S: Braided>(
    mut operator: TensorMap<S, Complex64>,
    sites: &[usize],
) -> Result<TensorMap<S, Complex64>> {
    let order = (0..sites.len()).sorted_by_key(|&leg| sites[leg]).collect_vec();
    if !sites.is_sorted() {
        let braid = reordering(operator.codomain(), &order)?;
        operator = braid.compose(&operator)?.compose(&braid.adjoint())?;
    }
    for leg in (1..sites.len()).rev().filter(|&leg| sites[order[leg - 1]] == sites[order[leg]]) {
        operator = multiply_neighbours(&operator, leg - 1)?;
    }
    Ok(operator)
}

/// The map that puts these lines in this order. A line passes over those that began to its right.
fn reordering<S: Braided>(lines: &[Space<S>], order: &[usize]) -> Result<TensorMap<S, Complex64>> {
    let legs = (0..2 * lines.len()).collect_vec();
    TensorMap::identity(lines)?.braid(order, &legs[lines.len()..], &legs)
}

/// Makes `A B` on one site of `A ⊗ B` on the sites `first` and `first + 1`.
fn multiply_neighbours<S: Braided>(
    operator: &TensorMap<S, Complex64>,
    first: usize,
) -> Result<TensorMap<S, Complex64>> {
    let (mut sites, len) = (operator.codomain().to_vec(), operator.codomain().len());
    let to_end =
        |moved: usize, len| (0..first).chain(first + moved..len).chain(first..first + moved);

    // At the right end, `A B` is the partial trace of `(A ⊗ B) · swap`. The swap adds a twist.
    let aside = reordering(&sites, &to_end(2, len).collect_vec())?;
    let swap = reordering(aside.codomain(), &(0..len - 2).chain([len - 1, len - 2]).collect_vec())?;
    let swapped = aside.compose(operator)?.compose(&aside.adjoint())?.compose(&swap)?;
    let (outputs, inputs) = ((0..len - 1).collect_vec(), (len..2 * len - 1).collect_vec());
    let product =
        swapped.untwist(&[len - 1])?.planar_trace(&[[len - 1, 2 * len - 1]], &outputs, &inputs)?;

    sites.remove(first);
    let aside = reordering(&sites, &to_end(1, len - 1).collect_vec())?;
    aside.adjoint().compose(&product)?.compose(&aside)
}

/// What takes a line `channel` over a site: `channel ⊗ site ← site ⊗ channel`.
pub(crate) type Cross<S> = fn(&Space<S>, &Space<S>) -> Result<TensorMap<S, Complex64>>;

pub(crate) fn cross<S: Braided>(
    channel: &Space<S>,
    site: &Space<S>,
) -> Result<TensorMap<S, Complex64>> {
    if channel.sectors().iter().all(S::is_unit) {
        return cross_without_braiding(channel, site);
    }
    Crossing::under().of(site, channel).to_tensor()
}

/// Only a line that carries nothing can.
pub(crate) fn cross_without_braiding<S: Sector>(
    channel: &Space<S>,
    site: &Space<S>,
) -> Result<TensorMap<S, Complex64>> {
    if !channel.sectors().iter().all(S::is_unit) {
        bail!(Unsupported, "a term that carries {channel} past a site needs a braiding");
    }
    // Both sides are copies of the site, with the first leg's index running fastest.
    let copies = |unit: Space<S>| {
        Space::new(unit.sectors().iter().cloned().zip(channel.degeneracies().to_vec()))
    };
    TensorMap::from_fn(
        [&copies(site.left_unit())?, site],
        [site, &copies(site.right_unit())?],
        |_, at| f64::from(at[0] == at[3] && at[1] == at[2]).into(),
    )
}

/// The size, as a fraction, of what counts as rounding in an operator.
pub(crate) fn noise<T: Scalar>() -> f64 {
    T::EPSILON.powf(0.85)
}

/// Casts an operator to `T`, and drops imaginary parts that are rounding errors.
pub(crate) fn narrow<S: Sector, T: Scalar>(
    operator: &TensorMap<S, Complex64>,
) -> Result<TensorMap<S, T>> {
    if !T::IS_COMPLEX && operator.map(|z| z.im).norm() > noise::<T>() * operator.norm() {
        bail!(
            NotReal,
            "this operator is complex, so it needs complex entries, and not {}",
            T::NAME
        );
    }
    Ok(operator.map(T::nearest))
}

/// Turns `channel ⊗ sites ← sites` so that its codomain is the input of the first site, the
/// channel, and that site's output.
pub(crate) fn first_site_apart<S: Sector, T: Scalar>(
    operator: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    let len = operator.domain().len();
    let rest = (len + 2..=2 * len).chain((2..=len).rev()).collect_vec();
    operator.transpose(&[len + 1, 0, 1], &rest)
}

/// The MPO tensor `channel ⊗ site ← site ⊗ channel` of a left factor of [`first_site_apart`].
pub(crate) fn as_mpo_tensor<S: Sector, T: Scalar>(
    factor: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    factor.transpose(&[1, 2], &[0, 3])
}

/// An operator as one MPO tensor for each of its sites. The channels at its ends carry nothing.
pub(crate) fn factorize<S: Sector, T: Scalar>(
    operator: &TensorMap<S, Complex64>,
) -> Result<Vec<TensorMap<S, T>>> {
    let mut rest = narrow::<S, T>(operator)?.insert_unit_in_codomain(0)?;
    let mut tensors = Vec::new();
    for remaining in (1..operator.domain().len()).rev() {
        let significant = Truncation::none().relative_threshold(noise::<T>());
        let svd = first_site_apart(&rest)?.svd_truncated(significant)?;
        tensors.push(as_mpo_tensor(&svd.u)?);
        rest = svd.vh.scale_leg(0, &svd.s)?.repartition(remaining + 1)?;
    }
    tensors.push(rest.insert_unit_in_domain(1)?);
    Ok(tensors)
}

/// An operator as one MPO tensor for each site from `first` on, to the last that it acts on.
pub(crate) struct Window<S: Sector, T: Scalar> {
    pub first: usize,
    pub tensors: Vec<TensorMap<S, T>>,
}

impl<S: Sector, T: Scalar> Window<S, T> {
    pub fn new(chain: &Chain<S>, operator: impl Term<S>, sites: &[usize]) -> Result<Self>
    where
        S: Braided,
    {
        let (operator, sites) = operator.placed(sites)?;
        chain.check(&operator, &sites)?;
        let factors = factorize::<S, T>(&in_order(operator, &sites)?)?;
        let (sites, _) = ranked(&sites);
        let mut window = Self { first: sites[0], tensors: Vec::new() };
        for (site, factor) in sites.into_iter().zip(factors) {
            for passed in window.first + window.tensors.len()..site {
                window.tensors.push(narrow(&cross(&factor.leg(0), chain.site(passed))?)?);
            }
            window.tensors.push(factor);
        }
        Ok(window)
    }

    /// On neighbouring sites, which needs no braiding.
    pub fn consecutive(chain: &Chain<S>, operator: impl Term<S>, first: usize) -> Result<Self> {
        let operator = operator.tensor()?;
        chain.check(&operator, &sites_from(first, &operator))?;
        Ok(Self { first, tensors: factorize(&operator)? })
    }

    pub fn last(&self) -> usize {
        self.first + self.tensors.len() - 1
    }
}

/// As many neighbouring sites as an operator acts on.
pub(crate) fn sites_from<S: Sector>(
    first: usize,
    operator: &TensorMap<S, Complex64>,
) -> Vec<usize> {
    (0..operator.codomain().len()).map(|k| first.saturating_add(k)).collect()
}
