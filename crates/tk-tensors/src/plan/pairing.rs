//! A contraction as three moves around one composition.

use tk_fusiontrees::{MAX_LEGS, Move, Rules};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::HomSpace;

use super::Legs;

/// How two tensors are contracted: the left is moved to `open ← closed`, the right to
/// `closed ← open`, and their composition to `codomain ← domain`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pairing {
    /// The legs of each tensor that remain.
    pub open: [Legs; 2],
    /// The legs of each tensor that are joined, one to one.
    pub closed: [Legs; 2],
    /// The legs of the result, which are numbered through both lists in `open`.
    pub codomain: Legs,
    /// The other legs of the result.
    pub domain: Legs,
    /// Whether the right tensor is thin, and applied to the left in one pass.
    pub fused: bool,
}

impl Pairing {
    /// The same contraction, with the tensors exchanged. The diagram is turned upside down, so a
    /// planar pairing stays planar.
    #[must_use]
    pub fn swapped(&self) -> Self {
        let exchanged = |[left, right]: &[Legs; 2]| {
            [right, left].map(|legs| legs.iter().rev().copied().collect())
        };
        let last = (self.open[0].len() + self.open[1].len()).saturating_sub(1);
        let renumbered = |legs: &Legs| legs.iter().map(|leg| last - leg).collect();
        Self {
            open: exchanged(&self.open),
            closed: exchanged(&self.closed),
            codomain: renumbered(&self.codomain),
            domain: renumbered(&self.domain),
            fused: self.fused,
        }
    }

    /// The moves of the left tensor, the right tensor and their composition.
    ///
    /// # Errors
    ///
    /// If the legs do not suit the spaces or the rules.
    pub fn moves<S: Sector>(
        &self,
        rules: &Rules<S>,
        [left, right]: [&HomSpace<S>; 2],
    ) -> Result<[Move<S>; 3]> {
        let (rows, columns) = (self.open[0].len(), self.open[1].len());
        if rows + columns > MAX_LEGS {
            bail!(
                TooLarge,
                "a tensor cannot have {} legs: the limit is {MAX_LEGS}",
                rows + columns
            );
        }
        let mut move_left = left.unmoved().rearrange(rules, &[], &self.open[0], &self.closed[0])?;
        let mut move_right =
            right.unmoved().rearrange(rules, &[], &self.closed[1], &self.open[1])?;
        // Either end of a line can take its fermion sign. Choose one that is copied anyway, or small.
        let price = |moved: &Move<S>, space: &HomSpace<S>| {
            if moved.is_identity() { space.dim() } else { 0 }
        };
        let on_left = !self.fused && price(&move_left, left) < price(&move_right, right);
        for (k, space) in self.closed[1].iter().map(|&leg| right.leg(leg)).enumerate() {
            if space.is_dual() && space.sectors().iter().any(|sector| rules.is_graded(sector)) {
                if on_left {
                    move_left = move_left.grade(rules, rows + k)?;
                } else {
                    move_right = move_right.grade(rules, k)?;
                }
            }
        }
        let move_result =
            Move::identity(rows, columns).rearrange(rules, &[], &self.codomain, &self.domain)?;
        Ok([move_left, move_right, move_result])
    }
}
