//! Writing a program, call by call.

use tk_fusiontrees::{AnyMove, AnyRules};
use tk_sectors::{ErrorKind, Result, Symmetry};
use tk_spaces::AnyHomSpace;

use super::chain::{self, Chained};
use super::local::{self, LocalPass};
use super::pairing::{Method, Pairing};
use super::program::{Call, Kernel, Program};
use super::route::Route;
use super::storage::Storage;
use super::{moves, price, product};

/// A tensor in a program that is being built: an input, or the result of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(usize);

/// A program that is being built.
pub struct Builder {
    symmetry: Symmetry,
    tensors: Vec<Storage>,
    inputs: Vec<usize>,
    calls: Vec<Call<usize, Draft>>,
}

enum Draft {
    Placed(Kernel),
    /// It is placed last, since the next pass may yet be chained to it.
    Local(LocalPass),
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("tensors", &self.tensors).finish_non_exhaustive()
    }
}

impl Builder {
    /// For inputs whose symmetries have been joined to this one.
    pub fn new(symmetry: Symmetry) -> Self {
        Self { symmetry, tensors: Vec::new(), inputs: Vec::new(), calls: Vec::new() }
    }

    /// Declares the next input.
    ///
    /// # Errors
    ///
    /// If it is of another symmetry.
    pub fn input(&mut self, storage: &Storage) -> Result<Variable> {
        self.inputs.push(self.tensors.len());
        self.tensors.push(Storage { space: storage.space.in_symmetry(self.symmetry)?, ..*storage });
        Ok(Variable(self.tensors.len() - 1))
    }

    /// The space of a tensor.
    pub fn space(&self, tensor: Variable) -> &AnyHomSpace {
        &self.tensors[tensor.0].space
    }

    /// A tensor after a move that starts from its space's `unmoved`.
    ///
    /// # Errors
    ///
    /// If the symmetry lacks a braiding for it, traced legs do not match, or a limit is passed.
    pub fn moved(&mut self, tensor: Variable, moved: &AnyMove) -> Result<Variable> {
        self.symmetry.require(moved.needs())?;
        if moved.is_identity() {
            return Ok(tensor);
        }
        let Some(crossings) = price::max_crossings(self.space(tensor)) else {
            return self.moved_in_one_pass(tensor, moved);
        };
        // An error should number the legs as the caller does.
        self.space(tensor).moved(moved)?;
        moved
            .in_pieces(crossings)
            .iter()
            .try_fold(tensor, |tensor, piece| self.moved_in_one_pass(tensor, piece))
    }

    /// `left ∘ right`.
    ///
    /// # Errors
    ///
    /// If the spaces do not match, or a limit is passed.
    pub fn compose(&mut self, left: Variable, right: Variable) -> Result<Variable> {
        let (products, space) = product::plan(&self.tensors[left.0], &self.tensors[right.0])?;
        Ok(self.call(Draft::Placed(Kernel::Multiply(products)), &[left, right], space))
    }

    /// The contraction of two tensors. After a local operator, no later call may read `left`.
    ///
    /// # Errors
    ///
    /// If the pairing does not suit the legs, the spaces or the rules, or a limit is passed.
    pub fn contract(
        &mut self,
        rules: AnyRules,
        left: Variable,
        right: Variable,
        pairing: &Pairing,
    ) -> Result<Variable> {
        self.symmetry.require(rules.needs())?;
        let mut lines = pairing.joint.left.closed.iter().zip(&pairing.joint.right.closed);
        if pairing.method == Method::LocalOperator
            && lines.all(|(&i, &j)| self.space(left).leg(i) == self.space(right).leg(j).dual())
        {
            let calls_before = self.calls.len();
            match self.apply_locally(rules, left, right, pairing) {
                // Three passes have fewer coefficients than their product.
                Err(error) if error.kind() == ErrorKind::TooLarge => {
                    self.calls.truncate(calls_before)
                }
                outcome => return outcome,
            }
        }
        let moves = pairing.moves(rules, self.space(left), self.space(right))?;
        let (right, left) = (self.moved(right, &moves.right)?, self.moved(left, &moves.left)?);
        let product = self.compose(left, right)?;
        self.moved(product, &moves.result)
    }

    /// The program that computes `output`.
    pub fn finish(mut self, output: Variable) -> Program {
        if self.calls.last().is_none_or(|last| last.target != output.0) {
            self.copy(output);
        }
        let placed = |Call { kernel, sources, target }: Call<usize, Draft>| {
            let kernel = match kernel {
                Draft::Placed(kernel) => kernel,
                Draft::Local(pass) => Kernel::Mix(
                    pass.transfer.place(&self.tensors[sources[0]], &self.tensors[target].space),
                ),
            };
            Call { kernel, sources, target }
        };
        Program::new(&self.tensors, &self.inputs, self.calls.into_iter().map(placed).collect())
    }

    fn moved_in_one_pass(&mut self, tensor: Variable, moved: &AnyMove) -> Result<Variable> {
        let (plan, space) = moves::plan(&self.tensors[tensor.0], moved)?;
        Ok(self.call(Draft::Placed(Kernel::Mix(plan)), &[tensor], space))
    }

    fn copy(&mut self, tensor: Variable) -> Variable {
        let plan = self.tensors[tensor.0].copy();
        self.call(Draft::Placed(Kernel::Mix(plan)), &[tensor], self.space(tensor).clone())
    }

    fn apply_locally(
        &mut self,
        rules: AnyRules,
        mut large: Variable,
        operator: Variable,
        pairing: &Pairing,
    ) -> Result<Variable> {
        let (mut route, moved) =
            Route::new(rules, self.space(large), self.space(operator), pairing)?;
        let mut operator = self.moved(operator, &moved)?;
        if self.tensors[operator.0].as_adjoint {
            operator = self.copy(operator);
        }
        if price::max_crossings(self.space(large)).is_none() {
            return self.local_pass(large, operator, route, true);
        }
        // Among so many trees, the moves before and after are passes of their own.
        large = self.moved(large, &route.before)?;
        route.before = self.space(large).unmoved();
        let unmoved = route.window.applied(self.space(large), self.space(operator))?.unmoved();
        let after = std::mem::replace(&mut route.after, unmoved);
        let applied = self.local_pass(large, operator, route, false)?;
        self.moved(applied, &after)
    }

    /// If it `may_chain`, it takes in a local pass that made `large`, where that pays.
    fn local_pass(
        &mut self,
        large: Variable,
        operator: Variable,
        route: Route,
        may_chain: bool,
    ) -> Result<Variable> {
        let (second, target) = local::plan(self.space(large), self.space(operator), route)?;
        if may_chain
            && let Some(earlier) = self.calls.iter().rposition(|call| call.target == large.0)
            && let Call { kernel: Draft::Local(first), sources, .. } = &self.calls[earlier]
            && let [source, first_operator] = [sources[0], sources[1]].map(Variable)
            && let spaces = (chain::Spaces {
                source: self.space(source),
                between: self.space(large),
                target: &target,
            })
            && let Some(Chained(Some(both))) = chain::plan(first, &second, spaces)?.as_deref()
        {
            let plan = both.place(&self.tensors[source.0], &target);
            self.calls.remove(earlier);
            return Ok(self.call(
                Draft::Placed(Kernel::Mix(plan)),
                &[source, first_operator, operator],
                target,
            ));
        }
        Ok(self.call(Draft::Local(second), &[large, operator], target))
    }

    fn call(&mut self, kernel: Draft, sources: &[Variable], space: AnyHomSpace) -> Variable {
        let target = self.tensors.len();
        self.tensors.push(Storage::plain(space));
        self.calls.push(Call {
            kernel,
            sources: sources.iter().map(|source| source.0).collect(),
            target,
        });
        Variable(target)
    }
}
