//! The cached programs of the operations on one or two tensors.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;
use tk_fusiontrees::cache::{self, Footprint, Measure};
use tk_fusiontrees::{AnyMove, AnyRules, Sides};
use tk_sectors::{Result, bail};
use tk_spaces::AnyHomSpace;

use super::builder::Builder;
use super::legs::Legs;
use super::pairing::{Cut, Joint, Method, Pairing};
use super::panels::Stream;
use super::price::{self, Outline};
use super::program::Program;
use super::storage::Storage;

/// What is done to two tensors.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `left ∘ right`.
    Compose,
    /// The same, and then a move.
    ComposeAndMove(Box<AnyMove>),
    /// `left ⊗ right`.
    Outer,
    /// Joins a leg of the left with one of the right, for each pair.
    ContractPairs(AnyRules, SmallVec<[[usize; 2]; 4]>),
    /// Any contraction.
    Contract(AnyRules, Box<Pairing>),
}

#[derive(PartialEq, Eq, Hash)]
struct Unary {
    tensor: Storage,
    moved: AnyMove,
}

#[derive(PartialEq, Eq, Hash)]
struct Binary {
    left: Storage,
    right: Storage,
    operation: Operation,
    stream: Stream,
}

impl Measure for Unary {
    fn measure(&self, footprint: &mut Footprint) {
        self.tensor.measure(footprint);
    }
}

impl Measure for Binary {
    fn measure(&self, footprint: &mut Footprint) {
        self.left.measure(footprint);
        self.right.measure(footprint);
    }
}

impl Program {
    /// The program that takes a tensor through a move.
    ///
    /// # Errors
    ///
    /// If the move does not suit the space or its symmetry, or a limit is passed.
    pub fn moving(tensor: Storage, moved: AnyMove) -> Result<Arc<Self>> {
        let symmetry = tensor.space.symmetry();
        cache::get_or_build(symmetry, Unary { tensor, moved }, |Unary { tensor, moved }| {
            let mut builder = Builder::new(symmetry, Stream::ByPrice);
            let input = builder.input(tensor)?;
            let output = builder.moved(input, moved)?;
            Ok(builder.finish(output))
        })
    }

    /// The program for an operation on two tensors.
    ///
    /// # Errors
    ///
    /// If the operation does not suit the spaces or their symmetry, or a limit is passed.
    pub fn combining(left: Storage, right: Storage, operation: Operation) -> Result<Arc<Self>> {
        let symmetry = left.space.symmetry().join(right.space.symmetry())?;
        let key = Binary { left, right, operation, stream: Stream::current() };
        cache::get_or_build(symmetry, key, |key| {
            let mut builder = Builder::new(symmetry, key.stream);
            let (left, right) = (builder.input(&key.left)?, builder.input(&key.right)?);
            let output = match &key.operation {
                Operation::Compose => builder.compose(left, right)?,
                Operation::ComposeAndMove(moved) => {
                    let product = builder.compose(left, right)?;
                    builder.moved(product, moved)?
                }
                Operation::Outer => {
                    let pairing = Pairing::outer(&key.left.space, &key.right.space);
                    builder.contract(AnyRules::Planar, left, right, &pairing)?
                }
                Operation::ContractPairs(rules, pairs) => {
                    let (pairing, swapped) =
                        Pairing::of_pairs(*rules, &key.left.space, &key.right.space, pairs)?;
                    let (left, right) = if swapped { (right, left) } else { (left, right) };
                    builder.contract(*rules, left, right, &pairing)?
                }
                Operation::Contract(rules, pairing) => {
                    builder.contract(*rules, left, right, pairing)?
                }
            };
            Ok(builder.finish(output))
        })
    }
}

impl Pairing {
    /// The planar pairing of [`TensorMap::outer`](crate::TensorMap::outer).
    pub fn outer(left: &AnyHomSpace, right: &AnyHomSpace) -> Self {
        // Seen from the gap between the two, each has all its legs on the far side.
        let [(p, m), (q, n)] = [left, right].map(|s| (s.codomain().len(), s.domain().len()));
        let all_open = |open: Legs| Cut { open, closed: Legs::new() };
        let joint = Joint {
            left: all_open((p..p + m).rev().chain(0..p).collect()),
            right: all_open((q..q + n).chain((0..q).rev()).collect()),
        };
        let result = Sides {
            codomain: (m..m + p).chain((m + p + n..m + p + n + q).rev()).collect(),
            domain: (0..m).rev().chain(m + p..m + p + n).collect(),
        };
        Self { joint, result, method: Method::Product }
    }

    /// The pairing of [`TensorMap::contract`](crate::TensorMap::contract), and whether the tensors
    /// change places for it.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn of_pairs(
        rules: AnyRules,
        left: &AnyHomSpace,
        right: &AnyHomSpace,
        pairs: &[[usize; 2]],
    ) -> Result<(Self, bool)> {
        left.symmetry().join(right.symmetry())?.require(rules.needs())?;
        check_pairs(left, right, pairs)?;
        // The larger tensor keeps the order of its legs, which may spare its copy.
        let right_is_larger = right.dim() > left.dim();
        let pairs = pairs.iter().sorted_by_key(|&&[i, j]| if right_is_larger { j } else { i });
        let (left_closed, right_closed) = pairs.map(|&[i, j]| (i, j)).unzip();
        let cut = |space: &AnyHomSpace, closed: Legs| Cut {
            open: (0..space.num_legs()).filter(|leg| !closed.contains(leg)).collect(),
            closed,
        };
        let joint = Joint { left: cut(left, left_closed), right: cut(right, right_closed) };
        let rows = joint.left.open.len();
        let result =
            Sides { codomain: (0..rows).collect(), domain: (rows..joint.num_open()).collect() };
        let product = Self { joint, result, method: Method::Product };

        // If it is copied all the same, one pass may do the whole contraction.
        let moves = product.moves(rules, left, right)?;
        let (large, small, moved, cut) = match right_is_larger {
            true => (right, left, &moves.right, &product.joint.right),
            false => (left, right, &moves.left, &product.joint.left),
        };
        if moved.is_identity()
            || !price::is_local(&Outline::of(large), &cut.closed, &Outline::of(small))
        {
            return Ok((product, false));
        }
        let local = Self { method: Method::LocalOperator, ..product };
        Ok((if right_is_larger { local.swapped() } else { local }, right_is_larger))
    }
}

fn check_pairs(left: &AnyHomSpace, right: &AnyHomSpace, pairs: &[[usize; 2]]) -> Result<()> {
    for (k, (name, space)) in [("first", left), ("second", right)].into_iter().enumerate() {
        let (mut legs, count) = (pairs.iter().map(|pair| pair[k]), space.num_legs());
        if let Some(leg) = legs.clone().duplicates().next() {
            bail!(Legs, "cannot contract leg {leg} of the {name} tensor twice");
        }
        if let Some(leg) = legs.find(|&leg| leg >= count) {
            bail!(
                Legs,
                "cannot contract leg {leg} of the {name} tensor: it has {count}, numbered from 0"
            );
        }
    }
    for &[i, j] in pairs {
        let (v, w) = (left.leg(i), right.leg(j));
        if v != w.dual() {
            bail!(
                SpaceMismatch,
                "cannot contract: leg {i} of the first tensor is {v}, and leg {j} of the second is {w}. \
                 One must be the dual of the other."
            );
        }
    }
    Ok(())
}
