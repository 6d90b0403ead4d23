//! Excited states, as ground states of `H + Σ weight |lower⟩⟨lower|`.

use tk_contract::planar;
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_spaces::Space;
use tk_tensors::{Svd, TensorMap, Truncation};

use crate::{Environments, Mpo, Mps, Side};

/// Environments that also follow the overlaps with some lower states.
pub(super) struct Penalized<'a, S: Sector, T: Scalar> {
    inner: &'a mut dyn Environments<S, T>,
    lower: Vec<Lower<S, T>>,
    weight: f64,
    has_been_raised: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Energy {
    pub plain: f64,
    pub with_penalty: f64,
    /// The weight of all lower states in this one.
    pub overlap: f64,
}

impl<'a, S: Sector, T: Scalar> Penalized<'a, S, T> {
    pub fn new(inner: &'a mut dyn Environments<S, T>, lower: Vec<Lower<S, T>>) -> Self {
        // Few gaps are wider than this, and more would slow the eigensolver.
        let weight = 2.0 * inner.mpo().total_energy();
        Self {
            inner,
            lower,
            weight: if weight > 0.0 { weight } else { 1.0 },
            has_been_raised: false,
        }
    }

    /// The same penalty on other environments.
    pub fn around<'b>(&self, inner: &'b mut dyn Environments<S, T>) -> Penalized<'b, S, T> {
        Penalized { inner, lower: self.lower.clone(), weight: self.weight, has_been_raised: true }
    }

    /// For a run that has ended in a lower state.
    pub fn raise_penalty(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_been_raised, true) {
            let count = self.lower.len();
            bail!(
                Argument,
                "no state of this charge and bond is orthogonal to the {count} lower ones"
            );
        }
        self.weight *= 1000.0;
        Ok(())
    }

    pub fn energy(&mut self, centre: TensorMap<S, T>) -> Result<Energy> {
        let plain = centre.inner(&self.inner.apply(&centre)?)?.re();
        let mut overlap = 0.0;
        for lower in &mut self.lower {
            overlap += lower.projection(false)?.inner(&centre)?.modulus().powi(2);
        }
        Ok(Energy { plain, with_penalty: plain + self.weight * overlap, overlap })
    }
}

#[derive(Clone)]
pub(super) struct Lower<S: Sector, T: Scalar> {
    /// It is normalized.
    pub state: Mps<S, T>,
    pub energy: f64,
    /// By side, `[our bond; its bond]` for each number of sites.
    overlaps: [Vec<TensorMap<S, T>>; 2],
    /// The state as the open sites see it.
    projection: Option<TensorMap<S, T>>,
}

impl<S: Sector, T: Scalar> Lower<S, T> {
    pub fn new(state: &Mps<S, T>, mpo: &Mpo<S, T>) -> Result<Self> {
        let mut state = state.clone();
        state.normalize()?;
        let energy = state.expect_mpo(mpo)?.re();
        Ok(Self { state, energy, overlaps: [Vec::new(), Vec::new()], projection: None })
    }

    fn stack_mut(&mut self, side: Side) -> &mut Vec<TensorMap<S, T>> {
        self.projection = None;
        &mut self.overlaps[side as usize]
    }

    /// Its tensor on the nearest open site, with our bond towards `side`, and seen from there.
    fn next_site(&self, side: Side) -> Result<TensorMap<S, T>> {
        let (stack, tensors) = (&self.overlaps[side as usize], &self.state.tensors);
        let site = side.site(stack.len() - 1, tensors.len());
        let (overlap, tensor) = (&stack[stack.len() - 1], side.view(&tensors[site])?);
        planar!([k, s; r] = overlap[k; l] * tensor[l, s; r])
    }

    fn projection(&mut self, is_pair: bool) -> Result<&TensorMap<S, T>> {
        let projection = match self.projection.take() {
            Some(projection) => projection,
            None => {
                let stack = &self.overlaps[Side::Right as usize];
                let right = if is_pair {
                    self.next_site(Side::Right)?
                } else {
                    stack[stack.len() - 1].clone()
                };
                self.next_site(Side::Left)?.compose(&right.adjoint())?
            }
        };
        Ok(self.projection.insert(projection))
    }
}

impl<S: Sector, T: Scalar> Environments<S, T> for Penalized<'_, S, T> {
    fn mpo(&self) -> &Mpo<S, T> {
        self.inner.mpo()
    }

    fn start(&mut self, first_bond: &Space<S>, last_bond: &Space<S>) -> Result<()> {
        for lower in &mut self.lower {
            *lower.stack_mut(Side::Left) = vec![TensorMap::identity([first_bond])?];
            *lower.stack_mut(Side::Right) = vec![TensorMap::identity([last_bond])?];
        }
        self.inner.start(first_bond, last_bond)
    }

    fn push(&mut self, side: Side, isometry: &TensorMap<S, T>) -> Result<()> {
        for lower in &mut self.lower {
            let overlap = isometry.adjoint().compose(&lower.next_site(side)?)?;
            lower.stack_mut(side).push(overlap);
        }
        self.inner.push(side, isometry)
    }

    fn pop(&mut self, side: Side) -> Result<()> {
        self.lower.iter_mut().for_each(|lower| drop(lower.stack_mut(side).pop()));
        self.inner.pop(side)
    }

    fn restrict(&mut self, side: Side, part: &TensorMap<S, T>) -> Result<()> {
        for overlap in self.lower.iter_mut().filter_map(|lower| lower.stack_mut(side).last_mut()) {
            *overlap = part.adjoint().compose(overlap)?;
        }
        self.inner.restrict(side, part)
    }

    fn apply(&mut self, tensor: &TensorMap<S, T>) -> Result<TensorMap<S, T>> {
        let mut image = self.inner.apply(tensor)?;
        let weight = T::from_f64(self.weight);
        for lower in &mut self.lower {
            let projection = lower.projection(tensor.num_legs() == 4)?;
            image.add_scaled(weight * projection.inner(tensor)?, projection)?;
        }
        Ok(image)
    }

    fn sample(
        &mut self,
        side: Side,
        ket: &TensorMap<S, T>,
        sketch: &TensorMap<S, T>,
    ) -> Result<TensorMap<S, T>> {
        self.inner.sample(side, ket, sketch)
    }

    fn svd_truncated(
        &mut self,
        tensor: &TensorMap<S, T>,
        truncation: Truncation<S>,
    ) -> Result<Svd<S, T>> {
        self.inner.svd_truncated(tensor, truncation)
    }

    fn qr(&mut self, tensor: &TensorMap<S, T>) -> Result<(TensorMap<S, T>, TensorMap<S, T>)> {
        self.inner.qr(tensor)
    }
}
