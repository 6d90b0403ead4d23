//! The order of indices in which a square matrix is block upper triangular.

use super::matrix::Matrix;
use crate::Scalar;

/// The strongly connected components of the graph with an edge `i → j` for each `a[i, j] ≠ 0`, by
/// Kosaraju's method. No edge leads to an earlier component, and the indices of each one rise.
pub(super) fn components<T: Scalar>(a: &Matrix<T>) -> Vec<Vec<usize>> {
    let n = a.rows;
    let forwards = searches(n, &mut (0..n).rev(), &|i, j| !a[(i, j)].is_zero()).concat();
    let mut found = searches(n, &mut forwards.into_iter().rev(), &|i, j| !a[(j, i)].is_zero());
    found.iter_mut().for_each(|component| component.sort_unstable());
    found
}

/// A depth-first search from each root that is still new, as its nodes in the order of leaving them.
fn searches(
    n: usize,
    roots: &mut dyn Iterator<Item = usize>,
    has_edge: &dyn Fn(usize, usize) -> bool,
) -> Vec<Vec<usize>> {
    let (mut is_new, mut path, mut trees) = (vec![true; n], Vec::new(), Vec::new());
    for root in roots {
        if !std::mem::take(&mut is_new[root]) {
            continue;
        }
        let mut left = Vec::new();
        path.push((root, 0..n));
        while let Some((node, untried)) = path.last_mut() {
            if let Some(next) = untried.find(|&next| is_new[next] && has_edge(*node, next)) {
                is_new[next] = false;
                path.push((next, 0..n));
            } else {
                left.push(*node);
                path.pop();
            }
        }
        trees.push(left);
    }
    trees
}
