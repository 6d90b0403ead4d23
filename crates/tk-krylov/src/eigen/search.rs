//! Thick restarts and locking, which Lanczos and Krylov-Schur share (Stewart, 2001).
//!
//! One start reaches only one vector of each eigenspace, and nothing outside an invariant subspace.
//! So the search goes in rounds: what has converged is locked, and a random vector starts the next
//! round, until one finds nothing better.

use ndarray::{Array1, ArrayView1, ArrayView2, s};
use tk_dense::Scalar;
use tk_sectors::Result;

use super::{Subspace, Which};
use crate::Vector;
use crate::arnoldi::Decomposition;
use crate::basis::{length, normalize_start, random_direction};
use crate::operator::Operator;

/// The subspace of at least so many of the most wanted eigenvalues, or of all.
type Leading<T> = fn(ArrayView2<'_, T>, Which, usize) -> Result<Subspace<T>>;

pub(super) struct Method<T> {
    pub leading: Leading<T>,
    pub is_hermitian: bool,
}

/// A nearly invariant subspace that holds the wanted eigenvectors.
pub(super) struct Found<V: Vector> {
    pub subspace: Decomposition<V>,
    /// The `b` that each round has dropped.
    dropped: Vec<Array1<V::Scalar>>,
    /// The residual that is enough.
    pub goal: f64,
    /// Whether the search ended before the applications did.
    pub is_complete: bool,
}

impl<V: Vector> Found<V> {
    /// A bound of the residual of the eigenvector with these coordinates.
    pub fn residual(&self, coordinates: ArrayView1<'_, V::Scalar>) -> f64 {
        self.dropped.iter().map(|b| b.dot(&coordinates.slice(s![..b.len()])).modulus()).sum()
    }
}

pub(super) fn search<V: Vector>(
    operator: &mut Operator<'_, V>,
    mut start: V,
    which: Which,
    method: Method<V::Scalar>,
) -> Result<Found<V>> {
    which.check()?;
    normalize_start(&mut start)?;
    let (count, max_len) = (which.count(), which.basis(&operator.options));
    let mut subspace = Decomposition::new(start);
    // The ranks of the locked values, in ascending order.
    let (mut locked, mut dropped) = (Vec::<f64>::new(), Vec::new());
    let mut first_residual = None;
    loop {
        subspace.expand(operator)?;
        let (first, last) = (locked.len(), subspace.len() - 1);
        if method.is_hermitian {
            let matrix = &subspace.matrix;
            (first..=last)
                .try_for_each(|k| operator.check_hermitian(matrix[[k, last]], matrix[[last, k]]))?;
        }
        let first_residual = *first_residual.get_or_insert(length(subspace.coupling(0)));
        let goal = operator.options.goal::<V::Scalar>(operator.norm, first_residual);

        // The round goes on until its wanted values have converged. Their errors may add up.
        let (active, is_invariant) = (subspace.len() - first, subspace.is_invariant());
        let wanted = if is_invariant { active } else { count.saturating_sub(first).max(1) };
        if active < wanted && !operator.is_spent() {
            continue;
        }
        let best = (method.leading)(subspace.projection(first), which, wanted)?;
        let residual = length(&subspace.coupling(first).dot(&best.columns));
        let has_converged = is_invariant || (active >= wanted && residual <= goal / count as f64);
        if !has_converged && !operator.is_spent() {
            if active >= max_len.max(3) {
                let kept = (method.leading)(subspace.projection(first), which, max_len / 2)?;
                subspace.shrink(first, kept.columns.view())?;
            }
            continue;
        }

        // Lock them.
        subspace.shrink(first, best.columns.view())?;
        dropped.push(subspace.coupling(0).to_owned());
        subspace.close();
        let is_better = locked.get(count - 1).is_none_or(|&worst_wanted| {
            which.rank(best.values[0]) < worst_wanted - goal.max(operator.noise())
        });
        locked.extend(best.values.iter().map(|&value| which.rank(value)));
        locked.sort_by(f64::total_cmp);

        // Start another round, if more may be hidden.
        let may_hide_more = has_converged && is_better && (count > 1 || is_invariant);
        let next =
            if may_hide_more { random_direction(&subspace.vectors, dropped.len())? } else { None };
        match next {
            Some(next) if !operator.is_spent() => subspace.vectors.push(next),
            _ => {
                let is_complete = has_converged && next.is_none();
                return Ok(Found { subspace, dropped, goal, is_complete });
            }
        }
    }
}
