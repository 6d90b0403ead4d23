//! A network compiled for given spaces.

use std::sync::Arc;

use smallvec::SmallVec;
use tk_dense::Scalar;
use tk_fusiontrees::{Rules, cache};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;

use crate::diagonals::Preparation;
use crate::diagram::{Diagram, Shape};
use crate::operand::{Form, ScalarOf};
use crate::schedule::Schedule;
use crate::value::{Kind, Value};
use crate::{Factor, Network, Operands, Output};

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
pub struct Plan<S: Sector>(pub(crate) Arc<Compiled<S>>);

#[derive(Debug)]
pub(crate) struct Compiled<S: Sector> {
    pub network: Network,
    shapes: Shapes<S>,
    pub preparations: Vec<Preparation<S>>,
    pub schedule: Schedule<S>,
}

type Shapes<S> = SmallVec<[Shape<S>; 6]>;

impl<V: Value> Factor<V> {
    fn shape(&self) -> Shape<V::Sector> {
        match &self.0 {
            Form::Tensor(value) => Shape::Tensor(value.tensor().layout()),
            Form::Diagonal(value) => Shape::Diagonal(V::diagonal(value).space().clone()),
            Form::Crossing(crossing) => Shape::Crossing(crossing.clone()),
        }
    }
}

impl<S: Sector> Plan<S> {
    pub(crate) fn cached<'a, V: Value<Sector = S>>(
        network: &Network,
        rules: &Rules<S>,
        factors: impl Iterator<Item = &'a Factor<V>>,
    ) -> Result<Self> {
        Self::for_shapes(network, rules, factors.map(Factor::shape).collect())
    }

    fn for_shapes(network: &Network, rules: &Rules<S>, shapes: Shapes<S>) -> Result<Self> {
        let compiled =
            cache::get_or_build((network.clone(), rules.clone(), shapes), |(_, _, shapes)| {
                let mut diagram = Diagram::new(network, shapes)?;
                let mut preparations = diagram.absorb_diagonals(rules)?;
                let schedule = Schedule::new(&diagram, rules, &mut preparations)?;
                let bytes =
                    schedule.bytes() + 2 * size_of_val(&shapes[..]) + 32 * diagram.labels.len();
                Ok((
                    Compiled {
                        network: network.clone(),
                        shapes: shapes.clone(),
                        preparations,
                        schedule,
                    },
                    bytes,
                ))
            });
        compiled.map(Self)
    }

    /// The space of the result.
    pub fn space(&self) -> &HomSpace<S> {
        self.0.schedule.program.output()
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
        if factors.len() != self.0.shapes.len() {
            bail!(
                Argument,
                "the plan takes {} operands, not {}",
                self.0.shapes.len(),
                factors.len()
            );
        }
        let describe = |shape: &Shape<S>| match shape {
            Shape::Tensor(layout) => format!("a tensor {}", layout.space()),
            Shape::Diagonal(space) => format!("a diagonal tensor on {space}"),
            Shape::Crossing(crossing) => format!("{crossing:?}"),
        };
        for (k, (planned, given)) in
            self.0.shapes.iter().zip(factors.iter().map(Factor::shape)).enumerate()
        {
            if *planned != given
                && !matches!((planned, &given), (Shape::Tensor(x), Shape::Tensor(y)) if x.space() == y.space())
            {
                let name = self.0.network.name(k);
                bail!(
                    SpaceMismatch,
                    "the plan was made for {} as `{name}`, and is given {}",
                    describe(planned),
                    describe(&given)
                );
            }
        }
        Ok(())
    }

    pub(crate) fn zeros<V: Value<Sector = S>>(&self) -> Result<V> {
        TensorMap::zeros_in(self.space()).map(V::constant)
    }

    pub(crate) fn evaluate<V: Value<Sector = S>>(&self, factors: Vec<Factor<V>>) -> Result<V> {
        let mut result = self.zeros()?;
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
        let Compiled { network, preparations, schedule, .. } = &*self.0;
        let (mut tensors, mut diagonals) = (SmallVec::<[Option<V>; 6]>::new(), Vec::new());
        for (k, (factor, written)) in
            factors.into_iter().zip(&network.description().tensors).enumerate()
        {
            tensors.push(match factor.0 {
                Form::Tensor(tensor) => {
                    Some(if written.conjugate { tensor.adjoint() } else { tensor })
                }
                Form::Diagonal(diagonal) => {
                    diagonals.push((
                        k,
                        if written.conjugate { V::diagonal_adjoint(&diagonal) } else { diagonal },
                    ));
                    None
                }
                Form::Crossing(_) => None,
            });
        }
        const PLANNED: &str = "the operands are those that were planned for";
        let diagonal_at =
            |k: &usize| &diagonals[diagonals.partition_point(|diagonal| diagonal.0 < *k)].1;
        for preparation in preparations {
            let (k, prepared) = match preparation {
                Preparation::ScaleLeg { tensor, leg, diagonal } => (
                    tensor,
                    tensors[*tensor]
                        .as_ref()
                        .expect(PLANNED)
                        .scale_leg(*leg, diagonal_at(diagonal))?,
                ),
                Preparation::Fill(k) => (k, V::full(diagonal_at(k))?),
                Preparation::Ring(ring, rules) => (
                    &ring[0],
                    V::ring(&ring.iter().map(diagonal_at).cloned().collect::<Vec<_>>(), rules)?,
                ),
                Preparation::Identity(k, space) => {
                    (k, V::constant(TensorMap::identity(space.domain())?))
                }
            };
            tensors[*k] = Some(prepared);
        }
        let inputs: SmallVec<[V; 6]> =
            schedule.inputs.iter().map(|&k| tensors[k].take().expect(PLANNED)).collect();
        V::run(schedule, &inputs, alpha, beta, target)
    }
}
