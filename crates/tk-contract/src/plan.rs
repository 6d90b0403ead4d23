//! A network compiled for given spaces.

use std::sync::Arc;

use tk_dense::Scalar;
use tk_fusiontrees::AnyRules;
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use crate::compile::{Compiled, Purpose};
use crate::factor::Factor;
use crate::network::Network;
use crate::operand::Operands;
use crate::value::{Kind, Output, ScalarOf, Value};

/// A network compiled for the spaces of its operands: the order, and every offset and stride.
///
/// Plans are cached, so holding one saves only the look-up. It can be run from several threads,
/// printed, and drawn.
///
/// ```
/// # use {rand::prelude::*, tk_contract::Network, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 20, 1 => 10".parse()?;
/// let a: TensorMap<_> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let plan = Network::einsum("ij,jk,kl->i;l")?.plan([&a, &a, &a])?;
/// assert_eq!(plan.flops(), 2.0 * 2.0 * (8000.0 + 1000.0));
/// println!("{plan}");
///
/// let one = TensorMap::identity([&v])?;
/// assert_eq!(plan.run([&one, &a, &one])?, a);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan<S: Sector> {
    pub(crate) compiled: Arc<Compiled>,
    space: HomSpace<S>,
}

impl<S: Sector> Plan<S> {
    pub(crate) fn cached<'a, V: Value<Sector = S>>(
        network: &Network,
        rules: AnyRules,
        factors: impl Iterator<Item = &'a Factor<V>>,
        purpose: Purpose,
    ) -> Result<Self> {
        let compiled =
            Compiled::cached(network, rules, factors.map(Factor::shape).collect(), &[], purpose)?;
        Ok(Self { space: HomSpace::typed(compiled.program.output().clone()), compiled })
    }

    /// The space of the result.
    pub fn space(&self) -> &HomSpace<S> {
        &self.space
    }

    /// Contracts operands that have the spaces which the plan was made for.
    ///
    /// # Errors
    ///
    /// If an operand has other spaces, a real network needs complex symbols, or memory runs out.
    pub fn run<O: Operands<Kind: Kind<Value: Value<Sector = S>>>>(
        &self,
        operands: O,
    ) -> Result<Output<O::Kind>> {
        let factors = operands.factors().factors;
        self.check(&factors)?;
        self.evaluate(factors)
    }

    /// Sets `target` to `alpha` times the result, plus `beta · target`. If `beta` is 0, its old
    /// entries are not read.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let (plan, mut sum) = (Network::einsum("ij,jk->i;k")?.plan([&one; 2])?, one.clone());
    /// plan.run_into([&one; 2], 2.0, 1.0, &mut sum)?;
    /// assert_eq!(sum, one * 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if `target` has another space. It is then unchanged.
    pub fn run_into<O: Operands<Kind: Kind<Value: Value<Sector = S>>>>(
        &self,
        operands: O,
        alpha: ScalarOf<O::Kind>,
        beta: ScalarOf<O::Kind>,
        target: &mut Output<O::Kind>,
    ) -> Result<()> {
        let factors = operands.factors().factors;
        self.check(&factors)?;
        self.accumulate(factors, alpha, beta, target)
    }

    fn check<V: Value<Sector = S>>(&self, factors: &[Factor<V>]) -> Result<()> {
        self.compiled.check(&mut factors.iter().map(Factor::shape))
    }

    /// A tensor for the result to overwrite.
    pub(crate) fn target<V: Value<Sector = S>>(&self) -> Result<V> {
        TensorMap::unspecified_in(self.space()).map(V::constant)
    }

    pub(crate) fn evaluate<V: Value<Sector = S>>(&self, factors: Vec<Factor<V>>) -> Result<V> {
        let mut result = self.target()?;
        self.accumulate(factors, V::Scalar::from_f64(1.0), V::Scalar::from_f64(0.0), &mut result)?;
        Ok(result)
    }

    pub(crate) fn accumulate<V: Value<Sector = S>>(
        &self,
        factors: Vec<Factor<V>>,
        alpha: V::Scalar,
        beta: V::Scalar,
        target: &mut V,
    ) -> Result<()> {
        let inputs = self.compiled.inputs(factors.into_iter().enumerate(), false)?;
        V::run(&self.compiled, &inputs, alpha, beta, target)
    }
}
