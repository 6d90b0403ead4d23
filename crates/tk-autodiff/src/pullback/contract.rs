//! Pullbacks of contractions: of two tensors, and of a network.

use tk_contract::Plan;
use tk_dense::Scalar;
use tk_fusiontrees::{Rules, cache};
use tk_sectors::{Result, Sector, SymmetricBraiding};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;
use tk_tensors::plan::{Builder, Legs, Pairing};

use super::{Both, check_cotangent, moved};
use crate::TrackedTensor;

/// For [`TensorMap::contract`]: the cotangents of `a` and `b`, with the signs of fermions.
pub fn contract<S: SymmetricBraiding, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    pairs: &[[usize; 2]],
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    let (pairing, swapped) = Pairing::of_pairs([a.space(), b.space()], pairs)?;
    let contraction = Contraction { rules: Rules::by_labels(), pairing };
    match swapped {
        true => contraction.both([b, a], cotangent).map(|(b, a)| (a, b)),
        false => contraction.both([a, b], cotangent),
    }
}

/// For [`TensorMap::outer`]: the cotangents of `a` and `b`.
pub fn outer<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    cotangent: &TensorMap<S, T>,
) -> Result<Both<S, T>> {
    let pairing = Pairing::outer([a.space(), b.space()]);
    Contraction { rules: Rules::planar(), pairing }.both([a, b], cotangent)
}

/// For [`Plan::run`], planar or by labels: the cotangent of each operand. It runs the network
/// forwards too, for its intermediate results.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::pullback, tk_contract::Network, tk_sectors::Fibonacci, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<Fibonacci> = "1 => 1, tau => 2".parse()?;
/// let a: TensorMap<_> = TensorMap::random([&v], [&v], &mut StdRng::seed_from_u64(1))?;
/// let plan = Network::einsum("ij,ji")?.plan_planar([&a, &a])?;
/// let cotangents = pullback::network(&plan, &[&a, &a], &TensorMap::from_scalar(1.0))?;
/// assert!((&cotangents[0] - a.adjoint()).norm() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
pub fn network<S: Sector, T: Scalar>(
    plan: &Plan<S>,
    operands: &[&TensorMap<S, T>],
    cotangent: &TensorMap<S, T>,
) -> Result<Vec<TensorMap<S, T>>> {
    check_cotangent(plan.space(), cotangent)?;
    let operands: Vec<_> = operands.iter().map(|&x| TrackedTensor::variable(x.clone())).collect();
    plan.run(&operands)?.inner(cotangent)?.re().gradient(&operands)
}

/// The cotangents of two tensors, where they are wanted.
type Wanted<S, T> = [Option<TensorMap<S, T>>; 2];

/// `after(left(a) ∘ right(b))`, with the three moves of a pairing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Contraction<S> {
    pub rules: Rules<S>,
    pub pairing: Pairing,
}

impl<S: Sector> Contraction<S> {
    pub fn run<T: Scalar>(&self, tensors: [&TensorMap<S, T>; 2]) -> Result<TensorMap<S, T>> {
        let key = (self.clone(), tensors.map(TensorMap::layout));
        let program = cache::get_or_build(key, |(_, layouts)| {
            let mut builder = Builder::default();
            let [a, b] = layouts.clone().map(|layout| builder.input(layout));
            let result = builder.contract(&self.rules, a, b, &self.pairing)?;
            let program = builder.finish(result);
            let bytes = program.bytes();
            Ok((program, bytes))
        })?;
        program.run(&tensors)
    }

    pub fn pullback<T: Scalar>(
        &self,
        [a, b]: [&TensorMap<S, T>; 2],
        cotangent: &TensorMap<S, T>,
        wanted: &[bool],
    ) -> Result<Wanted<S, T>> {
        let [left, right, after] = self.pairing.moves(&self.rules, [a.space(), b.space()])?;
        let product =
            HomSpace::new(a.space().moved(&left)?.codomain(), b.space().moved(&right)?.domain())?;
        check_cotangent(&product.moved(&after)?, cotangent)?;
        let needs_product = wanted[1] || !self.pairing.fused;
        let of_product = needs_product.then(|| moved(&product, &after, cotangent)).transpose()?;
        let mut cotangents = [None, None];
        if wanted[0] {
            let operator = b.moved(right.clone())?.adjoint();
            cotangents[0] = Some(match of_product.as_ref().filter(|_| !self.pairing.fused) {
                Some(of_product) => moved(a.space(), &left, &of_product.compose(&operator)?)?,
                None => self.fused_backwards(a.space(), &operator, cotangent)?,
            });
        }
        if let Some(of_product) = of_product.filter(|_| wanted[1]) {
            let of_factor = a.moved(left)?.adjoint().compose(&of_product)?;
            cotangents[1] = Some(moved(b.space(), &right, &of_factor)?);
        }
        Ok(cotangents)
    }

    fn both<T: Scalar>(
        &self,
        tensors: [&TensorMap<S, T>; 2],
        cotangent: &TensorMap<S, T>,
    ) -> Result<Both<S, T>> {
        let [a, b] = self.pullback(tensors, cotangent, &[true; 2])?;
        Ok(a.zip(b).expect("both are wanted"))
    }

    /// `left⁻¹(after⁻¹(ȳ) ∘ operator)` is a thin step like the one forwards, and one pass too.
    fn fused_backwards<T: Scalar>(
        &self,
        large: &HomSpace<S>,
        operator: &TensorMap<S, T>,
        cotangent: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        let Pairing { open, closed, codomain, domain, .. } = &self.pairing;
        let (in_result, in_large) = (inverse([codomain, domain]), inverse([&open[0], &closed[0]]));
        let (kept, joined) = in_result.split_at(open[0].len());
        let (codomain, domain) = in_large.split_at(large.codomain().len());
        let pairing = Pairing {
            open: [kept.into(), (joined.len()..operator.num_legs()).collect()],
            closed: [joined.into(), (0..joined.len()).collect()],
            codomain: codomain.into(),
            domain: domain.into(),
            fused: true,
        };
        // The composition has no fermion signs, so those that this pairing adds are put in twice.
        let [_, signs, _] = pairing.moves(&self.rules, [cotangent.space(), operator.space()])?;
        Self { rules: self.rules.clone(), pairing }.run([cotangent, &operator.moved(signs)?])
    }
}

/// Where each leg stands in the two lists.
fn inverse(lists: [&Legs; 2]) -> Legs {
    let mut places = Legs::from_elem(0, lists[0].len() + lists[1].len());
    lists.into_iter().flatten().enumerate().for_each(|(place, &leg)| places[leg] = place);
    places
}
