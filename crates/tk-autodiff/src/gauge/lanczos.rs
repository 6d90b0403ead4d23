//! The lowest eigenvector of a sum of squared misfits, by Lanczos iteration with restarts.

use ndarray::{Array2, s};
use tk_dense::{Scalar, linalg};
use tk_sectors::{Error, ErrorKind, Result, Sector};
use tk_tensors::TensorMap;

const BASIS: usize = 160;
const RESTARTS: usize = 10;
/// The steps between two looks at the result.
const STRIDE: usize = 10;

type List<S, T> = Vec<TensorMap<S, T>>;
type Operator<'a, S, T> = &'a dyn Fn(&[TensorMap<S, T>]) -> Result<List<S, T>>;

fn inner<S: Sector, T: Scalar>(x: &List<S, T>, y: &List<S, T>) -> Result<T> {
    x.iter().zip(y).map(|(x, y)| x.inner(y)).sum()
}

fn add<S: Sector, T: Scalar>(sum: &mut List<S, T>, factor: T, x: &List<S, T>) -> Result<()> {
    sum.iter_mut().zip(x).try_for_each(|(sum, x)| sum.add_scaled(factor, x))
}

/// Gives the norm that it had.
fn normalize<S: Sector, T: Scalar>(x: &mut List<S, T>) -> f64 {
    let norm = x.iter().fold(0.0, |norm: f64, x| norm.hypot(x.norm()));
    x.iter_mut().filter(|_| norm > 0.0).for_each(|x| *x /= norm);
    norm
}

/// It stops once the vector's error adds little to the least misfit, or else gives its best.
pub(super) fn lowest<S: Sector, T: Scalar>(
    mut vector: List<S, T>,
    operator: Operator<'_, S, T>,
) -> Result<List<S, T>> {
    let mut scale = 0.0_f64;
    for _ in 0..RESTARTS {
        normalize(&mut vector);
        let (mut basis, mut projected) = (vec![vector], Array2::<f64>::zeros((BASIS, BASIS)));
        let (weights, is_done) = loop {
            let k = basis.len() - 1;
            let mut next = operator(&basis[k])?;
            projected[[k, k]] = inner(&basis[k], &next)?.re();
            scale = scale.max(projected[[k, k]]);
            // The last two overlaps are large, and a second pass removes what rounding left of them.
            for earlier in basis.iter().rev().take(2).chain(&basis) {
                let overlap = inner(earlier, &next)?;
                add(&mut next, -overlap, earlier)?;
            }
            let coupling = normalize(&mut next);
            let is_exhausted = coupling <= 16.0 * T::EPSILON * scale;
            if is_exhausted || basis.len().is_multiple_of(STRIDE) {
                let eigen = linalg::eigh(projected.slice(s![..=k, ..=k]))
                    .map_err(|error| Error::new(ErrorKind::Numerical, error.to_string()))?;
                // A value below the rounding errors says nothing of the misfit.
                let misfit = (eigen.values[0] / scale - 16.0 * T::EPSILON).max(0.0);
                let residual = coupling * eigen.vectors[[k, 0]].abs();
                let is_done = is_exhausted || residual <= scale * T::EPSILON.max(1e-3 * misfit);
                if is_done || basis.len() == BASIS {
                    break (eigen.vectors.column(0).to_vec(), is_done);
                }
            }
            (projected[[k, k + 1]], projected[[k + 1, k]]) = (coupling, coupling);
            basis.push(next);
        };
        vector = basis[0].iter().map(|x| x * 0.0).collect();
        for (x, weight) in basis.iter().zip(weights) {
            add(&mut vector, T::from_f64(weight), x)?;
        }
        if is_done {
            break;
        }
    }
    Ok(vector)
}
