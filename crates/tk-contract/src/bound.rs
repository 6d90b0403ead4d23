//! A plan that holds the operands which stay the same.

use std::sync::Arc;

use smallvec::SmallVec;
use tk_dense::Scalar;
use tk_fusiontrees::AnyRules;
use tk_sectors::{Result, Sector, SymmetricBraiding, bail};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;
use tk_tensors::plan::BoundProgram;

use crate::compile::{Compiled, Purpose};
use crate::factor::Factor;
use crate::join::Join;
use crate::network::Network;
use crate::operand::Operands;
use crate::value::Kind;

/// A network that holds some of its operands, as the Hamiltonian of a Krylov loop holds its
/// environments. [`Network::bind`] makes one.
///
/// All that follows from those operands alone is done once: they are contracted with each other where
/// the order says so, their legs are moved, and they are packed for the product's kernel. That takes
/// about as much memory as they do. Changing them later does not change the plan.
///
/// ```
/// # use {rand::prelude::*, tk_contract::Network, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// # let rng = &mut StdRng::seed_from_u64(1);
/// let v: Space<U1> = "0 => 20, 1 => 10".parse()?;
/// let a: TensorMap<_> = TensorMap::random([&v], [&v], rng)?;
/// let x = TensorMap::identity([&v])?;
///
/// let sandwich = Network::einsum("ij,jk,kl->i;l")?.bind([&a, &x, &a], [0, 2])?;
/// assert_eq!(sandwich.space(), a.space());
/// let once = sandwich.run([&x])?;
/// let twice = sandwich.run([&once])?;
/// assert!((twice - &once * &once).norm() < 1e-10);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundPlan<S: Sector, T: Scalar = f64> {
    compiled: Arc<Compiled>,
    space: HomSpace<S>,
    program: Arc<BoundProgram<T>>,
    operands: Vec<Slot<S, T>>,
}

/// Where each run gets an operand from.
#[derive(Clone, Debug)]
enum Slot<S: Sector, T: Scalar> {
    /// It is given anew.
    Free,
    /// It is in the program.
    Bound,
    /// It is bound, but a diagonal tensor joins it with a free one before the program starts.
    Kept(Factor<TensorMap<S, T>>),
}

impl Network {
    /// The plan for contracting by labels, which holds the operands whose numbers are `bound`. Of the
    /// others it takes only the spaces, and the type of the entries.
    ///
    /// See [`BoundPlan`] for an example.
    ///
    /// [`BoundPlan`] has an example.
    ///
    /// # Errors
    ///
    /// As for [`contract`](Self::contract), or if there is no operand with such a number.
    pub fn bind<S: SymmetricBraiding, T: Scalar>(
        &self,
        operands: impl Operands<Kind: Kind<Value = TensorMap<S, T>>>,
        bound: impl IntoIterator<Item = usize>,
    ) -> Result<BoundPlan<S, T>> {
        let factors = operands.factors().factors;
        BoundPlan::new(self, AnyRules::by_labels::<S>(), factors, &mut bound.into_iter())
    }

    /// The same as [`bind`](Self::bind), in the plane.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<Fibonacci> = "1 => 2, tau => 1".parse()?;
    /// let one: TensorMap<_> = TensorMap::identity([&v])?;
    /// let doubling = Network::einsum("ij,jk->i;k")?.bind_planar([&(&one * 2.0), &one], [0])?;
    /// assert_eq!(doubling.run([&one])?, one * 2.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`contract_planar`](Self::contract_planar), or if there is no operand with such a number.
    pub fn bind_planar<S: Sector, T: Scalar>(
        &self,
        operands: impl Operands<Kind: Kind<Value = TensorMap<S, T>>>,
        bound: impl IntoIterator<Item = usize>,
    ) -> Result<BoundPlan<S, T>> {
        BoundPlan::new(self, AnyRules::Planar, operands.factors().factors, &mut bound.into_iter())
    }
}

impl<S: Sector, T: Scalar> BoundPlan<S, T> {
    fn new(
        network: &Network,
        rules: AnyRules,
        factors: Vec<Factor<TensorMap<S, T>>>,
        bound: &mut dyn Iterator<Item = usize>,
    ) -> Result<Self> {
        let is_bound = flags(factors.len(), bound)?;
        let shapes = factors.iter().map(Factor::shape).collect();
        let compiled = Compiled::cached(network, rules, shapes, &is_bound, Purpose::Run)?;
        let slot = |(k, factor): (usize, &Factor<_>)| match (is_bound[k], compiled.is_constant(k)) {
            (false, _) => Slot::Free,
            (true, true) => Slot::Bound,
            (true, false) => Slot::Kept(factor.clone()),
        };
        let operands = factors.iter().enumerate().map(slot).collect();
        let constant = factors.into_iter().enumerate().filter(|&(k, _)| compiled.is_constant(k));
        let inputs = compiled.inputs(constant, true)?;
        let program =
            BoundProgram::new(compiled.program.clone(), &inputs.iter().collect::<Vec<_>>())?;
        let space = HomSpace::typed(compiled.program.output().clone());
        Ok(Self { compiled, space, program: Arc::new(program), operands })
    }

    /// The space of the result.
    pub fn space(&self) -> &HomSpace<S> {
        &self.space
    }

    /// Contracts the bound operands with the others, which are given in their order. They may be real
    /// where the plan is complex.
    ///
    /// # Errors
    ///
    /// If they are too few or too many, one has other spaces than were planned for, or memory runs out.
    pub fn run<O: Operands>(&self, operands: O) -> Result<TensorMap<S, T>>
    where
        TensorMap<S, T>: Join<O::Kind, Value = TensorMap<S, T>, Output = TensorMap<S, T>>,
    {
        let mut result = TensorMap::unspecified_in(&self.space)?;
        self.run_into(operands, T::one(), T::zero(), &mut result)?;
        Ok(result)
    }

    /// Sets `target` to `alpha` times the result, plus `beta · target`. If `beta` is 0, its old entries
    /// are not read.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let (plan, mut sum) = (Network::einsum("ij,jk->i;k")?.bind([&one; 2], [0])?, one.clone());
    /// plan.run_into([&one], 2.0, 1.0, &mut sum)?;
    /// assert_eq!(sum, one * 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if `target` has another space. It is then unchanged.
    pub fn run_into<O: Operands>(
        &self,
        operands: O,
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()>
    where
        TensorMap<S, T>: Join<O::Kind, Value = TensorMap<S, T>, Output = TensorMap<S, T>>,
    {
        let given = operands.factors().factors.into_iter().map(<TensorMap<S, T>>::right);
        self.accumulate(given.collect(), alpha, beta, target)
    }

    fn accumulate(
        &self,
        given: Vec<Factor<TensorMap<S, T>>>,
        alpha: T,
        beta: T,
        target: &mut TensorMap<S, T>,
    ) -> Result<()> {
        let numbered = || self.operands.iter().enumerate();
        let free = || numbered().filter(|(_, slot)| matches!(slot, Slot::Free)).map(|(k, _)| k);
        if given.len() != free().count() {
            let (free, given) = (free().count(), given.len());
            bail!(
                Argument,
                "the plan takes {free} operands beside those that it holds, not {given}"
            );
        }
        self.compiled.check_each(&mut free().zip(given.iter().map(Factor::shape)))?;
        let mut given = given.into_iter();
        let factors = numbered().filter_map(|(k, slot)| match slot {
            Slot::Free => Some((k, given.next()?)),
            Slot::Kept(factor) => Some((k, factor.clone())),
            Slot::Bound => None,
        });
        let inputs = self.compiled.inputs(factors, false)?;
        self.program.run_into(&inputs.iter().collect::<SmallVec<[_; 4]>>(), alpha, beta, target)
    }
}

/// For each of so many operands, whether its number is among these.
fn flags(count: usize, numbers: &mut dyn Iterator<Item = usize>) -> Result<Vec<bool>> {
    let mut flags = vec![false; count];
    for k in numbers {
        let Some(flag) = flags.get_mut(k) else {
            bail!(Argument, "cannot bind operand {k}: there are {count}, numbered from 0");
        };
        *flag = true;
    }
    Ok(flags)
}
