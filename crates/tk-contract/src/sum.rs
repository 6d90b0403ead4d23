//! The sums of networks that index notation expands to.

#![expect(clippy::missing_errors_doc, reason = "these items are not in the reference")]

use smallvec::SmallVec;
use tk_dense::{Complex64, Scalar};
use tk_fusiontrees::Rules;
use tk_sectors::{Result, bail};
use tk_spaces::AnyHomSpace;

use crate::compile::Purpose;
use crate::factor::Factor;
use crate::join::Join;
use crate::network::Network;
use crate::operand::Factors;
use crate::plan::Plan;
use crate::value::{Kind, SectorOf, Value};

/// One network of a sum.
#[derive(Debug)]
pub struct Summand<'a> {
    /// Its factor.
    pub coefficient: Complex64,
    /// Its labels.
    pub network: &'a Network,
    /// The numbers of its operands.
    pub operands: &'a [usize],
}

impl<K: Kind> Factors<K> {
    /// The sum of the terms.
    pub fn sum(self, rules: &Rules<SectorOf<K>>, terms: &[Summand<'_>]) -> Result<K::Value> {
        let plans = plan_terms(&self.factors, rules, terms)?;
        let mut sum = plans[0].target()?;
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
        terms: &[Summand<'_>],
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
    terms: &[Summand<'_>],
) -> Result<Plans<V::Sector>> {
    let plan = |term: &Summand<'_>| {
        Plan::cached(
            term.network,
            rules.erased(),
            term.operands.iter().map(|&k| &factors[k]),
            Purpose::Run,
        )
    };
    let plans: Plans<V::Sector> = terms.iter().map(plan).collect::<Result<_>>()?;
    for (k, plan) in plans.iter().enumerate().skip(1) {
        check_addable(terms[0].network, plans[0].space().erased(), plan.space().erased(), k)?;
    }
    Ok(plans)
}

/// `other` is the space of term `k`, counted from 0.
fn check_addable(
    network: &Network,
    first: &AnyHomSpace,
    other: &AnyHomSpace,
    k: usize,
) -> Result<()> {
    first.symmetry().join(other.symmetry())?;
    let mut legs = network.indices().of_result().zip(0..);
    if let Some((label, leg)) = legs.find(|&(_, leg)| first.leg(leg) != other.leg(leg)) {
        bail!(
            SpaceMismatch,
            "cannot add the terms: label `{label}` is {} in term 1, and {} in term {}",
            first.leg(leg),
            other.leg(leg),
            k + 1
        );
    }
    Ok(())
}

fn add_terms<V: Value>(
    factors: Vec<Factor<V>>,
    plans: &[Plan<V::Sector>],
    terms: &[Summand<'_>],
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
