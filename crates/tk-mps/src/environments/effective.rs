//! The Hamiltonian of one site or two, between the blocks on either side.
//!
//! ```text
//!   .-- l --[ x ]-- r --.
//!   |        | |        |        Terms that lie within the left block and its site are one matrix,
//!   |        s t        |        and so are those on the right. Only channels that pass a site
//! [left]-w-[A]-[B]-y-[right]     need a product with both blocks.
//!   |        u v        |
//!   k                   q
//! ```
//!
//! Where processes [`Split`] the blocks, the left one is whole, and each makes its part of `q`.

use std::thread::LocalKey;

use tk_contract::{BoundPlan, Network, planar};
use tk_dense::Scalar;
use tk_sectors::{Result, Sector};
use tk_tensors::TensorMap;

use super::Split;
use super::block::{Block, Enlarged};
use crate::mpo::MpoTensor;

/// Its networks are bound to their operands, since a Krylov loop applies it many times.
#[derive(Debug)]
pub(crate) struct Effective<S: Sector, T: Scalar> {
    /// The terms within the left block and its site, as `[k, u; l, s]`.
    left: TensorMap<S, T>,
    /// Those within the right block and the last site, which may be the only one.
    right: BoundPlan<S, T>,
    /// The terms that reach from one side to the other.
    between: Option<BoundPlan<S, T>>,
    /// Whether those miss both blocks, and so leave the right bond as it is.
    is_between_a_gate: bool,
}

/// The leg of a state that is its right bond.
pub(super) const RIGHT_BOND: usize = 2;

// The first operand of each network is the state. Those of the right side are mirror images.
thread_local! {
    static RIGHT_OF_ONE: Network = network("lsr,rsqu->lu;q", "");
    static ACROSS_ONE: Network = network("lsr,qry,wusy,klw->ku;q", "ry").conjugate([1]);
    static RIGHT_OF_TWO: Network = network("lsrt,rtqv->ls;qv", "");
    static ON_TWO: Network = network("lsrt,uvst->lu;rv", "");
    static ACROSS_TWO: Network = network("lsrt,qry,yvtm,wusm,klw->ku;qv", "rym").conjugate([1, 2]);
}

/// Its lines are joined in this `order`.
fn network(labels: &str, order: &str) -> Network {
    Network::einsum(labels).expect("the labels are valid").order(order.chars())
}

/// Only the state stays free.
fn bind<S: Sector, T: Scalar>(
    network: &'static LocalKey<Network>,
    operands: &[&TensorMap<S, T>],
) -> Result<BoundPlan<S, T>> {
    network.with(|network| network.bind_planar(operands, 1..operands.len()))
}

impl<S: Sector, T: Scalar> Effective<S, T> {
    /// For states in the space of `x[l, s; r]`. `left` and `right` are enlarged by the same site, so its
    /// own terms are taken from one only.
    pub fn one_site(
        left: &Enlarged<S, T>,
        right: &Block<S, T>,
        mirrored: &MpoTensor<S, T>,
        x: &TensorMap<S, T>,
        split: &dyn Split<S, T>,
    ) -> Result<Self> {
        let mut mirrored = mirrored.clone();
        mirrored.local.scale(0.0);
        let right = right.enlarge(&mirrored, split)?;
        let between = left.far.as_ref().zip(right.far.as_ref()).map(|(left, right)| {
            let passing = planar!([w, u; s, y] = left.passing[w, u; s, x] * right.channels[x; y])?;
            bind(&ACROSS_ONE, &[x, &right.open, &passing, &left.open])
        });
        Ok(Self {
            left: left.energy.clone(),
            right: bind(&RIGHT_OF_ONE, &[x, &right.energy.adjoint()])?,
            between: between.transpose()?,
            is_between_a_gate: false,
        })
    }

    /// For states in the space of `x[l, s; r, t]`.
    pub fn two_sites(
        left: &Enlarged<S, T>,
        right: &Enlarged<S, T>,
        x: &TensorMap<S, T>,
        split: &dyn Split<S, T>,
    ) -> Result<Self> {
        let is_between_a_gate = left.far.is_none() && right.far.is_none();
        let between = if is_between_a_gate {
            let gate =
                planar!([u, v; s, t] = left.opening[u; s, x] * conj(right.opening[v; t, x]))?;
            bind(&ON_TWO, &[&split.part(x, RIGHT_BOND)?, &gate])?
        } else {
            let ((left, first), (right, second)) = (with_identity(left)?, with_identity(right)?);
            bind(&ACROSS_TWO, &[x, &right, &second, &first, &left])?
        };
        Ok(Self {
            left: left.energy.clone(),
            right: bind(&RIGHT_OF_TWO, &[x, &right.energy.adjoint()])?,
            between: Some(between),
            is_between_a_gate,
        })
    }

    pub fn apply(&self, x: &TensorMap<S, T>, split: &dyn Split<S, T>) -> Result<TensorMap<S, T>> {
        let part = &split.part(x, RIGHT_BOND)?;
        let mut image = self.right.run([x])?;
        if let Some(between) = &self.between {
            let state = if self.is_between_a_gate { part } else { x };
            between.run_into([state], T::one(), T::one(), &mut image)?;
        }
        self.left.compose_into(part, T::one(), T::one(), &mut image)?;
        Ok(image)
    }
}

/// The block and the site's tensor for all terms that go on past the site. Those that miss the block have
/// the identity as a first channel.
fn with_identity<S: Sector, T: Scalar>(
    enlarged: &Enlarged<S, T>,
) -> Result<(TensorMap<S, T>, TensorMap<S, T>)> {
    let identity = enlarged.identity.insert_unit_in_domain(1)?;
    let opening = enlarged.opening.insert_unit_in_codomain(0)?;
    let Some(far) = &enlarged.far else { return Ok((identity, opening)) };
    Ok((
        TensorMap::concatenate(2, [&identity, &far.open])?,
        TensorMap::concatenate(0, [&opening, &far.passing])?,
    ))
}
