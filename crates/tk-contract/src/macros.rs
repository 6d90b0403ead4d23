//! Index notation, and the sums of networks that it expands to.

use smallvec::SmallVec;
use tk_dense::{Complex64, Scalar};
use tk_fusiontrees::Rules;
use tk_sectors::{Result, bail};

use crate::operand::{Factors, SectorOf};
use crate::value::{Join, Kind, Value};
use crate::{Factor, Network, Plan};

/// Contracts a network that is written in index notation. It gives a `Result`.
///
/// ```
/// # use {rand::prelude::*, tk_contract::tensor, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
/// let (bond, site): (Space<Su2>, Space<Su2>) = ("1/2 => 4, 3/2 => 2".parse()?, "1 => 1".parse()?);
/// let a: TensorMap<_> = TensorMap::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(1))?;
///
/// let theta = tensor!([l, s; r, t] = a[l, s; m] * a[m, t; r])?;
/// let mut rho = tensor!([r; q] = conj(a[l, s; r]) * a[l, s; q])?;
/// tensor!(rho[-1; -2] -= 0.5 * conj(a[1 2; -1]) * a[1 2; -2])?;
/// let trace = tensor!([] = rho[r; r])?.scalar()?;
/// assert!((2.0 * trace - a.norm().powi(2)).abs() < 1e-10);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// | Write | For |
/// |---|---|
/// | `[a, b; c] = …` | a new tensor, with `a` and `b` in its codomain |
/// | `t[a, b; c] = …`, `+=`, `-=` | setting a tensor that has the result's spaces, or adding to it |
/// | `x[a, b; c]` | an [`Operand`](crate::Operand): any Rust expression, with a label for each leg |
/// | `conj(…)` | the adjoint of every tensor within, each label staying on its leg |
/// | `2.0 * …`, `… / z`, `{c[k]} * …` | a real or complex factor |
/// | `… + …`, `… - …` | a sum of networks. One within a product is multiplied out. |
/// | `(x[…] * y[…]) * z[…]` | contracting `x` and `y` first |
/// | `…, search(Optimal), max_intermediate(n)` | the options of [`Network`] |
///
/// Labels are names or integers, with commas or spaces between them. The `;` of an operand may be
/// left out. With integers alone, lines are contracted in their order, as in NCON; otherwise the
/// cheapest order is searched. Either way the plan is cached.
///
/// Lines cross freely, so the sectors need a symmetric braiding. For fermions the result does not
/// depend on the order, and a closed loop is a supertrace. For anyons see [`planar!`](crate::planar).
///
/// # Errors
///
/// Labels that do not pair up are a compile error. At run time, as for [`Network::contract`], with
/// the file and line of the call. A tensor that was to be changed is then left as it was.
#[macro_export]
macro_rules! tensor {
    ($($network:tt)*) => {
        $crate::internal::network!($crate by_labels $($network)*)
    };
}

/// As [`tensor!`](crate::tensor), for a diagram in which no lines cross. It works for every
/// symmetry, and loops have no fermion sign.
///
/// Around each tensor the legs run along the codomain, and back along the domain. Where lines must
/// cross, write `over[a, b; c, d]` or `under[a, b; c, d]`: a [`Crossing`](crate::Crossing) that
/// takes `c` to `b` and `d` to `a`. If no neighbour tells its spaces, give those of `c` and `d`.
///
/// ```
/// # use {tk_contract::planar, tk_sectors::Fibonacci, tk_spaces::Space};
/// let tau: Space<Fibonacci> = "tau => 1".parse()?;
/// let hopf_link = planar!([] = over(&tau, &tau)[a, b; c, d] * over[c, d; a, b])?.scalar()?;
/// assert!((hopf_link + 1.0).norm() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Network::contract_planar`].
#[macro_export]
macro_rules! planar {
    ($($network:tt)*) => {
        $crate::internal::network!($crate planar $($network)*)
    };
}

/// One network of a sum.
#[derive(Debug)]
pub struct Term<'a> {
    /// Its factor.
    pub coefficient: Complex64,
    /// Its labels.
    pub network: &'a Network,
    /// The numbers of its operands.
    pub operands: &'a [usize],
}

impl<K: Kind> Factors<K> {
    /// The sum of the terms.
    pub fn sum(self, rules: &Rules<SectorOf<K>>, terms: &[Term<'_>]) -> Result<K::Value> {
        let plans = plan_terms(&self.factors, rules, terms)?;
        let mut sum = plans[0].zeros()?;
        add_terms(self.factors, &plans, terms, 0.0, &mut sum)?;
        Ok(sum)
    }
}

/// A method, so that the tensor may be named directly or through a `&mut`.
pub trait Assign: Value {
    /// Sets the tensor to the sum of the terms, plus `beta` times itself.
    fn assign_network<K: Kind>(
        &mut self,
        operands: Factors<K>,
        rules: &Rules<Self::Sector>,
        terms: &[Term<'_>],
        beta: f64,
    ) -> Result<()>
    where
        Self: Join<K, Output = Self>,
    {
        let factors: Vec<Factor<Self>> = operands.factors.into_iter().map(Self::right).collect();
        let plans = plan_terms(&factors, rules, terms)?;
        if terms.len() == 1 {
            return add_terms(factors, &plans, terms, beta, self);
        }
        // A later term may fail, so the earlier ones are added to a copy.
        let mut sum = self.clone();
        add_terms(factors, &plans, terms, beta, &mut sum)?;
        *self = sum;
        Ok(())
    }
}

impl<V: Value> Assign for V {}

type Plans<S> = SmallVec<[Plan<S>; 2]>;

fn plan_terms<V: Value>(
    factors: &[Factor<V>],
    rules: &Rules<V::Sector>,
    terms: &[Term<'_>],
) -> Result<Plans<V::Sector>> {
    let plan = |term: &Term<'_>| {
        Plan::cached(term.network, rules, term.operands.iter().map(|&k| &factors[k]))
    };
    let plans: Plans<V::Sector> = terms.iter().map(plan).collect::<Result<_>>()?;
    if let Some(k) = plans.iter().position(|plan| plan.space() != plans[0].space()) {
        let (first, other) = (plans[0].space(), plans[k].space());
        let leg = (0..first.num_legs()).take_while(|&leg| first.leg(leg) == other.leg(leg)).count();
        let label = &terms[0].network.description().output.concat()[leg];
        bail!(
            SpaceMismatch,
            "cannot add the terms: label `{label}` is {} in term 1, and {} in term {}",
            first.leg(leg),
            other.leg(leg),
            k + 1
        );
    }
    Ok(plans)
}

fn add_terms<V: Value>(
    factors: Vec<Factor<V>>,
    plans: &[Plan<V::Sector>],
    terms: &[Term<'_>],
    beta: f64,
    sum: &mut V,
) -> Result<()> {
    let number = |x: Complex64| V::Scalar::nearest(x);
    if let ([plan], [only]) = (plans, terms) {
        return plan.accumulate(factors, number(only.coefficient), number(beta.into()), sum);
    }
    for (k, (plan, term)) in plans.iter().zip(terms).enumerate() {
        let operands = term.operands.iter().map(|&k| factors[k].clone()).collect();
        plan.accumulate(
            operands,
            number(term.coefficient),
            number(if k == 0 { beta } else { 1.0 }.into()),
            sum,
        )?;
    }
    Ok(())
}
