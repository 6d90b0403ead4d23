//! The matrix of a move, over the sub-blocks of two spaces.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tk_fusiontrees::{MAX_COEFFICIENTS, Move};
use tk_sectors::{Complex64, Result, Sector, bail};
use tk_spaces::{HomSpace, SubBlock};

use super::Positions;

pub(super) struct Coefficients(FxHashMap<SubBlock, SmallVec<[(SubBlock, Complex64); 1]>>);

impl Coefficients {
    pub fn new<S: Sector>(
        source: &HomSpace<S>,
        moved: &Move<S>,
        target: &HomSpace<S>,
    ) -> Result<Self> {
        check_count(source.num_sub_blocks())?;
        // A flip changes where a sector stands in its space. Dualizing does not.
        let renumbering = |(leg, origin)| {
            let (old, new) = (source.leg(origin), target.leg(leg));
            (
                origin,
                old.sectors()
                    .iter()
                    .filter_map(|sector| Some(new.position(sector)? as u32))
                    .collect_vec(),
            )
        };
        let renumberings = moved.origins().enumerate().map(renumbering).collect_vec();
        let [mut sources, mut targets] = [Vec::new(), Vec::new()];
        let (mut legs, mut rows, mut count) = (Vec::new(), Self(FxHashMap::default()), 0);
        for sub_block in source.sub_blocks() {
            let positions: Positions = source.positions_of(sub_block).collect();
            let mut group = source.sub_blocks_at(&positions).peekable();
            if group.peek() != Some(&sub_block)
                || moved.traced().any(|[i, j]| positions[i] != positions[j])
            {
                continue;
            }
            sources.clear();
            sources.extend(group);
            let positions: Positions =
                renumberings.iter().map(|(origin, new)| new[positions[*origin] as usize]).collect();
            targets.clear();
            targets.extend(target.sub_blocks_at(&positions));
            legs.clear();
            legs.extend(
                source.trees_of(sub_block).into_iter().flat_map(|tree| tree.legs().cloned()),
            );
            let (codomain, domain) = legs.split_at(source.codomain().len());
            for (row, column, coefficient) in moved.recouple(codomain, domain)?.entries() {
                let Some(&to) = targets.get(row) else {
                    bail!(
                        Axiom,
                        "the fusion rules of {} are not consistent at {}",
                        S::name(),
                        source.pair_of(sub_block)
                    );
                };
                count += 1;
                rows.0.entry(to).or_default().push((sources[column], coefficient));
            }
            check_count(count)?;
        }
        Ok(rows)
    }

    /// The sources of a target, each with its coefficient.
    pub fn row(&self, target: SubBlock) -> &[(SubBlock, Complex64)] {
        self.0.get(&target).map_or(&[], |row| row)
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
