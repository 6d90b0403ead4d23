//! Closing a loop between two neighbouring legs.

use tk_sectors::{AnySector, Sector};

use crate::{Combination, FusionTree};

impl FusionTree<AnySector> {
    /// Joins legs `i` and `i + 1`. An F-move makes them a tadpole, of which only the unit survives:
    ///
    /// ```text
    ///    .-.
    ///  b |  | b̄   =  √d_b δ(f, I)
    ///    '-κ
    ///      | f
    /// ```
    ///
    /// If the first leg is dual, the loop also gives `χ(b)`.
    pub(crate) fn remove_tadpole(&self, i: usize) -> Combination<Self> {
        let leg = &self.branches[i].leg;
        if self.branches[i + 1].leg != leg.dual() {
            return Vec::new();
        }
        let phase = if leg.is_dual { leg.sector.frobenius_schur() } else { 1.0.into() };
        let scale = leg.sector.dim().sqrt() * phase;
        let term = |((mut tree, _), x): ((Self, usize), _)| {
            tree.branches.remove(i);
            (tree, scale * x)
        };
        self.f_move_to(i, leg.sector.left_unit()).into_iter().map(term).collect()
    }
}
