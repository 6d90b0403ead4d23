//! A contraction as three moves around one composition.

use tk_fusiontrees::{AnyMove, AnyRules, MAX_LEGS, Sides};
use tk_sectors::{Result, bail};
use tk_spaces::AnyHomSpace;

use super::legs::Legs;

/// The legs of one tensor in a contraction.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cut {
    /// Those that remain.
    pub open: Legs,
    /// Those that are joined, one to one with the other tensor's.
    pub closed: Legs,
}

/// How two tensors meet: the left as a map `open ← closed`, and the right as `closed ← open`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Joint {
    /// The legs of the left tensor.
    pub left: Cut,
    /// The legs of the right one.
    pub right: Cut,
}

/// A joint, and where the open legs go.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pairing {
    /// Which legs are joined.
    pub joint: Joint,
    /// The legs of the result. They are numbered through the left open legs, and then the right.
    pub result: Sides<Legs>,
    /// It changes the time, and not the result.
    pub method: Method,
}

/// How a contraction is carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// Move both tensors, multiply their blocks, and move the product.
    Product,
    /// The right tensor is a small operator on a few legs of the left. Apply it in one pass.
    LocalOperator,
}

/// The contraction is `result(left(a) ∘ right(b))`.
#[derive(Debug)]
pub struct PairingMoves {
    /// To `open ← closed`.
    pub left: AnyMove,
    /// To `closed ← open`.
    pub right: AnyMove,
    /// From `open ← open`.
    pub result: AnyMove,
}

impl Joint {
    /// The same diagram upside down, so a planar joint stays planar.
    #[must_use]
    pub fn swapped(&self) -> Self {
        let reversed = |legs: &Legs| legs.iter().rev().copied().collect();
        let turned = |cut: &Cut| Cut { open: reversed(&cut.open), closed: reversed(&cut.closed) };
        Self { left: turned(&self.right), right: turned(&self.left) }
    }

    /// The open legs, as they stand in the composition.
    pub fn open(&self) -> Sides<Legs> {
        Sides { codomain: self.left.open.clone(), domain: self.right.open.clone() }
    }

    /// How many there are.
    pub fn num_open(&self) -> usize {
        self.left.open.len() + self.right.open.len()
    }
}

impl Pairing {
    /// The same contraction, with the tensors exchanged.
    #[must_use]
    pub fn swapped(&self) -> Self {
        let last = self.joint.num_open().saturating_sub(1);
        let result = self.result.map(|legs| legs.iter().map(|leg| last - leg).collect());
        Self { joint: self.joint.swapped(), result, method: self.method }
    }

    /// The moves of the two tensors, and of their composition.
    ///
    /// # Errors
    ///
    /// If the legs do not suit the spaces or the rules.
    pub fn moves(
        &self,
        rules: AnyRules,
        left: &AnyHomSpace,
        right: &AnyHomSpace,
    ) -> Result<PairingMoves> {
        let Self { joint, result, method } = self;
        let (rows, legs) = (joint.left.open.len(), joint.num_open());
        if legs > MAX_LEGS {
            bail!(TooLarge, "a tensor cannot have {legs} legs: the limit is {MAX_LEGS}");
        }
        let mut moves = PairingMoves {
            left: left.unmoved().rearrange(rules, &[], &joint.left.open, &joint.left.closed)?,
            right: right.unmoved().rearrange(rules, &[], &joint.right.closed, &joint.right.open)?,
            result: AnyMove::identity(rows, legs - rows).rearrange(
                rules,
                &[],
                &result.codomain,
                &result.domain,
            )?,
        };
        // Either end of a line can take its fermion sign. Choose one that is copied anyway, or small.
        let price = |moved: &AnyMove, space: &AnyHomSpace| {
            if moved.is_identity() { space.dim() } else { 0 }
        };
        let on_left =
            *method == Method::Product && price(&moves.left, left) < price(&moves.right, right);
        for line in signed_lines(rules, right, &joint.right.closed) {
            if on_left {
                moves.left = moves.left.grade(rules, rows + line)?;
            } else {
                moves.right = moves.right.grade(rules, line)?;
            }
        }
        Ok(moves)
    }
}

/// Which of the right tensor's closed legs are fermion lines that run against the composition.
pub(super) fn signed_lines(
    rules: AnyRules,
    right: &AnyHomSpace,
    closed: &[usize],
) -> impl Iterator<Item = usize> {
    (0..closed.len()).filter(move |&line| {
        let space = right.leg(closed[line]);
        space.is_dual() && space.sectors().iter().any(|&sector| rules.is_graded(sector))
    })
}
