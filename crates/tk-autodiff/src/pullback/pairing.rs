//! One contraction of two tensors, forwards and backwards.

use tk_dense::Scalar;
use tk_fusiontrees::{AnyMove, AnyRules, Sides};
use tk_sectors::{Result, Sector, SymmetricBraiding};
use tk_spaces::{AnyHomSpace, HomSpace};
use tk_tensors::TensorMap;
use tk_tensors::plan::{
    Cut, Joint, Legs, Method, Operation, OperatorGradient, Pairing, Program, places,
};

use super::check_cotangent;

/// `result(left(a) ∘ right(b))`, with the three moves of a pairing. All three are unitary.
pub struct Contraction {
    pub rules: AnyRules,
    pub pairing: Pairing,
}

impl Contraction {
    /// That of [`TensorMap::contract`], and whether the tensors change places for it.
    pub fn of_pairs<S: SymmetricBraiding>(
        a: &HomSpace<S>,
        b: &HomSpace<S>,
        pairs: &[[usize; 2]],
    ) -> Result<(Self, bool)> {
        let rules = AnyRules::by_labels::<S>();
        let (pairing, swapped) = Pairing::of_pairs(rules, a.erased(), b.erased(), pairs)?;
        Ok((Self { rules, pairing }, swapped))
    }

    /// That of [`TensorMap::outer`].
    pub fn outer<S: Sector>(a: &HomSpace<S>, b: &HomSpace<S>) -> Self {
        Self { rules: AnyRules::Planar, pairing: Pairing::outer(a.erased(), b.erased()) }
    }

    pub fn run<S: Sector, T: Scalar>(
        &self,
        a: &TensorMap<S, T>,
        b: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        combined(a, b, Operation::Contract(self.rules, self.pairing.clone().into()))
    }

    /// `ā = left⁻¹(result⁻¹(ȳ) ∘ right(b)†)` and `b̄ = right⁻¹(left(a)† ∘ result⁻¹(ȳ))`, where wanted.
    pub fn pullback<S: Sector, T: Scalar>(
        &self,
        [a, b]: [&TensorMap<S, T>; 2],
        cotangent: &TensorMap<S, T>,
        [wants_a, wants_b]: [bool; 2],
    ) -> Result<[Option<TensorMap<S, T>>; 2]> {
        let (left, right) = (a.space().erased(), b.space().erased());
        let moves = self.with_few_transposes().moves(self.rules, left, right)?;
        let (rows, columns) = (left.moved(&moves.left)?, right.moved(&moves.right)?);
        let rows = rows.in_symmetry(rows.symmetry().join(columns.symmetry())?)?;
        let product = rows.between(rows.codomain(), columns.domain())?;
        check_cotangent(&HomSpace::typed(product.moved(&moves.result)?), cotangent)?;

        let is_product = self.pairing.method == Method::Product;
        let in_one_pass = match wants_b {
            true => OperatorGradient::cached(self.rules, a.storage(), right, &self.pairing)?,
            false => None,
        };
        let needs_product = is_product || (wants_b && in_one_pass.is_none());
        let of_product =
            needs_product.then(|| moved(cotangent, undone(&moves.result))).transpose()?;
        let (mut of_a, mut of_b) = (None, None);
        if let Some(pass) = in_one_pass {
            of_b = Some(moved(&pass.run(a, cotangent)?, undone(&pass.moved))?);
        } else if let Some(of_product) = of_product.as_ref().filter(|_| wants_b) {
            let factor = moved(a, moves.left.clone())?;
            of_b = Some(composed(&factor.adjoint(), of_product, undone(&moves.right))?);
        }
        if wants_a {
            let factor = moved(b, moves.right)?;
            of_a = Some(match of_product.filter(|_| is_product) {
                Some(of_product) => composed(&of_product, &factor.adjoint(), undone(&moves.left))?,
                None => {
                    let (contraction, signs) = self.local_backwards(
                        left,
                        cotangent.space().erased(),
                        factor.adjoint().space().erased(),
                    )?;
                    contraction.run(cotangent, &factor.adjoint().moved(signs)?)?
                }
            });
        }
        Ok([of_a, of_b])
    }

    /// A local operator never forms its product, so the order of that product's rows is arbitrary.
    /// Among very many trees the pullback does form it, and where lines may cross it takes the order in
    /// which `a` is stored.
    fn with_few_transposes(&self) -> Pairing {
        let mut pairing = self.pairing.clone();
        if pairing.method == Method::LocalOperator && !self.rules.is_planar() {
            let (rows, result) = (&mut pairing.joint.left.open, &mut pairing.result);
            rows.sort_unstable();
            for leg in result.codomain.iter_mut().chain(&mut result.domain) {
                if let Some(origin) = self.pairing.joint.left.open.get(*leg) {
                    *leg = rows.partition_point(|other| other < origin);
                }
            }
        }
        pairing
    }

    /// `left⁻¹(result⁻¹(ȳ) ∘ operator)` applies a local operator too, and so takes one pass. The
    /// composition has no fermion signs, so the move gives the operator those that the pairing adds.
    fn local_backwards(
        &self,
        large: &AnyHomSpace,
        cotangent: &AnyHomSpace,
        operator: &AnyHomSpace,
    ) -> Result<(Self, AnyMove)> {
        let Pairing { joint, result, method } = &self.pairing;
        let in_result = places(result, &Legs::from_iter(0..joint.num_open()));
        let (kept, joined) = in_result.split_at(joint.left.open.len());
        let as_factor =
            Sides { codomain: joint.left.open.clone(), domain: joint.left.closed.clone() };
        let in_large = places(&as_factor, &Legs::from_iter(0..large.num_legs()));
        let (codomain, domain) = in_large.split_at(large.codomain().len());
        let pairing = Pairing {
            joint: Joint {
                left: Cut { open: kept.into(), closed: joined.into() },
                right: Cut {
                    open: (joined.len()..operator.num_legs()).collect(),
                    closed: (0..joined.len()).collect(),
                },
            },
            result: Sides { codomain: codomain.into(), domain: domain.into() },
            method: *method,
        };
        let signs = pairing.moves(self.rules, cotangent, operator)?.right;
        Ok((Self { rules: self.rules, pairing }, signs))
    }
}

/// The inverse of a move without traces.
fn undone(forwards: &AnyMove) -> AnyMove {
    forwards.reversed(|_| false).remove(0)
}

pub fn moved<S: Sector, T: Scalar>(
    tensor: &TensorMap<S, T>,
    moved: AnyMove,
) -> Result<TensorMap<S, T>> {
    if moved.is_identity() {
        return Ok(tensor.clone());
    }
    Program::moving(tensor.storage(), moved)?.run(&[tensor])
}

/// `after(a ∘ b)`.
fn composed<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    after: AnyMove,
) -> Result<TensorMap<S, T>> {
    combined(a, b, Operation::ComposeAndMove(after.into()))
}

fn combined<S: Sector, T: Scalar>(
    a: &TensorMap<S, T>,
    b: &TensorMap<S, T>,
    operation: Operation,
) -> Result<TensorMap<S, T>> {
    Program::combining(a.storage(), b.storage(), operation)?.run(&[a, b])
}
