//! One contraction of two tensors, forwards and backwards.

use tk_dense::Scalar;
use tk_fusiontrees::{Move, Rules};
use tk_sectors::{Result, Sector};
use tk_spaces::HomSpace;
use tk_tensors::TensorMap;
use tk_tensors::plan::{Legs, Pairing, Program};

use super::check_cotangent;
use crate::scratch::Scratch;

/// `after(left(a) ∘ right(b))`, with the three moves of a pairing. All three are unitary.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Contraction<S> {
    pub rules: Rules<S>,
    pub pairing: Pairing,
}

impl<S: Sector> Contraction<S> {
    pub fn run<T: Scalar>(&self, tensors: [&TensorMap<S, T>; 2]) -> Result<Scratch<S, T>> {
        let program =
            Program::cached(tensors.map(TensorMap::layout), self.clone(), |program, [a, b], _| {
                program.contract(&self.rules, a, b, &self.pairing)
            })?;
        Scratch::result_of(&program, &tensors)
    }

    /// `ā = left⁻¹(after⁻¹(ȳ) ∘ right(b)†)` and `b̄ = right⁻¹(left(a)† ∘ after⁻¹(ȳ))`, where wanted.
    pub fn pullback<T: Scalar>(
        &self,
        [a, b]: [&TensorMap<S, T>; 2],
        cotangent: &TensorMap<S, T>,
        wanted: [bool; 2],
    ) -> Result<[Option<Scratch<S, T>>; 2]> {
        let [left, right, after] =
            self.with_few_transposes().moves(&self.rules, [a.space(), b.space()])?;
        let product =
            HomSpace::new(a.space().moved(&left)?.codomain(), b.space().moved(&right)?.domain())?;
        check_cotangent(&product.moved(&after)?, cotangent)?;
        let needs_product = wanted[1] || !self.pairing.fused;
        let of_product = needs_product.then(|| moved(cotangent, undone(&after))).transpose()?;
        let mut cotangents = [None, None];
        if let Some(of_product) = of_product.as_ref().filter(|_| wanted[1]) {
            cotangents[1] =
                Some(composed([&moved(a, left.clone())?.adjoint(), of_product], undone(&right))?);
        }
        if wanted[0] {
            let operator = moved(b, right)?;
            cotangents[0] = Some(match of_product.filter(|_| !self.pairing.fused) {
                Some(of_product) => composed([&of_product, &operator.adjoint()], undone(&left))?,
                None => self.fused_backwards(a.space(), &operator.adjoint(), cotangent)?,
            });
        }
        Ok(cotangents)
    }

    /// A fused step never forms its product, so the order of that product's rows is arbitrary. The
    /// pullback does form it, and where lines may cross it takes the order in which `a` is stored.
    fn with_few_transposes(&self) -> Pairing {
        let mut pairing = self.pairing.clone();
        if pairing.fused && !self.rules.is_planar() {
            pairing.open[0].sort_unstable();
            for leg in pairing.codomain.iter_mut().chain(&mut pairing.domain) {
                if let Some(origin) = self.pairing.open[0].get(*leg) {
                    *leg = pairing.open[0].partition_point(|other| other < origin);
                }
            }
        }
        pairing
    }

    /// `left⁻¹(after⁻¹(ȳ) ∘ operator)` is a thin step like the one forwards, and one pass too.
    fn fused_backwards<T: Scalar>(
        &self,
        large: &HomSpace<S>,
        operator: &TensorMap<S, T>,
        cotangent: &TensorMap<S, T>,
    ) -> Result<Scratch<S, T>> {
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

/// The inverse of a move without traces.
fn undone<S: Sector>(forwards: &Move<S>) -> Move<S> {
    forwards.reversed(|_| false).remove(0)
}

pub fn moved<S: Sector, T: Scalar>(
    tensor: &TensorMap<S, T>,
    moved: Move<S>,
) -> Result<Scratch<S, T>> {
    if moved.is_identity() {
        return Ok(tensor.clone().into());
    }
    let program =
        Program::cached([tensor.layout()], moved, |program, [x], moved| program.moved(x, moved))?;
    Scratch::result_of(&program, &[tensor])
}

/// `after(a ∘ b)`.
fn composed<S: Sector, T: Scalar>(
    factors: [&TensorMap<S, T>; 2],
    after: Move<S>,
) -> Result<Scratch<S, T>> {
    let program =
        Program::cached(factors.map(TensorMap::layout), after, |program, [a, b], after| {
            let product = program.compose(a, b)?;
            program.moved(product, after)
        })?;
    Scratch::result_of(&program, &factors)
}

/// Where each leg stands in the two lists.
fn inverse(lists: [&Legs; 2]) -> Legs {
    let mut places = Legs::from_elem(0, lists[0].len() + lists[1].len());
    lists.into_iter().flatten().enumerate().for_each(|(place, &leg)| places[leg] = place);
    places
}
