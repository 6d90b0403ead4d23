//! The matrix of a move, over the sub-blocks of two spaces.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tk_fusiontrees::{AnyMove, MAX_COEFFICIENTS, Side};
use tk_sectors::{Complex64, Result, bail};
use tk_spaces::{AnyHomSpace, SubBlock};

use super::legs::Positions;

#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    pub source: SubBlock,
    pub value: Complex64,
}

/// The row of each target, or none at all for the identity.
pub(super) struct Coefficients(Option<FxHashMap<SubBlock, SmallVec<[Coefficient; 1]>>>);

impl Coefficients {
    pub fn new(source: &AnyHomSpace, moved: &AnyMove, target: &AnyHomSpace) -> Result<Self> {
        check_count(source.num_sub_blocks())?;
        if moved.is_identity() {
            return Ok(Self(None));
        }
        // A flip changes where a sector stands in its space. Dualizing does not.
        let new_positions = |(leg, origin)| {
            let (old, new) = (source.leg(origin), target.leg(leg));
            let position = |(k, &sector)| {
                if moved.is_flipped(origin) { new.position(sector) } else { Some(k) }
            };
            old.sectors().iter().enumerate().filter_map(position).map(|k| k as u32).collect_vec()
        };
        let new_positions = moved.origins().enumerate().map(new_positions).collect_vec();
        let origins = moved.origins().collect_vec();

        let (mut sources, mut targets, mut legs) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rows, mut count) = (FxHashMap::<_, SmallVec<_>>::default(), 0);
        for sub_block in source.sub_blocks() {
            // Each group is met at its first sub-block. A trace needs one sector at both its ends.
            let mut group = source.group_of(sub_block).peekable();
            let position = |leg| source.position_of(sub_block, leg);
            if group.peek() != Some(&sub_block)
                || moved.traced().any(|[i, j]| position(i) != position(j))
            {
                continue;
            }
            sources.clear();
            sources.extend(group);

            // The move takes it to the group with the same sectors on the moved legs.
            let moved_legs = origins.iter().zip(&new_positions);
            let positions: Positions =
                moved_legs.map(|(&origin, new)| new[position(origin)]).collect();
            targets.clear();
            targets.extend(target.group_at(&positions));

            legs.clear();
            for side in Side::BOTH {
                legs.extend(source.trees(side).legs(sub_block.tree(side)));
            }
            let (codomain, domain) = legs.split_at(source.codomain().len());
            for (row, column, value) in
                moved.recouple(source.symmetry(), codomain, domain)?.entries()
            {
                let Some(&to) = targets.get(row) else {
                    let (symmetry, pair) = (source.symmetry(), source.pair_of(sub_block));
                    bail!(Axiom, "the fusion rules of {symmetry} are not consistent at {pair}");
                };
                count += 1;
                rows.entry(to).or_default().push(Coefficient { source: sources[column], value });
            }
            check_count(count)?;
        }
        Ok(Self(Some(rows)))
    }

    /// What a target is the sum of.
    pub fn row(&self, target: SubBlock) -> impl Iterator<Item = Coefficient> + Clone {
        let itself =
            self.0.is_none().then_some(Coefficient { source: target, value: Complex64::ONE });
        let row = self.0.as_ref().and_then(|rows| rows.get(&target)).map_or(&[][..], |row| row);
        row.iter().copied().chain(itself)
    }
}

pub(super) fn check_count(count: usize) -> Result<()> {
    if count > MAX_COEFFICIENTS {
        bail!(
            TooLarge,
            "moving these legs needs more than the limit of {MAX_COEFFICIENTS} coefficients"
        );
    }
    Ok(())
}
