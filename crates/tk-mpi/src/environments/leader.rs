//! The environments as rank 0's sweep sees them.

use tk_dense::Scalar;
use tk_mps::{Environments, Mpo, Side};
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Svd, TensorMap, Truncation};

use super::order::Order;
use super::{SplitEnvironments, on_first, to_first};

pub(super) struct Leader<'a, 'b, S: Sector, T: Scalar>(pub &'b mut SplitEnvironments<'a, S, T>);

impl<'a, S: Sector, T: Scalar> Leader<'a, '_, S, T> {
    /// Makes a call, and has the others make it too.
    fn order<R>(
        &mut self,
        order: Order,
        tensors: &[&TensorMap<S, T>],
        call: impl FnOnce(&mut SplitEnvironments<'a, S, T>) -> Result<R>,
    ) -> Result<R> {
        order.send(self.0.ranks, tensors)?;
        self.0.carry_out(order, call)
    }
}

impl<S: Sector, T: Scalar> Environments<S, T> for Leader<'_, '_, S, T> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.0.own.mpo()
    }

    fn start(&mut self, first_bond: &Space<S>, last_bond: &Space<S>) -> Result<()> {
        let [first, last] = [first_bond, last_bond].map(|bond| TensorMap::zeros([bond], [bond]));
        self.order(Order::Start, &[&first?, &last?], |all| all.own.start(first_bond, last_bond))
    }

    fn push(&mut self, side: Side, isometry: &TensorMap<S, T>) -> Result<()> {
        self.order(Order::Push(side), &[isometry], |all| all.own.push(side, isometry))
    }

    fn pop(&mut self, side: Side) -> Result<()> {
        self.order(Order::Pop(side), &[], |all| all.own.pop(side))
    }

    fn restrict(&mut self, side: Side, part: &TensorMap<S, T>) -> Result<()> {
        self.order(Order::Restrict(side), &[part], |all| all.own.restrict(side, part))
    }

    fn apply(&mut self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        self.order(Order::Apply, &[tensor], |all| all.own.apply(tensor))
    }

    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        self.order(Order::Sample(side), &[ket, sketch], |all| all.own.sample(side, ket, sketch))
    }

    fn svd_truncated(
        &mut self,
        tensor: &TensorMap<S, T>,
        truncation: Truncation<S>,
    ) -> Result<Svd<S, T>> {
        let found = self.order(Order::Svd, &[tensor], |all| {
            on_first(all.ranks, Some(tensor), tensor.space())?.svd_placed(truncation, to_first)
        })?;
        Ok(Svd::new(found.u.part, found.s, found.vh.part, found.error))
    }

    fn qr(&mut self, tensor: &TensorMap<S, T>) -> Result<(TensorMap<S, T>, TensorMap<S, T>)> {
        let (q, r) = self.order(Order::Qr, &[tensor], |all| {
            on_first(all.ranks, Some(tensor), tensor.space())?.qr_placed(to_first)
        })?;
        Ok((q.part, r.part))
    }
}
