//! Writing a program, call by call.

mod batched;

use rustc_hash::FxHashMap;
use tk_fusiontrees::{AnyMove, AnyRules};
use tk_sectors::{ErrorKind, Result, Symmetry};
use tk_spaces::AnyHomSpace;

use super::local::{self, Pass};
use super::pairing::{Method, Pairing};
use super::panels::Stream;
use super::program::{Call, Kernel, Program};
use super::route::Route;
use super::storage::Storage;
use super::{chain, fuse, moves, price, product};

/// A tensor in a program that is being built: an input, or the result of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(usize);

/// A program that is being built.
pub struct Builder {
    symmetry: Symmetry,
    stream: Stream,
    tensors: Vec<Storage>,
    scopes: Vec<Scope>,
    /// While batches are written, the results of the moves that they share.
    moves: Option<FxHashMap<(usize, Option<AnyMove>), Variable>>,
    inputs: Vec<usize>,
    calls: Vec<Call<usize, Draft>>,
}

/// How often a tensor is computed. A result is as often as the most frequent of its sources.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    /// Once, from bound inputs alone.
    Binding,
    Run,
    Batch,
}

pub(super) enum Draft {
    Placed(Kernel),
    /// It is placed last, since it may yet be chained, or taken in by a product.
    Pass(Pass),
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("tensors", &self.tensors).finish_non_exhaustive()
    }
}

impl Builder {
    /// For inputs whose symmetries have been joined to this one.
    pub fn new(symmetry: Symmetry, stream: Stream) -> Self {
        let (tensors, scopes, moves, inputs, calls) = Default::default();
        Self { symmetry, stream, tensors, scopes, moves, inputs, calls }
    }

    /// Declares the next input.
    ///
    /// # Errors
    ///
    /// If it is of another symmetry.
    pub fn input(&mut self, storage: &Storage) -> Result<Variable> {
        self.declare(storage, Scope::Run)
    }

    /// Declares the next input, which is given once for many runs. What follows from such inputs alone
    /// is computed then.
    ///
    /// # Errors
    ///
    /// As for [`input`](Self::input).
    pub fn bound_input(&mut self, storage: &Storage) -> Result<Variable> {
        self.declare(storage, Scope::Binding)
    }

    fn declare(&mut self, storage: &Storage, scope: Scope) -> Result<Variable> {
        let space = storage.space.in_symmetry(self.symmetry)?;
        self.inputs.push(self.tensors.len());
        if storage.space.spreads_in(self.symmetry) {
            let (input, copy) = (self.push(storage.clone(), scope), storage.copy_to(&space));
            return Ok(self.call(Draft::Placed(Kernel::Mix(copy)), &[input], space));
        }
        Ok(self.push(Storage { space, ..*storage }, scope))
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
    pub fn compose(&mut self, left: Variable, mut right: Variable) -> Result<Variable> {
        // The kernel would otherwise copy its columns each time.
        if self.scopes[right.0] < self.scopes[left.0] && self.tensors[right.0].as_adjoint {
            right = self.copy(right);
        }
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
            let (calls_before, tensors_before) = (self.calls.len(), self.tensors.len());
            match self.apply_locally(rules, left, right, pairing) {
                // Three passes have fewer coefficients than their product.
                Err(error) if error.kind() == ErrorKind::TooLarge => {
                    self.calls.truncate(calls_before);
                    let is_kept = |result: &Variable| result.0 < tensors_before;
                    self.moves.iter_mut().for_each(|moves| moves.retain(|_, x| is_kept(x)));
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
        let mut held: Vec<bool> = self.scopes.iter().map(|&x| x == Scope::Binding).collect();
        held[self.calls[self.calls.len() - 1].target] = false;
        let calls = std::mem::take(&mut self.calls);
        self.program(&self.inputs, calls, &held)
    }

    fn program(&self, inputs: &[usize], calls: Vec<Call<usize, Draft>>, held: &[bool]) -> Program {
        let Self { stream, tensors, .. } = self;
        let placed = |Call { kernel, sources, target }: Call<usize, Draft>| {
            let kernel = match kernel {
                Draft::Placed(kernel) => kernel,
                Draft::Pass(Pass { transfer, .. }) => {
                    Kernel::Mix(transfer.place(&tensors[sources[0]], &tensors[target].space))
                }
            };
            Call { kernel, sources, target }
        };
        let calls = fuse::fuse(tensors, held, calls, *stream, self.moves.is_some())
            .into_iter()
            .map(placed)
            .collect();
        Program::new(tensors, held, inputs, calls)
    }

    fn moved_in_one_pass(&mut self, tensor: Variable, moved: &AnyMove) -> Result<Variable> {
        self.once(tensor, Some(moved), |builder| {
            let (transfer, space) = moves::plan(builder.space(tensor), moved)?;
            Ok(builder.call(Draft::Pass(Pass { transfer, keys: Vec::new() }), &[tensor], space))
        })
    }

    fn copy(&mut self, tensor: Variable) -> Variable {
        let copy = |builder: &mut Self| {
            let Storage { space, .. } = builder.tensors[tensor.0].clone();
            let plan = builder.tensors[tensor.0].copy();
            Ok(builder.call(Draft::Placed(Kernel::Mix(plan)), &[tensor], space))
        };
        self.once(tensor, None, copy).expect("a copy cannot fail")
    }

    /// A tensor after a move or a copy. While batches are written, `make` is called once for each.
    fn once(
        &mut self,
        tensor: Variable,
        moved: Option<&AnyMove>,
        make: impl FnOnce(&mut Self) -> Result<Variable>,
    ) -> Result<Variable> {
        let Some(moves) = self.moves.as_ref().filter(|_| self.scopes[tensor.0] < Scope::Batch)
        else {
            return make(self);
        };
        let key = (tensor.0, moved.cloned());
        let result = moves.get(&key).copied().map_or_else(|| make(self), Ok)?;
        self.moves.get_or_insert_default().insert(key, result);
        Ok(result)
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
            && let Call { kernel: Draft::Pass(first), sources, .. } = &self.calls[earlier]
            && !first.keys.is_empty()
            && self.scopes[operator.0] <= self.scopes[large.0]
            && let spaces = (chain::Spaces {
                source: &self.tensors[sources[0]].space,
                between: self.space(large),
                target: &target,
            })
            && let Some(both) = chain::plan(first, &second, spaces)?
        {
            let read = self.calls.remove(earlier).sources.into_iter().map(Variable);
            let sources: Vec<_> = read.chain([operator]).collect();
            return Ok(self.call(Draft::Pass(both), &sources, target));
        }
        Ok(self.call(Draft::Pass(second), &[large, operator], target))
    }

    fn call(&mut self, kernel: Draft, sources: &[Variable], space: AnyHomSpace) -> Variable {
        let scope = sources.iter().map(|source| self.scopes[source.0]).max().unwrap_or(Scope::Run);
        let target = self.push(Storage::plain(space), scope);
        let sources = sources.iter().map(|source| source.0).collect();
        self.calls.push(Call { kernel, sources, target: target.0 });
        target
    }

    fn push(&mut self, storage: Storage, scope: Scope) -> Variable {
        self.tensors.push(storage);
        self.scopes.push(scope);
        Variable(self.tensors.len() - 1)
    }
}
