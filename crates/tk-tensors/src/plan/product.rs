//! A composition as one matrix product for each block.

use tk_dense::BlockProduct;
use tk_sectors::{AnySector, Result, bail};
use tk_spaces::{AnyHomSpace, Block};

use super::storage::{Storage, matrix_layout};

/// The products of `left ∘ right`, and the space of that.
pub(super) fn plan(left: &Storage, right: &Storage) -> Result<(Vec<BlockProduct>, AnyHomSpace)> {
    check_composable(&left.space, &right.space)?;
    let space = left.space.between(left.space.codomain(), right.space.domain())?;
    let product = |block: Block<'_, AnySector>| {
        // A sector that the joined legs lack has a block of zeros.
        let (mut depth, mut factors) = (0, Default::default());
        if let (Some(a), Some(b)) =
            (left.space.block(*block.sector), right.space.block(*block.sector))
        {
            depth = a.columns;
            factors = [matrix_layout(&a, left.as_adjoint), matrix_layout(&b, right.as_adjoint)];
        }
        BlockProduct { rows: block.rows, depth, columns: block.columns, factors }
    };
    Ok((space.blocks().map(product).collect(), space))
}

pub(super) fn check_composable(left: &AnyHomSpace, right: &AnyHomSpace) -> Result<()> {
    let (from, to) = (left.domain(), right.codomain());
    if from.len() != to.len() {
        let (m, n) = (from.len(), to.len());
        bail!(
            SpaceMismatch,
            "cannot compose: the domain of the left tensor and the codomain of the right one have {m} and {n} legs"
        );
    }
    if let Some(k) = (0..to.len()).find(|&k| from[k] != to[k]) {
        bail!(
            SpaceMismatch,
            "cannot compose: the left tensor maps from {} on leg {}, but the right one maps to {} on leg {k}",
            from[k],
            left.codomain().len() + k,
            to[k]
        );
    }
    Ok(())
}
