//! Expectation values on a stretch of a normalized state, finite or infinite.

use itertools::Itertools;
use ndarray::Array2;
use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Braided, Result, Sector};
use tk_tensors::TensorMap;

use crate::Term;
use crate::chain::Chain;
use crate::term::{Window, cross, factorize, in_order, narrow, sites_from};

/// Each site from `first` on in two gauges. On an infinite chain they repeat.
pub(crate) struct Stretch<S: Sector, T: Scalar> {
    pub first: usize,
    /// As left isometries.
    pub isometries: Vec<TensorMap<S, T>>,
    /// As the centre.
    pub centres: Vec<TensorMap<S, T>>,
}

/// Takes `[bra; ket, channel]` over one site.
pub(crate) fn transfer<S: Sector, T: Scalar>(
    left: &TensorMap<S, T>,
    a: &TensorMap<S, T>,
    w: &TensorMap<S, T>,
) -> Result<TensorMap<S, T>> {
    planar!([q; r, x] = conj(a[k, u; q]) * left[k; l, w] * w[w, u; s, x] * a[l, s; r])
}

/// The identity on the left bond of a site, with a channel that carries nothing.
pub(crate) fn left_edge<S: Sector, T: Scalar>(a: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
    TensorMap::identity([&a.codomain()[0]])?.insert_unit_in_domain(1)
}

impl<S: Sector, T: Scalar> Stretch<S, T> {
    fn isometry(&self, site: usize) -> &TensorMap<S, T> {
        &self.isometries[(site - self.first) % self.centres.len()]
    }

    fn centre(&self, site: usize) -> &TensorMap<S, T> {
        &self.centres[(site - self.first) % self.centres.len()]
    }

    /// The right end of a measurement, as `[bra; ket, channel]`. Its inner product with the left
    /// part is the value.
    fn ending(&self, site: usize, w: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        let (a, w) = (self.centre(site), w.remove_unit(3)?);
        planar!([k; l, w] = a[k, u; r] * conj(w[w, u; s]) * conj(a[l, s; r]))
    }

    pub fn expect(&self, tensors: &[TensorMap<S, T>], first: usize) -> Result<T> {
        let last = first + tensors.len() - 1;
        let mut left = left_edge(self.centre(first))?;
        for (site, w) in (first..last).zip(tensors) {
            left = transfer(&left, self.isometry(site), w)?;
        }
        self.ending(last, &tensors[last - first])?.inner(&left)
    }

    /// On each run of neighbours that begins in the stretch, and fits on the chain.
    pub fn expect_each(&self, chain: &Chain<S>, operator: impl Term<S>) -> Result<Vec<T>> {
        let window = Window::<S, T>::consecutive(chain, &operator, 0)?;
        let (operator, overhang) =
            (operator.tensor()?, if chain.is_infinite { 0 } else { window.last() });
        let expect = |first| {
            chain.check(&operator, &sites_from(first, &operator))?;
            self.expect(&window.tensors, first)
        };
        (0..chain.sites.len() - overhang).map(expect).collect()
    }
}

/// Their matrix then takes a few GB.
const MAX_CORRELATED: usize = 1 << 14;

/// An operator on two sites, for every pair of some sites.
pub(crate) struct Correlator<S: Sector, T: Scalar> {
    sites: Vec<usize>,
    /// Each once, in ascending order.
    pub distinct: Vec<usize>,
    on_one_site: Vec<TensorMap<S, T>>,
    ascending: Vec<TensorMap<S, T>>,
    /// It is `None` if the order of the two sites does not matter.
    descending: Option<Vec<TensorMap<S, T>>>,
}

impl<S: Braided, T: Scalar> Correlator<S, T> {
    pub fn new(chain: &Chain<S>, operator: impl Term<S>, sites: Vec<usize>) -> Result<Self> {
        let ((on_one_site, legs), operator) = (operator.placed(&[0, 0])?, operator.tensor()?);
        if sites.is_empty() {
            bail!(Argument, "correlations need at least one site");
        } else if sites.len() > MAX_CORRELATED {
            bail!(
                TooLarge,
                "correlations take {MAX_CORRELATED} sites at most, not {}",
                sites.len()
            );
        }
        sites.iter().try_for_each(|&site| chain.check(&operator, &[site, site]))?;
        let reversed = in_order(operator.clone(), &[1, 0])?;
        let is_symmetric = (&reversed - &operator).norm() <= T::EPSILON * operator.norm();
        Ok(Self {
            distinct: sites.iter().copied().sorted().dedup().collect(),
            sites,
            on_one_site: factorize(&in_order(on_one_site, &legs)?)?,
            ascending: factorize(&operator)?,
            descending: (!is_symmetric).then(|| factorize(&reversed)).transpose()?,
        })
    }

    pub fn measure(&self, stretch: &Stretch<S, T>) -> Result<Array2<T>> {
        let mut values = self.upper_triangle(stretch, &self.ascending)?;
        let lower = self.descending.as_ref().map(|halves| self.upper_triangle(stretch, halves));
        values += &lower.transpose()?.unwrap_or_else(|| values.clone()).t();
        for (k, &site) in self.distinct.iter().enumerate() {
            values[[k, k]] = stretch.expect(&self.on_one_site, site)?;
        }
        let place = |k: usize| self.distinct.partition_point(|&site| site < self.sites[k]);
        Ok(Array2::from_shape_fn([self.sites.len(); 2], |(i, j)| values[[place(i), place(j)]]))
    }

    /// One pass, in which each site closes the measurements that earlier ones have opened.
    fn upper_triangle(
        &self,
        stretch: &Stretch<S, T>,
        halves: &[TensorMap<S, T>],
    ) -> Result<Array2<T>> {
        let (count, channel) = (self.distinct.len(), &halves[1].codomain()[0]);
        let (mut values, mut open) = (Array2::zeros((count, count)), Vec::new());
        for site in self.distinct[0]..=self.distinct[count - 1] {
            let is_measured = self.distinct[open.len()] == site;
            if is_measured {
                let ending = stretch.ending(site, &halves[1])?;
                for (row, left) in open.iter().enumerate() {
                    values[[row, open.len()]] = ending.inner(left)?;
                }
            }
            if site == self.distinct[count - 1] {
                break;
            }
            let a = stretch.isometry(site);
            if !open.is_empty() {
                let pass = narrow(&cross(channel, &a.codomain()[1])?)?;
                open = open.iter().map(|left| transfer(left, a, &pass)).collect::<Result<_>>()?;
            }
            if is_measured {
                open.push(transfer(&left_edge(a)?, a, &halves[0])?);
            }
        }
        Ok(values)
    }
}
