//! The method of generalized minimal residuals, with restarts.

use ndarray::Array2;
use tk_dense::Scalar;
use tk_dense::linalg::{self, Cutoff};
use tk_sectors::Result;

use super::{Solution, refine};
use crate::arnoldi::Decomposition;
use crate::basis::{combine, length};
use crate::operator::Operator;
use crate::{Options, Vector, projection_error};

/// Solves `A x = b` for any operator, from a guess or from zero. An equation without a solution
/// does not converge.
///
/// ```
/// # use {tk_krylov::*, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 3, 1 => 2".parse()?;
/// let a = TensorMap::from_fn([&v], [&v], |_, at| if at[0] <= at[1] { 2.0 } else { 0.0 })?;
/// let one: TensorMap<U1> = TensorMap::identity([&v])?;
/// let solution = gmres(|x| a.compose(x), &one, None, Options::new())?;
/// assert!(solution.converged && (solution.vector - a.inverse()?).norm() < 1e-10);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// If a value is not finite, an option is out of range, or the operator fails.
pub fn gmres<V: Vector>(
    mut operator: impl FnMut(&V) -> Result<V>,
    b: &V,
    guess: Option<V>,
    options: Options,
) -> Result<Solution<V>> {
    refine(Operator::new(&mut operator, options)?, b, guess, cycle)
}

fn cycle<V: Vector>(operator: &mut Operator<'_, V>, right: V, goal: f64) -> Result<V> {
    let mut subspace = Decomposition::new(right);
    // The least residual is `1 / ‖z‖`, where `z` is orthogonal to the columns and begins with 1.
    let mut normal = vec![V::Scalar::from_f64(1.0)];
    loop {
        subspace.expand(operator)?;
        let len = subspace.len();
        if subspace.is_invariant() || len >= operator.options.basis || operator.is_spent() {
            break;
        }
        let column = subspace.matrix.column(len - 1);
        let overlap: V::Scalar = normal.iter().zip(column).map(|(&z, &h)| z * h).sum();
        normal.push(-overlap * Scalar::from_f64(1.0 / column[len].re()));
        if goal * length(&normal) >= 1.0 {
            break;
        }
    }
    let mut first = Array2::zeros((subspace.len() + 1, 1));
    first[[0, 0]] = Scalar::from_f64(1.0);
    let weights = linalg::least_squares(subspace.matrix.view(), first.view(), Cutoff::Rounding);
    combine(&subspace.vectors, weights.map_err(projection_error)?.column(0))
}
