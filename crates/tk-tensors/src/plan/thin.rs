//! Applying a small operator to a large tensor in one pass.
//!
//! Permute, multiply and permute would pass three times over the large tensor, with a product too
//! thin to be fast. But with the operator's legs held fixed, all three only add up scaled slices:
//!
//! ```text
//! result[t, j] = Σ  after[t, (r,n)] · operator[(k,i), (n,j)] · before[(r,k), s] · large[s, i]
//! ```
//!
//! Here `s` and `t` are sub-blocks, `r`, `k` and `n` are trees of the open legs, the joined legs
//! and the operator's other legs, and `i` and `j` are the degeneracy indices of `k` and `n`.

use std::sync::Arc;

use itertools::iproduct;
use smallvec::smallvec;
use tk_fusiontrees::{Move, cache};
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Skeleton};

use super::builder::check_composable;
use super::coefficients::{Coefficients, check_count};
use super::transfer::{Contribution, Roles, Transfer};
use super::{Layout, Legs};

/// With more entries than this, an operator gives a product that is fast enough by itself.
const MAX_OPERATOR_ENTRIES: usize = 1 << 13;
/// With more than this many terms, planning the pass takes longer than it can save.
const MAX_TERMS: f64 = 1e6;

/// Whether `operator` is small enough to be fused into a pass over `large`, which it joins on the
/// legs `closed`.
pub fn is_thin<S: Sector>(large: &HomSpace<S>, closed: &[usize], operator: &HomSpace<S>) -> bool {
    if operator.dim() > MAX_OPERATOR_ENTRIES.min(large.dim()) {
        return false;
    }
    let extent = |space: &HomSpace<S>, leg| space.factor(leg).largest_degeneracy();
    let open =
        (0..large.num_legs()).filter(|leg| !closed.contains(leg)).map(|leg| extent(large, leg));
    let widest = (0..operator.num_legs()).map(|leg| extent(operator, leg)).max().unwrap_or(0);
    // The first level of the plan depends on the operator's degeneracies, so it should have no leg
    // like a bond, whose size keeps changing.
    let is_local =
        open.clone().any(|extent| extent >= 2 * widest) || large.dim() >= 256 * operator.dim();
    // A sub-block meets only the part of the operator that has its sectors on the joined legs.
    let parts: f64 = closed.iter().map(|&leg| large.factor(leg).sectors().len() as f64).product();
    is_local
        && open.fold(1, usize::saturating_mul) >= 8
        && large.num_sub_blocks() as f64 * operator.dim() as f64 <= MAX_TERMS * parts
}

/// All that the transfer of a pass depends on.
type Key<S> = (Skeleton<S>, Move<S>, HomSpace<S>, Move<S>);

/// A pass that is not yet placed.
pub(super) struct Pass<S: Sector> {
    pub key: Arc<Key<S>>,
    pub transfer: Arc<Transfer>,
}

/// The pass for `after(before(large) ∘ operator)`, and the space of its result.
pub(super) fn plan<S: Sector>(
    large: &Layout<S>,
    before: &Move<S>,
    operator: &HomSpace<S>,
    after: &Move<S>,
) -> Result<(Pass<S>, HomSpace<S>)> {
    let rows = before.codomain_len();
    let origins: Legs = before.origins().collect();
    let leg = |k: usize| {
        if k < rows { large.space.leg(origins[k]) } else { operator.domain()[k - rows].dual() }
    };
    let legs: Vec<_> = after.origins().map(leg).collect();
    let (codomain, domain) = legs.split_at(after.codomain_len());
    let target =
        HomSpace::new(codomain, &domain.iter().map(|space| space.dual()).collect::<Vec<_>>())?;

    // The key leaves out the degeneracies of `large`, so check those of its joined legs here.
    let joined = origins[rows..].iter().map(|&k| large.space.leg(k).dual());
    if !joined.eq(operator.codomain().iter().cloned()) {
        check_composable(&large.space.moved(before)?, operator)?;
    }
    let key = Arc::new((large.space.skeleton(), before.clone(), operator.clone(), after.clone()));
    let transfer = cache::get_or_build(key.clone(), |_| {
        let transfer = fuse(&large.space, before, operator, after, &target)?;
        let bytes = transfer.bytes() + operator.bytes() + size_of_val(&*key);
        Ok((transfer, bytes))
    })?;
    Ok((Pass { key, transfer }, target))
}

fn fuse<S: Sector>(
    large: &HomSpace<S>,
    before: &Move<S>,
    operator: &HomSpace<S>,
    after: &Move<S>,
    target: &HomSpace<S>,
) -> Result<Transfer> {
    let factor = large.moved(before)?;
    let product = HomSpace::new(factor.codomain(), operator.domain())?;
    let sources = Coefficients::new(large, before, &factor)?;
    let products = Coefficients::new(&product, after, target)?;

    let roles = |legs: Legs| {
        let (shared, inner) = legs.split_at(before.codomain_len());
        Roles { shared: shared.into(), inner: inner.iter().map(|&leg| smallvec![leg]).collect() }
    };
    let mut destinations: Legs = smallvec![0; target.num_legs()];
    after.origins().enumerate().for_each(|(leg, origin)| destinations[origin] = leg);
    let roles = [roles(before.origins().collect()), roles(destinations)];

    let (mut extents, mut strides) = (vec![0; operator.num_legs()], vec![0; operator.num_legs()]);
    let locator = operator.locator(false);
    Transfer::new(roles, target, |t, list| {
        for &(in_product, y) in products.row(t) {
            let (sector, [r, n]) = product.place_in_grid(in_product);
            let (Some(([_, joined], in_factor)), Some((_, in_operator)), Some(block)) =
                (factor.grid(sector), operator.grid(sector), operator.block(sector))
            else {
                continue;
            };
            for k in 0..joined {
                let offset = locator.locate(in_operator(k, n), &mut extents, &mut strides);
                let (above, below) = extents.split_at(operator.codomain().len());
                let [height, width] =
                    [above, below].map(|extents| extents.iter().product::<usize>());
                for (&(s, x), i, j) in iproduct!(sources.row(in_factor(r, k)), 0..height, 0..width)
                {
                    let entry = offset + i + j * block.rows;
                    list.push(Contribution { index: j, source: (s, i), entry, coefficient: x * y });
                }
                check_count(list.len())?;
            }
        }
        Ok(())
    })
}
