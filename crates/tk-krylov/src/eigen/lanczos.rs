//! The Lanczos method, with thick restarts and full orthogonalization.

use ndarray::Array2;
use tk_dense::Scalar;
use tk_sectors::Result;

use super::search::{Method, search};
use super::{Eigenpairs, Which, leading_eigenvectors};
use crate::basis::rotate;
use crate::operator::Operator;
use crate::{Options, Vector};

/// Eigenpairs at one end of the spectrum of a Hermitian operator.
///
/// If several are wanted, or the start lies in an invariant subspace, it goes on from random
/// vectors until they bring nothing better. So repeated eigenvalues are all found.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
/// let spin: Space<Su2> = "1/2 => 1".parse()?;
/// let one: TensorMap<Su2> = TensorMap::identity([&spin, &spin])?;
/// let swap = one.permute(&[1, 0], &[2, 3])?;
/// let found = lanczos(|x| swap.compose(x), one, Which::Lowest(1), Options::new())?;
/// assert!(found.converged && (found.values[0] + 1.0).abs() < 1e-12);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If the start is zero, a value is not finite, an option is out of range, or the operator fails or
/// shows that it is not Hermitian.
pub fn lanczos<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    start: V,
    which: Which,
    options: Options,
) -> Result<Eigenpairs<V>> {
    solve(Operator::new(&mut operator, options)?, start, which)
}

fn solve<V: Vector>(
    mut operator: Operator<'_, V>,
    start: V,
    which: Which,
) -> Result<Eigenpairs<V>> {
    let method = Method { leading: leading_eigenvectors, is_hermitian: true };
    let found = search(&mut operator, start, which, method)?;

    // Locking has dropped the entries below the diagonal that couple the rounds.
    let upper = found.subspace.projection(0);
    let entry = |(i, j)| if i <= j { upper[[i, j]] } else { upper[[j, i]].conj() };
    let matrix = Array2::from_shape_fn(upper.dim(), entry);
    let best = leading_eigenvectors(matrix.view(), which, which.count())?;
    let residuals: Vec<f64> =
        best.columns.columns().into_iter().map(|column| found.residual(column)).collect();
    let goal = found.goal.max(operator.noise());
    Ok(Eigenpairs {
        values: best.values.iter().map(|value| value.re).collect(),
        vectors: rotate(&found.subspace.vectors, best.columns.view())?,
        converged: found.is_complete && residuals.iter().all(|&residual| residual <= goal),
        residuals,
        applications: operator.applications,
    })
}
